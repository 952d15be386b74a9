"""Appliances on a case's days: when they are plugged in, and what they then draw."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..horizon import Horizon
from ..messages import Problem, dotted, warning
from ..schema import Appliance, Case, FlexibleDemand
from ..schema.grid import Window
from ..schema.units.appliances import Draw
from ..schema.units.families import described, require_families
from ..tariffs.profiles import DayKind, by_step, day_kinds, kinds_in, minutes_of
from ..tariffs.rates import kinds_of_day

_ROUNDING = 1e-9  # of a draw


def appliances(case: Case) -> dict[str, Appliance]:
    return {name: unit for name, unit in case.units.items() if isinstance(unit, Appliance)}


def plugged_series(case: Case, days: Sequence[DayKind], steps: int) -> dict[str, np.ndarray]:
    """For each appliance that has times, the share of each step that lies within them."""
    series: dict[str, np.ndarray] = {}
    for name, unit in appliances(case).items():
        if isinstance(unit, Window):
            rows = {kind: by_step(minutes_of(unit, kind), steps).mean(-1) for kind in set(days)}
            series[f"plugged.{name}"] = np.array([rows[kind] for kind in days])
    return series


def draw_of(name: str, unit: Appliance, series: Mapping[str, np.ndarray]) -> Draw:
    """With each figure in the shape of the series."""
    require_families({name: unit}, (Appliance,), "Trigen")
    demand = series[f"demand.{unit.carrier}"]
    plugged = series[f"plugged.{name}"] if isinstance(unit, Window) else np.ones(demand.shape)
    least, usual, most = (kw + np.zeros(demand.shape) for kw in unit.draw(plugged, demand))
    floor = 0 if unit.reach_hours is None else -demand
    if np.any((least < floor) | (usual < np.maximum(least, 0)) | (usual * (1 - _ROUNDING) > most)):
        raise ValueError(
            f"{described(name, unit)}: its draw must have 0 ≤ least ≤ usual ≤ most; "
            "only with reach_hours may least go below 0, by up to the demand"
        )
    return Draw(least, usual, most)


def on_some_days(case: Case) -> dict[str, Appliance]:
    """Those that are away on some weekdays or in some months."""
    return {
        name: unit
        for name, unit in appliances(case).items()
        if isinstance(unit, Window) and len(kinds_in(unit)) < len(day_kinds())
    }


def appliance_problems(case: Case) -> Iterator[Problem]:
    shares = dict.fromkeys(case.carrier_names, 0.0)
    for name, unit in appliances(case).items():
        if isinstance(unit, Window):
            yield from _typed_day_problems(case, name, kinds_in(unit))
        if unit.reach_hours is not None and case.outage and case.outage.unannounced:
            cause = "cannot be used with outage.unannounced, which could find demand put off"
            yield Problem(("units", name), cause)
        if isinstance(unit, FlexibleDemand):
            shares[unit.carrier] += unit.share
            if shares[unit.carrier] > 1 + _ROUNDING:
                cause = f"the flexible shares of {unit.carrier} total more than 1"
                yield Problem(("units", name, "share"), cause)


def _typed_day_problems(case: Case, name: str, used: frozenset[DayKind]) -> Iterator[Problem]:
    for number, day in enumerate(case.days):
        if len({kind in used for kind in kinds_of_day(day)}) > 1:
            cause = (
                f"stands for days with and without {dotted(('units', name))}; give each its own "
                "day, with weekday and months"
            )
            yield Problem(("days", number), cause)


def reach_notes(case: Case, horizon: Horizon) -> Iterator[str]:
    for name, unit in appliances(case).items():
        hours = unit.reach_steps(horizon.step_hours) * horizon.step_hours
        if unit.reach_hours is not None and hours < unit.reach_hours - _ROUNDING:
            yield warning(
                f"{dotted(('units', name))}: in steps of {60 * horizon.step_hours:g} minutes it "
                f"moves demand by up to {hours:g} hours, not {unit.reach_hours:g}"
            )
