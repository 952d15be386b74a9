"""One plant for all the futures, and the risk that is minimised over their costs."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import pyomo.core as pyo

from ...cases import Case
from ...cases.futures.risk import Measure
from ...cases.futures.tree import futures_of, known_stage
from ...cases.stages.staging import Staging, staging_of
from ..ledger import Ledger, RiskTerms

if TYPE_CHECKING:
    from ..plant import Plant


def add_one_plant(model: pyo.Block, case: Case, plants: "Sequence[Plant]", ledger: Ledger) -> None:
    """Each future has its own variables. Those of what is decided before it is known are equal."""
    model.one_plant, firsts = pyo.ConstraintList(), dict[Hashable, pyo.Var]()

    def share(key: Hashable, plant: "Plant", name: str) -> None:
        for part, variable in _choices(plant.model.unit[name], plant.ledger):
            if (first := firsts.setdefault((key, part), variable)) is not variable:
                model.one_plant.add(variable == first)
                ledger.copies.append((variable, first))

    if not case.stages:
        for plant in plants:
            for name in plant.model.unit:
                share(name, plant, name)
        return
    stagings, known = list(map(staging_of, futures_of(case).cases)), known_stage(case)
    groups = [staging.commitments(staging.lots, known) for staging in stagings]
    for key in dict.fromkeys(key for of_future in groups for key in of_future):
        names = [
            list(map(s.name, own.get(key, ()))) for s, own in zip(stagings, groups, strict=True)
        ]
        stops = {lot.stages.stop for own in groups for lot in own.get(key, ())}
        if len(stops) == 1 and all(own == names[0] for own in names):
            for plant in plants:
                for name in names[0]:
                    share(name, plant, name)
        else:
            blocks = [[p.model.unit[n] for n in own] for p, own in zip(plants, names, strict=True)]
            _add_same_sums(model, blocks)
    # The plan implies these, but a solver then has one range to narrow for each size that runs.
    for plant, staging in zip(plants, stagings, strict=True):
        for number, year in enumerate(plant.years[:known]):
            for name in year.model.unit:
                share((_generations(staging, number), name), year, name)


def _choices(block: pyo.Block, ledger: Ledger) -> Iterator[tuple[Hashable, pyo.Var]]:
    """Each variable that follows from a unit's size, under a key that says what it means."""
    yield from ((n, getattr(block, n)) for n in ("size", "built", "modules") if hasattr(block, n))
    yield from ((law.exponent, law.priced) for law in ledger.power_laws if law.block is block)
    for name in ("in_range", "size_in_range") if hasattr(block, "spans") else ():
        for number, variable in block.component(name).items():
            yield (name, tuple(block.spans), number), variable


def _generations(staging: Staging, number: int) -> Hashable:
    return tuple(tuple(period.generations.items()) for period in staging.periods[: number + 1])


def _add_same_sums(model: pyo.Block, blocks: list[list[pyo.Block]]) -> None:
    """Of vintages that are bought together, and that each future may keep for another time."""
    is_counted = all(hasattr(block, "built") for own in blocks for block in own)
    for name in ("size", "built")[: 1 + is_counted]:
        first, *others = (sum(getattr(block, name) for block in own) for own in blocks)
        for total in others:
            model.one_plant.add(model.nothing + total == first)


def add_risk(model: pyo.Block, case: Case, plants: "Sequence[Plant]", ledger: Ledger) -> None:
    """Before the totals. A design has only this, as its solver keeps the rows."""
    measure = Measure.of(case)
    weight = measure.model_weight
    for plant, chance in zip(plants, measure.probabilities.tolist(), strict=True):
        ledger.annual_cost.append((1 - weight) * chance * plant.model.cost)
        ledger.annual_emissions.append(chance * plant.model.emissions)
        ledger.annual_primary_energy.append(chance * plant.model.primary_energy)
    beyond: list[Any] = []
    if weight:
        model.threshold = pyo.Var(bounds=(-math.inf, math.inf))
        ledger.annual_cost += [weight * (model.threshold + measure.base)]
        for plant, chance in zip(plants, measure.probabilities.tolist(), strict=True):
            plant.model.beyond = pyo.Var(bounds=(0, math.inf if measure.tail else 0))
            beyond.append(plant.model.beyond)
            if measure.tail:
                ledger.annual_cost.append(weight * chance / measure.tail * beyond[-1])
    ledger.risk = RiskTerms(measure, model.component("threshold"), beyond)


def add_risk_rows(plant: "Plant") -> None:
    if (risk := plant.ledger.risk) is None or risk.threshold is None:
        return
    plant.model.within_threshold = pyo.ConstraintList()
    references = risk.measure.references.tolist()
    for future, beyond, reference in zip(plant.futures, risk.beyond, references, strict=True):
        plant.model.within_threshold.add(future.model.cost - risk.threshold - beyond <= reference)
