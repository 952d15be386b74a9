"""A Trigen case stated in oemof.solph, for plants with constant efficiencies and no start rules."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from oemof import solph
from pyomo.contrib import appsi
from pyomo.core.expr import replace_expressions

from trigen.cases import Case, Horizon
from trigen.cases.schema import CARRIERS, Converter, FuelBurner, FuelCell, SolarUnit, Store


class OemofPlant:
    """The model is built once and HiGHS is kept alive, so a new cap changes one number."""

    def __init__(self, case: Case, horizon: Horizon, gap: float) -> None:
        self.case, self.horizon = case, horizon
        steps = horizon.days * horizon.steps_per_day
        index = pd.date_range("2017-01-01", periods=steps + 1, freq=f"{horizon.step_hours}h")
        self.system = solph.EnergySystem(timeindex=index, infer_last_interval=False)
        self.buses = {name: solph.Bus(label=name) for name in (*CARRIERS, *case.fuels)}
        self.system.add(*self.buses.values())
        self._emitters: list[tuple[solph.components.Source, solph.Bus, np.ndarray]] = []
        self._add_supply_and_demand()
        self.nodes = {name: self._add_unit(name) for name in case.units}

        hours = np.repeat(horizon.weights, horizon.steps_per_day) * horizon.step_hours
        self.model = model = solph.Model(self.system, objective_weighting=hours.tolist())
        self._cycle_stores_daily()
        self._link_sizes()
        model.emissions = pyo.Expression(
            expr=pyo.quicksum(
                weight * model.flow[source, bus, step]
                for source, bus, kg in self._emitters
                for step, weight in enumerate((kg * hours).tolist())
            )
        )
        model.cap = pyo.Param(mutable=True, initialize=1e15)
        model.epsilon = pyo.Constraint(expr=model.emissions <= model.cap)
        model.least_emissions = pyo.Objective(expr=model.emissions)
        self.solver = appsi.solvers.Highs()
        self.solver.config.load_solution = False
        self.solver.highs_options = {"mip_rel_gap": gap, "threads": 1}

    def solve(self, objective: str, cap: float | None, seconds: float) -> tuple[float, float]:
        """The best value found (infinite if none) and the lower bound."""
        model, on, off = self.model, self.model.objective, self.model.least_emissions
        on, off = (on, off) if objective == "cost" else (off, on)
        on.activate()
        off.deactivate()
        model.cap = 1e15 if cap is None else cap
        # HiGHS counts its limit afresh for each MIP solve.
        self.solver.config.time_limit = seconds
        answer = self.solver.solve(model)
        value = answer.best_feasible_objective
        return np.inf if value is None else value, answer.best_objective_bound

    def _series(self, name: str) -> np.ndarray:
        return self.horizon.series[name].ravel()

    def _add_supply_and_demand(self) -> None:
        parts, buses, flow = solph.components, self.buses, solph.Flow
        for carrier in CARRIERS:
            load = flow(nominal_capacity=1, fix=self._series(f"demand.{carrier}"))
            self.system.add(parts.Sink(label=f"{carrier} demand", inputs={buses[carrier]: load}))
        supplies = {n: (f.price, np.array(f.emission_factor)) for n, f in self.case.fuels.items()}
        supplies["electricity"] = (
            self._series("grid.import_price"),
            self._series("grid.emission_factor"),
        )
        for name, (price, kg) in supplies.items():
            source = parts.Source(
                f"{name} supply", outputs={buses[name]: flow(variable_costs=price)}
            )
            self.system.add(source)
            self._emitters.append((source, buses[name], kg))
        most = sum(self.case.largest_size(name) for name in self.case.units)
        export = flow(
            nominal_capacity=most,
            maximum=self._series("grid.export_allowed"),
            variable_costs=-self._series("grid.export_price"),
        )
        self.system.add(parts.Sink(label="export", inputs={buses["electricity"]: export}))

    def _add_unit(self, name: str) -> object:
        unit, finance, parts = self.case.units[name], self.case.finance, solph.components
        annuity = finance.interest_rate / (1 - (1 + finance.interest_rate) ** -finance.years)
        size = solph.Investment(
            ep_costs=annuity * unit.capital_cost, maximum=self.case.largest_size(name)
        )
        bus, upkeep = self.buses[unit.carrier], unit.maintenance_cost
        if isinstance(unit, SolarUnit):
            sun = self._series(f"yield.{name}")
            output = solph.Flow(nominal_capacity=size, maximum=sun, variable_costs=upkeep)
            node = parts.Source(label=name, outputs={bus: output})
        elif isinstance(unit, Store):
            node = parts.GenericStorage(
                label=name,
                inputs={bus: solph.Flow(nominal_capacity=solph.Investment())},
                outputs={
                    bus: solph.Flow(nominal_capacity=solph.Investment(), variable_costs=upkeep)
                },
                nominal_capacity=size,
                loss_rate=unit.loss_per_hour,
                inflow_conversion_factor=unit.charge_efficiency,
                outflow_conversion_factor=unit.discharge_efficiency,
                invest_relation_input_capacity=unit.power_ratio,
                invest_relation_output_capacity=unit.power_ratio,
                balanced=False,
            )
        else:
            node = self._converter(name, unit, size)
        self.system.add(node)
        return node

    def _converter(self, name: str, unit: Converter, size: solph.Investment) -> object:
        parts, bus = solph.components, self.buses[unit.carrier]
        switching = (
            {"minimum": unit.min_load, "nonconvex": solph.NonConvex()} if unit.min_load else {}
        )
        outputs = {bus: solph.Flow(size, variable_costs=unit.maintenance_cost, **switching)}
        factors = {bus: unit.main_efficiency}
        if isinstance(unit, FuelCell):
            # Only the fuel cell's own heat may be vented, so it has a bus of its own.
            exhaust = solph.Bus(label=f"{name} exhaust", outputs={self.buses["heat"]: solph.Flow()})
            self.system.add(
                exhaust, parts.Sink(label=f"{name} vent", inputs={exhaust: solph.Flow()})
            )
            outputs[exhaust], factors[exhaust] = solph.Flow(), unit.heat_efficiency
        source = self.buses[unit.fuel if isinstance(unit, FuelBurner) else str(unit.input_carrier)]
        return parts.Converter(
            label=name, inputs={source: solph.Flow()}, outputs=outputs, conversion_factors=factors
        )

    def _cycle_stores_daily(self) -> None:
        """Each day's first step follows its own last step, not that of the day before."""
        model, per_day = self.model, self.horizon.steps_per_day
        block = model.GenericInvestmentStorageBlock
        for (store, _, step), row in block.balance.items():
            if step % per_day == 0:
                swap = {
                    id(block.storage_content[store, step]): block.storage_content[
                        store, step + per_day
                    ]
                }
                row.set_value(replace_expressions(row.body, swap) == 0)

    def _link_sizes(self) -> None:
        def size(name: str) -> pyo.Var:
            unit, node = self.case.units[name], self.nodes[name]
            if isinstance(unit, Store):
                return self.model.GenericInvestmentStorageBlock.invest[node, 0]
            return self.model.InvestmentFlowBlock.invest[node, self.buses[unit.carrier], 0]

        units, links = self.case.units.items(), pyo.ConstraintList()
        self.model.links = links
        areas = [u.area_per_size * size(name) for name, u in units if isinstance(u, SolarUnit)]
        if self.case.roof and areas:
            links.add(sum(areas) <= self.case.roof.area_m2)
        for name, unit in units:
            if unit.at_least_size_of:
                links.add(size(name) >= size(unit.at_least_size_of))
