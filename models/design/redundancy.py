"""N+1: rows on the sizes alone, which say that the peak is met with any one converter out.

A generator's heat counts only as far as its electricity has a use. That is the least of several
lines in the sizes, one for each price that the limit on electricity may have (LP duality).
"""

import math
from collections.abc import Iterator

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import Converter
from ..part_load import PartLoadCurve

Row = tuple[dict[str, float], float]
"""The sizes times these factors must reach this many kW."""


def firm_rows(case: Case, horizon: Horizon) -> Iterator[Row]:
    days = ~horizon.outage_days
    for carrier in dict.fromkeys(case.redundancy):
        grades = {carrier, *case.grades_above(carrier)}
        demands = [horizon.demand(own) for own in sorted(grades) if own in case.redundancy]
        need = np.sum(demands, axis=0)[days].ravel() - _bought_kw(case, grades)
        gives = {
            name: ratio
            for name, unit in case.units.items()
            if isinstance(unit, Converter) and (ratio := _full_load_ratio(unit, grades)) > 0
        }
        generators = [n for n in gives if case.units[n].carrier == "electricity" != carrier]
        shares = {name: _share(horizon, name)[days].ravel() for name in gives}
        room = _room_kw(case, horizon)[days].ravel()
        for price in sorted({0.0, *(gives[name] for name in generators)}):
            left = need - price * room if price else need
            worth = {n: own - price * (n in generators) for n, own in gives.items()}
            counted = [name for name in worth if worth[name] > 0]
            for step in _hardest_steps(left, [shares[name] for name in counted]):
                factors = {name: worth[name] * float(shares[name][step]) for name in counted}
                # Of like units, the first is no smaller than the rest.
                for out in [n for n in counted if case.units[n].number < 2] or [""]:
                    yield {n: own for n, own in factors.items() if n != out}, float(left[step])


def _bought_kw(case: Case, grades: set[str]) -> float:
    limits = [own.max_import_kw for name, own in case.imports.items() if name in grades]
    limits += [case.grid.max_import_kw] if case.grid and "electricity" in grades else []
    return sum(math.inf if limit is None else limit for limit in limits)


def _full_load_ratio(unit: Converter, grades: set[str]) -> float:
    """The kW that a kW of its size adds to those carriers."""
    intake, *heat = PartLoadCurve.of(unit).flows(np.ones(1))[:, 0].tolist()
    share = sum(own for carrier, own in unit.heat_shares.items() if carrier in grades)
    return (unit.carrier in grades) + share * sum(heat) - intake * (unit.input_carrier in grades)


def _share(horizon: Horizon, name: str) -> np.ndarray:
    return horizon.series.get(f"capacity.{name}", 1 + 0 * horizon.demand("electricity"))


def _room_kw(case: Case, horizon: Horizon) -> np.ndarray:
    """For generators' electricity: the demand, and what may be exported."""
    room = horizon.demand("electricity")
    if case.grid is None:
        return room
    most = math.inf if case.grid.max_export_kw is None else case.grid.max_export_kw
    return room + np.where(horizon.series["grid.export_allowed"] > 0, most, 0)


def _hardest_steps(need: np.ndarray, shares: list[np.ndarray]) -> list[int]:
    """Those that need something, unless another needs as much of units that give no more."""
    table, kept = np.array([np.zeros(len(need)), *shares]).T, []
    is_open = need > 0
    while is_open.any():
        kept.append(step := int(np.where(is_open, need, 0).argmax()))
        is_open &= (table < table[step]).any(axis=1)
    return kept
