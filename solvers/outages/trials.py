"""Put single outages to the real model, with the sizes fixed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...models.parts import build_running
from ...models.timeline import Timeline
from ..certified.relaxation import Relaxation
from ..certified.search import Search, Workbench
from ..certified.separation import tolerance_for
from ..deadline import Deadline
from ..linear.extraction import dispatch_table, plant_columns, tidied
from ..linear.matrix import Problem
from ..linear.stack import unstacked
from ..progress.search_log import noted
from ..scaling import Scale
from ..solution import Goal, Solution
from .plant import FixedPlant

_GAP = 0.5  # the question is only whether anything is short
_CURVE_GAP = 1e-4  # sets how closely the envelopes follow the curves
_SECONDS, _MOST_NODES = 5, 2000  # for one outage; nearly all are settled by their first LP


class Trial(NamedTuple):
    is_safe: bool
    """An exact dispatch was found."""
    short_kwh: float
    """Proven to be short or over in any dispatch. If it is 0 and none was found, it is open."""


def try_starts(plant: FixedPlant, starts: Sequence[int], is_exact: bool = True) -> Iterator[Trial]:
    """Unless it `is_exact`, only the relaxation is solved, which can refute but never prove."""
    scale, problems = _problems(plant, {name: size for name, _, size in plant.built()}, starts)
    noise = plant.noise_kw / scale.power
    for problem in problems:
        if is_exact:
            search = _searched(problem, noise)
            is_safe, bound = search.value <= 2 * noise, search.bound
        else:
            is_safe, bound = False, _relaxed(problem)
        short = bound if bound > noise and not is_safe else 0
        yield Trial(is_safe, short * scale.power * plant.starts.days.step_hours)


def extended(plant: FixedPlant, solution: Solution, starts: Sequence[int]) -> Solution | None:
    """With the days of further outages, which cost nothing. None if no dispatch is found."""
    tables = [solution.dispatch]
    for start in starts:
        # A model of its own, since the ledger's factors have a row for each outage in it.
        scale, (problem,) = _problems(plant, plant.sizes, [start])
        search = _searched(problem, 0)
        if search.best is None or search.value * scale.power > plant.noise_kw:
            return None
        rows = plant_columns(problem, tidied(problem, search.best))
        columns = {name: row.ravel() for name, row in rows.items()}
        table = scale.dispatch(dispatch_table(problem.plant.time.horizon, columns))
        table["day"] += tables[-1]["day"].iloc[-1] + 1
        tables.append(table[solution.dispatch.columns])
    return replace(solution, dispatch=pd.concat(tables, ignore_index=True))


def _problems(
    plant: FixedPlant, sizes: dict[str, float], starts: Sequence[int]
) -> tuple[Scale, list[Problem]]:
    """One model with the numbers of each outage. Its cost is the kW out of balance."""
    case, days = plant.case.with_sizes(sizes), plant.starts.scenarios(starts)
    scale = Scale.of(case, days)
    case, days = scale.applied(case, days)
    stack = Problem(build_running(case, days, Timeline(days).cycles))
    model = stack.plant.model
    networks = list(model.network.values())
    slack = np.concatenate([stack.over_steps(v) for n in networks for v in (n.unmet, n.surplus)])
    problems = unstacked(stack)
    for problem in problems:
        problem.factors, problem.offsets = 0 * problem.factors, 0 * problem.offsets
        problem.objective("cost")[0][slack] = 1
        for name in plant.reserves.keys() & sizes.keys():
            problem.upper[stack.column(model.unit[name].held)] = plant.reserves[name] / scale.power
    return scale, problems


def _relaxed(problem: Problem) -> float:
    with noted():
        (relaxation := Relaxation(problem, tolerance_for(_CURVE_GAP))).aim(Goal())
        return relaxation.solve()
    return 0.0


def _searched(problem: Problem, noise: float) -> Search:
    search = Search(Workbench(problem, _CURVE_GAP), Goal(), _GAP, Deadline(_SECONDS), noise)
    with noted():
        search.bound_and_round(max_boxes=1)
        if not noise or search.bound <= noise:
            search.branch_and_refine(_MOST_NODES)
    return search
