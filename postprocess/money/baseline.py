"""The conventional plant that savings are measured against."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.schema import Boiler, Converter, ElectricCar, ElectricChiller, Freezer, efficiency_at
from ...cases.schema.carriers import grades_below
from ...cases.schema.units.lineup import alone
from .accounts import Accounts, annual_accounts

# What the baseline keeps of a unit. Its limits on size, switching and ramps are dropped.
KEPT_KEYS = {
    "kind", "fuel", "efficiency", "cop", "capital_cost", "capital_exponent", "fixed_cost",
    "maintenance_cost", "lifetime_years", "replacement_share", "components", "maintenance_share",
    "maintenance_per_size", "degradation", "carrier", "heating_value", "auxiliary_electricity",
    "macrs_years", "bonus_depreciation",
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
    """None if it is disabled, has no grid, or has no supply for a carrier in demand.

    A carrier without a unit is bought in, or else let down from a grade above.
    """
    grid = case.baseline.grid or case.grid
    if not case.baseline.enabled or grid is None:
        return None
    own_horizon = _with_baseline_tariff(horizon)
    series = own_horizon.series
    series["demand.electricity"] = horizon.demand("electricity") + _appliances(case, horizon)
    needs = {carrier: own_horizon.demand(carrier) for carrier in horizon.carriers}
    columns = {f"demand.{carrier}": 0.0 - kw for carrier, kw in needs.items()}
    columns["grid.electricity"] = needs.pop("electricity")
    none = 0 * columns["grid.electricity"]
    columns |= {f"grid.{carrier}": none for carrier in case.imports}
    columns |= {f"{own.name}.{end}": none for own in case.cascades for end in own}
    units: dict[str, Converter] = {}
    for carrier in sorted(needs, key=lambda name: len(grades_below(case.carriers, name))):
        need, (name, unit, stated_size) = needs[carrier], _usual_unit(case, carrier)
        share = horizon.series.get(f"capacity.{name}", 1)
        if (size := max(float(np.max(need / share)), stated_size)) == 0:
            continue
        if unit is not None:
            label = unit.kind if carrier in ("heat", "cooling") else f"{carrier}_{unit.kind}"
            label = f"{carrier}_{label}" if label in units else label
            units[label] = _load_follower(unit, size, stated_size)
            for key in ("input_factor", "capacity"):
                if f"{key}.{name}" in horizon.series:
                    series[f"{key}.{label}"] = horizon.series[f"{key}.{name}"]
            _follow_load(columns, own_horizon, label, units[label], need)
        elif carrier in case.imports:
            columns[f"grid.{carrier}"] = need
        elif above := [
            c for c in case.cascades if c.target == carrier and _is_served(case, c.source)
        ]:
            columns[f"{above[0].name}.{above[0].source}"] = 0.0 - need
            columns[f"{above[0].name}.{carrier}"] = need
            needs[above[0].source] = needs[above[0].source] + need
        else:
            return None

    sizes = {name: unit.size or 0.0 for name, unit in units.items()}
    grid = grid.model_copy(update={"max_import_kw": None, "max_export_kw": None})
    carriers = {
        n: own.model_copy(update={"max_import_kw": None}) for n, own in case.carriers.items()
    }
    finance = case.finance.model_copy(update={"credit_share": 0, "capital_budget": None})
    own_case = case.with_sizes({}).model_copy(
        update={"units": units, "grid": grid, "carriers": carriers, "finance": finance}
    )
    days, steps = np.indices(none.shape)
    time = {"day": days, "hour": steps * horizon.step_hours, "weight": horizon.weights[days]}
    dispatch = pd.DataFrame({name: values.ravel() for name, values in (time | columns).items()})
    accounts = annual_accounts(own_case, own_horizon, sizes, dispatch)
    return BaselinePlant(own_case, own_horizon, sizes, dispatch, accounts)


def _usual_unit(case: Case, carrier: str) -> tuple[str, Any, float]:
    """The name of its series, the unit if there is one, and the size that is there already."""
    if restated := case.baseline.units.get(carrier):
        return f"baseline.{carrier}", restated, restated.size or 0.0
    for name, unit in case.units.items():
        is_boiler = isinstance(unit, Boiler) and not unit.input_carrier
        is_chiller = isinstance(unit, ElectricChiller) and unit.input == "electricity"
        if unit.carrier == carrier and (is_boiler or is_chiller):
            count = len(case.members(unit.origin or name))
            return name, unit, count * (unit.size or 0.0) * unit.existing
    return "", None, 0.0


def _is_served(case: Case, carrier: str) -> bool:
    grades = (carrier, *case.grades_above(carrier))
    return any(own in case.imports or _usual_unit(case, own)[1] for own in grades)


def _appliances(case: Case, horizon: Horizon) -> np.ndarray | float:
    """kW of cars charged evenly, and of electric freezers in place of those driven by heat."""
    drawn: np.ndarray | float = 0.0
    for name, unit in case.units.items():
        if isinstance(unit, ElectricCar):
            drawn = drawn + horizon.series[f"plugged.{name}"] * unit.daily_kwh / unit.plugged_hours
        elif isinstance(unit, Freezer):
            drawn = drawn + (unit.size or 0) / unit.electric_cop
    return drawn


def _load_follower(unit: Converter, size: float, stated_size: float) -> Converter:
    kept = set(KEPT_KEYS)
    if not isinstance(unit.main_efficiency, int | float):
        kept.add("min_load")  # only to mark where the curve ends
    if unit.existing and stated_size == size:  # one too small for the peak is bought anew
        kept |= {"existing", "age_years"}
    fields = {key: field for key, field in type(unit).model_fields.items() if key not in kept}
    defaults = {key: field.get_default(call_default_factory=True) for key, field in fields.items()}
    return alone(unit.model_copy(update=defaults | {"size": size}))


def _with_baseline_tariff(horizon: Horizon) -> Horizon:
    """Without the outage, which the baseline does not ride out, or the case's units' series."""
    prefix, series = "baseline.", horizon.series
    own = {key.removeprefix(prefix): series[key] for key in series if key.startswith(prefix)}
    dropped = ("input_factor.", "capacity.", "available.", "grid." if own else "grid.available")
    kept = {key: values for key, values in series.items() if not key.startswith(dropped)}
    return replace(horizon, series=kept | own)


def _follow_load(
    columns: dict[str, np.ndarray], horizon: Horizon, name: str, unit: Converter, output: np.ndarray
) -> None:
    capacity = (unit.size or 0) * horizon.series.get(f"capacity.{name}", 1)
    drawn = output / efficiency_at(
        unit.main_efficiency, np.maximum(output / capacity, unit.min_load)
    )
    drawn = drawn * horizon.series.get(f"input_factor.{name}", 1)
    columns[f"{name}.{unit.carrier}"] = output
    if not unit.input_carrier:
        columns[f"{name}.fuel"], drawn = drawn, 0 * drawn
    if unit.input_carrier or unit.auxiliary_electricity:
        columns[f"{name}.electricity"] = 0.0 - drawn - unit.auxiliary_electricity * output
        columns["grid.electricity"] = columns["grid.electricity"] - columns[f"{name}.electricity"]
    columns[f"{name}.on"] = (output > 0).astype(int)
