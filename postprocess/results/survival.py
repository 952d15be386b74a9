"""How long a plant would last without the grid, from each hour of the year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..figures import amount


@dataclass(frozen=True, eq=False)
class Survival:
    """Lower bounds: a simple rule ran the plant, and better running may last longer."""

    hours: np.ndarray
    """A row for each day, and a column for each hour at which the grid may fail; or for each step,
    if steps are longer."""
    labels: tuple[str, ...]
    weights: np.ndarray
    """Days a year that each row stands for."""
    required_hours: float
    cap_hours: float
    """No outage was followed for longer."""
    unproven_starts: int = 0
    """From which no way to last the required hours was found."""
    stage: int | None = None
    """With stages: the year of the one that these are for, which has the least to spare."""
    future: str | None = None
    """The same with futures."""

    @property
    def label(self) -> str:
        """Of that operating year."""
        parts = (("future", self.future), ("stage", self.stage))
        return ", ".join(f"{kind} {name}" for kind, name in parts if name)

    @property
    def start_hours(self) -> np.ndarray:
        return np.linspace(0, 24, self.hours.shape[1], endpoint=False)

    @property
    def least_hours(self) -> float:
        return float(self.hours.min())

    @property
    def median_hours(self) -> float:
        return float(np.quantile(self.hours, 0.5, weights=self._shares, method="inverted_cdf"))

    @property
    def share_reaching(self) -> float:
        """Of the year's starts, those from which it lasts the required hours."""
        return 1 - float(self._shares[self.hours < self.required_hours - 1e-9].sum())

    @property
    def _shares(self) -> np.ndarray:
        weights = np.ones_like(self.hours) * (self.weights[:, None] if self.weights.any() else 1)
        return weights / weights.sum()

    @property
    def share_text(self) -> str:
        """Rounded down, so that 100% means every start."""
        return f"{np.floor(round(1000 * self.share_reaching, 6)) / 10:g}%"

    def hours_text(self, hours: float) -> str:
        return f"{amount(hours)} h" + " or more" * (hours >= self.cap_hours)

    def sentence(self) -> str:
        return (
            f"lasts the required {self.required_hours:g} h from {self.share_text} of the year's "
            f"starts; {self.hours_text(self.least_hours)} from the worst, and "
            f"{self.hours_text(self.median_hours)} at the median (lower bounds, from a simple rule)"
        ) + f" in {self.label}, which has the least to spare" * bool(self.label)

    def table(self) -> pd.DataFrame:
        """The rows of `outage.csv`."""
        day, start = np.indices(self.hours.shape).reshape(2, -1)
        return pd.DataFrame(
            {
                "day": day,
                "label": [self.labels[number] for number in day],
                "hour": self.start_hours[start],
                "hours_survived": self.hours.ravel(),
            }
        )


def survival_warnings(points: Sequence[Survival]) -> Iterator[str]:
    for number, own in enumerate(points):
        if own.unproven_starts:
            yield (
                f"outage: for point {number}, {own.unproven_starts:,} of the starts could be "
                f"neither proven safe nor refuted; see points/{number}/outage.csv"
            )
