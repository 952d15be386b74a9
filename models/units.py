"""One Pyomo block for each family of units."""

import numpy as np
import pyomo.core as pyo

from ..cases import Case
from ..cases.schema import (
    Appliance,
    Converter,
    ElectricCar,
    Freezer,
    FuelBurner,
    FuelCell,
    SolarUnit,
    Store,
)
from .curves import add_curve
from .ledger import Ledger, Term
from .part_load import PartLoadCurve
from .stores import add_store
from .switching import add_operating_limits, online
from .timeline import Timeline
from .varying import ever_positive, numbers, up_to


def add_unit(block: pyo.Block, name: str, case: Case, time: Timeline, ledger: Ledger) -> None:
    """To a block that has its `size`. All but appliances gain `output`, their main flow."""
    unit = case.units[name]
    if isinstance(unit, Appliance):
        _add_appliance(block, name, unit, time, ledger)
        return
    if isinstance(unit, Converter):
        _add_converter(block, name, unit, case, time, ledger)
    elif isinstance(unit, SolarUnit):
        _add_solar(block, name, unit, time, ledger)
    else:
        assert isinstance(unit, Store)
        add_store(block, name, unit, case.outage, time, ledger)
    ledger.charge(Term(block.output), unit.maintenance_cost * time.hours_a_year)


def _add_converter(
    block: pyo.Block, name: str, unit: Converter, case: Case, time: Timeline, ledger: Ledger
) -> None:
    block.output = pyo.Var(time.steps, bounds=up_to(block.size.ub * time.available(name)))
    ledger.columns[name, unit.carrier].append(Term(block.output))
    add_operating_limits(block, name, unit, time, ledger)
    intake, *recovered = add_curve(block, name, PartLoadCurve.of(unit), time, ledger)
    if f"input_factor.{name}" in time.horizon.series:
        intake = intake.scaled(time.series(f"input_factor.{name}"))
    if isinstance(unit, FuelBurner):
        fuel, hours = case.fuels[unit.fuel], time.hours_a_year
        ledger.columns[name, "fuel"].append(intake)
        ledger.charge(
            intake,
            fuel.price * hours,
            fuel.emission_factor * hours,
            fuel.primary_energy_factor * hours,
        )
    elif unit.input_carrier:
        ledger.columns[name, unit.input_carrier].append(intake.scaled(-1))
    if isinstance(unit, FuelCell):
        _add_stack_wear(block, unit, time, ledger)
        ledger.columns[name, "heat"] += recovered
        ledger.columns[name, "vented_heat"] = []
        if recovered and unit.vent_heat:
            _add_vent(block, name, recovered[0], time, ledger)


def _add_stack_wear(block: pyo.Block, unit: FuelCell, time: Timeline, ledger: Ledger) -> None:
    if ageing := unit.ageing:
        per_uv = time.hours_a_year * ageing.replacement_cost / (1000 * ageing.allowed_drop_mv)
        rise = ageing.full_uv_per_hour - ageing.idle_uv_per_hour
        ledger.charge(Term(block.output), per_uv * rise)
        idle = numbers(per_uv * ageing.idle_uv_per_hour)
        ledger.annual_cost += [idle[step] * online(block, step) for step in time.steps]


def _add_vent(block: pyo.Block, name: str, recovered: Term, time: Timeline, ledger: Ledger) -> None:
    available = recovered.by_step()
    block.vented = pyo.Var(time.steps, bounds=(0, float(recovered.upper_bounds().max())))
    block.vent_limit = pyo.Constraint(time.steps, rule=lambda b, t: b.vented[t] <= available[t])
    ledger.columns[name, "heat"].append(Term(block.vented, -1.0))
    ledger.columns[name, "vented_heat"].append(Term(block.vented))


def _add_solar(
    block: pyo.Block, name: str, unit: SolarUnit, time: Timeline, ledger: Ledger
) -> None:
    yields = time.series(f"yield.{name}") * time.available(name)
    per_size = numbers(yields)
    block.output = pyo.Var(time.steps, bounds=lambda b, t: (0, per_size[t] * b.size.ub))
    block.sunshine = pyo.Constraint(
        ever_positive(yields),
        rule=lambda b, t: b.output[t] <= per_size[t] * b.size,
    )
    ledger.columns[name, unit.carrier].append(Term(block.output))


def _add_appliance(
    block: pyo.Block, name: str, unit: Appliance, time: Timeline, ledger: Ledger
) -> None:
    if isinstance(unit, ElectricCar):
        plugged = time.series(f"plugged.{name}")
        most = plugged * (block.size.ub if unit.flexible else unit.daily_kwh / unit.plugged_hours)
        least = most * (not unit.flexible)
    else:
        assert isinstance(unit, Freezer)
        least = most = np.full(len(time.steps), block.size.ub / unit.cop)
    bounds = list(zip(numbers(least), numbers(most), strict=True))
    block.drawn = pyo.Var(time.steps, bounds=lambda _, t: bounds[t])
    if isinstance(unit, ElectricCar) and unit.flexible:
        block.daily_charge = pyo.Constraint(
            range(time.horizon.days),
            rule=lambda b, day: (
                time.step_hours * sum(b.drawn[t] for t in time.of_day(day)) == unit.daily_kwh
            ),
        )
    ledger.columns[name, unit.carrier].append(Term(block.drawn, -1.0))
    ledger.draws[unit.carrier].append(Term(block.drawn))
    ledger.charge(Term(block.drawn), unit.maintenance_cost * time.hours_a_year)
