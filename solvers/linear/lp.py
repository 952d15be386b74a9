"""A HiGHS model that is edited in place, so that each solve starts from the last basis."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from ..deadline import NO_DEADLINE, Deadline, OutOfTime
from .rows import Rows

RowTerms = Sequence[tuple[ArrayLike, ArrayLike]]
"""(columns, factors) pairs. Row i sums `factors[i] × x[columns[i]]` over the pairs."""

_STATUS = highspy.HighsModelStatus
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)  # all our columns are bounded


_idle: list[highspy.Highs] = []  # making and freeing one takes as long as a day's LP


class SolverError(RuntimeError):
    """A solver stopped for a reason that says nothing about the problem."""


class LinearProgram:
    def __init__(self) -> None:
        self._highs: highspy.Highs | None = _idle_solver()
        self._options: dict[str, Any] = {}
        self._shown: int | None = None
        # Devex pricing: steepest-edge weights would be recomputed in full after every edit.
        self.set_options(output_flag=False, threads=1, simplex_dual_edge_weight_strategy=1)
        self.x = self.reduced_costs = np.zeros(0)

    @property
    def highs(self) -> highspy.Highs:
        if self._highs is None:
            self._highs = _idle_solver()
            self.set_options(**self._options)
            self._highs.passModel(self._model)
            if self._basis.valid:
                self._highs.setBasis(self._basis)
            del self._model, self._basis
        return self._highs

    def set_options(self, **options: Any) -> None:
        self._options |= options
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def copy(self) -> "LinearProgram":
        twin = LinearProgram()
        twin.highs.passModel(self.highs.getLp())
        return twin

    def shed(self) -> None:
        """Keep the model and its basis, and let go of the simplex method's memory: 85% of all."""
        if (highs := self._highs) is not None:
            self._highs, self._model, self._basis = None, highs.getLp(), highs.getBasis()
            self.x = self.reduced_costs = np.zeros(0)
            highs.clear()
            _idle.append(highs)

    def start_like(self, other: "LinearProgram") -> None:
        """If it has no basis yet, take that of an LP with other numbers, and perhaps more rows."""
        if not self.highs.getBasis().valid and (theirs := other.highs.getBasis()).valid:
            basis, rows = highspy.HighsBasis(), self.highs.getNumRow()
            basis.col_status, basis.row_status = theirs.col_status, theirs.row_status[:rows]
            self.highs.setBasis(basis)  # refused, harmlessly, if the shapes differ

    def add_columns(self, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        lower, upper = np.broadcast_arrays(lower, upper)
        first = self.highs.getNumCol()
        self.highs.addVars(lower.size, lower.astype(float), upper.astype(float))
        return np.arange(first, first + lower.size)

    def add_slack_column(self, rows: np.ndarray, factors: np.ndarray) -> None:
        """After all others. It is left out of `x` and `reduced_costs`."""
        self._shown = self._shown or self.highs.getNumCol()
        self.highs.addCol(0, 0, math.inf, len(rows), rows, factors)

    def add_matrix(self, matrix: Rows, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        first, count = self.highs.getNumRow(), len(matrix.indptr) - 1
        status = self.highs.addRows(
            count, _spread(lower, count), _spread(upper, count),
            len(matrix.data), matrix.indptr, matrix.indices, matrix.data,
        )  # fmt: skip
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model: a size, price or demand is too large")
        return np.arange(first, first + count)

    def add_rows(
        self, terms: RowTerms, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> np.ndarray:
        count = np.broadcast_shapes((1,), *(np.shape(part) for term in terms for part in term))[0]
        columns, factors = np.empty((count, len(terms)), int), np.empty((count, len(terms)))
        for place, term in enumerate(terms):
            columns[:, place], factors[:, place] = term
        return self.add_matrix(Rows.of(factors, columns), lower, upper)

    def delete_rows(self, rows: np.ndarray) -> None:
        """Those after them move up."""
        self.highs.deleteRows(len(rows), rows)

    def set_bounds(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        count = len(columns)
        self.highs.changeColsBounds(count, columns, _spread(lower, count), _spread(upper, count))

    def set_row_bounds(self, rows: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        count = len(rows)
        self.highs.changeRowsBounds(count, rows, _spread(lower, count), _spread(upper, count))

    def set_factors(self, rows: np.ndarray, columns: ArrayLike, factors: ArrayLike) -> None:
        change = self.highs.changeCoeff
        for entry in zip(
            *(a.tolist() for a in np.broadcast_arrays(rows, columns, factors)), strict=True
        ):
            change(*entry)

    def set_objective(self, factors: np.ndarray, offset: float = 0.0) -> None:
        self.highs.changeColsCost(len(factors), np.arange(len(factors)), factors)
        self.highs.changeObjectiveOffset(offset)

    def require_integers(self, columns: np.ndarray) -> None:
        kinds = np.full(len(columns), int(highspy.HighsVarType.kInteger), dtype=np.uint8)
        self.highs.changeColsIntegrality(len(columns), columns, kinds)

    def solve(self, deadline: Deadline = NO_DEADLINE, keep_duals: bool = False) -> float:
        """The optimum, with the solution in `x`; infinity if there is no solution."""
        if self.highs.getNumCol() == 0:  # an island with no units and no demand
            return 0.0
        status = self._run(deadline)
        if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, *_INFEASIBLE):
            # A stale basis can be too ill-conditioned to finish from.
            self.highs.clearSolver()
            status = self._run(deadline)
        if status == _STATUS.kUnknown:  # as where the dual runs off to infinity on steep cuts
            self.highs.clearSolver()
            self.highs.setOptionValue("solver", "ipm")
            status = self._run(deadline)
            self.highs.setOptionValue("solver", "choose")
        if status in _INFEASIBLE:
            return math.inf
        if status == _STATUS.kTimeLimit:
            raise OutOfTime
        if status != _STATUS.kOptimal:
            raise SolverError(f"HiGHS stopped: {self.highs.modelStatusToString(status)}")
        solution = self.highs.getSolution()
        self.x = np.array(solution.col_value)[: self._shown]
        if keep_duals:
            self.reduced_costs = np.array(solution.col_dual)[: self._shown]
        return self.highs.getObjectiveValue()

    def prove(self, deadline: Deadline = NO_DEADLINE, keep_duals: bool = False) -> float:
        """`solve`, for a bound. From an old basis HiGHS can call a feasible LP infeasible."""
        if math.isfinite(value := self.solve(deadline, keep_duals)):
            return value
        with self.without_presolve():
            return self.solve(deadline, keep_duals)

    def row_duals(self) -> np.ndarray:
        return np.array(self.highs.getSolution().row_dual)

    def solve_mip(self, deadline: Deadline) -> tuple[float, np.ndarray | None]:
        """A proven lower bound, and the best solution found by the deadline."""
        self.set_options(time_limit=deadline.seconds_left())
        if (status := self._status_of_run()) in _INFEASIBLE:
            with self.without_presolve():
                self.set_options(time_limit=deadline.seconds_left())
                status = self._status_of_run()
        info = self.highs.getInfo()
        if status in _INFEASIBLE:
            return math.inf, None
        if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kSolutionLimit):
            raise SolverError(f"HiGHS stopped: {self.highs.modelStatusToString(status)}")
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        x = np.array(self.highs.getSolution().col_value) if found else None
        if info.mip_node_count < 0:  # no integer columns: it was solved as an LP
            solved = status == _STATUS.kOptimal
            return info.objective_function_value if solved else -math.inf, x
        return info.mip_dual_bound, x

    def _run(self, deadline: Deadline) -> highspy.HighsModelStatus:
        # For an LP, HiGHS counts the limit from the model's first solve.
        self.set_options(time_limit=self.highs.getRunTime() + deadline.seconds_left())
        return self._status_of_run()

    def _status_of_run(self) -> highspy.HighsModelStatus:
        failed = self.highs.run() == highspy.HighsStatus.kError
        if failed and self.highs.getModelStatus() == _STATUS.kNotset:
            # HiGHS has one pool of threads, which the calling program may have sized otherwise.
            self.set_options(threads=0)
            self.highs.run()
        return self.highs.getModelStatus()

    @contextmanager
    def without_presolve(self) -> Iterator[None]:
        """For a second opinion on "infeasible", from no basis and on the rows as they stand."""
        self.highs.clearSolver()
        usual = self._options.get("presolve", "choose")
        self.set_options(presolve="off")
        try:
            yield
        finally:
            self.set_options(presolve=usual)


def _idle_solver() -> highspy.Highs:
    try:
        return _idle.pop()
    except IndexError:
        return highspy.Highs()


def _spread(values: ArrayLike, count: int) -> np.ndarray:
    spread = np.empty(count)
    spread[:] = values
    return spread
