"""Run every block exactly, with one plant."""

from dataclasses import dataclass

import numpy as np

from ...cases import Horizon
from ..extraction import dispatch_table
from ..solution import Goal, Solution
from .block import Block, Run, own_goal
from .master import Master, Proposal

_SWEEPS = 4


@dataclass
class ExactYear:
    """The blocks run in turn. Each makes up for the CO2 that those before it have overspent."""

    blocks: list[Block]
    master: Master
    proposal: Proposal
    design: Solution
    """The sizes, and their annual capital as its cost."""

    def run(self, goal: Goal, allowance: float) -> int | None:
        """The first day found on which demand goes unmet."""
        sizes, peaks = np.array(list(self.design.sizes.values())), self.proposal.peaks.copy()
        self._kg = kg = self.proposal.budgets.copy()
        self._runs: dict[int, Run] = {}
        price = 1.3 * self.proposal.shadow_price + 3e-8 * self.blocks[0].penalties.overshoot
        # Heavy blocks round most coarsely, so light ones come after them to make up.
        order = np.argsort([-block.horizon.weights.max() for block in self.blocks], kind="stable")
        for sweep in range(_SWEEPS):
            for index in order.tolist():
                spare = 0.0 if goal.cap is None else goal.cap - kg.sum()
                if sweep and spare >= 0:
                    return None
                budget, own = kg[index] + spare - 1e-9 * abs(kg[index]), self.master.peaks_of[index]
                run = self.blocks[index].run(
                    own_goal(goal, budget), sizes, peaks[own], price,
                    allowance / len(self.blocks),
                )  # fmt: skip
                if run.short_day is not None:
                    return run.short_day
                self._runs[index], kg[index] = run, run.emissions_kg
                peaks[own] = np.maximum(peaks[own], run.peaks)
            price *= 3
        return None

    def solution(self, horizon: Horizon) -> Solution:
        runs = [self._runs[index] for index in range(len(self.blocks))]
        peaks = np.zeros(len(self.proposal.peaks))
        for run, own in zip(runs, self.master.peaks_of, strict=True):
            np.maximum.at(peaks, own, run.peaks)
        columns = {
            name: np.concatenate([run.columns[name] for run in runs]) for name in runs[0].columns
        }
        running = self.master.standing_charges + peaks.sum() + sum(run.cost for run in runs)
        cost, kg = self.design.cost + float(running), float(self._kg.sum())
        return Solution(self.design.sizes, dispatch_table(horizon, columns), cost, kg)
