"""Numbers that differ between days of one shape, so that one Pyomo model can stand for them all."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyomo.core.kernel.parameter import parameter


class Varying(parameter):
    """To Pyomo it is the greatest of its values, so that a bound derived from it always holds."""

    __slots__ = ("values",)

    def __init__(self, values: np.ndarray) -> None:
        super().__init__(float(values.max()))
        self.values = values


def numbers(values: np.ndarray) -> list[Any]:
    """One for each step. `values` may have a row for each of several days."""
    if values.ndim == 1:
        return values.tolist()
    is_fixed = (values == values[0]).all(axis=0).tolist()
    return [
        float(step[0]) if fixed else Varying(step)
        for step, fixed in zip(values.T, is_fixed, strict=True)
    ]


def up_to(most: np.ndarray) -> Callable[[Any, int], tuple[float, Any]]:
    """The bounds of a variable over the steps."""
    limits = numbers(most)
    return lambda _, step: (0, limits[step])


def ever_positive(values: np.ndarray) -> list[int]:
    """The steps in which any of the days is above 0."""
    return np.flatnonzero((np.atleast_2d(values) > 0).any(axis=0)).tolist()


def each_value(expression: Any) -> Any:
    """Of an expression without variables: a number, or one for each day."""
    if isinstance(expression, Varying):
        return expression.values
    if isinstance(expression, int | float):
        return expression
    if not expression.is_expression_type():
        return expression.value
    return expression._apply_operation([each_value(part) for part in expression.args])
