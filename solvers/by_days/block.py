"""A few days' dispatch, for given sizes, monthly peaks and a CO2 budget."""

import math
from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo

from ...cases import Case, Horizon
from ...cases.schema import CARRIERS
from ...models import build_plant
from ...models.grid import charged_peaks
from ...models.plant import UNMET
from ..certified.relaxation import Box
from ..certified.search import Search, Workbench
from ..deadline import Deadline
from ..linear.extraction import plant_columns, tidied
from ..linear.lp import LinearProgram, SolverError
from ..linear.matrix import Problem
from ..solution import Goal, Objective

Peak = tuple[int, int]
"""A demand charge and a month."""

_UNMET_NOISE = 1e-7  # of the demand's peak
OVERSHOOT_RATIO = 1e4  # to the price of a kg at which CO2 matters about as much as money
_TIE_WEIGHT = 1e-5
_LEAST_SECONDS = 1  # for a block past the time limit: a plant needs every block
_ANY_OVERSHOOT = 1e15  # kg


@dataclass(frozen=True)
class Penalties:
    """A block may break its limits at these prices, so it always has an answer.

    Any price gives a valid lower bound; a high one gives a tight bound.
    """

    overshoot: float
    """Per kg over the budget."""
    unmet_cost: float
    """Per kW unmet in a step."""
    unmet_kg: float


@dataclass(frozen=True, eq=False)
class Cut:
    """A block's relaxed optimum, and its slopes in what the master chose."""

    value: float
    by_size: np.ndarray
    by_peak: np.ndarray
    by_budget: float
    tightened: bool
    """Whether the block's relaxation has since become tighter."""
    short_day: int | None


@dataclass(frozen=True, eq=False)
class Run:
    """A block's exact dispatch. Its cost leaves out capital and demand charges."""

    columns: dict[str, np.ndarray]
    cost: float
    emissions_kg: float
    peaks: np.ndarray
    short_day: int | None


class Block:
    def __init__(self, case: Case, horizon: Horizon, days: range, gap: float) -> None:
        self.days, self.horizon = days, horizon.select(days)
        plant = build_plant(_running_costs_only(case), self.horizon, "core", elastic=True)
        model = plant.model
        model.overshoot = pyo.Var(bounds=(0, _ANY_OVERSHOOT))
        self.problem = problem = Problem(plant)
        self.sizes = problem.sizes
        peak = getattr(getattr(model, "grid", None), "peak", {})
        self.peak_names: list[Peak] = list(peak)
        self.peaks = problem.columns(peak.values())
        self._unmet = np.array([problem.columns(model.network[c].unmet.values()) for c in CARRIERS])
        self._overshoot = problem.column(model.overshoot)
        self._true_factors = problem.factors.copy()
        self._true_factors[0, self.peaks] = 0
        self._is_running = np.ones(len(problem.lower), dtype=bool)
        self._is_running[[*self._unmet.ravel(), self._overshoot]] = False
        self._bench = Workbench(problem, gap)

    def floor(self, objective: Objective) -> float:
        """A value that no dispatch can go below."""
        factors = self._true_factors[("cost", "emissions").index(objective)]
        return float(factors[factors < 0] @ self.problem.upper[factors < 0])

    def set_penalties(self, penalties: Penalties) -> None:
        self.penalties, factors = penalties, self.problem.factors
        factors[0, self._unmet], factors[1, self._unmet] = penalties.unmet_cost, penalties.unmet_kg
        factors[:, self._overshoot] = penalties.overshoot, -1

    def cut(self, goal: Goal, box: Box, sizes: np.ndarray, peaks: np.ndarray) -> Cut:
        """It holds for all sizes in the box."""
        relaxation = self._bench.relaxation
        relaxation.aim(goal)
        relaxation.restrict(box)
        self._pin(relaxation.lp, goal, sizes, peaks)
        value = relaxation.lp.solve()
        if not math.isfinite(value):
            raise SolverError("HiGHS found no dispatch for days that must have one")
        x, slopes = relaxation.lp.x, np.array(relaxation.lp.highs.getSolution().col_dual)
        # The master pays for the peaks that it chose; the block pays only to go above them.
        paid = float(goal.objective == "cost")
        price = relaxation.shadow_price(goal) or 0.0
        # These serve the next round. This round's value is a valid bound without them.
        tightened = relaxation.add_cuts(x) > 0
        return Cut(
            value - paid * peaks.sum(),
            slopes[self.sizes],
            np.maximum(slopes[self.peaks], 0) - paid,
            -price,
            tightened,
            self._short_day(x),
        )

    def run(
        self, goal: Goal, sizes: np.ndarray, peaks: np.ndarray, prices: tuple[float, float],
        allowance: float, deadline: Deadline,
    ) -> Run:  # fmt: skip
        """`prices` are for a kg under the budget and a kg over it.

        `allowance` is how far above its optimum the dispatch may be left.
        """
        relaxation = self._bench.relaxation
        fixed = sizes[[list(self.sizes).index(column) for column in relaxation.design]]
        relaxation.whole_box = Box(fixed, fixed)
        with self.problem.borrowed():
            self._price(goal, prices)
            for program in (relaxation.lp, self._bench.repair.lp):
                self._pin(program, goal, sizes, peaks)
            search = Search(self._bench, goal, 0.0, deadline.or_at_least(_LEAST_SECONDS), allowance)
            search.dives_left *= not deadline.passed
            search.bound_and_round(max_boxes=1)
            if search.best is None or self._short_day(search.best) is not None:
                search.branch_and_refine(max_nodes=50, rounds=4)
        if search.best is None:
            raise SolverError(f"no exact dispatch was found from {self.horizon.labels[0]} on")
        return self._run_of(search.best)

    def _price(self, goal: Goal, prices: tuple[float, float]) -> None:
        problem = self.problem
        usual = problem.factors.copy()
        problem.factors[0] += prices[0] * self._true_factors[1]
        problem.factors[0, self._overshoot] = prices[1] - prices[0]
        if not self.horizon.weights.any():
            # With nothing to pay, the relaxation would stray far from the curves.
            for curve in problem.curves:
                problem.factors[("cost", "emissions").index(goal.objective), curve.flows[0]] += 1e-4
        # The other objective breaks ties.
        price = self.penalties.overshoot / OVERSHOOT_RATIO
        weight = _TIE_WEIGHT * (price if goal.objective == "cost" else 1 / price)
        first = ("cost", "emissions").index(goal.objective)
        problem.factors[first] += weight * usual[1 - first] * self._is_running

    def _pin(
        self, program: LinearProgram, goal: Goal, sizes: np.ndarray, peaks: np.ndarray
    ) -> None:
        program.set_bounds(self.sizes, sizes, sizes)
        program.set_bounds(self.peaks, peaks, math.inf)
        program.set_bounds(np.array([self._overshoot]), 0, 0 if goal.cap is None else math.inf)

    def _run_of(self, x: np.ndarray) -> Run:
        problem = self.problem
        x = tidied(problem, x)
        for switch in problem.switches:
            x[switch.on] *= x[switch.size] > 0
        columns = plant_columns(problem, x)
        for carrier in CARRIERS:
            del columns[f"{UNMET}.{carrier}"]
        cost, emissions = (self._true_factors @ x).tolist()
        peaks = charged_peaks(
            self.horizon, columns.get("grid.electricity", np.zeros(0)), self.peak_names
        )
        return Run(columns, cost, emissions, peaks, self._short_day(x))

    def _short_day(self, x: np.ndarray) -> int | None:
        """The day with the most unmet demand, if any has some."""
        scale = np.array([self.horizon.demand(carrier).max() for carrier in CARRIERS])
        excess = (x[self._unmet] - _UNMET_NOISE * scale[:, np.newaxis]).max(axis=0)
        step = int(np.argmax(excess))
        return self.days[step // self.horizon.steps_per_day] if excess[step] > 1e-9 else None


def own_goal(goal: Goal, budget: float) -> Goal:
    return goal if goal.cap is None else Goal(goal.objective, float(budget))


def _running_costs_only(case: Case) -> Case:
    free: dict[str, object] = {
        "capital_cost": 0.0, "fixed_cost": 0.0, "capital_exponent": 1.0, "min_size": 0.0,
        "module_size": None, "at_least_size_of": None, "components": {},
        "maintenance_per_size": 0.0,
    }  # fmt: skip
    units = {
        name: unit.model_copy(update=free | {"max_size": case.largest_size(name)})
        for name, unit in case.units.items()
    }
    no_standing = {"standing_charge_per_month": 0.0, "standing_charge_per_day": 0.0}
    grid = case.grid and case.grid.model_copy(update=no_standing)
    return case.model_copy(update={"units": units, "grid": grid, "roof": None, "one_of": ()})
