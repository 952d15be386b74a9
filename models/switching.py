"""On/off state, minimum load, starts, up and down times and ramps, for any converter.

The rules are written on `online = size × on` rather than on `on`. That keeps them linear in a
variable size, and keeps the relaxation tight however large `max_size` is.
"""

from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from ..cases.schema import Converter
from .ledger import Ledger, Term
from .timeline import Timeline


@dataclass(frozen=True)
class Commitment:
    """The product `online = size × on` of one unit's block."""

    name: str
    unit: Converter
    block: pyo.Block

    def render_product(self) -> None:
        block = self.block
        block.online_is_product = pyo.Constraint(
            block.on.index_set(), rule=lambda b, t: b.online[t] == b.size * b.on[t]
        )

    def render_linear(self) -> None:
        """Exact for a binary `on`, with `min_down` giving `online ≤ size`."""
        block, steps, largest = self.block, self.block.on.index_set(), self.block.size.ub
        block.offline_if_off = pyo.Constraint(
            steps, rule=lambda b, t: b.online[t] <= largest * b.on[t]
        )
        block.online_if_on = pyo.Constraint(
            steps, rule=lambda b, t: b.online[t] >= b.size - largest * (1 - b.on[t])
        )


def online(block: pyo.Block, step: int) -> Any:
    """The capacity that is running: the whole size, for a unit with no on/off state."""
    return block.online[step] if hasattr(block, "online") else block.size


def add_operating_limits(
    block: pyo.Block, name: str, unit: Converter, time: Timeline, ledger: Ledger
) -> None:
    # Without a minimum load a unit can idle at no cost, so it never needs to stop or start.
    if unit.min_load > 0:
        _add_commitment(block, unit, time, ledger)
        ledger.commitments.append(Commitment(name, unit, block))
    block.capacity = pyo.Constraint(time.steps, rule=lambda b, t: b.output[t] <= online(b, t))
    if unit.ramp_per_hour is not None and unit.ramp_per_hour * time.step_hours < 1:
        _add_ramps(block, unit.ramp_per_hour * time.step_hours, unit.min_load, time)


def add_switching_rules(block: pyo.Block, unit: Converter, time: Timeline) -> None:
    """Tie `block.online` to legal patterns. `started` is `size` in a step that starts, else 0."""
    block.started = pyo.Var(time.steps, bounds=(0, block.size.ub))

    def started_within(step: int, hours: float) -> Any:
        return sum(block.started[earlier] for earlier in time.window(step, hours))

    def min_down(b: pyo.Block, step: int) -> Any:
        before = time.previous(time.window(step, unit.min_down_hours)[-1])
        return started_within(step, unit.min_down_hours) <= b.size - b.online[before]

    block.start = pyo.Constraint(
        time.steps, rule=lambda b, t: b.started[t] >= b.online[t] - b.online[time.previous(t)]
    )
    block.min_up = pyo.Constraint(
        time.steps, rule=lambda b, t: started_within(t, unit.min_up_hours) <= b.online[t]
    )
    block.min_down = pyo.Constraint(time.steps, rule=min_down)
    if unit.max_starts_per_day is not None:
        block.start_limit = pyo.Constraint(
            range(time.horizon.days),
            rule=lambda b, day: (
                sum(b.started[t] for t in time.of_day(day)) <= unit.max_starts_per_day * b.size
            ),
        )


def _add_commitment(block: pyo.Block, unit: Converter, time: Timeline, ledger: Ledger) -> None:
    block.on = pyo.Var(time.steps, domain=pyo.Binary)
    block.online = pyo.Var(time.steps, bounds=(0, block.size.ub))
    block.min_load = pyo.Constraint(
        time.steps, rule=lambda b, t: b.output[t] >= unit.min_load * b.online[t]
    )
    add_switching_rules(block, unit, time)
    if unit.start_cost:
        block.starts = pyo.Var(time.steps, bounds=(0, 1))
        block.count_starts = pyo.Constraint(
            time.steps, rule=lambda b, t: b.starts[t] >= b.on[t] - b.on[time.previous(t)]
        )
        ledger.charge(Term(block.starts), unit.start_cost * time.days_a_year)


def _add_ramps(block: pyo.Block, ramp: float, min_load: float, time: Timeline) -> None:
    def limit(source: int, target: int, rising: bool) -> Any:
        """The most that output in `target` may exceed output in its neighbour `source`."""
        if min_load == 0:
            return ramp * block.size
        started = block.started[target if rising else source]
        shift = block.online[target] - block.online[source]
        only_target = started if rising else started + shift
        only_source = only_target - shift
        both = block.online[target] - only_target
        return ramp * both + max(ramp, min_load) * only_target - min_load * only_source

    def ramp_up(b: pyo.Block, step: int) -> Any:
        before = time.previous(step)
        return b.output[step] - b.output[before] <= limit(before, step, rising=True)

    def ramp_down(b: pyo.Block, step: int) -> Any:
        before = time.previous(step)
        return b.output[before] - b.output[step] <= limit(step, before, rising=False)

    steps = [step for step in time.steps if time.previous(step) != step]
    block.ramp_up = pyo.Constraint(steps, rule=ramp_up)
    block.ramp_down = pyo.Constraint(steps, rule=ramp_down)
