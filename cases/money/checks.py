"""Rules on prices and incentives that only the whole case shows."""

from collections.abc import Iterator

import numpy as np

from ..messages import Place, Problem, quoted
from ..schema import Case, CostTable, SizedUnit
from ..schema.finance import by_year
from ..schema.meter import SeriesFile
from .vintage import Vintage
from .worth import Weights

WINDFALL = (
    "its credit, rebate, tax relief and salvage are worth more than a larger unit costs, so it "
    "would pay even if it never ran"
)


def place_of(case: Case, name: str) -> Place:
    """Of the table of something that is bought."""
    return ("fuels" if name in case.fuels else "carriers", name)


def money_problems(case: Case) -> Iterator[Problem]:
    yield from _price_problems(case)
    finance = case.finance
    if case.emission_limit and finance.grid_emission_path:
        cause = (
            "cannot go with finance.grid_emission_path, as one year stands for all and would hide "
            "those above the limit; give grid.emission_factor in [stages.YEAR] instead"
        )
        yield Problem(("emission_limit",), cause)
    if not by_year(finance.electricity_path, finance.whole_years).any():
        yield Problem(("finance", "electricity_path"), "is 0 in every year of the project")
    elif finance.size_on == "cash_flows" and finance.tax_rate == 1:
        yield Problem(("finance", "tax_rate"), "must be below 1, or no cost is left to size on")
    elif finance.size_on == "cash_flows":
        yield from _windfalls(case)


def _price_problems(case: Case) -> Iterator[Problem]:
    for name, table in case.bought.items():
        place = place_of(case, name)
        if isinstance(table.stated_price, SeriesFile) and case.days:
            cause = "a file needs dates, and [[days]] have none; give twelve monthly prices"
            yield Problem((*place, table.price_key), cause)
        try:
            table.kwh_billed(name)
        except ValueError as error:
            yield Problem(place, f"{quoted(name)} {error}")


def _windfalls(case: Case) -> Iterator[Problem]:
    """The solvers' proofs rest on a larger unit never being cheaper to own."""
    for name, unit in case.units.items():
        vintage = Vintage.for_life(name, unit, case.finance)
        if unit.size is None and pays_idle(vintage, case.largest_size(name)):
            yield Problem(("units", vintage.origin), f"{WINDFALL}; lower them, or fix its size")


def pays_idle(vintage: Vintage, largest: float) -> bool:
    """Whether some size up to the largest costs less to own than a smaller one."""
    if not largest:
        return False
    weights = Weights.on(vintage.finance)
    owning = weights.owning(vintage)
    if any(w < 0 and unit.is_priced for w, unit in owning):
        return True
    return sum(w * _least_slope(unit, largest) for w, unit in owning) < weights.rebate(vintage)


def _least_slope(unit: SizedUnit, largest: float) -> float:
    """The least that one more unit of size adds to the price."""
    slope = 0.0
    for part in unit.parts:
        if isinstance(cost := part.capital_cost, CostTable):
            starts = np.array([0, *cost.size])
            slopes = np.append(np.diff([0, *cost.prices]) / np.diff(starts), cost.value[-1])
            slope += slopes[starts < largest].min()
        else:
            slope += cost * part.capital_exponent * largest ** (part.capital_exponent - 1)
    return slope
