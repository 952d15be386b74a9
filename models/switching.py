"""On/off state, minimum load, starts, up and down times and ramps, for any converter.

The rules are written on `online = size × on` rather than on `on`. That keeps them linear in a
variable size, and keeps the relaxation tight however large `max_size` is.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from ..cases.schema import Converter
from .ledger import Ledger, Term
from .timeline import Timeline
from .varying import up_to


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
        _add_commitment(block, name, unit, time, ledger)
        ledger.commitments.append(Commitment(name, unit, block))
    block.capacity = pyo.Constraint(time.steps, rule=lambda b, t: b.output[t] <= online(b, t))
    if unit.ramp_per_hour is not None and unit.ramp_per_hour * time.step_hours < 1:
        _add_ramps(block, unit.ramp_per_hour * time.step_hours, unit.min_load, time)


def add_switching_rules(block: pyo.Block, unit: Converter, time: Timeline) -> None:
    """Tie `block.online` to legal patterns. `started` is `size` in a move that starts, else 0."""
    moves = time.moves
    block.started = pyo.Var(range(len(moves)), bounds=(0, block.size.ub))
    ups, downs = time.histories(unit.min_up_hours), time.histories(unit.min_down_hours)

    def started(numbers: Iterable[int]) -> Any:
        return sum(block.started[move] for move in numbers)

    block.start = pyo.Constraint(
        range(len(moves)),
        rule=lambda b, m: b.started[m] >= b.online[moves[m].step] - b.online[moves[m].before],
    )
    block.min_up = pyo.Constraint(
        range(len(ups)), rule=lambda b, n: started(ups[n]) <= b.online[moves[ups[n][0]].step]
    )
    block.min_down = pyo.Constraint(
        range(len(downs)),
        rule=lambda b, n: started(downs[n]) <= b.size - b.online[moves[downs[n][-1]].before],
    )
    if (most := unit.max_starts_per_day) is not None:
        firsts = [m for m, move in enumerate(moves) if move.step % time.per_day == 0]
        days = [[m, *time.of_day(moves[m].step // time.per_day)[1:]] for m in firsts]
        block.start_limit = pyo.Constraint(
            range(len(days)), rule=lambda b, n: started(days[n]) <= most * b.size
        )


def _add_commitment(
    block: pyo.Block, name: str, unit: Converter, time: Timeline, ledger: Ledger
) -> None:
    block.on = pyo.Var(time.steps, domain=pyo.Binary)
    block.online = pyo.Var(time.steps, bounds=up_to(block.size.ub * time.available(name)))
    block.min_load = pyo.Constraint(
        time.steps, rule=lambda b, t: b.output[t] >= unit.min_load * b.online[t]
    )
    add_switching_rules(block, unit, time)
    if unit.start_cost:
        moves = time.moves
        block.starts = pyo.Var(range(len(moves)), bounds=(0, 1))
        block.count_starts = pyo.Constraint(
            range(len(moves)),
            rule=lambda b, m: b.starts[m] >= b.on[moves[m].step] - b.on[moves[m].before],
        )
        ledger.charge(Term(block.starts), unit.start_cost * time.moves_a_year)


def _add_ramps(block: pyo.Block, ramp: float, min_load: float, time: Timeline) -> None:
    def limit(move: int, rising: bool) -> Any:
        """Output at one end of the move exceeds that at the other by no more than this."""
        source, target = time.moves[move] if rising else time.moves[move][::-1]
        excess = block.output[target] - block.output[source]
        if min_load == 0:
            return excess <= ramp * block.size
        shift = block.online[target] - block.online[source]
        only_target = block.started[move] if rising else block.started[move] + shift
        only_source = only_target - shift
        both = block.online[target] - only_target
        return excess <= ramp * both + max(ramp, min_load) * only_target - min_load * only_source

    moves = [number for number, move in enumerate(time.moves) if move.before != move.step]
    block.ramp_up = pyo.Constraint(moves, rule=lambda _, move: limit(move, rising=True))
    block.ramp_down = pyo.Constraint(moves, rule=lambda _, move: limit(move, rising=False))


def add_run_hours(commitment: Commitment, time: Timeline) -> None:
    if (most := commitment.unit.max_run_hours) is not None:
        block = commitment.block
        hours = pyo.quicksum(Term(block.online, time.hours_a_year).by_step())
        block.run_hours = pyo.Constraint(expr=hours <= most * block.size)
