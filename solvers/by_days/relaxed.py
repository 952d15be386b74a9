"""Benders' method on the relaxation, steadied from both sides.

The cuts bound the goal from below, and mixes of the choices that were tried bound it from above.
The next try lies between the two (in-out separation: Ben-Ameur and Neto, 2007), and the blocks'
prices for a capped total stay near the year's (boxstep: Marsten, Hogan and Blankenship, 1975).
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...cases.schema import Converter, SizedUnit, Store
from ..blocks.block import COST
from ..blocks.long_block import solve_with_free_sizes
from ..blocks.sharing.errands import Evaluate
from ..deadline import NO_DEADLINE, Deadline, OutOfTime
from ..progress.moves import makes
from ..solution import relative_gap
from .master import Master, Proposal
from .pace import Pace
from .starts.first_try import FirstTries
from .starts.sketch import Sketch
from .tries import Tries

Patterns = Sequence[np.ndarray]
"""For each block, the on/off state of each unit in each step."""
Tell = Callable[[str, float], None]
"""Gives the log a method's name, and its bound for the master's box."""

MOST_ROUNDS = 200  # a guard: 5 to 25 are usual
# One or the other, so that a short limit leaves sensible sizes.
_LEAST_ROUNDS, _ROUGH_GAP = 10, 0.02
_AMPLE = 0.7  # of the peak demand, for each converter: most carriers have two or more
_AMPLE_TRIES, _AMPLE_HOURS = 5, 12
_SPARE = 1e-6  # on sizes that only just serve, so that rounding leaves none short
_FEWEST_DAYS_SKETCHED = 60  # with fewer, the sketch costs about what it saves
_FEW_BLOCKS = 30  # with more, the hard ones are tried first, which may spare the rest
_NEW_HARD_BLOCKS = 4  # a round; the other short ones tend to be short for the same reason


class Fixed(NamedTuple):
    """What makes the sizing of one plant convex."""

    patterns: Patterns
    reserves: dict[int, np.ndarray]
    tries: Tries


class Converged(NamedTuple):
    bound: float
    outer: Proposal | None
    """The master's own choice; None if the bound was enough."""
    inner: Proposal | None
    """The best mix of tries that meets the caps, if there is one, at the master's prices."""


class RelaxedDays:
    """The master and its blocks: together, the relaxation of the whole horizon."""

    def __init__(self, master: Master) -> None:
        self.master, self.blocks, self.tries = master, master.blocks, Tries(master)
        horizons = [block.problem.plant.time.horizon for block in self.blocks]
        peaks = np.array([[days.demand(c).max() for c in days.carriers] for days in horizons])
        self.hard = {
            numbers[place]
            for numbers in map(self.blocks.of_year, range(len(self.blocks.years)))
            for place in peaks[numbers].argmax(axis=0)[peaks[numbers].any(axis=0)].tolist() or [0]
        }
        """The blocks that hold a peak, or have been short."""
        self.free_sizes: np.ndarray | None = None
        self._hinted_prices: np.ndarray | None = None

    @property
    def block_chooses_sizes(self) -> bool:
        """Whether the year's block chooses the sizes. On an island the best plant only just gets
        through, so nearly all of the master's own choices would be short, and teach it little."""
        return self._is_long_island and bool(self.master.in_play[COST])

    @property
    def _is_long_island(self) -> bool:
        case, blocks = self.blocks.case, self.blocks
        return case.is_one_year and case.grid is None and blocks.are_long and not blocks.limited

    @cached_property
    def first_tries(self) -> FirstTries | None:
        if self.blocks.effort < _FEWEST_DAYS_SKETCHED and not self.blocks.are_long:
            return None
        if not self.blocks.case.is_one_year or self.blocks.limited or not makes("sketch"):
            return None
        case, horizon = self.blocks.case, self.blocks.horizon
        return FirstTries(self.master, Sketch(case, horizon, self._is_long_island))

    def start_on_goal(self, fixed: Fixed | None = None, plant: np.ndarray | None = None) -> None:
        """Where passes are dear, try the sketch's answer first."""
        self._hinted_prices = None
        if not (first := self.first_tries) or (at := first.proposal(plant)) is None:
            return
        self._hinted_prices, self.free_sizes = at.prices, at.x[self.master.problem.sizes]
        if self.block_chooses_sizes and not fixed:
            return  # it would be short, since the sketch's long steps hide the peaks
        if (tried := self.attempt(at.x, at.prices, at.prices, fixed)) is not None and not fixed:
            first.compare(tried)

    def converge(
        self,
        tolerance: float,
        deadline: Deadline,
        enough: float = math.inf,
        stop: Callable[[Proposal], object] | None = None,
        fixed: Fixed | None = None,
        rounds: int = MOST_ROUNDS,
        tell: Tell | None = None,
    ) -> Converged:
        """For the master's goal and box, until the gap is within `tolerance`, the bound is
        `enough`, or `stop` is true of the master's choice."""
        master, tries, pace = self.master, fixed.tries if fixed else self.tries, Pace(self.master)
        pace.hinted = self._hinted_prices
        self._hinted_prices, least_rounds = None, _LEAST_ROUNDS * (not self.first_tries)
        for number in range(rounds + 1):
            bound, outer = master.solve()
            if tell:
                tell("benders", bound)
            if outer is None or bound >= enough:
                return Converged(bound, None, None)
            value, inner = tries.best_mix()
            has_plant = enough < math.inf
            is_lost = not (inner or fixed or (has_plant and self.block_chooses_sizes))
            if is_lost and number < _AMPLE_TRIES and self.blocks.are_long:
                self.attempt(
                    self._ample(outer.x, number), master.objective_only, master.objective_only
                )
                continue
            gap = relative_gap(value, bound)
            is_rough = gap <= _ROUGH_GAP or (value < math.inf and number >= least_rounds)
            is_late = deadline.passed and (is_rough or has_plant)
            if gap <= tolerance or is_late or number == rounds or pace.is_spent:
                break
            if stop and stop(outer):
                break
            x, under, over = pace.next_try(bound, outer, value, inner)
            if self.block_chooses_sizes and not fixed:
                try:
                    chosen = self._blocks_choice(
                        outer, under, deadline if inner or has_plant else NO_DEADLINE
                    )
                except OutOfTime:
                    break
                x = x if chosen is None else chosen
            self.attempt(x, under, over, fixed)
            pace.note(len(master.pool.broken(outer.x)) > 0)
        assert outer is not None
        mix = outer._replace(x=inner.x) if inner and value < math.inf else None
        return Converged(bound, outer, mix)

    def attempt(
        self, x: np.ndarray, under: np.ndarray, over: np.ndarray, fixed: Fixed | None = None
    ) -> np.ndarray | None:
        """Solve the blocks for one choice, and pass on what they say. Returns the choice with the
        totals that they had; None if it leaves some short."""
        master, terms, x = self.master, self.master.terms(x, under, over), x.copy()

        def errand(number: int) -> Evaluate:
            if not fixed:
                return Evaluate(terms[number])
            given = terms[number]._replace(reserve=fixed.reserves.get(number))
            return Evaluate(given, fixed.patterns[number])

        everyone = set(range(len(self.blocks)))
        first = self.hard if len(everyone) > _FEW_BLOCKS else everyone
        for numbers in filter(None, [sorted(first), sorted(everyone - first)]):
            totals, said = zip(*self.blocks.each({n: errand(n) for n in numbers}), strict=True)
            x[master.totals[numbers]], found = totals, dict(zip(numbers, said, strict=True))
            cuts = [(number, cut) for number, of_block in found.items() for cut in of_block]
            master.add_cuts(*zip(*cuts, strict=True))
            if short := [
                number for number, of_block in found.items() if not of_block[0].weights.any()
            ]:
                self.hard.update(short[:_NEW_HARD_BLOCKS])
                return None
        master.settle(x)
        (fixed.tries if fixed else self.tries).add(x)
        return x

    def _blocks_choice(
        self, at: Proposal, prices: np.ndarray, deadline: Deadline
    ) -> np.ndarray | None:
        """The year's choice at what each size costs the master, unless that breaks the design's
        rules or leaves the box. Either way, its cut is kept."""
        master, block, sizes = self.master, self.blocks[0], self.master.problem.sizes
        assert at.rents is not None
        unit, whole = self.blocks.unit(prices), master.whole_box
        block.load(master.terms(at.x, prices, prices)[0])
        rents = prices[master.objective] * at.rents / unit
        near = at.x[sizes] if self.free_sizes is None else self.free_sizes
        ranges, basis = (whole.lower[sizes], whole.upper[sizes]), block.lp.highs.getBasis()
        try:
            optimum, x = solve_with_free_sizes(block, near, ranges, rents, deadline), at.x.copy()
        except OutOfTime:
            block.lp.highs.setBasis(basis)  # of the last try, which the plant will be made from
            raise
        self.free_sizes = optimum.x[block.problem.sizes]
        master.add_cuts([0], [optimum.cut])
        x[sizes] = self.free_sizes * (1 + _SPARE)
        x = whole.nearest(x)
        return x if master.box.contains(x) and master.problem.allows(x) else None

    def _ample(self, x: np.ndarray, failures: int) -> np.ndarray:
        """A first choice that is likely to serve. A long block's cuts add up all its shortfalls,
        so they would take dozens of rounds to reach one from below. If converters do not suffice,
        the sources and stores are made ample too."""
        master, design = self.master, self.master.problem
        peaks = np.array([days.demand(unit.carrier).max() for unit, days in design.units])
        peaks = np.where(peaks > 0, peaks, self.blocks.horizon.peak_kw * bool(failures))
        times = np.array([_times_the_peak(unit, failures) for unit, _ in design.units])
        x = x.copy()
        ample = peaks * times * design.loosening()[design.sizes]
        x[design.sizes] = np.maximum(x[design.sizes], ample)
        return master.box.nearest(x)


def _times_the_peak(unit: SizedUnit, failures: int) -> float:
    """Twice as much for each failure. A source gives little of its size, and a store lasts."""
    if isinstance(unit, Converter) or not unit.flows:
        return _AMPLE * 2**failures
    return (failures > 1) * (_AMPLE_HOURS if isinstance(unit, Store) else 1) * 3**failures
