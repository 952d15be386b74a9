"""The catalogue's entries, with the source of each figure."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_FOLDER = Path(__file__).resolve().parents[1] / "data" / "catalogue"
_FILES = ("generators", "heat", "cooling", "stores", "hydrogen", "solar")
CURRENCY = "USD"
MONEY_KEYS = ("capital_cost", "power_cost", "maintenance_cost", "maintenance_per_size")


class Entry(NamedTuple):
    title: str
    keys: dict[str, Any]
    """As a unit would state them."""
    sources: dict[str, str]
    """For each key that is a figure."""
    price_year: int | None = None
    """For which its capital cost was published, if that is known."""

    @property
    def sizes(self) -> tuple[float, float]:
        return self.keys.get("min_size", 0), self.keys["max_size"]


@cache
def entries() -> dict[str, Entry]:
    credits = _read("_sources")
    texts = {name: text.format(**credits["works"]) for name, text in credits["sources"].items()}
    found: dict[str, Entry] = {}
    for name, table in (item for file in _FILES for item in _read(file).items()):
        like = found[table.pop("like")] if "like" in table else Entry("", {}, {})
        title, sources = table.pop("title", like.title), dict(like.sources)
        keys = like.keys | table.pop("plain", {})
        price_year = like.price_year
        for source, figures in table.items():
            keys |= figures
            year = credits["years"].get(source)
            for key in figures:
                is_dated = key in MONEY_KEYS and source != "assumed"
                when = f". Prices of {year}" if year else ". The prices' year is not stated"
                sources[key] = texts[source] + when * is_dated
            price_year = year if "capital_cost" in figures else price_year
        found[name] = Entry(title, keys, sources, price_year)
    return {name: entry for name, entry in found.items() if not name.startswith("_")}


def repriced(value: Any, rate: float) -> Any:
    """A price, or a table of sizes and prices, in another currency."""
    if isinstance(value, dict):
        return value | {"value": [rate * own for own in value["value"]]}
    return rate * value


def described(value: Any) -> str:
    """The same text for a key as it is typed and as it is saved."""
    if isinstance(value, dict):
        return "; ".join(f"{key} {described(own)}" for key, own in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(described, value))
    return f"{value:.6g}" if isinstance(value, int | float) else str(value)


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
