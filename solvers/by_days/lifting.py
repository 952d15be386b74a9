"""Raise a node's bound above the relaxation's, with the blocks' own searches."""

import math
from collections.abc import Callable, Sequence
from enum import Enum, auto
from itertools import repeat

import numpy as np

from ..blocks.block import Terms
from ..blocks.sharing.errands import Search
from ..certified.relaxation import Box
from ..progress.moves import makes
from ..solution import target_bound
from .cuts import greatest_by_group
from .incumbent import Incumbent
from .master import Proposal
from .pricing import Pricing
from .relaxed import MOST_ROUNDS, Tell

# Shares of the gap: left in the blocks' searches and in the LPs, and a gain worth a new plant.
_LEFT_IN_BLOCKS, _LEFT_IN_LPS, _WORTH_A_PLANT = 0.2, 0.1, 0.2
# Shares of the room between the bound and its target.
_HIDDEN = 0.5  # if the fans lie this far above the bound, a narrower box gains more than new fans
_PROGRESS = 0.2  # a search that gains less has stalled
_FAR = 10  # gaps: no more room than this counts
_AHEAD = 3  # gaps above another box, which is then the likelier to hold the best plant
_NOTABLE = 0.05  # of the worst range's blame
_PROMISE = 0.3  # of a fan's hidden height, which counts beside its gain when fans are compared
_MOST_MOVES, _MOST_STALLS = 30, 3  # in a node, after which a split is likelier to help
_FEW_LP_ROUNDS = 3
_NARROWEST, _NARROWEST_BLIND = 1e-3, 1e-2  # of its upper end: a range that is blamed, or is not
_OFF_THE_END = 0.2  # of a range: how near its end it may be split


class _Move(Enum):
    """Each is made at most once in a node."""

    NARROW = auto()
    LPS = auto()


class Lifting:
    def __init__(
        self, incumbent: Incumbent, pricing: Pricing, gives_way: bool, is_small: bool
    ) -> None:
        """`gives_way`: stop, for the horizon in one piece to take over, once the blocks' own
        searches leave more than the gap. `is_small`: that horizon fits one LP."""
        self._gives_way, self._is_small = gives_way, is_small
        self.incumbent = incumbent
        self.master, self.blocks = incumbent.master, incumbent.master.blocks
        self._gives_up, self._left_open = False, 0.0
        self.cutoff = math.inf
        """The bound of the designs that narrowing has left out."""
        self._searched_below, self._pricing = math.inf, pricing

    @property
    def is_over(self) -> bool:
        return self.incumbent.deadline.passed or self._gives_up

    def lift(
        self,
        bound: float,
        design_parts: Callable[[Proposal], Sequence[Box]],
        rival: float,
        tell: Tell,
    ) -> tuple[float, Sequence[Box]]:
        """For the master's box: its bound, and the parts into which it must be split.

        It stays open once its bound is well above `rival`, the least of the other boxes'.
        """
        master, incumbent = self.master, self.incumbent
        stalls = 0
        made: set[_Move] = set()
        most_stalls = _MOST_STALLS if master.capped.any() else 1
        for _ in range(_MOST_MOVES):
            if self.is_over:
                return bound, [master.box]
            bound, outer = master.solve()
            tell("lifting", bound)
            if outer is None or bound >= incumbent.target:
                return bound, []
            if parts := design_parts(outer):
                return bound, parts
            if made and bound > rival + _AHEAD * incumbent.gap * abs(bound):
                return bound, [master.box]
            room = min(incumbent.target - bound, abs(bound))
            blame = self._blame(outer, room)
            is_hidden = blame.sum() >= _HIDDEN * room
            if not is_hidden and _Move.LPS not in made and makes("lp-rounds"):
                made.add(_Move.LPS)
                self._converge(design_parts)
            elif (
                (best := incumbent.best_for_goal)
                and incumbent.value < self._searched_below
                and makes("search-at-plant")
            ):
                self._searched_below = target_bound(incumbent.value, _WORTH_A_PLANT * incumbent.gap)
                at = incumbent.restored(best)
                self.search_blocks(at, incumbent.root)
                self._gives_up = (
                    self._gives_way
                    and self._left_open > incumbent.gap * abs(bound)
                    and makes("early-hand-over")
                )
            elif is_hidden and _Move.NARROW not in made:
                made.add(_Move.NARROW)
                self._narrow(np.flatnonzero(blame > _NOTABLE * blame.max()))
            elif is_hidden:
                return bound, self._split(int(blame.argmax()), outer.x, _NARROWEST)
            elif stalls < most_stalls:
                far = _FAR * incumbent.gap * abs(bound)
                caps, value = master.caps - incumbent.curve_excess, incumbent.value
                prices = self._pricing.next_prices(outer, caps, value if room > far else -math.inf)
                prices = master.limits.within_fines(prices, master.factors)
                if (prices != outer.prices).any() and not makes("price-search"):
                    prices = outer.prices
                gain = self.search_blocks(Proposal(outer.x, prices), master.box) - bound
                stalls += gain < _PROGRESS * min(room, far)
            else:
                break
        return bound, self._split_blindly(outer)

    def search_blocks(self, at: Proposal, box: Box) -> float:
        """Whole patterns for one choice at its prices, and a plant from them if that promises.

        Returns the Lagrangian bound at that choice.
        """
        master, incumbent, before = self.master, self.incumbent, self.master.box
        master.restrict(before if before.contains(at.x) else box)
        terms, allowances, unit = self._terms(at)
        errands = map(Search, terms, allowances, repeat(incumbent.deadline))
        found = self.blocks.each(dict(enumerate(errands)))
        master.add_cuts(range(len(found)), [day.root for day in found])
        master.add_fans([(number, fan) for number, day in enumerate(found) for fan in day.fans])
        master.restrict(before)

        x, caps = at.x.copy(), np.where(master.capped, master.caps, 0)
        x[master.totals] = 0
        fixed = at.prices @ (master.values(x) - caps)
        x[master.totals] = [b.totals(day.best.x) for b, day in zip(self.blocks, found, strict=True)]
        values, bounds = self._worths(at, unit) @ [(day.best.value, day.bound) for day in found]
        self._left_open = values - bounds
        self._pricing.note(at, master.values(x))
        gain = incumbent.value - fixed - values
        if gain > _WORTH_A_PLANT * incumbent.gap * abs(master.values(x)[master.objective]):
            incumbent.resize(Proposal(x, at.prices), [day.pattern for day in found])
        return float(fixed + bounds)

    def _worths(self, at: Proposal, unit: float) -> np.ndarray:
        """Of each block's objective to the goal. The risk may weigh a future otherwise."""
        blocks = self.blocks
        if not blocks.at_risk:
            return np.full(len(blocks), unit)
        given = self.master.for_blocks(at.prices)
        felt, paid = (blocks.magnitude(prices @ blocks.mix) for prices in (at.prices, given))
        return np.asarray(blocks.unit(given) * felt / np.maximum(paid, 1e-12))[blocks.year_of]

    def _terms(self, at: Proposal) -> tuple[list[Terms], list[float], float]:
        """With each block's allowance, and what a unit of its objective is worth to the goal."""
        master, unit = self.master, self.blocks.unit(at.prices)
        allowance = _LEFT_IN_BLOCKS * self.incumbent.gap * master.values(at.x)[master.objective]
        allowances = (abs(allowance) / unit * self.blocks.shares).tolist()
        return master.terms(at.x, at.prices, at.prices), allowances, unit

    def _converge(self, stop: Callable[[Proposal], object]) -> None:
        """Under fans, the LPs' own cuts seldom bind, so they get only a few rounds."""
        incumbent, rounds = self.incumbent, _FEW_LP_ROUNDS if self.master.fans else MOST_ROUNDS
        tolerance = _LEFT_IN_LPS * incumbent.gap
        incumbent.relaxed.converge(
            tolerance, incumbent.deadline, incumbent.target, stop, rounds=rounds
        )

    def _blame(self, at: Proposal, room: float) -> np.ndarray:
        """How much of the fans' height each column's range hides. The fans that give the best cuts
        are asked first, and then the highest."""
        master = self.master
        blame: np.ndarray = np.zeros(len(master.design))
        if not master.fans:
            return blame
        (cuts, gains, losses), unit = master.broken_fans(at.x), self.blocks.unit(at.prices)
        gains, lost = np.maximum(gains, 0), losses.sum(axis=1)
        # Of two fans that both hide enough, the lower is the less steep.
        enough = 2 * room * self.blocks.shares[cuts.blocks] / unit
        promise = _PROMISE * np.minimum(lost, enough) - 1e-6 * np.minimum(lost, 1e3 * enough)
        for worth in (promise, lost):
            best = greatest_by_group(gains + worth, cuts.blocks, gains + worth > 0)
            columns = master.inputs[cuts.blocks[best]]
            blame = unit * np.bincount(columns.ravel(), losses[best].ravel(), len(blame))
            if blame.sum() >= _HIDDEN * room:
                break
        return blame

    def _narrow(self, columns: np.ndarray) -> None:
        if self.incumbent.best and makes("narrowing"):
            self.cutoff = min(self.cutoff, self.incumbent.target)
            self.master.narrow(columns, self.incumbent.target)

    def _split_blindly(self, at: Proposal | None) -> Sequence[Box]:
        """Prices and the cost of a start fit a narrower range of the switching sizes better.
        Where those are fixed, the patterns go by the other sizes."""
        sizes = self.master.switching
        if at is None or not len(sizes := sizes[at.x[sizes] > 0]) or not makes("blind-split"):
            return []
        if (widths := self._narrowed(sizes)).max() < _NARROWEST and not self._is_small:
            sizes = self.master.problem.sizes
            widths = self._narrowed(sizes := sizes[at.x[sizes] > 0])
        return self._split(int(sizes[widths.argmax()]), at.x, _NARROWEST_BLIND)

    def _narrowed(self, sizes: np.ndarray) -> np.ndarray:
        """The widths that are left of their ranges, as shares."""
        self._narrow(sizes)
        box = self.master.box
        return np.asarray((box.upper - box.lower)[sizes] / np.maximum(box.upper[sizes], 1e-9))

    def _split(self, column: int, x: np.ndarray, narrowest: float) -> Sequence[Box]:
        """At the choice, where the fans' cuts are then exact in that size."""
        box = self.master.box
        low, high = box.lower[column], box.upper[column]
        if high - low <= narrowest * high + 1e-6:
            return []
        margin = _OFF_THE_END * min(high - low, max(x[column], 0.01 * high))
        middle = float(np.clip(x[column], low + margin, high - margin))
        return box.split_nearest_first(column, middle, middle, x)
