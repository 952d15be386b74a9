"""The one timeline of a case's year: the building's clock, with 24 hours in every day.

Tariff periods, hours of use, service stops and outages are stated on it. The weather, and files
that keep another time, are moved onto it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import TYPE_CHECKING
from zoneinfo import available_timezones

import numpy as np

from .errors import InputError
from .horizon import Horizon
from .messages import warning
from .reading import series_reading
from .reading.times.days import at_steps
from .reading.times.summer import on_clock, summer_minutes
from .reading.times.zones import KNOWN_ZONES, FileClock, noon_offsets, standard_offset, utc_text
from .schema import Case, SolarUnit, Source
from .schema.meter import SeriesFile
from .tariffs.rates import series_files
from .weather.hourly import WeatherYear, dates_of
from .weather.noon import zone_at

if TYPE_CHECKING:
    from .demand.metered import DemandFile

TIMELINE = "timeline: "
"""How the note starts that states it."""
# A year without dates of its own has the calendar of 2017. So has this one, with later laws.
_LATER_LAWS = dates_of(2023)
_NOTABLE_DELAY = 0.2  # hours


@dataclass(frozen=True)
class Clock:
    dates: Sequence[date]
    """Those whose laws of summer time hold for the year's days."""
    zone: str | None = None
    """None if the site is taken to keep one time all year."""
    shown_by: str = "demand.timezone"
    is_exact: bool = True
    """False if the site is only known to change its clocks on the same days as `zone`."""

    @property
    def exact_zone(self) -> str | None:
        """The zone to which stamps in another may be moved."""
        return self.zone if self.is_exact else None

    @property
    def changes(self) -> bool:
        return self.zone is not None and bool(summer_minutes(self.zone, self.dates, 2).any())

    def weather_minutes(self, weather: WeatherYear) -> np.ndarray:
        """Days × 24: by how much the clock is ahead of the weather's rows."""
        ahead = round(60 * (self.weather_offset(weather) - weather.site.utc_offset))
        if self.zone is None:
            return np.full((len(self.dates), 24), ahead)
        return ahead + summer_minutes(self.zone, self.dates, 24)

    def weather_offset(self, weather: WeatherYear) -> float:
        """The standard time, in hours ahead of UTC, in which the weather is laid on the days.

        Weather from another zone stands in for the site's, and keeps its own hours.
        """
        zone, place = self.exact_zone, _place(weather)
        if zone and place and standard_offset(zone) == standard_offset(place):
            return standard_offset(zone, self.dates[0].year) / 60
        return weather.standard_time


def find_clock(
    case: Case,
    dates: Sequence[date],
    is_dated: bool,
    measured: "DemandFile | None",
    weather: WeatherYear | None,
) -> Clock:
    """As the case states it, or else as the first of its files shows it."""
    assert case.demand is not None
    laws = dates if is_dated or dates != dates_of(2017) else _LATER_LAWS
    if zone := case.demand.building_zone:
        return Clock(laws, zone)
    meters = (own.clock for own in measured.readings.values()) if measured else ()
    for shown in filter(None, chain(meters, _series_clocks(case, dates))):
        if found := _zone_of(shown, _place(weather)):
            is_exact = shown.is_absolute or found in (shown.place, _place(weather))
            return Clock(laws, found, shown.source.path.name, is_exact)
    return Clock(laws)


def _place(weather: WeatherYear | None) -> str | None:
    return zone_at(weather.site.latitude, weather.site.longitude) if weather else None


def _yield_files(case: Case) -> list[SeriesFile]:
    stated = (unit.yields for unit in case.units.values() if isinstance(unit, Source))
    return [own for own in stated if isinstance(own, SeriesFile)]


def _series_clocks(case: Case, dates: Sequence[date]) -> Iterator[FileClock | None]:
    prices = (table.stated_price for table in case.bought.values())
    for stated in (*series_files(case).values(), *_yield_files(case), *prices):
        if isinstance(stated, SeriesFile):
            with suppress(InputError):  # it is reported when the file is read for its values
                yield series_reading(stated.model_copy(update={"scale": 1}), dates).clock


def _zone_of(shown: FileClock, place: str | None) -> str | None:
    """A zone that keeps the file's clock: its own, the weather's, or any other."""
    if stated := shown.source.options.timezone:
        return stated
    if not (shown.changes or shown.is_absolute):
        return None
    likely = filter(None, (shown.place, place, *(KNOWN_ZONES if shown.changes else ())))
    if (found := next(filter(shown.is_that_of, likely), None)) or not shown.changes:
        return found
    return next(filter(shown.is_that_of, sorted(available_timezones())), None)


def with_zone(case: Case, clock: Clock) -> Case:
    """As though the case had stated the zone that its files show."""
    assert case.demand is not None
    demand = case.demand.model_copy(update={"timezone": clock.exact_zone})
    return case.model_copy(update={"demand": demand})


def meters_on_clock(measured: "DemandFile", clock: Clock) -> "DemandFile":
    """The columns of one file are judged together, unless their keys differ."""
    files: dict[object, list[str]] = {}
    for carrier, reading in measured.readings.items():
        files.setdefault(reading.clock and reading.clock.source, []).append(carrier)
    loads, notes = dict(measured.loads), list(measured.notes)
    for carriers in files.values():
        readings = [measured.readings[carrier] for carrier in carriers]
        columns, found = on_clock(readings, measured.dates, clock.zone, "demand")
        loads |= {c: at_steps(kw, measured.steps) for c, kw in zip(carriers, columns, strict=True)}
        notes += found
    return measured._replace(loads=loads, notes=tuple(notes))


def clock_notes(
    case: Case, clock: Clock, weather: WeatherYear | None, series: dict[str, np.ndarray]
) -> Iterator[str]:
    """The note that states the timeline, and a warning if a guess at it may move the answer."""
    if weather and abs(weather.delay) > _NOTABLE_DELAY and _sun_meets_tariff(case, series):
        yield (
            f"weather.file: its sun runs {abs(60 * weather.delay):.0f} minutes "
            f"{'late' if weather.delay > 0 else 'early'}, and meets the tariff's hours as it is"
        )
    if clock.zone is None:
        yield from _assumed(clock, weather, _sun_meets_tariff(case, series))
        return
    note = f"{TIMELINE}all times are on {_described(clock)}"
    if weather is None:
        yield note
        return
    own = round(60 * clock.weather_offset(weather))
    if not clock.is_exact or own == standard_offset(clock.zone, clock.dates[0].year):
        yield note + "; the weather is moved onto it" * bool(clock.weather_minutes(weather).any())
        return
    yield f"{note}; the weather, from {utc_text(own)}, stands in for the site's at the same hours"
    if _has_panels(case) and (clock.zone.startswith("Etc/") or "/" not in clock.zone):
        yield warning(
            f"the clock is {clock.zone} and the weather keeps {utc_text(own)}, so the sun may come "
            f"at the wrong hours; {_advice()} to the zone in which the site lies"
        )


def _described(clock: Clock) -> str:
    assert clock.zone is not None
    offsets = noon_offsets(clock.zone, [day.toordinal() for day in clock.dates])
    changes = {
        f"{clock.dates[n].day} {clock.dates[n]:%B}": (offsets[n - 1], offsets[n])
        for n in (np.flatnonzero(np.diff(offsets)) + 1).tolist()
    }
    if not clock.is_exact:
        ways = (
            f"{'forward' if new > old else 'back'} on {day}" for day, (old, new) in changes.items()
        )
        return f"the clock of {clock.shown_by}, which goes {' and '.join(ways) or 'on unchanged'}"
    later = "".join(f", {utc_text(new)} from {day}" for day, (_, new) in changes.items())
    return f"the clock of {clock.zone} ({utc_text(offsets[0])}{later}), by {clock.shown_by}"


def _assumed(clock: Clock, weather: WeatherYear | None, matters: bool) -> Iterator[str]:
    if weather is None:
        yield f"{TIMELINE}all times are as written; if the site has summer time, {_advice()}"
        return
    own, place = round(60 * weather.standard_time), _place(weather)
    note = (
        f"{TIMELINE}all times are taken as the weather's standard time, {utc_text(own)}, all year"
    )
    days = [day.toordinal() for day in clock.dates]
    if not place or not (differs := int(np.sum(noon_offsets(place, days) != own))):
        yield note
        return
    yield f"{note}; if the site keeps the clock of {place}, {_advice(place)}"
    if matters:
        yield warning(
            f"the clock of {place} is not {utc_text(own)} on {differs} days of the year, so the "
            f"sun may meet the wrong hours of the tariff; {_advice(place)}"
            + f', or "Etc/GMT{-own // 60:+}" to keep one time all year'
            * (own % 60 == 0)
        )


def _advice(place: str | None = None) -> str:
    return f'set demand.timezone = "{place}"' if place else "set demand.timezone"


def lacked_summer_time(case: Case, days: Horizon) -> bool:
    """Whether these days were saved by a release that left the sun off a clock that it knew."""
    if case.demand is None or any(note.startswith(TIMELINE) for note in days.notes):
        return False
    is_shown = any("clocks change on" in note for note in days.notes)
    changes = is_shown or Clock(_LATER_LAWS, case.demand.building_zone).changes
    return changes and _sun_meets_tariff(case, days.series)


def _has_panels(case: Case) -> bool:
    return any(isinstance(unit, SolarUnit) for unit in case.units.values())


def _sun_meets_tariff(case: Case, series: dict[str, np.ndarray]) -> bool:
    """Whether a unit follows the sun or a file of yields, under rates that change within a day."""
    rates = (
        own
        for name, own in series.items()
        if name.startswith(("grid.", "baseline.grid.")) and name != "grid.available"
    )
    follows_sun = _has_panels(case) or bool(_yield_files(case))
    return follows_sun and any(np.ptp(own, axis=1).any() for own in rates)
