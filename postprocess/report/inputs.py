"""A case's keys as rows to read."""

from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from ...cases import Case
from ...cases.loading.template import inline
from ...cases.schema import Grid
from ...cases.schema.meanings import meanings

_TABLES = (
    "finance",
    "demand",
    "weather",
    "time",
    "grid",
    "outage",
    "roof",
    "baseline",
    "emission_limit",
    "risk",
)
# Shown even at their defaults, as every answer rests on them.
_ALWAYS = ("interest_rate", "years", "typical_days", "emission_factor", "price", "capital_cost")


class Entry(NamedTuple):
    key: str
    value: str
    meaning: str


def input_tables(case: Case) -> dict[str, list[Entry]]:
    tables = {name: getattr(case, name) for name in _TABLES if not (case.days and name == "time")}
    tables |= {f"carriers.{name}": network for name, network in case.carriers.items()}
    tables |= {f"fuels.{name}": fuel for name, fuel in case.fuels.items()}
    tables |= {f"units.{name}": unit for name, unit in case.stated_units.items()}
    tables |= {f"stages.{year}": stage for year, stage in sorted(case.stages.items())}
    tables |= {f"futures.{name}": future for name, future in case.futures.items()}
    tables |= {f"options.{name}": option for name, option in case.options.items()}
    return {name: rows for name, table in tables.items() if table and (rows := _entries(table))}


def _entries(table: BaseModel) -> list[Entry]:
    stated = table.model_dump(
        mode="json", exclude_defaults=True, exclude_none=True, exclude={"derived_from"}
    )
    if isinstance(grid := stated.get("grid"), dict):
        stated["grid"] = {
            key: own for key, own in grid.items() if not _is_in_tariff_table(key, own)
        }
    stated |= {
        key: value
        for key, value in table
        if key in _ALWAYS and key not in stated and value is not None
    }
    texts = meanings(type(table))
    if isinstance(table, Grid):
        stated = {key: own for key, own in stated.items() if not _is_in_tariff_table(key, own)}
    return [
        Entry(key, _text(stated[key], key), texts.get(key, "").replace("`", ""))
        for key, _ in table
        if key in stated
    ]


def _is_in_tariff_table(key: str, value: object) -> bool:
    return isinstance(value, list) and key.endswith(("_price", "_charge", "_peak"))


def _text(value: object, key: str = "") -> str:
    if isinstance(value, dict):
        stated = ((name, item) for name, item in value.items() if item is not None)
        return ", ".join(f"{name}: {_text(item, name)}" for name, item in stated)
    if isinstance(value, list):
        return ("; " if any(isinstance(v, dict) for v in value) else ", ").join(map(_text, value))
    if isinstance(value, str):
        # The client needs no folder names.
        return Path(value).name if key in ("file", "bills") else value
    return f"{value:.6g}" if isinstance(value, float) else inline(value)
