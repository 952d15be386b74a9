"""The days that a calendar of service stops adds to the typical ones: as few as will do."""

from collections.abc import Iterator

import numpy as np

from ..horizon import Horizon
from ..schema import Case, Converter
from ..schema.carriers import grades_below
from ..tariffs.profiles import interval_means
from ..tariffs.rates import grids
from .extremes import Reasons, charged_rates, covering, likely_imports, near_top
from .service import stops_by_unit

_MAY_MISS = 0.01
"""Of the year's demand charges with no plant: the most that the days may lack of those in stops."""


def with_service_days(case: Case, year: Horizon, kept: Reasons) -> Reasons:
    """Adds the days of the highest loads that others must cover, and of the dearest peaks."""
    needs, is_ample = [], case.grid is not None and case.grid.max_import_kw is None
    for name, is_out in _stops_so_far(case, year):
        unit = case.units[name]
        supplied = (unit.carrier, *(unit.heat_shares if isinstance(unit, Converter) else ()))
        lower = (own for name in supplied for own in grades_below(case.carriers, name))
        for carrier in dict.fromkeys((*supplied, *lower)):
            scores = (year.demand(carrier) * is_out).max(axis=1)
            if scores.any() and not (carrier == "electricity" and is_ample):
                needs.append((f"{carrier} peak without {name}", near_top(scores, 0)))
    kept = covering(kept, needs)
    return kept | dict.fromkeys(_charged_days(case, year, list(kept)), "peak in a stop")


def _stops_so_far(case: Case, year: Horizon) -> Iterator[tuple[str, np.ndarray]]:
    """Like units are built in order, so a plant that has one has the stops of those before it."""
    so_far: dict[str, np.ndarray] = {}
    for name, is_out in stops_by_unit(case, year).items():
        origin = case.units[name].origin or name
        so_far[origin] = so_far.get(origin, False) | is_out
        yield name, so_far[origin]


def _charged_days(case: Case, year: Horizon, kept: list[int]) -> Iterator[int]:
    """One at a time, the day that shows most of the demand charges that are still unseen.

    A unit that is out adds at most its size to the import, so most stops need no day or one.
    """
    lost = [case.offered_size(name) * is_out for name, is_out in _stops_so_far(case, year)]
    if not lost or not (rates := charged_rates(case, year)):
        return
    together = sum(case.offered_size(n) * out for n, out in stops_by_unit(case, year).items())
    charges = np.array([  # by window, likely import, what is out, and day
        [
            [interval_means(rate * (load + kw), minutes).max(axis=1) for kw in (0, together, *lost)]
            for _, load in likely_imports(case, year)
        ]
        for rate, minutes in rates
    ])  # fmt: skip
    periods, weights = year.months, np.ones(12)
    if any(charge.ratchet for grid in grids(case).values() for charge in grid.demand_charges):
        periods, weights = np.c_[periods, np.ones(year.days)], np.r_[weights, 11]
    by_period = charges[..., np.newaxis] * periods * weights
    tops = by_period.max(axis=3)
    seen = np.maximum(by_period[..., kept, :].max(axis=3, initial=0), tops[:, :, :1])
    while (tops - seen).max(axis=(1, 2)).sum() > _MAY_MISS * tops[:, :, 0, :12].max(axis=1).sum():
        gains = np.maximum(by_period - seen[..., np.newaxis, :], 0).sum(axis=(0, 1, 2, 4))
        yield (day := int(gains.argmax()))
        seen = np.maximum(seen, by_period[..., day, :])
