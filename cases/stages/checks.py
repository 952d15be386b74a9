"""What a case's stages must keep to."""

from collections.abc import Iterator
from itertools import pairwise

from ..errors import InputError
from ..messages import Place, Problem
from ..money.checks import WINDFALL, pays_idle
from ..schema import Case, SizedUnit
from ..schema.rules.stages import MAX_STAGES, Stage
from .offers import count_of, is_given, largest, running_figures
from .staging import Period, Staging, staging_of
from .stated import stage_years, stated_cases

MAX_VINTAGES = 20_000


def stage_problems(case: Case) -> Iterator[Problem]:
    for check in (_calendar_problems, _key_problems, _change_problems, _plan_problems):
        if found := list(dict.fromkeys(check(case))):
            yield from found
            return


def _calendar_problems(case: Case) -> Iterator[Problem]:
    if (first := case.finance.start_year) is None:
        yield Problem(("finance", "start_year"), "is required, as the case has stages")
        return
    if (count := len(stage_years(case))) > MAX_STAGES:
        yield Problem(("stages",), f"are {count} with the first, and the limit is {MAX_STAGES}")
        return
    last = first + case.finance.whole_years - 1
    for year in (year for year in case.stages if not first <= int(year) <= last):
        cause = f"is outside the project, which finance has running from {first} to {last}"
        yield Problem(("stages", year), cause)


def table_problems(case: Case, place: Place, change: Stage) -> Iterator[Problem]:
    """Of a stage, or of a future."""
    what = "future" if place[0] == "futures" else "stage"
    for key, tables in (("fuels", change.fuels), ("carriers", change.carriers)):
        for name in (name for name, table in tables.items() if table is False):
            cause = f"cannot be taken out in a {what}; take out the units that use it"
            yield Problem((*place, key, name), cause)
    if change.days is not None and not case.days:
        cause = "can only replace the case's own [[days]]; change demand instead"
        yield Problem((*place, "days"), cause)
    for name in change.carriers.keys() - case.carrier_names:
        cause = f"must be declared in the case itself, even if only this {what} uses it"
        yield Problem((*place, "carriers", name), cause)


def _key_problems(case: Case) -> Iterator[Problem]:
    for year, stage in case.stages.items():
        yield from table_problems(case, ("stages", year), stage)
    cases = stated_cases(case)
    for first in stage_years(case):
        try:
            next(cases)
        except InputError as error:
            for text in error.problems:
                yield Problem(("stages", str(first)), text.partition(": ")[2])
            return


def _change_problems(case: Case) -> Iterator[Problem]:
    periods, seen = staging_of(case).periods, dict[str, SizedUnit]()
    names = {name for period in periods for name in period.offers}
    for number, period in enumerate(periods):
        stage = case.stages.get(str(period.year))
        for name, unit in period.offers.items():
            is_changed = bool(stage and name in stage.units)
            place = (*("stages", str(period.year)) * is_changed, "units", name)
            if unit.flows:
                yield from _unit_problems(place, unit, seen.get(name), number)
            if unit.existing and name in seen and name not in periods[number - 1].offers:
                yield Problem(place, "was taken out in an earlier stage, so it no longer exists")
            seen[name] = unit
            if (generation := period.generations[name]) != name and generation in names:
                yield Problem(("units", generation), f"is the name of a part of {name}; rename it")
    for before, period in pairwise(periods):
        yield from _baseline_problems(before, period)


def _unit_problems(
    place: Place, unit: SizedUnit, before: SizedUnit | None, stage: int
) -> Iterator[Problem]:
    if (bonus := getattr(unit, "bonus", None)) and bonus.total_hours:
        cause = "cannot go with stages, which do not share hours; use years and hours_per_year"
        yield Problem((*place, "bonus", "total_hours"), cause)
    if before is None:
        if unit.existing and stage:
            yield Problem((*place, "existing"), "can only be true from the project's start")
        return
    other = "offer another unit under a new name"
    for key in ("kind", "existing"):
        if getattr(unit, key) != getattr(before, key):
            yield Problem((*place, key), f"cannot differ in a stage; {other}")
            return
    for key in ("max_count", "power_cost"):
        if (getattr(unit, key, None) is None) != (getattr(before, key, None) is None):
            yield Problem((*place, key), "must be stated from the unit's first stage on, or never")
    if unit.existing and _as_it_is(unit) != _as_it_is(before):
        key = next(key for key, value in _as_it_is(unit).items() if _as_it_is(before)[key] != value)
        cause = f"cannot change, as the unit exists and is renewed like for like; {other}"
        yield Problem((*place, key), cause)
    elif largest(unit) and largest(before) and is_given(unit) != is_given(before):
        yield Problem(
            place, f"cannot have a fixed size in one stage and a free one in the next; {other}"
        )


def _as_it_is(unit: SizedUnit) -> dict[str, object]:
    keys = {
        key: getattr(unit, key, None) for key in ("size", "power", "age_years", "lifetime_years")
    }
    return running_figures(unit) | keys | {"max_count": count_of(unit)}


def _baseline_problems(before: Period, period: Period) -> Iterator[Problem]:
    then, now = before.stated.baseline, period.stated.baseline
    place = ("stages", str(period.year), "baseline")
    if then.enabled != now.enabled:
        yield Problem((*place, "enabled"), "cannot differ in a stage")
    for carrier, unit in then.units.items():
        if carrier not in now.units or _as_it_is(now.units[carrier]) != _as_it_is(unit):
            yield Problem(
                (*place, carrier), "is renewed like for like, so only its prices can change"
            )


def _plan_problems(case: Case) -> Iterator[Problem]:
    staging: Staging = staging_of(case)
    if len(staging.lots) > MAX_VINTAGES:
        cause = f"give {len(staging.lots):,} ways to buy and retire the units, and the limit is"
        yield Problem(("stages",), f"{cause} {MAX_VINTAGES:,}; use fewer stages or units")
        return
    if case.finance.size_on != "cash_flows":
        return
    for lot in (lot for lot, size in staging.lots.items() if size is None and lot.number < 2):
        vintage, year = staging.vintage(lot), staging.years[lot.stages.start]
        if not vintage.unit.existing and pays_idle(vintage, largest(vintage.unit)):
            cure = (
                f"lower them from then on, or set stages.{year}.units.{vintage.origin}.max_size = 0"
            )
            yield Problem(
                ("units", vintage.origin), f"if it is built in {year}, {WINDFALL}; {cure}"
            )
