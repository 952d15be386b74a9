"""The fixed set of cases by which the engine is judged, and one trial of a case.

A trial uses only what every release offers, so that `against_release.py` can run it in another's
Python: `engine_set.py NAME` prints its figures as JSON.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

OWN = Path(__file__).with_name("cases")
TWELVE = "time.typical_days=12"
SECOND_CELL = (
    'units.small={kind="fuel_cell", fuel="gas", max_size=200, capital_cost=3600, min_load=0.5, '
    "electric_efficiency={load=[0.5, 0.8, 1], value=[0.44, 0.47, 0.46]}, heat_efficiency=0.38, "
    "max_starts_per_day=2, min_up_hours=3}"
)
CYCLING = [
    f"units.sofc.{key}"
    for key in ("min_load=0.6", "start_cost=10", "min_down_hours=6", "capital_cost=2500")
]
ISLAND = ["grid=false", "units.sofc.max_size=1200", "units.battery.max_size=1000"]
TIERS = "grid.energy_charge=[{tiers=[{up_to=120000, price=0.03}, {price=0}]}]"


class Entry(NamedTuple):
    case: str | Path
    overrides: list[str] = []  # noqa: RUF012
    points: int = 3
    seconds: float = 15
    """The time limit of each point."""


SET = {
    "hotel": Entry("beijing-hotel", points=7),
    "hospital": Entry("xiamen-hospital", points=7),
    "12 days": Entry("shanghai-hotel", [TWELVE], 7),
    "linked days": Entry("beijing-hotel", [TWELVE, "time.link_days=true"]),
    "120 days": Entry("beijing-hotel", ["time.typical_days=120"], 4, 60),
    "64 linked days": Entry(
        "beijing-hotel", ["time.typical_days=60", "time.link_days=true"], 1, 60
    ),
    "daily cycling": Entry("beijing-hotel", [TWELVE, *CYCLING]),
    "island": Entry("beijing-hotel", [TWELVE, *ISLAND]),
    "two fuel cells": Entry("beijing-hotel", ["time.typical_days=6", SECOND_CELL]),
    "falling tiers": Entry("beijing-hotel", ["time.typical_days=6", TIERS], 2, 5),
    "outage": Entry("beijing-hotel", ["outage={hours=24, load_share=0.4}"]),
    "steam": Entry("steam-hospital"),
    "apartments": Entry("apartment-block"),
    "household": Entry("uk-household"),
    "micro-CHP": Entry("pem-micro-chp"),
    "Cyprus": Entry("cyprus-hotel"),
    "concave curve": Entry("denmark-house", points=1, seconds=5),
    "five carriers": Entry(OWN / "five_carriers.toml"),
    "engine and tank": Entry(OWN / "engine_and_tank.toml", seconds=8),
    "engines and peaks": Entry(OWN / "engines_and_peaks.toml", seconds=6),
    "tight island": Entry(OWN / "tight_island.toml", seconds=5),
    "repeated days": Entry("", points=1),
}


def _case(entry: Entry) -> Any:
    from trigen.cases import load_case, parse_case

    if entry.case:
        return load_case(entry.case, entry.overrides)
    case = load_case(OWN / "engine_and_tank.toml").model_dump(mode="json", exclude_defaults=True)
    day = {"weight": 3, "electricity": [130, 330, 290, 170] * 3, "heat": [300, 90, 60, 260] * 3}
    return parse_case(
        {key: case[key] for key in ("fuels", "grid", "units")} | {"days": [day] * 120}
    )


def trial(name: str) -> dict[str, Any]:
    """CPU seconds, so that a busy machine matters less; the worst gap; and the clean end's cost."""
    from trigen.cases import build_horizon
    from trigen.solvers import Settings, solve_front

    entry = SET[name]
    horizon = build_horizon(case := _case(entry))
    started = time.process_time()
    front = solve_front(case, horizon, Settings(time_limit=entry.seconds), entry.points)
    return {
        "days": horizon.days,
        "seconds": time.process_time() - started,
        "gap": min(max(point.gap for point in front.solves.values()), 1),
        "dearest": front.points[-1].solution.cost if front.points else None,
    }


if __name__ == "__main__":
    print(json.dumps(trial(sys.argv[1])))
