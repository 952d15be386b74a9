"""Emission factors, COPs and efficiencies outside what real plant has. The ranges are assumed."""

from collections.abc import Iterator

import numpy as np

from ..loading.idle_keys import unused_fuels
from ..messages import dotted
from ..schema import Case, Converter, Pv, SizedUnit, Store, efficiency_range
from ..schema.meter import SeriesFile
from ..tariffs.rates import grids

_COP_CURE = "give kW out per kW in: a percentage / 100, an EER / 3.412, or 3.517 / (kW per ton)"
_SHARE_CURE = "give a share, as 0.85 for 85%"
_POWER_CURE = "it is electricity / fuel, without the heat"
_BEST_EFFICIENCY = {
    "heat_pump": (1, 9, _COP_CURE), "electric_chiller": (1.3, 10, _COP_CURE),
    "absorption_chiller": (0.3, 2, _COP_CURE), "boiler": (0.45, 1.2, _SHARE_CURE),
    "electric_boiler": (0.7, 1, _SHARE_CURE), "electrolyser": (0.3, 0.9, _SHARE_CURE),
    "fuel_cell": (0.1, 0.75, _POWER_CURE),
    **dict.fromkeys(("engine", "turbine", "microturbine", "generator"), (0.1, 0.6, _POWER_CURE)),
}  # fmt: skip


def physics_doubts(case: Case, series: dict[str, np.ndarray]) -> Iterator[str]:
    for prefix, grid in grids(case).items():
        key, from_file = f"{prefix}.emission_factor", isinstance(grid.emission_factor, SeriesFile)
        value = series[key].mean() if from_file else series[key].max()
        yield from _emission_doubts(key, float(value), 1.5, from_file)
    for name, fuel in case.fuels.items():
        if name not in unused_fuels(case):
            key = dotted(("fuels", name, "emission_factor"))
            yield from _emission_doubts(key, fuel.emission_factor, 1, from_file=False)
    for name, network in case.imports.items():
        key = dotted(("carriers", name, "emission_factor"))
        yield from _emission_doubts(key, network.emission_factor, 1, from_file=False)
    units = {dotted(("units", name)): unit for name, unit in case.stated_units.items()}
    units |= {dotted(("baseline", name)): unit for name, unit in case.baseline.units.items()}
    for place, unit in units.items():
        for key, value, (low, high, cure) in _unit_figures(unit):
            if not low <= value <= high:
                yield f"{place}.{key}: {value:.4g} is outside the usual {low} to {high}; {cure}"
    if (rate := case.finance.interest_rate) > 0.3:
        yield f"finance.interest_rate: {rate:g} is {rate:.0%} a year; give 0.06 for 6%"


def _emission_doubts(key: str, value: float, most: float, from_file: bool) -> Iterator[str]:
    if value > 8:
        slip, factor = "in grams per kWh or kg per MWh", 0.001
    elif value > most:
        slip, factor = "in pounds, or per m³ or litre", None
    elif 0 < value < 0.0015:
        slip, factor = "in tonnes per kWh or kg per Wh", 1000
    else:
        return
    step = f"set {key}.scale = {factor}" if from_file else f"multiply it by {factor}"
    found = f"{'a mean of ' * from_file}{value:.4g} kg of CO2 a kWh"
    yield f"{key}: {found} is not likely; if it is {slip}, {step if factor else 'convert it'}"


def _unit_figures(unit: SizedUnit) -> Iterator[tuple[str, float, tuple[float, float, str]]]:
    usual = _BEST_EFFICIENCY.get(unit.kind)  # type: ignore[attr-defined]
    if usual and isinstance(unit, Converter) and not getattr(unit, "device", None):
        if curve := getattr(unit, "cop_by_temperature", None):
            yield "cop_by_temperature", float(np.median(curve.value)), usual
        elif not getattr(unit, "carnot_fraction", None):
            yield (
                unit.efficiency_key,
                efficiency_range(unit.main_efficiency, unit.min_load)[1],
                usual,
            )
    if isinstance(unit, Pv):
        yield "efficiency", 1 / unit.area_per_size, (0.04, 0.35, "it is the modules', as 0.2")
        yield "performance_ratio", unit.performance_ratio, (0.4, 1, "it is what is left, not lost")
    if isinstance(unit, Store):
        for key in ("charge_efficiency", "discharge_efficiency"):
            yield key, getattr(unit, key), (0.3, 1, "it is what is left, not lost")
        yield "loss_per_hour", unit.loss_per_hour, (0, 0.25, "it is what is lost, as 0.01 for 1%")
