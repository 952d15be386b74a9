"""Test a plant against every step of the real year, and find the days that it cannot get through.

Three tests, each for what the one before could not prove:

1. Each step by itself, without the stores, by a simple rule. Days that pass all theirs are easy.
2. Up to a week of the other days in a row, from full stores, by the same rules.
3. The model, with the sizes fixed. It alone can refute a spell.
"""

from collections.abc import Collection
from itertools import islice

import numpy as np

from ...cases import Case, Horizon
from ...cases.days.spells import Spell, spell_starts
from ...cases.schema import Converter, Store
from ..deadline import NO_DEADLINE, Deadline
from ..progress.events import Progress, report
from .plant import FixedPlant
from .simulation import simulate
from .trials import try_starts

_LENGTHS = (1, 2, 4, 7)  # days; the shortest spell that fails slows later solves least
_MOST_DAYS_TRIED = 32  # by the model, for each length; the worst come first
_MOST_ADDED = 2


def failing_spells(
    case: Case, year: Horizon, known: Collection[Spell] = (), deadline: Deadline = NO_DEADLINE
) -> list[Spell]:
    """The worst few, for a case whose sizes are all fixed. `year` is in the horizon's steps, and
    the plant is `known` to get through some spells. Raises OutOfTime."""
    sizes, steps = {name: unit.size or 0.0 for name, unit in case.units.items()}, year.steps_per_day

    def plant(days: int, sizes: dict[str, float] = sizes) -> FixedPlant:
        return FixedPlant(case, spell_starts(year, days), sizes, {})

    stores = [name for name, unit in case.units.items() if isinstance(unit, Store)]
    bare = plant(1, sizes | dict.fromkeys(stores, 0.0))
    each_step = simulate(bare, np.arange(year.days * steps), 1)
    is_hard = np.asarray((each_step.steps < 1).reshape(year.days, steps).any(axis=1))
    is_bound = any(_is_bound_to_its_past(unit) for unit in case.units.values())
    if is_bound and case.grid is None:  # with a grid, such a unit can stay off
        is_hard[:] = True
    if not (firsts := np.flatnonzero(is_hard)).size:
        return []
    longest = min(_LENGTHS[-1], year.days) if stores or is_bound else 1
    ahead = np.array([is_hard[(firsts + n) % year.days] for n in range(longest)])
    runs = np.cumprod(ahead, axis=0).sum(axis=0)
    lasted = simulate(plant(int(runs.max())), firsts * steps, int(runs.max()) * steps)
    short_kwh = each_step.short_kwh.reshape(year.days, steps).sum(axis=1)
    for days, shorter in zip(_LENGTHS, (0, *_LENGTHS), strict=False):
        is_open = (lasted.steps < np.minimum(runs, days) * steps) & (runs > shorter)
        spells = [Spell(first, days) for first in firsts[is_open].tolist()]
        spells = [own for own in spells if not any(_holds(other, own) for other in known)]
        spells.sort(
            key=lambda own: -np.take(short_kwh, range(own.first, sum(own)), mode="wrap").sum()
        )
        if failed := _refuted(plant(days), spells[: _MOST_DAYS_TRIED // days], deadline):
            return failed
    return []


def _is_bound_to_its_past(unit: object) -> bool:
    if not isinstance(unit, Converter):
        return False
    has_times = unit.min_up_hours or unit.min_down_hours or unit.max_starts_per_day is not None
    return unit.ramp_per_hour is not None or bool(unit.min_load and has_times)


def _holds(spell: Spell, other: Spell) -> bool:
    return spell.first <= other.first and sum(other) <= sum(spell)


def _refuted(plant: FixedPlant, spells: list[Spell], deadline: Deadline) -> list[Spell]:
    if not spells:
        return []
    starts = [own.first * plant.starts.days.steps_per_day for own in spells]
    # A search for an exact dispatch of several days takes too long, and seldom refutes more.
    trials = try_starts(plant, starts, is_exact=spells[0].days == 1 and plant.case.grid is None)
    short: dict[Spell, float] = {}
    for spell in spells:
        deadline.seconds_left()
        report(Progress("check", "hard days", len(short), len(spells)))
        short[spell] = next(trials).short_kwh
    worst = sorted(filter(short.__getitem__, spells), key=lambda own: -short[own])
    apart = (own for own in worst[1:] if abs(own.first - worst[0].first) >= own.days)
    return [*worst[:1], *islice(apart, _MOST_ADDED - 1)]
