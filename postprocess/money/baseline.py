"""The conventional plant that savings are measured against."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.schema import (
    CARRIERS,
    Boiler,
    Converter,
    ElectricCar,
    ElectricChiller,
    Freezer,
    SizedUnit,
    efficiency_at,
)
from .accounts import Accounts, annual_accounts

# What the baseline keeps of a unit. Its limits on size, switching and ramps are dropped.
KEPT_KEYS = {
    "kind", "fuel", "efficiency", "cop", "capital_cost", "capital_exponent", "fixed_cost",
    "maintenance_cost", "lifetime_years", "replacement_share", "components", "maintenance_share",
    "maintenance_per_size", "degradation",
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class BaselinePlant:
    case: Case
    """The case with only the baseline's tariff and units, each named after its kind."""
    horizon: Horizon
    """The same days, with the baseline's tariff as `grid.*`."""
    sizes: dict[str, float]
    dispatch: pd.DataFrame
    accounts: Accounts


def baseline(case: Case, horizon: Horizon) -> BaselinePlant | None:
    """None if it is disabled, has no grid, or has no unit for a carrier in demand."""
    grid = case.baseline.grid or case.grid
    if not case.baseline.enabled or grid is None:
        return None
    units: dict[str, Converter] = {}
    sizes: dict[str, float] = {}
    own_horizon = _with_baseline_tariff(horizon)
    own_horizon.series["demand.electricity"] = horizon.demand("electricity") + _appliances(
        case, horizon
    )
    for restated, default in (
        (case.baseline.heat, Boiler),
        (case.baseline.cooling, ElectricChiller),
    ):
        name = f"baseline.{default.carrier}" if restated else _first(case, default)
        unit: Any = restated or case.units.get(name)
        stated_size = (unit.size or 0.0) if unit and (restated or unit.existing) else 0.0
        size = max(float(horizon.demand(default.carrier).max()), stated_size)
        if size == 0:
            continue
        if unit is None:
            return None
        units[unit.kind], sizes[unit.kind] = _load_follower(unit, size), size
        if (factor := horizon.series.get(f"input_factor.{name}")) is not None:
            own_horizon.series[f"input_factor.{unit.kind}"] = factor

    grid = grid.model_copy(update={"max_import_kw": None, "max_export_kw": None})
    own_case = case.model_copy(update={"units": units, "grid": grid, "roof": None, "one_of": ()})
    dispatch = _follow_load(own_horizon, units, sizes)
    accounts = annual_accounts(own_case, own_horizon, sizes, dispatch)
    return BaselinePlant(own_case, own_horizon, sizes, dispatch, accounts)


def _appliances(case: Case, horizon: Horizon) -> np.ndarray | float:
    """kW of cars charged evenly, and of electric freezers in place of those driven by heat."""
    drawn: np.ndarray | float = 0.0
    for name, unit in case.units.items():
        if isinstance(unit, ElectricCar):
            drawn = drawn + horizon.series[f"plugged.{name}"] * unit.daily_kwh / unit.plugged_hours
        elif isinstance(unit, Freezer):
            drawn = drawn + (unit.size or 0) / unit.electric_cop
    return drawn


def _first(case: Case, kind: type[SizedUnit]) -> str:
    return next((name for name, unit in case.units.items() if isinstance(unit, kind)), "")


def _load_follower(unit: Converter, size: float) -> Converter:
    keys = {key: value for key, value in unit if key in KEPT_KEYS}
    if not isinstance(unit.main_efficiency, int | float):
        keys["min_load"] = unit.min_load  # only to mark where the curve ends
    if unit.existing and unit.size == size:  # one too small for the peak is bought anew
        keys |= {"existing": True, "age_years": unit.age_years}
    return type(unit)(size=size, **keys)


def _with_baseline_tariff(horizon: Horizon) -> Horizon:
    """Without the outage, which the baseline does not ride out, or the case's units' series."""
    prefix, series = "baseline.", horizon.series
    own = {key.removeprefix(prefix): series[key] for key in series if key.startswith(prefix)}
    dropped = ("input_factor.", "available.", "grid." if own else "grid.available")
    kept = {key: values for key, values in series.items() if not key.startswith(dropped)}
    return replace(horizon, series=kept | own)


def _follow_load(
    horizon: Horizon, units: dict[str, Converter], sizes: dict[str, float]
) -> pd.DataFrame:
    days, steps = np.indices((horizon.days, horizon.steps_per_day))
    columns = {"day": days, "hour": steps * horizon.step_hours, "weight": horizon.weights[days]}
    columns |= {f"demand.{carrier}": 0.0 - horizon.demand(carrier) for carrier in CARRIERS}
    columns["grid.electricity"] = horizon.demand("electricity")
    for name, unit in units.items():
        output = horizon.demand(unit.carrier)
        load = np.maximum(output / sizes[name], unit.min_load)
        drawn = output / efficiency_at(unit.main_efficiency, load)
        drawn = drawn * horizon.series.get(f"input_factor.{name}", 1)
        columns[f"{name}.{unit.carrier}"] = output
        if unit.input_carrier is None:
            columns[f"{name}.fuel"] = drawn
        else:
            columns[f"{name}.electricity"] = 0.0 - drawn
            columns["grid.electricity"] = columns["grid.electricity"] + drawn
        columns[f"{name}.on"] = (output > 0).astype(int)
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})
