"""A study's table: a row for each scenario of each run, with every number of its point."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...cases import Case
from ..decision.ahp import DEFAULT_CRITERIA
from ..decision.front_columns import COLUMNS, HEADLINE, REAL_YEAR, meaning
from ..decision.ranking import SCORES
from ..results.result import Result
from ..results.study import Study, StudyCase

TRAITS = ("climate", "building")

# Further digits are the solver's noise, which must neither break a tie nor make a saving negative.
_DECIMALS, _DIGITS = 6, 9
_ZERO_IF_ABSENT = ("size.", "count.", "power.", "cost.")


def columns_of(cases: Sequence[Case]) -> list[str]:
    """The numbers that a study of these cases can have, but for the parts of the cost."""
    units = dict.fromkeys(name for case in cases for name in case.stated_units)
    carriers = dict.fromkeys(name for case in cases for name in case.carrier_names)
    return [
        *dict.fromkeys((*DEFAULT_CRITERIA, *COLUMNS)),
        *(f"{own}.{name}" for own in ("size", "count", "power", "lifetime") for name in units),
        *(f"{own}.{name}" for own in ("oef", "oem") for name in carriers),
    ]


def entries(
    cases: Sequence[StudyCase], results: Sequence[Result], real: Sequence[Mapping[str, float]] = ()
) -> pd.DataFrame:
    """`real` has, for each run, the real year's figures of its recommended point."""
    rows = []
    for number, (case, result) in enumerate(zip(cases, results, strict=True)):
        weather, demand, front = result.case.weather, result.case.demand, result.front
        traits = {"climate": weather and weather.climate, "building": demand and demand.building}
        rows += [
            {"case": case.name, "scenario": scenario, "point": point}
            | case.varied
            | {name: value for name, value in traits.items() if value}
            | {"currency": case.varied.get("currency", result.case.currency)}
            | {name: front[name][point] for name in front if meaning(name)}
            | dict(real[number] if real and point == result.recommended else {})
            for scenario, point in _scenarios(result).items()
        ]
    table = pd.DataFrame(rows)
    sizes = [name for name in table if name.startswith("size.")]
    replayed = [name for name in REAL_YEAR if name in table]
    names = [*HEADLINE, *sizes, *replayed, *DEFAULT_CRITERIA, *filter(meaning, table)]
    figures = table.reindex(columns=list(dict.fromkeys(names))).astype(float)
    figures = figures.where(np.isfinite(figures)).round(_DECIMALS)
    figures = figures.map(lambda value: float(f"{value:.{_DIGITS}g}") + 0.0)
    figures = figures.fillna({name: 0.0 for name in figures if name.startswith(_ZERO_IF_ABSENT)})
    # A trace of on-site supply, all used, would score a half.
    figures["oep"] = figures["oep"].mask((figures["oep"] > 0) & ~(figures["oef"] > 0))
    labels = ["case", "scenario", "point", *cases[0].varied, *TRAITS, "currency"]
    return table[[name for name in dict.fromkeys(labels) if name in table]].join(figures)


def _scenarios(result: Result) -> dict[str, int]:
    if len(result.solves) == 1:
        return {f"min_{result.points[0].goal.objective}": 0}
    ends = {name: result.picks[name] for name in ("min_cost", "min_emissions")}
    return ends | {"compromise": result.recommended}


def with_figures(study: Study, results: Sequence[Result] = ()) -> Study:
    """The first release saved only the criteria. The other numbers are in the runs' results."""
    if study.ranking is None or "cost" in study.ranking.table:
        return study
    saved, whole = study.ranking.table, entries(study.cases, results or study.results())
    keys = ["case", "scenario", *study.cases[0].varied]
    table = saved.merge(whole[[*keys, *(n for n in whole if n not in saved)]], "left", keys)
    return replace(study, ranking=replace(study.ranking, table=table))


def varied_keys(table: pd.DataFrame) -> list[str]:
    others = {"rank", "case", "scenario", "point", "currency", *SCORES, *TRAITS}
    return [name for name in table if name not in others and not meaning(name)]


def run_numbers(study: Study, table: pd.DataFrame) -> list[int]:
    """For each entry, the place of its run in `study.cases`."""
    places = {(case.name, *case.varied.values()): n for n, case in enumerate(study.cases)}
    return [places[tuple(run)] for run in table[["case", *study.cases[0].varied]].to_numpy()]
