"""Run every block exactly, with one plant."""

import time
from dataclasses import dataclass

import numpy as np

from ...cases import Horizon
from ..deadline import Deadline
from ..linear.extraction import dispatch_table
from ..solution import Goal, Solution
from .block import Block, Run, own_goal
from .master import Master, Proposal

# For each sweep, what a kg under and a kg over a block's budget count, in shadow prices. The first
# lets each block round to its best pattern; later ones use up or win back what that leaves.
_PRICES = ((0.9, 1.1), (0.5, 1.5), (0, 4), (0, 30))


@dataclass
class ExactYear:
    """The blocks run in turn. Each makes up for the CO2 that those before it have overspent."""

    blocks: list[Block]
    master: Master
    proposal: Proposal
    design: Solution
    """The sizes, and their annual capital as its cost."""

    def run(self, goal: Goal, allowance: float, deadline: Deadline) -> int | None:
        """The first day found on which demand goes unmet."""
        self._sizes, self._peaks = (
            np.array(list(self.design.sizes.values())),
            self.proposal.peaks.copy(),
        )
        self._kg = kg = self.proposal.budgets.copy()
        started = time.monotonic()
        self._runs: dict[int, Run] = {}
        price = self.proposal.shadow_price
        least = 3e-8 * self.blocks[0].penalties.overshoot
        # Heavy blocks round most coarsely, so light ones come after them to make up.
        order = np.argsort([-block.horizon.weights.max() for block in self.blocks], kind="stable")
        for sweep, (saved, spent) in enumerate(_PRICES if goal.cap is not None else [(0, 0)]):
            if sweep == 1:  # past the time limit, the cap gets as long again as the first sweep
                deadline = deadline.or_at_least(time.monotonic() - started)
            prices = (saved * price, spent * (price + least))
            for index in order.tolist():
                spare = 0.0 if goal.cap is None else goal.cap - kg.sum()
                if sweep and spare >= 0 and (price * spare <= 0.2 * allowance or sweep > 1):
                    return None
                if sweep and deadline.passed:
                    return None
                if sweep and not self.blocks[index].horizon.weights.any():
                    continue
                budget = kg[index] + spare - 1e-9 * abs(kg[index])
                run = self.blocks[index].run(
                    own_goal(goal, budget), self._sizes, self._peaks[self.master.peaks_of[index]],
                    prices, allowance / len(self.blocks), deadline,
                )  # fmt: skip
                if run.short_day is not None and not sweep:
                    return run.short_day
                if not sweep or self._is_better(index, run, budget, prices[1]):
                    self._keep(index, run)
        return None

    def _is_better(self, index: int, run: Run, budget: float, price: float) -> bool:
        def worth(own: Run) -> float:
            return own.cost + price * max(own.emissions_kg - budget, 0)

        return run.short_day is None and worth(run) < worth(self._runs[index])

    def _keep(self, index: int, run: Run) -> None:
        own = self.master.peaks_of[index]
        self._runs[index], self._kg[index] = run, run.emissions_kg
        self._peaks[own] = np.maximum(self._peaks[own], run.peaks)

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
