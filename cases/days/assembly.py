"""From a case to the days that are optimised."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..clock import clock_notes, find_clock, meters_on_clock, with_zone
from ..demand.appliances import plugged_series, reach_notes
from ..demand.bill_calendar import billed_dates
from ..demand.billed import read_all_bills
from ..demand.declared import with_declared
from ..demand.metered import DemandFile, read_demand
from ..demand.sources import year_loads
from ..errors import InputError
from ..horizon import Horizon
from ..loading.idle_keys import idle_key_notes
from ..loading.notes import case_notes
from ..money.series import money_series
from ..operating import by_year
from ..plausibility import plausibility_warnings
from ..reading.bills import Bills
from ..reading.times.zones import standard_offset
from ..schema import Case
from ..tariffs.profiles import DayKind
from ..tariffs.rates import (
    grids,
    kinds_of_day,
    typed_tariff_series,
    unmodelled_notes,
    year_tariff_series,
)
from ..weather.climate import climate_year
from ..weather.formats import read_weather
from ..weather.hourly import COMMON_YEAR, WeatherYear
from ..weather.series import typed_weather_series, year_weather_series
from ..weather.sources import source_series, typed_yields
from .linking import typed_with_links, with_links
from .outage import FINEST_MINUTES, with_outages
from .reduction import reduce_year
from .service import service_series
from .spells import spell_days, spells_in, year_in_steps
from .typed import day_months, day_values, steps_needed


def build_horizon(case: Case, year: Horizon | None = None) -> Horizon:
    """The days to optimise, each with its weight in days a year.

    Args:
        case: From `load_case`.
        year: From `build_year`, to save making it again.
    """
    year = year or build_year(case)
    if not case.is_one_year:
        return _of_each_year(case, build_horizon, year)
    if year is None:
        typed = _typed_horizon(case)
        horizon = with_outages(case, typed_with_links(case, typed), typed)
    else:
        horizon = with_links(case, reduce_year(case, year), year)
        horizon = with_outages(case, horizon, real_days(case, year)) if case.outage else horizon
    notes = tuple(reach_notes(case, horizon))
    return replace(horizon, notes=horizon.notes + notes) if notes else horizon


def varied_horizon(
    case: Case, own: Horizon | None, horizon: Horizon, year: Horizon | None
) -> Horizon:
    """For a variant and its `own` year: the days of the case that has this `horizon` and `year`,
    with the variant's figures. Other days would move its cost as much as the change itself may.

    A variant with other series or service stops needs days of its own.
    """
    if not case.is_one_year:
        return _of_each_year(case, varied_horizon, own, horizon, year)
    if horizon.is_linked and case.time.link_days is None:
        case = case.model_copy(update={"time": case.time.model_copy(update={"link_days": True})})
    if own is None or year is None or not horizon.stand_ins:
        return build_horizon(case, own)
    stops = (name for name in year.series if name.startswith("available."))
    is_alike = own.labels == year.labels and own.series.keys() == year.series.keys()
    if not (is_alike and all(np.array_equal(own.series[n], year.series[n]) for n in stops)):
        return build_horizon(case, own)
    days = reduce_year(case, own, like=horizon)
    days = days.linked(days.stand_ins) if horizon.is_linked else days
    days = with_outages(case, days, real_days(case, own)) if case.outage else days
    for spell in spells_in(horizon, year):
        days = days.joined(spell_days(year_in_steps(own, days.steps_per_day), spell))
    return days


def _of_each_year(case: Case, work: Callable[..., Horizon], *given: Horizon | None) -> Horizon:
    horizon = by_year(case, work, *given)
    assert horizon is not None
    return horizon


def real_days(case: Case, year: Horizon | None) -> Horizon:
    """Those on which an outage may start: the whole year in fine steps, or the case's own."""
    if year is None:
        return _typed_horizon(case)
    minutes = min(case.time.step_minutes, FINEST_MINUTES)
    time = case.time.model_copy(update={"typical_days": "all", "step_minutes": minutes})
    return reduce_year(case.model_copy(update={"time": time}), year)


def build_year(case: Case, measured: DemandFile | None = None) -> Horizon | None:
    """Every day of the case's year, at the step of its files; None for a case of `[[days]]`.

    Args:
        case: From `load_case`.
        measured: Its demand files, if they have been read already.
    """
    if not case.is_one_year:
        return by_year(case, build_year)
    if case.demand is None:
        return None
    measured, bills, weather = _read_inputs(case, measured)
    dates, steps = (measured.dates, measured.steps) if measured else (COMMON_YEAR, 24)
    if bills and not measured:
        dates = billed_dates(case.demand, next(iter(bills.values())))
    is_dated = bool(measured) or any(own.has_years for own in bills.values())
    clock = find_clock(case, dates, is_dated, measured, weather)
    case, measured = with_zone(case, clock), measured and meters_on_clock(measured, clock)
    series, tariff_notes = year_tariff_series(case, dates, steps)
    ahead = clock.weather_minutes(weather) if weather else None
    series |= year_weather_series(case, weather, dates, steps, ahead)
    series |= plugged_series(case, [DayKind(d.month - 1, d.weekday()) for d in dates], steps)
    notes = [note for source in (measured, weather) if source for note in source.notes]
    yields, yield_notes = source_series(case, len(dates), steps, dates, clock.zone)
    loads, load_notes = year_loads(case, dates, measured, bills, weather, clock.changes)
    loads, part_notes = with_declared(case, loads)
    series |= yields | {f"demand.{carrier}": kw for carrier, kw in loads.items()}
    priced, price_notes = money_series(case, series, dates, steps)
    series |= priced
    notes += [*load_notes, *yield_notes, *part_notes, *price_notes]
    year = Horizon(
        series=series,
        weights=np.ones(len(dates)),
        labels=tuple(day.isoformat() for day in dates),
        months=np.eye(12, dtype=bool)[[day.month - 1 for day in dates]],
        notes=(*notes, *tariff_notes, *_warnings(case, series, len(dates))),
        timezone=clock.exact_zone,
    )
    available, notes = service_series(case, year)
    notes += clock_notes(case, clock, weather, series)
    return replace(year, series=series | available, notes=(*year.notes, *notes))


def _read_inputs(
    case: Case, measured: DemandFile | None
) -> tuple[DemandFile | None, dict[str, Bills], WeatherYear | None]:
    bills, weather = {}, None
    errors: list[InputError] = []
    try:
        if case.demand and case.demand.has_files:
            measured = measured or read_demand(case.demand, case.carrier_names)
    except InputError as error:
        errors.append(error)
    try:
        bills = read_all_bills(case.demand) if case.demand else {}
    except InputError as error:
        errors.append(error)
    try:
        if case.weather and case.weather.file:
            weather = read_weather(Path(case.weather.file), _utc_offset(case))
        elif case.weather and case.weather.climate:
            weather = climate_year(case.weather.climate)
    except InputError as error:
        errors.append(error)
    if len(errors) == 1:  # as it is, since it may be a question with its choices
        raise errors[0]
    if errors:
        raise InputError(*(problem for own in errors for problem in own.problems))
    return measured, bills, weather


def _utc_offset(case: Case) -> float | None:
    assert case.weather is not None
    zone = case.demand.building_zone if case.demand else None
    if case.weather.utc_offset is None and zone:
        return standard_offset(zone) / 60
    return case.weather.utc_offset


def _typed_horizon(case: Case) -> Horizon:
    days = case.days
    steps = math.lcm(
        steps_needed(days, grids(case).values()), *map(len, typed_yields(case).values())
    )
    series = {f"demand.{name}": day_values(days, name, steps) for name in case.carrier_names}
    yields, notes = source_series(case, len(days), steps)
    series |= yields
    sun, air = (day_values(days, key, steps) for key in ("irradiance", "temperature"))
    series |= typed_weather_series(case, sun, air)
    series |= plugged_series(case, [kinds_of_day(day)[0] for day in days], steps)
    series |= typed_tariff_series(case, steps)
    series |= money_series(case, series, None, steps)[0]
    weights = np.array([day.weight for day in days], dtype=float)
    return Horizon(
        series=series,
        weights=weights,
        labels=tuple(day.name or f"day {number}" for number, day in enumerate(days, 1)),
        months=day_months(days),
        notes=(*notes, *_warnings(case, series, weights.sum())),
    )


def _warnings(case: Case, series: dict[str, np.ndarray], days: float) -> tuple[str, ...]:
    notes = [*idle_key_notes(case), *plausibility_warnings(case, series), *unmodelled_notes(case)]
    if not 364.99 <= days <= 366.01:
        what = "the weights of [[days]] total" if case.days else "the demand file covers"
        notes.append(
            f"{what} {days:g} days, not 365 or 366: running costs and emissions are for those "
            "days, but capital is for a whole year"
        )
    if not any(series[f"demand.{carrier}"].any() for carrier in case.carrier_names):
        notes.append("every demand is zero")
    return (*case_notes(case, series), *notes)
