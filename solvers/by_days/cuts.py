"""Cuts as arrays, and the boxes of designs within which they hold."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from ..blocks.block import Cut
from ..certified.relaxation import Box


class Cuts(NamedTuple):
    """Row i says `weights[i] · totals ≥ constants[i] + slopes[i] · inputs` of `blocks[i]`."""

    blocks: np.ndarray
    scopes: np.ndarray
    weights: np.ndarray
    slopes: np.ndarray
    constants: np.ndarray

    @classmethod
    def of(
        cls, blocks: Sequence[int], cuts: Sequence[Cut], scope: int, shape: tuple[int, int]
    ) -> Self:
        """`shape` is the number of totals, and the most inputs that any block has."""
        weights, slopes = (np.zeros((len(cuts), width)) for width in shape)
        for row, cut in enumerate(cuts):
            weights[row], slopes[row, : len(cut.slopes)] = cut.weights, cut.slopes
        constants = np.array([cut.constant for cut in cuts], dtype=float)
        return cls(np.array(blocks, int), np.full(len(cuts), scope), weights, slopes, constants)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def select(self, rows: np.ndarray) -> Self:
        return type(self)(*(field[rows] for field in self))

    def needed(self, inputs: np.ndarray) -> np.ndarray:
        """`inputs`, like `totals` below, has a row for each block."""
        return self.constants + np.einsum("ij,ij->i", self.slopes, inputs[self.blocks])

    def given(self, totals: np.ndarray) -> np.ndarray:
        return np.einsum("ij,ij->i", self.weights, totals[self.blocks])


class Scopes:
    """Numbered boxes. Number 0 holds every design."""

    def __init__(self, whole: Box) -> None:
        self.lower, self.upper = whole.lower[None], whole.upper[None]

    def number(self, box: Box) -> int:
        is_same = ((self.lower == box.lower) & (self.upper == box.upper)).all(axis=1)
        if not is_same.any():
            self.lower, self.upper = (
                np.vstack([self.lower, box.lower]),
                np.vstack([self.upper, box.upper]),
            )
        return int(is_same.argmax()) if is_same.any() else len(is_same)

    def holding(self, box: Box) -> np.ndarray:
        return np.asarray(((self.lower <= box.lower) & (box.upper <= self.upper)).all(axis=1))


def greatest_by_group(
    values: np.ndarray, groups: np.ndarray, among: np.ndarray, count: int = 1
) -> np.ndarray:
    """The places of the `count` greatest values `among` those of each group."""
    places = np.flatnonzero(among)
    places = places[np.lexsort((-values[places], groups[places]))]
    ordered = groups[places]
    return places[np.arange(len(places)) - np.searchsorted(ordered, ordered) < count]
