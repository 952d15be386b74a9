"""What each number of a front means: its name in words, its unit, and which way is better."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from ...cases import InputError

MONEY = "¤"
"""Stands for the case's currency in a unit."""


class Meaning(NamedTuple):
    title: str
    unit: str
    higher_is_better: bool = False
    factor: float = 1
    """Turns the column's values into `unit`."""


def _share(title: str) -> Meaning:
    return Meaning(title, "%", True, 100)


def _tonnes(title: str) -> Meaning:
    return Meaning(title, "t/year", factor=1e-3)


HEADLINE = {
    "cost": Meaning("Cost", f"{MONEY}/year"),
    "emissions_kg": _tonnes("CO₂"),
    "npv": Meaning("NPV", MONEY, True),
    "investment": Meaning("Investment", MONEY),
    "irr": _share("IRR"),
    "payback_years": Meaning("Payback", "years"),
}
REAL_YEAR = {
    "real_cost": Meaning("Real year's cost", f"{MONEY}/year"),
    "real_emissions_kg": _tonnes("Real year's CO₂"),
    "unmet_kwh": Meaning("Unmet demand", "kWh/year"),
}
COLUMNS = {
    **HEADLINE,
    **REAL_YEAR,
    **{name: _share(name.upper()) for name in ("opexs", "ces", "pes", "oep", "oef", "oem")},
    "efficiency": _share("Efficiency"),
    "opex": Meaning("Running cost", f"{MONEY}/year"),
    "lcoe": Meaning("LCOE", f"{MONEY}/kWh"),
    "discounted_payback_years": Meaning("Discounted payback", "years"),
    "primary_energy_kwh": Meaning("Primary energy", "MWh/year", factor=1e-3),
    "risk": Meaning("Risk", f"{MONEY}/year"),
    "chance_of_loss": Meaning("Chance of a loss", "%", factor=100),
    "gap": Meaning("Gap", "%", factor=100),
    "bound": Meaning("Bound", f"{MONEY}/year or kg/year"),
    "emission_cap_kg": _tonnes("Cap on CO₂"),
    "primary_energy_cap_kwh": Meaning("Cap on primary energy", "MWh/year", factor=1e-3),
    "deviation": Meaning("Deviation", ""),
}
# Columns such as `size.boiler`, by what comes before the dot.
_FAMILIES = {
    "size": Meaning("{}", ""),
    "count": Meaning("Number of {}", ""),
    "power": Meaning("Power of {}", "kW"),
    "lifetime": Meaning("Life of {}", "years", True),
    "cost": Meaning("Cost of {}", f"{MONEY}/year"),
    "oef": _share("OEF of {}"),
    "oem": _share("OEM of {}"),
}


def meaning(name: str) -> Meaning | None:
    """None for a name that is no number of a front."""
    family, _, member = name.partition(".")
    if member and (own := _FAMILIES.get(family)):
        return own._replace(title=own.title.format(member))
    return COLUMNS.get(name)


def refuse_mixed_money(criteria: Iterable[str], currencies: Iterable[str], place: str) -> None:
    in_money = [name for name in criteria if (own := meaning(name)) and MONEY in own.unit]
    if in_money and len(used := dict.fromkeys(currencies)) > 1:
        raise InputError(
            f"{place}: {in_money[0]} cannot be ranked across {' and '.join(used)}; state the cases "
            "in one currency, or rank on a figure without one, such as irr or payback_years"
        )


def blanks_filled(column: pd.Series, higher: bool, npv: pd.Series | None) -> pd.Series:
    """Values to score by. A blank is a step worse than the worst value, so that it does not tie.

    Two kinds of plant are set apart by their `npv`. One that gains without ever being out of
    pocket has no IRR, and is a step better than the best. The baseline itself has an IRR of 0,
    and comes after every plant that pays back, although its payback is 0 years.
    """
    step = column.fillna(0).abs().max() / 10 or 1
    if npv is not None and column.name == "irr":
        column = column.mask(column.isna() & (npv == 0), 0)
        column = column.mask(column.isna() & (npv > 0), column.fillna(0).max() + step)
    elif npv is not None and str(column.name).endswith("payback_years"):
        column = column.mask((npv == 0) & (column == 0), column.max() + step)
    return column.fillna(column.min() - step if higher else column.max() + step)
