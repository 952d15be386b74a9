"""An instance and its start values as NL, GAMS, LP or MPS text."""

import io
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import WriterFactory
from pyomo.repn.plugins.nl_writer import NLWriter

from .instance import Instance
from .names import unit_labels
from .solution_files import GAMS_END, GAMS_STATUS

MARK = "Written by trigen export"
"""On the first line of every model file."""

_COMMENT = {"gms": "*", "lp": "\\", "mps": "*"}


@dataclass(frozen=True)
class ModelText:
    text: str
    columns: list[str]
    """The variables that the file holds, in its order."""
    rows: list[str]
    """For NL, which has no names of its own: the constraints, then the objective."""


def nl_text(instance: Instance) -> ModelText:
    stream, names = io.StringIO(), instance.names
    info = NLWriter().write(
        instance.model, stream,
        linear_presolve=False, scale_model=False, export_defined_variables=False,
    )  # fmt: skip
    first, rest = stream.getvalue().split("\n", 1)
    text = f"{first.partition('#')[0]}# {MARK}: {instance.formulation}\n{rest}"
    rows = [names(row) for row in (*info.constraints, *info.objectives)]
    return ModelText(text, [names(variable) for variable in info.variables], rows)


def linear_text(instance: Instance, kind: str, title: str) -> ModelText:
    # MPS files minimise by default, and CBC cannot read the section that says so.
    options = {"skip_objective_sense": True} if kind == "mps" else {}
    model = _written(instance, kind, title, options)
    # Without FREE, CBC takes a short line for the fixed-column layout.
    text = model.text.replace("\nNAME trigen\n", "\nNAME trigen FREE\n", 1)
    return ModelText(text, model.columns, [])


def gams_text(instance: Instance, title: str, gap: float, solution_name: str) -> ModelText:
    """Once solved, the model writes its levels to `solution_name`."""
    options = {"warmstart": True, "add_options": [f"option optcr={gap:.12f};"]}
    model = _written(instance, "gms", title, options)
    report = [
        f"file levels /'{solution_name}'/;",
        "levels.nd=15; levels.nw=21; levels.nz=1e-15;",
        "put levels;",
        f"put '{GAMS_STATUS} ' MODELSTAT /;",
        "put '=obj= ' GAMS_OBJECTIVE.l /;",
        *(f"put '{name} ' {name}.l /;" for name in model.columns),
        f"put '{GAMS_END}' /;",
        "putclose levels;",
    ]
    return ModelText(f"{model.text.rstrip()};\n\n{_lines(report)}", model.columns, [])


def start_text(instance: Instance, columns: list[str]) -> str:
    """MIPLIB's solution format, which SCIP and HiGHS read."""
    values = (f"{name} {float(instance.variables[name].value)!r}" for name in columns)
    return _lines([f"=obj= {instance.objective_value!r}", *values])


def cbc_start_text(instance: Instance, columns: list[str]) -> str:
    values = (
        f"{number} {name} {float(instance.variables[name].value)!r}"
        for number, name in enumerate(columns)
    )
    return _lines([f"Feasible - objective value {instance.objective_value!r}", *values])


_TOTALS = {
    "cost": "annual cost", "emissions": "CO2 in kg a year",
    "primary_energy": "primary energy in kWh a year",
}  # fmt: skip
_RISKS = {
    "worst": "the annual cost in the worst future",
    "regret": "the greatest regret, plus the futures' expected best cost, which is a constant",
    "cvar": "the mix of the expected annual cost and its worst tail",
}


def describe(instance: Instance) -> list[str]:
    """What the model is, for the screen and for the head of the file."""
    goal = instance.goal
    aim, case = f"Minimises {_TOTALS[goal.objective]}", instance.plant.case
    if case.has_futures:
        expected = f"the expected {_TOTALS[goal.objective]}"
        risk = _RISKS.get(case.risk.minimise) if goal.objective == "cost" else None
        aim = f"Minimises {risk or expected}"
    if goal.cap is not None:
        aim += f", with {goal.capped} at most {goal.cap:.10g} (row plant_epsilon)"
    if goal.primary_cap is not None:
        aim += f", with primary energy at most {goal.primary_cap:.10g} (row plant_primary_epsilon)"
    if instance.formulation != "envelope":
        return [f"The {instance.formulation} MINLP.", f"{aim}."]
    if instance.problem.curves:
        meaning = "Its optimum is a lower bound, and its plant usually breaks the exact curves."
    else:
        meaning = "This case has no such curves, so here it equals the exact model."
    return ["RELAXATION: lines enclose the part-load curves.", meaning, f"{aim}."]


def _written(instance: Instance, kind: str, title: str, options: dict[str, Any]) -> ModelText:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{kind}")
        writer = WriterFactory("gams" if kind == "gms" else kind)
        options = {"labeler": instance.names, "skip_trivial_constraints": True, **options}
        _, symbols = writer(instance.model, str(path), lambda _: True, options)
        body = path.read_text(encoding="ascii")
    used = (item for item in symbols.bySymbol.values() if item.ctype is pyo.Var)
    columns = [instance.names(variable) for variable in used]
    head = [
        f"{MARK}: {title} of {_quoted(instance.plant.case.name)}",
        *describe(instance),
        f"Trigen's plant has the objective {instance.objective_value!r}.",
        *(f"{label} is {_quoted(name)}" for _, name, label in unit_labels(instance.plant)),
    ]
    return ModelText(_lines([f"{_COMMENT[kind]} {line}" for line in head]) + body, columns, [])


def _quoted(text: str) -> str:
    """One short line of ASCII: readers have fixed buffers, and GAMS expands %words%."""
    return json.dumps(text if len(text) <= 40 else f"{text[:37]}...").replace("%", "\\u0025")


def _lines(lines: list[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
