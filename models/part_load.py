"""A converter's input and recovered heat per unit of size, as functions of load."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval

from ..cases.schema import (
    Converter,
    Efficiency,
    FuelLine,
    PointsCurve,
    PolynomialCurve,
    efficiency_at,
)
from ..cases.schema.units.efficiency import FlatBelow

_LOAD = Polynomial([0.0, 1.0])


class Piece(NamedTuple):
    """A smooth stretch of a curve, on which flow i is `numerators[i] / denominator`."""

    start: float
    end: float
    numerators: tuple[Polynomial, ...]
    denominator: Polynomial


@dataclass(frozen=True)
class PartLoadCurve:
    """Flow 0 is the input, `load / efficiency`. Flow 1, if any, is `heat efficiency × input`."""

    min_load: float
    efficiency: Efficiency
    heat_efficiency: Efficiency | None = None

    @classmethod
    def of(cls, unit: Converter) -> "PartLoadCurve":
        return cls(unit.min_load, unit.main_efficiency, unit.recovered_efficiency or None)

    def flows(self, load: np.ndarray) -> np.ndarray:
        """One row for each flow, one column for each load."""
        intake = load / efficiency_at(self.efficiency, load)
        if self.heat_efficiency is None:
            return intake[np.newaxis]
        return np.array([intake, intake * efficiency_at(self.heat_efficiency, load)])

    def slopes(self, load: np.ndarray) -> np.ndarray:
        """Derivatives of `flows`; at a kink, from the right."""
        slopes = np.zeros((len(self.pieces[0].numerators), len(load)))
        index = np.searchsorted([piece.start for piece in self.pieces[1:]], load, side="right")
        for number in np.unique(index):
            here, (below, numerators) = index == number, self._derivatives[number]
            for flow, above in enumerate(numerators):
                slopes[flow, here] = polyval(load[here], above) / polyval(load[here], below) ** 2
        return slopes

    @cached_property
    def _derivatives(self) -> list[tuple[np.ndarray, list[np.ndarray]]]:
        """For each piece, the denominator and the numerators of the quotient rule."""
        return [
            (below.coef, [(above.deriv() * below - above * below.deriv()).coef for above in tops])
            for _, _, tops, below in self.pieces
        ]

    @cached_property
    def pieces(self) -> list[Piece]:
        if isinstance(flat := self.efficiency, FlatBelow):
            value = Polynomial(efficiency_at(flat, np.zeros(1)))
            above = PartLoadCurve(flat.load, flat.curve).pieces if flat.load < 1 else []
            return [Piece(self.min_load, flat.load, (_LOAD,), value), *above]
        kinks = {
            load
            for efficiency in (self.efficiency, self.heat_efficiency)
            if isinstance(efficiency, PointsCurve)
            for load in efficiency.load
            if self.min_load < load < 1
        }
        pieces = []
        for start, end in pairwise([self.min_load, *sorted(kinks), 1.0]):
            if isinstance(line := self.efficiency, FuelLine):
                numerators, denominator = [line.no_load + line.slope * _LOAD], _LOAD**0
            else:
                numerators, denominator = [_LOAD], _polynomial(self.efficiency, start, end)
            if self.heat_efficiency is not None:
                numerators.append(numerators[0] * _polynomial(self.heat_efficiency, start, end))
            pieces.append(Piece(start, end, tuple(numerators), denominator))
        return pieces

    @cached_property
    def sample_loads(self) -> np.ndarray:
        return np.concatenate([np.linspace(piece.start, piece.end, 33) for piece in self.pieces])

    @cached_property
    def is_proportional(self) -> bool:
        """Whether the efficiencies are the same at every load that the unit may run at."""
        flows = self.flows(self.sample_loads)
        return np.allclose(flows, np.outer(flows[:, -1], self.sample_loads), rtol=1e-12, atol=0)

    @cached_property
    def is_concave(self) -> bool:
        """Whether the input lies above its chord, so that two extreme loads beat their mean."""
        loads = self.sample_loads
        intake = self.flows(loads)[0]
        above = intake - np.interp(loads, loads[[0, -1]], intake[[0, -1]])
        return bool(above.min() > -1e-12 and above.max() > 1e-3 * intake[-1])


def _polynomial(efficiency: Efficiency, start: float, end: float) -> Polynomial:
    """The efficiency between two loads that have no data-sheet point between them."""
    if isinstance(efficiency, PolynomialCurve):
        return Polynomial(efficiency.polynomial)
    first, last = efficiency_at(efficiency, np.array([start, end]))
    slope = (last - first) / (end - start) if end > start else 0.0
    return Polynomial([first - slope * start, slope])
