"""The unit that a header, a column of units or a title gives."""

import re
from collections.abc import Iterator, Sequence

from ...schema.energy_units import EnergyUnit, unit_named
from .words import besides, folded, says

_LONGEST = 300
_TOKEN = re.compile(r"万?(?:[a-z]+\d?|[千兆]瓦时?|[吉兆]焦|冷吨时?)(?:/(?:[a-z]+\d?|小时))?")
_BRACKETS = re.compile(r"[(\[【]([^)\]】]*)")
# Signs of a unit that is not one of ours, or that means different things to different people.
_FOREIGN = re.compile(
    r"\b(?:n?m3|[cm]cf|cf|scf|ft3|[km]va|k?vah|[mk]?lbs?|kg|mbtu|gal|gallons|litres|liters|amps?)\b"
    r"|立方|(?<!冷)吨|%|/ ?(?:m2|ft2|sf|d|day)\b|\b1,?000s?\b|x ?10|thousand"
)
_SPELLED_OUT = {
    "thousands? (?:of )?btus?": "kbtu", "millions? (?:of )?btus?": "mmbtu",
    "thousand watt[ -]?hours?": "kwh", "million watt[ -]?hours?": "mwh",
    "million joules?": "mj", "billion joules?": "gj",
}  # fmt: skip
_PER = re.compile(r"(?:/|\b(?:per|pro|par|por|pr|je)\b\.?|每) ?(kwh|mwh|gwh|千瓦时|兆瓦时|度)")
_AFTER_MONEY = re.compile(r"[a-z$€£] ?(kwh|mwh)\b")
_DENOMINATORS = {"mwh": 1e-3, "兆瓦时": 1e-3, "gwh": 1e-6}
_NUMERATORS = {
    r"\b(?:ct|cts|cents?|centimes?|c|p|pence|øre|öre|ore|rp|snt|gr)\b|¢|c€|分(?= ?/)": 0.01,
    r"\b(?:g|grams?)(?: ?co2\w*)?\b|(?<!千)克": 1e-3,
    r"\b(?:t|tonnes?)(?: ?co2\w*)?\b|吨": 1e3,
    r"\blbs?(?: ?co2\w*)?\b": 0.45359237,
}


def has_foreign_unit(name: str) -> bool:
    return bool(_FOREIGN.search(_with_symbols(name)))


def _with_symbols(name: str) -> str:
    """Folded, with "thousand Btu" as kBtu. Words settle what the M of MBtu beside them means."""
    text = folded(name[:_LONGEST])
    for words, symbol in _SPELLED_OUT.items():
        text, found = re.subn(rf"\b{words}\b", symbol, text)
        if found and "btu" in symbol:
            text = re.sub(r"\bmbtu\b", symbol, text)
    return text


def has_brackets(name: str) -> bool:
    return bool(_BRACKETS.search(folded(name)))


def is_rate(name: str) -> bool:
    """Whether it is something for each kWh, as a price is."""
    text = folded(name)
    per = _PER.search(text)
    # "Load/kWh" is how Chinese tables write a unit.
    return bool(per and (per[0][0] != "/" or _numerator(text, per) != 1))


def unit_in(name: str) -> EnergyUnit | None:
    """The one unit that a header names, in brackets or as a word."""
    text = _with_symbols(name)
    bracketed = {unit for inner in _BRACKETS.findall(text) if (unit := unit_named(inner))}
    units = bracketed or set(_unit_words(text))
    if not units and (glued := re.search(r"(?<=[a-z])(?:[kMG]Wh?|KWH?)$", name[:_LONGEST])):
        return unit_named(glued[0])
    return units.pop() if len(units) == 1 and not has_foreign_unit(name) else None


def _unit_words(text: str) -> Iterator[EnergyUnit]:
    text = re.sub(r"\b(k(?= wh?\b)|m(?= wh\b)) ", r"\1", text)  # "K Wh" is not Wh
    text = re.sub(r"\b(tons?|[kmg]?w|(?:kilo|mega)?watt)[ ·⋅.-](h|hrs?|hours?)\b", r"\1\2", text)
    text = re.sub(
        r"(?<=[a-z])(?: per | ?/ ?)(?=h\b|hr\b|hour\b)", "/", text.replace("tonsh", "tonh")
    )
    for word in _TOKEN.findall(text):
        # A lone letter is more often a wing or a block than a unit, unless it ends the name.
        if len(word) > 1 or (word == "w" and (text == "w" or text.endswith((" w", "/w")))):
            unit = unit_named(word)
            if not unit and "/" in word:  # "load/kW", as Chinese tables write it
                unit = unit_named(word.partition("/")[2])
            if unit:
                yield unit


def rate_scale(said: str) -> float | None:
    """What turns a unit such as EUR/MWh, ct/kWh or gCO2/kWh into money or kg per kWh."""
    text = folded(said[:_LONGEST])
    if per := _PER.search(text) or _AFTER_MONEY.search(text):
        return _numerator(text, per) * _DENOMINATORS.get(per[1], 1)
    return _DENOMINATORS.get(text, 1) if text in ("kwh", "mwh") else None


def _numerator(text: str, per: re.Match[str]) -> float:
    # Without the p of "per", which would be pence; and in whole words, as "t" would be tonnes.
    end = per.start() + (per.re is _AFTER_MONEY or per[0][0] == "/")
    above = re.split(r"[(\[]", text[:end])[-1]
    above = re.sub(r"^[a-z]*", "", above[-15:]) if len(above) > 14 else above
    return next((factor for words, factor in _NUMERATORS.items() if re.search(words, above)), 1.0)


def unit_statements(titles: Sequence[Sequence[str]]) -> list[str]:
    """The texts above the header that may give the unit of the values.

    They are what stands beside or under the word "unit", or else the titles that give no figure of
    their own, as "Contracted capacity (kW), 250" does.
    """
    labelled, loose = [], []
    for number, row in enumerate(titles):
        below = titles[number + 1] if number + 1 < len(titles) else ()
        cells = [cell[:_LONGEST] for cell in row[:50]]
        for place, cell in enumerate(cells):
            label, _, value = re.sub("[：=]", ":", cell).partition(":")
            if (
                says(label, "unit")
                and not says(label, "rating")
                and len(besides(label, "unit")) < 3
            ):
                near = (value, *cells[place + 1 : place + 2], *below[place : place + 1], label)
                labelled += [f"{label} ({text.strip()})" for text in near if _is_unit(text)][:1]
        text = " ".join(cells).strip()
        has_figure = re.search(r"[)\]hwW] ?[:=]? ?\d[\d.,]*$|\d ?[kKM]?W|\d ?[kM]wh", text)
        if not (has_figure or says(text, "rating") or any(c[:1].isdigit() for c in cells[1:])):
            loose.append(text)
    return labelled or loose


def _is_unit(text: str) -> bool:
    return len(text) < 30 and bool(unit_in(text.strip()) or has_foreign_unit(text))


def unit_in_title(title: str) -> EnergyUnit | None:
    """From a line such as "Values in kWh" or "Main meter (MW)"."""
    said = re.findall(r"(?:\b(?:in|en|em|i|w|v)\b|[(\[])\W*([^\s,;)\]]+)", folded(title))
    units = {unit for word in said if (unit := unit_named(word))}
    return units.pop() if len(units) == 1 else None
