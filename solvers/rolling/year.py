"""Run a plant through a year in order, planning each day with the next one in view."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.schema import CARRIERS
from ...models.grid import demand_rates
from ...models.plant import UNMET
from ..linear.extraction import dispatch_table, plant_columns
from ..scaling import Scale
from .window import Window

_WINDOW_DAYS = 2
_FIRST_BY_FAR = 1e3  # how far one objective outweighs the other at an end of the front
# Being 1% of the year's CO2 over the plan raises its price by 30%, and it goes no further.
_GAIN, _MOST_CORRECTION = 30.0, 0.3


@dataclass(frozen=True, eq=False)
class Plan:
    """What the typical days tell the operator."""

    carbon_price: float
    """Per kg: 0 at the cheap end of the front, infinite at the clean end."""
    daily_kg: np.ndarray
    """The CO2 expected on each day of the year."""
    monthly_peaks: dict[int, np.ndarray]
    """What each demand charge is expected to come to in each month."""


def run_year(case: Case, year: Horizon, plan: Plan) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """The dispatch of a plant whose sizes are all fixed, and each carrier's unmet kW."""
    scale = Scale.of(case, year)
    scaled = Plan(
        plan.carbon_price * scale.power / scale.money,
        plan.daily_kg / scale.power,
        {charge: peaks / scale.money for charge, peaks in plan.monthly_peaks.items()},
    )
    dispatch, unmet = _run_scaled(*scale.applied(case, year), scaled)
    return scale.dispatch(dispatch), {carrier: kw * scale.power for carrier, kw in unmet.items()}


def _run_scaled(
    case: Case, year: Horizon, plan: Plan
) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    window, steps = Window(case, year, _WINDOW_DAYS), year.steps_per_day
    problem, today = window.problem, slice(window.past, window.past + steps)
    scale = window.carbon_scale()
    price = min(max(plan.carbon_price, scale / _FIRST_BY_FAR**2), scale * _FIRST_BY_FAR)
    paid = {charge: peaks.copy() for charge, peaks in plan.monthly_peaks.items()}
    rates = {n: rate.reshape(year.days, -1) for n, rate in demand_rates(year).items()}
    imported = problem.columns(problem.plant.model.grid.imported.values() if rates else ())[today]
    excess_kg, solutions = 0.0, []
    # The year's last day is run first, from rest, to give the first day a state to start from.
    for day in range(-1, year.days):
        month = int(year.months[day].argmax())
        overrun = _GAIN * excess_kg / max(abs(plan.daily_kg.sum()), 1e-9)
        correction = math.exp(min(max(overrun, -_MOST_CORRECTION), _MOST_CORRECTION))
        days = np.arange(day, day + _WINDOW_DAYS) % year.days
        x = window.solve(days, price * correction, {n: paid[n][month] for n in rates})
        window.advance(x, 1)
        if day >= 0:
            solutions.append(x)
            excess_kg += window.first_day_kg(x) - plan.daily_kg[day]
            for charge, rate in rates.items():
                paid[charge][month] = max(paid[charge][month], (rate[day] * x[imported]).max())

    columns = {name: v[:, today] for name, v in plant_columns(problem, np.array(solutions)).items()}
    for name in case.units:
        if (factor := year.series.get(f"input_factor.{name}")) is not None:
            columns[f"{name}.electricity"] = columns[f"{name}.electricity"] * factor / factor.max()
    unmet: dict[str, np.ndarray] = {
        carrier: columns.pop(f"{UNMET}.{carrier}") for carrier in CARRIERS
    }
    return dispatch_table(year, {name: v.ravel() for name, v in columns.items()}), unmet
