"""One step of a plant, for many trial decisions at once.

A method decides what the fuel cells, batteries and heaters do. The other units make up the rest,
each kind in the case's order, and what cannot be balanced is reported as the step's `fault`.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...cases.schema import (
    Appliance,
    Converter,
    FuelCell,
    Generator,
    HeatRecovery,
    Renewable,
    Store,
)
from ..stepping.stores import after_loss, flow_range, level_after
from .site import Site, Values


@dataclass
class Step:
    columns: Values = field(default_factory=dict)
    stored: Values = field(default_factory=dict)
    rates: Any = None
    """Running cost, kg and primary kWh an hour, as three rows."""
    short: Values = field(default_factory=dict)
    """By carrier, the kW that are missing; negative where there are too many."""

    @property
    def fault(self) -> Any:
        return sum(abs(kw) for kw in self.short.values())


class Balance:
    """`at` indexes the days and steps: one step, or several side by side.

    `orders` are kW of main output. A fuel cell needs one; other units may have one.
    """

    def __init__(self, site: Site, at: Any, stored: Values, orders: Values) -> None:
        self.site, self.sizes, self.before, self.orders = site, site.sizes, stored, orders
        self.at = at
        self.now = {name: values[at] for name, values in site.horizon.series.items()}
        self.least = {name: levels[at] for name, levels in site.least.items()}
        self.need: Values = {carrier: self.now[f"demand.{carrier}"] for carrier in site.carriers}
        self.step = Step()
        self._settled: set[str] = set()
        self._rates: list[Any] = [0.0, 0.0, 0.0]

    def run(self) -> Step:
        for name, unit in self.site.of_kind(Appliance).items():
            self._draw(name, unit)
        for name, cell in self.site.cells.items():
            self._convert(name, cell, self.orders[name])
        for carrier in self.site.carriers:
            self._settle(carrier)
        self._hand_back()
        self.step.short = dict(self.need)
        tax = self.site.case.finance.carbon_price_per_tonne / 1000
        self._rates[0] = self._rates[0] + tax * self._rates[1]
        self.step.rates = np.array(np.broadcast_arrays(*self._rates))
        return self.step

    def _settle(self, carrier: str) -> None:
        solar = self.site.of_kind(Renewable, carrier)
        for name in solar:
            self._flow(name, carrier, self.in_service(name) * self.now[f"yield.{name}"])
        self._let_down_spare(carrier)
        converters = {
            name: unit
            for name, unit in self.site.of_kind(Converter, carrier).items()
            if not isinstance(unit, Generator)
        }
        stores = self.site.of_kind(Store, carrier)
        outputs = self.plan_converters(carrier, converters, stores)
        for name, unit in converters.items():
            self._convert(name, unit, outputs[name])
        for name, store in stores.items():
            wanted: Any = self.orders.get(name, self.need[carrier])
            self._use_store(name, store, np.clip(wanted, *self._store_range(name, store)))
        if carrier == "electricity" and self.site.case.grid:
            self._use_grid()
        self._use_networks(carrier)
        self._spill(carrier, solar)
        self._settled.add(carrier)

    def spare(self, carrier: str, from_stores: bool = True) -> Any:
        """The kW that it and the grades above have beyond their needs, with no converter run."""
        if carrier in self._settled:
            return 0.0
        site, kw = self.site, -self.need[carrier]
        for name in site.of_kind(Renewable, carrier):
            if f"{name}.{carrier}" not in self.step.columns:
                kw = kw + self.in_service(name) * self.now[f"yield.{name}"]
        if from_stores:
            stores = site.of_kind(Store, carrier).items()
            kw = kw + sum(self._store_range(name, store)[1] for name, store in stores)
        above = (own.source for own in site.cascades if own.target == carrier)
        return kw + sum(np.maximum(self.spare(name, from_stores), 0) for name in above)

    def _let_down_spare(self, carrier: str) -> None:
        """It serves a lower grade before that grade's converters do, and before it is stored."""
        for cascade in (own for own in self.site.cascades if carrier in own):
            source, target = cascade
            if self._settled & {source, target}:
                continue
            stores, own = (self.site.of_kind(Store, name) for name in (target, source))
            room = self.left_to_converters(target, stores)[1]
            unstored = self.spare(source, False) + sum(
                self._store_range(*s)[0] for s in own.items()
            )
            kw = np.maximum(
                np.minimum(self.need[target], self.spare(source)), np.minimum(room, unstored)
            )
            self._flow(cascade.name, target, kw := np.maximum(kw, 0))
            self._flow(cascade.name, source, -kw)

    def _hand_back(self) -> None:
        """What a grade could not let down is missing where it was wanted."""
        for cascade in reversed(self.site.cascades):
            asked = self.step.columns[f"{cascade.name}.{cascade.target}"]
            self._flow(
                cascade.name, cascade.source, kw := np.clip(self.need[cascade.source], 0, asked)
            )
            self._flow(cascade.name, cascade.target, -kw)

    def in_service(self, name: str) -> Any:
        """The unit's size, or 0 during a service stop."""
        return self.site.capacity(name, self.at) * self.now.get(f"available.{name}", 1)

    def left_to_converters(self, carrier: str, stores: Values) -> tuple[Any, Any]:
        """The kW that the stores cannot cover, and the most that demand and stores can take."""
        ranges = [self._store_range(name, store) for name, store in stores.items()]
        least = self.need[carrier] - sum(most for _, most in ranges)
        return least, self.need[carrier] - sum(lowest for lowest, _ in ranges)

    def plan_converters(self, carrier: str, converters: Values, stores: Values) -> Values:
        """They cover what the stores cannot, and follow their orders as far as stores have room."""
        least, most = self.left_to_converters(carrier, stores)
        outputs = {}
        # Heat pumps and electric chillers come before units that burn fuel or heat.
        for name in sorted(converters, key=lambda n: converters[n].input_carrier != "electricity"):
            floor = converters[name].min_load * self.site.capacity(name, self.at)
            wanted = np.clip(self.orders.get(name, 0.0), least, np.maximum(most, least))
            output = np.minimum(np.maximum(wanted, floor), self.in_service(name))
            outputs[name] = np.where((wanted > 1e-12) & (output <= most + 1e-12), output, 0.0)
            least, most = least - outputs[name], most - outputs[name]
        return outputs

    def _flow(self, name: str, carrier: str, kw: Any) -> None:
        column = f"{name}.{carrier}"
        self.step.columns[column] = self.step.columns.get(column, 0.0) + kw
        self.need[carrier] = self.need[carrier] - kw

    def _add_rates(self, kw: Any, *each: Any) -> None:
        self._rates = [total + kw * rate for total, rate in zip(self._rates, each, strict=True)]

    def _draw(self, name: str, unit: Appliance) -> None:
        self._flow(name, unit.carrier, -(kw := self.site.drawn[name][self.at]))
        self._add_rates(kw, unit.maintenance_cost, 0, 0)
        if unit.reach_hours is not None:
            self.step.columns |= {f"{name}.moved_kw": 0.0, f"{name}.owed_kwh": 0.0}

    def _convert(self, name: str, unit: Converter, output: Any) -> None:
        size, columns = self.site.capacity(name, self.at), self.step.columns
        factor = self.now.get(f"input_factor.{name}", 1)
        intake, others = self.site.conversions[name].flows(output, size, factor)
        idling = unit.min_load == 0 and unit.has_switching_rules
        columns[f"{name}.on"] = (output > 0) | (idling & (np.asarray(size) > 0))
        self._flow(name, unit.carrier, output)
        self._add_rates(output, unit.maintenance_cost, 0, 0)
        if label := self.site.case.fuel_of(unit):
            fuel, columns[f"{name}.fuel"] = self.site.case.fuels[label], intake
            price = self.now.get(f"price.{label}", fuel.price)
            self._add_rates(intake, price, fuel.emission_factor, fuel.primary_energy_factor)
        for carrier, kw in others:
            self._flow(name, carrier, kw)
        for quantity in (*unit.heat_shares, "vented_heat") if unit.heat_shares else ():
            columns.setdefault(f"{name}.{quantity}", 0.0)
        if isinstance(unit, FuelCell) and (ageing := unit.ageing):
            rise = ageing.full_uv_per_hour - ageing.idle_uv_per_hour
            microvolts = ageing.idle_uv_per_hour * size * (output > 0) + rise * output
            self._add_rates(
                microvolts / 1000, ageing.replacement_cost / ageing.allowed_drop_mv, 0, 0
            )

    def _kept(self, name: str, store: Store) -> Any:
        return after_loss(store, self.before[name], self.site.horizon.step_hours)

    def _store_range(self, name: str, store: Store) -> tuple[Any, Any]:
        """The least and greatest flow into the network that keep the store within its limits."""
        size, kept, hours = self.sizes[name], self._kept(name, store), self.site.horizon.step_hours
        power = self.site.case.power_of(name, self.sizes) * self.now.get(f"available.{name}", 1)
        least, most = flow_range(store, kept, self.least[name] * size, size, power, hours)
        return least, np.maximum(most, -power)

    def _use_store(self, name: str, store: Store, flow: Any) -> None:
        content = level_after(store, self._kept(name, store), flow, self.site.horizon.step_hours)
        self.step.stored[name] = self.step.columns[f"{name}.stored_kwh"] = content
        self._flow(name, store.carrier, flow)
        wear = store.ageing.replacement_cost / store.ageing.cycles if store.ageing else 0
        self._add_rates(np.maximum(flow, 0), store.maintenance_cost + wear, 0, 0)

    def _use_grid(self) -> None:
        grid, now = self.site.case.grid, self.now
        assert grid is not None
        limits = (np.inf if kw is None else kw for kw in (grid.max_export_kw, grid.max_import_kw))
        most_out, most_in = (np.where(now.get("grid.available", 1), kw, 0) for kw in limits)
        least = np.where(now["grid.export_allowed"], -most_out, 0)
        flow = np.clip(self.need["electricity"], least, most_in)
        self._flow("grid", "electricity", flow)
        kg, primary, credit = (
            now["grid.emission_factor"],
            grid.primary_energy_factor,
            grid.credit_exports,
        )
        self._add_rates(np.maximum(flow, 0), now["grid.import_price"], kg, primary)
        self._add_rates(
            np.minimum(flow, 0), now["grid.export_price"], kg * credit, primary * credit
        )

    def _use_networks(self, carrier: str) -> None:
        """What is still missing is bought in, or else asked of a grade above."""
        case = self.site.case
        if network := case.imports.get(carrier):
            self._flow("grid", carrier, kw := np.clip(self.need[carrier], 0, network.max_import_kw))
            factors = network.emission_factor, network.primary_energy_factor
            self._add_rates(kw, self.now.get(f"price.{carrier}", network.import_price), *factors)
        for cascade in (own for own in self.site.cascades if own.target == carrier):
            is_open = cascade.source not in self._settled and self.site.can_make(cascade.source)
            self._flow(cascade.name, carrier, kw := is_open * np.maximum(self.need[carrier], 0))
            self._flow(cascade.name, cascade.source, -kw)

    def _spill(self, carrier: str, solar: Values) -> None:
        sources = self.site.of_kind(HeatRecovery).items()
        venting = [name for name, unit in sources if unit.vent_heat and carrier in unit.heat_shares]
        # A unit that a later carrier sets going has given nothing yet.
        for name in (n for n in (*solar, *venting) if f"{n}.{carrier}" in self.step.columns):
            spilt = np.clip(-self.need[carrier], 0, self.step.columns[f"{name}.{carrier}"])
            self._flow(name, carrier, -spilt)
            if name in venting:
                vented = self.step.columns[f"{name}.vented_heat"]
                self.step.columns[f"{name}.vented_heat"] = vented + spilt
            else:
                self._add_rates(
                    self.step.columns[f"{name}.{carrier}"], solar[name].maintenance_cost, 0, 0
                )
