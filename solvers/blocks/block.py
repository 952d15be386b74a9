"""One cycle of days as an LP, on the master's terms. Its duals give a cut (Benders, 1962)."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...cases.schema.base import OBJECTIVES
from ..certified.rounding import heaviest_spells_first
from ..certified.separation import Separation
from ..deadline import NO_DEADLINE, Deadline
from ..linear.lp import LinearProgram, SolverError
from ..linear.matrix import Problem
from .stretch import Stretch

COST, EMISSIONS = OBJECTIVES.index("cost"), OBJECTIVES.index("emissions")
FREE = -1
"""A pattern has an entry for each step of each unit that switches, 1 for on and 0 for off; and then
for each step of each either/or pair, 1 for inward and 0 for outward. This leaves an entry open."""

# Presolve leaves a poor basis to go on from, perturbed costs need cleaning up after, and the case
# is scaled already.
_RESOLVED_OFTEN = {
    "presolve": "off",
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "simplex_scale_strategy": 0,
}
# Steps. With more, the simplex method stalls without perturbed costs, and a budget that binds makes
# each of its iterations twenty times as slow.
_LONG = 1500
_SLACK_NOISE = 1e-7  # of the carrier's peak demand
# If slack is bought where it is not needed, its price rises, as far as the solver can bear.
_PENALTY_RISE, _GREATEST_PENALTY = 30.0, 30.0**3


class Prices(NamedTuple):
    """What a block pays. Any prices give a valid cut. The first two follow OBJECTIVES."""

    under: np.ndarray
    """For a unit of each total within its budget."""
    over: np.ndarray
    slack: float
    """For a kW that is unmet or has nowhere to go."""
    ceilings: np.ndarray
    """The greatest size of each unit that switches. A start is priced as a share of that."""


class Terms(NamedTuple):
    inputs: np.ndarray
    """The sizes and settings, then what each of the days' peaks may reach at no further charge."""
    budgets: np.ndarray
    prices: Prices
    reserve: np.ndarray | None = None
    """kW to add to each balance, where the exact curves give less than their envelopes."""
    factors: np.ndarray | None = None
    """An objective in place of the one that the prices give."""


class Cut(NamedTuple):
    """`weights · totals ≥ constant + slopes · inputs`. With no weights, it is for feasibility."""

    weights: np.ndarray
    slopes: np.ndarray
    constant: float

    def at(self, inputs: np.ndarray) -> float:
        return self.constant + float(self.slopes @ inputs)


class Optimum(NamedTuple):
    value: float
    x: np.ndarray
    cut: Cut
    is_short: bool
    """Whether some balance is not kept, or some size is stretched."""


class Solved(NamedTuple):
    """An LP's optimum, with the value and the cut of each of its independent parts."""

    x: np.ndarray
    values: Sequence[float]
    cuts: Sequence[Cut]


class _Program(NamedTuple):
    lp: LinearProgram
    separation: Separation
    start_rows: dict[int, np.ndarray]


class Block:
    parts = 1

    def __init__(self, problem: Problem, days: range, ties: np.ndarray, tolerance: float) -> None:
        """`ties` counts the year's peaks that hold down each of the problem's daily ones."""
        self.problem, self.days, self.ties, self._tolerance = problem, days, ties, tolerance
        model, time = problem.plant.model, problem.plant.time
        self.daily = problem.daily[: len(ties)]
        self.inputs = np.concatenate([problem.chosen, self.daily])
        self.is_long = len(time.steps) > _LONG
        self.overshoot = problem.columns(model.overshoot.values())
        self.budget_rows = problem.row_numbers(model.budget.values())
        if self.is_long:  # even where they do not bind, these dense rows double the time
            problem.rows = problem.rows.emptied(self.budget_rows)

        networks = list(model.network.values())
        self._balances = problem.row_numbers(row for n in networks for row in n.balance.values())
        self._unmet = np.concatenate([problem.over_steps(n.unmet) for n in networks])
        self._surplus = np.concatenate([problem.over_steps(n.surplus) for n in networks])
        peaks = [time.horizon.demand(carrier).max() for carrier in model.network]
        self._noise = _SLACK_NOISE * np.repeat(peaks, len(time.steps)) + 1e-9
        self._reserve: np.ndarray | None = None
        self._penalty, self._stretch = 1.0, Stretch(problem)
        self.repair_pays = True
        """Until moving its loads along the curves has once gained next to nothing."""

        self.spells = heaviest_spells_first(problem, as_one=True)
        self.in_order = _interchangeable(problem)
        self.online = np.array([switch.online for switch in problem.switches], dtype=int).ravel()
        places = [list(problem.sizes).index(switch.size) for switch in problem.switches]
        self.size_of_online = np.repeat(np.array(places, dtype=int), len(time.steps))
        self._decided = np.concatenate([self.online, problem.on, problem.inward, problem.outward])
        self._pattern = self.free = np.full(len(self.online) + len(problem.inward), FREE, np.int8)

        self.starts = {
            switch: (
                problem.over_steps(commitment.block.starts),
                problem.over_steps(commitment.block.started),
            )
            for switch, commitment in enumerate(problem.plant.ledger.commitments)
            if commitment.unit.start_cost
        }
        self._ceilings = np.ones(len(problem.switches))

    @cached_property
    def _program(self) -> _Program:
        """Made on first use, since another process may be the one that solves this block."""
        lp = self.problem.program()
        lp.set_options(**({"presolve": "off"} if self.is_long else _RESOLVED_OFTEN))
        separation = Separation(self.problem, lp, self._tolerance)
        start_rows = {  # starts ≥ started / ceiling, which is exact for a size at its ceiling
            switch: lp.add_rows([(starts, 1), (started, -1)], lower=0)
            for switch, (starts, started) in self.starts.items()
        }
        return _Program(lp, separation, start_rows)

    @property
    def lp(self) -> LinearProgram:
        return self._program.lp

    @property
    def separation(self) -> Separation:
        return self._program.separation

    def load(self, terms: Terms, pattern: np.ndarray | None = None) -> None:
        self.terms, self._released = terms, np.zeros(0, dtype=int)
        self.given = terms.inputs[: len(self.inputs)]
        upper = self.given.copy()
        upper[len(self.problem.chosen) :] = math.inf
        self.lp.set_bounds(self.inputs, self.given, upper)
        self.lp.set_row_bounds(self.budget_rows, -math.inf, terms.budgets)
        self._budgets = np.where(terms.budgets < math.inf, terms.budgets, 0)
        self._charge(terms.prices)
        if terms.reserve is not self._reserve:
            self._reserve, demand = terms.reserve, self.problem.row_upper[self._balances]
            demand = demand if terms.reserve is None else demand + terms.reserve
            self.lp.set_row_bounds(self._balances, demand, demand)
        for switch, (_, started) in self.starts.items():
            if 0 < (ceiling := terms.prices.ceilings[switch]) != self._ceilings[switch]:
                self.lp.set_factors(self._program.start_rows[switch], started, -1 / ceiling)
                self._ceilings[switch] = ceiling
        self.fix(self.free if pattern is None else pattern)

    def release(
        self, inputs: np.ndarray, lower: np.ndarray, upper: np.ndarray, slopes: np.ndarray
    ) -> None:
        """Let it choose some inputs within their ranges, at a rent. Its cuts then have the given
        slopes, and hold only in those ranges (Zou, Ahmed and Sun, 2019). `load` undoes it."""
        self._released = inputs
        self.lp.set_bounds(self.inputs[inputs], lower[inputs], upper[inputs])
        self._factors[self.inputs[inputs]] = -slopes[inputs]
        self.lp.set_objective(self._factors)

    def fix(self, pattern: np.ndarray) -> None:
        """A step that is on runs the whole size, whatever that is: cuts hold for every size."""
        if pattern is not self.free or self._pattern is not self.free:
            self.impose(pattern, self.lp)
        self._pattern = pattern

    def impose(self, pattern: np.ndarray, lp: LinearProgram) -> None:
        problem, states, ways = self.problem, *np.split(pattern, [len(self.online)])
        is_open = np.concatenate([states != 0, states != 0, ways != 0, ways != 1])
        is_on = states == 1
        lower = np.concatenate([self.given[self.size_of_online] * is_on, is_on, 0 * ways, 0 * ways])
        lp.set_bounds(self._decided, lower, problem.upper[self._decided] * is_open)

    def held(self, pattern: np.ndarray, duals: np.ndarray) -> np.ndarray:
        """For each step of each unit, what being held on at a kW more of size would cost."""
        return np.maximum(duals[self.online], 0) * (pattern[: len(self.online)] == 1)

    def factors(self, prices: Prices) -> np.ndarray:
        if self.terms.factors is not None:
            return self.terms.factors.copy()
        factors = prices.under @ self.problem.factors
        factors[self._unmet] = factors[self._surplus] = prices.slack * self._penalty
        factors[self.overshoot] = prices.over - prices.under
        factors[self.daily] = prices.under[COST] * self.ties
        return factors

    def solve(self, deadline: Deadline = NO_DEADLINE) -> Optimum | None:
        """None if the pattern breaks a unit's own rules."""
        if not math.isfinite(value := self.lp.prove(deadline, keep_duals=True)):
            return None
        x, duals, sizes = self.lp.x, self.lp.reduced_costs, len(self.problem.chosen)
        # The master pays for the peaks that it chose; the block pays only to go above them.
        paid, slopes = self._factors[self.inputs], duals[self.inputs]
        slopes[sizes:], slopes[self._released] = np.maximum(slopes[sizes:], 0), 0
        if self._pattern is not self.free:
            slopes[:sizes] += np.bincount(
                self.size_of_online, self.held(self._pattern, duals), sizes
            )
        under, over = self._prices.under, self._prices.over
        weights = np.minimum(np.maximum(over - duals[self.overshoot], under), over)
        constant = value + (weights - under) @ self._budgets - slopes @ x[self.inputs]
        cut = Cut(weights, slopes - paid, constant)
        return Optimum(value - paid @ self.given, x, cut, self.is_short(x))

    def must_solve(self, deadline: Deadline = NO_DEADLINE) -> Optimum:
        if (optimum := self.solve(deadline)) is None and not self._stretch.is_in_use:
            self._stretch.add_to(self.lp)
            self._charge(self._prices)
            optimum = self.solve(deadline)
        if optimum is None:
            raise SolverError("HiGHS found no dispatch for days that must have one")
        return optimum

    def solve_parts(self) -> Solved | None:
        optimum = self.solve()
        return Solved(optimum.x, [optimum.value], [optimum.cut]) if optimum else None

    def evaluate(self) -> tuple[Optimum, Cut | None]:
        """The optimum and, if no dispatch keeps the balances, a cut that says so."""
        while True:
            optimum, prices = self.must_solve(), self._prices
            # These serve the next round. This round's cut is valid without them.
            self.separation.add_cuts(optimum.x)
            if not optimum.is_short:
                return optimum, None
            nothing = 0 * prices.under
            self._charge(Prices(nothing, nothing, 1 / self._penalty, prices.ceilings))
            least = self.must_solve()
            if least.is_short or self._penalty >= _GREATEST_PENALTY:
                return optimum, least.cut
            self._penalty *= _PENALTY_RISE
            self._charge(prices)

    def totals(self, x: np.ndarray) -> np.ndarray:
        return self.problem.factors @ x

    def excess_cost(self, x: np.ndarray) -> float:
        """Of the peaks above their allowances."""
        return float(self.ties @ (x[self.daily] - self.given[len(self.problem.chosen) :]))

    def is_short(self, x: np.ndarray) -> bool:
        is_unbalanced = (x[self._unmet] + x[self._surplus] > self._noise).any()
        return bool(is_unbalanced or self._stretch.is_needed_by(x))

    def shortfall(self, x: np.ndarray) -> np.ndarray:
        """By balance and step, the demand less what the units and the grid supply."""
        problem, rows = self.problem, self._balances
        return (
            problem.row_upper[rows]
            - problem.rows.times(x)[rows]
            + x[self._unmet]
            - x[self._surplus]
        )

    def running_shares(self, x: np.ndarray) -> np.ndarray:
        """A row for each unit that switches."""
        shares = x[self.online] / np.maximum(self.given[self.size_of_online], 1e-6)
        return shares.reshape(-1, len(self.problem.plant.time.steps))

    def floors(self) -> np.ndarray:
        """Totals that no dispatch can go below."""
        factors, upper = self.problem.factors, self.problem.upper
        return np.array([row[row < 0] @ upper[row < 0] for row in factors])

    def _charge(self, prices: Prices) -> None:
        self._prices, self._factors = prices, self.factors(prices)
        slack = np.full(self._stretch.count, prices.slack * self._penalty)
        self.lp.set_objective(np.append(self._factors, slack))


def _interchangeable(problem: Problem) -> list[list[int]]:
    """The places of like units' switches, where swapping two of them in one step loses nothing."""
    groups: dict[str, list[int]] = {}
    for place, unit in enumerate(switch.unit for switch in problem.switches):
        limits = (unit.ramp_per_hour, unit.max_starts_per_day, unit.max_run_hours)
        is_held = unit.min_up_hours or unit.min_down_hours or (unit.start_cost and unit.service)
        is_capped = unit.bonus and unit.bonus.is_capped
        if unit.origin and limits == (None,) * 3 and not (is_held or is_capped):
            groups.setdefault(unit.origin, []).append(place)
    return list(groups.values())
