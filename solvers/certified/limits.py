"""Narrow generous size limits to what a better plant could use.

A solver takes 1e-6 for "off". Times a limit of 1e9, that lets 1000 kW through for nothing.
"""

import math

import numpy as np

from ..deadline import Deadline
from ..linear.rows import Rows
from ..progress.search_log import noted
from ..solution import Goal
from .relaxation import Box, Relaxation

GENEROUS = 100  # times the peak demand
_MARGIN = 1.01


def useful_limits(
    relaxation: Relaxation, box: Box, goal: Goal, best: np.ndarray | None, deadline: Deadline
) -> np.ndarray:
    """An upper bound on each column, for the plants in the box that are no worse than `best`."""
    problem = relaxation.problem
    upper = problem.upper.copy()
    upper[relaxation.design] = box.upper
    peak = problem.plant.time.horizon.peak_kw
    groups = [np.array([size]) for size in {*problem.sizes.tolist(), *problem.size_of.values()}]
    groups.sort(key=min)
    for pair in (pair for year in problem.years for pair in year.plant.ledger.exclusive_pairs):
        groups += [problem.columns(flow.values()) for flow in (pair.inward, pair.outward)]
    groups += [part.output for part in problem.curves] + [part.output for part in problem.switches]
    groups = [group for group in groups if upper[group].max() > GENEROUS * peak]
    if not groups:
        return upper

    lp = relaxation.lp.copy()
    if best is not None:
        factors, _ = problem.objective(goal.objective)
        value = factors @ best[: len(factors)]
        lp.add_matrix(Rows.of(factors), -math.inf, value + 1e-4 * abs(value))
    for group in groups:
        # No column is negative, so the greatest sum of a group bounds each of its members.
        lp.set_objective(-np.isin(np.arange(len(upper)), group).astype(float))
        with noted():
            if math.isfinite(most := -lp.solve(deadline)):
                upper[group] = np.minimum(upper[group], _MARGIN * most + 0.01 * peak)
    for index, switch in enumerate(() if problem.plant.years else problem.switches):
        # A unit too large ever to reach its minimum load is no better than the smallest allowed.
        unit, name = switch.unit, problem.plant.ledger.commitments[index].name
        if not (unit.at_least_size_of or unit.number or problem.plant.case.redundancy):
            is_option = any(name in group for group in problem.plant.case.one_of)
            smallest = (unit.min_size + (unit.module_size or 0)) * is_option
            usable = max(upper[switch.output].max() / unit.min_load, box.lower[index], smallest)
            upper[switch.size] = min(upper[switch.size], usable)
    return upper
