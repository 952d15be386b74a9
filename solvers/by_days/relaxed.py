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
from ..blocks.block import COST, Cut
from ..blocks.long_block import solve_with_free_sizes
from ..deadline import NO_DEADLINE, Deadline, OutOfTime
from ..progress.moves import makes
from ..solution import relative_gap
from .master import Master, Proposal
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
_FIRST_STEP, _SHORTEST_STEP = 0.8, 0.3  # from the best mix towards the master's own choice
_PRICE_RANGE, _WIDEST_PRICE_RANGE = 1.15, 100  # of a block's price, as a factor on the year's
_PRICE_RISE = 4.0  # for each round in which no mix meets the caps
_DEAREST = 1e5  # times a typical price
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
        self.hard = set(peaks.argmax(axis=0)[peaks.any(axis=0)].tolist() or [0])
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
        return self.master.problem.plant.case.grid is None and self.blocks[0].is_long

    @cached_property
    def first_tries(self) -> FirstTries | None:
        if self.blocks.effort < _FEWEST_DAYS_SKETCHED and not self.blocks[0].is_long:
            return None
        if not makes("sketch"):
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
        master, tries, pace = self.master, fixed.tries if fixed else self.tries, _Pace(self.master)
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
            if is_lost and number < _AMPLE_TRIES and self.blocks[0].is_long:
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

        def evaluate(number: int) -> list[Cut]:
            block, given = self.blocks[number], terms[number]
            if fixed:
                block.load(
                    given._replace(reserve=fixed.reserves.get(number)), fixed.patterns[number]
                )
            else:
                block.load(given)
            optimum, refusal = block.evaluate()
            totals = block.totals(optimum.x)
            totals[COST] += block.excess_cost(optimum.x)
            x[master.totals[number]] = totals
            return [refusal, optimum.cut][: 1 + block.is_long] if refusal else [optimum.cut]

        everyone = set(range(len(self.blocks)))
        first = self.hard if len(everyone) > _FEW_BLOCKS else everyone
        for numbers in filter(None, [sorted(first), sorted(everyone - first)]):
            found = dict(zip(numbers, self.blocks.each(evaluate, numbers), strict=True))
            cuts = [(number, cut) for number, of_block in found.items() for cut in of_block]
            master.add_cuts(*zip(*cuts, strict=True))
            if short := [
                number for number, of_block in found.items() if not of_block[0].weights.any()
            ]:
                self.hard.update(short[:_NEW_HARD_BLOCKS])
                return None
        (fixed.tries if fixed else self.tries).add(x)
        return x

    def _blocks_choice(
        self, at: Proposal, prices: np.ndarray, deadline: Deadline
    ) -> np.ndarray | None:
        """The year's choice at what each size costs the master, unless that breaks the design's
        rules or leaves the box. Either way, its cut is kept."""
        master, block, sizes = self.master, self.blocks[0], self.master.problem.sizes
        assert at.rents is not None
        unit, whole = self.blocks.magnitude(prices), master.whole_box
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
        horizon, units = design.plant.time.horizon, design.plant.case.units.values()
        peaks = np.array([horizon.demand(unit.carrier).max() for unit in units])
        peaks = np.where(peaks > 0, peaks, horizon.peak_kw * bool(failures))
        times = np.array([_times_the_peak(unit, failures) for unit in units])
        x = x.copy()
        ample = peaks * times * design.loosening()[design.sizes]
        x[design.sizes] = np.maximum(x[design.sizes], ample)
        return master.box.nearest(x)


def _times_the_peak(unit: SizedUnit, failures: int) -> float:
    """Twice as much for each failure. A source gives little of its size, and a store lasts."""
    if isinstance(unit, Converter) or not unit.flows:
        return _AMPLE * 2**failures
    return (failures > 1) * (_AMPLE_HOURS if isinstance(unit, Store) else 1) * 3**failures


class _Pace:
    """How far each try goes, and at what prices. Both follow how well the last one did."""

    def __init__(self, master: Master) -> None:
        self.master, self.is_spent = master, False
        self._step, self._spread, self._reach = _FIRST_STEP, _PRICE_RANGE, 0 * master.objective_only
        self._before = self._promised = math.inf
        self._is_stuck = False
        self.hinted: np.ndarray | None = None
        """The sketch's prices. They stand in for the mix's in the first round."""

    def next_try(
        self, bound: float, outer: Proposal, value: float, inner: Proposal | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The master's columns, and the prices under and over a budget."""
        master, x = self.master, outer.x.copy()
        self._adapt_step(value)
        self._before, self._promised = value, self._step * (value - bound)
        if inner:
            x = inner.x + self._step * (outer.x - inner.x)
        if inner and value == math.inf:  # aim as far under the caps as the best try is over
            excess = np.maximum(master.values(inner.x) - master.caps, 0)
            x[master.totals] -= np.outer(master.blocks.shares, 2 * excess)
        known = [outer.prices, inner.prices] if inner and value < math.inf else [outer.prices]
        if self.hinted is not None and value < math.inf and not self._is_stuck:
            known, self.hinted = [outer.prices, self.hinted], None
        under, over = np.min(known, axis=0) / self._spread, np.max(known, axis=0) * self._spread
        if value == math.inf or not over[master.capped].all():
            typical = master.blocks.rates[master.objective] / master.blocks.rates
            over = np.maximum(over, np.maximum(_PRICE_RISE * self._reach, typical) * master.capped)
            self._reach = over if inner else self._reach
        # At such a price, the question is only whether the caps can be met at all.
        objective_counts = master.blocks.magnitude(under) < _DEAREST * master.blocks.magnitude(
            master.objective_only
        )
        under[master.objective] = over[master.objective] = objective_counts
        if master.blocks[0].is_long:  # it gets one price and no budget
            under = over = over if value == math.inf else self._between(known)
            under[master.objective] = objective_counts
        return x, under, over

    def note(self, has_cut: bool) -> None:
        """If the master's choice still stands, the next try is that choice, at freer prices."""
        has_room = self._spread < _WIDEST_PRICE_RANGE and self.master.capped.any()
        self.is_spent = not has_cut and self._step == 1 and not has_room
        self._is_stuck, self._spread = not has_cut, _PRICE_RANGE if has_cut else self._spread**2

    def _between(self, prices: list[np.ndarray]) -> np.ndarray:
        """The master's price may give no new cut, and the mix's no better mix; one between does."""
        low, high = np.min(prices, axis=0), np.max(prices, axis=0)
        return np.asarray(np.sqrt(np.maximum(low, high / _PRICE_RISE**2) * high))

    def _adapt_step(self, value: float) -> None:
        """As a trust region does, by the share of the promised gain that came true."""
        kept = (self._before - value) / self._promised if 0 < self._promised < math.inf else 0.5
        if self._is_stuck or kept > 0.9:
            self._step = 1.0
        elif kept > 0.6:
            self._step = (1 + self._step) / 2
        elif kept < 0.1:
            self._step = max(0.6 * self._step, _SHORTEST_STEP)
