"""Audit a saved result again, from its folder alone."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...cases import Case, InputError
from ...solvers.solution import NEGLIGIBLE
from ..alternatives.check import broken_claims
from ..alternatives.ranges import ranges_table
from ..audit import audit
from ..futures.tables import point_tables
from ..money.baseline import BaselinePlant
from .csv_json import read_csv
from .extras import ALTERNATIVES, PLANTS, RANGES, read_alternatives
from .publishing import SUMMARY
from .records import run_records
from .result import Result
from .saving import BASELINE_DISPATCH, dispatch_path, read_summary, read_unchecked, year_files


def check_result(folder: str | Path) -> list[str]:
    """Audit a saved front again: one line for each fault, and none if it is sound.

    Args:
        folder: As written by `run_case` or `trigen run`.
    """
    folder = Path(folder)
    result = read_unchecked(folder)
    try:
        faults = [
            f"{dispatch_path(folder, number)}: {violation}"
            for number, (point, plant) in enumerate(
                zip(result.points, result.solutions, strict=True)
            )
            for violation in audit(result.case, result.horizon, plant, *point.goal.limits)
        ]
        if isinstance(usual := result.doing_nothing, BaselinePlant):
            record = read_summary(folder)["baseline"]
            paths = year_files(result.case, folder / BASELINE_DISPATCH)
            stages = zip(paths, run_records(record), usual.runs, strict=True)
            for path, kept, plant in stages:
                totals: dict[str, Any] = {key: kept.get(key) for key in ("cost", "emissions_kg")}
                broken = audit(plant.case, plant.horizon, replace(plant.solution, **totals))
                faults += [f"{path}: {violation}" for violation in broken]
    except KeyError as error:
        raise InputError(f"{folder / 'days.csv'}: the column {error} is missing") from None
    if faults:
        return faults
    faults += [f"{folder / SUMMARY}: {fault}" for fault in _claims(result, read_summary(folder))]
    front = folder / "front.csv"
    table = result.table().drop(columns=_outdated(result.case), errors="ignore")
    for number in range(len(result.points)):
        tables = point_tables(result, number)
        for row_is in (kind for kind in ("stage", "future") if f"{kind}s.csv" in tables):
            path = dispatch_path(folder, number).with_name(f"{row_is}s.csv")
            found = _differences(read_csv(path, ["future"]), tables[path.name], row_is)
            faults += [f"{path}: {fault}" for fault in found]
    faults += [f"{front}: {fault}" for fault in _differences(read_csv(front), table)]
    return faults + _of_alternatives(folder)


def _of_alternatives(folder: Path) -> list[str]:
    if (record := read_alternatives(folder)) is None:
        return []
    if faults := check_result(folder / PLANTS):
        return faults
    try:
        claims = list(broken_claims(record, read_unchecked(folder / PLANTS)))
        table = ranges_table(record["units"]).drop(columns="note")
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{folder / ALTERNATIVES}: damaged; run its command again") from None
    edits = _differences(read_csv(folder / RANGES, text=("unit",)), table, "unit")
    faults = [f"{folder / ALTERNATIVES}: {fault}" for fault in claims]
    return faults + [f"{folder / RANGES}: {fault}" for fault in edits]


def _outdated(case: Case) -> list[str]:
    """Releases without `size_on` discounted a flow within a year as if it fell at its end."""
    units = (*case.units.values(), *case.baseline.units.values())
    spans = [case.finance.years, *(n for u in units for n in (u.lifetime_years or 0, u.age_years))]
    is_old = "size_on" not in case.finance.model_fields_set and any(span % 1 for span in spans)
    return ["npv", "irr", "payback_years", "discounted_payback_years"] if is_old else []


def _claims(result: Result, summary: dict) -> Iterator[str]:
    alone = tuple(own and own.cost for own in result.alone)
    for number, plant in enumerate(result.solutions):
        if plant.best_costs and plant.best_costs != alone:
            yield f"point {number}: its regret is not measured from the futures' own best costs"
    for number, (point, plant) in enumerate(zip(result.points, result.solutions, strict=True)):
        value = plant.value(point.goal.objective)
        if point.bound > value + 1e-7 * abs(value) + NEGLIGIBLE:
            yield f"point {number}: its lower bound is above its {point.goal.objective}"
        if point.status == "optimal" and point.gap > result.settings.gap:
            yield f"point {number}: called optimal with a gap of {point.gap:.3%}"
    values = np.array(
        [[s.value(name) for name in result.case.objectives] for s in result.solutions]
    )
    for better, worse in np.argwhere((values[:, np.newaxis] <= values).all(axis=2)):
        if better != worse and not result.are_alternatives:
            yield f"point {better} dominates point {worse}"
    saved = summary.get("picks")
    for name, number in result.picks.items():
        if isinstance(saved, dict) and saved.get(name, number) != number:
            yield f"picks.{name}: is {saved[name]}, but the front gives {number}"
    if (named := summary.get("recommended", result.recommended)) != result.recommended:
        yield f"recommended: is {named}, but the front and the case give {result.recommended}"


def _differences(
    saved: pd.DataFrame, expected: pd.DataFrame, row_is: str = "point"
) -> Iterator[str]:
    if len(saved) != len(expected):
        yield f"has {len(saved)} {row_is}s, but the summary has {len(expected)}"
        return
    # Later releases add columns after these, which an older folder need not have.
    required = expected.columns[
        : expected.columns.get_loc("objective") if row_is == "point" else None
    ]
    for column in expected:
        if column not in saved:
            if column in required:
                yield f"the column {column} is missing"
            continue
        if pd.api.types.is_string_dtype(expected[column]):
            same = saved[column] == expected[column]
        else:
            found = pd.to_numeric(saved[column], errors="coerce")
            same = np.isclose(found, expected[column].astype(float), 1e-7, 1e-9, equal_nan=True)
        for row in np.flatnonzero(~np.asarray(same))[:1]:
            yield f"{row_is} {row}: {column} is {saved[column][row]}, not {expected[column][row]}"
