"""The futures that a case names or draws, each as the keys that are laid over it."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from ..loading.layers import gathered
from ..schema import Case
from .draws import Draw, drawn, freshly_drawn, keys_of, spreads


class StatedFuture(NamedTuple):
    name: str
    probability: float
    keys: dict[str, Any]
    draw: Draw


def named_futures(case: Case) -> Iterator[tuple[str, float, dict[str, Any]]]:
    """If it names none, the case itself."""
    given = [own.probability for own in case.futures.values() if own.probability is not None]
    others = len(case.futures) - len(given)
    total, share = (1.0, (1 - sum(given)) / others) if others else (sum(given), 0.0)
    for name, future in case.futures.items():
        yield name, (future.probability or share) / total, future.keys
    if not case.futures:
        yield "", 1.0, {}


def count_of_futures(case: Case) -> int:
    return max(len(case.futures), 1) * max(case.risk.draws, 1)


def stated_futures(case: Case) -> Iterator[StatedFuture]:
    """Each named one under each draw."""
    ranges, draws = spreads(case), drawn(case) or [{}]
    for name, probability, keys in named_futures(case):
        for number, draw in enumerate(draws, 1):
            yield StatedFuture(
                f"{name} draw {number}".lstrip() if draw else name,
                probability / len(draws),
                gathered(keys, keys_of(ranges, draw) if draw else {}),
                draw,
            )


def fresh_futures(case: Case) -> Iterator[StatedFuture]:
    """Draws that the plant was not chosen for, each in a named future by its probability."""
    ranges, draws, named = spreads(case), list(freshly_drawn(case)), list(named_futures(case))
    ends = list(accumulate(probability for _, probability, _ in named))[:-1]
    for number, (share, draw) in enumerate(draws, 1):
        name, _, keys = named[sum(end <= share for end in ends)]
        keys = gathered(keys, keys_of(ranges, draw))
        yield StatedFuture(f"{name} fresh {number}".lstrip(), 1 / len(draws), keys, draw)
