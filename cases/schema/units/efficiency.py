"""An efficiency or COP as a function of load: a number, a polynomial, points or a fuel line."""

from typing import Annotated, Any, Self

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval
from pydantic import Discriminator, Field, Tag, model_validator

from ..base import PositiveRatio, Ratio, Share, SignedRatio, Table, check_points


class PolynomialCurve(Table):
    polynomial: tuple[SignedRatio, ...] = Field(min_length=1, max_length=9)
    """Coefficients in rising powers of load (output / size)."""


class PointsCurve(Table):
    load: tuple[Share, ...] = Field(min_length=1, max_length=101)
    """Rising loads, 0 to 1. The value is linear between them and flat beyond them."""
    value: tuple[SignedRatio, ...]
    """The efficiency or COP at each load."""

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        check_points(self.load, "loads", self.value)
        return self


class FuelLine(Table):
    """While the unit runs, its input is `no_load` × size + `slope` × output."""

    no_load: Ratio
    """kW of input for each kW of size."""
    slope: PositiveRatio
    """kW of input for each further kW of output."""


def _form(value: Any) -> str:
    if isinstance(value, FuelLine) or (isinstance(value, dict) and {"no_load", "slope"} & {*value}):
        return "<line>"
    if isinstance(value, dict):
        return "<points>" if {"load", "value"} & value.keys() else "<polynomial>"
    if isinstance(value, PolynomialCurve):
        return "<polynomial>"
    return "<points>" if isinstance(value, PointsCurve) else "<number>"


Efficiency = Annotated[
    Annotated[SignedRatio, Tag("<number>")]
    | Annotated[PolynomialCurve, Tag("<polynomial>")]
    | Annotated[PointsCurve, Tag("<points>")]
    | Annotated[FuelLine, Tag("<line>")],
    Discriminator(_form),
]


class FlatBelow(Table):
    """A curve that keeps its value at `load` for all lower loads. No case states one: it lets the
    baseline's copy of a unit run below that unit's `min_load`."""

    curve: Efficiency
    load: Share


def efficiency_at(efficiency: Efficiency, load: np.ndarray) -> np.ndarray:
    """The efficiency or COP at each load.

    Args:
        efficiency: A number or a curve, as output / input.
        load: Output as a share of the size.
    """
    if isinstance(efficiency, FlatBelow):
        return efficiency_at(efficiency.curve, np.maximum(load, efficiency.load))
    if isinstance(efficiency, PolynomialCurve):
        return polyval(load, efficiency.polynomial)
    if isinstance(efficiency, PointsCurve):
        return np.interp(load, efficiency.load, efficiency.value)
    if isinstance(efficiency, FuelLine):
        if not efficiency.no_load:
            return np.full(np.shape(load), 1 / efficiency.slope)
        return load / (efficiency.no_load + efficiency.slope * load)
    return np.full(np.shape(load), efficiency)


def scaled(efficiency: Efficiency, factor: float) -> Efficiency:
    """The same curve, with its value at every load multiplied."""
    if factor == 1:
        return efficiency
    if isinstance(efficiency, PolynomialCurve):
        return PolynomialCurve(polynomial=tuple(factor * own for own in efficiency.polynomial))
    if isinstance(efficiency, PointsCurve):
        values = tuple(factor * own for own in efficiency.value)
        return PointsCurve(load=efficiency.load, value=values)
    if isinstance(efficiency, FuelLine):
        return FuelLine(no_load=efficiency.no_load / factor, slope=efficiency.slope / factor)
    return factor * efficiency


def efficiency_range(efficiency: Efficiency, min_load: float) -> tuple[float, float]:
    """The least and greatest value up to full load.

    Args:
        efficiency: A number or a curve, as output / input.
        min_load: The lowest output, as a share of the size.
    """
    if isinstance(efficiency, FlatBelow):
        return efficiency_range(efficiency.curve, max(min_load, efficiency.load))
    loads = [min_load, 1.0]
    if isinstance(efficiency, PolynomialCurve):
        loads += list(Polynomial(efficiency.polynomial).deriv().trim().roots().real)
    elif isinstance(efficiency, PointsCurve):
        loads += efficiency.load
    values = efficiency_at(efficiency, np.clip(loads, min_load, 1.0))
    return float(values.min()), float(values.max())
