"""Set the chosen plant beside others in every future, and try it on fresh draws."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...cases import Case, Horizon, InputError, build_horizon, build_year
from ...cases.futures.mean import mean_future
from ...cases.futures.risk import Measure
from ...cases.futures.stated import StatedFuture, fresh_futures
from ...cases.futures.tree import future_case, futures_of
from ...cases.messages import dotted
from ...postprocess.decision.doing_nothing import unkept_rules
from ...postprocess.figures import amount
from ...postprocess.futures.regret import fresh_table, plant_row, regret_table
from ...postprocess.futures.tables import best_costs, is_loss
from ...postprocess.money.baseline import BaselinePlant
from ...postprocess.plans.baseline import doing_nothing
from ...postprocess.results.built import GivenPlant
from ...postprocess.results.csv_json import file_digest, write_csv, write_json
from ...postprocess.results.extras import ANSWER, FRESH, REGRET
from ...postprocess.results.options import Standing, plant_of
from ...postprocess.results.real_year import BASELINE
from ...postprocess.results.result import Result
from ...solvers.certified.linking_gain import linked_where_it_pays
from ...solvers.processes.job import answers_to
from ...solvers.processes.pool import Pool
from ...solvers.processes.worker import Task
from ...solvers.solution import NEGLIGIBLE, Goal, Settings
from ..options import OptionRun
from .alone import cheapest_plant
from .given import FuturesRun, GivenWork, given_task, given_work, settings_for

# Each own best is run in every future. Of more futures, those of the greatest regrets are taken.
_ALL_OWN_BESTS, _FEW_OWN_BESTS = 8, 3
_MEAN, _NOW = "mean", "now"


def add_answer(result: Result, pool: Pool, options: Mapping[str, OptionRun | str]) -> None:
    """Writes `futures.json` and its tables."""
    folder, names = result.require_folder(), futures_of(result.case).names
    solved = answers_to(pool, dict(_other_plans(result)), "other plans")
    plants = {("best", names[n]): own for n in _own_bests(result) if (own := result.alone[n])}
    plants |= {(_MEAN, ""): solved[_MEAN]} if isinstance(solved[_MEAN], GivenPlant) else {}
    tasks = {key: given_task(result, plant) for key, plant in plants.items()}
    runs = answers_to(pool, tasks, "other plants in every future")
    runs |= {("option", name): run for name, run in options.items()}
    fresh = answers_to(pool, dict(_fresh_tasks(result)), "fresh draws")

    rows = list(_known_rows(result))
    for (kind, name), run in runs.items():
        if isinstance(run, FuturesRun):
            breaches = [own.breaches for own in run.futures]
            builds = run.futures[names.index(name)].plant if kind == "best" else run.plant
            rows.append(plant_row(result, kind, name, builds, run.on_days[0], breaches))
    others = {"the plant for the mean future": solved[_MEAN]}
    others |= {"the plan that decides everything now": solved[_NOW]} if _NOW in solved else {}
    others |= {
        f"the best plant for future {n} alone": own
        for n, own in zip(names, result.alone, strict=True)
    }
    failed = {"the plant for the mean future": solved[_MEAN]}
    failed |= {
        f"the {k} plant {name}".rstrip(): own for (k, name), own in runs.items() if k != "option"
    }
    failed |= {f"the plant in {name}": own for name, own in fresh.items()}
    doubts = [
        f"{what} could not be run: {own}" for what, own in failed.items() if isinstance(own, str)
    ]
    record = {
        "point": result.recommended,
        "plants": rows,
        **_worths(result, solved.get(_NOW)),
        "doubts": [*doubts, *_unproven(result, others), *_below_the_bound(result, rows)],
        "fresh": [row for row in fresh.values() if isinstance(row, dict)],
    }
    tables = {REGRET: regret_table(result, record)}
    tables |= {FRESH: fresh_table(record)} if record["fresh"] else {}
    for name, table in tables.items():
        write_csv(folder / name, table)
    write_json(
        folder / ANSWER, record | {"automatic": {n: file_digest(folder / n) for n in tables}}
    )


def _unproven(result: Result, plants: Mapping[str, Any]) -> Iterator[str]:
    """Regrets and worths are differences from these plants' costs, so their gaps count in full."""
    slack = {
        what: math.inf if own.bound is None else own.cost - own.bound
        for what, own in plants.items()
        if isinstance(own, GivenPlant)
    }
    scale = abs(result.solutions[0].value("cost"))
    wide = [
        n
        for n in slack
        if slack[n] > result.settings.gap * max(abs(plants[n].cost), scale) + NEGLIGIBLE
    ]
    if wide:
        most = slack[worst := max(wide, key=slack.__getitem__)]
        by = f"up to {amount(most)} {result.case.currency} a year" if most < math.inf else "any sum"
        yield (
            f"{worst} was not proven{f', nor were {len(wide) - 1} more' * (len(wide) > 1)}, so the "
            f"regrets and worths that rest on that may be off by {by}; raise --time-limit"
        )


def _below_the_bound(result: Result, rows: Sequence[dict[str, Any]]) -> Iterator[str]:
    """No plant that keeps the case's rules can be. An option may have prices of its own."""
    least = result.points[0].bound - result.solutions[0].risk_base
    noise = 1e-5 * abs(result.solutions[0].value("cost")) + NEGLIGIBLE
    for row in rows if result.points[0].goal == Goal() else ():
        if (
            row["kind"] in ("best", _MEAN)
            and row["risk"] is not None
            and row["risk"] < least - noise
        ):
            yield (
                f"the plant that is {row['plant']} does better than the bound of point 0 allows, "
                "so either it breaks a rule that it was not tested for, or that bound is wrong"
            )


def _known_rows(result: Result) -> Iterator[dict[str, Any]]:
    points = {result.recommended: "recommended"}
    points |= {0: "cheapest"} if result.recommended and "cost" in result.solves else {}
    for number, kind in points.items():
        standing = Standing.of_point(result, number)
        yield plant_row(result, kind, "", plant_of(standing, result.case), standing)
    if result.baseline:
        usual = Standing.of_baseline(result.case, result.baseline)
        yield plant_row(result, BASELINE, "", "", usual, list(map(_usual_breaches, result.futures)))


def _usual_breaches(future: Result) -> list[str]:
    years = [(own.case, own.doing_nothing) for own in future.runs]
    found = (unkept_rules(c, usual) for c, usual in years if isinstance(usual, BaselinePlant))
    return list(dict.fromkeys(rule.fact.partition(", so ")[0] for own in found for rule in own))


def _own_bests(result: Result) -> Sequence[int]:
    if len(result.alone) <= _ALL_OWN_BESTS:
        return range(len(result.alone))
    costs = [future.cost for future in result.solutions[result.recommended].futures]
    return sorted(np.argsort(np.subtract(best_costs(result), costs))[:_FEW_OWN_BESTS].tolist())


def _other_plans(result: Result) -> Iterator[tuple[str, Task | str]]:
    """That for the mean future; and where it may wait, that which decides everything now."""
    case = result.case
    try:
        mean, year = mean_future(case, result.year)
        days = linked_where_it_pays(mean, build_horizon(mean, year), year)
        yield (
            _MEAN,
            Task("", mean, days, settings_for(result, days), Goal(), work=partial(_plan, year)),
        )
    except InputError as error:
        yield _MEAN, str(error)
    if case.risk.known_from and "cost" in result.solves:
        now = case.model_copy(update={"risk": case.risk.model_copy(update={"known_from": None})})
        yield (
            _NOW,
            Task(
                "", now, result.horizon, result.settings, Goal(), work=partial(_plan, result.year)
            ),
        )


def _plan(
    year: Horizon | None, case: Case, horizon: Horizon, settings: Settings
) -> GivenPlant | str:
    """With futures, its `cost` is the risk."""
    point = cheapest_plant(case, horizon, settings, year)
    if (plant := point.solution) is None:
        return point.message or f"no plant was found ({point.status})"
    value = plant.cost if plant.risk is None else plant.risk
    return replace(GivenPlant.of(plant, point.bound - plant.risk_base), cost=value)


def _worths(result: Result, now: GivenPlant | str | None) -> dict[str, Any]:
    """By the case's measure of risk, against the cheapest point."""
    if "cost" not in result.solves:
        return {"risk": None, "perfect_knowledge": None, "waiting": None}
    risk, best = result.solutions[0].risk or 0.0, np.array(best_costs(result))
    perfect = max(risk - Measure.of(result.case).value(best), 0.0)
    waiting = now if isinstance(now, str | None) else max(now.cost - risk, 0.0)
    return {
        "risk": risk,
        "perfect_knowledge": None if np.isnan(best).any() else perfect,
        "waiting": waiting,
    }


def _fresh_tasks(result: Result) -> Iterator[tuple[str, Task | str]]:
    plant = GivenPlant.of(result.solutions[result.recommended])
    for future in fresh_futures(result.case):
        try:
            case = future_case(result.case, future)
            year = build_year(case)
            days = build_horizon(_linked_alike(case, result.horizon), year)
        except InputError as error:
            yield future.name, str(error)
            continue
        work = partial(_in_fresh, future, given_work(result, plant, year if case.outage else None))
        yield future.name, Task("", case, days, settings_for(result, days), Goal(), work=work)


def _linked_alike(case: Case, horizon: Horizon) -> Case:
    if case.stages or not horizon.is_linked:
        return case
    return case.model_copy(update={"time": case.time.model_copy(update={"link_days": True})})


def _in_fresh(
    future: StatedFuture, work: GivenWork, case: Case, horizon: Horizon, settings: Settings
) -> dict[str, Any]:
    """A row of `fresh.csv`."""
    run, usual = work(case, horizon, settings), doing_nothing(case, horizon, settings, work.year)
    plant = run.on_days[0]
    row: dict[str, Any] = {
        "future": future.name, "cost": plant.cost, "emissions_kg": plant.emissions_kg,
        "unmet_kwh": plant.unmet_kwh, "breaches": "; ".join(run.breaches),
    }  # fmt: skip
    if not isinstance(usual, str):
        npv = plant.against(Standing.of_baseline(case, usual)).figures()["npv"]
        row |= {
            "baseline_cost": usual.accounts.cost,
            "npv": npv,
            "is_loss": is_loss(npv, usual.accounts.cost),
        }
    return row | {dotted(key): value for key, value in future.draw.items()}
