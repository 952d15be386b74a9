"""Deputies on a Dask cluster: one for each thread of each worker, as workers come and go."""

import logging
import math
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from distributed import Client, Future

from .child import Child, ChildError
from .deputies import Deputies, Deputy, DeputyLost

_CONNECT_SECONDS, _RECOUNT_SECONDS = 10, 2

Seat = tuple[str, int]
"""A worker's address, and the number of one of its threads."""


class ClusterDeputies(Deputies):
    """Without workers or the scheduler, the process that asked does all the work."""

    def __init__(self, count: int, address: str) -> None:
        super().__init__(count)
        logging.getLogger("distributed.client").disabled = True
        self._client: Client | None = None
        with suppress(OSError, RuntimeError):
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        self._tried, self._counted_at = set[Seat](), -math.inf

    def at_most(self, count: int) -> list[Deputy]:
        if self._client and time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._counted_at = time.monotonic()
            free = sorted(_seats(self._client) - self._tried, key=lambda seat: seat[::-1])
            for seat in free[: max(min(count, self.most) - len(self.team), 0)]:
                self._tried.add(seat)
                self.team.append(_WorkerDeputy(self._client, seat))
        return self.team[:count]

    def close(self) -> None:
        super().close()
        if self._client:
            with suppress(Exception):  # there may be nothing left to take leave of
                self._client.close(timeout=_RECOUNT_SECONDS)


class _WorkerDeputy:
    """Its process is the result of a task, so Dask ends it when this client lets go or is lost."""

    def __init__(self, client: Client, seat: Seat) -> None:
        self._client, self._seat = client, seat
        self._last: Future | None = None
        self._lease = self._on_worker(_start, version("trigen"))

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future | None:
        call = _Call(function, arguments)
        self._last = self._lease and self._on_worker(_call, self._lease, call, self._last)
        return self._last

    def result(self, ticket: Future | None, seconds: float) -> Any:
        end, worker = time.monotonic() + seconds, f"the worker at {self._seat[0]}"
        while ticket is not None and time.monotonic() < end:
            try:
                succeeded, answer = ticket.result(_RECOUNT_SECONDS)
            except TimeoutError:
                if self._seat in _seats(self._client):
                    continue
                break
            except BaseException as error:  # a cancelled future raises one that is no Exception
                raise DeputyLost(f"{worker} failed: {error}") from None
            self._last = None
            if succeeded:
                return answer
            raise answer
        raise DeputyLost(f"{worker} was lost")

    def close(self) -> None:
        self._lease = self._last = None

    def _on_worker(self, function: Callable[..., Any], *arguments: Any) -> Future | None:
        with suppress(Exception):  # the scheduler is gone
            return self._client.submit(function, *arguments, workers=[self._seat[0]], pure=False)
        return None


class _Call:
    """Keeps Dask from searching the arguments for its own futures."""

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.function, self.arguments = function, arguments


def _seats(client: Client) -> set[Seat]:
    with suppress(Exception):
        if client.status == "running":
            threads = client.nthreads().items()
            return {(worker, number) for worker, count in threads for number in range(count)}
    return set()


class _Lease:
    """Its child ends once it is let go."""

    def __init__(self) -> None:
        self.child = Child()
        weakref.finalize(self, self.child.close)


def _start(client_version: str) -> _Lease:
    if (own := version("trigen")) != client_version:
        raise DeputyLost(f"it has Trigen {own}, but this run has {client_version}")
    return _Lease()


def _call(lease: _Lease, call: _Call, _before: object) -> tuple[bool, Any]:
    """Dask waits for `_before`, which keeps the calls in order."""
    try:
        return True, lease.child.call(math.inf, call.function, *call.arguments)
    except ChildError:
        raise
    except Exception as error:
        return False, error
