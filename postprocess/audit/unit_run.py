"""What the audit's rules read of one unit, and how they report on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...cases.schema.case import Outage
from ..money.schedule import Schedule
from .findings import Findings


@dataclass(frozen=True)
class UnitRun:
    """One unit's part of the solution."""

    findings: Findings
    schedule: Schedule
    name: str
    size: float
    outage: Outage | None = None
    power: float = 0.0
    """A store's kW."""

    @property
    def share(self) -> Any:
        """Of its size, what a converter can give in each step."""
        return self.schedule.horizon.series.get(f"capacity.{self.name}", 1)

    def __getitem__(self, quantity: str) -> np.ndarray:
        return self.schedule[f"{self.name}.{quantity}"]

    def limit(self, rule: str, excess: np.ndarray, scale: float, text: str) -> None:
        self.findings.limit(rule, excess, scale, text, self.name)

    def forbid(self, rule: str, broken: np.ndarray, message: str) -> None:
        self.findings.forbid(rule, broken, message, self.name)
