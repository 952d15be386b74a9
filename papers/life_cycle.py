"""Arsalis and Georghiou's life-cycle cost, in closed form, with or without its printed faults."""

from trigen.cases.money.worth import recovery_factor
from trigen.cases.schema import Finance

PROPERTY_TAX = 0.5 * 0.25  # of the capital, once
UPKEEP = 0.01  # of the capital, each year
GJ_PER_MMBTU = 1.055056
# The paper multiplies a price per MMBtu by 3.6 / 3.41, where it should divide by about as much.
GAS_PRICE_FAULT = GJ_PER_MMBTU * 3.6 / 3.41


def life_cycle_cost(
    finance: Finance, capital: float, fuel_bill: float, printed_faults: bool = False
) -> dict[str, float]:
    """The rows of its Table 6. `fuel_bill` is the first year's, and `capital` includes every
    replacement at today's price."""
    years, market, tax = finance.years, finance.interest_rate, finance.tax_rate
    real = market - finance.inflation
    loan = (market - real) / ((0.01 if printed_faults else 1) + real)
    rise = finance.fuel_escalation or 0.0
    fuel_bill *= GAS_PRICE_FAULT if printed_faults else 1

    def recovery(rate: float) -> float:
        return recovery_factor(rate, years)

    borrowed, repaid = finance.loan_share * capital, recovery(real) / recovery(market)
    principal = (recovery(real) - real) / ((1 + real) * recovery(loan))
    salvage_tax = tax if finance.salvage_tax_rate is None else finance.salvage_tax_rate
    to_today = (1 + market) ** (years if printed_faults else -years)
    paid = {
        "Down payment": capital - borrowed,
        "Cost of the loan": repaid * borrowed,
        "Tax on property": PROPERTY_TAX * (1 - tax) * capital,
        "Operation, maintenance and insurance": UPKEEP * capital * (1 - tax) / recovery(market),
        "Fuel over the life": fuel_bill * (1 - tax) / recovery((market - rise) / (1 + rise)),
    }
    received = {
        "Tax deduction on the loan": tax * borrowed * (repaid - principal),
        "Depreciation": tax * capital / years / recovery(market),
        "Tax credit": finance.credit_share * capital,
        "Salvage": finance.salvage_share * capital * to_today * (1 - salvage_tax),
    }
    total = sum(paid.values()) - sum(received.values())
    stated = {"Fuel in the first year": fuel_bill, "Capital": capital}
    return stated | paid | received | {"Life-cycle cost": total}
