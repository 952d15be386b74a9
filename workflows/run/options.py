"""How a front is to be solved."""

from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral, Real

from ...cases import InputError
from ...cases.schema.base import OBJECTIVES
from ...solvers.solution import Objective, Settings

OnProgress = Callable[[int, int], None]
"""Called with the goals done and the goals expected in all."""


@dataclass(frozen=True)
class RunOptions:
    """How a front is solved."""

    points: int = 11
    """On the front, at most."""
    objective: Objective | None = None
    """Solve only this end of the front."""
    settings: Settings = field(default_factory=Settings)


def amended(
    options: RunOptions | None,
    points: int | None,
    objective: Objective | None,
    gap: float | None,
    time_limit: float | None,
    solver: str | None,
) -> RunOptions:
    """With the keywords of a call from Python, where they are given."""
    for name, value, kind, least, most, wanted in (
        ("points", points, Integral, 1, 1000, "a whole number from 1 to 1000"),
        ("gap", gap, Real, 0, 0.99, "a share from 0 to 0.99"),
        ("time_limit", time_limit, Real, 0, 1e9, "a number of seconds, 0 or more"),
    ):
        if value is not None and not (isinstance(value, kind) and least <= value <= most):
            raise InputError(f"{name}: must be {wanted}, not {value!r}")
    if objective not in (None, *OBJECTIVES):
        raise InputError(f"objective: must be one of {', '.join(OBJECTIVES)}, not {objective!r}")
    base = options or RunOptions()
    settings = Settings(
        base.settings.gap if gap is None else float(gap),
        base.settings.time_limit if time_limit is None else float(time_limit),
        solver.lower() if solver else base.settings.solver,
    )
    return RunOptions(int(points or base.points), objective or base.objective, settings)
