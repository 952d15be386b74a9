"""Rules that tie a tariff to the calendar and to `[[days]]`."""

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from ..days.typed import MAX_STEPS_PER_DAY
from ..messages import Place, Problem, dotted, hint, quoted
from ..schema import Day, Grid
from ..schema.meter import SeriesFile
from .netting import month_of_mixed_export_prices
from .profiles import RATE_KEYS, grid_profiles
from .rates import kinds_of_day, uncovered_hours


def calendar_problems(grids: dict[Place, Any], days: list[Any]) -> Iterator[Problem]:
    """Takes raw tables, and leaves a malformed one to the schema."""
    for place, table in grids.items():
        try:
            grid = Grid.model_validate(table)
        except ValidationError:
            continue
        factor = grid.emission_factor
        if isinstance(factor, tuple) and len(factor) > MAX_STEPS_PER_DAY:
            cause = f"has {len(factor)} values; a list spans one day, so give a year as a file"
            yield Problem((*place, "emission_factor"), cause)
        elif gaps := uncovered_hours(factor):
            cause = f"no period covers {', '.join(gaps)}; a last one with only value takes the rest"
            yield Problem((*place, "emission_factor"), cause)
        if grid.credits and (month := month_of_mixed_export_prices(grid)):
            cause = (
                f"changes within a period of import_price in {month}, whose kWh are netted as one; "
                "give those times a period with a name of its own, or leave net_metering out"
            )
            yield Problem((*place, "export_price"), cause)
        if days:
            yield from _typed_day_problems(place, grid, days)


def standby_problems(grid: Any, units: dict[str, Any]) -> Iterator[Problem]:
    """Takes raw tables."""
    names = grid.get("standby_units") if isinstance(grid, dict) else None
    for name in (n for n in names if isinstance(n, str)) if isinstance(names, list) else ():
        if name not in units:
            cause = f"{quoted(name)} is not a unit{hint(name, units)}"
            yield Problem(("grid", "standby_units"), cause)


def _typed_day_problems(place: Place, grid: Grid, days: list[Any]) -> Iterator[Problem]:
    for key in RATE_KEYS:
        if isinstance(getattr(grid, key), SeriesFile):
            yield Problem((*place, key), "a file needs dates, and [[days]] have none; use periods")
    if grid.coincident_peak:
        yield Problem((*place, "coincident_peak"), "needs dates, and [[days]] have none")
    tariffs = {
        kind: tuple(profile.tobytes() for profile in profiles.values())
        for kind, profiles in grid_profiles(grid).items()
    }
    for number, table in enumerate(days):
        try:
            kinds = kinds_of_day(Day.model_validate(table))
        except ValidationError:
            continue
        for key, part in (("weekday", "weekday"), ("months", "month")):
            first = {part: getattr(kinds[0], part)}
            if all(tariffs[kind] == tariffs[kind._replace(**first)] for kind in kinds):
                continue
            cause = f"spans different tariffs of [{dotted(place)}]; give each its own day"
            if key not in table:
                cause = f"is required, because the tariff depends on the {part}"
            yield Problem(("days", number, key), cause)
