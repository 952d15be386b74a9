"""Run a controller through the days. Each starts afresh, and ends wherever it gets to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.money.levelised import levelised, money_unit
from ...cases.money.prices import price_of
from ...cases.schema import Converter, efficiency_range
from ..linear.extraction import dispatch_table
from ..stepping.converters import most_before_service, output_range
from .balance import Step
from .site import Site, Values

Controller = Callable[[Site, tuple[int, int], Values, Values], Step]
"""From the day and step, the stores' contents and each fuel cell's range of output."""


@dataclass(frozen=True, eq=False)
class Simulation:
    site: Site
    steps: list[Step]
    taken: Values
    """By store: the kWh a year by which the days end lower than they began."""

    def annual(self, of: Callable[[Step], np.ndarray]) -> np.ndarray:
        horizon = self.site.horizon
        hours = np.repeat(horizon.weights, horizon.steps_per_day) * horizon.step_hours
        return sum(
            (weight * of(step) for weight, step in zip(hours, self.steps, strict=True)),
            np.zeros(()),
        )

    def store_charge(self) -> np.ndarray:
        """The cost, kg and primary kWh of putting back what was taken, as three rows."""
        site, charge = self.site, np.zeros((3, 1))
        for name, store in site.stores.items():
            rates = refill_rates(site.case, site.horizon, store.carrier) / store.charge_efficiency
            charge = charge + np.outer(rates, self.taken[name])
        return charge * [[site.money_unit], [1], [1]]

    def dispatch(self) -> pd.DataFrame:
        """Of a single trial."""
        names = self.steps[0].columns
        columns = {
            n: np.array([np.ravel(step.columns[n])[0] for step in self.steps]) for n in names
        }
        numbers = {n: v.astype(int if v.dtype == bool else float) for n, v in columns.items()}
        return dispatch_table(self.site.horizon, numbers)


def simulate(site: Site, controller: Controller) -> Simulation:
    horizon, steps, taken = site.horizon, [], dict.fromkeys(site.stores, 0.0)
    left = {name: site.steps_to_service(name) for name in site.cells}
    for day in range(horizon.days):
        stored, last = site.first_contents(), None
        for number in range(horizon.steps_per_day):
            ahead = {name: own[day, number] for name, own in left.items()}
            ranges = _output_ranges(site, (day, number), last, ahead)
            last = controller(site, (day, number), stored, ranges)
            steps.append(last)
            stored = last.stored
        for name, first in site.first_contents().items():
            taken[name] = taken[name] + horizon.weights[day] * np.maximum(first - stored[name], 0)
    return Simulation(site, steps, taken)


def _output_ranges(
    site: Site, at: tuple[int, int], last: Step | None, steps_to_service: Values
) -> Values:
    ranges = {}
    for name, cell in site.cells.items():
        size, hours, left = site.capacity(name, at), site.horizon.step_hours, steps_to_service[name]
        before = last.columns[f"{name}.{cell.carrier}"] if last else np.nan
        least, most = output_range(cell, size, before * site.share_of_last(name, at), hours)
        most = np.minimum(most, most_before_service(cell, size, hours, left))
        ranges[name] = np.minimum(least, most), most
    return ranges


def refill_rates(
    case: Case, horizon: Horizon, carrier: str, passed: tuple[str, ...] = ()
) -> np.ndarray:
    """Per kWh of a carrier, from the dearest source on each count, so that no method gains.

    `passed` are the carriers that it is wanted for, which cannot be its source in turn.
    """
    money, (case, horizon) = money_unit(case), levelised(case, horizon)
    rates, passed = [np.zeros(3)], (*passed, carrier)
    if carrier in case.imports:
        rates.append(_bought_rates(case, horizon, carrier))
    above = (own.source for own in case.cascades if own.target == carrier)
    rates += [refill_rates(case, horizon, name, passed) for name in above if name not in passed]
    if case.grid and carrier == "electricity":
        prices = (
            horizon.series[f"grid.{key}"].max() for key in ("import_price", "emission_factor")
        )
        rates.append(np.array([*prices, case.grid.primary_energy_factor]))
    for name, unit in case.units.items():
        is_source = isinstance(unit, Converter) and unit.input_carrier not in passed
        if isinstance(unit, Converter) and is_source and unit.carrier == carrier:
            factor = np.max(horizon.series.get(f"input_factor.{name}", 1))
            intake = factor / efficiency_range(unit.main_efficiency, unit.min_load)[0]
            if label := case.fuel_of(unit):
                source = _bought_rates(case, horizon, label)
            else:
                source = refill_rates(case, horizon, str(unit.input_carrier), passed)
            upkeep = max(unit.maintenance_cost, 0)  # a bonus may have run out
            rates.append(intake * source + [upkeep + _wear(unit), 0, 0])
            if unit.auxiliary_electricity and "electricity" not in passed:
                power = refill_rates(case, horizon, "electricity", passed)
                rates[-1] = rates[-1] + unit.auxiliary_electricity * power
    return np.asarray(np.max(rates, axis=0) * [money, 1, 1])


def _bought_rates(case: Case, horizon: Horizon, name: str) -> np.ndarray:
    own, price = case.bought[name], np.max(price_of(case, horizon.series, name))
    return np.array([price, own.emission_factor, own.primary_energy_factor])


def _wear(unit: Converter) -> float:
    ageing = getattr(unit, "ageing", None)
    return (
        ageing.replacement_cost * ageing.full_uv_per_hour / 1000 / ageing.allowed_drop_mv
        if ageing
        else 0
    )
