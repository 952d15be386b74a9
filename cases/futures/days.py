"""The days of a case with futures: each future has its own."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from statistics import median_low

from ..errors import InputError
from ..horizon import BranchedHorizon, Horizon
from ..messages import dotted, led_by, warning
from ..schema import Case
from .checks import future_notes
from .tree import futures_of

_MOST_NAMED = 10  # notes that only some futures have
_ODD_YEAR = 2  # times the median year's total, or that much less


def by_future(
    case: Case, work: Callable[..., Horizon | None], *horizons: Horizon | None
) -> BranchedHorizon | None:
    """`work` is given each future's case, and its own of each of the horizons."""
    futures, found = futures_of(case), []
    for number, (name, own) in enumerate(zip(futures.names, futures.cases, strict=True)):
        try:
            found.append(work(own, *(days and days.futures[number] for days in horizons)))
        except InputError as error:
            place = dotted(("futures", name))
            raise InputError(*(f"{place}: {problem}" for problem in error.problems)) from None
    if any(days is None for days in found):
        return None
    branches = list(filter(None, found))
    notes = merged_notes(futures.names, (days.notes for days in branches))
    return BranchedHorizon.of(branches, [*future_notes(case), *_odd_years(case, branches), *notes])


def _odd_years(case: Case, horizons: Sequence[Horizon]) -> Iterator[str]:
    """Of a meter's years. A fault in one would size the plant for all, or dilute every gain."""
    years: dict[date, Horizon] = {}
    for own, days in zip(futures_of(case).cases, horizons, strict=True):
        if own.demand and own.demand.start:
            years.setdefault(own.demand.start, days)
    for carrier in horizons[0].carriers if len(years) > 1 else ():
        mwh = {start: days.annual(days.demand(carrier)) / 1000 for start, days in years.items()}
        usual = median_low(mwh.values())
        for start, total in mwh.items():
            if not usual / _ODD_YEAR <= total <= usual * _ODD_YEAR:
                yield warning(
                    f"the year from {start} has {total:,.0f} MWh of {carrier}, and the median "
                    f"year {usual:,.0f}; if a meter was at fault, list only the sound years in "
                    "risk.meter_years"
                )


def merged_notes(names: Sequence[str], notes: Iterable[Iterable[str]]) -> list[str]:
    """Each once. One that only some futures have names the first of them. Of those that differ
    only in their figures, a few are enough."""
    by_note: dict[str, list[str]] = {}
    for name, of_future in zip(names, notes, strict=True):
        for note in dict.fromkeys(of_future):
            by_note.setdefault(note, []).append(name)
    merged, seen = [], Counter[str]()
    for note, (first, *others) in by_note.items():
        seen[kind := "".join(filter(str.isalpha, note))] += 1
        if len(others) + 1 == len(names):
            merged.append(note)
        elif seen[kind] <= (_MOST_NAMED if len(names) <= _MOST_NAMED else 1):
            merged.append(
                led_by(f"future {first}{f' and {len(others)} more' * bool(others)}", note)
            )
    return merged
