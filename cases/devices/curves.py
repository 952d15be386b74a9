"""From a device's physics to the curves that the optimiser takes."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from pydantic import TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from ..schema.units.devices import CompressionDevice, PeltierDevice, PemDevice, SofcDevice
from ..schema.units.sofc_plant import SofcPlantDevice
from . import heaters, pem

# Below this load a curve is not fitted; a unit that may go lower should have a `min_load`.
LEAST_LOAD = 0.1
_GOOD_FIT, _MOST_DEGREE = 1e-3, 6
_CURVES = {
    "fuel_cell": ("electric_efficiency", "heat_efficiency"),
    "heat_pump": ("cop", "cop_by_temperature"),
}


@dataclass(frozen=True, eq=False)
class Samples:
    """What the physics gives: each curve's values along one axis."""

    axis: str
    """`load`, or `temperature` of the source in °C."""
    at: np.ndarray
    values: dict[str, np.ndarray]


def with_derived_curves(keys: dict[str, Any], field: FieldInfo) -> dict[str, Any]:
    """A unit's raw keys with its curves filled in. Saved ones are kept, so results never drift."""
    curves = _CURVES[keys["kind"]]
    tables: Any = field.annotation
    try:
        device = TypeAdapter(tables).validate_python(keys["device"])
        min_load = min(max(float(keys.get("min_load", 0)), 0), 1)
    except (ValidationError, TypeError, ValueError):
        return {curves[0]: 0.5} | keys  # the fields' own checks report what is wrong
    stamp = hashlib.sha256(f"{device.model_dump_json(exclude_defaults=True)}{min_load}".encode())
    if keys.get("derived_from") == stamp.hexdigest()[:12] and curves[0] in keys:
        return keys
    if "derived_from" not in keys and (typed := [key for key in curves if key in keys]):
        raise ValueError(f"give device or {typed[0]}, not both")
    try:
        derived = _fitted(device, sample(device, min_load))
    except (ValueError, RuntimeError) as error:
        raise ValueError(f"device: {str(error).strip()}") from None
    rest = {key: value for key, value in keys.items() if key not in curves}
    return rest | derived | {"derived_from": stamp.hexdigest()[:12]}


def sample(device: Any, min_load: float) -> Samples:
    loads = np.linspace(min(max(min_load, LEAST_LOAD), 0.9), 1, 25)
    if isinstance(device, SofcDevice | PemDevice):
        return _sample_cell(device, loads)
    if isinstance(device, SofcPlantDevice):
        return _sample_plant(device, loads[0])
    if isinstance(device, PeltierDevice):
        loads = np.geomspace(loads[0], 1, 25)  # the COP bends most at low load
        return Samples("load", loads, {"cop": heaters.peltier_cop(device, loads)})
    if isinstance(device, CompressionDevice):
        warmest = min(device.supply_temperature - 10, 25)
        sources = np.linspace(min(-25, warmest - 10), warmest, 41)
        cops = np.array([heaters.compression_cop(device, source) for source in sources])
        return Samples("temperature", sources, {"cop_by_temperature": cops})
    return Samples("load", loads, {"cop": np.ones(len(loads))})


def _sample_plant(plant: SofcPlantDevice, lowest: float) -> Samples:
    from .sofc_plant.samples import efficiencies

    loads, electric, heat = np.array(efficiencies(plant, lowest)[::-1]).T
    return Samples("load", loads, {"electric_efficiency": electric, "heat_efficiency": heat})


def _sample_cell(cell: SofcDevice | PemDevice, loads: np.ndarray) -> Samples:
    def powers(currents: np.ndarray) -> np.ndarray:
        return np.array([_cell_powers(cell, current) for current in currents.tolist()]).T

    currents = cell.rated_current_density * np.linspace(0.02, 1, 25)
    electricity = powers(currents)[0]
    if np.any(np.diff(electricity) <= 0):
        raise ValueError("rated_current_density is past the cell's greatest power")
    electricity, fuel, heat = powers(np.interp(loads * electricity[-1], electricity, currents))
    values = {"electric_efficiency": electricity / fuel, "heat_efficiency": heat / fuel}
    return Samples("load", electricity / electricity[-1], values)


def _cell_powers(cell: SofcDevice | PemDevice, current: float) -> tuple[float, float, float]:
    if isinstance(cell, PemDevice):
        return pem.powers(cell, current)
    from .sofc import operate

    state = operate(cell, current)
    if state.preheat_effectiveness >= 1:
        raise ValueError("the cell cannot keep itself hot; lower heat_loss_share")
    return state.electricity, state.fuel, state.heat


def _fitted(device: Any, samples: Samples) -> dict[str, Any]:
    # Every other sample is a point of the curve; those between measure its error.
    at = samples.at[::2].tolist()
    if isinstance(device, CompressionDevice):
        cops = samples.values["cop_by_temperature"]
        points = {"temperature": at, "value": cops[::2].tolist()}
        return {"cop": float(np.interp(0, samples.at, cops)), "cop_by_temperature": points}
    if isinstance(device, PeltierDevice):
        return {"cop": {"load": at, "value": samples.values["cop"][::2].tolist()}}
    return {key: _polynomial(samples.at, values) for key, values in samples.values.items()}


def _polynomial(loads: np.ndarray, values: np.ndarray) -> Any:
    """Of the least degree that fits well."""
    if not np.ptp(values):
        return float(values[0])
    for degree in range(1, _MOST_DEGREE + 1):
        factors = polynomial.polyfit(loads, values, degree)
        if np.all(np.abs(polynomial.polyval(loads, factors) - values) <= _GOOD_FIT * values):
            break
    return {"polynomial": factors.tolist()}
