"""Audit another solver's solution of an exported point."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from .arguments import POINT_HELP
from .exits import DONE, FAILED

if TYPE_CHECKING:
    from ..postprocess import Result
    from ..workflows.import_solution import OutsideAnswer

_MOST_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR")
    add("solution", type=Path, metavar="SOLUTION", help="from SCIP, HiGHS, CBC, Gurobi, GAMS, AMPL")
    add("--point", metavar="P", help=POINT_HELP)
    add(
        "--formulation", choices=("exact", "literal"),
        help="only if SCIP read the NL file without its .col file (exact)",
    )  # fmt: skip


def run(options: argparse.Namespace) -> int:
    from ..postprocess import read_result
    from ..workflows.import_solution import import_solution

    result = read_result(options.folder)
    answer = import_solution(result, options.solution, options.point, options.formulation)
    print(f"{options.solution} ({answer.layout} layout) against point {answer.number}\n")
    _show_figures(result, answer)
    print()
    for violation in answer.violations[:_MOST_SHOWN]:
        print(violation)
    if len(answer.violations) > _MOST_SHOWN:
        print(f"... and {len(answer.violations) - _MOST_SHOWN} more")
    print(_verdict(result, answer))
    return FAILED if answer.violations else DONE


def _show_figures(result: "Result", answer: "OutsideAnswer") -> None:
    from ..postprocess.audit import audit
    from .display import percent, show_table

    ours, theirs = result.solutions[answer.number], answer.solution
    figures = [
        (f"Cost, {result.case.currency}/year", ours.cost, theirs.cost),
        ("CO2, kg/year", ours.emissions_kg, theirs.emissions_kg),
    ]
    figures += [("Risk", ours.risk, theirs.risk or 0)] if ours.risk is not None else []
    own_faults = audit(result.case, result.horizon, ours, *result.points[answer.number].goal.limits)
    ours, theirs = (plant.futures[0] if plant.futures else plant for plant in (ours, theirs))
    for name, unit in () if result.case.stages else result.case.units.items():
        figures.append((f"{name}, {unit.size_unit}", ours.sizes[name], theirs.sizes[name]))
    for name in ours.vintages | theirs.vintages:
        figures.append((name, ours.vintages.get(name, 0), theirs.vintages.get(name, 0)))
    rows = [
        (
            label,
            f"{own:,.2f}",
            f"{other:,.2f}",
            percent((other - own) / abs(own) if own else None, 3),
        )
        for label, own, other in figures
    ]
    rules = [str(len({fault.rule for fault in found})) for found in (own_faults, answer.violations)]
    show_table(("", "Trigen", "Imported", "Change"), [*rows, ("Rules broken", *rules, "")], (0,))


def _verdict(result: "Result", answer: "OutsideAnswer") -> str:
    if answer.violations and answer.relaxed:
        return (
            "It fails the audit. It solves the linear RELAXATION, whose plants usually break the "
            "exact part-load curves: its optimum is a lower bound, not a plant that can be run."
        )
    if answer.violations:
        return "It fails the audit, so its figures are not those of a plant that can be run."
    point = result.points[answer.number]
    objective = point.goal.objective
    is_risk = objective == "cost" and answer.solution.risk is not None
    name, bound = (
        ("risk", point.bound - answer.solution.risk_base) if is_risk else (objective, point.bound)
    )
    verdict = f"It passes the audit. Our lower bound on {name} is {bound:,.2f}."
    if answer.solution.value(objective) < point.bound - 1e-5 * (1 + abs(point.bound)):
        verdict += " This plant is below it, so that bound is wrong."
    return verdict
