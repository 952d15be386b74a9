"""A plant of fixed sizes over a few days that follow a known past.

The Pyomo model is built once, on the year's extremes, so that its bounds hold on any day. Moving
the window then only changes numbers in the LPs.
"""

import math
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from ...cases import Case, Horizon
from ...cases.schema import Converter, Store
from ...models import build_plant
from ...models.grid import demand_rates
from ..certified.rounding import Patterns, Spell, has_store
from ..certified.search import Workbench
from ..deadline import Deadline
from ..least_levels import least_levels
from ..linear.extraction import plant_columns, tidied
from ..linear.lp import SolverError
from ..linear.matrix import Problem
from ..progress.search_log import noted
from .appliances import Appliances
from .bonuses import Bonuses, without_caps
from .effort import GAP, Effort
from .following import Following
from .plan import Plan
from .run_hours import RunHours, without_hours
from .steering import add_course, steer
from .tariff import Allowances

_ENVELOPE_TOLERANCE = 3e-3  # coarse: the answer is made exact anyway, and needs no tight bound
_UNMET_PRICE = 1000  # times the dearest kWh or start


class Window:
    def __init__(
        self, case: Case, year: Horizon, days: int, plan: Plan, deadline: Deadline
    ) -> None:
        """Every unit of the case has a fixed size above 0. The window is `days` long."""
        self.case, self.year, self.days, self.plan = case, year, days, plan
        converters = [unit for unit in case.units.values() if isinstance(unit, Converter)]
        memory = max((max(u.min_up_hours, u.min_down_hours) for u in converters), default=0)
        past_days = max(math.ceil(memory / 24), 1)
        self.past = past_days * year.steps_per_day
        self.template = _template(year, past_days + days)
        plant = build_plant(without_caps(without_hours(case)), self.template, "core", elastic=True)
        add_course(plant, plan)
        self.hours = RunHours(plant, case, year, plan, self.past)
        self.allowances = Allowances(plant, year, plan, self.past)
        self._appliances = Appliances(plant, year, self.past)
        self.problem = problem = Problem(plant)
        self.bonuses = Bonuses(problem, case, year, plan, self.past)
        self._following = Following(problem, self.template, self.past)
        self._state_columns = self._carried_over()
        self.by_step = np.array([problem.over_steps(v) for v in problem.stepwise_variables()])
        self._forget_past()
        self._own_factors, self._own_upper = problem.factors.copy(), problem.upper.copy()
        shape = year.steps_per_day, self.template.day_before, ()
        never, sums_up = np.zeros(days * year.steps_per_day, bool), has_store(problem)
        self._spells = [
            Spell(own, slice(None), Patterns(own.unit, *shape, self.past), never.copy(), sums_up)
            for own in problem.switches
        ]
        self.bench = Workbench(problem, GAP, self._spells)
        self.bench.relaxation.separation.tolerance = _ENVELOPE_TOLERANCE
        self._programs = (self.bench.relaxation.lp, self.bench.repair.lp)
        self._found: dict[int, np.ndarray] = {}
        self.unmet_columns = np.array([self._now(n.unmet) for n in plant.model.network.values()])
        self.effort = Effort(self.bench, self.leaves_unmet, deadline)
        stores = {name: unit for name, unit in case.units.items() if isinstance(unit, Store)}
        self._least = {name: least_levels(year, name, u)[:, -1] for name, u in stores.items()}
        rest = np.zeros(len(problem.lower))
        for name, least in self._least.items():
            levels, block = np.maximum(least, plan.levels.get(name, 0)), plant.model.unit[name]
            # The run begins with the year's last day.
            rest[problem.over_steps(block.stored)] = levels[-2 % year.days] * block.size.ub
        self.advance(rest, 0)

    def load_series(self, days: np.ndarray) -> dict[str, np.ndarray]:
        """All that follows from the days alone, whatever the plan and the past."""
        series = {name: values[days].ravel() for name, values in self.year.series.items()}
        self.problem.factors = self._own_factors.copy()
        self._load_yields(series)
        self._following.load(series, self._programs)
        self._appliances.load(self.problem, self._programs, series, days)
        self.bonuses.charge(days)
        self._load_service(series, days)
        self._load_demand(series)
        if self.case.grid:
            self._load_grid(series)
        return series

    def solve(self, days: np.ndarray, carbon_price: float, paid: dict[int, float]) -> np.ndarray:
        """Least cost plus priced CO2. `paid` is what each demand charge stands at this month."""
        series = self.load_series(days)
        self._appliances.settle(self.problem, self._programs, days)
        if self.case.grid:
            self._load_demand_charges(series, days, paid)
        self.problem.factors[0] += carbon_price * self.problem.factors[1]
        if self.plan.levels or self.plan.running:
            steer(self.problem, self._programs, self.year, self.plan, days)
        self.allowances.give(self.problem, self._programs, series, days)
        self._price_unmet()
        self.hours.ration(self.problem, self._programs, days)
        best = self.effort.search()
        if (best is None or self.leaves_unmet(best)) and self.hours.limits:
            self.hours.ration(self.problem, self._programs, days, is_urgent=True)
            best = self.effort.search()
        if best is None:
            raise SolverError(f"no way to run the plant on {self.year.labels[days[0]]} was found")
        if self.leaves_unmet(best := tidied(self.problem, best)):
            # However dear, a sliver of unmet demand can cost less than starting a unit.
            for network in self.problem.plant.model.network.values():
                self._limit(network.unmet, np.zeros(len(days) * self.year.steps_per_day))
            with noted():
                if (met := self.effort.search()) is not None:
                    return tidied(self.problem, met)
        return best

    def leaves_unmet(self, x: np.ndarray) -> bool:
        return bool(x[self.unmet_columns].max(initial=0) > 1e-6)

    def advance(self, x: np.ndarray, days: int) -> None:
        """Make the first `days` of this solution the past of the next."""
        shift = days * self.year.steps_per_day
        values = x[self.by_step[:, shift : shift + self.past]].ravel()
        self.state = x[self._state_columns + shift]
        for program in self._programs:
            program.set_bounds(self.by_step[:, : self.past].ravel(), values, values)
        for commitment, spell in zip(
            self.problem.plant.ledger.commitments, self._spells, strict=True
        ):
            block, then = commitment.block, slice(shift, shift + self.past)
            on, started = (
                x[self.problem.columns(v.values())][then] for v in (block.on, block.started)
            )
            spell.patterns.after(on, started / block.size.ub)

    def first_days(self, solutions: list[np.ndarray]) -> dict[str, np.ndarray]:
        """The dispatch's columns, days × steps, from a solution for each day of the year."""
        x, today = np.array(solutions), slice(self.past, self.past + self.year.steps_per_day)
        columns = {name: own[:, today] for name, own in plant_columns(self.problem, x).items()}
        return columns | self._following.columns(x, self.year)

    def first_day_kg(self, x: np.ndarray) -> float:
        columns = self.by_step[:, self.past : self.past + self.year.steps_per_day]
        return float((self.problem.factors[1, columns] * x[columns]).sum())

    def _carried_over(self) -> np.ndarray:
        """The columns of the past that the next day's rules depend on."""
        columns = self._appliances.carried_over(self.problem)
        for name, block in self.problem.plant.model.unit.items():
            if isinstance(unit := self.case.units[name], Store):
                columns.append(self.problem.column(block.stored[self.past - 1]))
            if hasattr(block, "ramp_up"):
                columns.append(self.problem.column(block.output[self.past - 1]))
            if isinstance(unit, Converter) and unit.min_load > 0:
                held = max(unit.min_up_hours, unit.min_down_hours) / self.year.step_hours
                columns += [*self.problem.over_steps(block.on)[: self.past][-math.ceil(held) - 1 :]]
        return np.array(columns, dtype=int)

    def _forget_past(self) -> None:
        """The past's columns only feed the window's rows. It starts off, with empty stores."""
        problem, now = self.problem, slice(self.past, None)
        past = self.by_step[:, : self.past].ravel()
        grid = getattr(problem.plant.model, "grid", None)
        peaks = problem.columns(getattr(grid, "peak", {}).values())
        problem.keep_rows_with(np.concatenate([self.by_step[:, now].ravel(), peaks]))
        problem.factors[:, past] = problem.offsets[:] = 0
        # The window bears its days' share of the capital, so that its gaps are the year's.
        design = np.setdiff1d(np.flatnonzero(problem.step_of_columns() < 0), peaks)
        problem.factors[:, design] *= self.days / self.year.days
        problem.integer[past] = False
        problem.curves = [
            replace(c, online=c.online[now], output=c.output[now], flows=c.flows[:, now])
            for c in problem.curves
        ]
        problem.switches = [
            replace(s, on=s.on[now], online=s.online[now], output=s.output[now])
            for s in problem.switches
        ]
        # A cut that rests on one day's demand would be wrong on the next.
        problem.switches = [
            replace(s, demand=0 * s.demand[now], rivals=[]) for s in problem.switches
        ]
        problem.on, problem.inward, problem.outward = (
            columns[~np.isin(columns, past)]
            for columns in (problem.on, problem.inward, problem.outward)
        )

    def _now(self, component: pyo.Component) -> np.ndarray:
        """The window's columns of a variable, or its rows of a constraint."""
        if id(component) not in self._found:
            find = self.problem.columns if component.ctype is pyo.Var else self.problem.row_numbers
            self._found[id(component)] = find(list(component.values())[self.past :])
        return self._found[id(component)]

    def _limit(self, variable: pyo.Var, upper: np.ndarray) -> None:
        columns = self._now(variable)
        self.problem.upper[columns] = upper
        for program in self._programs:
            program.set_bounds(columns, 0, upper)

    def _load_yields(self, series: dict[str, np.ndarray]) -> None:
        plant = self.problem.plant
        for name, block in plant.model.unit.items():
            if (key := f"yield.{name}") in series:
                sun = series[key] * series.get(f"available.{name}", 1)
                for program in self._programs:
                    program.set_bounds(self._now(block.output), 0, sun * block.size.ub)

    def _load_service(self, series: dict[str, np.ndarray], days: np.ndarray) -> None:
        plant = self.problem.plant
        for name, block in plant.model.unit.items():
            if (available := series.get(f"available.{name}")) is None or f"yield.{name}" in series:
                continue
            for key in ("output", "online", "charge"):
                if (flow := block.component(key)) is not None:
                    self._limit(flow, self._own_upper[self._now(flow)] * available)
            if name in self._least:
                least = self._least[name][days[-1]] * block.size.ub
                for program in self._programs:
                    program.set_bounds(self._now(block.stored)[-1:], least, block.size.ub)
        for commitment, spell in zip(plant.ledger.commitments, self._spells, strict=True):
            spell.is_out[:] = series.get(f"available.{commitment.name}", 1) == 0

    def _load_grid(self, series: dict[str, np.ndarray]) -> None:
        assert self.case.grid is not None
        block, hours = self.problem.plant.model.grid, self.year.step_hours
        kg = hours * series["grid.emission_factor"]
        tax = self.case.finance.carbon_price_per_tonne / 1000
        imported = (hours * series["grid.import_price"] + tax * kg, kg)
        self.problem.factors[:2, self._now(block.imported)] = imported
        if hasattr(block, "exported"):
            credit = kg * self.case.grid.credit_exports
            exported = (-hours * series["grid.export_price"] - tax * credit, -credit)
            self.problem.factors[:2, self._now(block.exported)] = exported
            self._limit(block.exported, block.exported[0].ub * series["grid.export_allowed"])

    def _load_demand_charges(
        self, series: dict[str, np.ndarray], days: np.ndarray, paid: dict[int, float]
    ) -> None:
        block, months = self.problem.plant.model.grid, self.year.months[days].argmax(axis=1)
        this_month = np.repeat(months == months[0], self.year.steps_per_day)
        for charge in demand_rates(self.template):
            steps = [t for n, t in block.peak_of_day if n == charge and t >= self.past]
            rows = self.problem.row_numbers(block.peak_of_day[charge, step] for step in steps)
            counted = this_month & (series[f"grid.demand_rate.{charge}"] > 0)
            # What is paid already leaves room for imports at no further charge.
            room = np.where(counted, paid[charge], math.inf)[np.subtract(steps, self.past)]
            for program in self._programs:
                program.set_row_bounds(rows, -math.inf, room)

    def _price_unmet(self) -> None:
        cost, columns = self.problem.factors[0], self.unmet_columns
        price = _UNMET_PRICE * (np.abs(cost).max() or 1)
        # A little dearer early on, so that a shortfall is put off until it is certain.
        cost[columns] = price * np.linspace(1, 0.9, columns.shape[1])

    def _load_demand(self, series: dict[str, np.ndarray]) -> None:
        for carrier, block in self.problem.plant.model.network.items():
            demand = series[f"demand.{carrier}"]
            self._limit(block.unmet, demand)
            for program in self._programs:
                program.set_row_bounds(self._now(block.balance), demand, demand)


def _template(year: Horizon, days: int) -> Horizon:
    shape = (days, year.steps_per_day)
    series = {name: np.full(shape, values.max()) for name, values in year.series.items()}
    for name in series:
        if name.startswith("plugged."):
            series[name][:] = year.series[name].max(axis=0)
    if "grid.import_price" in series:
        series["grid.import_price"][:] = year.series["grid.import_price"].min()
        # The greatest demand bounds imports, and the least bounds exports: step 0 gives that.
        series["demand.electricity"][0, 0] = 0
    months = np.tile(np.arange(12) == 0, (days, 1))
    return Horizon(series, np.ones(days), ("",) * days, months, follows=(0, *range(days - 1)))
