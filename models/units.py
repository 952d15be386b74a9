"""One Pyomo block for each family of units."""

import pyomo.core as pyo

from ..cases import Case
from ..cases.schema import Converter, FuelBurner, FuelCell, SolarUnit, Store
from .curves import add_curve
from .exclusive import ExclusivePair
from .ledger import Ledger, Term
from .part_load import PartLoadCurve
from .sizing import add_size
from .switching import add_operating_limits
from .timeline import Timeline


def add_unit(block: pyo.Block, name: str, case: Case, time: Timeline, ledger: Ledger) -> None:
    """Every block has `size` and `output`, its main flow into the network."""
    unit = case.units[name]
    add_size(block, unit, case.largest_size(name), case.finance, ledger)
    if isinstance(unit, Converter):
        _add_converter(block, name, unit, case, time, ledger)
    elif isinstance(unit, SolarUnit):
        _add_solar(block, name, unit, time, ledger)
    else:
        _add_store(block, name, unit, time, ledger)
    ledger.charge(Term(block.output), unit.maintenance_cost * time.hours_a_year)


def _add_converter(
    block: pyo.Block, name: str, unit: Converter, case: Case, time: Timeline, ledger: Ledger
) -> None:
    block.output = pyo.Var(time.steps, bounds=(0, block.size.ub))
    ledger.columns[name, unit.carrier].append(Term(block.output))
    add_operating_limits(block, name, unit, time, ledger)
    intake, *recovered = add_curve(block, name, PartLoadCurve.of(unit), time, ledger)
    if f"input_factor.{name}" in time.horizon.series:
        intake = intake.scaled(time.series(f"input_factor.{name}"))
    if isinstance(unit, FuelBurner):
        fuel, hours = case.fuels[unit.fuel], time.hours_a_year
        ledger.columns[name, "fuel"].append(intake)
        ledger.charge(intake, fuel.price * hours, fuel.emission_factor * hours)
    elif unit.input_carrier:
        ledger.columns[name, unit.input_carrier].append(intake.scaled(-1))
    if isinstance(unit, FuelCell):
        ledger.columns[name, "heat"] += recovered
        ledger.columns[name, "vented_heat"] = []
        if recovered and unit.vent_heat:
            _add_vent(block, name, recovered[0], time, ledger)


def _add_vent(block: pyo.Block, name: str, recovered: Term, time: Timeline, ledger: Ledger) -> None:
    available = recovered.by_step()
    block.vented = pyo.Var(time.steps, bounds=(0, float(recovered.upper_bounds().max())))
    block.vent_limit = pyo.Constraint(time.steps, rule=lambda b, t: b.vented[t] <= available[t])
    ledger.columns[name, "heat"].append(Term(block.vented, -1.0))
    ledger.columns[name, "vented_heat"].append(Term(block.vented))


def _add_solar(
    block: pyo.Block, name: str, unit: SolarUnit, time: Timeline, ledger: Ledger
) -> None:
    per_size = time.series(f"yield.{name}").tolist()
    block.output = pyo.Var(time.steps, bounds=lambda b, t: (0, per_size[t] * b.size.ub))
    block.sunshine = pyo.Constraint(
        [t for t in time.steps if per_size[t] > 0],
        rule=lambda b, t: b.output[t] <= per_size[t] * b.size,
    )
    ledger.columns[name, unit.carrier].append(Term(block.output))


def _add_store(block: pyo.Block, name: str, unit: Store, time: Timeline, ledger: Ledger) -> None:
    hours = time.step_hours
    kept = (1 - unit.loss_per_hour) ** hours
    # A step that only charges, or only discharges, cannot move more than the store holds.
    most_in = min(unit.power_ratio, 1 / (unit.charge_efficiency * hours)) * block.size.ub
    most_out = min(unit.power_ratio, kept * unit.discharge_efficiency / hours) * block.size.ub
    block.charge = pyo.Var(time.steps, bounds=(0, most_in))
    block.output = pyo.Var(time.steps, bounds=(0, most_out))
    block.stored = pyo.Var(time.steps, bounds=(0, block.size.ub))
    block.content = pyo.Constraint(
        time.steps,
        rule=lambda b, t: (
            b.stored[t]
            == kept * b.stored[time.previous(t)]
            + hours * unit.charge_efficiency * b.charge[t]
            - hours / unit.discharge_efficiency * b.output[t]
        ),
    )
    block.capacity = pyo.Constraint(time.steps, rule=lambda b, t: b.stored[t] <= b.size)
    block.power = pyo.Constraint(
        time.steps, rule=lambda b, t: b.charge[t] + b.output[t] <= unit.power_ratio * b.size
    )
    ledger.exclusive_pairs.append(ExclusivePair(block, block.output, block.charge))
    ledger.columns[name, unit.carrier] += [Term(block.output), Term(block.charge, -1.0)]
    ledger.columns[name, "stored_kwh"].append(Term(block.stored))
