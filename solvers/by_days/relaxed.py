"""The master and its blocks: together, the relaxation of the whole horizon."""

import math

import numpy as np

from ...cases import Case, Horizon
from ...models.grid import standing_charges
from ...models.timeline import Timeline
from ..certified.relaxation import Box
from ..deadline import Deadline
from ..linear.matrix import Problem
from ..solution import Goal, relative_gap
from .block import OVERSHOOT_RATIO, Block, Penalties, own_goal
from .master import Master, Proposal

# A block for each day solves fastest, but the master slows with the number of blocks.
_MOST_BLOCKS = 128
_MOST_ROUNDS, _LEAST_ROUNDS = 150, 10
# Cutting at the master's own choice zigzags; a step towards it from the best so far does not.
_STEP = 0.6


class RelaxedDays:
    def __init__(self, case: Case, horizon: Horizon, hard_days: Problem, gap: float) -> None:
        self.blocks = [Block(case, horizon, days, gap) for days in _block_days(horizon)]
        standing = standing_charges(case.grid, horizon) if case.grid else 0.0
        self.master = Master(hard_days, self.blocks, standing)
        penalties = _penalties(self.blocks, hard_days)
        for block in self.blocks:
            block.set_penalties(penalties)
        self.short_days: list[int] = []
        """Where the last best proposal left demand unmet."""

    def converge(
        self, goal: Goal, box: Box, tolerance: float, deadline: Deadline, enough: float = math.inf
    ) -> tuple[float, Proposal | None]:
        """A lower bound for the sizes in the box, and the best proposal that was priced."""
        master, best, least, step = self.master, None, math.inf, 1.0
        master.restrict(box)
        for number in range(_MOST_ROUNDS):
            bound, proposal = master.solve(goal, tolerance, deadline)
            if proposal is None or bound >= enough:
                return bound, None
            # With no plant yet, a short limit must still leave sensible sizes.
            late = deadline.passed and best and (number >= _LEAST_ROUNDS or enough < math.inf)
            if late or relative_gap(least, bound) <= tolerance:
                break
            trial = proposal if best is None else master.between(best, proposal, step)
            cuts = [
                block.cut(own_goal(goal, budget), box, trial.sizes, trial.peaks[own])
                for block, budget, own in zip(
                    self.blocks, trial.budgets, master.peaks_of, strict=True
                )
            ]
            value = master.fixed_part(trial, goal.objective) + sum(cut.value for cut in cuts)
            if value < least:
                best, least = trial, value
                self.short_days = [cut.short_day for cut in cuts if cut.short_day is not None]
            added = master.add_cuts(goal, trial, cuts, against=proposal)
            settled = not added and not any(cut.tightened for cut in cuts)
            if settled and trial is proposal and master.is_convex:
                break
            step = _STEP if added and master.is_convex else 1.0
        assert best is not None and proposal is not None
        return bound, best._replace(shadow_price=proposal.shadow_price)


def _block_days(horizon: Horizon) -> list[range]:
    most_days = math.ceil(horizon.days / _MOST_BLOCKS)
    blocks: list[range] = []
    for spell in Timeline(horizon).spells:
        if blocks and len(blocks[-1]) + len(spell) <= most_days:
            blocks[-1] = range(blocks[-1].start, spell.stop)
        else:
            blocks.append(spell)
    return blocks


def _penalties(blocks: list[Block], hard_days: Problem) -> Penalties:
    money, kg = np.max([np.abs(block.problem.factors).max(axis=1) for block in blocks], axis=0)
    money, kg = float(money) or 1.0, float(kg) or 1.0
    capital = float(hard_days.factors[0].max(initial=0))
    return Penalties(
        OVERSHOOT_RATIO * money / kg,
        unmet_cost=3 * OVERSHOOT_RATIO * money + 10 * capital,
        unmet_kg=100 * kg,
    )
