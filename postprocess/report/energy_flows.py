"""A year's energy from its sources to its uses, for the Sankey diagram."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import Converter, HeatPump, SolarUnit, Source, Store
from ...solvers.solution import Solution

Node = tuple[str, str]
"""A role (`unit`, `fuel`, `carrier` or `other`) and a name: a user's name cannot pose as ours."""

_LOSSES = ("other", "Losses")
_SMALLEST_SHOWN = 5e-4  # of the largest flow


def energy_flows(case: Case, horizon: Horizon, plant: Solution) -> dict[str, Any]:
    """Nodes, and links in MWh. A store shows only as its loss."""
    links = list(_links(case, horizon, plant))
    floor = _SMALLEST_SHOWN * max((kwh for *_, kwh in links), default=0)
    links = [link for link in links if link[2] > floor]
    nodes = list(dict.fromkeys(node for source, target, _ in links for node in (source, target)))
    return {
        "nodes": nodes,
        "links": [(nodes.index(a), nodes.index(b), kwh / 1000) for a, b, kwh in links],
    }


def _links(case: Case, horizon: Horizon, plant: Solution) -> Iterator[tuple[Node, Node, float]]:
    def total(column: str) -> float:
        return (
            horizon.annual(plant.dispatch[column].to_numpy()) if column in plant.dispatch else 0.0
        )

    network = {carrier: ("carrier", carrier.capitalize()) for carrier in horizon.carriers}
    for carrier in case.imports:
        yield ("other", f"Bought {carrier}"), network[carrier], total(f"grid.{carrier}")
    for own in case.cascades:
        yield network[own.source], network[own.target], total(f"{own.name}.{own.target}")
    if case.grid:
        flow = plant.dispatch["grid.electricity"].to_numpy()
        yield ("other", "Grid"), network["electricity"], horizon.annual(np.maximum(flow, 0))
        yield network["electricity"], ("other", "Export"), horizon.annual(np.maximum(-flow, 0))
    for name, unit in case.units.items():
        node, totals = ("unit", name), {carrier: total(f"{name}.{carrier}") for carrier in network}
        if isinstance(unit, Store):
            yield network[unit.carrier], ("other", "Store losses"), -totals[unit.carrier]
            continue
        for carrier, kwh in totals.items():
            yield (node, network[carrier], kwh) if kwh > 0 else (network[carrier], node, -kwh)
        if fuel := case.fuel_of(unit):
            yield ("fuel", fuel), node, total(f"{name}.fuel")
        if isinstance(unit, SolarUnit | Source):
            origin = {"wind": "Wind", "source": "Other sources"}.get(unit.kind, "Sun")
            yield ("other", origin), node, totals[unit.carrier]
        elif isinstance(unit, HeatPump):
            yield ("other", "Ambient heat"), node, sum(totals.values())
        elif isinstance(unit, Converter) and unit.efficiency_key != "cop":
            yield node, _LOSSES, total(f"{name}.fuel") - sum(totals.values())
    for carrier in network:
        yield (
            network[carrier],
            ("other", f"{carrier.capitalize()} demand"),
            -total(f"demand.{carrier}"),
        )
