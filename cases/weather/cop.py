"""A COP that follows the temperature of the air or the ground."""

from collections.abc import Callable

import numpy as np

from ..schema import Case, efficiency_at
from ..schema.base import ZERO_CELSIUS
from ..schema.units.converters import CompressionUnit

# Assumed: a compressor works across at least this many kelvin, however mild the source.
MIN_LIFT = 10.0
MAX_LIFT = 300.0


def input_factors(
    case: Case, air: np.ndarray, ground: Callable[[CompressionUnit], np.ndarray]
) -> dict[str, np.ndarray]:
    """For each unit that follows a temperature: its stated full-load COP / that of each step."""
    restated = {"baseline.heat": case.baseline.heat, "baseline.cooling": case.baseline.cooling}
    factors = {}
    for name, unit in (*case.units.items(), *restated.items()):
        if not (isinstance(unit, CompressionUnit) and unit.follows_temperature):
            continue
        if unit.ground_temperature is not None:
            source = np.full(air.shape, unit.ground_temperature)
        else:
            source = ground(unit) if unit.source == "ground" else air
        stated = efficiency_at(unit.cop, np.ones(1))
        factors[f"input_factor.{name}"] = stated / full_load_cop(unit, source)
    return factors


def full_load_cop(unit: CompressionUnit, source: np.ndarray) -> np.ndarray:
    if curve := unit.cop_by_temperature:
        return np.interp(source, curve.temperature, curve.value)
    share, supply = unit.exergy_efficiency, unit.supply_temperature
    assert share is not None and supply is not None
    return share * (supply + ZERO_CELSIUS) / np.clip(unit.lift(source, supply), MIN_LIFT, MAX_LIFT)


def ground_temperature(air: np.ndarray, depth_m: float, diffusivity: float) -> np.ndarray:
    """Kusuda and Achenbach's undisturbed ground, from a year of air temperatures, days × 24.

    The air's yearly wave is damped by exp(−x) and delayed by x radians on its way down.
    """
    phase = 2 * np.pi * np.arange(air.size).reshape(air.shape) / air.size
    wave = 2 * np.mean(air * np.exp(-1j * phase))
    x = min(depth_m / (len(air) * diffusivity / np.pi) ** 0.5, 100)
    return air.mean() + np.exp(-x) * np.real(wave * np.exp(1j * (phase - x)))
