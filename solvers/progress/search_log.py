"""One goal's search, as the lines of a solver's log."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..linear.lp import SolverError
from ..processes.child import ChildError
from ..solution import Goal, relative_gap
from .events import Progress, report

_QUIET_SECONDS = 1  # between lines that tell of no new plant and no new method
_LINE = "{:1} {:<18} {:>6} {:>16} {:>16} {:>9} {:>8}"


@contextmanager
def noted(messages: list[str] | None = None) -> Iterator[None]:
    """A solver's error ends a stage, and never the run. It is always reported, and is added to the
    `messages` if it bears on an answer."""
    try:
        yield
    except (SolverError, ChildError) as error:
        report(Progress("error", str(error)))
        if messages is not None:
            messages.append(str(error))


class SearchLog:
    """Is told of bounds and plants in the solver's units, and prints them in the case's."""

    def __init__(self, goal: Goal | None = None, unit: float = 1.0, path: str = "") -> None:
        """Without a goal, it is silent."""
        self._is_on, self._unit = goal is not None, unit
        self._started = self._last_line = time.monotonic()
        self._methods: set[str] = set()
        self.nodes = 0
        self._bound, self._value = -math.inf, math.inf
        if goal:
            caps = "".join(f", {name} <= {cap:,.6g}" for name, cap in goal.caps.items())
            self.say(f"least {goal.objective}{caps}; {path}")
            self.say(_LINE.format("", "method", "nodes", "bound", "incumbent", "gap", "seconds"))

    def say(self, text: str) -> None:
        if self._is_on:
            report(Progress("search", text))

    def update(self, method: str, bound: float = -math.inf, value: float = math.inf) -> None:
        """`bound` holds for the whole goal, and `value` is an exact plant's. A * marks the best."""
        if not self._is_on:
            return
        is_better, now = value < self._value, time.monotonic()
        self._bound, self._value = max(self._bound, bound), min(self._value, value)
        if is_better or method not in self._methods or now - self._last_line >= _QUIET_SECONDS:
            self._methods.add(method)
            self._line("*" * is_better, method)

    def close(self, status: str, bound: float, value: float) -> None:
        self._bound, self._value = bound, value
        self._line("", status)

    def _line(self, mark: str, method: str) -> None:
        self._last_line, gap = time.monotonic(), relative_gap(self._value, self._bound)
        figures = (
            f"{figure * self._unit:,.2f}" if math.isfinite(figure) else "-"
            for figure in (self._bound, self._value)
        )
        share = f"{gap:.3%}" if math.isfinite(gap) else "-"
        seconds = f"{self._last_line - self._started:.2f}"
        self.say(_LINE.format(mark, method, self.nodes, *figures, share, seconds))
