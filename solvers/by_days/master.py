"""The sizes, monthly peaks and CO2 budgets, chosen against what the blocks have said so far."""

import math
from bisect import insort
from typing import NamedTuple

import numpy as np

from ...cases.schema import CARRIERS
from ..certified.limits import GENEROUS
from ..certified.milp import LEAN, add_price_pieces
from ..certified.relaxation import Box, Relaxation
from ..deadline import Deadline
from ..linear.lp import SolverError
from ..linear.matrix import Problem
from ..linear.rows import Rows
from ..solution import Goal, Objective, relative_gap
from .block import Block, Cut

_LEAST_SECONDS = 1  # for its MILP past the time limit


class Proposal(NamedTuple):
    """The master's columns, and their parts."""

    x: np.ndarray
    sizes: np.ndarray
    peaks: np.ndarray
    budgets: np.ndarray
    shadow_price: float


class Master:
    """Holds the hardest days whole, at no cost, so that its sizes are nearly feasible at once.

    Its cuts hold whatever the goal, so each point starts with those of all the points before.
    """

    def __init__(self, hard_days: Problem, blocks: list[Block], standing_charges: float) -> None:
        self.problem, self.relaxation = hard_days, Relaxation(hard_days, tolerance=1e-3)
        self.lp = lp = self.relaxation.lp
        self.standing_charges = standing_charges
        self._sizes = hard_days.sizes
        names = sorted({name for block in blocks for name in block.peak_names})
        self.peaks_of = [np.array([names.index(n) for n in b.peak_names], int) for b in blocks]
        self._peaks = lp.add_columns(0, np.full(len(names), math.inf))
        self._costs = lp.add_columns([block.floor("cost") for block in blocks], math.inf)
        self._budgets = lp.add_columns([block.floor("emissions") for block in blocks], math.inf)
        self._cap = lp.add_rows([(column, 1) for column in self._budgets])
        self._size_breaks: list[list[float]] = [[] for _ in hard_days.laws]
        switching = [switch.size for switch in hard_days.switches]
        self.switching = np.flatnonzero(np.isin(self._sizes, switching))
        """Which units switch. A box is a range for the size of each of them."""
        self._box = self.whole_box = Box(hard_days.lower[switching], hard_days.upper[switching])
        self._local_cuts: list[tuple[Box, np.ndarray, np.ndarray]] = []

    @property
    def is_convex(self) -> bool:
        return not len(self.problem.counts) and not self.problem.laws

    def snapped(self, box: Box) -> Box | None:
        """Narrowed to the sizes that can be bought; None if it holds none."""
        lower, upper = box.lower.copy(), box.upper.copy()
        for index, switch in enumerate(self.problem.switches):
            least, step = switch.unit.min_size, switch.unit.module_size
            if switch.unit.size is None:
                lower[index] = max(lower[index], least) if lower[index] > 0 else 0
                upper[index] *= upper[index] >= least
                if step:
                    lower[index] = step * math.ceil(lower[index] / step - 1e-9)
                    upper[index] = min(upper[index], step * math.floor(upper[index] / step + 1e-9))
        return Box(lower, upper) if (lower <= upper).all() else None

    def switching_sizes(self, sizes: dict[str, float]) -> np.ndarray:
        return np.array(list(sizes.values()))[self.switching]

    def restrict(self, box: Box) -> None:
        """A cut that was made within a narrower box holds only there."""
        whole, self._box = self.relaxation.whole_box, box
        rest = slice(len(box.lower), None)
        self.relaxation.restrict(
            Box(np.append(box.lower, whole.lower[rest]), np.append(box.upper, whole.upper[rest]))
        )
        for own, rows, lower in self._local_cuts:
            self.lp.set_row_bounds(rows, lower if own.holds(box) else -math.inf, math.inf)

    def between(self, start: Proposal, end: Proposal, step: float) -> Proposal:
        return self._proposal(start.x + step * (end.x - start.x), end.shadow_price)

    def _proposal(self, x: np.ndarray, shadow_price: float) -> Proposal:
        sizes = np.clip(
            x[self._sizes], self.problem.lower[self._sizes], self.problem.upper[self._sizes]
        )
        return Proposal(x, sizes, np.maximum(x[self._peaks], 0), x[self._budgets], shadow_price)

    def fixed_part(self, proposal: Proposal, objective: Objective) -> float:
        """The objective, less what the blocks add to it."""
        if objective == "emissions":
            return 0.0
        x = proposal.x.copy()
        for law in self.problem.laws:
            x[law.priced] = law.exact(x)
        return self.problem.value("cost", x) + proposal.peaks.sum() + self.standing_charges

    def solve(self, goal: Goal, gap: float, deadline: Deadline) -> tuple[float, Proposal | None]:
        """A lower bound for the goal, and the choice that reaches it."""
        factors, offset = np.zeros(self.lp.highs.getNumCol()), 0.0
        if goal.objective == "cost":
            capital, offset = self.problem.objective("cost")
            factors[: len(capital)], offset = capital, offset + self.standing_charges
            factors[self._peaks] = factors[self._costs] = 1
        else:
            factors[self._budgets] = 1
        self.lp.set_objective(factors, offset)
        self.lp.set_row_bounds(self._cap, -math.inf, math.inf if goal.cap is None else goal.cap)
        if not math.isfinite(bound := self.relaxation.prove()):
            return bound, None
        price = max(0.0, -self.lp.highs.getSolution().row_dual[self._cap[0]])
        x: np.ndarray | None = self.lp.x
        if not self.is_convex:
            bound, x = self._solve_with_integers(bound, gap, deadline)
        return bound, None if x is None else self._proposal(x[: len(factors)], price)

    def add_cuts(self, goal: Goal, at: Proposal, cuts: list[Cut], against: Proposal) -> int:
        """Keeps the cuts that `against` breaks, and counts them."""
        bounded = self._costs if goal.objective == "cost" else self._budgets
        rows = np.zeros((len(cuts), len(at.x)))
        for block, cut in enumerate(cuts):
            rows[block, self._sizes] = -cut.by_size
            rows[block, self._peaks[self.peaks_of[block]]] = -cut.by_peak
            rows[block, self._budgets[block]] = -cut.by_budget
        rows[np.abs(rows) < 1e-8] = 0
        lower = np.array([cut.value for cut in cuts]) + rows @ at.x
        rows[np.arange(len(cuts)), bounded] = 1
        broken = lower - rows @ against.x > 1e-6 * np.abs(against.x[bounded]) + 1e-7
        if broken.any():
            added = self.lp.add_matrix(Rows.of(rows[broken]), lower[broken], math.inf)
            if self._box is not self.whole_box:
                self._local_cuts.append((self._box, added, lower[broken]))
        return int(broken.sum())

    def _solve_with_integers(
        self, relaxed: float, gap: float, deadline: Deadline
    ) -> tuple[float, np.ndarray | None]:
        """A MILP cannot be trusted with sizes of 1e9. It gets those within reach of the demand, and
        LPs bound the rest. The reach grows only if that is where the better plants lie."""
        time = self.problem.plant.time
        reach = GENEROUS * (max(time.series(f"demand.{c}").max() for c in CARRIERS) or 1)
        while True:
            within, x = self._solve_within(reach, gap, deadline)
            beyond = self._bound_beyond(reach)
            if beyond == math.inf or (x is not None and relative_gap(within, beyond) <= gap / 2):
                return max(min(within, beyond), relaxed), x
            reach *= GENEROUS

    def _solve_within(
        self, reach: float, gap: float, deadline: Deadline
    ) -> tuple[float, np.ndarray | None]:
        relaxation, problem = self.relaxation, self.problem
        node, upper = relaxation.box, problem.upper.copy()
        upper[relaxation.design] = node.upper
        upper[self._sizes] = np.minimum(
            upper[self._sizes], np.maximum(reach, problem.lower[self._sizes])
        )
        if (upper[relaxation.design] < node.lower).any():
            return math.inf, None
        relaxation.restrict(Box(node.lower, upper[relaxation.design]))
        mip = self.lp.copy()
        relaxation.restrict(node)
        others = np.setdiff1d(self._sizes, relaxation.design)
        mip.set_bounds(others, problem.lower[others], upper[others])
        mip.require_integers(problem.counts)
        for law, sizes in zip(problem.laws, self._size_breaks, strict=True):
            most = upper[law.size]
            add_price_pieces(mip, law, [0.0, *(size for size in sizes if size < most), most])
        mip.set_options(mip_rel_gap=gap / 10, **LEAN)
        bound, x = mip.solve_mip(deadline.or_at_least(_LEAST_SECONDS))
        if x is None and bound < math.inf:
            raise SolverError("no whole numbers of units were found within the time limit")
        if x is not None:
            unpaid = problem.underpricing(x)
            for law, sizes, share in zip(problem.laws, self._size_breaks, unpaid, strict=True):
                if share > gap / 10:
                    insort(sizes, float(x[law.size]))
        return bound, x

    def _bound_beyond(self, reach: float) -> float:
        """On the plants in which some unit that could be smaller is larger than that."""
        relaxation, problem = self.relaxation, self.problem
        node, lower, upper = relaxation.box, problem.lower.copy(), problem.upper.copy()
        lower[relaxation.design], upper[relaxation.design] = node.lower, node.upper
        bounds = [math.inf]
        for column in self._sizes[
            upper[self._sizes] > np.maximum(reach, problem.lower[self._sizes])
        ]:
            raised = np.where(np.arange(len(lower)) == column, np.maximum(lower, reach), lower)
            try:
                relaxation.restrict(Box(raised[relaxation.design], node.upper))
                self.lp.set_bounds(self._sizes, raised[self._sizes], upper[self._sizes])
                bounds.append(relaxation.prove())
            finally:
                self.lp.set_bounds(self._sizes, lower[self._sizes], upper[self._sizes])
                relaxation.restrict(node)
        return min(bounds)
