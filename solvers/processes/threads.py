"""Share independent work among threads. HiGHS lets go of the interpreter's lock while it runs."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

T = TypeVar("T")

_pool: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("pool", default=None)


@contextmanager
def using_threads(count: int) -> Iterator[None]:
    with ThreadPoolExecutor(count) as threads:
        token = _pool.set((threads, count) if count > 1 else None)
        try:
            yield
        finally:
            _pool.reset(token)


def shared_out(work: Callable[[int], T], numbers: Sequence[int]) -> list[T]:
    """The results in order. No piece may depend on another, so none depends on the threads."""
    if (pool := _pool.get()) is None or len(numbers) < 2:
        return [work(number) for number in numbers]
    (threads, count), pending, results = pool, iter(numbers), {}

    def drain() -> None:
        _pool.set(None)
        for number in pending:
            results[number] = work(number)

    workers = [threads.submit(copy_context().run, drain) for _ in range(count)]
    for error in filter(None, [worker.exception() for worker in workers]):
        raise error
    return [results[number] for number in numbers]
