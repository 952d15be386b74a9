"""A block's dispatch on the exact curves, for the terms that it was last given."""

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from ..certified.search import Search, Workbench
from ..deadline import NO_DEADLINE, Deadline
from ..linear.extraction import settle_charges, tidied
from ..linear.lp import SolverError
from ..solution import Goal
from .block import FREE, Block, Optimum
from .whole_patterns import rounded

_MOST_CUT_ROUNDS = 6  # each quarters the error of an envelope from below
_WORTH_A_REPAIR = 0.5  # of the allowance
_NUDGE = 1e-4  # per kW of fuel or charge, where nothing else keeps them from being wasted
_LEAST_SECONDS = 1  # past the time limit: a plant needs every block
_MILP_NODES, _MILP_ROUNDS = 50, 4  # it needs a dispatch, not a proof


class Run(NamedTuple):
    x: np.ndarray
    totals: np.ndarray
    pattern: np.ndarray
    shortfall: np.ndarray | None
    """If it is short: by balance and step, the kW that the relaxation should keep in reserve."""

    @property
    def is_short(self) -> bool:
        return self.shortfall is not None


def run_exactly(
    block: Block, pattern: np.ndarray | None, allowance: float, deadline: Deadline,
    thorough: bool = False,
) -> Run:  # fmt: skip
    """With a pattern or the best that rounding finds. It may end `allowance` above its optimum.

    If that pattern is short, a `thorough` run looks for another with a MILP.
    """
    problem, factors = block.problem, block.factors(block.terms.prices)
    if not problem.plant.time.horizon.weights.any():
        factors[problem.outward] += _NUDGE
        for curve in problem.curves:  # at full load, an envelope is exact
            factors[curve.flows[0]] += _NUDGE
            factors[curve.output] -= _NUDGE * curve.shape.flows(np.ones(1))[0]
        block.lp.set_objective(factors)
    optimum = block.must_solve()
    if pattern is None:
        pattern, optimum = rounded(block, optimum, allowance)
        block.fix(pattern)
    in_doubt = pattern[len(problem.on) :] != FREE
    for rounds_left in reversed(range(_MOST_CUT_ROUNDS)):
        x = optimum.x
        x[problem.on] = states = pattern[: len(problem.on)]
        in_doubt[problem.clashes(x)] = True
        if optimum.is_short:
            x = _repaired(block, factors, x, None, allowance, deadline, True) if thorough else x
            break
        held = _with_loads_held(block, optimum, states, factors, allowance)
        loss = math.inf if held is None or block.is_short(held) else factors @ (held - x)
        if loss <= allowance or not (rounds_left and block.separation.add_cuts(x)):
            if held is None or loss == math.inf or (loss > allowance and block.repair_pays):
                repaired = _repaired(block, factors, x, held, allowance, deadline, thorough)
                if held is not None and loss < math.inf:
                    block.repair_pays = factors @ (held - repaired) > _WORTH_A_REPAIR * allowance
                held = repaired
            x = held
            break
        optimum = block.must_solve()
    run = run_of(block, x, in_doubt)
    if run.shortfall is None:
        return run
    # A store can put a shortfall in any step. It belongs where the envelopes gave too much.
    errors = block.shortfall(_on_the_curves(block, optimum.x, states))
    error, short = np.abs(errors).sum(), np.abs(run.shortfall).sum()
    return run._replace(shortfall=errors * min(2 * short / error, 1)) if error >= short else run


def run_of(block: Block, x: np.ndarray, in_doubt: np.ndarray | bool = True) -> Run:
    """Its pattern fixes the way of only those pairs that are `in_doubt`."""
    problem = block.problem
    x = tidied(problem, x)
    for switch in problem.switches:
        x[switch.on] *= x[switch.size] > 0
    settle_charges(problem, x)
    inward, outward = x[problem.inward], x[problem.outward]
    ways = np.where(in_doubt & (inward != outward), inward > outward, FREE)
    pattern = np.concatenate([x[problem.on], ways]).astype(np.int8)
    return Run(x, block.totals(x), pattern, block.shortfall(x) if block.is_short(x) else None)


def _on_the_curves(block: Block, x: np.ndarray, states: np.ndarray) -> np.ndarray:
    """At the same loads. A vent makes up what it can, but the balances may no longer hold."""
    x = x.copy()
    x[block.online] = block.given[block.size_of_online] * states
    for curve in block.problem.curves:
        loads = curve.loads(x)
        x[curve.output] = x[curve.online] * loads
        flows = x[curve.online] * curve.shape.flows(loads)
        for vent, share in curve.vents:
            x[vent] = np.maximum(x[vent] + share * flows[-1] - share * x[curve.flows[-1]], 0)
        x[curve.flows] = flows
    return x


def _with_loads_held(
    block: Block, optimum: Optimum, states: np.ndarray, factors: np.ndarray, allowance: float
) -> np.ndarray | None:
    """Fix each curve's flows at their exact values, and let the other units make up the rest."""
    problem, lp, x = block.problem, block.lp, _on_the_curves(block, optimum.x, states)
    if problem.allows(x) and not len(problem.clashes(x)) and factors @ (x - optimum.x) <= allowance:
        return x
    flows = [np.append(curve.output, curve.flows) for curve in problem.curves]
    columns = np.concatenate([np.zeros(0, dtype=int), *flows])
    basis = lp.highs.getBasis()
    lp.set_bounds(columns, x[columns], x[columns])
    try:
        while math.isfinite(lp.solve()):
            pairs = problem.clashes(lp.x)
            if not len(pairs):
                lp.x[problem.on] = states
                return lp.x
            inward, outward = problem.inward[pairs], problem.outward[pairs]
            lesser = np.where(lp.x[inward] < lp.x[outward], inward, outward)
            lp.set_bounds(lesser, 0, 0)
            columns = np.append(columns, lesser)
        return None
    finally:
        lp.set_bounds(columns, problem.lower[columns], problem.upper[columns])
        lp.highs.setBasis(basis)


def _repaired(
    block: Block, factors: np.ndarray, relaxed: np.ndarray, held: np.ndarray | None,
    allowance: float, deadline: Deadline, thorough: bool,
) -> np.ndarray:  # fmt: skip
    """By the methods for a horizon in one piece, which may move loads and change the pattern."""
    problem, terms = copy(block.problem), block.terms
    problem.lower, problem.upper = problem.lower.copy(), problem.upper.copy()
    problem.lower[block.inputs] = block.given
    problem.upper[problem.chosen] = problem.lower[problem.chosen]
    problem.upper[problem.daily] = math.inf
    problem.row_upper = problem.row_upper.copy()
    problem.row_upper[block.budget_rows] = terms.budgets
    problem.factors = np.array([factors, *problem.factors[1:]])
    bench = Workbench(problem, 10 * block.separation.tolerance)
    search = Search(bench, Goal(), 0.0, deadline.or_at_least(_LEAST_SECONDS), allowance)
    search.offer(held)
    search.offer(bench.repair.run(relaxed, NO_DEADLINE))
    if search.value > factors @ relaxed + allowance:
        search.dives_left = 0
        search.bound_and_round(max_boxes=1)
    if search.best is None or (thorough and block.is_short(search.best)):
        search.branch_and_refine(_MILP_NODES, _MILP_ROUNDS)
    if search.best is None:
        raise SolverError(
            f"no exact dispatch was found from {problem.plant.time.horizon.labels[0]} on"
        )
    return search.best
