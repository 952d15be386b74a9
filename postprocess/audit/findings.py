"""What counts as a breach, and how it is reported."""

from dataclasses import dataclass, field

import numpy as np

from ...cases import Horizon

RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-6
WORST_KEPT = 3


@dataclass(frozen=True)
class Violation:
    rule: str
    message: str
    unit: str | None = None
    day: int | None = None
    hour: float | None = None
    amount: float | None = None
    """How far past the rule, in the measure that the message names."""
    count: int = 1
    """How many steps or days have this same fault, listed or not."""

    def __str__(self) -> str:
        place = [] if self.unit is None else [f"unit {self.unit!r}"]
        if self.day is not None:
            place.append(f"day {self.day}")
        if self.hour is not None:
            hours, minutes = divmod(round(60 * self.hour), 60)
            place.append(f"{hours:02}:{minutes:02}")
        where = f" ({', '.join(place)})" if place else ""
        others = f" [1 of {self.count}]" if self.count > 1 else ""
        return f"{self.rule}{where}: {self.message}{others}"


def peak(*values: np.ndarray | float) -> float:
    """The largest magnitude among the values."""
    return max(float(np.max(np.abs(value))) for value in values)


@dataclass
class Findings:
    """Collects violations. In each `text`, `{}` stands for the amount."""

    horizon: Horizon
    violations: list[Violation] = field(default_factory=list)

    def add(self, rule: str, message: str, unit: str | None = None) -> None:
        self.violations.append(Violation(rule, message, unit))

    def limit(
        self,
        rule: str,
        excess: np.ndarray | float,
        scale: float,
        text: str,
        unit: str | None = None,
    ) -> None:
        """Require `excess` ≤ 0, within tolerance: one figure, one a day, or one a step."""
        excess = np.asarray(excess, dtype=float)
        tolerance = ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(scale)
        broken = (excess > tolerance) | np.isnan(excess) | np.isposinf(excess)
        places = np.flatnonzero(broken)
        amounts = excess.ravel()[places]
        for worst in np.argsort(-amounts, kind="stable")[:WORST_KEPT]:
            amount = float(amounts[worst])
            message = text.replace("{}", f"{amount:.6g}")
            day, hour = self._when(int(places[worst]), excess.ndim)
            self.violations.append(Violation(rule, message, unit, day, hour, amount, len(places)))

    def forbid(self, rule: str, broken: np.ndarray, message: str, unit: str | None = None) -> None:
        """Require that `broken` is false in every step."""
        places = np.flatnonzero(broken)
        for place in places[:WORST_KEPT]:
            day, hour = self._when(int(place), broken.ndim)
            self.violations.append(Violation(rule, message, unit, day, hour, None, len(places)))

    def _when(self, place: int, dimensions: int) -> tuple[int | None, float | None]:
        if dimensions < 2:
            return (place if dimensions else None), None
        day, step = divmod(place, self.horizon.steps_per_day)
        return day, step * self.horizon.step_hours
