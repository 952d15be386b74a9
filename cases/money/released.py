"""Sums of money that earlier releases got wrong.

The case of a folder that one of them saved is restated so that it keeps its figures, and gains a
note on each mistake. A fresh run of its case file then no longer matches the folder.
"""

from collections.abc import Iterator

from ..catalogue.entries import MONEY_KEYS
from ..catalogue.used import entries_used
from ..messages import dotted
from ..schema import Case
from ..schema.carriers import CUBIC_FOOT, Burnt
from ..tariffs.netting import makes_electricity
from ..tariffs.rates import grids
from .checks import place_of

_LEAD = "this result was saved by an earlier release, which "
_CUBIC_FEET = {"ccf": 100, "Mcf": 1000}
_TOO_CHEAP = ("absorption-chiller-100", "absorption-chiller-400", "absorption-chiller-400-steam")
# Of what those releases said was not modelled, the parts that are billed now.
_BILLED_NOW = ("all kWh have the first", "daily, which is taken as kW", "with a negative price")


def as_released(case: Case) -> Case:
    """A saved case states every key, so one without `rebate_lowers_credit` is older than it."""
    if "rebate_lowers_credit" in case.finance.model_fields_set:
        return case
    mistakes, changes = [*_tariff_mistakes(case), *_catalogue_mistakes(case)], {}
    for name, unit in case.units.items():
        origin = unit.origin or name
        if unit.rebate_per_size and not unit.existing and case.finance.credit_for(origin):
            changes["finance"] = case.finance.model_copy(update={"rebate_lowers_credit": False})
            mistakes.append(
                f"gave the credit on the part of {dotted(('units', origin))} that its rebate pays "
                "for too, so its NPV is too high"
            )
    gases = {n: own for n, t in case.bought.items() if (own := _at_freezing_point(n, t))}
    mistakes += [
        f"took the cubic feet of {dotted(place_of(case, name))} at 0 °C, so they cost about 5% "
        "too little"
        for name in gases
    ]
    if not mistakes:
        return case
    return case.model_copy(
        update=changes
        | {key: _with(getattr(case, key), gases) for key in ("fuels", "carriers")}
        | {"notes": (*case.notes, *(_LEAD + text for text in dict.fromkeys(mistakes)))}
    )


def released_mistakes(case: Case) -> list[str]:
    """The notes that `as_released` has added."""
    return [note for note in case.notes if note.startswith(_LEAD)]


def _with(tables: dict[str, Burnt], changed: dict[str, Burnt]) -> dict[str, Burnt]:
    return {name: changed.get(name, table) for name, table in tables.items()}


def _at_freezing_point(name: str, table: Burnt) -> Burnt | None:
    if table.per not in _CUBIC_FEET or table.kwh_per_unit or not (own := table.substance_of(name)):
        return None
    kwh = _CUBIC_FEET[table.per] * CUBIC_FOOT * own.kwh["m3"]
    return table.model_copy(update={"kwh_per_unit": kwh, "heating_value": "lower"})


def _tariff_mistakes(case: Case) -> Iterator[str]:
    for place, grid in grids(case).items():
        if any(words in text for text in grid.not_modelled for words in _BILLED_NOW):
            yield f"left out or misread tiers or units of {place}, so its bills are wrong"
        # Nothing records that a rate was read from a file, but its charges were always a list.
        if grid.nets_the_year and isinstance(grid.demand_charge, tuple) and makes_electricity(case):
            yield (
                f"read a URDB rate's net metering as money for the whole year; if {place} came "
                "from such a rate, its exports may earn far too much"
            )


def _catalogue_mistakes(case: Case) -> Iterator[str]:
    for place, taken in entries_used(case).items():
        if taken.entry in _TOO_CHEAP and taken.figures.keys() & MONEY_KEYS:
            yield (
                f"took too little upkeep and too low a price for {place} from the catalogue, by up "
                "to two fifths"
            )
