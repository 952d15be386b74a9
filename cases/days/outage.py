"""Days of weight 0 on which the grid fails, so that the plant is sized to ride that out."""

import math
from dataclasses import replace

import numpy as np

from ..horizon import Horizon
from ..schema import CARRIERS, Case
from ..schema.case import Outage


def with_outages(case: Case, horizon: Horizon, real_days: Horizon) -> Horizon:
    """`real_days` is the year in the horizon's steps, or the days typed in the case."""
    if case.outage is None:
        return horizon
    outage, steps = case.outage, horizon.steps_per_day
    if not (outage.hours / horizon.step_hours).is_integer():
        steps = math.lcm(steps, 24)
    horizon, real_days = _refined(horizon, steps), _refined(real_days, steps)
    horizon.series["grid.available"] = np.ones((horizon.days, steps))
    length = math.ceil(outage.hours * steps / 24 - 1e-9)
    days = math.ceil(length / steps)
    spells = _spells(real_days, days, in_order=not case.days)
    for first_day, start in _worst_starts(outage, real_days, spells, length):
        scenario = _scenario(outage, real_days.select(spells[first_day]), start, length)
        horizon = horizon.joined(scenario)
    return horizon


def _refined(horizon: Horizon, steps: int) -> Horizon:
    times = steps // horizon.steps_per_day
    series = {name: np.repeat(values, times, axis=1) for name, values in horizon.series.items()}
    return replace(horizon, series=series)


def _spells(real_days: Horizon, days: int, in_order: bool) -> np.ndarray:
    """For each day, itself and the days after it. A typed day is followed by itself."""
    later = np.arange(days + 1) * in_order
    return np.add.outer(np.arange(real_days.days), later) % real_days.days


def _worst_starts(
    outage: Outage, real_days: Horizon, spells: np.ndarray, length: int
) -> list[tuple[int, int]]:
    """For each carrier, the outage with the most energy, and the heaviest that holds its peak."""
    steps = real_days.steps_per_day
    starts: dict[tuple[int, int], None] = {}
    for carrier in outage.carriers:
        load = real_days.demand(carrier)[spells].reshape(real_days.days, -1)
        windows = np.lib.stride_tricks.sliding_window_view(load, length, axis=1)[:, :steps]
        energy = windows.sum(axis=2)
        for score in (energy, energy * (windows.max(axis=2) == load.max())) if load.any() else ():
            starts[divmod(int(np.argmax(score)), steps)] = None
    return list(starts)


def _scenario(outage: Outage, spell: Horizon, start: int, length: int) -> Horizon:
    """Whole days that begin as the grid fails. Once it is back, nothing is asked."""
    days, steps = spell.days - 1, spell.steps_per_day
    clock = np.arange(start, start + days * steps)
    failed = (clock < start + length).reshape(days, steps)
    series = {name: v.ravel()[clock].reshape(days, steps) for name, v in spell.series.items()}
    for carrier in CARRIERS:
        series[f"demand.{carrier}"] *= failed * outage.load_share * (carrier in outage.carriers)
    for name in series:
        if name.startswith("yield.") and not outage.count_solar:
            series[name][failed] = 0
    series["grid.available"] = 1.0 - failed
    hour, minute = divmod(round(start * spell.step_hours * 60), 60)
    label = f"outage from {spell.labels[0]} {hour:02}:{minute:02}"
    labels = tuple(f"{label}, day {day + 1}" if days > 1 else label for day in range(days))
    follows = tuple(range(-1, days - 1))
    return Horizon(series, np.zeros(days), labels, np.zeros((days, 12), bool), follows=follows)
