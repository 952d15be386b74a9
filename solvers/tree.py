"""Branch and bound (Land and Doig, 1960): the one search, whatever its nodes are."""

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import Generic, TypeVar

Node = TypeVar("Node")


class Tree(Generic[Node]):
    """Its open nodes and leaves always cover the root, so the least of their bounds is proven."""

    def __init__(self, root: Node) -> None:
        self._order = count()
        self._open = [(-math.inf, next(self._order), root)]
        self._leaves: list[tuple[float, Node]] = []
        self._leaf_bound = math.inf

    @property
    def bound(self) -> float:
        return min(self._leaf_bound, self._open[0][0] if self._open else math.inf)

    @property
    def leaf_bound(self) -> float:
        return self._leaf_bound

    @property
    def nodes(self) -> list[tuple[float, Node]]:
        """Open or not, each with its bound."""
        return self._leaves + [(bound, node) for bound, _, node in self._open]

    @property
    def next_node(self) -> Node:
        """The open node of least bound."""
        return self._open[0][2]

    def bound_without(self, node: Node) -> float:
        """Of the other open nodes."""
        return min((bound for bound, _, other in self._open if other is not node), default=math.inf)

    def can_reach(self, target: float) -> bool:
        """Whether another step could bring the bound nearer to the target."""
        return bool(self._open) and self._open[0][0] < min(target, self._leaf_bound)

    def step(
        self, visit: Callable[[Node], tuple[float, Sequence[Node]]], dive: bool = False
    ) -> None:
        """Visit the node of least bound, or in a dive the newest. After an error it stays open.

        `visit` returns the node's own bound, and children that cover it, the likeliest first. With
        none, the node becomes a leaf.
        """
        entry = min(self._open, key=lambda entry: entry[1]) if dive else self._open[0]
        self._settle(entry, *visit(entry[2]))

    def settle_next(self, bound: float, children: Sequence[Node]) -> None:
        """`step`, for a caller that has already visited `next_node`."""
        self._settle(self._open[0], bound, children)

    def _settle(
        self, entry: tuple[float, int, Node], bound: float, children: Sequence[Node]
    ) -> None:
        bound, node = max(bound, entry[0]), entry[2]
        if entry is self._open[0]:
            heapq.heappop(self._open)
        else:
            self._open = sorted(other for other in self._open if other is not entry)
        for child in reversed(children):
            heapq.heappush(self._open, (bound, -next(self._order), child))
        if not children:
            self._leaves.append((bound, node))
            self._leaf_bound = min(self._leaf_bound, bound)

    def raise_to(self, bound: float) -> None:
        """Take in a bound that holds for the whole root."""
        self._open = sorted((max(known, bound), order, node) for known, order, node in self._open)
        self._leaves = [(max(known, bound), node) for known, node in self._leaves]
        self._leaf_bound = max(self._leaf_bound, bound)
