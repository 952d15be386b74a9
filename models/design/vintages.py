"""A plan: what is bought in each stage and how long it is kept, and so what stands in each."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

from ...cases.money.worth import Weights
from ...cases.stages.lots import may_retire
from ...cases.stages.offers import count_of, largest
from ...cases.stages.staging import Lot, Staging
from ..ledger import Ledger
from .sizing import add_priced_size, price_and_upkeep

Blocks = dict[Lot, pyo.Block]


def add_vintages(
    model: pyo.Block, staging: Staging, years: Sequence[pyo.Block], ledger: Ledger
) -> None:
    """`years` have the sizes that are run. Each of the model's own `unit`s is a vintage."""
    model.unit = pyo.Block(list(map(staging.name, staging.lots)))
    model.nothing = pyo.Var(bounds=(0, 0))  # keeps a rule on given sizes a row
    model.plan = pyo.ConstraintList()
    blocks, spent = {lot: model.unit[staging.name(lot)] for lot in staging.lots}, defaultdict(list)
    for lot, block in blocks.items():
        spent[lot.stages.start].append(_add_vintage(block, staging, lot, ledger))
        if lot.number > 1 and hasattr(block, "built"):
            model.plan.add(block.built <= blocks[lot._replace(number=lot.number - 1)].built)
    if staging.decided:
        known, sizes = staging.decided
        groups = staging.commitments(blocks, known)
        for key in dict.fromkeys([*groups, *sizes]):
            bought = {lot: blocks[lot] for lot in groups.get(key, ())}
            size, count = sizes.get(key, (0.0, 0))
            model.plan.add(model.nothing + _size(bought) == size)
            if count:
                model.plan.add(model.nothing + _count(bought) == count)
    for number, year in enumerate(years):
        standing = {lot: block for lot, block in blocks.items() if number in lot.stages}
        _add_standing(model, staging, number, standing, year)
        if staging.held is not None:
            continue
        by_origin: dict[str, Blocks] = defaultdict(dict)
        for lot, block in standing.items():
            by_origin[lot.origin][lot] = block
        _add_limits(model, staging, number, by_origin)
        _add_rivals(model, staging, number, by_origin)
        if (budget := staging.periods[number].finance.capital_budget) is not None:
            row = pyo.Constraint(expr=model.nothing + pyo.quicksum(spent[number]) <= budget)
            model.add_component(f"capital_budget_{staging.years[number]}", row)
            ledger.budgets.append(row)


def _add_vintage(block: pyo.Block, staging: Staging, lot: Lot, ledger: Ledger) -> Any:
    """Returns what it costs to build."""
    vintage, given = staging.vintage(lot), staging.lots[lot]
    weights, unit = Weights.on(vintage.finance), vintage.unit
    factors, offers = zip(*weights.owning(vintage), strict=True)
    if given is not None:
        block.size = pyo.Var(bounds=(given, given))
        prices = [price_and_upkeep(offer, given) for offer in offers]
    elif unit.size is not None or unit.min_size == largest(unit):
        block.size, block.built = pyo.Var(bounds=(0, largest(unit))), pyo.Var(domain=pyo.Binary)
        block.all_or_nothing = pyo.Constraint(expr=block.size == largest(unit) * block.built)
        wholes = (price_and_upkeep(offer, largest(unit)) for offer in offers)
        prices = [(price * block.built, upkeep * block.built) for price, upkeep in wholes]
    else:
        prices = add_priced_size(block, offers, largest(unit), bool(lot.number), ledger)
    ledger.capital += [factor * price for factor, (price, _) in zip(factors, prices, strict=True)]
    ledger.capital.append(-weights.rebate(vintage) * block.size)
    ledger.annual_cost.append(weights.upkeep(vintage) * prices[0][1])
    return 0 if unit.existing else prices[0][0]


def _add_standing(
    model: pyo.Block, staging: Staging, number: int, standing: Blocks, year: pyo.Block
) -> None:
    """Each generation is as large as its vintages together. Like units have one size."""
    generations: dict[str, Blocks] = defaultdict(dict)
    for lot, block in standing.items():
        generations[staging.runs_as(lot)][lot] = block
    for name, lots in generations.items():
        members = [year.unit[member] for member in staging.running[number].members(name)]
        if all(member.size.lb == member.size.ub for member in members):
            continue
        model.plan.add(sum(member.size for member in members) == _size(lots))
        if any(lot.number for lot in lots):
            model.plan.add(sum(member.built for member in members) == _count(lots))
            for lot in (lot for lot in lots if staging.vintage(lot).unit.size is None):
                model.plan.add(lots[lot].size <= members[0].size)


def _add_limits(
    model: pyo.Block, staging: Staging, number: int, by_origin: dict[str, Blocks]
) -> None:
    """What has been built since any stage keeps within the greatest limit since that stage."""
    for origin, unit in staging.periods[number].offers.items():
        lots, total, limit = by_origin[origin], _count if count_of(unit) else _size, float("inf")
        if all(staging.lots[lot] is not None for lot in lots):
            continue
        for since in sorted({lot.stages.start for lot in lots}):
            if (most := staging.most_standing(origin, range(since, number + 1))) < limit:
                newer = {lot: block for lot, block in lots.items() if lot.stages.start >= since}
                model.plan.add(total(newer) <= (limit := most))
        if unit.existing and not number and not may_retire(staging, origin, 0, 0):
            model.plan.add(total(lots) >= limit)
        if least := getattr(unit, "min_count", 0):
            smallest = unit.size or unit.min_size or unit.module_size or 0
            model.plan.add(_count(lots) >= least)
            model.plan.add(_size(lots) >= least * smallest)


def _add_rivals(
    model: pyo.Block, staging: Staging, number: int, by_origin: dict[str, Blocks]
) -> None:
    period = staging.periods[number]
    for origin, unit in period.offers.items():
        if other := unit.at_least_size_of:
            model.plan.add(model.nothing + _size(by_origin[origin]) >= _size(by_origin[other]))
    if not (groups := period.stated.one_of):
        return
    stands = pyo.Var(sorted({name for group in groups for name in group}), domain=pyo.Binary)
    model.add_component(f"stands_{period.year}", stands)
    for name, is_there in stands.items():
        model.plan.add(is_there <= model.nothing + _count(by_origin[name]))
        for block in by_origin[name].values():
            model.plan.add(is_there >= getattr(block, "built", 1))
    for group in groups:
        model.plan.add(sum(stands[name] for name in group) == 1)


def _size(lots: Blocks) -> Any:
    return sum(block.size for block in lots.values())


def _count(lots: Blocks) -> Any:
    return sum(getattr(block, "built", 1) for block in lots.values())
