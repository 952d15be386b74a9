"""A case's stages, and the vintages that stand in them."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

from ..money.vintage import Vintage
from ..money.worth import period_share
from ..schema import Case, Finance, SizedUnit
from ..schema.units.lineup import power_name
from .offers import count_of, goes_by_age, offers_of, running_figures
from .stated import stage_years, stated_cases

_NAME = re.compile(r"(.+)@(\d+)-(\d+)(?:#(\d+))?", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Period:
    """The years of one stage."""

    year: int
    """The first of them, in the calendar."""
    finance: Finance
    """Its terms, and in `period` its years from the project's start."""
    stated: Case
    offers: dict[str, SizedUnit]
    generations: dict[str, str]
    """For each offer, the name under which what is bought now runs: `pump`, or `pump@2030`."""

    @property
    def weights(self) -> tuple[float, float, float]:
        """Its share of the life's cost at today's value, and twice its share of the years."""
        start, end = self.finance.period
        time = (end - start) / self.finance.years
        return period_share(self.finance), time, time


class Lot(NamedTuple):
    """Which vintage."""

    origin: str
    stages: range
    """The numbers of those in which it stands."""
    number: int = 0
    """Among like units that are bought and retired together, from 1."""


class Commitment(NamedTuple):
    """What is bought in one stage and kept until another, as far as that is decided."""

    origin: str
    built: int
    until: int | None
    """None if that is left for later."""


@dataclass(frozen=True, eq=False)
class Staging:
    periods: tuple[Period, ...]
    held: Mapping[Lot, float] | None = None
    """A plan that is given, in place of the choice and its limits."""
    restated: tuple[tuple[Case, float], ...] = ()
    """For a solver: each stage's running case, and what 1 of its money is worth."""
    retirable: frozenset[tuple[str, int, int]] = frozenset()
    """A unit, the stage that built it and one that may retire it, for another future's sake."""
    decided: "tuple[int, Mapping[Commitment, tuple[float, int]]] | None" = None
    """All that is decided before a stage, where only the rest of the plan is to be chosen."""

    @cached_property
    def origins(self) -> list[str]:
        return list(dict.fromkeys(name for period in self.periods for name in period.offers))

    @cached_property
    def lots(self) -> dict[Lot, float | None]:
        """All that may stand, with the size of each that must."""
        from .lots import possible_lots

        return dict(possible_lots(self) if self.held is None else self.held.items())

    @cached_property
    def running(self) -> tuple[Case, ...]:
        """For each stage, what can stand in it as a case with no cost of owning."""
        from .running import running_case

        if self.restated:
            return tuple(case for case, _ in self.restated)
        return tuple(running_case(self, number) for number in range(len(self.periods)))

    @cached_property
    def priced(self) -> tuple[Case, ...]:
        """The same with the prices and sizes on offer, by which the days are chosen."""
        from .running import priced_case

        return tuple(priced_case(self, number) for number in range(len(self.periods)))

    @property
    def years(self) -> list[int]:
        """In the calendar: the first of each stage, and the first after the project."""
        first = self.periods[0]
        return [*(period.year for period in self.periods), first.year + first.finance.whole_years]

    def spans(self, origin: str) -> Iterator[range]:
        """From each stage that offers it, the stages until it is taken out of the case."""
        gone = [n for n, period in enumerate(self.periods) if origin not in period.offers]
        for first in (n for n in range(len(self.periods)) if n not in gone):
            yield range(first, min((n for n in gone if n > first), default=len(self.periods)))

    def offered_until(self, origin: str, stage: int) -> int:
        """The first later stage that does not offer it; or the number of stages."""
        return next(span.stop for span in self.spans(origin) if stage in span)

    def vintage(self, lot: Lot) -> Vintage:
        offers = [self.periods[number].offers[lot.origin] for number in lot.stages]
        origin = lot.origin.removesuffix("" if offers[0].flows else power_name(""))
        return self.vintage_of(origin, lot.stages, offers)

    def vintage_of(self, origin: str, stages: range, offers: Sequence[SizedUnit]) -> Vintage:
        """`offers` are those of the stages in which it stands."""
        terms = self.periods[stages.start].finance
        start, *later = (self.periods[number].finance.period[0] for number in stages)
        end = self.periods[stages[-1]].finance.period[1]
        renewals = tuple(zip(later, offers[1:], strict=False))
        return Vintage(origin, offers[0], terms.during(0, terms.years), start, end, renewals)

    def runs_as(self, lot: Lot) -> str:
        return self.periods[lot.stages[0]].generations[lot.origin]

    def name(self, lot: Lot) -> str:
        """Such as `engine@2030-2040#2`."""
        years = f"{self.years[lot.stages.start]}-{self.years[lot.stages.stop]}"
        return f"{lot.origin}@{years}" + f"#{lot.number}" * bool(lot.number)

    def lot(self, name: str) -> Lot | None:
        """None if no vintage can have that name."""
        if not (parts := _NAME.fullmatch(name)) or not {*map(int, parts.group(2, 3))} <= {
            *self.years
        }:
            return None
        stages = range(*(self.years.index(int(year)) for year in parts.group(2, 3)))
        is_offered = stages and all(parts[1] in self.periods[n].offers for n in stages)
        return Lot(parts[1], stages, int(parts[4] or 0)) if is_offered else None

    def plan(self, vintages: Mapping[str, float]) -> dict[Lot, float]:
        """From a solution's names."""
        return {lot: size for name, size in vintages.items() if size and (lot := self.lot(name))}

    def inherited(self, vintages: Mapping[str, float]) -> dict[Lot, float]:
        """The plan of another future, each of whose units goes when it is no longer on offer."""
        plan: dict[Lot, float] = {}
        for parts in filter(None, (_NAME.fullmatch(n) for n, size in vintages.items() if size)):
            origin, (start, stop) = parts[1], (self.years.index(int(y)) for y in parts.group(2, 3))
            if origin in self.periods[start].offers:
                stages = range(start, min(stop, self.offered_until(origin, start)))
                number = 1 + sum(lot[:2] == (origin, stages) for lot in plan) if parts[4] else 0
                lot = Lot(origin, stages, number)
                plan[lot] = plan.get(lot, 0.0) + vintages[parts[0]]
        return plan

    def commitments(self, lots: Iterable[Lot], known: int) -> dict[Commitment, list[Lot]]:
        """Those of the lots that are bought before that stage, by what is then decided."""
        found: dict[Commitment, list[Lot]] = {}
        for lot in (lot for lot in lots if lot.stages.start < known):
            until = lot.stages.stop if lot.stages.stop < known else None
            found.setdefault(Commitment(lot.origin, lot.stages.start, until), []).append(lot)
        return found

    def committed(
        self, plan: Mapping[Lot, float], known: int
    ) -> dict[Commitment, tuple[float, int]]:
        """The size of each, and how many like units it is."""
        return {
            key: (sum(plan[lot] for lot in lots), sum(lot.number > 0 for lot in lots))
            for key, lots in self.commitments(plan, known).items()
        }

    def holding(self, plan: Mapping[Lot, float]) -> Self:
        return replace(self, held=plan)

    def most_standing(self, origin: str, stages: range) -> float:
        """Of what is built in those stages: the greatest count of like units, or else size."""
        offers = filter(None, (self.periods[n].offers.get(origin) for n in stages))
        limits = ((count_of(u) or u.size or u.max_size or 0) * (u.max_size != 0) for u in offers)
        return max(limits, default=0)


def staging_of(case: Case) -> Staging:
    return case._staging or _resolved(case)


def with_staging(case: Case, staging: Staging) -> Case:
    case = case.model_copy()
    case._staging = staging
    return case


@lru_cache(maxsize=8)
def _resolved(case: Case) -> Staging:
    return staging_from(case, stated_cases(case))


def staging_from(case: Case, cases: Iterable[Case]) -> Staging:
    """`cases` are as it is stated in each stage."""
    years, periods = stage_years(case), list[Period]()
    ends = [*(year - years[0] for year in years[1:]), math.inf]
    known: dict[str, list[tuple[object, str]]] = {}
    for year, end, stated in zip(years, ends, cases, strict=True):
        offers, generations = offers_of(stated), {}
        for name, unit in offers.items():
            if unit.flows:
                generations[name] = _generation(name, unit, year, known.setdefault(name, []))
                generations[power_name(name)] = power_name(generations[name])
        finance = stated.finance.during(year - years[0], min(end, case.finance.years))
        periods.append(Period(year, finance, stated, offers, {n: generations[n] for n in offers}))
    return Staging(tuple(periods))


def _generation(name: str, unit: SizedUnit, year: int, known: list[tuple[object, str]]) -> str:
    figures = running_figures(unit), goes_by_age(unit) and not unit.existing and year
    if not (alike := [label for others, label in known if others == figures]):
        known.append((figures, f"{name}@{year}" if known else name))
    return alike[0] if alike else known[-1][1]
