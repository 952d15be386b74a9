"""Each key's unit, and the text under it, which is read on demand to keep start-up short."""

import ast
import inspect
import re
import sys
from functools import cache
from itertools import pairwise

from pydantic import BaseModel

from .base import dimensions

_SHARE = "share of 1"
# The first pattern that matches `Table.key` holds. A dimension alone cannot tell kWh from kW.
_UNITS = {
    r"(Fuel|Network)\.(import_)?price": "{currency}/{per}",
    r"(DemandCharge|Tier)\.price|.*\.(demand|standby)_charge": "{currency}/kW a month",
    r"CoincidentPeak\.price": "{currency}/kW a year",
    r"(Option|Order)\.price": "{currency}",
    r".*_per_tonne": "{currency}/t CO₂",
    r".*\.((im|ex)port_price|price|levy|maintenance_cost)": "{currency}/kWh",
    r".*\.maintenance_per_size": "{currency}/{size} a year",
    r".*\.(capital_cost|rebate_per_size|replacement_cost)|CostTable\.value": "{currency}/{size}",
    r".*\.power_cost": "{currency}/kW",
    r".*\.usd_rate": "{currency}/USD",
    r".*\.emission_factor|EmissionPeriod\.value": "kg CO₂/kWh",
    r".*\.tonnes": "t CO₂ a year",
    r".*\.annual_mwh": "MWh a year",
    r".*[._]kw|Day\.(electricity|heat|cooling)": "kW",
    r".*\.area_m2": "m²",
    r".*\.(sizes)": "kW, or kWh of a store",
    r".*\.(start_year|known_from)|(Demand|DeclaredDemand|Meter|\w+File)\.year": "calendar year",
    r".*[._]years?": "years",
    r".*[._]minutes": "minutes",
    r"(?!Outage|Service).*\.(hours|weekend_hours|no_export_hours)": "hours of the clock",
    r".*[._]hours|.*\.(hours_per_year|utc_offset|within|service)": "hours",
    r".*[._]months": "months",
    r".*\.time_limit": "seconds",
    r".*\.(typical_days|weight)": "days",
    r".*\.(tilt|azimuth)": "degrees",
    r".*\.irradiance": "W/m²",
    r".*\.linear_loss": "W/(m²·K)",
    r".*\.quadratic_loss": "W/(m²·K²)",
    r".*\.ground_depth_m": "m",
    r".*\.ground_diffusivity": "m² a day",
    r".*_k": "K",
    r".*[._]temperature|RatingPoint\.(source|supply)": "°C",
    r".*\.(primary_energy_factor|includes|\w*cop|\w*efficiency|auxiliary_electricity)": "kWh/kWh",
    r".*\.power_ratio": "kW/kWh",
    r".*\.yields": "kW/kW",
    r".*\.kwh_per_unit": "kWh/{per}",
    r".*\.(\w*_rate|inflation|\w*_escalation|yield_loss_per_year)": f"{_SHARE} a year",
    r".*\.(ramp|loss)_per_hour": f"{_SHARE} an hour",
    r".*\.(scale|factor|\w*_path|higher_over_lower|capital_exponent)": "factor",
    r".*\.(\w*_count|counts|\w*draws|seeds?|max_starts_per_day)": "whole number",
    r".*\.(carnot_fraction|max_dumped_share)": _SHARE,
}
_BY_DIMENSION = {
    "money": "{currency}", "power": "kW", "energy": "kWh", "size": "{size}", "temperature": "°C",
    "ratio": _SHARE,
}  # fmt: skip


@cache
def unit_of(table: type[BaseModel], key: str) -> str:
    """Empty for what is no figure. `{currency}`, `{size}` and `{per}` are the case's to fill."""
    if key.endswith("_by_temperature"):
        return ""
    for pattern, unit in _UNITS.items():
        if re.fullmatch(pattern, f"{table.__name__}.{key}"):
            return unit
    dimension = dimensions(table).get(key)
    return _BY_DIMENSION.get(dimension.name, "") if dimension else ""


@cache
def meanings(table: type[BaseModel]) -> dict[str, str]:
    """Each on one line. Keys with no text are left out."""
    found = {}
    for owner in reversed(table.__mro__):
        if issubclass(owner, BaseModel) and owner is not BaseModel:
            for pair in pairwise(_classes(owner.__module__).get(owner.__name__, ())):
                match pair:
                    case (ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text)))):
                        found[key] = " ".join(text.split())
    return found


@cache
def _classes(module: str) -> dict[str, list[ast.stmt]]:
    """The body of each, from one reading of the module."""
    nodes = ast.parse(inspect.getsource(sys.modules[module])).body
    return {node.name: node.body for node in nodes if isinstance(node, ast.ClassDef)}
