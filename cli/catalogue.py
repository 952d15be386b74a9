"""List generic equipment that a case can offer in one line, or show an entry and its sources."""

import argparse
from typing import TYPE_CHECKING

from .exits import DONE

if TYPE_CHECKING:
    from ..cases.catalogue.entries import Entry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "words", nargs="*", metavar="NAME", help="an entry, or words that filter the list"
    )


def run(options: argparse.Namespace) -> int:
    from ..cases import InputError
    from ..cases.catalogue.entries import CURRENCY, entries
    from ..cases.messages import hint, quoted
    from .display import show_table

    if (text := " ".join(options.words).lower()) in entries():
        _show(text, entries()[text])
        return DONE
    found = {
        name: entry
        for name, entry in entries().items()
        if all(w in f"{name} {entry.title} {entry.keys['kind']}".lower() for w in text.split())
    }
    if not found:
        raise InputError(f"the catalogue has no {quoted(text)}{hint(text, entries())}")
    headers = ("Entry", "What", "Sizes", f"{CURRENCY} each", "Year", "Out/in")
    show_table(headers, (_row(*item) for item in found.items()), left=(0, 1))
    print("\nOut/in is at full load, on the higher heating value for gas. * The price is assumed.")
    print(f"For an entry's figures and sources: trigen catalogue {next(iter(found))}")
    return DONE


def _size_unit(entry: "Entry") -> str:
    return "kWh" if entry.keys["kind"].endswith(("storage", "battery")) else "kW"


def _row(name: str, entry: "Entry") -> tuple[str, ...]:
    keys, (least, most) = entry.keys, entry.sizes
    cost = keys["capital_cost"]
    prices = (cost["value"][0], cost["value"][-1]) if isinstance(cost, dict) else (cost,)
    mark = "*" * (entry.sources["capital_cost"] == "Assumed")
    ratio = keys.get("electric_efficiency") or keys.get("efficiency") or keys.get("cop")
    ratio = 1 / sum(ratio.values()) if isinstance(ratio, dict) else ratio
    sizes, price = f"{least}-{most} {_size_unit(entry)}", "-".join(f"{p:.0f}" for p in prices)
    year = str(entry.price_year or "")
    return name, entry.title, sizes, price + mark, year, f"{ratio:.2f}" if ratio else ""


def _show(name: str, entry: "Entry") -> None:
    from textwrap import fill

    from ..cases.catalogue.entries import CURRENCY, MONEY_KEYS, described
    from .display import show_table

    cited = dict.fromkeys(text for text in entry.sources.values() if text != "Assumed")
    numbers = {text: number for number, text in enumerate(cited, 1)}
    rows = []
    for key, value in entry.keys.items():
        source = entry.sources.get(key)
        mark = "assumed" if source == "Assumed" else f"[{numbers[source]}]" if source else ""
        text = "\n".join(map(described, value if isinstance(value, list) else [value]))
        rows.append((key + f", {CURRENCY}" * (key in MONEY_KEYS), text, mark))
    print(f"{name}: {entry.title}. Sizes are in {_size_unit(entry)}.\n")
    show_table(("Key", "Value", "Source"), rows, left=(0, 1, 2))
    print()
    for text, number in numbers.items():
        print(fill(f"[{number}] {text}.", 80, subsequent_indent="    "))
    print(f'\nTo offer it in a case: units.NAME.catalogue = "{name}"')
    if "service" in entry.keys:
        print("Its stops apply only with: units.NAME.service = true")
