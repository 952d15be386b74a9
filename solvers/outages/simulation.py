"""How long a plant lasts from each start, under the best of a few rules."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...cases.schema import Converter, HeatRecovery, Store
from .island import Island, Rule
from .plant import FixedPlant


class Lasted(NamedTuple):
    """By start."""

    steps: np.ndarray
    """Until the first that does not balance. The plant may last longer if it is run better."""
    short_kwh: np.ndarray
    """Within the outage's own hours."""


def simulate(plant: FixedPlant, starts: np.ndarray, most_steps: int) -> Lasted:
    best = Lasted(np.zeros(len(starts), int), np.full(len(starts), np.inf))
    # What is put off would go unseen in a run that ends before the outage does.
    may_wait = most_steps >= plant.starts.length and bool(plant.may_wait)
    for rule in _rules(plant, may_wait):
        if (left := np.flatnonzero(best.steps < most_steps)).size:
            lasted = _run(plant, rule, starts[left], most_steps)
            best.steps[left] = np.maximum(best.steps[left], lasted.steps)
            best.short_kwh[left] = np.minimum(best.short_kwh[left], lasted.short_kwh)
    return best


def _rules(plant: FixedPlant, may_wait: bool) -> list[Rule]:
    """Only those that can make a difference to this plant."""
    units = [unit for _, unit, _ in plant.built()]
    stores = sum(isinstance(unit, Store) for unit in units)
    converters = [unit for unit in units if isinstance(unit, Converter)]
    converters += [unit for unit, _ in plant.links()]
    has_rivals = stores > 1 or (stores and any(unit.input_carrier for unit in converters))
    can_be_over = any(
        unit.min_load
        or unit.ramp_per_hour is not None
        or (isinstance(unit, HeatRecovery) and not unit.vent_heat)
        for unit in converters
    )
    rule = partial(Rule, waits=may_wait)
    rules = [rule(), Rule(tanks_first=False)] if has_rivals or may_wait else [rule()]
    if can_be_over and stores:
        rules += [rule(stores="drain", fill=0), rule(stores="spend", fill=0.5)]
    return [*rules, rule(stores="spend")] if can_be_over else rules


def _run(plant: FixedPlant, rule: Rule, starts: np.ndarray, most_steps: int) -> Lasted:
    year, island = plant.starts, Island(plant, rule, len(starts))
    lasted = Lasted(np.zeros(len(starts), int), np.zeros(len(starts)))
    running, is_whole = np.arange(len(starts)), np.ones(len(starts), bool)

    def read(steps: np.ndarray, name: str) -> Any:
        return plant.series[name][steps] if name in plant.series else 1

    for step in range(most_steps):
        error = island.run_step(partial(read, year.after(starts[running], step)), step)
        is_whole &= error <= plant.noise_kw
        lasted.steps[running] += is_whole
        if step < year.length:
            lasted.short_kwh[running] += error * year.days.step_hours
        elif not is_whole.any():
            break
        elif not is_whole.all():
            island.keep(is_whole)
            running, is_whole = running[is_whole], is_whole[is_whole]
    return lasted
