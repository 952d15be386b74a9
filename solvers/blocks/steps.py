"""A block with its steps set free of one another (Lagrangian relaxation: Geoffrion, 1974).

The rows that join steps are priced at their duals instead of kept. Each step can then be searched
by itself, so that the work on 24 steps adds up where it would multiply. Without stores, ramps or
rules on starts, nothing is lost.
"""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from ..certified.separation import Separation
from ..linear.lp import SolverError
from ..linear.rows import Rows
from .block import Block, Cut, Solved
from .priced_rows import loose_columns, priced


class Steps:
    """Each step has its own copy of the block's inputs, whose reduced costs are its slopes."""

    def __init__(self, block: Block) -> None:
        self.block, whole = block, block.problem
        self.parts = count = len(whole.plant.time.steps)
        width = len(whole.lower)
        self._copies = width + np.arange(count * len(block.inputs)).reshape(count, -1)
        step_of = whole.step_of_columns()
        self._step_of = np.concatenate([step_of, np.repeat(range(count), len(block.inputs))])

        rows, step_of_row = whole.rows, whole.part_of_rows(step_of)
        self._loose = loose_columns(block, step_of)
        self._joining = (step_of_row < 0) | rows.touching(self._loose)
        self._joining[block.budget_rows] = True
        place = np.full(width, -1)
        place[block.inputs] = range(len(block.inputs))

        def copy_of(steps: np.ndarray, columns: np.ndarray) -> np.ndarray:
            return np.where(place[columns] < 0, columns, self._copies[steps, place[columns]])

        moved = Rows(rows.indptr, copy_of(step_of_row[rows.owners()], rows.indices), rows.data)
        steps = np.arange(count)

        self.problem = problem = copy(whole)
        problem.rows = moved.select(~self._joining)
        problem.row_lower, problem.row_upper = (
            side[~self._joining] for side in (whole.row_lower, whole.row_upper)
        )
        problem.lower, problem.upper = (
            np.concatenate([side, np.tile(side[block.inputs], count)])
            for side in (whole.lower, whole.upper)
        )
        problem.curves = [replace(c, online=copy_of(steps, c.online)) for c in whole.curves]
        self.lp = problem.program()
        for switch in whole.switches:  # implied by a row that joins steps
            self.lp.add_rows(
                [(switch.online, 1), (self._copies[:, place[switch.size]], -1)], upper=0
            )
        self.separation = Separation(problem, self.lp, block.separation.tolerance)

    def load(self, duals: np.ndarray) -> Cut:
        """With the block's terms and the duals of its rows. Returns what the priced rows add."""
        block, sizes = self.block, len(self.block.problem.chosen)
        factors, added = priced(block, duals * self._joining, self._loose)
        self._paid = np.concatenate(
            [np.zeros(sizes), block.factors(block.terms.prices)[block.daily]]
        )
        self._factors = np.concatenate([factors, np.tile(self._paid, self.parts)])
        self._factors[self._step_of < 0] = 0
        self.lp.set_objective(self._factors)
        self.give(block.given)
        return added

    def give(self, inputs: np.ndarray) -> None:
        """The cuts hold for all inputs, and are exact at these."""
        self._inputs, sizes = inputs, len(self.block.problem.chosen)
        upper = np.concatenate([inputs[:sizes], np.full(len(inputs) - sizes, math.inf)])
        self.lp.set_bounds(self._copies.ravel(), *np.tile([inputs, upper], self.parts))

    def fix(self, pattern: np.ndarray) -> None:
        self._pattern = pattern
        self.block.impose(pattern, self.lp)

    def solve_parts(self) -> Solved:
        if not math.isfinite(self.lp.prove(keep_duals=True)):
            raise SolverError("HiGHS found no dispatch for steps that must have one")
        block, x, duals = self.block, self.lp.x, self.lp.reduced_costs
        values = np.bincount(self._step_of + 1, self._factors * x)[1:] - self._paid @ self._inputs
        slopes, sizes = duals[self._copies], len(block.problem.chosen)
        slopes[:, sizes:] = np.maximum(slopes[:, sizes:], 0) - self._paid[sizes:]
        held = block.held(self._pattern, duals)
        np.add.at(slopes, (self._step_of[block.online], block.size_of_online), held)
        constants = values - slopes @ self._inputs
        weights = block.terms.prices.under
        return Solved(
            x, values, [Cut(weights, *plane) for plane in zip(slopes, constants, strict=True)]
        )
