"""Names for a model's variables and rows that every solver's file format accepts."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from ...models import Plant

_LONGEST = 54  # GAMS allows 63, and writers add prefixes and suffixes
_LONGEST_UNIT = 20


def unit_labels(plant: Plant) -> Iterator[tuple[pyo.Block, str, str]]:
    """Each unit's block, name and label: `u1_sofc`, or with stages `v1_sofc_2030_2040` and
    `y2030_u1_sofc`, after `f1_` with futures. The number keeps it unique, and from reading as
    a keyword or a number."""
    for number, future in enumerate(plant.futures, 1):
        yield from ((b, name, f"f{number}_{label}") for b, name, label in unit_labels(future))
    if plant.futures:
        return
    for number, name in enumerate(plant.model.unit if plant.years else (), 1):
        unit, _, years = name.rpartition("@")
        yield plant.model.unit[name], name, f"v{number}_{_plain(f'{_short(unit)} {years}')}"
    for year in plant.years or [plant]:
        stage = f"y{year.model.index()}_" if plant.years else ""
        for number, (name, table) in enumerate(year.case.units.items(), 1):
            yield year.model.unit[name], name, f"{stage}u{number}_{_short(name) or table.kind}"


def _short(name: str) -> str:
    return _plain(name)[:_LONGEST_UNIT].rstrip("_")


class Names:
    """Call it with a component. Names are lower-case ASCII, and the same in every formulation."""

    def __init__(self, plant: Plant) -> None:
        self._model = plant.model
        self._blocks = {id(block): label for block, _, label in unit_labels(plant)}
        self._names: dict[int, str] = {}
        self._taken: set[str] = set()
        for variable in plant.model.component_data_objects(pyo.Var):
            self(variable)

    def __call__(self, component: Any) -> str:
        if id(component) not in self._names:
            wanted = self._path(component)
            if component.parent_block() is self._model:
                wanted = f"plant_{wanted}"
            if len(wanted) > _LONGEST:
                wanted = f"{wanted[: _LONGEST - 23]}_{wanted[-22:]}"  # the index is at the end
            name, copies = wanted, 1
            while name in self._taken:
                copies += 1
                name = f"{wanted[: _LONGEST - 2 - len(str(copies))]}_v{copies}"
            self._taken.add(name)
            self._names[id(component)] = name
        return self._names[id(component)]

    def _path(self, component: Any) -> str:
        if id(component) in self._blocks:
            return self._blocks[id(component)]
        own, parent = component.parent_component(), component.parent_block()
        name = _plain(f"{own.local_name} {component.index() if own.is_indexed() else ''}")
        return name if parent is self._model else f"{self._path(parent)}_{name}"


def _plain(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^a-z0-9]+", "_", "".join(letters).lower()).strip("_")
