"""What it would cost to have a unit out, step by step, as far as is known before it is sized."""

import numpy as np

from ..horizon import Horizon
from ..money.prices import price_of
from ..money.worth import recovery_factor
from ..schema import Case, Converter, Renewable, efficiency_at
from ..schema.carriers import grades_below

Steps = np.ndarray
"""A value for each step of the year."""


class StopCosts:
    def __init__(self, case: Case, year: Horizon, name: str, out: dict[str, np.ndarray]) -> None:
        """`out` says in which steps each unit has a stop already."""
        self._case, self._year, self._name, self._out = case, year, name, out
        self._unit, self._none = case.units[name], np.zeros(year.days * year.steps_per_day)
        own = (self._unit.carrier, *getattr(self._unit, "heat_shares", ()))
        grades = (low for grade in own for low in (grade, *grades_below(case.carriers, grade)))
        self._carriers = list(dict.fromkeys(grades))

    def load(self) -> Steps:
        """The demand that it helps to meet; for a solar unit, its yield."""
        if isinstance(self._unit, Renewable):
            return self._series(f"yield.{self._name}")
        return sum(map(self._need, self._carriers), self._none)

    def shortfall(self) -> Steps:
        """The kW that all the others could not give, even at their largest."""
        lacking = (self._need(c) - self._others(c, existing_only=False) for c in self._carriers)
        return sum((np.maximum(kw, 0) for kw in lacking), self._none)

    def lost_gain(self) -> Steps:
        """In an hour: its flows at the price of their next source, less its input."""
        unit, size = self._unit, self._case.offered_size(self._name)
        if not isinstance(unit, Converter):
            return self.load() * self._price(unit.carrier) * isinstance(unit, Renewable)
        output = np.minimum(self._need(unit.carrier), size * self._series(f"capacity.{self._name}"))
        gain = output * (self._price(unit.carrier) - self._running_cost(self._name))
        for carrier in unit.heat_shares:
            usable = sum(map(self._need, (carrier, *grades_below(self._case.carriers, carrier))))
            gain += np.minimum(output * _given(unit, carrier), usable) * self._price(carrier)
        return np.maximum(gain, 0)

    def spare_capital(self) -> Steps:
        """A year's capital for new units to stand in, beyond those that the peak needs."""
        case, cost = self._case, self._none
        for carrier in (carrier for carrier in self._carriers if carrier != "electricity"):
            rivals = [u for n, u in self._converters() if u.carrier == carrier and not u.existing]
            price = min((unit.typical_capital_cost for unit in rivals), default=0)
            need = self._need(carrier)
            own = case.offered_size(self._name) * _given(self._unit, carrier)
            there = np.maximum(self._others(carrier, existing_only=True), need.max() - own)
            cost = cost + price * np.maximum(need - there, 0)
        return cost * recovery_factor(case.finance.interest_rate, case.finance.years)

    def _series(self, name: str) -> Steps:
        return np.ravel(self._year.series.get(name, 1)) + self._none

    def _converters(self) -> list[tuple[str, Converter]]:
        units = self._case.units.items()
        return [(n, u) for n, u in units if isinstance(u, Converter) and n != self._name]

    def _capacity(self, name: str) -> Steps:
        size = self._case.largest_size(name) * self._series(f"capacity.{name}")
        return size * ~self._out[name] if name in self._out else size

    def _need(self, carrier: str) -> Steps:
        """Its demand, and what units must draw of it for a demand that nothing else can meet."""
        need = self._series(f"demand.{carrier}")
        for name, unit in self._converters():
            if unit.input_carrier == carrier:
                rivals = [n for n, u in self._converters() if _given(u, unit.carrier) and n != name]
                left = self._series(f"demand.{unit.carrier}") - sum(map(self._capacity, rivals))
                need = need + np.clip(left, 0, self._capacity(name)) * self._intake(name)
        return need

    def _others(self, carrier: str, existing_only: bool) -> Steps:
        """The kW that can be had without the unit. A grade above keeps its own demand."""
        case, grades = self._case, [carrier, *self._case.grades_above(carrier)]
        limits = [own.max_import_kw for name, own in case.imports.items() if name in grades]
        limits += [case.grid.max_import_kw] if case.grid and carrier == "electricity" else []
        kw = self._none + sum(np.inf if limit is None else limit for limit in limits)
        for name, unit in self._converters():
            if unit.existing or not existing_only:
                kw = kw + self._capacity(name) * sum(_given(unit, grade) for grade in grades)
        return np.maximum(kw - sum(map(self._need, grades[1:])), 0)

    def _price(self, carrier: str) -> Steps:
        """Of a kWh from its cheapest other source; 1 if there is none, so that the load decides."""
        case, grades = self._case, [carrier, *self._case.grades_above(carrier)]
        if carrier == "electricity" and case.grid:
            return self._series("grid.import_price")
        prices = [self._bought(grade) for grade in grades if grade in case.imports]
        prices += [self._running_cost(n) for n, u in self._converters() if u.carrier in grades]
        return np.min(prices, axis=0) if prices else self._none + 1

    def _running_cost(self, name: str) -> Steps:
        """For a kWh of main output. An input made on site counts at the dearest fuel's price."""
        case, unit = self._case, self._case.units[name]
        source = case.fuel_of(unit) or getattr(unit, "input_carrier", "")
        if source == "electricity" and case.grid:
            price = self._series("grid.import_price")
        else:
            sources = [source] if source in case.bought else case.bought
            price = np.max([self._none, *map(self._bought, sources)], axis=0)
        return price * self._intake(name) + unit.maintenance_cost

    def _bought(self, name: str) -> Steps:
        return np.ravel(price_of(self._case, self._year.series, name)) + self._none

    def _intake(self, name: str) -> Steps:
        """For a kW of output, at full load."""
        unit = self._case.units[name]
        assert isinstance(unit, Converter)
        return self._series(f"input_factor.{name}") / efficiency_at(
            unit.main_efficiency, np.ones(1)
        )


def _given(unit: object, carrier: str) -> float:
    """For a kW of a converter's size, at full load."""
    if not isinstance(unit, Converter):
        return 0.0
    main, heat = (
        efficiency_at(own, np.ones(1))[0]
        for own in (unit.main_efficiency, unit.recovered_efficiency)
    )
    return float((unit.carrier == carrier) + unit.heat_shares.get(carrier, 0) * heat / main)
