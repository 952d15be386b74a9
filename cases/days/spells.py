"""Runs of real days that a plant was found to fail on. They have weight 0, and only size it.

A spell begins from any state, with its stores full if that helps. So it asks no more than the real
year does, and a bound that holds with it holds for every plant that gets through the year.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..horizon import Horizon
from ..schema import Case
from ..schema.case import Outage
from ..tariffs.profiles import by_step, resampled
from .outage import HARD_DAY, Starts


class Spell(NamedTuple):
    first: int
    """Its first day's place in the year."""
    days: int


def year_in_steps(year: Horizon, steps: int) -> Horizon:
    """A step that is longer than the data's has the highest demand within it."""
    if steps == year.steps_per_day:
        return year
    series = {name: resampled(name, values, steps) for name, values in year.series.items()}
    peaks = {f"demand.{c}": by_step(year.demand(c), steps).max(axis=-1) for c in year.carriers}
    return replace(year, series=series | peaks)


def spell_starts(year: Horizon, days: int) -> Starts:
    """Each step of the year, as the start of so many days in which the grid holds."""
    whole = Outage(hours=24 * days, carriers=tuple(year.carriers), count_solar=True)
    return Starts(whole, year, in_order=True, grid_holds=True)


def spell_days(year: Horizon, spell: Spell) -> Horizon:
    return spell_starts(year, spell.days).scenarios([spell.first * year.steps_per_day])


def spells_in(horizon: Horizon, year: Horizon) -> Iterator[Spell]:
    before = (*horizon.day_before, -1)
    for day in np.flatnonzero(horizon.trial_days & ~horizon.outage_days).tolist():
        if before[day] < 0:
            first = year.labels.index(horizon.labels[day].removeprefix(HARD_DAY))
            yield Spell(first, before.index(-1, day + 1) - day)


def is_checked(case: Case, horizon: Horizon, year: Horizon | None) -> bool:
    """Whether there is a real year with anything in it that these days lack."""
    if year is None or not case.time.hard_days:
        return False
    is_whole = not horizon.stand_ins and horizon.steps_per_day >= year.steps_per_day
    return not (is_whole and horizon.is_linked)
