"""Give every variable of a model its value, from a plant's sizes and dispatch table.

The auxiliary variables are not listed here. They take whatever values break the model's rows
least, so a new one needs no code.
"""

import math

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..deadline import NO_DEADLINE
from ..solution import Solution
from .lp import LinearProgram, SolverError
from .matrix import Problem
from .rows import Rows

# Branching on all the steps at once would be slow, and so would one solve for each.
_GROUPS_A_SOLVE = 24


def core_values(problem: Problem, solution: Solution) -> np.ndarray:
    """The inverse of `extract`. A value that the table leaves open is the cheapest possible."""
    lp = problem.program()
    for part, plant in zip(
        problem.futures or [problem], solution.futures or [solution], strict=True
    ):
        if plant.years:
            _fix_sizes(lp, part, dict.fromkeys(part.size_of, 0.0) | plant.vintages)
    for year, run in zip(problem.years, solution.runs, strict=True):
        _fix_sizes(lp, year, run.sizes)
        _fix_dispatch(lp, year, run)
    lp.require_integers(problem.counts)
    slacks = _loosen(lp)

    x = _optimum(lp)
    lesser = np.where(x[problem.inward] < x[problem.outward], problem.inward, problem.outward)
    lp.set_bounds(lesser, 0, 0)
    x = _optimum(lp)
    lp.set_bounds(slacks, 0, np.maximum(x[slacks], 0))
    prices = sum(part.objective("cost")[0] for part in (problem, *problem.futures))
    lp.set_objective(np.pad(prices, (0, len(slacks))))
    return _optimum(lp)[: len(problem.variables)]


def _fix_sizes(lp: LinearProgram, problem: Problem, sizes: dict[str, float]) -> None:
    for name, size in sizes.items():
        if name not in problem.size_of:
            raise SolverError(f"the model has no {name}")
        block = problem.plant.model.unit[name]
        lp.set_bounds(problem.columns([block.size]), size, size)
        for law in (law for law in problem.plant.ledger.power_laws if law.block is block):
            lp.set_bounds(problem.columns([law.priced]), size**law.exponent, size**law.exponent)
        if hasattr(block, "built"):  # under a vast max_size, nearly 0 would pass for 0
            lp.set_bounds(problem.columns([block.built]), size > 0, size > 0)


def _fix_dispatch(lp: LinearProgram, problem: Problem, solution: Solution) -> None:
    ledger = problem.plant.ledger
    for commitment, switch in zip(ledger.commitments, problem.switches, strict=True):
        on = solution.dispatch[f"{commitment.name}.on"].to_numpy(dtype=float)
        running = on * solution.sizes[commitment.name]
        lp.set_bounds(switch.on, on, on)
        lp.set_bounds(switch.online, running, running)
    for (owner, quantity), terms in ledger.columns.items():
        if terms and (column := f"{owner}.{quantity}") in solution.dispatch:
            values = solution.dispatch[column].to_numpy(dtype=float)
            merged: dict[int, tuple[np.ndarray, np.ndarray]] = {}
            for columns, factors in map(problem.term, terms):
                merged[columns[0]] = columns, factors + merged.get(columns[0], (0, 0))[1]
            lp.add_rows(list(merged.values()), values, values)


def assign_values(problem: Problem, x: np.ndarray) -> None:
    """Put the core columns `x` into the rendered model, and find the variables it has gained."""
    model = problem.plant.model
    known = list(zip(problem.variables, x.tolist(), strict=False))
    known += [(copy, float(x[problem.column(copy)])) for copy, _ in problem.copies]
    # With the loads known too, the rows are linear in all that is left.
    links = (link for year in problem.years for link in year.plant.ledger.curves)
    for link, curve in zip(links, problem.curves, strict=True):
        if hasattr(link.block, "load_share"):
            known += zip(link.block.load_share.values(), curve.loads(x).tolist(), strict=True)
    for variable, value in known:
        _set(variable, value)
        variable.fix()
    try:
        _solve_for([v for v in model.component_data_objects(pyo.Var) if not v.fixed], model)
    finally:
        for variable, _ in known:
            variable.unfix()


def _solve_for(unknown: list[pyo.Var], model: pyo.Block) -> None:
    if not unknown:
        return
    matrix, row_lower, row_upper = _rows_in(unknown, model)
    lower = np.array([-math.inf if v.lb is None else v.lb for v in unknown])
    upper = np.array([math.inf if v.ub is None else v.ub for v in unknown])
    integer = np.array([v.is_integer() for v in unknown])
    batch = connected_components(abs(matrix).T @ abs(matrix))[1] // _GROUPS_A_SOLVE
    row_batch = batch[matrix.indices[matrix.indptr[:-1]]]
    for number in range(batch.max() + 1):
        columns, rows = np.flatnonzero(batch == number), np.flatnonzero(row_batch == number)
        lp = LinearProgram()
        lp.add_columns(lower[columns], upper[columns])
        part = matrix[rows][:, columns]
        lp.add_matrix(Rows(part.indptr, part.indices, part.data), row_lower[rows], row_upper[rows])
        lp.require_integers(np.flatnonzero(integer[columns]))
        _loosen(lp)
        for column, value in zip(columns, _optimum(lp).tolist(), strict=False):
            _set(unknown[column], value)


def _rows_in(
    unknown: list[pyo.Var], model: pyo.Block
) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
    position = {id(variable): index for index, variable in enumerate(unknown)}
    factors, columns, starts, lower, upper = [], [], [0], [], []
    for row in model.component_data_objects(pyo.Constraint, active=True):
        form = generate_standard_repn(row.body, quadratic=False)
        if not form.is_linear():
            raise SolverError(f"{row.name} is not linear in the variables that lack a value")
        if form.linear_vars:
            factors += form.linear_coefs
            columns += [position[id(variable)] for variable in form.linear_vars]
            starts.append(len(columns))
            lower.append(-math.inf if row.lb is None else row.lb - form.constant)
            upper.append(math.inf if row.ub is None else row.ub - form.constant)
    shape = (len(lower), len(unknown))
    matrix = sparse.csr_array((factors, columns, starts), shape=shape, dtype=float)
    return matrix, np.array(lower), np.array(upper)


def _loosen(lp: LinearProgram) -> np.ndarray:
    """Let each row be broken, and minimise by how much: saved values carry rounding errors."""
    count, first = lp.highs.getNumRow(), lp.highs.getNumCol()
    each, ones = np.arange(2 * count), np.ones(2 * count)
    lp.highs.addCols(
        2 * count, ones, 0 * ones, math.inf * ones,
        2 * count, each, each // 2, np.tile([1.0, -1.0], count),
    )  # fmt: skip
    return first + each


def _optimum(lp: LinearProgram) -> np.ndarray:
    if not lp.highs.getNumCol():
        return np.zeros(0)
    lp.set_options(mip_rel_gap=0.0, mip_heuristic_run_feasibility_jump=False)
    _, x = lp.solve_mip(NO_DEADLINE)
    if x is None:
        raise SolverError("HiGHS found no values for the auxiliary variables")
    return x


def _set(variable: pyo.Var, value: float) -> None:
    value = round(value) if variable.is_integer() else value
    value = value if variable.lb is None else max(value, variable.lb)
    value = value if variable.ub is None else min(value, variable.ub)
    variable.set_value(value + 0.0, skip_validation=True)
