"""Audit another solver's solution of an exported point."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..cases import Case, Horizon, InputError
from ..cases.futures.risk import Measure
from ..cases.futures.tree import each_future
from ..models import Formulation, build_plant
from ..postprocess.audit import Violation, audit
from ..postprocess.audit.findings import WORST_KEPT
from ..postprocess.money.life import plant_accounts
from ..postprocess.results.result import Result
from ..solvers.exchange.instance import Instance
from ..solvers.exchange.instance_files import nl_text
from ..solvers.exchange.solution_files import SolverAnswer, read_answer
from ..solvers.linear.extraction import extract
from ..solvers.linear.matrix import Problem
from ..solvers.solution import Solution, over_futures

_ONE = "plant_one"
_ADDED_BY_SCIP = ("objconstant", "nlobjvar")
_SCIP_COLUMN = re.compile(r"[xbi](\d{1,9})")  # its names for an NL file that has no .col beside it
_TOLERANCE = 1e-5  # the loosest that solvers use by default


@dataclass(frozen=True, eq=False)
class OutsideAnswer:
    number: int
    layout: str
    solution: Solution
    """Its totals are the audit's own."""
    violations: list[Violation]
    relaxed: bool
    """It solves the linear envelope of a case that has curves."""


def import_solution(
    result: Result,
    path: str | Path,
    point: int | str | None = None,
    formulation: Formulation | None = None,
) -> OutsideAnswer:
    """What `trigen import` does. `formulation` is needed only where the file has no names."""
    path, number = Path(path), result.point_number(point)
    answer = read_answer(path)
    instance, values = _match(result, number, path, answer, formulation)
    problem = instance.problem
    # Solvers leave out zeros, and files a fixed value that no row uses: a free appliance's size.
    unstated = np.where(problem.lower == problem.upper, problem.lower, 0.0)
    names = map(instance.names, problem.variables)
    x = np.array([values.get(name, value) for name, value in zip(names, unstated, strict=True)])
    violations = _misstated_objective(path, answer.objective, instance, values, x)

    plant = extract(Problem(build_plant(result.case, result.horizon, "core")), x)
    # Under the other objective, a solver may leave a peak or a start count higher than it is.
    plant = _at_audited_totals(result.case, result.horizon, plant)
    violations += _out_of_domain(instance, x)
    violations += audit(result.case, result.horizon, plant, *instance.goal.limits)
    relaxed = instance.formulation == "envelope" and bool(problem.curves)
    return OutsideAnswer(number, answer.layout, plant, violations, relaxed)


def _at_audited_totals(case: Case, horizon: Horizon, plant: Solution) -> Solution:
    if case.has_futures:
        futures = map(_at_audited_totals, each_future(case), horizon.futures, plant.futures)
        return over_futures(Measure.of(case), list(futures))
    accounts = plant_accounts(case, horizon, plant)
    return replace(plant, cost=accounts.cost, emissions_kg=accounts.emissions_kg)


def _match(
    result: Result, number: int, path: Path, answer: SolverAnswer, formulation: Formulation | None
) -> tuple[Instance, dict[str, float]]:
    """The model that the answer belongs to, and its values by our names."""

    def build(formulation: Formulation) -> Instance:
        return Instance(result.case, result.horizon, result.points[number].goal, formulation)

    foreign = f"{path}: not a solution of point {number} of {result.case.name!r}"
    values = {name: v for name, v in answer.values.items() if name not in _ADDED_BY_SCIP}
    candidates: list[Formulation] = [formulation] if formulation else ["exact", "literal"]
    if answer.in_order:
        for instance in map(build, candidates):
            model = nl_text(instance)
            if (len(model.columns), len(model.rows) - 1) == (len(answer.in_order), answer.rows):
                return instance, dict(zip(model.columns, answer.in_order, strict=True))
        raise InputError(
            f"{foreign}: that model does not have {len(answer.in_order)} variables and "
            f"{answer.rows} constraints; check --point"
        )
    if all(map(_SCIP_COLUMN.fullmatch, values)):
        instance = build(candidates[0])
        columns = nl_text(instance).columns
        places = {int(name[1:]): value for name, value in values.items()}
        # The constant's variable is never zero, so it shows whether the columns line up.
        if places.get(columns.index(_ONE)) == 1 and max(places) < len(columns):
            return instance, {columns[place]: value for place, value in places.items()}
        raise InputError(f"{foreign}: its numbered variables do not fit; check --formulation")
    for instance in map(build, ["envelope", *candidates[:1]]):
        if not (unknown := [name for name in values if name not in instance.variables]):
            return instance, values
    raise InputError(f"{foreign}: that model has no variable {unknown[0][:70]!r}")


def _misstated_objective(
    path: Path, stated: float | None, instance: Instance, values: dict[str, float], x: np.ndarray
) -> list[Violation]:
    """Solvers leave out zeros, so lost lines show only in the objective or in `plant_one`."""
    if stated is None:
        return []
    goal, problem = instance.goal, instance.problem
    factors = problem.objective(goal.objective)[0]
    slack = _TOLERANCE * (1 + float(np.abs(factors) @ np.abs(x)))
    if _ONE not in values:
        raise InputError(f"{path}: the file is cut short: {_ONE}, which is never 0, is missing")
    if abs((value := problem.value(goal.objective, x)) - stated) <= slack:
        return []
    if math.isclose(problem.value(goal.capped, x), stated, rel_tol=_TOLERANCE):
        raise InputError(
            f"{path}: it minimises {goal.capped}, but this point minimises {goal.objective}; "
            "check --point"
        )
    fault = f"it states the objective {stated:.9g}, but its values give {value:.9g}"
    if all(instance.names(problem.variables[c]) in values for c in np.flatnonzero(factors)):
        return [Violation("objective", fault)]
    raise InputError(f"{path}: {fault}: the file is cut short, or is a solution of another case")


def _out_of_domain(instance: Instance, x: np.ndarray) -> list[Violation]:
    """Extraction clips and rounds, which would hide these from the audit."""
    problem, violations = instance.problem, []
    outside = np.abs(x - np.clip(x, problem.lower, problem.upper)) / (1 + np.abs(x))
    for rule, excess, fault in (
        ("bounds", outside, "outside its bounds"),
        ("integrality", problem.integer * np.abs(x - np.round(x)), "not a whole number"),
    ):
        broken = np.flatnonzero(excess > _TOLERANCE)
        for column in broken[np.argsort(-excess[broken])][:WORST_KEPT]:
            message = f"{instance.names(problem.variables[column])} is {x[column]:.6g}, {fault}"
            violations.append(Violation(rule, message, count=len(broken)))
    return violations
