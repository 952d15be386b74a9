"""What a header or a label says that its values are."""

import re
from typing import Literal

from ...schema.base import CARRIERS
from .units import is_rate, unit_in
from .words import besides, folded, is_word, says, starts_with

Role = Literal["price", "production", "other", "demand"]

_PLAIN = {*CARRIERS, "电负荷", "热负荷", "冷负荷"}
_OTHER_UNIT = re.compile(r"[°%]|[(\[](?:[avck]|kv|hz|bar|pa)[)\]]")


def is_plain(name: str) -> bool:
    """The headers that mean kW from the stamp on."""
    return folded(name) in _PLAIN


def is_just(name: str, carrier: str) -> bool:
    """Whether it is a declared carrier's name, and at most a unit in brackets."""
    return folded(re.sub(r"[(\[].*", "", name)) == folded(carrier)


def role_of(name: str) -> Role:
    """`demand` wherever nothing speaks against it."""
    has_unit = unit_in(name) is not None
    if is_rate(name) or says(name, "price", "currency") or re.search("[$€£¥¢]", name):
        return "price"
    if says(name, "reactive", "status") or _OTHER_UNIT.search(folded(name)):
        return "demand" if has_unit and not says(name, "reactive", "status") else "other"
    if not has_unit and says(name, "other_quantity", "identifier", "unit"):
        return "other"
    if says(name, "production"):
        return "production"
    is_price = says(name, "tariff") and not (has_unit or says(name, "register", "use"))
    return "price" if is_price else "demand"


def carriers_in(name: str) -> list[str]:
    """Whatever the role."""
    named: list[str] = [carrier for carrier in CARRIERS if says(name, carrier)]
    if says(name, "heat_pump") and not says(" ".join(besides(name, "heat_pump")), *CARRIERS):
        return ["electricity", "heat"]
    return named or (["electricity"] if starts_with(name, "power") else [])


def carriers_named(name: str) -> list[str]:
    """The carriers whose demand it may be."""
    return carriers_in(name) if role_of(name) == "demand" else []


def is_in_tons(name: str) -> bool:
    """Whether only its unit, such as RT, shows it to be cooling."""
    is_other = (
        carriers_in(name) or role_of(name) != "demand" or says(name, "other_quantity", "fuel")
    )
    return bool((unit := unit_in(name)) and unit.name.startswith("ton") and not is_other)


def may_be_input(name: str, carrier: str) -> bool:
    """Whether it may be what a chiller or a pump draws, and not the heat or cooling given."""
    unit = unit_in(name)
    is_thermal = says(name, "output") or (unit and not re.match(r"[kMG]?W", unit.name))
    return carrier != "electricity" and says(name, "machine") and not is_thermal


def is_exact(name: str) -> bool:
    """Whether it says no more than a carrier, its use and a unit, as "Electric car" does."""
    unbracketed = re.sub(r"[(\[（][^)\]）]*[)\]）]|\b\w{0,2}[Ww][Hh]?\b", " ", name[:200])
    rest = besides(unbracketed, "use", "filler", "power", *CARRIERS)
    return sum(len(word.encode()) for word in rest) < 3


def is_status(name: str) -> bool:
    """Whether it heads flags of quality, or a yes or no for "Estimated"."""
    return says(name, "status") or is_word(name, "estimated")


def side_named(name: str) -> str | None:
    """Whether a time column's header says that it marks starts or ends."""
    return "start" if says(name, "start") else "end" if says(name, "end") else None
