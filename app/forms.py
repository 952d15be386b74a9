"""A case file as fields, and what is typed into them as changes to the file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, StrictInt, StrictStr

from ..cases import InputError
from ..cases.editing.edits import assumed_places, value_at, with_key, with_value
from ..cases.editing.keys import Key, key_at, table_at, table_names
from ..cases.editing.statements import parsed
from ..cases.loading import read_chain, split_key
from ..cases.loading.catalogue import take_entries
from ..cases.loading.layers import merge
from ..cases.messages import Place, dotted

_NOT_FACTS = ("units", "time", "recommend")


class Edit(BaseModel):
    """With neither `text` nor `value`, the key is taken out, even if a base gives it."""

    key: list[StrictStr | StrictInt] = Field(max_length=10)
    name: str | None = None
    """One more part of the key, as the user typed it."""
    more: str | None = None
    """Further parts, with dots between."""
    text: str | None = None
    """As typed. If it is empty, the key is left to its base or its default."""
    value: Any = None
    percent: bool = False
    assumed: bool = False

    @property
    def place(self) -> Place:
        if any(own is not None and not own.strip(' ."') for own in (self.name, self.more)):
            raise InputError("give it a name first")
        named = [self.name.strip()] if self.name else []
        place = (*self.key, *named, *split_key(self.more or ""))
        if not (place and isinstance(place[0], str)):
            raise InputError("the request names no key")
        return place


@dataclass(frozen=True)
class FormField:
    place: Place
    key: Key
    text: str
    unit: str
    is_assumed: bool
    """Whether it has a figure that the user did not give."""

    @property
    def name(self) -> str:
        return dotted(self.place)


class Form:
    """It needs only valid TOML, so that a case with faults can be put right in it."""

    def __init__(self, path: Path, text: str) -> None:
        own = parsed(text)
        self.is_toml, self.own = own is not None, own or {}
        self.tables, self._bases = self.own, dict[str, Any]()
        self._assumed = assumed_places(text) if own else set()
        with suppress(InputError):
            layers = [layer for _, layer in read_chain(path)]
            self._bases, self.tables = merge(layers[:-1])[0], merge(layers)[0]
            take_entries(self.tables)

    def value(self, *place: str | int) -> Any:
        own, whole = value_at(self.own, place), value_at(self.tables, place)
        return own if isinstance(own, str) or (whole is None and own is not False) else whole

    def names(self, *place: str | int) -> list[str]:
        """Of the tables under a key."""
        return table_names(self.value(*place))

    def items(self, *place: str | int) -> list[int]:
        """The numbers of a list's tables."""
        found = self.value(*place)
        return (
            [n for n, own in enumerate(found) if isinstance(own, dict)]
            if isinstance(found, list)
            else []
        )

    def has_key(self, *place: str | int) -> bool:
        table = table_at(self.tables, place[:-1])
        return table is not None and place[-1] in table.model_fields

    def field(self, *place: str | int, percent: bool = False) -> FormField:
        key, value = key_at(self.tables, place), self.value(*place)
        is_given = value_at(self.own, place) is not None
        is_marked = any(place[:length] in self._assumed for length in range(1, len(place) + 1))
        shown = key.default if value is None else value
        size = getattr(table_at(self.tables, place[:2]), "size_unit", "kW")
        per = self.value(*place[:-1], "per") or "kWh"
        unit = key.unit.format(currency=self.value("currency") or "USD", size=size, per=per)
        if percent and (shown is None or type(shown) in (int, float)):
            shown, unit = shown and _times(shown, "100"), unit.replace("share of 1", "%")
        is_assumed = is_marked or (value is not None and not is_given)
        return FormField(place, key, key.written(shown), unit, is_assumed)

    def curve_hint(self, *place: str | int) -> str:
        """Words that stand in for a table of figures that the file itself does not state."""
        found = self.value(*place)
        if not isinstance(found, dict) or value_at(self.own, place) is not None:
            return ""
        if isinstance(prices := "size" in found and found.get("value"), list) and prices:
            return f"{prices[0]} to {prices[-1]}, by size"
        return "A part-load curve"

    def leaves(self, *place: str | int) -> Iterator[Place]:
        """The places of the values in a table, and in the tables within it."""
        found = self.value(*place)
        for name, own in found.items() if isinstance(found, dict) else ():
            is_table = isinstance(own, dict) and own and "times" not in own
            yield from self.leaves(*place, name) if is_table else [(*place, name)]

    def guesses(self) -> list[FormField]:
        """The figures about the site that its own file marks, and that are used."""
        places = [own for own in self.leaves() if own in self._assumed]
        unused = self.unused_totals()
        return [
            self.field(*own) for own in places if own[0] not in _NOT_FACTS and own not in unused
        ]

    def guessed_units(self) -> list[str]:
        return [name for name in self.names("units") if self.guessed_keys(name)]

    def guessed_keys(self, unit: str) -> list[Place]:
        return [place for place in self.leaves("units", unit) if place in self._assumed]

    def unused_totals(self) -> list[Place]:
        """The yearly totals of the carriers that a meter or bills give instead."""
        names = self.names("demand")
        given = [n for n in names if {"file", "bills"} & self.value("demand", n).keys()]
        given += [str(at[-1]) for n in given for at in self.leaves("demand", n, "includes")]
        return [("demand", "annual_mwh", name) for name in given]

    def edited(self, text: str, edit: Edit) -> str:
        place, value = edit.place, edit.value
        if edit.text is not None:
            value = key_at(self.tables, place).read(edit.text.removesuffix("%" * edit.percent))
            is_number = edit.percent and type(value) in (int, float)
            value = _times(value, "0.01") if is_number else value
        elif value == {} and value_at(self.tables, place):
            raise InputError(f"{dotted(place)} is there already; give another name")
        elif value is None and value_at(self._bases, place) is not None:
            value = False
        self.tables = with_value(self.tables, place, None if value is False else value)
        # A list is stated whole, also where it came from a base.
        length = next((n for n, part in enumerate(place) if isinstance(part, int)), len(place))
        if length < len(place):
            value = value_at(self.tables, place := place[:length]) or None
        return with_key(text, tuple(map(str, place)), value, edit.assumed)

    def free_unit_name(self, entry: str, is_existing: bool) -> str:
        stem = "old_" * is_existing + re.sub(r"-\d+", "", entry).replace("-", "_")
        names = [stem, *(f"{stem}_{number}" for number in range(2, 1000))]
        return next(name for name in names if name not in (self.value("units") or ()))


def _times(number: float, factor: str) -> float:
    """Exactly, so that 0.07 is shown as 7, and no digits creep in."""
    product = float(Decimal(repr(number)) * Decimal(factor))
    return int(product) if product.is_integer() and abs(product) < 1e15 else product
