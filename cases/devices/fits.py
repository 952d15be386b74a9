"""A unit's curves as a table, with the greatest error of their fit to its device."""

from typing import Any

import numpy as np

from ..schema import Converter, HeatRecovery, Pv, SizedUnit, efficiency_at
from .curves import sample

CurveTable = tuple[dict[str, np.ndarray], float | None]


def curve_table(unit: SizedUnit) -> CurveTable | None:
    if isinstance(unit, Pv) and unit.device:
        return _module_table(unit)
    if not isinstance(unit, Converter):
        return None
    if (device := getattr(unit, "device", None)) is None:
        loads = np.linspace(unit.min_load, 1, 8)
        keys = [unit.efficiency_key, *["heat_efficiency"] * isinstance(unit, HeatRecovery)]
        return {"load": loads} | {key: _curve_at(unit, key, loads) for key in keys}, None
    samples = sample(device, unit.min_load)
    columns, error = {samples.axis: samples.at}, 0.0
    for key, values in samples.values.items():
        columns[key], columns[f"{key} (device)"] = _curve_at(unit, key, samples.at), values
        error = max(error, float(np.max(np.abs(columns[key] - values) / np.maximum(values, 1e-9))))
    shown = np.linspace(0, len(samples.at) - 1, 8).round().astype(int)
    return {name: values[shown] for name, values in columns.items()}, error


def _curve_at(unit: Converter, key: str, at: np.ndarray) -> np.ndarray:
    used = {unit.efficiency_key: unit.main_efficiency, "heat_efficiency": unit.recovered_efficiency}
    curve: Any = used[key] if key in used else getattr(unit, key)
    if key == "cop_by_temperature":
        return np.interp(at, curve.temperature, curve.value)
    return efficiency_at(curve, at)


def _module_table(unit: Pv) -> CurveTable:
    """Nothing is fitted but the circuit, so the error is that of its rated power."""
    from .single_diode import rated_watts, relative_power

    assert unit.device is not None
    sun = np.array([100.0, 200, 400, 600, 800, 1000])
    yields = {
        f"kW/kWp in air at {air} °C": relative_power(unit.device, sun, np.full(6, air))
        for air in (0, 25)
    }
    return {"W/m²": sun} | yields, abs(
        rated_watts(unit.device) / (unit.device.v_mp * unit.device.i_mp) - 1
    )
