"""A sparse matrix, row by row.

SciPy has one, but importing it beside Pyomo loads all of `scipy.stats`: a third of start-up.
"""

from typing import NamedTuple

import numpy as np


class Rows(NamedTuple):
    """The fields are those of SciPy's CSR format."""

    indptr: np.ndarray
    indices: np.ndarray
    data: np.ndarray

    @classmethod
    def of(cls, factors: np.ndarray, columns: np.ndarray | None = None) -> "Rows":
        """From a table of factors and one of their columns; without that, a dense matrix."""
        factors = np.atleast_2d(factors)
        columns = np.indices(factors.shape)[1] if columns is None else columns
        kept = factors != 0
        return cls(_starts(kept.sum(axis=1)), columns[kept], factors[kept].astype(float))

    def owners(self) -> np.ndarray:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.indptr) - 1), np.diff(self.indptr))

    def times(self, x: np.ndarray) -> np.ndarray:
        return np.bincount(self.owners(), self.data * x[self.indices], len(self.indptr) - 1)

    def touching(self, columns: np.ndarray) -> np.ndarray:
        """Whether each row has any of the columns."""
        seen = np.concatenate([[0], np.cumsum(np.isin(self.indices, columns))])
        return np.diff(seen[self.indptr]) > 0

    def emptied(self, rows: np.ndarray) -> "Rows":
        """Those rows keep their place, with no entries."""
        lengths, kept = np.diff(self.indptr), ~np.isin(self.owners(), rows)
        lengths[rows] = 0
        return Rows(_starts(lengths), self.indices[kept], self.data[kept])

    def summed(self) -> "Rows":
        """With one entry for each column of a row, and none where they cancel."""
        width = int(self.indices.max(initial=0)) + 1
        places, entry = np.unique(self.owners() * width + self.indices, return_inverse=True)
        data = np.bincount(entry, self.data, len(places))
        owners, columns = np.divmod(places[data != 0], width)
        lengths = np.bincount(owners, minlength=len(self.indptr) - 1)
        return Rows(_starts(lengths), columns, data[data != 0])

    def select(self, kept: np.ndarray) -> "Rows":
        lengths = np.diff(self.indptr)
        entries = np.repeat(kept, lengths)
        return Rows(_starts(lengths[kept]), self.indices[entries], self.data[entries])

    def take(self, rows: np.ndarray) -> "Rows":
        """In that order, without a pass over the others."""
        lengths = self.indptr[rows + 1] - self.indptr[rows]
        starts = _starts(lengths)
        entries = np.repeat(self.indptr[rows] - starts[:-1], lengths) + np.arange(starts[-1])
        return Rows(starts, self.indices[entries], self.data[entries])


def _starts(lengths: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(lengths)])
