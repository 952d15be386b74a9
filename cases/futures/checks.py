"""What a case's futures must keep to."""

from collections.abc import Iterator
from typing import Any

from ..errors import InputError
from ..messages import Place, Problem, dotted, warning
from ..schema import Case, SizedUnit
from ..schema.rules.futures import MAX_FUTURES
from ..stages.checks import table_problems
from ..stages.staging import staging_of
from ..stages.stated import stage_years
from .draws import spreads
from .stated import count_of_futures, stated_futures
from .tree import futures_of, known_stage

MAX_DAYS = 10_000
"""Futures × stages × days."""
_DAYS = {"seasons": 3, "all": 365}
_ROUNDING = 0.0015  # so that three futures of 0.333 will do
_ONE_PLANT = "cannot differ in a future{}, as one plant serves them all"
_OF_THE_PLANT = (
    "kind", "carrier", "existing", "may_retire", "age_years", "size", "module_size", "max_count",
    "power",
)  # fmt: skip


def future_problems(case: Case) -> Iterator[Problem]:
    for check in (_size_problems, _probability_problems, _key_problems, _plant_problems):
        try:
            found = list(dict.fromkeys(check(case)))
        except InputError as error:
            found = [Problem((), text) for text in error.problems]
        if found:
            yield from found[:20]
            return


def future_notes(case: Case) -> Iterator[str]:
    """Of keys that do less than they seem to."""
    if case.risk.minimise != "cvar":
        for key in ("tail", "tail_weight"):
            if getattr(case.risk, key) != type(case.risk).model_fields[key].default:
                yield warning(f'risk.{key}: has no effect unless risk.minimise is "cvar"')
    if case.risk.fresh_draws and not case.risk.draws:
        yield warning("risk.fresh_draws: has no effect without risk.draws and risk.ranges")
    ended, is_one_sided = dict[Place, str](), False
    for future in stated_futures(case):
        # A future's scale goes into its [[days]], so a stage's scale does not replace it.
        own = {p for p in _places(future.keys) if not (case.days and p[0] == "demand")}
        for year, stage in sorted(case.stages.items()):
            anew = {*_places(future.keys.get("stages", {}).get(year, {}))}
            for place in (own & {*_places(stage.keys)}) - anew:
                ended.setdefault(place, year)
            own |= anew
        tables = {"grid" if p[0] == "grid" else p[:2] for p in own if p[-1] != "emission_factor"}
        is_one_sided |= "grid" in tables and ("baseline", "grid") not in tables
    if is_one_sided and case.baseline.grid:
        yield warning(
            "a future changes [grid], but not the tariff of doing nothing, so its gain counts that "
            "change too; change baseline.grid there as well"
        )
    for place, year in sorted(ended.items()):
        yield warning(
            f"a future changes {dotted(place)}, but stages.{year} states it anew, so from then on "
            f"it is the same in every future; change {dotted(('stages', year, *place))} there too"
        )


def _places(table: dict[str, Any], place: Place = ()) -> Iterator[Place]:
    for key, value in table.items():
        yield from _places(value, (*place, key)) if isinstance(value, dict) else [(*place, key)]


def _size_problems(case: Case) -> Iterator[Problem]:
    count, stages = count_of_futures(case), len(stage_years(case)) if case.stages else 1
    typical = case.time.typical_days
    days = len(case.days) or (typical if isinstance(typical, int) else _DAYS[typical])
    place = ("risk", "draws") if case.risk.draws else ("futures",)
    if count > MAX_FUTURES:
        yield Problem(place, f"there are {count:,} futures, and the limit is {MAX_FUTURES}")
    elif count * stages * days > MAX_DAYS:
        yield Problem(
            place,
            f"{count} futures × {stages} stage{'s' * (stages > 1)} × {days} days are "
            f"{count * stages * days:,}, and the limit is {MAX_DAYS:,}; use fewer futures, stages "
            "or time.typical_days",
        )


def _probability_problems(case: Case) -> Iterator[Problem]:
    given = [own.probability for own in case.futures.values() if own.probability is not None]
    others = [name for name, own in case.futures.items() if own.probability is None]
    if others and sum(given) > 1 - 1e-9:
        cause = f"is left nothing, as the others' probabilities add up to {sum(given):g}"
        yield Problem(("futures", others[0], "probability"), cause)
    elif given and not others and abs(sum(given) - 1) > _ROUNDING:
        cure = "; an empty [futures.as_stated] would take the rest" * (sum(given) < 1)
        yield Problem(("futures",), f"the probabilities add up to {sum(given):g}, not 1{cure}")


def _key_problems(case: Case) -> Iterator[Problem]:
    risk = case.risk
    if risk.ranges and not risk.draws:
        yield Problem(("risk", "draws"), "is required with ranges: how many futures to draw")
    if risk.draws and not risk.ranges:
        yield Problem(("risk", "ranges"), "is required with draws, as fuels.gas.price = [2, 5]")
    later = stage_years(case)[1:] if case.stages else []
    if (year := risk.known_from) is not None and year not in later:
        stages = f"; those begin in {', '.join(map(str, later))}" * bool(later)
        cause = f"must be the year of a stage after the first, such as an empty [stages.{year}]"
        yield Problem(("risk", "known_from"), cause + stages)
    drawn = {spread.key for spread in spreads(case)}
    for name, future in case.futures.items():
        if not name.strip():
            yield Problem(("futures", name), "needs a name")
        yield from table_problems(case, ("futures", name), future)
        for unit, keys in future.keys.get("units", {}).items():
            kind = getattr(case.stated_units.get(unit), "kind", None)
            if kind and isinstance(keys, dict) and keys.get("kind", kind) != kind:
                yield Problem(("futures", name, "units", unit, "kind"), _ONE_PLANT.format(""))
        for key in sorted(drawn.intersection(_places(future.keys))):
            yield Problem(("futures", name, *key), "is also in risk.ranges, whose draws replace it")


def _plant_problems(case: Case) -> Iterator[Problem]:
    """Until the future is known, the same units are on offer in all."""
    futures = futures_of(case)
    for name, draw, own in zip(futures.names, futures.draws, futures.cases, strict=True):
        place = ("risk", "ranges") if draw else ("futures", name)
        if own.stages.keys() != case.stages.keys():
            yield Problem((*place, "stages"), "has a year that is not a stage of the case")
            continue
        if own.baseline.enabled != case.baseline.enabled:
            yield Problem((*place, "baseline", "enabled"), "cannot differ in a future")
        if not case.stages:
            yield from _unit_problems(place, case.stated_units, own.stated_units, "")
            continue
        periods = zip(staging_of(case).periods, staging_of(own).periods, strict=True)
        for number, (usual, period) in enumerate(list(periods)[: known_stage(case)]):
            when = ("stages", str(period.year)) * bool(number)
            units = usual.stated.stated_units, period.stated.stated_units
            if found := list(_unit_problems((*place, *when), *units, " before risk.known_from")):
                yield from found
                break


def _unit_problems(
    place: Place, usual: dict[str, SizedUnit], units: dict[str, SizedUnit], when: str
) -> Iterator[Problem]:
    cause = _ONE_PLANT.format(when)
    for name in sorted(usual.keys() ^ units.keys()):
        yield Problem((*place, "units", name), f"whether it is on offer {cause}")
    for name in (name for name in usual if name in units):
        stated, own = (
            {key: getattr(unit, key, None) for key in _OF_THE_PLANT}
            | {"power_cost": getattr(unit, "power_cost", None) is None}
            for unit in (usual[name], units[name])
        )
        for key in [key for key in stated if stated[key] != own[key]][:1]:
            yield Problem((*place, "units", name, key), cause)
