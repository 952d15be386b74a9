"""Work that takes more than a moment is done in other processes, so that pages stay quick."""

import os
import threading
from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from ..cases.files import confined_to
from ..solvers.processes.child import Child
from .folder import STATE

_MOST_AT_ONCE, _MOST_SECONDS = 3, 900


def within(folder: Path, function: str, *arguments: Any) -> Any:
    """In a child. The function goes by name, so that the server need not load its libraries."""
    cache = str(folder / STATE / "cache")
    os.environ.update(TRIGEN_CACHE=cache, MPLCONFIGDIR=cache)
    with confined_to(folder):
        found: Callable[..., Any] = resolve_name(f"trigen.{function}")
        return found(*arguments)


class Background:
    """Its processes are kept, with their libraries loaded."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._turns = folder, threading.Semaphore(_MOST_AT_ONCE)
        self._idle, self._all = list[Child](), list[Child]()

    def call(self, function: str, *arguments: Any) -> Any:
        """Raises what the function raises, or ChildError."""
        with self._turns:
            try:
                child = self._idle.pop()
            except IndexError:
                self._all.append(child := Child())
            try:
                return child.call(_MOST_SECONDS, within, self._folder, function, *arguments)
            finally:
                (self._idle.append if child.alive else self._all.remove)(child)

    def close(self) -> None:
        for child in list(self._all):
            child.close()
