"""The Danish plants' net present value, payback and sensitivities."""

from dataclasses import replace
from typing import Any

import numpy as np
from tables import beside, table

from trigen.postprocess.money.accounts import annual_accounts
from trigen.postprocess.money.baseline import baseline
from trigen.postprocess.money.finance import Investment, discounted, investment, payback
from trigen.workflows.audited_year import YearRun

# Net present value and years to pay back. The paper does not price constant output.
PRINTED = {"ELF 2 kW": (7300, 15), "ELF 1 kW": (4800, 16)}
# kWh of gas and of net import. The paper's grid and boiler take 22,114 kWh of primary energy, so
# its saving gives the one from the other.
_USUAL = 13_695 / 0.9 + 3028 / 0.439
PRINTED_FLOWS = {
    "ELF 2 kW": ((1 - 0.4945) * _USUAL - (212 - 198) / 0.439, 212 - 198),
    "ELF 1 kW": (4340 / 0.4802, 0.439 * ((1 - 0.4533) * _USUAL - 4340 / 0.4802)),
}
PRICE_FACTORS = (0.5, 1, 1.5, 2)
YEARLY_RISES = (0.01, 0.04, 0.07, 0.1)


def against_baseline(run: YearRun, netted: bool = False, **finance: float) -> Investment:
    """With `netted`, exports earn the import price."""
    case = run.case.model_copy(update={"finance": run.case.finance.model_copy(update=finance)})
    year = run.year
    if netted:
        price = year.series["grid.import_price"]
        year = replace(year, series=year.series | {"grid.export_price": price})
    accounts = annual_accounts(case, year, run.sizes, run.dispatch)
    return investment(case, run.sizes, accounts, baseline(case, year))


def with_flows(run: YearRun, gas_kwh: float, net_import_kwh: float) -> Investment:
    """The same plant with other yearly flows."""
    case = run.case
    bills = {
        "fuel": gas_kwh * case.fuels["gas"].price,
        "import": net_import_kwh * case.grid.import_price,
    }
    accounts = replace(run.accounts, costs=run.accounts.costs | bills)
    return investment(case, run.sizes, accounts, baseline(case, run.year))


def as_the_paper(worth: Investment) -> np.ndarray:
    """Discounted flows, with the first year's counted in full."""
    today = discounted(worth.net, worth.rate)
    today[1:] *= 1 + worth.rate
    return today


def report_worth(runs: dict[str, YearRun], is_papers_demand: bool = True) -> None:
    rows = []
    for name, run in runs.items():
        npv, years = PRINTED.get(name, (None, None))
        theirs, ours = as_the_paper(against_baseline(run, True)), against_baseline(run).figures()
        rows.append((
            name, beside(theirs.sum(), npv), beside(payback(theirs), years, ".1f"),
            beside(ours["npv"], None), beside(ours["discounted_payback_years"], None, ".1f"),
        ))  # fmt: skip
    for name, flows in PRINTED_FLOWS.items() if is_papers_demand else ():
        (npv, years), theirs = PRINTED[name], as_the_paper(with_flows(runs[name], *flows))
        cells = beside(theirs.sum(), npv), beside(payback(theirs), years, ".1f")
        rows.append((f"{name}, on the paper's own flows", *cells, "", ""))
    table(
        "Worth against grid and boiler. The paper nets exports and does not discount its first "
        "year; Trigen pays nothing for exports and discounts from each year's end.",
        ("Strategy", "NPV as the paper, €", "Payback, years", "NPV by Trigen, €", "Payback, years"),
        rows,
    )
    _sensitivities({name: runs[name] for name in PRINTED})


def _sensitivities(runs: dict[str, YearRun]) -> None:
    def npv(run: YearRun, **finance: float) -> str:
        return f"{as_the_paper(against_baseline(run, True, **finance)).sum():,.0f}"

    table(
        "NPV as the paper counts it, in €, against each unit's purchase cost. The paper only draws "
        "this: the heat pump matters most, and both plants still pay at twice the SOFC's price.",
        ("Strategy", "Unit", *(f"{factor - 1:+.0%}" for factor in PRICE_FACTORS)),
        (
            (name, unit, *(npv(repriced(run, unit, factor)) for factor in PRICE_FACTORS))
            for name, run in runs.items()
            for unit, own in run.case.units.items()
            if own.capital_cost
        ),
    )
    table(
        "The same against the yearly rise of each energy price. In the paper, gas matters more at "
        "1 kW, and at 2 kW for rises below 4%.",
        ("Strategy", "Price", *(f"{rise:.0%}" for rise in YEARLY_RISES)),
        (
            (name, price, *(npv(run, **{key: rise}) for rise in YEARLY_RISES))
            for name, run in runs.items()
            for price, key in (
                ("gas", "fuel_escalation"),
                ("electricity", "electricity_escalation"),
            )
        ),
    )


def repriced(run: YearRun, name: str, factor: float) -> YearRun:
    def dearer(part: Any) -> Any:
        return part.model_copy(update={"capital_cost": factor * part.capital_cost})

    unit = run.case.units[name]
    parts = {label: dearer(part) for label, part in unit.components.items()}
    units = run.case.units | {name: dearer(unit).model_copy(update={"components": parts})}
    return replace(run, case=run.case.model_copy(update={"units": units}))
