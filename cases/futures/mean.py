"""The one future that a planner would take who planned on the mean."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..days.assembly import build_year
from ..errors import InputError
from ..horizon import Horizon
from ..loading.loader import parse_case
from ..operating import joined_years
from ..schema import Case
from ..stages.staging import staging_from, staging_of, with_staging
from .tree import futures_of

_SCALED = ("demand.", "price.", "yield.", "grid.import_price", "grid.emission_factor")
_WHOLE_NUMBERS = {"year", "hours", "months", "weekdays", "max_count", "min_count"}


def mean_future(case: Case, year: Horizon | None) -> tuple[Case, Horizon | None]:
    """With its real year, from that of the futures. Each figure is their mean. What is no figure,
    such as a file, is that of the future whose demand is nearest the mean, and its series are
    scaled to the mean totals. To average the hours would flatten every peak."""
    futures = futures_of(case)
    chances, central = np.array(futures.probabilities), _central(futures.probabilities, year)
    if case.stages:
        stages = zip(*(staging_of(own).periods for own in futures.cases), strict=True)
        stated = [_mean_case([p.stated for p in stage], chances, central) for stage in stages]
        mean = stated[0].model_copy(update={"stages": futures.cases[central].stages})
        mean = with_staging(mean, staging_from(mean, stated))
    else:
        mean = _mean_case(futures.cases, chances, central)
    if year is None or (own := build_year(mean)) is None:
        return mean, None
    stages_of = zip(*(future.years for future in year.futures), strict=True)
    years = [_at_mean_totals(*pair, chances) for pair in zip(own.years, stages_of, strict=True)]
    return mean, joined_years(mean, years, own.notes)


def _central(chances: Sequence[float], year: Horizon | None) -> int:
    """Of equals, the likeliest."""
    kw = np.zeros(len(chances))
    for number, future in enumerate(year.futures if year else ()):
        kw[number] = sum(days.demand(c).mean() for days in future.years for c in days.carriers)
    return int(np.lexsort((np.negative(chances), np.abs(kw - np.dot(chances, kw)).round(6)))[0])


def _mean_case(cases: Sequence[Case], chances: np.ndarray, central: int) -> Case:
    tables = [own.model_dump(mode="json", exclude_none=True, exclude={"options"}) for own in cases]
    try:
        return parse_case(_mean(tables, chances, central))
    except InputError:  # a mean of two sound tariffs need not be one
        return cases[central]


def _mean(values: list[Any], chances: np.ndarray, central: int) -> Any:
    own = values[central]
    if all(value == own for value in values):
        return own
    if all(isinstance(value, dict) for value in values):
        return {
            key: item
            if key in _WHOLE_NUMBERS
            else _mean([value.get(key) for value in values], chances, central)
            for key, item in own.items()
        }
    if all(isinstance(value, list) and len(value) == len(values[0]) for value in values):
        return [_mean(list(items), chances, central) for items in zip(*values, strict=True)]
    return float(chances @ values) if all(type(value) is float for value in values) else own


def _at_mean_totals(own: Horizon, futures: Sequence[Horizon], chances: np.ndarray) -> Horizon:
    series = dict(own.series)
    for name in (n for n in series if n.startswith(_SCALED) and series[n].mean() > 0):
        if all(name in future.series for future in futures):
            mean = chances @ [future.series[name].mean() for future in futures]
            series[name] = series[name] * (mean / series[name].mean())
    return replace(own, series=series)
