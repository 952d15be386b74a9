"""One goal's branch and bound over the design, with the days apart."""

import math
from collections.abc import Sequence

import numpy as np

from ..blocks.block import COST
from ..certified.branching import design_split
from ..certified.milp import LEAN
from ..certified.relaxation import Box
from ..deadline import Deadline
from ..linear.rows import Rows
from ..progress.moves import makes
from ..slivers import SLIVER
from ..tree import Tree
from .incumbent import LEFT_IN_RELAXATION, Incumbent
from .lifting import Lifting
from .master import Master, Proposal
from .starts.quick_plant import offer_quick_plant

_UNPAID = 0.2  # of the gap, for the chords of power laws
_LAW_STEP = 1.1  # sizes on a power law that differ by less count as the same design
_TRACE = 0.02  # of its peak demand: what a mix may keep of a unit that the master has dropped
_FEW_ROUNDS = 4
_TIER_GAP = 0.0005  # any choice that may beat the best plant will do; the last MILP finds none
_LEAST_SECONDS = 2  # for that MILP past the time limit, as a plant needs whole choices


class DesignSearch:
    def __init__(self, incumbent: Incumbent, lifting: Lifting | None) -> None:
        """Without `lifting`, the bound is the relaxation's."""
        self.incumbent, self.lifting = incumbent, lifting
        self.relaxed, self.master = incumbent.relaxed, incumbent.master
        self.tree = Tree(incumbent.root)
        self.last: Proposal | None = None
        """The last choice with whole counts."""
        self._tiers = TierChoices(self.master)
        self._designs: set[bytes] = set()
        self._tolerance, self._is_root = incumbent.tolerance(LEFT_IN_RELAXATION), True

    @property
    def bound(self) -> float:
        return min(self.tree.bound, self.lifting.cutoff if self.lifting else math.inf)

    @property
    def can_go_on(self) -> bool:
        return self.tree.can_reach(self.incumbent.target)

    def step(self) -> None:
        """Until a design has been tried, it dives."""
        self.tree.step(self._visit, dive=not self._designs)
        self._is_root = False
        self.incumbent.log.nodes += 1
        self.incumbent.log.update("branching", self.bound)

    def _visit(self, box: Box) -> tuple[float, Sequence[Box]]:
        master, incumbent = self.master, self.incumbent
        master.restrict(box)
        if self._is_root:
            self.relaxed.start_on_goal()
            if self.relaxed.block_chooses_sizes and not master.capped.any():
                offer_quick_plant(incumbent)
        is_open = self._tiers.is_open(box)
        stop = (
            None if self._is_root else lambda at: is_open or self._parts(at) or self._is_known(at)
        )
        rival = self.tree.bound_without(box)

        def tell(method: str, bound: float) -> None:
            cutoff = self.lifting.cutoff if self.lifting else math.inf
            incumbent.log.update(method, min(bound, rival, self.tree.leaf_bound, cutoff))

        bound, outer, inner = self.relaxed.converge(
            self._tolerance, incumbent.deadline, incumbent.target, stop, tell=tell
        )
        if outer is None:
            return bound, []
        if parts := self._parts(outer):
            return bound, parts
        if self._tiers.is_open(box):
            if not master.in_play[COST]:  # then all that counts is that no peak is held down
                return bound, [box.fixing(self._tiers.columns, box.upper[self._tiers.columns])]
            whole, parts = self._tiers.split(box, incumbent.target, incumbent.deadline)
            return max(bound, whole), parts
        if not self._is_known(outer):
            self._designs.add(self._design(outer))
            self.last = outer
            if not (incumbent.best and master.fans and len(self._designs) > 1):
                # Later on, the blocks' searches find better patterns than rounding does.
                bound = self._round(outer, inner, bound)
            incumbent.offer_known(outer.prices)
        if bound >= incumbent.target or not self.lifting or not makes("lifting"):
            return bound, []
        return self.lifting.lift(bound, self._parts, rival, tell)

    def _parts(self, at: Proposal) -> Sequence[Box]:
        """Where a count is not whole, or a size is underpriced."""
        master, unpaid = self.master, math.inf
        if master.in_play[COST]:
            unpaid = _UNPAID * self.incumbent.gap * abs(master.values(at.x)[COST])
        x = at.x.copy()
        x[self._tiers.columns] = 0  # these are not split one by one
        split = design_split(master.problem, x, unpaid)
        return master.box.split_nearest_first(*split, at.x) if split else []

    def _design(self, at: Proposal) -> bytes:
        problem = self.master.problem
        sizes = np.log(at.x[[law.size for law in problem.laws]] + 1e-6) / math.log(_LAW_STEP)
        return np.round(np.append(at.x[problem.counts], sizes)).astype(int).tobytes()

    def _is_known(self, at: Proposal) -> bool:
        return self._design(at) in self._designs

    def _round(self, outer: Proposal, inner: Proposal | None, bound: float) -> float:
        master, incumbent, box = self.master, self.incumbent, self.master.box
        if len(counts := master.problem.counts):
            master.restrict(box.fixing(counts, np.round(outer.x[counts])))
            _, _, inner = self.relaxed.converge(
                self._tolerance, incumbent.deadline, incumbent.target
            )
            master.restrict(box)
        if inner is None:
            return bound
        is_exact = self.relaxed.block_chooses_sizes  # what is small in it is needed
        year = incumbent.run(inner if is_exact else self._without_traces(inner, outer))
        incumbent.offer(year, "rounding")
        relaxed_value = master.values(inner.x)[master.objective]
        if bound < incumbent.target < relaxed_value and makes("late-bound"):
            # The plant is near enough to the relaxation's best, and only the bound lags.
            bound = self.relaxed.converge(
                0, incumbent.deadline, incumbent.target, rounds=_FEW_ROUNDS
            ).bound
        if bound < incumbent.target and not incumbent.is_late and makes("resize"):
            incumbent.resize(inner, year.patterns)
        return bound

    def _without_traces(self, mix: Proposal, outer: Proposal) -> Proposal:
        problem, x = self.master.problem, mix.x.copy()
        peaks = np.array([days.demand(unit.carrier).max() for unit, days in problem.units])
        least = peaks * np.where(outer.x[problem.sizes] > 0, SLIVER, _TRACE)
        x[problem.sizes] *= (x[problem.sizes] > least) | (problem.lower[problem.sizes] > 0)
        has_traces = (x != mix.x).any() and self.master.ranges.allow(x)
        return mix._replace(x=x) if has_traces and problem.allows(x) and makes("traces") else mix


class TierChoices:
    """Which months lie beyond a limit at which a price falls: chosen all at once, by a MILP.

    The months hardly bear on one another, so branching on one at a time would multiply their cases.
    """

    def __init__(self, master: Master) -> None:
        self.master, self.columns = master, master.problem.beyond
        self._taken_out: dict[Box, list[np.ndarray]] = {}
        """For a box, the choices that have become nodes of their own."""

    def is_open(self, box: Box) -> bool:
        return bool((box.lower < box.upper)[self.columns].any())

    def split(self, box: Box, target: float, deadline: Deadline) -> tuple[float, Sequence[Box]]:
        """A bound for the box; and its likeliest choice, and all the rest."""
        master, taken = self.master, self._taken_out.get(box, [])
        lp = master.with_every_cut(target)
        lp.require_integers(self.columns)
        for choice in taken:  # at least one month differs (Balas and Jeroslow, 1972)
            lp.add_matrix(Rows.of(1 - 2 * choice, self.columns[None]), 1 - choice.sum(), math.inf)
        lp.set_options(**LEAN, mip_rel_gap=_TIER_GAP)
        bound, x = lp.solve_mip(deadline.or_at_least(_LEAST_SECONDS))
        if x is None:
            return (target, []) if bound == math.inf else (bound, [box])
        choice, rest = np.round(x[self.columns]), Box(box.lower, box.upper)
        self._taken_out[rest] = [*taken, choice]
        return min(bound, target), [box.fixing(self.columns, choice), rest]
