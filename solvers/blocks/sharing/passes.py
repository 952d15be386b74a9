"""One pass over some blocks, shared among threads, or among this process and its deputies.

Neighbouring blocks form fixed groups, and a group stays with one process, which keeps its LPs. So a
block goes through the same solves wherever it lives, and no answer depends on the processes.
"""

import time
import weakref
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Future
from itertools import count
from typing import Any

import numpy as np

from ...processes.deputies import Deputy, DeputyLost, are_days_shared, current_deputies
from ...processes.threads import shared_out
from .store import BlockStore, Errand, Order, T

_GROUPS = 32
# A deputy is given up after this many seconds, and this many times the time of our own share.
_LEAST_PATIENCE, _PATIENCE = 120, 10

_numbers = count()
_in_use: weakref.WeakValueDictionary[int, BlockStore] = weakref.WeakValueDictionary()
_copies: dict[int, BlockStore] = {}
"""In a deputy: its copies of the stores in use, by their numbers."""


class Passes:
    def __init__(self, store: BlockStore) -> None:
        """The deputies begin to build their models at once, while this process builds its own."""
        self._store, self._number = store, next(_numbers)
        self._length = -(-len(store.places) // _GROUPS)
        self._deputies = current_deputies() if are_days_shared(store.years) else None
        self._briefed: weakref.WeakSet[Deputy] = weakref.WeakSet()
        _in_use[self._number] = store
        self._team()

    def each(self, errands: Mapping[int, Errand[T]], ties: Sequence[np.ndarray]) -> list[T]:
        """The results, in the order of the errands."""
        groups: dict[int, list[Order]] = defaultdict(list)
        for number, errand in errands.items():
            groups[number // self._length].append(Order(number, ties[number], errand))
        team, done = self._team(), dict[int, list[T]]()
        shares = [self._share(groups, place, team) for place in range(len(team) + 1)]
        sent = [
            (deputy, share, deputy.submit(_carry_out, self._number, [groups[n] for n in share]))
            for deputy, share in zip(team, shares[1:], strict=True)
            if share
        ]

        def do_here(share: list[int]) -> list[list[T]]:
            if team:
                return [self._store.carry_out(groups[n]) for n in share]
            return shared_out(lambda n: self._store.carry_out(groups[n]), share)

        started = time.monotonic()
        done.update(zip(shares[0], do_here(shares[0]), strict=True))
        patience = _LEAST_PATIENCE + _PATIENCE * (time.monotonic() - started)
        for deputy, share, answer in sent:
            results = self._results(deputy, answer, patience) or do_here(share)
            done.update(zip(share, results, strict=True))
        found = {
            order.number: result
            for group, orders in groups.items()
            for order, result in zip(orders, done[group], strict=True)
        }
        return [found[number] for number in errands]

    def heaviest_first(self, weights: np.ndarray) -> list[int]:
        """The blocks that have any weight. Equals that follow one another are of different groups,
        so that a pass over a few of them can be shared too."""
        order = np.lexsort((np.arange(len(weights)) % self._length, -weights))
        return order[: np.count_nonzero(weights)].tolist()

    def _results(self, deputy: Deputy, answer: "Future[Any]", seconds: float) -> Any:
        """None if the deputy is lost."""
        assert self._deputies is not None
        try:
            return deputy.result(answer, seconds)
        except DeputyLost as error:
            self._deputies.dismiss(deputy, f"{error}, so its days are solved elsewhere")
            return None

    @staticmethod
    def _share(groups: Collection[int], place: int, team: Sequence[Deputy]) -> list[int]:
        """They are dealt in turn, since days of one season tend to be alike in their cost."""
        return [group for group in groups if group % (len(team) + 1) == place]

    def _team(self) -> list[Deputy]:
        groups = range(-(-len(self._store.places) // self._length))
        team = self._deputies.at_most(len(groups) - 1) if self._deputies else []
        for place, deputy in enumerate(team, 1):
            if deputy not in self._briefed:
                self._briefed.add(deputy)
                share = self._share(groups, place, team)
                places = enumerate(self._store.places)
                shapes = {shape for number, (shape, _) in places if number // self._length in share}
                deputy.submit(_take_on, self._number, self._store, sorted(shapes), set(_in_use))
        return team


def _take_on(number: int, store: BlockStore, shapes: list[int], in_use: set[int]) -> None:
    for old in _copies.keys() - in_use:
        del _copies[old]
    _copies[number] = store
    for shape in shapes:
        store.models(shape)


def _carry_out(number: int, groups: list[list[Order]]) -> list[list[Any]]:
    if number not in _copies:
        raise DeputyLost("a worker could not take on the case")
    return list(map(_copies[number].carry_out, groups))
