"""Swarms and the state-of-charge rule, audited and set beside the optimiser's answer."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...cases import Case, Horizon
from ...cases.schema import HeatStorage, Store
from ...cases.schema.base import OBJECTIVES, Objective
from ...postprocess.audit import audit
from ...postprocess.money.accounts import Accounts, annual_accounts
from ...postprocess.results.csv_json import finite_or_none, write_csv, write_json
from ...postprocess.results.result import Result
from ...solvers.heuristics.particles import Swarm
from ...solvers.heuristics.rules import soc_rule
from ...solvers.heuristics.simulation import simulate
from ...solvers.heuristics.site import Site
from ...solvers.heuristics.sunflower import sunflower_sizes
from ...solvers.method import solver_for
from ...solvers.solution import NEGLIGIBLE, Goal, Solution
from ..audited_year import ordinary_days, sizes_of
from ..report import adding_to
from ..run.options import OnProgress
from ..year_plan import Estimate, operated

_REFERENCE_GAP = 0.005  # there is a reference solve for every run, so each must be quick
_TOTALS = ("cost", "emissions_kg", "primary_energy_kwh")


@dataclass(frozen=True, eq=False)
class MethodRun:
    method: str
    seed: int | None
    sizes: dict[str, float]
    dispatch: pd.DataFrame
    accounts: Accounts
    store_charge: np.ndarray = field(default_factory=lambda: np.zeros(3))
    """The cost, kg and primary kWh of putting back what it took from its stores."""
    taken_kwh: float = 0.0
    violations: tuple[str, ...] = ()
    excess: float | None = None
    """Its cost over the least that is found with no more of the other objectives, as a share."""
    reference_gap: float = math.inf
    """The proven gap of that least cost."""

    @property
    def totals(self) -> list[float]:
        own = [getattr(self.accounts, name) for name in _TOTALS]
        return (self.store_charge + own).tolist()

    def record(self) -> dict[str, Any]:
        record = {
            "method": self.method,
            "seed": self.seed,
            **dict(zip(_TOTALS, self.totals, strict=True)),
        }
        record |= {"taken_kwh": self.taken_kwh, "excess": self.excess}
        if self.excess is not None:
            record["reference_gap"] = finite_or_none(self.reference_gap)
        return record | {"violations": list(self.violations), "sizes": self.sizes}


def run_method(
    case: Case, horizon: Horizon, sizes: Mapping[str, float], method: str, seed: int | None
) -> MethodRun:
    """The dispatch is audited like any other, except that its days need not be cycles."""
    dice = np.random.default_rng(seed)
    sizes = sunflower_sizes(case, horizon, dice) if method == "sunflower" else dict(sizes)
    is_swarm = method in ("mopso", "mopso_gra")
    controller = Swarm(dice, led_by_gra=method == "mopso_gra") if is_swarm else soc_rule
    run = simulate(Site(case, horizon, sizes), controller)
    open_days, dispatch = replace(horizon, follows=(-1,) * horizon.days), run.dispatch()
    accounts = annual_accounts(case, open_days, sizes, dispatch)
    faults = audit(case, open_days, Solution(sizes, dispatch, accounts.cost, accounts.emissions_kg))
    taken = float(np.sum([np.sum(kwh) for kwh in run.taken.values()]))
    charge = run.store_charge()[:, 0]
    return MethodRun(
        method, seed, sizes, dispatch, accounts, charge, taken, tuple(map(str, faults))
    )


def left_out(result: Result) -> dict[str, str]:
    """The methods that cannot run this case, and why."""
    methods = result.case.compare.methods
    if result.horizon.is_linked:
        why = "each day starts afresh under them, and here the days are linked (time.link_days)"
        return dict.fromkeys(methods, why)
    case = result.case
    limits = {
        "an outage": case.outage,
        "redundancy": case.redundancy,
        "a capital_budget": case.finance.capital_budget is not None,
        "a bonus with a cap": any(bonus.is_capped for bonus in case.bonuses.values()),
        "max_count": any(unit.number for unit in case.units.values()),
    }
    if "sunflower" in methods and (what := next(filter(limits.get, limits), None)):
        return {"sunflower": f"it cannot size a plant for {what}"}
    return {}


def compare(result: Result, number: int, on_progress: OnProgress | None = None) -> list[MethodRun]:
    case, horizon = result.case, ordinary_days(result.horizon)
    plant = operated(Estimate.of_point(result, number))
    trials = [
        (method, seed)
        for method in dict.fromkeys(case.compare.methods)
        if method not in left_out(result)
        for seed in ([None] if method == "soc_rule" else range(case.compare.seeds))
    ]
    settings = replace(result.settings, gap=max(result.settings.gap, _REFERENCE_GAP))
    problems = {False: (plant, horizon), True: (case, result.horizon)}
    solvers = {
        sizing: solver_for(*problems[sizing], settings)
        for sizing in {method == "sunflower" for method, _ in trials}
    }
    runs = list(_references(result, number))
    for done, (method, seed) in enumerate(trials, 1):
        sizing = method == "sunflower"
        run = run_method(*problems[sizing], sizes_of(plant), method, seed)
        if not run.violations:
            totals = dict(zip(OBJECTIVES, run.totals, strict=True))
            caps: dict[Objective, float] = {
                name: totals[name] * (1 + 1e-9) for name in case.objectives if name != "cost"
            }
            point = solvers[sizing].solve(Goal.within("cost", caps))
            if best := point.solution:
                excess = (totals["cost"] - best.cost) / max(abs(best.cost), NEGLIGIBLE)
                run = replace(run, excess=excess, reference_gap=point.gap)
        runs.append(run)
        if on_progress:
            on_progress(done, len(trials))
    return runs


def _references(result: Result, number: int) -> Iterator[MethodRun]:
    if usual := result.baseline:
        yield MethodRun("baseline", None, usual.sizes, usual.dispatch, usual.accounts)
    plant = result.solutions[number]
    faults = tuple(map(str, audit(result.case, result.horizon, plant)))
    yield MethodRun(
        "optimum", None, plant.sizes, plant.dispatch, result.accounts[number], violations=faults
    )


def with_levels(case: Case, run: MethodRun) -> pd.DataFrame:
    """The dispatch with each store's state of charge, and each tank's temperature if it has one."""
    levels = {}
    for name, unit in case.units.items():
        if isinstance(unit, Store) and run.sizes.get(name):
            levels[f"{name}.state_of_charge"] = share = (
                run.dispatch[f"{name}.stored_kwh"] / run.sizes[name]
            )
            if isinstance(unit, HeatStorage) and unit.temperatures:
                levels[f"{name}.temperature"] = np.interp(share, (0, 1), unit.temperatures)
    return run.dispatch.assign(**levels)


def save_comparison(
    result: Result, number: int, on_progress: OnProgress | None = None
) -> dict[str, Any]:
    with adding_to(result) as folder:
        runs = compare(result, number, on_progress)
        return write_comparison(result, number, runs, folder.path)


def write_comparison(
    result: Result, number: int, runs: list[MethodRun], folder: Path
) -> dict[str, Any]:
    for run in runs:
        name = run.method if run.seed is None else f"{run.method}-{run.seed}"
        write_csv(folder / "compare" / f"{name}.csv", with_levels(result.case, run))
    reasons = left_out(result)
    notes = [f"Not run: {', '.join(reasons)}, as {why}." for why in set(reasons.values())]
    comparison = {"point": number, "runs": [run.record() for run in runs], "notes": notes}
    write_json(folder / "compare" / "comparison.json", comparison)
    return comparison
