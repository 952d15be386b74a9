"""What is minimised over the futures' costs, in the one form that the models take.

    (1 - weight) × expected + weight × (threshold + Σ probability × beyond / tail)

A future's `beyond` is how far its cost, less its reference, lies above the threshold (Rockafellar
and Uryasev, 2000). The worst cost has a weight of 1 and nothing beyond. So has the greatest regret,
whose references are the futures' own best costs.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..errors import InputError
from ..schema import Case
from .tree import futures_of

_TIE_WEIGHT = 5e-7


@dataclass(frozen=True, eq=False)
class Measure:
    probabilities: np.ndarray
    weight: float
    tail: float
    """0 for the worst future alone."""
    references: np.ndarray

    @classmethod
    def of(cls, case: Case) -> Self:
        risk, probabilities = case.risk, np.array(futures_of(case).probabilities)
        if risk.minimise == "regret" and not case._best_costs:
            raise InputError(
                f'{case.name}: risk.minimise: "regret" needs the best cost of each future first; '
                "use run_case or solve_front"
            )
        weight = {"expected": 0.0, "cvar": risk.tail_weight}.get(risk.minimise, 1.0)
        references = np.array(case._best_costs or 0 * probabilities)
        return cls(probabilities, weight, risk.tail * (risk.minimise == "cvar"), references)

    @property
    def model_weight(self) -> float:
        """A trace of the expected cost breaks ties between plants. It can only lower a bound."""
        return min(self.weight, 1 - _TIE_WEIGHT)

    @property
    def base(self) -> float:
        """Is added to a regret, which may be 0, so that a gap is still a share of a cost."""
        return float(self.probabilities @ self.references)

    def threshold(self, costs: np.ndarray) -> float:
        """The best one: where the worst futures' probabilities reach the tail's."""
        order = np.argsort(self.references - costs, kind="stable")
        place = np.searchsorted(np.cumsum(self.probabilities[order])[:-1], self.tail)
        return float((costs - self.references)[order[place]])

    def value(self, costs: np.ndarray) -> float:
        """Without the `base`."""
        threshold = self.threshold(costs)
        beyond = self.probabilities @ np.maximum(costs - self.references - threshold, 0)
        worst = threshold + (beyond / self.tail if self.tail else 0)
        return float((1 - self.weight) * self.probabilities @ costs + self.weight * worst)


def with_best_costs(case: Case, costs: tuple[float, ...]) -> Case:
    """Only regret takes them."""
    case = case.model_copy()
    case._best_costs = costs if case.risk.minimise == "regret" else ()
    return case
