"""Points, days, the baseline and survival as plain JSON and CSV, and back."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...cases import Case, Horizon, InputError
from ...cases.futures.tree import each_future
from ...cases.stages.running import unpriced
from ...cases.variants.baseline import Makeup
from ...solvers.solution import Goal, Point, SizeRange, Solution
from ..money.baseline import BaselinePlant
from ..plans.baseline import in_every_future, through_life, usual_cases
from .csv_json import finite_or_none, read_csv, write_csv
from .survival import Survival


def point_record(point: Point) -> dict[str, Any]:
    """All of a point but its dispatch."""
    record: dict[str, Any] = {
        "objective": point.goal.objective,
        "emission_cap_kg": point.goal.cap,
        "primary_energy_cap_kwh": point.goal.primary_cap,
        "tie_objective": point.goal.then,
        "status": point.status,
        "bound": finite_or_none(point.bound),
        "gap": finite_or_none(point.gap),
        "tie_bound": finite_or_none(point.tie_bound),
        "method": point.method,
        "seconds": round(point.seconds, 3),
        "message": point.message,
        "shadow_price": point.shadow_price,
    }
    if point.goal.ranges:
        record["ranges"] = [[n, low, finite_or_none(high)] for n, low, high in point.goal.ranges]
    return record | (_plant_record(point.solution) if point.solution else {})


def _plant_record(plant: Solution) -> dict[str, Any]:
    record = {
        "cost": plant.cost,
        "emissions_kg": plant.emissions_kg,
        "primary_energy_kwh": plant.primary_energy_kwh,
        "sizes": plant.sizes,
    }
    if plant.futures:
        risk = {"risk": plant.risk, "best_costs": plant.best_costs, "risk_base": plant.risk_base}
        return record | risk | {"futures": list(map(_plant_record, plant.futures))}
    stages = {"vintages": plant.vintages, "stages": list(map(_plant_record, plant.years))}
    return record | (stages if plant.years else {})


def _plant_from(record: dict[str, Any], *tables: pd.DataFrame) -> Solution:
    stages = zip(record["stages"], tables, strict=True) if "stages" in record else ()
    futures = _by_future(record["futures"], tables) if "futures" in record else ()
    return Solution(
        {name: float(size) for name, size in record["sizes"].items()},
        tables[0],
        float(record["cost"]),
        float(record["emissions_kg"]),
        record.get("primary_energy_kwh"),
        tuple(_plant_from(*stage) for stage in stages),
        {name: float(size) for name, size in record.get("vintages", {}).items()},
        tuple(_plant_from(kept, *own) for kept, own in futures),
        float(record["risk"]) if "futures" in record else None,
        tuple(map(float, record.get("best_costs", ()))),
        float(record.get("risk_base", 0)),
    )


def dispatch_tables(plant: Solution | BaselinePlant) -> list[pd.DataFrame]:
    """One for each operating year."""
    return [run.dispatch for run in plant.runs]


def run_records(record: dict[str, Any]) -> list[dict[str, Any]]:
    """Of a plant, a baseline or a replay: the part for each operating year."""
    return [run for part in record.get("futures", [record]) for run in part.get("stages", [part])]


def _by_future(
    records: list[dict[str, Any]], tables: Sequence[pd.DataFrame]
) -> list[tuple[dict[str, Any], Sequence[pd.DataFrame]]]:
    each = len(tables) // len(records)
    return [(record, tables[n * each : (n + 1) * each]) for n, record in enumerate(records)]


def point_from(record: dict[str, Any], *tables: pd.DataFrame) -> Point:
    """With a plant, if its `dispatch_tables` are given."""
    solution = _plant_from(record, *tables) if tables else None
    cap = record["emission_cap_kg"]
    return Point(
        Goal(
            record["objective"],
            None if cap is None else float(cap),
            record.get("primary_energy_cap_kwh"),
            record.get("tie_objective"),
            ranges=tuple(
                SizeRange(tuple(names), low, math.inf if high is None else high)
                for names, low, high in record.get("ranges", ())
            ),
        ),
        record["status"],
        solution,
        -math.inf if record["bound"] is None else float(record["bound"]),
        record["tie_bound"],
        record["method"],
        record["seconds"],
        record["message"],
        record["shadow_price"],
    )


def survival_record(points: list[Survival]) -> dict[str, Any]:
    """All but the hours from each start."""
    figures = ("least_hours", "median_hours", "share_reaching", "unproven_starts")
    return {
        "required_hours": points[0].required_hours,
        "cap_hours": points[0].cap_hours,
        "points": [{name: getattr(own, name) for name in figures} for own in points],
        "labels": list(points[0].labels),
        "weights": points[0].weights.tolist(),
    } | {key: part for key in ("stage", "future") if (part := getattr(points[0], key))}


def read_survival(path: Path, record: dict[str, Any], number: int) -> Survival:
    table, days, own = read_csv(path), len(record["labels"]), record["points"][number]
    column = table.get("hours_survived", pd.Series())
    hours = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)
    if not len(hours) or len(hours) % days or not np.isfinite(hours).all():
        raise InputError(f"{path}: hours_survived must have a number for each start of {days} days")
    return Survival(
        hours.reshape(days, -1),
        tuple(record["labels"]),
        np.array(record["weights"], dtype=float).reshape(days),
        float(record["required_hours"]),
        float(record["cap_hours"]),
        int(own["unproven_starts"]),
        record.get("stage"),
        record.get("future"),
    )


def write_days(path: Path, horizon: Horizon) -> dict[str, Any]:
    """Writes the series; returns the rest of the horizon, for the summary."""
    day, step = np.indices((horizon.days, horizon.steps_per_day)).reshape(2, -1)
    series = {name: values.ravel() for name, values in horizon.series.items()}
    write_csv(path, pd.DataFrame({"day": day, "hour": step * horizon.step_hours, **series}))
    return {
        "labels": list(horizon.labels),
        "weights": horizon.weights.tolist(),
        "months": [" ".join(map(str, np.flatnonzero(row) + 1)) for row in horizon.months],
        "notes": list(horizon.notes),
        "stand_ins": " ".join(map(str, horizon.stand_ins)),
        "follows": list(horizon.follows),
        "calendar": " ".join(map(str, horizon.calendar)),
    } | ({} if horizon.month_shares is None else {"month_shares": horizon.month_shares.tolist()})


def read_days(path: Path, record: dict[str, Any]) -> Horizon:
    table, days = (
        read_csv(path).drop(columns=["day", "hour"], errors="ignore"),
        len(record["labels"]),
    )
    values = table.apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    if not len(table) or len(table) % days:
        raise InputError(f"{path}: {len(table)} rows do not make {days} equal days")
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise InputError(f"{path}: line {row + 2}: {table.columns[column]} is not a number")
    months = [[str(month) in row.split() for month in range(1, 13)] for row in record["months"]]
    shares = record.get("month_shares")
    return Horizon(
        series={name: values[:, n].reshape(days, -1) for n, name in enumerate(table.columns)},
        weights=np.array(record["weights"], dtype=float),
        labels=tuple(record["labels"]),
        months=np.array(months, dtype=bool),
        notes=tuple(record["notes"]),
        stand_ins=tuple(map(int, record["stand_ins"].split())),
        follows=tuple(map(int, record["follows"])),
        calendar=tuple(map(int, record.get("calendar", "").split())),
        month_shares=None if shares is None else np.array(shares, dtype=float).reshape(days, 12),
    )


def baseline_record(plant: BaselinePlant) -> dict[str, Any]:
    """All of it but its dispatch."""
    accounts = plant.accounts
    return {
        "cost": accounts.cost,
        "opex": accounts.opex,
        "emissions_kg": accounts.emissions_kg,
        "sizes": plant.sizes,
        "costs": accounts.costs,
        "gap": finite_or_none(plant.gap),
        "rides_out_outage": plant.rides_out_outage,
        "makeup": asdict(plant.makeup),
    } | {
        key: list(map(baseline_record, parts))
        for key, parts in (("stages", plant.stages), ("futures", plant.futures))
        if parts
    }


def baseline_from(
    record: dict[str, Any], tables: Sequence[pd.DataFrame], case: Case, horizon: Horizon
) -> BaselinePlant:
    if case.has_futures:
        futures = zip(
            _by_future(record["futures"], tables), each_future(case), horizon.futures, strict=True
        )
        whole = in_every_future(
            case, [baseline_from(*kept, own, days) for kept, own, days in futures]
        )
        assert isinstance(whole, BaselinePlant)
        return whole
    if case.stages:
        stages = zip(record["stages"], tables, usual_cases(case), horizon.years, strict=True)
        plants = [
            baseline_from(kept, [table], unpriced(c), days) for kept, table, c, days in stages
        ]
        return through_life(case, plants)
    plant = BaselinePlant.of(case, horizon, Makeup.from_record(record["makeup"]), tables[0])
    gap = math.inf if record["gap"] is None else float(record["gap"])
    return replace(plant, gap=gap, rides_out_outage=record["rides_out_outage"])
