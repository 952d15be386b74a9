"""An efficiency or COP as a function of load: a number, a polynomial or data-sheet points."""

from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval
from pydantic import Discriminator, Field, Tag, model_validator

from ..base import Number, Share, Table


class PolynomialCurve(Table):
    polynomial: tuple[Number, ...] = Field(min_length=1, max_length=9)
    """Coefficients in rising powers of load (output / size)."""


class PointsCurve(Table):
    load: tuple[Share, ...] = Field(min_length=1, max_length=101)
    """Rising loads, 0 to 1. The value is linear between them and flat beyond them."""
    value: tuple[Number, ...]
    """The efficiency or COP at each load."""

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.load) != len(self.value):
            raise ValueError(f"has {len(self.load)} loads but {len(self.value)} values")
        if any(left >= right for left, right in pairwise(self.load)):
            raise ValueError("loads must rise from each point to the next")
        return self


def _form(value: Any) -> str:
    if isinstance(value, dict):
        return "<points>" if {"load", "value"} & value.keys() else "<polynomial>"
    if isinstance(value, PolynomialCurve):
        return "<polynomial>"
    return "<points>" if isinstance(value, PointsCurve) else "<number>"


Efficiency = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[PolynomialCurve, Tag("<polynomial>")]
    | Annotated[PointsCurve, Tag("<points>")],
    Discriminator(_form),
]


def efficiency_at(efficiency: Efficiency, load: np.ndarray) -> np.ndarray:
    """The efficiency or COP at each load.

    Args:
        efficiency: A number or a curve, as output / input.
        load: Output as a share of the size.
    """
    if isinstance(efficiency, PolynomialCurve):
        return polyval(load, efficiency.polynomial)
    if isinstance(efficiency, PointsCurve):
        return np.interp(load, efficiency.load, efficiency.value)
    return np.full(np.shape(load), efficiency)


def efficiency_range(efficiency: Efficiency, min_load: float) -> tuple[float, float]:
    """The least and greatest value up to full load.

    Args:
        efficiency: A number or a curve, as output / input.
        min_load: The lowest output, as a share of the size.
    """
    loads = [min_load, 1.0]
    if isinstance(efficiency, PolynomialCurve):
        loads += list(Polynomial(efficiency.polynomial).deriv().trim().roots().real)
    elif isinstance(efficiency, PointsCurve):
        loads += efficiency.load
    values = efficiency_at(efficiency, np.clip(loads, min_load, 1.0))
    return float(values.min()), float(values.max())
