"""How a front is to be solved."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Self

from ...cases import InputError
from ...cases.schema.base import OBJECTIVES
from ...postprocess.results.result import Result
from ...solvers.solution import Objective, Settings

OnProgress = Callable[[int, int], None]
"""Called with the goals done and the goals expected in all."""
OnNotes = Callable[[list[str]], None]
"""Called with what a case has to say, before it is solved."""


@dataclass(frozen=True)
class RunOptions:
    """How a front is solved."""

    points: int = 11
    """On the front, at most."""
    objective: Objective | None = None
    """Solve only this end of the front."""
    settings: Settings = field(default_factory=Settings)
    keep_old: bool = False
    """Set aside a different result that the folder holds, even if nothing was added to it."""

    @classmethod
    def of(cls, result: Result) -> Self:
        """Those that solve the same front again."""
        goals = [point.goal for point in result.solves.values()]
        only = goals[0].objective if len(goals) == 1 else None
        return cls(max(len(goals), 1), only, result.settings, keep_old=True)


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
    only = objective or (None if points and base.keep_old else base.objective)
    return replace(base, points=int(points or base.points), objective=only, settings=settings)
