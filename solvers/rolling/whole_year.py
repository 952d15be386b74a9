"""A fixed plant with the whole year in view: a proven bound on its cost, and a dispatch."""

import math

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import Converter
from ...models import build_plant
from ..certified.relaxation import Relaxation
from ..certified.repair import Repair
from ..certified.rounding import Rounding, is_whole
from ..certified.separation import tolerance_for
from ..deadline import NO_DEADLINE, Deadline
from ..linear.extraction import extract
from ..linear.lp import LinearProgram
from ..linear.matrix import Problem
from ..scaling import Scale
from ..solution import Solution, relative_gap
from .month_bound import bound_by_months
from .plan import weights_at, working_price

_TERMS_A_UNIT = 20  # of a switching rule, that weigh as much as a unit's step


def year_size(case: Case, year: Horizon) -> float:
    """In steps of one unit. Time and memory go by this: about 0.2 ms and 10 kB each."""
    units = [unit for unit in case.units.values() if isinstance(unit, Converter)]
    terms = sum(unit.min_up_hours + unit.min_down_hours for unit in units) / year.step_hours
    return year.days * year.steps_per_day * (len(case.units) + terms / _TERMS_A_UNIT)


class WholeYear:
    """The year's LP, with the bill and every rule as the model that sizes the plant has them."""

    def __init__(self, case: Case, year: Horizon, gap: float, carbon_price: float = 0.0) -> None:
        self._scale = scale = Scale.of(case, year)
        self._price = carbon_price * scale.power / scale.total("cost")
        self.problem = Problem(build_plant(*scale.applied(case, year), "core"))
        self._unit = scale.total("emissions" if carbon_price == math.inf else "cost")
        self._relaxation = Relaxation(self.problem, tolerance_for(gap))

    @property
    def is_linear(self) -> bool:
        return not (self.problem.switches or self.problem.curves)

    def bound(self, deadline: Deadline = NO_DEADLINE) -> float:
        """On cost with priced CO2, or on CO2 if that price is infinite. It is infinite if the plant
        cannot meet the demand. Raises OutOfTime, as the other methods do, which follow this one."""
        self._aim(self._relaxation.lp, self._price)
        _solve_afresh(self._relaxation.lp, deadline)
        return self._relaxation.solve(deadline) * self._unit

    def bound_with_tiers(self, deadline: Deadline = NO_DEADLINE) -> float:
        """With whole choices of tier; -inf if the bill has none, or `bound` made them whole."""
        lp, rounding = self._relaxation.lp, Rounding(self._relaxation, [])
        if is_whole(lp.x[self.problem.beyond]).all() or self._price == math.inf:
            return -math.inf
        if rounding.round(lp.x, deadline, carefully=False) is None:
            return -math.inf
        factors = weights_at(self._price) @ self.problem.factors[:2]
        return bound_by_months(self.problem, lp, factors, deadline) * self._unit

    def outline(self, deadline: Deadline) -> Solution | None:
        """With the bill's tiers chosen. Units may be partly on, and off their curves."""
        x = self._rounded(Rounding(self._relaxation, []), deadline)
        return None if x is None else self._scale.solution(extract(self.problem, x))

    def dispatch(self, deadline: Deadline = NO_DEADLINE) -> Solution | None:
        """Exact. There is no search, which could take hours: the LP is rounded once."""
        x = self._rounded(Rounding(self._relaxation), deadline)
        if x is not None and (not self.is_linear or len(self.problem.clashes(x))):
            repair = Repair(self.problem)
            self._aim(repair.lp, self._working_price())
            if self.is_linear:
                _solve_afresh(repair.lp, deadline)
            x = repair.run(x, deadline, radius=0 if repair.is_near(x) else None)
        return None if x is None else self._scale.solution(extract(self.problem, x))

    def _rounded(self, rounding: Rounding, deadline: Deadline) -> np.ndarray | None:
        self._aim(self._relaxation.lp, self._working_price())
        self._relaxation.solve(deadline)
        return rounding.round(self._relaxation.lp.x, deadline, carefully=False)

    def _working_price(self) -> float:
        plant = self.problem.plant
        return working_price(plant.case, plant.time.horizon, self._price)

    def _aim(self, lp: LinearProgram, carbon_price: float) -> None:
        weights = weights_at(carbon_price)
        lp.set_objective(weights @ self.problem.factors[:2], weights @ self.problem.offsets[:2])


def _solve_afresh(lp: LinearProgram, deadline: Deadline) -> None:
    """With no basis to start from, the interior-point method is several times the quicker."""
    lp.set_options(solver="ipm")
    try:
        lp.solve(deadline)
    finally:
        lp.set_options(solver="choose")


def least_cost(
    case: Case, year: Horizon, gap: float, known: float = math.inf
) -> tuple[float, Solution | None]:
    """The bound, and a dispatch unless the bound proves the `known` cost within `gap`."""
    whole = WholeYear(case, year, gap)
    bound = whole.bound()
    is_settled = bound == math.inf or relative_gap(known, bound) <= gap
    return bound, None if is_settled else whole.dispatch()
