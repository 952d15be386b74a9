"""What a run says about its prices, and about how it counts the project's years."""

from collections.abc import Iterator

from ..messages import dotted, warning
from ..schema import Case, Finance, Renewable, SizedUnit
from .checks import place_of
from .series import aged_yield, mean_over_life

_LIFE_KEYS = (
    "inflation", "electricity_escalation", "fuel_escalation", "electricity_path",
    "carbon_price_path", "salvage_share", "credit_share", "loan_share", "tax_rate",
)  # fmt: skip


def money_notes(case: Case) -> Iterator[str]:
    finance, keys = case.finance, _life_keys(case)
    is_whole = finance.period == (0, finance.years)
    span = "its whole life" if is_whole else "their stage"
    if keys and finance.size_on == "cash_flows":
        yield (
            "finance.size_on: each cost is the equal yearly sum that is worth as much as the "
            "plant's cash flows, after tax, incentives and changes of price; the plant is taken "
            f"to run alike in every year, as suits the prices of {span}"
        )
    elif keys:
        yield (
            f"the sizing ignores {', '.join(keys)}, which only the cash flows count; "
            'finance.size_on = "cash_flows" finds the plant with the greatest NPV'
        )
    if path := finance.grid_emission_path:
        yield (
            "finance.grid_emission_path: CO2 is that of the "
            f"{'project' if is_whole else 'stage'}'s mean year, in which the "
            f"grid emits {mean_over_life(finance, path):.1%} of what is stated; the plant does "
            "not run differently as the grid changes"
        )
    for name, unit in case.units.items():
        if isinstance(unit, Renewable) and unit.yield_loss_per_year:
            yield (
                f"{dotted(('units', name, 'yield_loss_per_year'))}: every year has "
                f"{aged_yield(finance, unit):.1%} of a new unit's yield, which is worth as much "
                "as the falling one; the last years will have less"
            )
    for name, unit in case.stated_units.items():
        is_credited = finance.credit_for(name) and finance.rebate_lowers_credit
        if is_credited and not unit.existing and unit.rebate_per_size > _price_per_size(unit):
            yield warning(
                f"{dotted(('units', name, 'rebate_per_size'))}: is above the unit's price, which "
                "makes its credit negative; leave the unit out of finance.credit_units"
            )
    for name, table in case.bought.items():
        if table.per != "kWh" or table.heating_value == "higher":
            yield (
                f"{dotted((*place_of(case, name), table.price_key))}: each {table.per} billed is "
                f"taken as {table.kwh_billed(name):.4g} kWh"
                + " at the lower heating value"
                * bool(table.heating_ratio(name))
            )


def _price_per_size(unit: SizedUnit) -> float:
    """Roughly, the price of each kW or kWh of a unit of the size that is stated."""
    size = unit.size or unit.min_size or 1
    prices = (unit.typical_capital_cost, *(part.capital_cost for part in unit.components.values()))
    exponents = (part.capital_exponent - 1 for part in unit.parts)
    return unit.fixed_cost / size + sum(p * size**e for p, e in zip(prices, exponents, strict=True))


def _life_keys(case: Case) -> list[str]:
    """Those that are set, and that reach the sizing only with `size_on`."""
    finance: Finance = case.finance
    keys = [f"finance.{key}" for key in _LIFE_KEYS if getattr(finance, key)]
    units = case.stated_units.items()
    keys += [dotted(("units", name, "rebate_per_size")) for name, u in units if u.rebate_per_size]
    paths = [name for name, table in case.bought.items() if table.price_path]
    return keys + [dotted((*place_of(case, name), "price_path")) for name in paths]
