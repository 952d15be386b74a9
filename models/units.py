"""One Pyomo block for each family of units."""

import math
from typing import Any

import numpy as np
import pyomo.core as pyo

from ..cases import Case
from ..cases.demand.appliances import draw_of
from ..cases.schema import Appliance, Converter, FuelCell, HeatRecovery, Renewable, Store
from ..cases.schema.units.appliances import Draw
from ..cases.schema.units.families import require_families
from ..cases.schema.units.lineup import power_name
from .curves import add_curve
from .ledger import Ledger, Term
from .part_load import PartLoadCurve
from .stores import add_store
from .switching import add_operating_limits, online
from .timeline import Timeline
from .varying import ever_positive, numbers, up_to


def add_unit(block: pyo.Block, name: str, case: Case, time: Timeline, ledger: Ledger) -> None:
    """To a block that has its `size`. All that supply gain `output`, their main flow."""
    unit = case.units[name]
    require_families({name: unit}, (Appliance, Converter, Renewable, Store), "the model")
    if isinstance(unit, Appliance):
        _add_appliance(block, name, unit, time, ledger)
    elif isinstance(unit, Converter):
        _add_converter(block, name, unit, case, time, ledger)
    elif isinstance(unit, Renewable):
        _add_renewable(block, name, unit, time, ledger)
    elif isinstance(unit, Store):
        blocks = block.parent_component()
        is_apart = unit.origin and power_name(name) in blocks
        power = blocks[power_name(name)].size if is_apart else None
        add_store(block, name, unit, case.outage, time, ledger, power)
    if hasattr(block, "output"):
        output = Term(block.output).following(time, f"capacity.{name}")
        ledger.charge(output, unit.maintenance_cost * time.hours_a_year)


def _add_converter(
    block: pyo.Block, name: str, unit: Converter, case: Case, time: Timeline, ledger: Ledger
) -> None:
    """Its variables are as at its rated capacity. Only what it books follows the temperature."""

    def book(quantity: str, term: Term) -> Term:
        ledger.columns[name, quantity].append(own := term.following(time, f"capacity.{name}"))
        return own

    block.output = pyo.Var(time.steps, bounds=up_to(block.size.ub * time.available(name)))
    book(unit.carrier, Term(block.output))
    add_operating_limits(block, name, unit, time, ledger)
    intake, *recovered = add_curve(block, name, PartLoadCurve.of(unit), time, ledger)
    for term in (own.following(time, f"input_factor.{name}") for own in intake):
        if unit.input_carrier:
            book(unit.input_carrier, term.scaled(-1))
        else:
            fuel = case.fuel_of(unit) or ""
            ledger.buy(book("fuel", term), fuel, case.fuels[fuel], time)
    if unit.auxiliary_electricity:
        book("electricity", Term(block.output, -unit.auxiliary_electricity))
    if isinstance(unit, FuelCell):
        _add_stack_wear(block, unit, time, ledger)
    if isinstance(unit, HeatRecovery):
        for own in (*unit.heat_shares, "vented_heat"):
            ledger.columns.setdefault((name, own), [])
        for number, (carrier, share) in enumerate(unit.heat_shares.items() if recovered else ()):
            heat = [term.scaled(share) for term in recovered[0]]
            for term in heat:
                book(carrier, term)
            if unit.vent_heat:
                vented = _add_vent(block, number, heat, time)
                book(carrier, vented.scaled(-1))
                book("vented_heat", vented)


def _add_stack_wear(block: pyo.Block, unit: FuelCell, time: Timeline, ledger: Ledger) -> None:
    if ageing := unit.ageing:
        per_uv = time.hours_a_year * ageing.replacement_cost / (1000 * ageing.allowed_drop_mv)
        rise = ageing.full_uv_per_hour - ageing.idle_uv_per_hour
        ledger.charge(Term(block.output), per_uv * rise)
        idle = numbers(per_uv * ageing.idle_uv_per_hour)
        ledger.annual_cost += [idle[step] * online(block, step) for step in time.steps]


def vent_of(block: pyo.Block, number: int) -> pyo.Var | None:
    """Of one of its grades of heat, counted from 0."""
    return block.component(f"vented{_suffix(number)}")


def _suffix(number: int) -> str:
    return f"_{number + 1}" if number else ""


def _add_vent(block: pyo.Block, number: int, heat: list[Term], time: Timeline) -> Term:
    available = [sum(step) for step in zip(*(term.by_step() for term in heat), strict=True)]
    most = sum(float(term.upper_bounds().max()) for term in heat)
    block.add_component(f"vented{_suffix(number)}", vented := pyo.Var(time.steps, bounds=(0, most)))
    limit = pyo.Constraint(time.steps, rule=lambda _, t: vented[t] <= available[t])
    block.add_component(f"vent_limit{_suffix(number)}", limit)
    return Term(vented)


def _add_renewable(
    block: pyo.Block, name: str, unit: Renewable, time: Timeline, ledger: Ledger
) -> None:
    yields = time.series(f"yield.{name}") * time.available(name)
    per_size = numbers(yields)
    block.output = pyo.Var(time.steps, bounds=lambda b, t: (0, per_size[t] * b.size.ub))
    block.sunshine = pyo.Constraint(
        ever_positive(yields),
        rule=lambda b, t: b.output[t] <= per_size[t] * b.size,
    )
    ledger.columns[name, unit.carrier].append(Term(block.output))


def draw_bounds(unit: Appliance, draw: Draw) -> dict[str, tuple[Any, Any]]:
    """Of the variables of its block, by their names."""
    least, usual, most = draw
    if unit.reach_hours is None:
        return {"drawn": (least, most)}
    zero = np.zeros(usual.shape)
    moves = {"moved": (zero, usual - least), "arrived": (zero, most - usual)}
    return {"drawn": (usual, usual)} | moves


def kwh_by_day(kw: np.ndarray, per_day: int) -> np.ndarray:
    """Of the steps along the last axis. The sums are exact, so an even charge adds up again."""
    days = kw.reshape(*kw.shape[:-1], -1, per_day)
    return 24 / per_day * np.apply_along_axis(math.fsum, -1, days)


def _add_appliance(
    block: pyo.Block, name: str, unit: Appliance, time: Timeline, ledger: Ledger
) -> None:
    draw = Draw(*map(time.by_step, draw_of(name, unit, (time.alike or time.horizon).series)))
    for key, (lower, upper) in draw_bounds(unit, draw).items():
        bounds = dict(enumerate(zip(numbers(lower), numbers(upper), strict=True)))
        block.add_component(key, pyo.Var(time.steps, bounds=bounds))
    least, usual, most = draw
    taken = [Term(block.drawn)]
    if unit.reach_hours is not None:
        _add_shift(block, unit.reach_steps(time.step_hours), float((most - usual).max()), time)
        taken.append(Term(block.arrived))
        ledger.columns[name, unit.carrier].append(Term(block.moved))
        ledger.columns[name, "moved_kw"].append(Term(block.moved))
        ledger.columns[name, "owed_kwh"].append(Term(block.owed))
    elif np.any(least < most):
        kwh = numbers(kwh_by_day(usual, time.per_day))
        block.daily_charge = pyo.Constraint(
            range(time.horizon.days),
            rule=lambda b, day: (
                time.step_hours * sum(b.drawn[t] for t in time.of_day(day)) == kwh[day]
            ),
        )
    for term in taken:
        ledger.columns[name, unit.carrier].append(term.scaled(-1))
        ledger.draws[unit.carrier].append(term)
        ledger.charge(term, unit.maintenance_cost * time.hours_a_year)


def _add_shift(block: pyo.Block, reach: int, most_kw: float, time: Timeline) -> None:
    """Each kWh that is `moved` out of a step has `arrived` in one up to `reach` steps away.

    `owed` is all that was moved less all that has arrived. Served in order, no kWh is too late if
    what is owed was moved in the last `reach` steps, and none too early if what is ahead arrived
    in them. An outage begins and ends with nothing owed; other runs of days, in any state.
    """
    hours, moves, horizon = time.step_hours, time.moves, time.horizon
    most_kwh = reach * hours * most_kw
    block.owed = pyo.Var(time.steps, bounds=(-most_kwh, most_kwh))
    firsts = [day for day, before in enumerate(horizon.day_before) if before < 0]
    block.entry = pyo.Var(firsts, bounds=(-most_kwh, most_kwh))
    settled = [block.entry[day] for day in firsts if horizon.outage_days[day]]
    for day in set(np.flatnonzero(horizon.outage_days).tolist()) - set(horizon.day_before):
        settled.append(block.owed[time.of_day(day)[-1]])
    for variable in settled:
        variable.bounds = (0, 0)

    def backlog(b: pyo.Block, number: int) -> Any:
        before, step = moves[number]
        day, within = divmod(step, time.per_day)
        owed = b.entry[day] if not within and day in b.entry else b.owed[before]
        return b.owed[step] == owed + hours * (b.moved[step] - b.arrived[step])

    block.backlog = pyo.Constraint(range(len(moves)), rule=backlog)
    spans = [[moves[number].step for number in way] for way in time.histories(reach * hours)]
    spans = [span for span in spans if len(span) == reach or time.in_outage[span[0]]]
    block.not_late = pyo.Constraint(
        range(len(spans)),
        rule=lambda b, n: b.owed[spans[n][0]] <= hours * sum(b.moved[t] for t in spans[n]),
    )
    block.not_early = pyo.Constraint(
        range(len(spans)),
        rule=lambda b, n: -b.owed[spans[n][0]] <= hours * sum(b.arrived[t] for t in spans[n]),
    )
