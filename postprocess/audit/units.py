"""The rules of each family of units. A new family is one function and one row of `FAMILIES`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...cases.schema import (
    Appliance,
    Converter,
    HeatRecovery,
    Renewable,
    SizedUnit,
    Store,
    StorePower,
    efficiency_at,
)
from ...cases.schema.case import Outage
from ...cases.schema.units.families import described
from ..money.schedule import Schedule, content_before
from .appliances import APPLIANCE_CHECKS
from .findings import Findings, peak
from .unit_run import UnitRun


def _check_converter(run: UnitRun, unit: Converter) -> None:
    output = run[unit.carrier]
    scale = peak(output)
    run.limit("sign", -output, scale, "output is {} kW below zero")
    run.limit("capacity", output - run.size * run.share, scale, "output is {} kW above the size")

    needed = _input_needed(run, unit)
    drawn = run["fuel"] if unit.input_carrier is None else -run[unit.input_carrier]
    auxiliary = unit.auxiliary_electricity * output
    if unit.input_carrier == "electricity":
        drawn = drawn - auxiliary
    elif unit.auxiliary_electricity and "electricity" not in unit.heat_shares:
        error = abs(run["electricity"] + auxiliary)
        run.limit("auxiliary", error, peak(auxiliary), "its own use is off by {} kW")
    text = f"{unit.input_carrier or 'fuel'} input is {{}} kW off the {unit.efficiency_key} curve"
    run.limit("curve", abs(drawn - needed), peak(needed), text)

    _check_on_off(run, unit)
    _check_switching(run, unit)
    _check_ramp(run, unit)


def _load(run: UnitRun, unit: Converter) -> np.ndarray:
    """Held within the range where the curves are defined; other rules report the rest."""
    output = run[unit.carrier]
    load = output / (run.size * run.share) if run.size > 0 else np.ones_like(output)
    return np.clip(load, unit.min_load, 1)


def _input_needed(run: UnitRun, unit: Converter) -> np.ndarray:
    weather = run.schedule.horizon.series.get(f"input_factor.{run.name}", 1)
    return weather * run[unit.carrier] / efficiency_at(unit.main_efficiency, _load(run, unit))


def _check_on_off(run: UnitRun, unit: Converter) -> None:
    output, on = run[unit.carrier], run.schedule.on(run.name)
    scale = peak(output)
    run.limit("on_off", abs(run["on"] - on), 0, "'on' is {} away from 0 or 1")
    run.limit("on_off", np.where(on, 0, output), scale, "gives {} kW while off")
    if run.size <= 0:
        run.forbid("on_off", on, "is on but not built")
    elif unit.min_load > 0:
        shortfall = np.where(on, unit.min_load * run.size * run.share - output, 0)
        run.limit("min_load", shortfall, scale, "output is {} kW below the minimum load")
    elif unit.has_switching_rules:
        run.forbid("on_off", ~on, "is off, but with min_load 0 it never stops")
    else:
        run.forbid("on_off", on & (output <= 0), "is on with no output")


def _check_switching(run: UnitRun, unit: Converter) -> None:
    schedule = run.schedule
    on, starts, stops = schedule.on(run.name), schedule.starts(run.name), schedule.stops(run.name)
    if unit.max_starts_per_day is not None:
        extra = starts.sum(axis=1) - unit.max_starts_per_day
        run.limit("starts", extra, 0, "starts exceed max_starts_per_day by {}")
    if unit.max_run_hours is not None:
        extra = np.array(schedule.horizon.annual(on) - unit.max_run_hours)
        run.limit("run_hours", extra, unit.max_run_hours, "runs {} hours a year too many")
    up, down = unit.min_up_hours, unit.min_down_hours
    run.forbid("min_up", ~on & _within(schedule, starts, up), f"is off within {up:g} h of a start")
    run.forbid(
        "min_down", on & _within(schedule, stops, down), f"is on within {down:g} h of a stop"
    )


def _within(schedule: Schedule, events: np.ndarray, hours: float) -> np.ndarray:
    """The step of each event, and the steps that begin less than `hours` after it."""
    steps = math.ceil(hours / schedule.horizon.step_hours - 1e-9)
    covered = events
    for _ in range(steps - 1):
        wider = covered | schedule.previous(covered)
        if np.array_equal(wider, covered):
            break
        covered = wider
    return covered


def _check_ramp(run: UnitRun, unit: Converter) -> None:
    if unit.ramp_per_hour is None:
        return
    schedule, output = run.schedule, run[unit.carrier] / run.share
    share = unit.ramp_per_hour * schedule.horizon.step_hours
    switches = schedule.starts(run.name) | schedule.stops(run.name)
    allowed = run.size * np.where(switches, max(share, unit.min_load), share)
    excess = abs(output - schedule.previous(output)) - allowed
    run.limit("ramp", excess, peak(output), "output moves {} kW more than the ramp allows")


def _check_recovery(run: UnitRun, unit: HeatRecovery) -> None:
    efficiency = efficiency_at(unit.recovered_efficiency, _load(run, unit))
    recovered = _input_needed(run, unit) * efficiency
    given = {carrier: run[carrier] for carrier in unit.heat_shares}
    if "electricity" in given:  # that column is net of the unit's own use
        given["electricity"] = given["electricity"] + unit.auxiliary_electricity * run[unit.carrier]
    used = np.sum(list(given.values()), axis=0)
    vented, scale = run["vented_heat"], peak(recovered)
    text = "heat used plus vented is {} kW off the heat_efficiency curve"
    run.limit("heat_recovery", abs(used + vented - recovered), scale, text)
    run.limit("venting", -vented, scale, "vented heat is {} kW below zero")
    for carrier, share in unit.heat_shares.items():
        run.limit(
            "venting", -given[carrier], scale, f"vents {{}} kW of {carrier} drawn from the network"
        )
        if share < 1:
            excess = given[carrier] - share * recovered
            run.limit("heat_shares", excess, scale, f"gives {{}} kW more {carrier} than its share")
    if not unit.vent_heat:
        run.limit("venting", vented, scale, "vents {} kW though vent_heat is false")


def _check_renewable(run: UnitRun, unit: Renewable) -> None:
    output = run[unit.carrier]
    available = run.size * run.schedule.horizon.series[f"yield.{run.name}"]
    scale = peak(output)
    run.limit("sign", -output, scale, "output is {} kW below zero")
    run.limit("solar_yield", output - available, scale, "output is {} kW above its yield")


def _check_store(run: UnitRun, unit: Store) -> None:
    flow, content, hours = run[unit.carrier], run["stored_kwh"], run.schedule.horizon.step_hours
    # Content that never moves must not widen the tolerance.
    scale = min(peak(content), 24 * peak(flow))
    # Charging and discharging at once loses more than the net flow explains, so it fails here.
    kept, before = (1 - unit.loss_per_hour) ** hours, content_before(run.schedule, run.name, unit)
    error = abs(before - kept * run.schedule.previous(content))
    error[run.schedule.beginnings, 0] = 0
    run.limit("store_dynamics", error, scale, "content is {} kWh off what the flow leaves")
    outage, in_outage = run.outage, run.schedule.horizon.outage_days
    least = unit.min_level * run.size * ~(in_outage & bool(outage and outage.use_min_level))
    run.limit("store_level", least[:, None] - content, scale, "content is {} kWh below empty")
    most, what = unit.max_level * run.size, "full"
    if outage and outage.unannounced and not in_outage.all():
        most, what = content[~in_outage].min(), "its least in the year"
    excess = np.where(run.schedule.beginnings & in_outage, before[:, 0] - kept * most, 0)
    run.limit("outage_reserve", excess, peak(content), f"begins an outage {{}} kWh above {what}")
    begins_freely = run.schedule.beginnings & run.schedule.horizon.trial_days & ~in_outage
    excess = np.where(begins_freely, before[:, 0] - kept * unit.max_level * run.size, 0)
    run.limit("store_level", excess, peak(content), "begins a hard day {} kWh above the size")
    run.limit(
        "store_level",
        content - unit.max_level * run.size,
        peak(content),
        "content is {} kWh above the size",
    )
    excess = abs(flow) - run.power
    run.limit("store_power", excess, peak(flow), "flow is {} kW above the power limit")


@dataclass(frozen=True)
class Family:
    members: type[SizedUnit]
    check: Callable[[UnitRun, Any], None]
    quantities: Callable[[Any], tuple[str, ...]]
    """The family's columns, besides the main output."""


def _converter_columns(unit: Converter) -> tuple[str, ...]:
    return (unit.input_carrier or "fuel", *["electricity"] * bool(unit.auxiliary_electricity), "on")


def _appliance_columns(unit: Appliance) -> tuple[str, ...]:
    return () if unit.reach_hours is None else ("moved_kw", "owed_kwh")


# A unit follows every family it belongs to: a fuel cell is a converter too.
FAMILIES = (
    Family(Converter, _check_converter, _converter_columns),
    Family(HeatRecovery, _check_recovery, lambda unit: (*unit.heat_shares, "vented_heat")),
    Family(Renewable, _check_renewable, lambda _: ()),
    Family(StorePower, lambda *_: None, lambda _: ()),  # its store keeps to it
    Family(Store, _check_store, lambda _: ("stored_kwh",)),
    *(Family(kind, check, _appliance_columns) for kind, check in APPLIANCE_CHECKS.items()),
)


def _families(name: str, unit: SizedUnit) -> list[Family]:
    families = [family for family in FAMILIES if isinstance(unit, family.members)]
    if not families:
        raise NotImplementedError(f"{described(name, unit)}: the audit has no rules for it")
    return families


def unit_quantities(name: str, unit: SizedUnit) -> list[str]:
    """What follows `<unit>.` in each of the unit's columns."""
    others = (column for family in _families(name, unit) for column in family.quantities(unit))
    return list(dict.fromkeys([*[unit.carrier] * unit.flows, *others]))


def check_unit(
    findings: Findings, schedule: Schedule, name: str, unit: SizedUnit, size: float,
    outage: Outage | None = None, power: float = 0.0,
) -> None:  # fmt: skip
    run = UnitRun(findings, schedule, name, size, outage, power)
    if (available := schedule.horizon.series.get(f"available.{name}")) is not None:
        flow = run[unit.carrier]
        run.limit("service", abs(flow) * (available == 0), peak(flow), "runs at {} kW in service")
    for family in _families(name, unit):
        family.check(run, unit)
