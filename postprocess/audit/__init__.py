"""Recompute every rule and total of a solution. No equation here is shared with the model."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...cases import Case, Horizon
from ...cases.futures.tree import futures_of
from ...cases.operating import operating_years
from ...cases.schema import Store
from ...cases.stages.stated import stage_years
from ...solvers.solution import Solution
from ..money.accounts import Schedule, annual_accounts
from ..money.life import Life, plant_accounts
from .findings import Findings, Violation
from .futures import check_one_plant, check_risk
from .plan import check_names, check_plan
from .plant import check_balances, check_grid, check_networks, check_totals
from .sizes import check_redundancy, check_sizes
from .table import check_columns, check_inputs, check_size_names, read_numbers
from .units import check_unit

__all__ = ["Violation", "audit"]


def audit(
    case: Case,
    horizon: Horizon,
    solution: Solution,
    emission_cap: float | None = None,
    primary_cap: float | None = None,
) -> list[Violation]:
    """The worst few breaches of each rule; empty if the solution is valid.

    A table that cannot be read is reported as such, and no rule of the plant is tried on it.

    Args:
        case: From `load_case`.
        horizon: Its days, from `build_horizon`.
        solution: The sizes, the dispatch table in kW, and the totals that it claims.
        emission_cap: kg of CO2 a year that it must keep within.
        primary_cap: kWh of primary energy a year that it must keep within.
    """
    if faults := unreadable(case, horizon, solution):
        return faults
    findings = Findings(horizon)
    if case.has_futures:
        findings.violations += _in_futures(audit, case, horizon, solution)
        check_one_plant(findings, case, solution)
        check_risk(findings, case, solution)
        accounts = plant_accounts(case, horizon, solution)
        check_totals(findings, case, accounts, solution, emission_cap, primary_cap)
        return findings.violations
    if case.stages:
        findings.violations += _in_stages(audit, case, horizon, solution)
        check_plan(findings, case, solution)
        accounts = Life.of(case, horizon, solution).accounts
        check_totals(findings, case, accounts, solution, emission_cap, primary_cap)
        return findings.violations
    schedule = Schedule(horizon, read_numbers(findings, solution.dispatch))

    # Absurd figures may overflow; the result is then not finite, which counts as a breach.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        check_inputs(findings, schedule)
        check_sizes(findings, case, solution.sizes)
        check_redundancy(findings, case, solution.sizes)
        check_balances(findings, case, schedule)
        check_networks(findings, case, schedule)
        check_grid(findings, case, schedule)
        year = schedule.in_order(case)
        in_year = Findings(year.horizon, findings.violations)
        for name, unit in case.units.items():
            power = case.power_of(name, solution.sizes) if isinstance(unit, Store) else 0
            check_unit(in_year, year, name, unit, solution.sizes[name], case.outage, power)
        accounts = annual_accounts(case, horizon, solution.sizes, schedule.dispatch)
        check_totals(findings, case, accounts, solution, emission_cap, primary_cap)
    return findings.violations


def unreadable(case: Case, horizon: Horizon, solution: Solution) -> list[Violation]:
    """Why no rule of the plant can be tried on it."""
    findings = Findings(horizon)
    if case.has_futures:
        if len(solution.futures) != (count := len(futures_of(case).cases)):
            findings.add("futures", f"{len(solution.futures)} are run, of {count}")
        return findings.violations or list(_in_futures(unreadable, case, horizon, solution))
    if case.stages:
        check_names(findings, case, solution)
        return findings.violations or list(_in_stages(unreadable, case, horizon, solution))
    check_size_names(findings, case, solution.sizes)
    check_columns(findings, case, solution.dispatch)
    if not findings.violations:
        read_numbers(findings, solution.dispatch)
    return findings.violations


def _in_stages(
    check: Callable[[Case, Horizon, Solution], list[Violation]], case: Case, horizon: Horizon,
    solution: Solution,
) -> Iterator[Violation]:  # fmt: skip
    stages = zip(stage_years(case), operating_years(case, horizon), solution.years, strict=True)
    for first, year, run in stages:
        for fault in check(year.case, year.horizon, run):
            yield replace(fault, message=f"in stage {first}, {fault.message}")


def _in_futures(
    check: Callable[[Case, Horizon, Solution], list[Violation]], case: Case, horizon: Horizon,
    solution: Solution,
) -> Iterator[Violation]:  # fmt: skip
    futures = futures_of(case)
    parts = zip(futures.cases, horizon.futures, solution.futures, strict=True)
    for name, part in zip(futures.names, parts, strict=True):
        for fault in check(*part):
            yield replace(fault, message=f"in future {name}, {fault.message}")
