"""The rules of each appliance, from its keys. None reads its `draw`, so an error there shows."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...cases.schema import Appliance, ElectricCar, FlexibleDemand, Freezer
from .findings import peak
from .unit_run import UnitRun


def _check_car(run: UnitRun, unit: ElectricCar) -> None:
    horizon, drawn = run.schedule.horizon, -run[unit.carrier]
    plugged, scale = horizon.series[f"plugged.{run.name}"], peak(drawn)
    run.limit("sign", -drawn, scale, "gives back {} kW")
    run.limit("charging", drawn - run.size * plugged, scale, "draws {} kW more than it can")
    # A typical day or an outage's may hold only a part of a day's hours, and of its charge.
    even = plugged * unit.daily_kwh / unit.plugged_hours
    error = abs((drawn - even).sum(axis=1)) * horizon.step_hours
    run.limit("charging", error, unit.daily_kwh, "the day's charge is off by {} kWh")
    if not unit.flexible:
        run.limit("charging", abs(drawn - even), scale, "is {} kW off its schedule")


def _check_freezer(run: UnitRun, unit: Freezer) -> None:
    error = abs(-run[unit.carrier] * unit.cop - run.size)
    run.limit("freezer", error, run.size, "its cooling is off by {} kW")


def _check_flexible_demand(run: UnitRun, unit: FlexibleDemand) -> None:
    schedule, horizon = run.schedule, run.schedule.horizon
    moved, owed, hours = run["moved_kw"], run["owed_kwh"], horizon.step_hours
    arrived = moved - run[unit.carrier]
    # Where some went unmet, the horizon's demand is only the part that was met.
    asked = horizon.series.get(f"asked.{unit.carrier}", horizon.demand(unit.carrier))
    scale, kwh = peak(moved, arrived), hours * peak(moved, arrived) + peak(owed)
    run.limit("sign", -np.minimum(moved, arrived), scale, "a move is {} kW below zero")
    run.limit("shift_share", moved - unit.share * asked, scale, "moves {} kW more than its share")
    run.limit("capacity", arrived - run.size, scale, "serves {} kW more than its size")

    steps = math.floor(unit.shift_hours / hours + 1e-9)
    before = owed - hours * (moved - arrived)
    error, in_outage = abs(before - schedule.previous(owed)), horizon.outage_days
    allowed = np.where(in_outage, 0, run.size * steps * hours)
    error[:, 0] = np.where(schedule.beginnings, abs(before[:, 0]) - allowed, error[:, 0])
    run.limit("shift_balance", error, kwh, "what is owed is {} kWh off what was moved")
    ends_outage = in_outage & ~np.isin(range(horizon.days), horizon.day_before)
    run.limit("shift_balance", abs(owed[:, -1]) * ends_outage, kwh, "leaves {} kWh unsettled")

    for flow, backlog, when in ((moved, owed, "late"), (arrived, -owed, "early")):
        recent, earlier = np.zeros(flow.shape), flow
        for _ in range(steps):
            recent, earlier = recent + hours * earlier, schedule.previous(earlier)
            # Nothing moves before an outage. Before any other first day, anything may have.
            earlier[schedule.beginnings, 0] = np.where(in_outage, 0, np.inf)[schedule.beginnings]
        text = f"serves {{}} kWh more than {unit.shift_hours:g} h {when}"
        run.limit("shift_hours", backlog - recent, kwh, text)


APPLIANCE_CHECKS: dict[type[Appliance], Callable[[UnitRun, Any], None]] = {
    ElectricCar: _check_car,
    Freezer: _check_freezer,
    FlexibleDemand: _check_flexible_demand,
}
