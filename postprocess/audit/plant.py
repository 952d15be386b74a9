"""The rules of the plant as a whole: balances, the grid and the totals."""

import numpy as np

from ...cases import Case
from ...solvers.solution import Solution
from ..money.accounts import Accounts, Schedule
from .findings import Findings, peak
from .table import expected_columns, is_number


def check_balances(findings: Findings, case: Case, schedule: Schedule) -> None:
    columns = expected_columns(case)
    horizon = schedule.horizon
    is_asked = ~horizon.outage_days[:, None] | (horizon.series.get("grid.available", 1) == 0)
    for carrier in case.carrier_names:
        flows = np.array([schedule[name] for name in columns if name.endswith(f".{carrier}")])
        surplus, scale = flows.sum(axis=0), peak(flows)
        findings.limit("balance", -surplus, scale, f"{carrier} is {{}} kW short")
        findings.limit("balance", surplus * is_asked, scale, f"{carrier} is {{}} kW over")


def check_networks(findings: Findings, case: Case, schedule: Schedule) -> None:
    for cascade in case.cascades:
        taken, given = (schedule[f"{cascade.name}.{end}"] for end in cascade)
        scale, name = peak(taken, given), cascade.name
        findings.limit("cascade", -given, scale, "{} kW flow up to the higher grade", name)
        findings.limit("cascade", abs(taken + given), scale, "its two ends are {} kW apart", name)
    for carrier, network in case.imports.items():
        flow = schedule[f"grid.{carrier}"]
        findings.limit("no_export", -flow, peak(flow), f"exports {{}} kW of {carrier}")
        if network.max_import_kw is not None:
            text = f"imports {{}} kW too much {carrier}"
            findings.limit("max_import", flow - network.max_import_kw, peak(flow), text)


def check_grid(findings: Findings, case: Case, schedule: Schedule) -> None:
    if (grid := case.grid) is None:
        return
    flow = schedule["grid.electricity"]
    scale = peak(flow)
    if grid.max_import_kw is not None:
        findings.limit("max_import", flow - grid.max_import_kw, scale, "imports {} kW too much")
    if grid.max_export_kw is not None:
        findings.limit("max_export", -flow - grid.max_export_kw, scale, "exports {} kW too much")
    outage = schedule.horizon.series.get("grid.available", 1) == 0
    findings.limit("outage", np.where(outage, abs(flow), 0), scale, "uses {} kW of a failed grid")
    allowed = (schedule.horizon.series["grid.export_allowed"] > 0) & (grid.export_price is not None)
    findings.limit("no_export", np.where(allowed, 0, -flow), scale, "exports {} kW when it may not")


def check_totals(
    findings: Findings,
    case: Case,
    accounts: Accounts,
    solution: Solution,
    emission_cap: float | None,
    primary_cap: float | None,
) -> None:
    cost_scale = sum(map(abs, accounts.costs.values()))
    emission_scale = sum(map(abs, accounts.emissions.values()))
    for rule, stated, total, scale, measure in (
        ("cost", solution.cost, accounts.cost, cost_scale, case.currency),
        ("emissions", solution.emissions_kg, accounts.emissions_kg, emission_scale, "kg"),
    ):
        if is_number(stated):
            text = f"stated as {stated:.10g} {measure} but comes to {total:.10g}, off by {{}}"
            findings.limit(rule, abs(stated - total), scale, text)
        else:
            findings.add(rule, f"stated as {stated!r}, which is not a finite number")
    if emission_cap is not None:
        excess = accounts.emissions_kg - emission_cap
        findings.limit("emission_cap", excess, emission_scale, "emissions are {} kg above the cap")
    if (limit := case.hard_limit_kg) is not None and case.is_one_year:
        text = "emissions are {} kg above the year's limit"
        findings.limit("emission_limit", accounts.emissions_kg - limit, emission_scale, text)
    primary = accounts.primary_energy_kwh
    if solution.primary_energy_kwh is not None:
        error = abs(solution.primary_energy_kwh - primary)
        findings.limit("primary_energy", error, abs(primary), "the stated total is off by {} kWh")
    if primary_cap is not None:
        text = "primary energy is {} kWh above the cap"
        findings.limit("primary_energy_cap", primary - primary_cap, abs(primary), text)
