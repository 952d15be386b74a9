"""How a chosen point's cost moves with the case's keys, and where it breaks even."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextvars import copy_context
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...cases import Case, Horizon, InputError, build_horizon, build_year
from ...cases.days.assembly import varied_horizon
from ...cases.loading import split_key
from ...cases.money.worth import Weights
from ...cases.operating import refuse_futures
from ...cases.schema import Generator
from ...cases.schema.units.lineup import alone
from ...cases.stages.staging import staging_of, with_staging
from ...postprocess.audit import audit
from ...postprocess.money.baseline import BaselinePlant
from ...postprocess.plans.baseline import doing_nothing
from ...postprocess.results.csv_json import write_csv, write_json
from ...postprocess.results.extras import sensitivity_table
from ...postprocess.results.result import Result
from ...solvers.processes.job import Job
from ...solvers.processes.pool import Pool
from ...solvers.processes.worker import Task
from ...solvers.solution import Goal, Solution
from ..errors import RunFailed
from ..report import adding_to
from ..run.checkpoints import fingerprint
from ..run.options import OnProgress
from .variation import Variation

SENSITIVITY = "sensitivity.json"
_MOST_STEPS = 12
_FARTHEST = 10  # times the stated value


@dataclass(frozen=True)
class Answer:
    status: str
    plant: Solution | None = None
    gap: float = math.inf
    baseline_cost: float | None = None

    @property
    def saving(self) -> float | None:
        if self.plant is None or self.baseline_cost is None:
            return None
        return self.baseline_cost - self.plant.cost

    def record(self) -> dict[str, Any]:
        if self.plant is None:
            return {"status": self.status, "cost": None}
        totals = {"cost": self.plant.cost, "emissions_kg": self.plant.emissions_kg}
        figures = {"saving": self.saving, "gap": self.gap, "sizes": self.plant.sizes}
        return {"status": self.status, **totals, **figures}


class Sensitivity:
    """Every variant keeps the point's cap on CO2, so that costs compare like with like."""

    def __init__(self, result: Result, point: int | str | None, pool: Pool) -> None:
        refuse_futures(result.case, "a sensitivity study")
        self.case, self.settings, self.pool = result.case, result.settings, pool
        self.horizon, self.year = result.horizon, result.year
        self._baseline_costs: dict[str, float | None] = {}
        self.point = result.point_number(point)
        plant, room = result.solutions[self.point], 0.1 * self.settings.gap
        self._vintages = plant.vintages
        self.sizes, own = plant.sizes, result.points[self.point].goal
        held = {*own.caps, own.objective} - {"cost"}
        # A plant held fixed has no room under its own caps, so they get a little.
        caps = {name: plant.value(name) + room * abs(plant.value(name)) + 1e-6 for name in held}
        self.goal = Goal.within("cost", caps)

    def run(
        self, variations: Sequence[Variation], on_progress: OnProgress | None = None
    ) -> dict[str, Any]:
        stated = {"fixed": self._solve(self.case, fixed=True), "resized": self._solve(self.case)}
        if not all(answer.plant for answer in stated.values()):
            raise RunFailed(f"{self.case.name}: point {self.point} could not be solved again")
        jobs: list[Callable[[], Any]] = [
            partial(self._vary, v, stated["fixed"]) for v in variations
        ]
        prices = [(v, name) for v in variations if (name := self._priced_cell(v, variations))]
        jobs += [partial(self._entry_price, variation, name) for variation, name in prices]
        threads = ThreadPoolExecutor(self.pool.slots)
        try:
            futures = [threads.submit(copy_context().run, job) for job in reversed(jobs)][::-1]
            for done, _ in enumerate(as_completed(futures), 1):
                if on_progress:
                    on_progress(done, len(jobs))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
        records = [future.result() for future in futures]
        return {
            "point": self.point,
            "emission_cap_kg": self.goal.cap,
            "stated": {name: answer.record() for name, answer in stated.items()},
            "keys": sorted(records[: len(variations)], key=_swing, reverse=True),
            "entry_prices": records[len(variations) :],
        }

    def _priced_cell(self, variation: Variation, all_varied: Sequence[Variation]) -> str | None:
        """A generator's capital cost; or any unit's, where the user has picked few keys."""
        match split_key(variation.key):
            case ["units", name, "capital_cost"] if not (variation.is_factor or self.case.stages):
                unit = self.case.units[self.case.members(name)[0]]
                wanted = isinstance(unit, Generator) or len(all_varied) <= 5
                return name if wanted and unit.size is None else None
        return None

    def _solve(
        self, case: Case, fixed: bool = False, goal: Goal | None = None, finer: float = 1
    ) -> Answer:
        if fixed and not (case.stages or self._new_units <= case.units.keys()):
            case = self.case  # a lower max_count limits the choice, and not a plant that is held
        if case.time == self.case.time:
            horizon = varied_horizon(case, build_year(case), self.horizon, self.year)
        else:
            horizon = build_horizon(case)
        usual, goal = None, goal or self.goal
        if goal is self.goal:  # the other solves are only set beside one another
            usual = self._baseline_cost(case, horizon)
        case = self._held_case(case) if fixed else case
        settings = replace(self.settings, gap=self.settings.gap * finer)
        task = Task(fingerprint(case, horizon, settings), case, horizon, settings, goal)
        point = Job(self.pool, task).result()
        if (plant := point.solution) is None:
            return Answer(point.status)
        if audit(case, horizon, plant, *goal.limits):
            return Answer("failed")
        return Answer(point.status, plant, point.gap, usual)

    def _baseline_cost(self, case: Case, horizon: Horizon) -> float | None:
        key = fingerprint(case, horizon, self.settings)
        if key not in self._baseline_costs:
            task = Task(key, case, horizon, self.settings, Goal(), work=doing_nothing)
            found = Job(self.pool, task).result()
            self._baseline_costs[key] = (
                found.accounts.cost if isinstance(found, BaselinePlant) else None
            )
        return self._baseline_costs[key]

    @property
    def _new_units(self) -> set[str]:
        units = self.case.units
        return {name for name, size in self.sizes.items() if size and not units[name].existing}

    def _held_case(self, case: Case) -> Case:
        if not case.stages:
            plant = case.with_sizes(self._held(case))
            return plant.model_copy(update={"emission_limit": case.emission_limit})
        staging = staging_of(case)
        plan = {
            lot: unit.size or 0.0 if (unit := staging.vintage(lot).unit).existing else size
            for lot, size in staging.plan(self._vintages).items()
        }
        return with_staging(case, staging.holding(plan))

    def _held(self, case: Case) -> dict[str, float]:
        """The point's sizes. What exists has the size that the variant gives it."""
        sizes = {name: self.sizes.get(name, 0.0) for name in case.units}
        for name, unit in case.units.items():
            if unit.existing and self.sizes.get(name, 1):
                sizes[name] = case.largest_size(name)
            elif not unit.flows and name not in self.sizes and unit.origin:
                sizes[name] = self.case.power_of(unit.origin, self.sizes)
        return sizes

    def _vary(self, variation: Variation, stated: Answer) -> dict[str, Any]:
        values = {"low": variation.low, "high": variation.high}
        cases = {end: variation.apply(self.case, value) for end, value in values.items()}
        fixed = {end: self._solve(case, fixed=True) for end, case in cases.items()}
        known = [(values[end], answer) for end, answer in fixed.items()]
        return {
            "key": variation.key,
            "stated": variation.stated,
            "is_factor": variation.is_factor,
            **values,
            "fixed": {end: answer.record() for end, answer in fixed.items()},
            "resized": {end: self._solve(case).record() for end, case in cases.items()},
            "break_even": self._break_even(variation, [*known, (variation.stated, stated)]),
        }

    def _break_even(self, variation: Variation, known: list[tuple[float, Answer]]) -> float | None:
        """The value at which the fixed plant costs what the baseline does, by secants."""
        points = [(value, a.saving) for value, a in known if a.saving is not None]
        close = self.settings.gap * abs(known[-1][1].baseline_cost or 0) + 1e-6
        reach = _FARTHEST * max(abs(variation.low), abs(variation.high))
        for _ in range(_MOST_STEPS if len(points) > 1 else 0):
            (a, at_a), (b, at_b) = sorted(dict(points).items(), key=lambda p: abs(p[1]))[:2]
            if max(s for _, s in points) - min(s for _, s in points) <= close or at_a == at_b:
                return None
            value = a - at_a * (b - a) / (at_b - at_a)
            if abs(at_a) <= close:
                return value
            if not 0 <= value <= reach:
                return None
            try:
                saving = self._solve(variation.apply(self.case, value), fixed=True).saving
            except InputError:  # past what the key allows
                return None
            if saving is None:
                return None
            points.append((value, saving))
        return None

    def _entry_price(self, variation: Variation, name: str) -> dict[str, Any]:
        """The capital cost below which the cheapest plant of all includes the unit.

        Each plant found with the unit names the price at which it would just match the best plant
        without it. Solving again at that price can only find a plant that bears a higher one.
        """
        record = {"unit": name, "stated": variation.stated}
        members = self.case.members(name)
        unit, none = self.case.units[members[0]], {"max_size": 0.0, "min_size": 0.0}
        units = self.case.units | {own: alone(unit.model_copy(update=none)) for own in members}
        without = self._solve(self.case.model_copy(update={"units": units}), goal=Goal(), finer=0.1)
        if without.plant is None:
            return record | {
                "price": None,
                "verdict": "needed" if without.status == "infeasible" else "failed",
            }
        price, found, weights = variation.stated, None, Weights.of(self.case)
        yearly = weights.capital(members[0], unit) * weights.recovery
        yearly += weights.running() * unit.maintenance_share
        for _ in range(_MOST_STEPS):
            try:
                answer = self._solve(variation.apply(self.case, price), goal=Goal(), finer=0.1)
            except InputError:  # its rebate would be more than its price
                answer = Answer("failed")
            if answer.plant is None:
                return record | {"price": None, "verdict": "failed"}
            size, saving = answer.plant.sizes[members[0]], without.plant.cost - answer.plant.cost
            saving /= max(sum(answer.plant.sizes[own] > 0 for own in members), 1)
            if size > 0 and saving > 1e-6 * abs(without.plant.cost):
                found = price = price + saving / (yearly * size**unit.capital_exponent)
            elif found is None and price > 1e-3 * variation.stated:
                price = 1e-3 * variation.stated
            else:
                break
        return record | {"price": found, "verdict": "never" if found is None else "below"}


def _swing(record: dict[str, Any]) -> float:
    costs = [record[how][end]["cost"] for how in ("fixed", "resized") for end in ("low", "high")]
    known = [cost for cost in costs if cost is not None]
    return max(known) - min(known) if known else 0.0


def save_sensitivity(
    result: Result,
    variations: Sequence[Variation],
    point: int | str | None,
    pool: Pool,
    on_progress: OnProgress | None = None,
) -> dict[str, Any]:
    with adding_to(result) as folder:
        study = Sensitivity(result, point, pool).run(variations, on_progress)
        write_sensitivity(study, folder.path)
    return study


def write_sensitivity(study: dict[str, Any], folder: Path) -> None:
    write_csv(folder / "sensitivity.csv", sensitivity_table(study))
    write_json(folder / SENSITIVITY, study)
