"""The numbers that the page's charts are drawn from."""

import base64
from itertools import cycle, pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.futures.tree import futures_of
from ...cases.schema import CARRIERS
from ...cases.stages.staging import staging_of
from ...solvers.solution import Solution
from ..futures.tables import future_table, usual_risk
from ..futures.words import measure, risk_header
from ..money.accounts import Accounts
from ..money.schedule import Schedule
from ..plans.tables import calendar_table, vintage_table
from ..results.extras import Extras
from ..results.result import Result
from . import verdict, words
from .energy_flows import energy_flows
from .year_data import year_maps

# Paul Tol's "muted" scheme, then three of Okabe and Ito's; both are made for colour-blind readers.
_BY_KIND = {
    "fuel_cell": "#332288", "boiler": "#CC6677", "absorption_chiller": "#44AA99",
    "electric_chiller": "#88CCEE", "heat_pump": "#AA4499", "pv": "#DDCC77",
    "solar_thermal": "#999933", "battery": "#117733", "heat_storage": "#882255",
    "cold_storage": "#0072B2",
}  # fmt: skip
PALETTE = (*_BY_KIND.values(), "#E69F00", "#D55E00")
_MOST_RUNS = 12  # operating years of the futures whose hours the page holds
_GRID_GREY, _CASCADE_GREY = "#9aa0a6", "#c3c8cf"


def unit_colours(case: Case) -> dict[str, str]:
    """The first unit of a kind has that kind's colour; others take those that are left."""
    firsts = {unit.kind: name for name, unit in reversed(case.units.items())}
    own = {name: _BY_KIND[kind] for kind, name in firsts.items() if kind in _BY_KIND}
    spare = cycle([colour for colour in reversed(PALETTE) if colour not in own.values()])
    return {name: own.get(name) or next(spare) for name in case.units}


def result_data(result: Result, extras: Extras, years: dict[int, Schedule]) -> dict[str, Any]:
    case, usual = result.case, result.baseline
    stages = [_running(stage) for stage in result.runs[: _MOST_RUNS if result.futures else None]]
    return {
        "currency": case.currency,
        "recommended": result.recommended,
        "objectives": ["risk", *case.objectives[1:]] if risk_header(case) else case.objectives,
        "risk": measure(case).capitalize(),
        **{key: stages[0][key] for key in ("units", "days", "carriers")},
        "later_stages": stages[1:],
        "plans": plan_data(result) if result.lives else None,
        "futures": future_data(result) if result.futures else None,
        "dates": result.year.labels if result.year and years else (),
        "years": [{"point": n, "maps": year_maps(result, n, year)} for n, year in years.items()],
        "baseline": usual
        and totals(usual.accounts) | {"costs": usual.accounts.costs, "risk": usual_risk(result)},
        "points": [_point(result, n) | point for n, point in enumerate(stages[0]["points"])],
        "abatement": [
            (cleaner.value("cost") - cheaper.value("cost"))
            / (cheaper.emissions_kg - cleaner.emissions_kg)
            * 1000
            for cheaper, cleaner in pairwise(result.solutions)
            if case.objectives == ("cost", "emissions") and not result.are_alternatives
        ],
        "sensitivity": extras.sensitivity,
        "per_year": verdict.per_year(case),
        "options": [
            {"label": verdict.option_label(row), "is_short": bool(row.get("unmet_kwh"))}
            | {key: row.get(key) for key in ("cost", "gains")}
            for row in (extras.options["rows"] if extras.options and case.options else ())
        ],
    }


def _running(result: Result) -> dict[str, Any]:
    """How the points run in one year."""
    case, horizon, colours = result.case, result.horizon, unit_colours(result.case)
    return {
        "units": [
            {"name": name, "measure": unit.size_unit, "colour": colours[name]}
            for name, unit in case.units.items()
        ],
        "days": {
            "labels": horizon.labels,
            "steps": horizon.steps_per_day,
            "since_failure": _since_failure(horizon),
        },
        "carriers": [
            {
                "name": name,
                "id": name if name in CARRIERS else f"carrier-{number}",
                "demand": _packed(horizon.demand(name)) if horizon.demand(name).any() else None,
            }
            for number, name in enumerate(horizon.carriers)
        ],
        "points": [
            {
                "sizes": list(plant.sizes.values()),
                "series": _series(case, plant),
                "flows": energy_flows(case, horizon, plant),
            }
            for plant in result.solutions
        ],
    }


def plan_data(result: Result) -> dict[str, Any]:
    staging, usual = staging_of(result.case), result.baseline_life
    colours = {n: c for p in reversed(staging.periods) for n, c in unit_colours(p.stated).items()}
    colours |= {name.removesuffix("#1"): colour for name, colour in colours.items()}

    def records(table: pd.DataFrame, form: Any) -> Any:
        return table.astype(object).where(table.notna(), None).to_dict(form)

    return {
        "colours": colours,
        "points": [
            {
                "years": records(calendar_table(life, usual).reset_index(), "list"),
                "vintages": records(vintage_table(life), "records"),
            }
            for life in result.lives
        ],
    }


def future_data(result: Result) -> dict[str, Any]:
    """For each point: its gain in each future, or its cost if there is no baseline."""
    tables = (future_table(result, number) for number in range(len(result.points)))
    futures = futures_of(result.case)
    return {
        "names": futures.names,
        "chances": futures.probabilities,
        "points": [table["npv" if result.baseline else "cost"].tolist() for table in tables],
    }


def _since_failure(horizon: Horizon) -> list[int | None]:
    """The hours for which the grid has been down as each day begins; None outside an outage."""
    hours: list[int | None] = []
    for in_outage, before in zip(horizon.outage_days, horizon.day_before, strict=True):
        hours.append((0 if before < 0 else (hours[before] or 0) + 24) if in_outage else None)
    return hours


def totals(accounts: Accounts) -> dict[str, Any]:
    tonnes, mwh = accounts.emissions_kg / 1000, accounts.primary_energy_kwh / 1000
    return {"cost": accounts.cost, "emissions": tonnes, "primary_energy": mwh}


def _point(result: Result, number: int) -> dict[str, Any]:
    cash = result.investments[number].table() if result.investments else None
    return totals(result.accounts[number]) | {
        "picks": words.picks_of(result, number),
        "risk": result.solutions[number].risk,
        "costs": result.accounts[number].costs,
        "cash": None
        if cash is None
        else cash[["net", "cumulative", "cumulative_discounted"]].to_dict("list"),
    }


def _series(case: Case, plant: Solution) -> list[dict[str, Any]]:
    """`unit` is a place in the list of units. What is no unit has a label and a colour instead."""
    owners: dict[str, dict[str, Any]] = {"grid": {"label": "Bought in", "colour": _GRID_GREY}}
    owners |= {name: {"unit": place} for place, name in enumerate(case.units)}
    for own in case.cascades:
        owners[own.name] = {"label": f"From {own.source} to {own.target}", "colour": _CASCADE_GREY}
    return [
        owner
        | ({"label": "Grid"} if column == "grid.electricity" else {})
        | {"quantity": quantity, **_packed(plant.dispatch[column].to_numpy())}
        for name, owner in owners.items()
        for quantity in (*case.carrier_names, "stored_kwh")
        if (column := f"{name}.{quantity}") in plant.dispatch
        and plant.dispatch[column].abs().max() > 1e-6
    ]


def _packed(values: np.ndarray) -> dict[str, Any]:
    """Two bytes a value, decoded only when shown, so that a whole year opens at once."""
    scale = float(np.abs(values).max()) / 32767
    whole = np.round(values / scale).astype("<i2")
    return {"scale": scale, "values": base64.b64encode(whole.tobytes()).decode()}
