"""The units in which meters report power and energy."""

import re
import unicodedata
from typing import NamedTuple

_BTU = 1055.05585262 / 3.6e6  # kWh; the International Table Btu
_KCAL = 4186.8 / 3.6e6


class EnergyUnit(NamedTuple):
    name: str
    factor: float
    """To kW, or to kWh."""
    is_energy: bool


# The first spelling is the name.
_POWERS = {
    "W watt watts": 1e-3, "kW kilowatt kilowatts 千瓦 кВт": 1, "MW megawatt megawatts 兆瓦": 1e3,
    "GW": 1e6, "万千瓦 万kW": 1e4, "MBH": 1e3 * _BTU, "Btuh": _BTU,
    "ton tons TR RT USRT 冷吨": 12e3 * _BTU,
}  # fmt: skip
_ENERGIES = {
    "Wh watthour watthours": 1e-3, "kWh kilowatthour kilowatthours kWhr 千瓦时 度 кВтч": 1,
    "MWh megawatthour megawatthours 兆瓦时": 1e3, "GWh": 1e6, "万千瓦时 万kWh 万度": 1e4,
    "J": 1 / 3.6e6, "kJ": 1 / 3600, "MJ megajoule megajoules 兆焦": 1 / 3.6,
    "GJ gigajoule gigajoules 吉焦": 1e3 / 3.6,
    "Btu": _BTU, "kBtu": 1e3 * _BTU, "MMBtu Dth dekatherm dekatherms": 1e6 * _BTU,
    "therm therms thm": 1e5 * _BTU, "kcal": _KCAL, "Mcal": 1e3 * _KCAL, "Gcal": 1e6 * _KCAL,
    "ton-hour ton-hours ton-hr ton-hrs ton-h TRh RTh 冷吨时": 12e3 * _BTU,
}  # fmt: skip


def _key(text: str) -> str:
    return re.sub(r"[\s·⋅.*_-]", "", unicodedata.normalize("NFKC", text).casefold())


_UNITS = {
    _key(spelling): EnergyUnit(spellings.split()[0], factor, table is _ENERGIES)
    for table in (_POWERS, _ENERGIES)
    for spellings, factor in table.items()
    for spelling in spellings.split()
}
KILOWATT = _UNITS["kw"]


def unit_named(text: str) -> EnergyUnit | None:
    """Also kWe, kWth and the like, and any energy an hour, such as MMBtu/h."""
    key = re.sub(r"^([km]wh?)(?:e|el|th|t|c|r)$", r"\1", _key(text))
    if rate := re.fullmatch(r"(.+?)(?:/|per)(?:h|hr|hour|小时)", key):
        unit = _UNITS.get(rate[1])
        return EnergyUnit(f"{unit.name}/h", unit.factor, False) if unit and unit.is_energy else None
    return _UNITS.get(key)
