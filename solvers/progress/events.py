"""Work anywhere calls `report`, and whoever has set up `listening` around it hears."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from ..solution import Point

Stage = Literal["front", "search", "error", "check", "replay"]


@dataclass(frozen=True)
class Progress:
    """One piece of news from a run."""

    stage: Stage
    """`front`: goals are being solved. `search`: a line of one goal's log. `error`: a solver's
    error that the run gets past. `check`: a plant is tested on outages or hard days. `replay`: a
    plant goes through the real year."""
    text: str = ""
    """The line of the log; or what is being counted."""
    done: int = 0
    total: int = 0
    """Goals, outages or days. It is 0 for a line of the log."""
    point: "Point | None" = None
    """At the stage `front`: the point that has just been solved and audited, if any."""

    @property
    def line(self) -> str:
        """For the log; empty if this only counts."""
        return "" if self.total else "solver error: " * (self.stage == "error") + self.text


class Cancelled(Exception):
    """The run was cancelled. Its solved points are kept, and the same call goes on from them."""


Listener = Callable[[Progress], None]

_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())
_cancel: ContextVar[threading.Event | None] = ContextVar("cancel", default=None)


def report(news: Progress) -> None:
    """Raises Cancelled once the run is to stop."""
    for listener in _listeners.get():
        listener(news)
    stop_if_cancelled()


def stop_if_cancelled() -> None:
    if (cancel := _cancel.get()) and cancel.is_set():
        raise Cancelled("the run was cancelled; its solved points are kept")


@contextmanager
def listening(listener: Listener | None, cancel: threading.Event | None = None) -> Iterator[None]:
    """Beside any who listen already."""
    listeners = (*_listeners.get(), listener) if listener else _listeners.get()
    with _set(listeners, cancel or _cancel.get()):
        yield


@contextmanager
def diverted(listener: Listener) -> Iterator[None]:
    """For work in another thread or process, whose news someone will pass on."""
    with _set((listener,), None):
        yield


@contextmanager
def _set(listeners: tuple[Listener, ...], cancel: threading.Event | None) -> Iterator[None]:
    first, second = _listeners.set(listeners), _cancel.set(cancel)
    try:
        yield
    finally:
        _listeners.reset(first)
        _cancel.reset(second)
