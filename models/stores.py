"""Batteries and tanks, and how their content carries over midnight."""

from typing import Any

import pyomo.core as pyo

from ..cases.schema import Store
from ..cases.schema.case import Outage
from .exclusive import ExclusivePair
from .ledger import Ledger, Term
from .timeline import Timeline
from .varying import up_to


def add_store(
    block: pyo.Block, name: str, unit: Store, outage: Outage | None, time: Timeline, ledger: Ledger,
    power: pyo.Var | None = None,
) -> None:  # fmt: skip
    """`power` is its kW, where those are sized apart."""
    ratio = unit.power_ratio if power is None else power.ub / (block.size.ub or 1)
    most_kw = unit.power_ratio * block.size if power is None else power
    hours, size = time.step_hours, block.size.ub * time.available(name)
    kept = (1 - unit.loss_per_hour) ** hours
    # A step that only charges, or only discharges, cannot move more than the store holds.
    most_in = min(ratio, 1 / (unit.charge_efficiency * hours))
    most_out = min(ratio, kept * unit.discharge_efficiency / hours)
    block.charge = pyo.Var(time.steps, bounds=up_to(most_in * size))
    block.output = pyo.Var(time.steps, bounds=up_to(most_out * size))
    block.stored = pyo.Var(time.steps, bounds=(0, block.size.ub))
    _add_beginnings(block, unit, time)

    def before(step: int) -> Any:
        day, within = divmod(step, time.per_day)
        begins = not within and day in getattr(block, "entry", ())
        return block.entry[day] if begins else block.stored[time.previous(step)]

    def highest(step: int) -> Any:
        day, within = divmod(step, time.per_day)
        if day not in getattr(block, "spread", ()):
            return block.stored[step]
        return block.stored[step] + kept ** (within + 1) * block.spread[day]

    block.content = pyo.Constraint(
        time.steps,
        rule=lambda b, t: (
            b.stored[t]
            == kept * before(t)
            + hours * unit.charge_efficiency * b.charge[t]
            - hours / unit.discharge_efficiency * b.output[t]
        ),
    )
    block.capacity = pyo.Constraint(
        time.steps, rule=lambda b, t: highest(t) <= unit.max_level * b.size
    )
    _add_least_levels(block, unit, outage, time)
    if unit.ageing:
        per_kwh = unit.ageing.replacement_cost / unit.ageing.cycles
        ledger.charge(Term(block.output), per_kwh * time.hours_a_year)
    block.power = pyo.Constraint(time.steps, rule=lambda b, t: b.charge[t] + b.output[t] <= most_kw)
    ledger.exclusive_pairs.append(ExclusivePair(block, block.output, block.charge))
    ledger.columns[name, unit.carrier] += [Term(block.output), Term(block.charge, -1.0)]
    ledger.columns[name, "stored_kwh"].append(Term(block.stored))


def add_held(block: pyo.Block, ledger: Ledger) -> None:
    """The kWh that a store holds back all year, for an outage that comes unannounced."""
    block.held = pyo.Var(bounds=(0, block.size.ub))
    ledger.settings.append(block.held)


def _add_beginnings(block: pyo.Block, unit: Store, time: Timeline) -> None:
    """`entry` is the content before a day that has no one day before it.

    In a calendar, every real day of one kind has the same flows, and its content lies `above` the
    kind's `stored` by up to `spread`, less what leaks (superposition: Kotzur et al., 2018).
    """
    horizon, bounds = time.horizon, (0, block.size.ub)
    firsts = [day for day, before in enumerate(horizon.day_before) if before < 0]
    if days := [*horizon.calendar_days, *firsts]:
        block.entry = pyo.Var(days, bounds=bounds)
    if firsts:
        is_held = horizon.outage_days & hasattr(block, "held")
        block.entry_limit = pyo.Constraint(
            firsts,
            rule=lambda b, day: (
                b.entry[day] <= (b.held if is_held[day] else unit.max_level * b.size)
            ),
        )
    if not (calendar := horizon.calendar):
        return
    places, kept = range(len(calendar)), (1 - unit.loss_per_hour) ** 24
    block.spread = pyo.Var(horizon.calendar_days, bounds=bounds)
    block.above = pyo.Var(places, bounds=bounds)
    block.within_spread = pyo.Constraint(
        places, rule=lambda b, n: b.above[n] <= b.spread[calendar[n]]
    )
    block.carried_over = pyo.Constraint(
        places,
        rule=lambda b, n: (
            b.entry[calendar[n]] + b.above[n]
            == b.stored[time.of_day(calendar[n - 1])[-1]] + kept * b.above[places[n - 1]]
        ),
    )


def _add_least_levels(block: pyo.Block, unit: Store, outage: Outage | None, time: Timeline) -> None:
    ordinary = [step for step in time.steps if not time.in_outage[step]]
    if unit.min_level:
        block.reserve = pyo.Constraint(
            ordinary if outage and outage.use_min_level else time.steps,
            rule=lambda b, t: b.stored[t] >= unit.min_level * b.size,
        )
    if hasattr(block, "held"):
        block.held_back = pyo.Constraint(ordinary, rule=lambda b, t: b.stored[t] >= b.held)
