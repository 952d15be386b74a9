"""Arsalis and Georghiou's hotel: their cost model, and four ways to supply it for a year."""

from pathlib import Path
from typing import NamedTuple

from cyprus_plant import report_plant
from life_cycle import life_cycle_cost
from tables import beside, rules_table, table

from trigen import run_case
from trigen.cases import Case, build_horizon, build_year, load_case
from trigen.postprocess.money.capital import capital_payments
from trigen.solvers import Solution, solve_front
from trigen.workflows.audited_year import YearRun, built
from trigen.workflows.compare.rules import run_under_rule

NAME, SIZE_ON = "cyprus-hotel", "finance.size_on=cash_flows"
# Table 4, with the sizes to the digits that Table 6's prices imply.
STACK_KW, PV_KW, FUEL_KWH, LOAD_KWH = 151.885, 70.066, 1_610_000, 587_100
# Two stacks and the panels at 2 $/W, inverters at 1 $/W, and the tank.
CAPITAL = 2000 * (2 * STACK_KW + PV_KW) + 1000 * (STACK_KW + PV_KW) + 5000
TABLE_6 = {
    "Fuel in the first year": 43_995, "Capital": 974_623, "Down payment": 194_925,
    "Cost of the loan": 714_977, "Tax deduction on the loan": 236_951, "Depreciation": 242_919,
    "Tax credit": 19_492, "Salvage": 206_877, "Tax on property": 73_097,
    "Operation, maintenance and insurance": 72_876, "Fuel over the life": 891_735,
    "Life-cycle cost": 1_241_369,
}  # fmt: skip


class Configuration(NamedTuple):
    label: str
    has_grid: bool
    left_out: tuple[str, ...]
    unit_cost: float
    grams: int | None
    """Printed, as is the cost. Two of the paper's CO2 figures are only drawn."""


CONFIGURATIONS = (
    Configuration("A, grid", True, ("sofc", "pv", "tank"), 0.2128, 673),
    Configuration("B, grid and PV", True, ("sofc", "tank"), 0.1700, None),
    Configuration("C, SOFC", False, ("pv",), 0.1265, None),
    Configuration("D, PV and SOFC", False, (), 0.1057, 428),
)


def report(folder: Path) -> None:
    case = load_case(NAME)
    table_6(case)
    runs = {own: year_of(case, own) for own in CONFIGURATIONS}
    headers = (
        "Configuration", "$/kWh", "With the faults (paper)", "g CO2/kWh (paper)",
        "With the boiler's gas", "Unmet kWh",
    )  # fmt: skip
    title = "A full year with PV first, for each kWh of electricity."
    table(title, headers, (unit_figures(own, run) for own, run in runs.items()))
    table_4(*(runs[own] for own in CONFIGURATIONS[2:]))

    whole_life = load_case(NAME, [SIZE_ON])
    result = run_case(whole_life, folder / "front", replay=False)
    plants = {
        "Cheapest over its life": result.solutions[0].sizes,
        "Cheapest at today's prices": cheapest(case).sizes,
        "The paper's": case.compare.sizes,
    }
    headers = ("Plant", "SOFC, kW", "PV, kWp", "$ a year over its life", "At today's prices")
    rows = (_sized(label, sizes, whole_life, case) for label, sizes in plants.items())
    table("Three plants, each at its best dispatch.", headers, rows)
    rules_table("Plant D under each rule, over its life and after tax.", result)
    print(f"The front's worst gap is {max(point.gap for point in result.points):.3%}.")
    report_plant()


def cheapest(case: Case) -> Solution:
    plant = solve_front(case, build_horizon(case), objective="cost").points[0].solution
    if plant is None:
        raise SystemExit(f"{NAME}: no plant was found")
    return plant


def _sized(label: str, sizes: dict[str, float], *cases: Case) -> tuple[str, ...]:
    # Held to the last digit, an optimised size may no longer be feasible.
    sizes = sizes | {"sofc": sizes["sofc"] * (1 + 1e-6)}
    costs = (f"{cheapest(built(case, sizes)).cost:,.0f}" for case in cases)
    return (label, f"{sizes['sofc']:.0f}", f"{sizes['pv']:.0f}", *costs)


def papers_costs(case: Case, printed_faults: bool = False) -> dict[str, float]:
    """From the paper's own sizes and fuel use."""
    bill = FUEL_KWH * case.fuels["gas"].price
    return life_cycle_cost(case.finance, CAPITAL, bill, printed_faults)


def table_6(case: Case) -> None:
    faulty, corrected = papers_costs(case, printed_faults=True), papers_costs(case)
    rows = [
        (row, f"{printed:,}", f"{faulty[row]:,.0f}", f"{corrected[row]:,.0f}")
        for row, printed in TABLE_6.items()
    ]
    kwh = case.finance.years * LOAD_KWH
    per_kwh = (f"{own['Life-cycle cost'] / kwh:.4f}" for own in (faulty, corrected))
    table(
        "Table 6, in $, from the paper's own sizes and fuel use.",
        ("Row", "Printed", "With its faults", "Corrected"),
        [*rows, ("For each kWh", 0.1057, *per_kwh)],
    )
    worst = max(abs(faulty[row] - printed) for row, printed in TABLE_6.items())
    print(f"\nWith its faults, no row is more than {worst:.2f} $ from the printed one.")


def year_of(case: Case, configuration: Configuration) -> YearRun:
    sizes = case.compare.sizes | dict.fromkeys(configuration.left_out, 0.0)
    if configuration.has_grid:
        case = case.model_copy(update={"grid": case.baseline.grid})
    run = run_under_rule(case, build_year(case), sizes, "pv_first")
    if run.violations:
        raise SystemExit(f"{configuration.label} fails the audit: {run.violations[0]}")
    return run


def unit_figures(configuration: Configuration, run: YearRun) -> tuple[str, ...]:
    """As in the paper, the grid's bill is neither taxed nor discounted, and the boiler is free."""
    finance, gas = run.case.finance, run.case.fuels["gas"]
    load = -run.kwh("demand.electricity") - run.kwh("chiller.electricity")
    capital = sum(
        payment.amount
        for name, unit in run.case.units.items()
        for payment in capital_payments(unit, run.sizes[name], finance.years)
    )

    def per_kwh(printed_faults: bool) -> float:
        costs = life_cycle_cost(finance, capital, run.kwh("sofc.fuel") * gas.price, printed_faults)
        return (costs["Life-cycle cost"] / finance.years + run.accounts.costs["import"]) / load

    kg = run.accounts.emissions_kg
    grams = 1000 * (kg - run.kwh("boiler.fuel") * gas.emission_factor) / load
    return (
        configuration.label, f"{per_kwh(False):.4f}",
        beside(per_kwh(True), configuration.unit_cost, ".4f"), beside(grams, configuration.grams),
        f"{1000 * kg / load:.0f}", f"{run.unmet_kwh:.0f}",
    )  # fmt: skip


def table_4(alone: YearRun, hybrid: YearRun) -> None:
    made, fuel = hybrid.kwh("sofc.electricity"), hybrid.kwh("sofc.fuel")
    heat = hybrid.kwh("sofc.heat") + hybrid.kwh("sofc.vented_heat")
    megawatt_hours = {
        "PV used": (hybrid.kwh("pv.electricity"), 135.9),
        "SOFC electricity": (made, 451.2),
        "Heat recovered": (heat, 694.5),
        "Of which used": (hybrid.kwh("sofc.heat"), None),
        "Additional heat": (hybrid.kwh("boiler.heat"), 7.2),
        "Fuel": (fuel, 1610),
        # 154,530 kg, where D's 1610 MWh are 115,848 kg.
        "Fuel of configuration C": (alone.kwh("sofc.fuel"), 2147.6),
    }
    rows = [(f"{k}, MWh", beside(kwh / 1000, p, ",.1f")) for k, (kwh, p) in megawatt_hours.items()]
    rows.append(("SOFC electricity / fuel", beside(made / fuel, round(451.2 / 1610, 3), ".3f")))
    table("Table 4: a year of configuration D.", ("Figure", "Trigen (paper)"), rows)
