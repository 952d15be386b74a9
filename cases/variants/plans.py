"""From one of a staged case's `[options]` to the vintages that it has."""

from collections.abc import Iterator
from copy import deepcopy

from ..loading.loader import laid_over
from ..messages import Place, Problem, hint
from ..schema import Case, Converter, SizedUnit
from ..schema.comparisons import Option, Order
from ..schema.units.lineup import is_bought, power_name
from ..stages.lots import Standing, given_lots
from ..stages.offers import count_of, largest
from ..stages.staging import Lot, Staging, staging_of, with_staging
from ..stages.stated import stage_years
from .options import serves_alike


def plan_case(case: Case, name: str) -> Case:
    """The case under the option's keys, with its plan held."""
    offer = _offer(case, option := case.options[name])
    staging, plan = staging_of(offer), dict[Lot, float]()
    for origin in staging.origins:
        plan |= given_lots(origin, list(_standing(staging, option, origin)))
    return with_staging(offer, staging.holding(plan))


def orders(years: list[int], option: Option) -> list[Order]:
    """For the stage of each of those years. The option's own keys are for the first."""
    found = [option.stages.get(str(year), Order()) for year in years]
    sized = {n: keys["size"] for n, keys in option.units.items() if keys and "size" in keys}
    gone = {name: 0.0 for name, keys in option.units.items() if keys is False}
    found[0] = Order.model_construct(
        sizes=sized | gone | option.sizes | found[0].sizes,
        counts=option.counts | found[0].counts,
        price=option.price if found[0].price is None else found[0].price,
    )
    return found


def _offer(case: Case, option: Option) -> Case:
    keys = deepcopy(option.keys)
    units = {name: table for name, table in keys.get("units", {}).items() if table is not False}
    for order in orders(stage_years(case), option):
        for name, count in order.counts.items():
            unit = case.stated_units.get(name)
            if count > 1 and unit and not (unit.existing or count_of(unit)):
                units.setdefault(name, {})["max_count"] = count
    sized = {name for name, table in units.items() if "size" in table and name in case.stated_units}
    for name in sized:  # the plan has the size, and the stages may still state limits
        del units[name]["size"]
    return laid_over(case, keys | {"units": units})


def _standing(staging: Staging, option: Option, origin: str) -> Iterator[Standing]:
    """In each stage. What an order does not name stays as it was."""
    size: float | None = None
    count: int | None = None
    store = origin.removesuffix(power_name(""))
    is_built = False
    for period, order in zip(staging.periods, orders(staging.years[:-1], option), strict=True):
        if (unit := period.offers.get(origin)) is None:
            size = count = None
            is_built = False
            yield 0, 0
            continue
        size, count = order.sizes.get(origin, size), order.counts.get(origin, count)
        is_built = bool(
            order.sizes.get(store, order.counts.get(store, is_built or not is_bought(unit)))
        )
        is_built &= count != 0 and size != 0
        each = (unit.size or 0.0) if size is None else size
        usual = count_of(unit) if unit.existing else bool(count_of(unit))
        yield (each, (count or usual) * bool(count_of(unit))) if is_built else (0, 0)


def plan_problems(case: Case, name: str) -> Iterator[Problem]:
    option, years = case.options[name], stage_years(case)
    for year in (year for year in option.stages if int(year) not in years):
        cause = f"is not a stage of the case, whose stages begin in {', '.join(map(str, years))}"
        yield Problem(("stages", year), f"{cause}; add an empty [stages.{year}]")
        return
    staging, stated = staging_of(_offer(case, option)), staging_of(case)
    standing = {origin: list(_standing(staging, option, origin)) for origin in staging.origins}
    for number, order in enumerate(orders(years, option)):
        offers, place = (
            staging.periods[number].offers,
            ("stages", str(years[number]))[: 2 * bool(number)],
        )
        for key, table in (("sizes", order.sizes), ("counts", order.counts)):
            for named, value in table.items():
                yield from _order_problems((*place, key, named), offers, value)
        for origin, unit in offers.items():
            usual = stated.periods[number].offers.get(origin)
            if unit.existing != bool(usual and usual.existing):
                yield Problem(("units", origin, "existing"), "cannot differ in an option")
            elif fault := _fault(origin, unit, usual, order, standing[origin][: number + 1]):
                yield Problem((*place, "sizes", origin), fault)


def _fault(
    origin: str, unit: SizedUnit, usual: SizedUnit | None, order: Order, so_far: list[Standing]
) -> str | None:
    """With what an order leaves standing. `usual` is the unit as the case offers it."""
    *_, earlier, (size, count) = [(largest(unit), count_of(unit)), *so_far]
    name = origin.removesuffix(power_name(""))
    if unit.existing and size and (size != earlier[0] or count > earlier[1]):
        return "exists, so it can only be kept or taken out; add another unit"
    if not serves_alike(unit if size == largest(unit) else None, usual):
        return "is a load, and every option must meet the same demand"
    if order.sizes.get(name, order.counts.get(name)) and not size and order.counts.get(name) != 0:
        return "is required, as the unit has no fixed size"
    return None


def _order_problems(place: Place, offers: dict[str, SizedUnit], value: float) -> Iterator[Problem]:
    if (unit := offers.get(str(place[-1]))) is None:
        yield Problem(place, f"is not on offer in that stage{hint(place[-1], offers)}")
    elif place[-2] == "counts" and value > 1 and not count_of(unit):
        cure = "give it a max_count" if isinstance(unit, Converter) else "give its total in sizes"
        yield Problem(place, f"is not one of like units; {cure}")
