"""Several series of one file, brought to one row for each time."""

from collections.abc import Sequence

import numpy as np

from ..layout import Records
from ..source import Source
from .stamps import Stamps
from .timeline import NIGHT_ENDS, Timeline, bare_stamps, build_timeline
from .zones import DAY, clock_change

_MOSTLY = 0.95


def aligned(
    records: Records, owned: Sequence[np.ndarray], series: Sequence[np.ndarray], notes: list[str]
) -> tuple[Timeline, list[np.ndarray]]:
    """`owned` marks the rows of each series; `series` has its values, and NaN where blank."""
    source, lines = records.source, np.array(records.lines)
    if records.stamps is None:
        rows = np.flatnonzero(np.any(owned, axis=0))
        stamps = bare_stamps(source, len(rows))
        return build_timeline(source, stamps, lines[rows], notes), [
            values[rows] for values in series
        ]
    stamps = records.stamps
    filled = np.any([~np.isnan(values) for values in series], axis=0)
    kept = filled | _gaps_worth_keeping(source, stamps, np.any(owned, axis=0), filled, notes)
    own_rows = [np.flatnonzero(own & kept) for own in owned]
    if not filled.any():
        raise source.error("holds no values in the column that is read")
    # The nth row of one time in a series joins the nth of that time in the others.
    keys = [
        (stamps.instants[rows] << 21) + _occurrences(stamps.instants[rows]) for rows in own_rows
    ]
    distinct, first = np.unique(np.concatenate(keys), return_index=True)
    order = np.argsort(np.concatenate(own_rows)[first])
    rows, merged = np.concatenate(own_rows)[first][order], []
    for own, key, values in zip(own_rows, keys, series, strict=True):
        column = np.full(len(distinct), np.nan)
        column[np.searchsorted(distinct, key)] = values[own]
        merged.append(column[order])
    return build_timeline(source, stamps.take(rows), lines[rows], notes, records.sheet.zone), merged


def _occurrences(times: np.ndarray) -> np.ndarray:
    """How many earlier rows have the same time."""
    order = np.argsort(times, kind="stable")
    counts = np.empty_like(order)
    counts[order] = np.arange(len(times)) - np.searchsorted(times[order], times[order])
    return counts


def _gaps_worth_keeping(
    source: Source, stamps: Stamps, owned: np.ndarray, filled: np.ndarray, notes: list[str]
) -> np.ndarray:
    """Blank rows show the file's step and span, unless they are another series' or no time."""
    times = stamps.instants
    gaps = owned & ~filled & ~np.isin(times, times[filled])
    if not gaps.any():
        return gaps
    own, all_rows = (np.diff(np.unique(times[rows])) for rows in (filled, owned))
    if len(own) < 23:
        return gaps
    if (step := np.median(own)) > np.median(all_rows) and (own == step).mean() > _MOSTLY:
        notes.append(source.about(f"the values come every {step:g} minutes, among finer rows"))
        return np.zeros_like(gaps)
    days, minutes = np.divmod(stamps.minutes, DAY)
    night = gaps & (minutes <= NIGHT_ENDS) & (stamps.offsets is None)
    place = stamps.zone.place if stamps.zone else None
    for day in np.unique(days[night]).tolist():
        is_short = (clock_change(source, day, place) or (0,))[0] > 0
        if is_short and (night & (days == day)).sum() * np.median(all_rows) == 60:
            gaps &= ~(night & (days == day))
    return gaps & (_occurrences(times) == 0)
