"""A Trigen case stated in PyPSA, for plants with constant efficiencies and no on/off state."""

import logging
import warnings

import numpy as np
import pypsa
import xarray as xr

from trigen.cases import Case, Horizon
from trigen.cases.futures.tree import futures_of
from trigen.cases.operating import operating_years
from trigen.cases.schema import Converter, Renewable, SolarUnit, Store

UNLIMITED = np.inf
logging.disable(logging.WARNING)
warnings.simplefilter("ignore", FutureWarning)


class PypsaPlant:
    """The model is built once, so a new cap changes one number."""

    def __init__(self, case: Case, horizon: Horizon) -> None:
        assert horizon.step_hours == 1, "the benchmark is hourly"
        whole, days = case, horizon
        case, horizon, *_ = operating_years(whole, days)[0]
        self.case, self.horizon, self.network = case, horizon, pypsa.Network()
        self.network.set_snapshots(range(24 * horizon.days))
        hours = np.repeat(horizon.weights, 24)
        self.network.snapshot_weightings["objective"] = hours
        self.network.add("Bus", [*case.carrier_names, *case.fuels])
        emitters = self._add_supply_and_demand()
        for name in case.units:
            self._add_unit(name)
        if whole.has_futures:
            self._add_futures(whole, days)

        self.model = model = self.network.optimize.create_model()
        self._run_stores()
        self._link_sizes()
        self.cost = model.objective.expression
        self.emissions = sum(
            (model["Generator-p"].sel(name=name, drop=True) * self._by_step(kg * hours)).sum()
            for name, kg in emitters.items()
        )

    def solve(
        self, objective: str, cap: float | None, method: str, seconds: float, gap: float,
        threads: int = 1,
    ) -> float:  # fmt: skip
        """The optimum to within the gap, or infinity if HiGHS does not reach it in time."""
        model = self.model
        model.add_objective(self.cost if objective == "cost" else self.emissions, overwrite=True)
        if "cap" in model.constraints:
            model.remove_constraints("cap")
        if cap is not None:
            model.add_constraints(self.emissions <= cap, name="cap")
        options = {"solver": method, "threads": threads, "time_limit": seconds}
        options |= {"output_flag": False}
        # Trigen's answer need not be a vertex, so PyPSA's need not either.
        options |= {"run_crossover": "off", "ipm_optimality_tolerance": gap}
        _, ending = model.solve("highs", io_api="direct", **options)
        # At a loose tolerance HiGHS calls its answer "unknown"; the caller checks the value.
        is_done = ending in ("optimal", "unknown")
        return float(model.solver_model.getObjectiveValue()) if is_done else np.inf

    def _series(self, name: str) -> np.ndarray:
        return self.horizon.series[name].ravel()

    def _by_step(self, values: np.ndarray) -> xr.DataArray:
        return xr.DataArray(values, coords={"snapshot": self.network.snapshots})

    def _add_supply_and_demand(self) -> dict[str, np.ndarray | float]:
        add, series = self.network.add, self._series
        for carrier in self.case.carrier_names:
            add("Load", f"{carrier} demand", bus=carrier, p_set=series(f"demand.{carrier}"))
        for name, fuel in self.case.fuels.items():
            add("Generator", name, bus=name, p_nom=UNLIMITED, marginal_cost=fuel.price)
        fuels = {name: fuel.emission_factor for name, fuel in self.case.fuels.items()}
        for cascade in self.case.cascades:
            add("Link", cascade.name, bus0=cascade.source, bus1=cascade.target, p_nom=UNLIMITED)
        for name, own in self.case.imports.items():
            most = UNLIMITED if own.max_import_kw is None else own.max_import_kw
            add("Generator", name, bus=name, p_nom=most, marginal_cost=own.import_price)
            fuels[name] = own.emission_factor
        if not self.case.grid:
            return fuels
        grid = {"bus": "electricity", "p_nom": UNLIMITED}
        add("Generator", "import", marginal_cost=series("grid.import_price"), **grid)
        most = sum(map(self.case.largest_size, self.case.units))
        limits = {"bus": "electricity", "p_nom": most, "p_max_pu": series("grid.export_allowed")}
        add("Generator", "export", sign=-1, marginal_cost=-series("grid.export_price"), **limits)
        return {"import": series("grid.emission_factor"), **fuels}

    def _add_futures(self, case: Case, horizon: Horizon) -> None:
        """As PyPSA's own scenarios and CVaR. They may differ in demand and fuel prices."""
        network, futures = self.network, futures_of(case)
        network.set_scenarios(dict(zip(futures.names, futures.probabilities, strict=True)))
        for name, own, days in zip(futures.names, futures.cases, horizon.futures, strict=True):
            for carrier in own.carrier_names:
                network.loads_t.p_set[name, f"{carrier} demand"] = days.demand(carrier).ravel()
            for fuel, keys in own.fuels.items():
                network.generators.loc[(name, fuel), "marginal_cost"] = keys.price
        if case.risk.minimise == "cvar":
            network.set_risk_preference(alpha=1 - case.risk.tail, omega=case.risk.tail_weight)

    def _add_unit(self, name: str) -> None:
        unit, finance, add = self.case.units[name], self.case.finance, self.network.add
        annuity = finance.interest_rate / (1 - (1 + finance.interest_rate) ** -finance.years)
        price, most = annuity * unit.capital_cost, self.case.largest_size(name)
        upkeep = unit.maintenance_cost
        if isinstance(unit, Renewable):
            sun = {"p_max_pu": self._series(f"yield.{name}"), "marginal_cost": upkeep}
            size = {"p_nom_extendable": True, "p_nom_max": most, "capital_cost": price}
            add("Generator", name, bus=unit.carrier, **size, **sun)
        elif isinstance(unit, Store):
            add("Bus", name)
            add("Store", name, bus=name, e_nom_extendable=True, e_nom_max=most, capital_cost=price,
                e_cyclic=True, standing_loss=unit.loss_per_hour)  # fmt: skip
            add("Link", f"{name} in", bus0=unit.carrier, bus1=name, p_nom=UNLIMITED,
                efficiency=unit.charge_efficiency)  # fmt: skip
            out = unit.discharge_efficiency
            add("Link", f"{name} out", bus0=name, bus1=unit.carrier, p_nom=UNLIMITED,
                efficiency=out, marginal_cost=upkeep * out)  # fmt: skip
        else:
            self._add_converter(name, unit, price, most)

    def _add_converter(self, name: str, unit: Converter, price: float, most: float) -> None:
        """PyPSA sizes and prices a link by its input."""
        add, efficiency, sides = self.network.add, unit.main_efficiency, []
        for carrier, share in unit.heat_shares.items():
            # Only the unit's own heat may be vented, so it has a bus of its own.
            add("Bus", exhaust := f"{name} {carrier}")
            add("Link", f"{exhaust} recovery", bus0=exhaust, bus1=carrier, p_nom=UNLIMITED)
            add("Generator", f"{exhaust} vent", bus=exhaust, p_nom=UNLIMITED, sign=-1)
            sides.append((exhaust, share * unit.recovered_efficiency))
        if unit.auxiliary_electricity:
            sides.append(("electricity", -unit.auxiliary_electricity * efficiency))
        heat = {}
        for number, (bus, ratio) in enumerate(sides, 2):
            heat |= {f"bus{number}": bus, f"efficiency{number}": ratio}
        source = unit.input_carrier or unit.fuel
        add("Link", name, bus0=source, bus1=unit.carrier, efficiency=efficiency,
            p_nom_extendable=True, p_nom_max=most / efficiency, capital_cost=price * efficiency,
            marginal_cost=unit.maintenance_cost * efficiency, **heat)  # fmt: skip

    def _run_stores(self) -> None:
        """The two flows share one limit. A linked year keeps PyPSA's own rows for the content."""
        model, is_linked = self.model, self.horizon.is_linked
        if not is_linked:
            model.remove_constraints("Store-energy_balance")
        before = np.roll(np.arange(24 * self.horizon.days).reshape(-1, 24), 1, axis=1).ravel()
        for name, unit in self.case.units.items():
            if isinstance(unit, Store):
                level, flow, size = (
                    model[f"Store-{key}"].sel(name=name, drop=True) for key in ("e", "p", "e_nom")
                )
                if not is_linked:
                    kept = (1 - unit.loss_per_hour) * level.isel(snapshot=before)
                    kept = kept.assign_coords(snapshot=self.network.snapshots)
                    model.add_constraints(level + flow - kept == 0, name=f"{name} content")
                charge, out = (
                    model["Link-p"].sel(name=f"{name} {way}", drop=True) for way in ("in", "out")
                )
                moved = charge + unit.discharge_efficiency * out - unit.power_ratio * size
                model.add_constraints(moved <= 0, name=f"{name} power")

    def _link_sizes(self) -> None:
        def size(name: str) -> object:
            is_store = isinstance(self.case.units[name], Store)
            return self.model["Store-e_nom" if is_store else "Generator-p_nom"].sel(
                name=name, drop=True
            )

        units = self.case.units.items()
        areas = [u.area_per_size * size(name) for name, u in units if isinstance(u, SolarUnit)]
        if self.case.roof and areas:
            self.model.add_constraints(sum(areas) <= self.case.roof.area_m2, name="roof")
        for name, unit in units:
            if unit.at_least_size_of:
                self.model.add_constraints(size(name) - size(unit.at_least_size_of) >= 0)
