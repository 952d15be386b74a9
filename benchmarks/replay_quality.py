"""How far the replay is above its proven bound, on a seeded spread of tariffs and plants.

Usage: replay_quality.py [SEED]. The plants have no capital cost, so each share is of running costs.
"""

import statistics
import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from measure import print_table

from trigen.cases import build_horizon, build_year, parse_case
from trigen.postprocess import Result
from trigen.solvers import solve_front
from trigen.solvers.rolling.whole_year import WholeYear
from trigen.solvers.solution import Settings
from trigen.workflows.replay import replay
from trigen.workflows.year_plan import Estimate, operated

Keys = dict[str, Any]


def tariffs(rng: np.random.Generator) -> dict[str, Keys]:
    kwh, rate = rng.uniform(25_000, 45_000), rng.uniform(10, 25)

    def tiers(first: float, then: float) -> Keys:
        return {"energy_charge": [{"tiers": [{"up_to": kwh, "price": first}, {"price": then}]}]}

    peaks = ["01-15 18:00", "07-20 16:00", "08-10 17:00"]
    return {
        "time of use": {},
        "minimum bill": {"minimum_bill_per_month": 0.12 * kwh},
        "rising tiers": tiers(0, 0.08),
        "falling tiers": tiers(0.08, 0),
        "net metering, year": {"net_metering": True},
        "net metering, kWh": {"net_metering": "kwh"},
        "net metering, money": {"net_metering": "money"},
        "demand charge": {"demand_charge": rate},
        "ratchet": {"demand_charge": [{"price": rate, "ratchet": {"share": 0.8}}]},
        "coincident peak": {"coincident_peak": [{"price": 4 * rate, "times": peaks}]},
    }


def plants(rng: np.random.Generator) -> dict[str, Keys]:
    size = rng.uniform(0.7, 1.3, 5).tolist()
    losses = {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
    engine = {"kind": "engine", "fuel": "gas", "size": 80 * size[0]}
    engine |= {"electric_efficiency": 0.33, "heat_efficiency": 0.45}
    return {
        "battery": {
            "pv": {"kind": "pv", "size": 300 * size[1]},
            "battery": {"kind": "battery", "size": 400 * size[2], **losses},
        },
        "engine": {
            "engine": engine | {"min_load": 0.5, "start_cost": 5 * size[3], "min_up_hours": 3},
            "tank": {"kind": "heat_storage", "size": 400 * size[4], "loss_per_hour": 0.005},
        },
    }


def spread(rng: np.random.Generator) -> Iterator[tuple[str, str, Keys, Keys, Keys]]:
    for rule, grid in tariffs(rng).items():
        for name, units in plants(rng).items():
            yield rule, name, grid, units, {}
    bonus = {"price": 0.05, "hours_per_year": rng.uniform(2000, 4000)}
    for rule, keys in (("run hours", {"max_run_hours": 2500}), ("bonus", {"bonus": bonus})):
        units = plants(rng)["engine"]
        yield rule, "engine", {}, units | {"engine": units["engine"] | keys}, {}
    for is_linked in (True, False):
        pit = {"kind": "heat_storage", "size": rng.uniform(5e4, 15e4), "loss_per_hour": 5e-5}
        units = plants(rng)["engine"] | {"tank": pit}
        rule = "seasonal store" + ", days not linked" * (not is_linked)
        yield rule, "engine", {}, units, {"link_days": is_linked}


def measured(grid: Keys, units: Keys, days: Keys) -> tuple[float, bool, float]:
    """The share above the bound, whether it had the year in view, and the seconds of CPU."""
    prices = [{"price": 0.2, "hours": "16-21"}, {"price": 0.09}]
    case = parse_case({
        "demand": {
            "building": "hotel", "annual_mwh": {"electricity": 800, "heat": 700, "cooling": 300},
        },
        "weather": {"climate": "beijing"},
        "time": {"typical_days": 8} | days,
        "fuels": {"gas": {"price": 0.045, "emission_factor": 0.2}},
        "grid": {"import_price": prices, "export_price": 0.03, "emission_factor": 0.4} | grid,
        "units": units | {
            "boiler": {"kind": "boiler", "fuel": "gas", "efficiency": 0.9, "size": 1000},
            "chiller": {"kind": "electric_chiller", "cop": 4, "size": 1000},
        },
    })  # fmt: skip
    horizon = build_horizon(case, year := build_year(case))
    front = solve_front(case, horizon, Settings(0.005, 10), points=1)
    result, started = Result(case, horizon, front.points, year=year), time.process_time()
    run = replay(result, 0)
    seconds, bound = time.process_time() - started, run.bound
    if bound == -np.inf:
        plant = operated(Estimate.of_point(result, 0))
        bound = WholeYear(plant, year.linked(range(year.days)), 0.001).bound()
    return run.summary()["cost"] / bound - 1, run.has_foresight, seconds


def main() -> None:
    shares = []

    def row(rule: str, plant: str, *keys: Keys) -> tuple[object, ...]:
        share, has_foresight, seconds = measured(*keys)
        shares.append(share)
        return rule, plant, f"{share:.2%}", "year" if has_foresight else "day", f"{seconds:.0f}"

    rng = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 0)
    headers = ("Rule", "Plant", "Above the bound", "In view", "CPU seconds")
    print_table(headers, (row(*keys) for keys in spread(rng)))
    print(f"\nMedian {statistics.median(shares):.2%}, worst {max(shares):.2%}")


if __name__ == "__main__":
    main()
