"""Sums of money, judged against the case's other sums, so that any currency passes.

Each figure is usual only at some rates of the case's currency to the dollar. The rate that suits
most figures is taken, and those that it does not suit are doubted.
"""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..loading.idle_keys import unused_fuels
from ..messages import dotted
from ..money.prices import price_of
from ..schema import Case, Grid, SizedUnit
from ..schema.meter import SeriesFile
from ..tariffs.rates import grids

# Assumed, and wide: US dollars for a unit of size, from large plant to the smallest.
_CAPITAL = {
    "fuel_cell": (250, 30_000), "boiler": (15, 1500), "heat_pump": (80, 5000),
    "electric_chiller": (50, 2500), "absorption_chiller": (80, 4000), "pv": (250, 7000),
    "solar_thermal": (50, 2500), "battery": (50, 3000), "heat_storage": (0.3, 500),
    "cold_storage": (1, 800), "engine": (200, 15_000), "turbine": (300, 10_000),
    "microturbine": (500, 10_000), "generator": (80, 5000), "electric_boiler": (15, 1500),
    "electrolyser": (200, 15_000), "wind": (500, 15_000),
}  # fmt: skip
_NEAR_THE_DOLLAR = {"USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD", "$", "€", "£"}
_DEAR_FUEL = re.compile(r"(?i)hydrogen|h2|wasserstoff|氢")
_MARGIN = 1.5
_SLIPS = {1000: "per MWh", 100: "in cents", 0.01: "divided by 100 twice", 0.001: "per Wh"}


class _Figure(NamedTuple):
    key: str
    value: float
    per: str
    low: float
    high: float
    """The usual range in dollars."""
    centre: float | None = None
    """A typical value, for an energy price."""
    cure: str = ""
    scale: float | None = None
    """Of a price from a file: its key `scale`, or else 1."""

    @property
    def rates(self) -> tuple[float, float]:
        return self.value / self.high, self.value / self.low if self.low else math.inf


def money_doubts(case: Case, series: dict[str, np.ndarray]) -> Iterator[str]:
    figures = [figure for figure in _figures(case, series) if figure.value > 0]
    least, most = _agreed_rates(case, figures)
    doubted = [f for f in figures if f.rates[0] > most * _MARGIN or f.rates[1] < least / _MARGIN]
    rate = min(max(1.0, least), most) if least < 2 else math.sqrt(least * min(most, 4 * least))
    yield from (_doubt(figure, rate, figure.rates[0] > most) for figure in doubted)
    if not doubted and case.grid:
        yield from _dear_fuels(case, series)
    for prefix, grid in grids(case).items():
        if "import_price" not in grid.model_fields_set and not grid.energy_charge:
            yield f"{prefix}.import_price: is not given, so electricity is free"
    for name, fuel in case.fuels.items():
        if "price" not in fuel.model_fields_set and name not in unused_fuels(case):
            yield f"{dotted(('fuels', name, 'price'))}: is not given, so that fuel is free"


def _agreed_rates(case: Case, figures: list[_Figure]) -> tuple[float, float]:
    """The range that suits most figures; of several such, the one nearest to 1."""
    ranges = [figure.rates for figure in figures]
    is_stated = "currency" in case.model_fields_set and case.currency.upper() in _NEAR_THE_DOLLAR
    if is_stated and len(ranges) < 3:  # among more figures, it may be the label that is wrong
        ranges.append((0.5, 2))

    def suited(rate: float) -> list[tuple[float, float]]:
        return [(low, high) for low, high in ranges if low <= rate <= high]

    trials = [1.0, *(low for low, _ in ranges)]
    best = suited(max(trials, key=lambda rate: (len(suited(rate)), -abs(math.log(rate)))))
    return max((r[0] for r in best), default=1), min((r[1] for r in best), default=1)


def _doubt(figure: _Figure, rate: float, is_high: bool) -> str:
    found = f"{'a mean of ' * (figure.scale is not None)}{figure.value:.4g} {figure.per}"
    cure = figure.cure if is_high else "if it is in thousands, multiply it by 1000"
    if figure.centre:
        times = figure.value / (figure.centre * rate)
        slips = _SLIPS | ({10: "per m³ or litre"} if figure.key.startswith("fuels") else {})
        factor = min(slips, key=lambda factor: abs(math.log(times / factor)))
        step = f"multiply it by {1 / factor:g}"
        if figure.scale is not None:
            step = f"set {figure.key}.scale = {figure.scale / factor:g}"
            step += " (or 1, if the header's unit is wrong)" * (factor < 1)
        cure = f"if it is {slips[factor]}, {step}"
    level = "high" if is_high else "low"
    return (
        f"{figure.key}: {found} is far too {level} beside the case's other prices, which must all "
        f"be in one currency; {cure}"
    )


def _dear_fuels(case: Case, series: dict[str, np.ndarray]) -> Iterator[str]:
    electricity = float(series["grid.import_price"].mean())
    for name in case.fuels:
        price = _mean_price(case, series, name)
        is_usual = _DEAR_FUEL.search(name) or name in unused_fuels(case)
        if price > 2 * electricity > 0 and not is_usual:
            yield (
                f"{dotted(('fuels', name, 'price'))}: {price:.4g} a kWh is "
                f"{price / electricity:.1f} times the price of electricity; if it is per m³ "
                f"or litre, or per therm, say so in {dotted(('fuels', name, 'per'))}"
            )


def _mean_price(case: Case, series: dict[str, np.ndarray], name: str) -> float:
    return float(np.mean(price_of(case, series, name)))


def _figures(case: Case, series: dict[str, np.ndarray]) -> Iterator[_Figure]:
    for prefix, grid in grids(case).items():
        yield from _grid_figures(prefix, grid, series)
    for name in case.fuels:
        if name not in unused_fuels(case):
            price = _mean_price(case, series, name)
            yield _Figure(dotted(("fuels", name, "price")), price, "a kWh", 0.003, 0.5, 0.05)
    carbon = case.finance.carbon_price_per_tonne
    yield _Figure(
        "finance.carbon_price_per_tonne", carbon, "a tonne", 1, 2000, cure="is it in cents?"
    )
    peak = max(float(series[f"demand.{carrier}"].max()) for carrier in case.carrier_names)
    for name in case.imports:
        key = dotted(("carriers", name, "import_price"))
        yield _Figure(key, _mean_price(case, series, name), "a kWh", 0.002, 1, 0.07)
    for name, unit in case.stated_units.items():
        if bonus := getattr(unit, "bonus", None):
            key = dotted(("units", name, "bonus", "price"))
            yield _Figure(key, bonus.price, "a kWh", 0.001, 0.6, 0.05)
        if size := min(case.largest_size(case.members(name)[0]), peak):
            yield from _unit_figures(dotted(("units", name)), unit, _CAPITAL.get(unit.kind), size)


def _grid_figures(prefix: str, grid: Grid, series: dict[str, np.ndarray]) -> Iterator[_Figure]:
    for key, low, centre in (("import_price", 0.015, 0.12), ("export_price", 0.001, 0.06)):
        stated, name = getattr(grid, key), f"{prefix}.{key}"
        if isinstance(stated, SeriesFile):
            mean = float(np.abs(series[name]).mean())
            yield _Figure(name, mean, "a kWh", low, 1, centre, scale=stated.scale or 1)
        elif stated is not None:  # one period may be in cents, so the highest counts
            yield _Figure(name, float(series[name].max()), "a kWh", low, 1.5, centre)
    for charge in grid.demand_charges:
        cure = "if it is for a year, divide it by 12, and if per MW, by 1000"
        price = max(map(abs, charge.prices)) * (30 if charge.price_per == "day" else 1)
        yield _Figure(f"{prefix}.demand_charge", price, "a kW and month", 0.02, 60, cure=cure)
    for key, most in (("standing_charge_per_month", 50_000), ("standing_charge_per_day", 1500)):
        cure = "is it in cents, or for a longer time?"
        yield _Figure(f"{prefix}.{key}", getattr(grid, key), f"a {key[20:]}", 0, most, cure=cure)


def _unit_figures(
    place: str, unit: SizedUnit, usual: tuple[float, float] | None, size: float
) -> Iterator[_Figure]:
    per = f"a {unit.size_unit}"
    if usual:
        parts = unit.components.values()
        each = unit.typical_capital_cost * size ** (unit.capital_exponent - 1)
        each += sum(part.capital_cost * size ** (part.capital_exponent - 1) for part in parts)
        low = 0 if unit.fixed_cost or getattr(unit, "power_cost", None) else usual[0]
        cure = f"it is for each {unit.size_unit}, and not for the whole unit or a MW"
        yield _Figure(f"{place}.capital_cost", each, per, low, usual[1], cure=cure)
    cure = "if it is per MWh, divide it by 1000; a yearly sum goes in maintenance_per_size"
    yield _Figure(f"{place}.maintenance_cost", unit.maintenance_cost, "a kWh", 0, 0.1, cure=cure)
    yearly, cure = unit.maintenance_per_size, f"it is for each {unit.size_unit}, and not for all"
    yield _Figure(f"{place}.maintenance_per_size", yearly, f"{per} and year", 0, 1000, cure=cure)
