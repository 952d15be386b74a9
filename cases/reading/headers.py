"""What a column's header says: its carrier and its unit."""

import re
import unicodedata
from collections.abc import Iterator

from ..schema.base import CARRIERS, Carrier
from ..schema.energy_units import EnergyUnit, unit_named

_CARRIER_WORDS: dict[Carrier, str] = {
    "electricity": r"\belec|\bstrom|电",
    "heat": r"\bheat|\bhot water|\bdhw\b|\bsteam|wärme|热|供暖|采暖",
    "cooling": r"\bcool|\bchill|\bchw\b|\bcold\b|kälte|冷(?!吨)",
}
_NOT_A_DEMAND = re.compile(
    r"price|cost|tariff|temp|°|export|generat|\bpv\b|solar|reactive|kvar|factor|emission|co2"
    r"|status|quality|flag|degree|[$€£¥%]|价|费|温度|电压|电流|发电|无功|因数"
)
_PLAIN = {*CARRIERS, "电负荷", "热负荷", "冷负荷"}
_TOKEN = re.compile(r"万?(?:[a-z]+\d?|[千兆]瓦时?|[吉兆]焦|冷吨时?)(?:/(?:[a-z]+\d?|小时))?")
_BRACKETS = re.compile(r"[(\[【]([^)\]】]*)")
# Signs of a unit that is not one of ours, or that means different things to different people.
_FOREIGN = re.compile(
    r"\b(?:n?m3|[cm]cf|cf|scf|[km]va|kvah|[mk]?lbs?|kg|mbtu|gal|gallons|litres|liters|amps?)\b"
    r"|立方|(?<!冷)吨|%|/ ?(?:m2|ft2|sf|d|day)\b|\b1,?000s?\b|x ?10|thousand"
)


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def is_plain(name: str) -> bool:
    """The headers that mean kW from the stamp on."""
    return folded(name) in _PLAIN


def carriers_named(name: str) -> list[Carrier]:
    text = folded(name)
    if _NOT_A_DEMAND.search(text):
        return []
    named = [carrier for carrier, words in _CARRIER_WORDS.items() if re.search(words, text)]
    return named or (["electricity"] if re.match(r"(?:active )?power\b", text) else [])


def has_foreign_unit(name: str) -> bool:
    return bool(_FOREIGN.search(folded(name)))


def has_brackets(name: str) -> bool:
    return bool(_BRACKETS.search(folded(name)))


def unit_in(name: str) -> EnergyUnit | None:
    """The one unit that a header names, in brackets or as a word."""
    text = folded(name)
    bracketed = {unit for inner in _BRACKETS.findall(text) if (unit := unit_named(inner))}
    units = bracketed or set(_unit_words(text))
    return units.pop() if len(units) == 1 and not has_foreign_unit(name) else None


def _unit_words(text: str) -> Iterator[EnergyUnit]:
    text = re.sub(r"\b(tons?|[kmg]?w|(?:kilo|mega)?watt)[ ·⋅.-](h|hrs?|hours?)\b", r"\1\2", text)
    text = re.sub(
        r"(?<=[a-z])(?: per | ?/ ?)(?=h\b|hr\b|hour\b)", "/", text.replace("tonsh", "tonh")
    )
    for word in _TOKEN.findall(text):
        # A lone letter is more often a wing or a block than a unit, unless it ends the name.
        if len(word) > 1 or (word == "w" and text.endswith((" w", "/w"))):
            unit = unit_named(word)
            if not unit and "/" in word:  # "load/kW", as Chinese tables write it
                unit = unit_named(word.partition("/")[2])
            if unit:
                yield unit


def unit_in_titles(titles: list[str]) -> EnergyUnit | None:
    """From a line such as "Values in kWh" or "单位：MW"."""
    said = re.findall(
        r"(?:\bunits?\b|\buom\b|\bin\b|单位|[(\[])\W*([^\s,;)\]]+)", folded(" ".join(titles))
    )
    units = {unit for word in said if (unit := unit_named(word))}
    return units.pop() if len(units) == 1 else None


def side_named(name: str) -> str | None:
    """Whether a time column's header says that it marks starts or ends."""
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    start = re.search(r"\b(?:start|begin|from\b|von\b)|开始|起始", text)
    end = re.search(r"\b(?:end|to\b|he\b|bis\b)|结束|截止", text)
    return "start" if start else "end" if end else None
