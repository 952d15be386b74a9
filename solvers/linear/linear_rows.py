"""A Pyomo model's variables and linear rows as arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from .lp import LinearProgram
from .rows import Rows


class LinearRows:
    """The variables, linear constraints and given linear expressions of a Pyomo model."""

    def __init__(
        self,
        model: pyo.Block,
        expressions: Iterable[Any] = (),
        copies: Sequence[tuple[pyo.Var, pyo.Var]] = (),
    ) -> None:
        """The first of each pair of `copies` must equal the second, and has the same column."""
        copied, self.copies = {id(copy) for copy, _ in copies}, copies
        every = model.component_data_objects(pyo.Var)
        self.variables = variables = [variable for variable in every if id(variable) not in copied]
        self._position = {id(variable): index for index, variable in enumerate(variables)}
        self.lower = np.array([-np.inf if v.lb is None else v.lb for v in variables], dtype=float)
        self.upper = np.array([np.inf if v.ub is None else v.ub for v in variables], dtype=float)
        self.integer = np.array([variable.is_integer() for variable in variables], dtype=bool)

        for copy, original in copies:
            column = self._position[id(copy)] = self.column(original)
            self.lower[column] = max(self.lower[column], copy.lb)
            self.upper[column] = min(self.upper[column], copy.ub)
        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self._row_position = {id(row): index for index, row in enumerate(constraints)}
        parts = [row.to_bounded_expression() for row in constraints]
        self.rows, constants = self._compile(body for _, body, _ in parts)
        lower = [-np.inf if low is None else pyo.value(low) for low, _, _ in parts]
        upper = [np.inf if high is None else pyo.value(high) for _, _, high in parts]
        self.row_lower, self.row_upper = np.array(lower) - constants, np.array(upper) - constants

        totals, self.offsets = self._compile(expressions)
        self.factors = np.zeros((len(self.offsets), len(variables)))
        self.factors[totals.owners(), totals.indices] = totals.data

    def linear_forms(
        self, expressions: Iterable[Any], evaluate: bool = True
    ) -> tuple[np.ndarray, np.ndarray, list[Any], list[Any]]:
        """Where each row starts, its columns and factors, and each row's constant."""
        starts, columns, factors, constants = [0], [], [], []
        for expression in expressions:
            form = generate_standard_repn(expression, compute_values=evaluate, quadratic=False)
            if not form.is_linear():
                raise ValueError(f"{expression} is not linear")
            columns += [self._position[id(variable)] for variable in form.linear_vars]
            factors += form.linear_coefs
            starts.append(len(columns))
            constants.append(form.constant)
        return np.array(starts), np.array(columns, dtype=int), factors, constants

    def _compile(self, expressions: Iterable[Any]) -> tuple[Rows, np.ndarray]:
        starts, columns, factors, constants = self.linear_forms(expressions)
        rows = Rows(starts, columns, np.array(factors, dtype=float))
        rows = rows.summed() if self.copies else rows
        return rows, np.array(constants, dtype=float)

    def columns(self, variables: Iterable[pyo.Var]) -> np.ndarray:
        return np.array([self._position[id(variable)] for variable in variables], dtype=int)

    def column(self, variable: pyo.Var) -> int:
        return self._position[id(variable)]

    def column_values(self) -> np.ndarray:
        """The Pyomo variables' values, or the lower bound of any that a solver left unset."""
        return np.array([v.lb if v.value is None else v.value for v in self.variables], dtype=float)

    def row_numbers(self, constraints: Iterable[pyo.Constraint]) -> np.ndarray:
        return np.array([self._row_position[id(row)] for row in constraints], dtype=int)

    def keep_rows_with(self, columns: np.ndarray) -> None:
        """Drop every row that has none of these columns."""
        kept = self.rows.touching(columns)
        self.rows, self.row_lower = self.rows.select(kept), self.row_lower[kept]
        self.row_upper, numbers = self.row_upper[kept], np.cumsum(kept) - 1
        self._row_position = {key: numbers[n] for key, n in self._row_position.items() if kept[n]}

    def least_allowed(self, columns: np.ndarray, x: np.ndarray) -> np.ndarray:
        """How low each of the columns may go, if the others stay as they are in `x`."""
        rows, sums, least = self.rows, self.rows.times(x), self.lower.copy()
        entries = np.isin(rows.indices, columns) & (rows.data != 0)
        row, column, factor = rows.owners()[entries], rows.indices[entries], rows.data[entries]
        side = np.where(factor < 0, self.row_upper[row], self.row_lower[row])
        np.maximum.at(least, column, x[column] + (side - sums[row]) / factor)
        return least[columns]

    def allows(self, x: np.ndarray) -> bool:
        sums, noise = self.rows.times(x), 1e-7
        return bool(np.all((self.row_lower - noise <= sums) & (sums <= self.row_upper + noise)))

    def loosening(self) -> np.ndarray:
        """For each column, whether raising it breaks no row."""
        rows, row = self.rows, self.rows.owners()
        side = np.where(rows.data > 0, self.row_upper[row], self.row_lower[row])
        return ~np.isin(np.arange(len(self.lower)), rows.indices[np.isfinite(side)])

    def program(self) -> LinearProgram:
        program = LinearProgram()
        program.add_columns(self.lower, self.upper)
        program.add_matrix(self.rows, self.row_lower, self.row_upper)
        return program
