"""Run functions in a child process that can crash or hang without taking us with it."""

import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, Self, TypeVar

from ..progress.events import Progress, diverted, report

T = TypeVar("T")

# For starting the child, building the model and reading the answer.
_GRACE_SECONDS = 30


class ChildError(RuntimeError):
    """The child crashed, or passed its deadline and was ended."""


class Child:
    """Unlike `multiprocessing`, it needs no `__main__` guard in the user's script."""

    def __init__(self) -> None:
        single_threaded = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | single_threaded,
        )

    def call(self, seconds: float, function: Callable[..., T], *arguments: Any) -> T:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        late = threading.Event()

        def end() -> None:
            late.set()
            self._process.kill()

        timer = threading.Timer(min(seconds, 1e6), end)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump((seconds, function, arguments), requests)
            requests.flush()
            while isinstance(reply := pickle.load(replies), Progress):
                report(reply)
            succeeded, result = reply
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            if late.is_set():
                raise ChildError(f"the solver hung and was ended after {seconds:.0f} s") from None
            raise ChildError(f"the solver crashed (exit code {self._process.returncode})") from None
        finally:
            timer.cancel()
        if not succeeded:
            raise result
        return result

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            if pipe:
                with suppress(OSError):
                    pipe.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def solve_in_child(time_limit: float, solve: Callable[..., T], *arguments: Any) -> T:
    """One call in a child of its own, which is ended if it runs well past the solver's limit."""
    with Child() as child:
        return child.call(1.2 * time_limit + _GRACE_SECONDS, solve, *arguments)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # solvers print, and must not print into the replies
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(
        target=_listen, args=(os.fdopen(os.dup(0), "rb"), requests), daemon=True
    ).start()
    lock = threading.Lock()

    def send(message: object) -> None:
        data = pickle.dumps(message)
        with lock:
            replies.write(data)
            replies.flush()

    while True:
        seconds, function, arguments = requests.get()
        # This watchdog needs no interpreter lock, so it ends an orphan stuck in a solver too.
        faulthandler.dump_traceback_later(min(seconds + 5, 1e6), exit=True)
        try:
            with diverted(send):
                send((True, function(*arguments)))
        except Exception as error:
            send((False, error))
        faulthandler.cancel_dump_traceback_later()


def _listen(source: IO[bytes], requests: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(1)  # the parent is gone
