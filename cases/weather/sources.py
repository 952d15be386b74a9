"""The yields that a case gives for wind and other sources."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from ..errors import InputError
from ..messages import dotted, warning
from ..reading import series_reading
from ..reading.times.days import at_steps
from ..reading.times.summer import on_clock
from ..schema import Case, Source
from ..schema.meter import SeriesFile
from ..tariffs.profiles import resampled

_MOST_YIELD = 1.5  # kW for each kW: a cold turbine may pass 1, but not by much


def typed_yields(case: Case) -> dict[str, np.ndarray]:
    """By unit, the equal steps across a day."""
    return {
        name: np.atleast_1d(np.array(unit.yields, dtype=float))
        for name, unit in case.units.items()
        if isinstance(unit, Source) and not isinstance(unit.yields, SeriesFile)
    }


def source_series(
    case: Case, days: int, steps: int, dates: Sequence[date] = (), summer_zone: str | None = None
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Each `yield.<unit>`, and notes. A file needs the dates; `summer_zone` is `Clock.zone`."""
    yields = {
        n: np.tile(resampled(n, own, steps), (days, 1)) for n, own in typed_yields(case).items()
    }
    notes: list[str] = []
    for name, unit in case.units.items():
        if isinstance(unit, Source) and isinstance(unit.yields, SeriesFile):
            zone = case.demand.building_zone if case.demand else None
            stated = unit.yields.model_copy(update={"scale": unit.yields.scale or 1})
            reading = series_reading(stated, dates, zone)
            (values,), found = on_clock([reading], dates, summer_zone, "yield")
            yields[name] = at_steps(values, steps)
            notes += [*reading.notes, *found]
            if yields[name].min() < 0:
                day = dates[int(yields[name].min(axis=1).argmin())]
                raise InputError(f"{stated.file}: {day}: a yield must not be negative")
    notes += [
        warning(
            f"{dotted(('units', name, 'yields'))}: reaches {own.max():.4g} kW for each kW of size; "
            "if it is a whole unit's output, divide it by that unit's size, as a file's scale does"
        )
        for name, own in yields.items()
        if own.max() > _MOST_YIELD
    ]
    return {f"yield.{name}": own for name, own in yields.items()}, notes
