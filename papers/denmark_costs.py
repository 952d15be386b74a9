"""Vialetto and Rokni's component cost laws, beside the prices that the case file charges."""

import math

from tables import beside, table

from trigen.cases import Case
from trigen.postprocess.money.accounts import new_price

NET_PER_STACK_KW = 0.985 * 0.92  # auxiliaries and inverter
# Table 3 adds 123% to a purchase. The rate is 1.286 $ per €, though printed the other way round.
EUROS_INSTALLED = 2.23 / 1.286
SYSTEM_PRICES = {1: 3195, 2: 5067}
# Assumed, as the paper prints no stream: kg of gas and air for a kWh of fuel, the recovery
# exchanger's mean temperature difference in K, and the reformer's m² and m³ for a kW.
GAS_KG, AIR_KG, RECOVERY_LMTD, REFORMER_M2, REFORMER_M3 = 0.072, 3.7, 80, 0.02, 2e-4


def exchanger(square_metres: float) -> float:
    return 130 * (square_metres / 0.093) ** 0.78


def sofc_parts(kw: float) -> dict[str, float]:
    """Purchase prices in $ by Eqs. 18 to 25, for this many kW at the stack."""
    fuel_kw, volume = kw / 0.5299, REFORMER_M3 * kw
    return {
        "Stack": kw * 74 * math.pi * 0.005 * 0.12 * (2.96 * 1073 - 1907),
        "Inverter": 1e5 * (kw / 500) ** 0.7,  # of kW, though the paper says W
        "Compressors": 91562 * (0.015 * kw / 445) ** 0.67,
        # The area is Q / (U·LMTD); Eq. 20 repeats the price's exponent in error.
        "Recovery exchanger": exchanger(1000 * 0.4378 * fuel_kw / (133 * RECOVERY_LMTD)),
        "Burner": 42 * ((GAS_KG + AIR_KG) * fuel_kw / 3600 / 0.028) ** 0.55,
        "Pre-reformer": exchanger(REFORMER_M2 * kw) + 3240 * volume**0.4 + 21280 * volume,
        "Desulphuriser": 135.71 * 100_000**-0.1365 * (GAS_KG * fuel_kw) ** 0.67 / kw,
    }


def report_costs(case: Case, plants: dict[str, dict[str, float]]) -> None:
    parts = {kw: sofc_parts(kw) for kw in SYSTEM_PRICES}
    rows = [
        (name, *(f"{EUROS_INSTALLED * own[name]:,.0f}" for own in parts.values()))
        for name in parts[1]
    ]
    sums = (beside(EUROS_INSTALLED * sum(parts[kw].values()), p) for kw, p in SYSTEM_PRICES.items())
    table(
        "The SOFC's parts by the paper's laws, installed, in €. All but the first two rest on "
        "assumed streams, and the preheaters are left out, so the sums check only the magnitude.",
        ("Part", *(f"{kw} kW" for kw in parts)),
        [*rows, ("Together (printed system price)", *sums)],
    )
    prices = [
        {name: new_price(case.units[name], size) for name, size in sizes.items()}
        for sizes in plants.values()
    ]
    rows = [(name, *(f"{own[name]:,.0f}" for own in prices)) for name in prices[0]]
    total = ("Together", *(f"{sum(own.values()):,.0f}" for own in prices))
    table("Each plant by the case file's laws, in €.", ("Unit", *plants), [*rows, total])
