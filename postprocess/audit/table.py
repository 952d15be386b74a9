"""Whether a solution can be read, and whether it answers this case."""

import math
from collections import Counter
from collections.abc import Mapping
from numbers import Real

import numpy as np
import pandas as pd

from ...cases import Case
from ..money.accounts import Schedule
from .findings import Findings, peak
from .units import unit_quantities


def is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def expected_columns(case: Case) -> list[str]:
    columns = ["day", "hour", "weight", *(f"demand.{carrier}" for carrier in case.carrier_names)]
    columns += [f"grid.{carrier}" for carrier in case.imports]
    columns += [f"{cascade.name}.{end}" for cascade in case.cascades for end in cascade]
    if case.grid is not None:
        columns.append("grid.electricity")
    for name, unit in case.units.items():
        columns += [f"{name}.{quantity}" for quantity in unit_quantities(name, unit)]
    return columns


def check_size_names(findings: Findings, case: Case, sizes: Mapping[str, float]) -> None:
    for name in case.units:
        if name not in sizes:
            findings.add("missing_size", "the solution gives no size", name)
        elif not is_number(sizes[name]):
            findings.add("not_a_number", f"the size is {sizes[name]!r}", name)
    for name in sizes:
        if name not in case.units:
            findings.add("extra_size", "the case has no such unit", name)


def check_columns(findings: Findings, case: Case, dispatch: pd.DataFrame) -> None:
    days, steps = findings.horizon.days, findings.horizon.steps_per_day
    if len(dispatch) != days * steps:
        findings.add("rows", f"the table has {len(dispatch)} rows, not {days} × {steps}")
    expected, found = Counter(expected_columns(case)), Counter(dispatch.columns)
    for column in expected - found:
        findings.add("missing_column", f"the table lacks {column!r}")
    for column in found - expected:
        cause = "is repeated" if column in expected else "does not belong to this case"
        findings.add("extra_column", f"{column!r} {cause}")


def read_numbers(findings: Findings, dispatch: pd.DataFrame) -> pd.DataFrame:
    """The table as floats; each cell that is text, empty or infinite is a violation."""
    if all(kind.kind in "fi" for kind in dispatch.dtypes):
        values = dispatch.to_numpy(dtype=float, na_value=np.nan)
        if np.isfinite(values).all():
            return pd.DataFrame(values, columns=dispatch.columns)
    numbers = {}
    for column in dispatch.columns:
        parsed = pd.to_numeric(dispatch[column], errors="coerce")
        numbers[column] = parsed.to_numpy(dtype=float, na_value=np.nan)
        unreadable = ~np.isfinite(numbers[column]).reshape(findings.horizon.days, -1)
        findings.forbid("not_a_number", unreadable, f"{column!r} is not a finite number")
    return pd.DataFrame(numbers)


def check_inputs(findings: Findings, schedule: Schedule) -> None:
    """The columns that restate the horizon."""
    horizon = schedule.horizon
    days, steps = np.indices((horizon.days, horizon.steps_per_day))
    findings.limit("time", abs(schedule["day"] - days), 0, "'day' is off by {}")
    hours = steps * horizon.step_hours
    findings.limit("time", abs(schedule["hour"] - hours), 24, "'hour' is off by {}")
    error = abs(schedule["weight"] - horizon.weights[:, None])
    findings.limit("weight", error, peak(horizon.weights), "the weight is off by {} days")
    for carrier in horizon.carriers:
        demand = horizon.demand(carrier)
        error = abs(schedule[f"demand.{carrier}"] + demand)
        findings.limit("demand", error, peak(demand), f"{carrier} demand is off by {{}} kW")
