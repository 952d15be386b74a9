"""A COP or a capacity that follows the temperature of the air or the ground."""

from collections.abc import Callable

import numpy as np

from ..schema import Case, Converter, efficiency_at
from ..schema.base import ZERO_CELSIUS
from ..schema.units.compression import CompressionUnit

# Assumed: a compressor works across at least this many kelvin, however mild the source.
MIN_LIFT = 10.0
MAX_LIFT = 300.0


def input_factors(
    case: Case, air: np.ndarray, ground: Callable[[CompressionUnit], np.ndarray]
) -> dict[str, np.ndarray]:
    """For each unit that follows a temperature: its stated full-load COP / that of each step, and
    the share of its size that it can give."""
    restated = {f"baseline.{carrier}": unit for carrier, unit in case.baseline.units.items()}
    factors = {}
    for name, unit in (*case.units.items(), *restated.items()):
        if not isinstance(unit, Converter):
            continue
        source = air
        if isinstance(unit, CompressionUnit):
            if unit.ground_temperature is not None:
                source = np.full(air.shape, unit.ground_temperature)
            elif unit.source == "ground":
                source = ground(unit)
            if unit.follows_temperature:
                stated = efficiency_at(unit.cop, np.ones(1))
                factors[f"input_factor.{name}"] = stated / full_load_cop(unit, source)
        if curve := unit.capacity_by_temperature:
            factors[f"capacity.{name}"] = np.interp(source, curve.temperature, curve.value)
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
