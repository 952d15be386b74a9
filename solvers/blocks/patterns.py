"""A block's own branch and bound, on the terms that it was last given.

No branch names a size: a step is on or off, a flow is shut, or a load lies in a range. So each
leaf's cut holds for every size, and the least of them bounds the block (Wolsey, 1981).
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...models.envelope import enclose
from ..certified.separation import add_lines
from ..deadline import Deadline
from ..tree import Tree
from .block import Block, Cut, Solved
from .faults import Faults, LoadRange, Node
from .steps import Steps

Fan = list[list[Cut]]
"""A sum of parts. A part is one cut; or the root's cut, and then leaves of which one must hold."""


class PatternSearch:
    """A tree for each part of an LP that is free of the others. One solve serves them all."""

    def __init__(self, block: Block, program: Block | Steps, allowance: float) -> None:
        self.block, self.program, self.problem = block, program, program.problem
        self.allowance = allowance / program.parts
        self._steps = np.array(self.problem.plant.time.steps).reshape(program.parts, -1)
        self._trees = [Tree(Node(block.free)) for _ in self._steps]
        self._least = np.full(program.parts, math.inf)
        self._roots: Sequence[Cut] = ()
        self.shares = np.zeros((len(self.problem.switches), self._steps.size))
        """How much of each unit runs in each step: in the best true dispatch, or else the last."""
        self.ways = block.free[len(block.online) :].reshape(-1, self._steps.size).copy()
        """The either/or pairs' part of that dispatch's pattern."""
        self.solves = 0
        self._applied = Node(block.free)
        self._rows: dict[LoadRange, np.ndarray] = {}

    @property
    def bound(self) -> float:
        return sum(tree.bound for tree in self._trees)

    def fan(self) -> Fan:
        parts = []
        for root, tree in zip(self._roots, self._trees, strict=True):
            leaves = {id(n.cut): n.cut for bound, n in tree.nodes if n.cut and bound < math.inf}
            parts.append([root] if id(root) in leaves else [root, *leaves.values()])
        return parts

    def restarted(self, parts: np.ndarray) -> "PatternSearch":
        """A new search of only those parts, for looser inputs: its dispatches are still true."""
        again = PatternSearch(self.block, self.program, self.allowance * self.program.parts)
        again._least = np.where(parts, self._least, -math.inf)
        return again

    def run(self, most_solves: int, deadline: Deadline) -> bool:
        """False if it was stopped before each part was within the allowance."""
        nodes = [tree.next_node for tree in self._trees]
        try:
            while parts := self._open_parts():
                if self.solves >= most_solves or (self.solves and deadline.passed):
                    return False
                for part in parts:
                    nodes[part] = self._trees[part].next_node
                self._apply(nodes)
                self._settle(parts, self.program.solve_parts())
            return True
        finally:
            self._apply([Node(self.block.free)])
            if self._rows:
                self.program.lp.delete_rows(np.sort(np.concatenate(list(self._rows.values()))))

    def _open_parts(self) -> list[int]:
        targets = (self._least - self.allowance).tolist()
        return [part for part, tree in enumerate(self._trees) if tree.can_reach(targets[part])]

    def _settle(self, parts: list[int], solved: Solved | None) -> None:
        self.solves += 1
        if solved is None:
            self._trees[0].settle_next(math.inf, [])
            return
        self._roots = self._roots or solved.cuts
        faults = Faults(self.block, self.program, solved.x)
        for part in parts:
            tree, value, steps = self._trees[part], solved.values[part], self._steps[part]
            tree.next_node.cut, children = solved.cuts[part], []
            if value < self._least[part] - self.allowance:
                children = faults.split(tree.next_node, steps)
                if not children or self._least[part] == math.inf:
                    decided = tree.next_node.pattern.reshape(-1, self._steps.size)
                    self.shares[:, steps] = faults.shares[:, steps]
                    self.ways[:, steps] = decided[len(self.shares) :, steps]
                if not children:
                    self._least[part] = value
            if children and self.program.parts == 1:
                basis = self._applied.basis = self.program.lp.highs.getBasis()
                children = [replace(child, basis=basis) for child in children]
            tree.settle_next(value, children)
        if self.program.parts > 1:
            self.program.separation.add_cuts(solved.x)

    def _apply(self, nodes: Sequence[Node]) -> None:
        lp, before, patterns = self.program.lp, self._applied, [node.pattern for node in nodes]
        self._applied = now = Node(
            patterns[0] if len(nodes) == 1 else np.max(patterns, axis=0),
            frozenset().union(*(node.ranges for node in nodes)),
        )
        self.program.fix(now.pattern)
        for entry in sorted(now.ranges ^ before.ranges):
            if entry not in self._rows:
                self._rows[entry] = self._add_range(*entry)
            lp.set_row_bounds(self._rows[entry], 0 if entry in now.ranges else -math.inf, math.inf)
        if (basis := nodes[0].basis) is not None and basis is not before.basis:
            lp.highs.setBasis(basis)  # refused, harmlessly, if rows have been added since

    def _add_range(self, number: int, step: int, low: float, high: float) -> np.ndarray:
        lp, curve = self.program.lp, self.problem.curves[number]
        sides = np.array([1, -1]), np.array([-low, high])
        ends = zip((curve.output[step], curve.online[step]), sides, strict=True)
        rows = [lp.add_rows(list(ends), lower=0)]
        for hull in enclose(curve.shape, low, high):
            lines = hull.select(self.program.separation.tolerance)
            rows.append(add_lines(lp, curve, hull, np.full(len(lines), step), lines))
        return np.concatenate(rows)
