"""The rules of the plant as a whole: sizes, balances, the grid and the totals."""

import math
from collections.abc import Mapping

import numpy as np

from ...cases import Case
from ...cases.schema import CARRIERS, SizedUnit, SolarUnit
from ...solvers.solution import Solution
from ..money.accounts import Schedule, annual_accounts
from .findings import Findings, peak
from .table import expected_columns, is_number


def check_sizes(findings: Findings, case: Case, sizes: Mapping[str, float]) -> None:
    for name, unit in case.units.items():
        for rule, excess, text in _size_rules(unit, sizes[name], sizes):
            findings.limit(rule, excess, sizes[name], f"size is {{}} {unit.size_unit} {text}", name)
    for group in case.one_of:
        if (built := sum(sizes[name] > 0 for name in group)) != 1:
            findings.add("one_of", f"{built} of {', '.join(map(repr, group))} are built, not 1")
    if case.roof is not None:
        area = sum(
            sizes[name] * unit.area_per_size
            for name, unit in case.units.items()
            if isinstance(unit, SolarUnit)
        )
        findings.limit("roof", area - case.roof.area_m2, area, "panels overhang the roof by {} m²")


def _size_rules(
    unit: SizedUnit, size: float, sizes: Mapping[str, float]
) -> list[tuple[str, float, str]]:
    rules = [("sign", -size, "below zero")]
    if size > 0:
        rules.append(("min_size", unit.min_size - size, "below min_size"))
    if unit.size is not None:
        rules.append(("fixed_size", abs(size - unit.size), "off the fixed size"))
    if unit.max_size is not None:
        rules.append(("max_size", size - unit.max_size, "above max_size"))
    if unit.module_size is not None:
        remainder = abs(math.remainder(size, unit.module_size))
        rules.append(("module_size", remainder, "off a whole number of modules"))
    if (other := unit.at_least_size_of) is not None:
        rules.append(("at_least_size_of", sizes[other] - size, f"below that of {other!r}"))
    return rules


def check_balances(findings: Findings, case: Case, schedule: Schedule) -> None:
    columns = expected_columns(case)
    horizon = schedule.horizon
    is_asked = ~horizon.outage_days[:, None] | (horizon.series.get("grid.available", 1) == 0)
    for carrier in CARRIERS:
        flows = np.array([schedule[name] for name in columns if name.endswith(f".{carrier}")])
        surplus, scale = flows.sum(axis=0), peak(flows)
        findings.limit("balance", -surplus, scale, f"{carrier} is {{}} kW short")
        findings.limit("balance", surplus * is_asked, scale, f"{carrier} is {{}} kW over")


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
    schedule: Schedule,
    solution: Solution,
    emission_cap: float | None,
    primary_cap: float | None,
) -> None:
    accounts = annual_accounts(case, schedule.horizon, solution.sizes, schedule.dispatch)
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
    primary = accounts.primary_energy_kwh
    if solution.primary_energy_kwh is not None:
        error = abs(solution.primary_energy_kwh - primary)
        findings.limit("primary_energy", error, abs(primary), "the stated total is off by {} kWh")
    if primary_cap is not None:
        text = "primary energy is {} kWh above the cap"
        findings.limit("primary_energy_cap", primary - primary_cap, abs(primary), text)
