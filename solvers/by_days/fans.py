"""Bounds on the blocks with whole on/off patterns, and the cuts that they give within a box.

A fan is the least of several planes, so it is concave (Hassanzadeh and Ralphs, 2014). The master
takes one plane below it, which is the closer the narrower the box.
"""

from typing import NamedTuple

import numpy as np

from ..blocks.block import Cut
from ..blocks.patterns import Fan
from ..blocks.planes import planes_over_floor
from .cuts import Cuts, greatest_by_group

_NOISE = 1e-6
_FEW_LEAVES = 8  # parts with no more are worked on together, so that few are padded far
_TRIED = 3  # of each block's fans: the highest may be too steep to give any cut


class Broken(NamedTuple):
    """The cuts from some fans that lie above a choice."""

    cuts: Cuts
    gains: np.ndarray
    """By how much the choice breaks each cut."""
    losses: np.ndarray
    """By input, how much more it would be broken by if that range were narrow."""


class _Stored(NamedTuple):
    flat: Cuts
    """One row: the fan's block, scope and weights, and the sum of its parts of one cut."""
    leaves: Cuts
    lengths: list[int]


class Fans:
    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape = shape
        self._stored: list[_Stored] = []

    def __bool__(self) -> bool:
        return bool(self._stored)

    def add(self, fans: list[tuple[int, Fan]], scope: int) -> None:
        for block, fan in fans:
            flat, bent = (
                [part for part in fan if (len(part) > 1) is kind] for kind in (False, True)
            )
            slopes = sum((cut.slopes for (cut,) in flat), 0 * fan[0][0].slopes)
            total = Cut(fan[0][0].weights, slopes, sum(cut.constant for (cut,) in flat))
            leaves = [cut for part in bent for cut in part]
            arrays = (Cuts.of([block] * len(c), c, scope, self._shape) for c in ([total], leaves))
            self._stored.append(_Stored(next(arrays), next(arrays), list(map(len, bent))))
        self._join()

    def most_broken(
        self, totals: np.ndarray, inputs: np.ndarray, ranges: tuple[np.ndarray, np.ndarray],
        is_valid: np.ndarray,
    ) -> Broken:  # fmt: skip
        """`ranges` are the least and greatest inputs, by block, for which the cuts must hold."""
        flat, leaves, firsts = self.flat, self._leaves, self._firsts
        heights, level = leaves.needed(inputs), flat.needed(inputs) - flat.given(totals)
        floors = heights[firsts]
        heights[firsts] = np.inf
        least = np.maximum(np.minimum.reduceat(heights, firsts), floors) if len(firsts) else floors
        tops = level + np.bincount(self._owners, least, len(level))
        chosen = np.sort(greatest_by_group(tops, flat.blocks, is_valid & (tops > _NOISE), _TRIED))

        cuts, gains = flat.select(chosen), level[chosen]
        lost, is_chosen = np.zeros_like(cuts.slopes), np.isin(self._owners, chosen)
        for is_large in (False, True):
            parts = np.flatnonzero(is_chosen & ((self._lengths > _FEW_LEAVES) == is_large))
            lengths, owners = self._lengths[parts], self._owners[parts]
            # A part with fewer leaves than the largest repeats its last.
            places = np.minimum(np.arange(1, lengths.max(initial=2)), lengths[:, None] - 1)
            members, tilts = firsts[parts, None] + places, leaves.slopes[firsts[parts]]
            rises, slopes, losses = planes_over_floor(
                heights[members] - floors[parts, None],
                leaves.slopes[members] - tilts[:, None],
                *((side - inputs)[flat.blocks[owners]] for side in ranges),
            )
            rows = np.searchsorted(chosen, owners)
            np.add.at(gains, rows, floors[parts] + rises)
            np.add.at(cuts.slopes, rows, tilts + slopes)
            np.add.at(lost, rows, losses)
        cuts.constants[:] += gains + cuts.given(totals) - cuts.needed(inputs)
        lost *= ((tops[chosen] - np.maximum(gains, 0)) / (lost.sum(axis=1) + 1e-12))[:, None]
        return Broken(cuts, gains, lost)

    def _join(self) -> None:
        if stored := self._stored:
            self.flat = Cuts.joined([fan.flat for fan in stored])
            self._leaves = Cuts.joined([fan.leaves for fan in stored])
            self._lengths = np.array([n for fan in stored for n in fan.lengths], dtype=int)
            self._firsts = np.cumsum(self._lengths) - self._lengths
            self._owners = np.repeat(range(len(stored)), [len(fan.lengths) for fan in stored])
