"""How a front is to be solved."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...solvers.solution import Objective, Settings

OnProgress = Callable[[int, int], None]
"""Called with the goals done and the goals expected in all."""


@dataclass(frozen=True)
class RunOptions:
    points: int = 11
    objective: Objective | None = None
    """Solve only this end of the front."""
    settings: Settings = field(default_factory=Settings)
