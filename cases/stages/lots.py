"""Which vintages a plan may have: each unit, from each stage until each later one."""

from collections.abc import Iterator, Sequence

from ..schema import Appliance, Converter, SizedUnit, SolarUnit, Store
from ..tariffs.standby import standby_units
from .offers import count_of, is_given, largest
from .staging import Lot, Staging

Standing = tuple[float, int]
"""The size of a unit; and for like units, of which it is then that of one, their count."""


def possible_lots(staging: Staging) -> Iterator[tuple[Lot, float | None]]:
    for origin in staging.origins:
        offers = [period.offers.get(origin) for period in staging.periods]
        unit, spans = next(filter(None, offers)), list(staging.spans(origin))
        if unit.existing:
            spans = spans[:1]
            is_fixed = not any(may_retire(staging, origin, 0, stage) for stage in spans[0])
        else:
            is_fixed = all(map(is_given, filter(None, offers)))
        if is_fixed:
            standing = [(largest(u), count_of(u)) if u else (0, 0) for u in offers]
            yield from given_lots(origin, standing).items()
            continue
        for span in (span for span in spans if largest(offers[span.start] or unit)):
            ends = [end for end in span[1:] if may_retire(staging, origin, span.start, end)]
            count = count_of(offers[span.start] or unit)
            for end in (*ends, span.stop):
                for number in range(bool(count), count + 1):
                    yield Lot(origin, range(span.start, end), number), None


def given_lots(origin: str, standing: Sequence[Standing]) -> dict[Lot, float]:
    """What is lacking in a stage is bought then. Of what is too much, the oldest goes first."""
    lots: dict[Lot, float] = {}
    there: list[tuple[int, float]] = []
    for stage, (size, count) in enumerate([*standing, (0, 0)]):
        if count or (stage and standing[stage - 1][1]):
            alike = [entry for entry in there if entry[1] == size][-count:] if count else []
            gone, there = there[: len(there) - len(alike)], alike
            there += [(stage, size)] * (count - len(alike)) if size else []
            for first, each in gone:
                number = 1 + sum(lot.stages == range(first, stage) for lot in lots)
                lots[Lot(origin, range(first, stage), number)] = each
            continue
        spare, noise = sum(each for _, each in there) - size, 1e-9 * size
        while there and spare > noise:
            first, each = there.pop(0)
            lots[Lot(origin, range(first, stage))] = min(each, spare)
            there[:0] = [(first, each - spare)] * (each - spare > noise)
            spare -= min(each, spare)
        there += [(stage, -spare)] * (-spare > noise)
    return lots


def may_retire(staging: Staging, origin: str, built: int, stage: int) -> bool:
    """Whether what was built in one stage may be gone from another on. Where nothing could be
    gained by that it is no choice, or a solver would retire units at random."""
    period = staging.periods[stage]
    unit, case = staging.periods[built].offers[origin], period.stated
    if isinstance(unit, Appliance) or (unit.existing and not period.offers[origin].may_retire):
        return False
    rivals = {name for group in case.one_of for name in group}
    rivals |= {other.at_least_size_of or "" for other in period.offers.values()}
    generations = {p.generations.get(origin) for p in staging.periods[built : stage + 1]}
    # A new unit may also make room for one that is bought ahead of a later cost.
    ahead = staging.offered_until(origin, built)
    kept = Lot(origin, range(built, stage + 1 if unit.existing else ahead))
    return bool(
        _costs_to_keep(staging, kept, stage)
        or (origin, built, stage) in staging.retirable
        or origin in rivals
        or not {*case.members(origin)}.isdisjoint(standby_units(case))
        or (isinstance(unit, SolarUnit) and case.roof)
        or (isinstance(unit, Store) and unit.min_level)
        or getattr(unit, "ageing", None)
        or (not unit.existing and (len(generations) > 1 or _is_shaped_by_size(unit)))
    )


def _costs_to_keep(staging: Staging, lot: Lot, since: int) -> bool:
    """From that stage on."""
    vintage, start = staging.vintage(lot), staging.periods[since].finance.period[0]
    unit, life = vintage.unit, vintage.unit.lifetime_years or vintage.finance.years
    first = vintage.start + max(life - unit.age_years, 0)
    next_renewal = first if first >= start else start + (first - start + 1e-9) % life - 1e-9
    offers = (unit, *(offer for _, offer in vintage.later_offers))
    is_renewed = next_renewal < vintage.end - 1e-9 and any(offer.is_priced for offer in offers)
    has_upkeep = unit.is_priced and any(part.maintenance_share for part in unit.parts)
    return bool(is_renewed or has_upkeep or unit.maintenance_per_size)


def _is_shaped_by_size(unit: SizedUnit) -> bool:
    """Whether a larger one may run worse. One of like units of a fixed size can just stay off."""
    if not isinstance(unit, Converter) or unit.size is not None:
        return False
    curves = (unit.main_efficiency, unit.recovered_efficiency)
    return bool(
        unit.min_load or count_of(unit) or not all(isinstance(c, int | float) for c in curves)
    )
