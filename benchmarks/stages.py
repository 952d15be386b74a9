"""Plans in stages: their speed beside one year's, and a linear one beside PyPSA's."""

import sys
from pathlib import Path

import numpy as np
from measure import measure_run, print_table

from trigen.cases import Case, Horizon, build_horizon, load_case
from trigen.cases.schema import Converter, Pv
from trigen.cases.stages.staging import staging_of
from trigen.solvers import solve_front

YEARS = ["time.typical_days=12", "finance.start_year=2027"]
CHANGES = [
    "stages.2029.grid.emission_factor=0.85",
    "stages.2032.grid.emission_factor=0.7",
    "stages.2032.units.battery.capital_cost=100",
    "stages.2032.demand.cooling.scale=1.1",
    "stages.2034.grid.emission_factor=0.55",
    "stages.2034.fuels.gas.price=0.06",
]
RUNS = {
    "No stages": [],
    "Four, all alike": [f"stages.{year}={{}}" for year in (2029, 2032, 2034)],
    "Four, with changes": CHANGES,
    "And fined limits": [
        *CHANGES,
        "emission_limit={tonnes=3000, fine_per_tonne=40}",
        "stages.2032.emission_limit.tonnes=2000",
    ],
    "And a better heat pump": [*CHANGES, "stages.2032.units.heat_pump.cop=3.6"],
    "And a better fuel cell": [*CHANGES, "stages.2032.units.sofc.maintenance_cost=0.004"],
}


def report_speed(name: str) -> None:
    """Whole runs of 11 points on every core, without the replay."""
    runs = {label: measure_run(name, [*YEARS, *keys]) for label, keys in RUNS.items()}
    rows = [
        (label, f"{s:.0f}", f"{s / runs['No stages'][0]:.1f}×", f"{mb:.0f}", f"{gap:.3%}")
        for label, (s, mb, gap) in runs.items()
    ]
    print_table(("Stages", "s", "Time", "MB", "Worst gap"), rows)


def report_pypsa(_: str) -> None:
    case = load_case(Path(__file__).with_name("cases") / "four_stages.toml")
    horizon = build_horizon(case)
    (point,) = solve_front(case, horizon, objective="cost").points
    theirs, ours = pypsa_cost(case, horizon), point.solution.cost
    print_table(
        ("Trigen", "Its bound", "PyPSA"), [[f"{v:.4f}" for v in (ours, point.bound, theirs)]]
    )
    if not point.bound * (1 - 1e-6) <= theirs <= ours * (1 + 1e-6):
        sys.exit("The two models disagree: PyPSA's optimum is outside our gap.")


def pypsa_cost(case: Case, horizon: Horizon) -> float:
    """With PyPSA's own investment periods, build years and lifetimes. It charges a unit by the
    year, so each is given the yearly sum that is worth its price less the life left at the end."""
    from pypsa_plant import pypsa  # with its warnings off

    staging, finance, network = staging_of(case), case.finance, pypsa.Network()
    years, steps = staging.years[:-1], horizon.days * horizon.steps_per_day
    today = (1 + finance.interest_rate) ** -np.arange(finance.whole_years + 1.0)
    network.snapshots = range(steps)
    network.investment_periods = years
    network.snapshot_weightings.loc[:, :] = horizon.step_hours
    worth = [
        today[a + 1 : b + 1].sum() for a, b in (map(int, p.finance.period) for p in staging.periods)
    ]
    network.investment_period_weightings["objective"] = worth
    network.investment_period_weightings["years"] = 1.0

    def series(name: str) -> np.ndarray:
        return np.concatenate([days.series[name].ravel() for days in horizon.years])

    add = network.add
    add("Bus", ["electricity", "heat", "gas"])
    for carrier in ("electricity", "heat"):
        add("Load", carrier, bus=carrier, p_set=series(f"demand.{carrier}"))
    for period in staging.periods:
        stated, year, start = period.stated, period.year, int(period.finance.period[0])
        now = {"build_year": year, "lifetime": period.finance.period[1] - start, "p_nom": 1e5}
        for name, bus, price, kg in (
            ("gas", "gas", stated.fuels["gas"].price, stated.fuels["gas"].emission_factor),
            ("grid", "electricity", series("grid.import_price"), stated.grid.emission_factor),
        ):
            add("Carrier", f"{name} {year}", co2_emissions=kg)
            add(
                "Generator",
                f"{name} {year}",
                bus=bus,
                carrier=f"{name} {year}",
                marginal_cost=price,
                **now,
            )
        limit = {"sense": "<=", "constant": 1000 * stated.emission_limit.tonnes}
        add(
            "GlobalConstraint",
            str(year),
            investment_period=year,
            carrier_attribute="co2_emissions",
            **limit,
        )
        for name, unit in stated.units.items():
            end = min(start + int(unit.lifetime_years), finance.whole_years)
            left = 1 - (end - start) / unit.lifetime_years
            price = (
                unit.capital_cost
                * (today[start] - left * today[-1])
                / today[start + 1 : end + 1].sum()
            )
            keys = {"build_year": year, "lifetime": unit.lifetime_years, "p_nom_extendable": True}
            if isinstance(unit, Converter):  # PyPSA sizes a link by its input
                ends = {"bus0": unit.input_carrier or "gas", "bus1": unit.carrier}
                keys |= {
                    "efficiency": unit.main_efficiency,
                    "capital_cost": price * unit.main_efficiency,
                }
                add("Link", f"{name} {year}", **ends, **keys)
            elif isinstance(unit, Pv):
                add(
                    "Generator",
                    f"{name} {year}",
                    bus="electricity",
                    capital_cost=price,
                    p_max_pu=series("yield.pv"),
                    **keys,
                )
            else:
                keys |= {"cyclic_state_of_charge": True, "cyclic_state_of_charge_per_period": True}
                add(
                    "StorageUnit",
                    f"{name} {year}",
                    bus="electricity",
                    capital_cost=price,
                    efficiency_store=unit.charge_efficiency,
                    **keys,
                )
    network.set_snapshots(network.snapshots.set_names(["period", "timestep"]))
    network.optimize(multi_investment_periods=True, log_to_console=False)
    return float(network.objective / sum(worth))
