"""Processes that take a share of one problem's days from the process that solves it."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol

from ...cases.operating import OperatingYear
from ..progress.events import Progress, report
from .child import Child, ChildError

FEWEST_STEPS_SHARED = 2400
"""With fewer, a deputy takes longer to start than it saves."""


def are_days_shared(years: Sequence[OperatingYear]) -> bool:
    """A year that is one block cannot be."""
    case, horizon, *_ = years[0]
    is_one_block = len(years) == 1 and (horizon.is_linked or case.has_yearly_rules)
    return not is_one_block and sum(y.horizon.total_steps for y in years) >= FEWEST_STEPS_SHARED


class DeputyLost(RuntimeError):
    """It crashed, fell silent or left. What it was asked can be done elsewhere."""


class Deputy(Protocol):
    """One process, which keeps what it has built from call to call."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Calls are run in turn. Returns a ticket."""

    def result(self, ticket: Any, seconds: float) -> Any:
        """Raises what the call raised, or DeputyLost."""

    def close(self) -> None: ...


class Deputies:
    """On this machine. They start when they are first asked for, and a lost one is not replaced."""

    def __init__(self, count: int) -> None:
        self.most, self.team = count, list[Deputy]()

    def at_most(self, count: int) -> list[Deputy]:
        self.team += [LocalDeputy() for _ in range(min(count, self.most) - len(self.team))]
        return self.team[:count]

    def dismiss(self, deputy: Deputy, why: str) -> None:
        self.team.remove(deputy)
        self.most -= isinstance(deputy, LocalDeputy)
        deputy.close()
        report(Progress("error", why))

    def close(self) -> None:
        while self.team:
            self.team.pop().close()


class LocalDeputy:
    def __init__(self) -> None:
        self._child, self._thread = Child(), ThreadPoolExecutor(1)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> "Future[Any]":
        return self._thread.submit(self._child.call, math.inf, function, *arguments)

    def result(self, ticket: "Future[Any]", seconds: float) -> Any:
        try:
            return ticket.result(seconds)
        except ChildError:
            raise DeputyLost("a process that shared the days crashed") from None
        except TimeoutError:
            raise DeputyLost("a process that shared the days fell silent") from None

    def close(self) -> None:
        self._child.close()
        self._thread.shutdown(cancel_futures=True)


_deputies: ContextVar[Deputies | None] = ContextVar("deputies", default=None)
current_deputies = _deputies.get


@contextmanager
def using_deputies(deputies: Deputies | None) -> Iterator[None]:
    """A solver that is made within keeps them for its life."""
    token = _deputies.set(deputies)
    try:
        yield
    finally:
        _deputies.reset(token)
