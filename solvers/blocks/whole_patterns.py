"""A block with whole on/off patterns: the best that is found, and fans that bound all others."""

import math
from typing import NamedTuple

import numpy as np

from ...cases.schema import Converter, SizedUnit, Store
from ..certified.rounding import SUMMED_UP_FROM, has_store, is_whole
from ..deadline import Deadline
from ..progress.moves import makes
from .block import Block, Cut, Optimum
from .floors import has_fixed_steps, with_level_floors
from .patterns import Fan, PatternSearch
from .steps import Steps

# One unit's day takes up to about 100 LPs. A search that needs more tends to need thousands.
_MOST_SOLVES, _MOST_STEP_SOLVES = 150, 60


class Searched(NamedTuple):
    root: Cut
    fans: list[Fan]
    bound: float
    pattern: np.ndarray
    best: Optimum
    highest: int = 0
    """Which of the fans gives the bound."""


def rounded(block: Block, root: Optimum, allowance: float) -> tuple[np.ndarray, Optimum]:
    """Fixes one unit after another to the best of a few legal patterns near the relaxation's."""
    pattern, optimum, steps = block.free.copy(), root, len(block.problem.plant.time.steps)
    for number, spell in enumerate(block.spells):
        entries, nearest = slice(number * steps, (number + 1) * steps), spell.nearest(optimum.x)
        if is_whole(block.running_shares(optimum.x)[number]).all() and number not in block.starts:
            pattern[entries] = nearest
            continue
        trials: dict[bytes, tuple[np.ndarray, Optimum]] = {}
        for option in (nearest, *spell.options(optimum.x)):
            pattern = pattern.copy()
            pattern[entries] = option
            if (key := pattern.tobytes()) not in trials:
                trials[key] = _tried(block, pattern)
                if trials[key][1].value <= optimum.value + allowance:
                    break
        best, optimum = min(trials.values(), key=lambda trial: trial[1].value)
        pattern = best.copy()
    return pattern, optimum


class WholePatterns:
    """Searches a block as a whole while that finishes, and else also step by step."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self._last: np.ndarray | None = None
        self._steps: Steps | None = None
        self._as_a_whole = any(map(_joins_steps, block.problem.plant.case.units.values()))

    def search(self, allowance: float, deadline: Deadline) -> Searched:
        """On the block's present terms, to within `allowance` of its optimum."""
        block = self.block
        root = block.must_solve()
        duals = block.lp.row_duals()[: len(block.problem.row_lower)]
        block.separation.add_cuts(root.x)
        bound, fans, found, is_finished, highest = root.value, [], [], False, 0
        if self._as_a_whole and makes("day-search"):
            whole = PatternSearch(block, block, allowance)
            is_finished = whole.run(_MOST_SOLVES, deadline) or deadline.passed
            bound, fans, found = whole.bound, [whole.fan()] * (whole.solves > 1), [whole]
        if not is_finished:
            self._steps = self._steps or Steps(block)
            priced, apart = self._steps.load(duals), PatternSearch(block, self._steps, allowance)
            apart.run(_MOST_STEP_SOLVES, deadline)
            by_steps = apart.bound + priced.at(block.given)
            self._as_a_whole &= by_steps <= bound
            highest = len(fans) * (by_steps > bound)
            bound = max(bound, by_steps)
            if has_fixed_steps(block) and makes("level-floors"):
                fan = with_level_floors(self._steps, apart, _MOST_STEP_SOLVES, deadline)
            else:
                fan = apart.fan()
            fans.append([[priced], *fan])
            found.append(apart)
        patterns = [self._nearest_legal(search.shares, search.ways) for search in found]
        best = self._best_of(patterns, root, bound, allowance)
        return Searched(root.cut, fans, bound, *best, highest)

    def shed(self) -> None:
        """Let go of the simplex method's memory."""
        self.block.lp.shed()
        self._steps = None

    def _nearest_legal(self, shares: np.ndarray, ways: np.ndarray) -> np.ndarray:
        spells = zip(self.block.spells, shares, strict=True)
        states = [spell.best(share - 0.5) for spell, share in spells]
        return np.array([*states, *ways], dtype=np.int8).ravel()

    def _best_of(
        self, patterns: list[np.ndarray], root: Optimum, bound: float, allowance: float
    ) -> tuple[np.ndarray, Optimum]:
        """If none is near the bound, the last best and the root's roundings are tried too."""
        block, trials = self.block, []
        for pattern in patterns:
            block.fix(pattern)
            trials += [(pattern, optimum)] if (optimum := block.solve()) else []
        if min((optimum.value for _, optimum in trials), default=math.inf) > bound + allowance:
            trials += [] if self._last is None else [_tried(block, self._last)]
            trials.append(rounded(block, root, allowance))
        for owed in SUMMED_UP_FROM if has_store(block.problem) else ():
            if min(optimum.value for _, optimum in trials) > bound + allowance and makes("sum-up"):
                states = [spell.summed_up(root.x, owed) for spell in block.spells]
                ways = block.free[len(block.online) :]
                trials.append(_tried(block, np.concatenate([*states, ways]).astype(np.int8)))
        self._last, best = min(trials, key=lambda trial: trial[1].value)
        return self._last, best


def _tried(block: Block, pattern: np.ndarray) -> tuple[np.ndarray, Optimum]:
    block.fix(pattern)
    return pattern, block.must_solve()


def _joins_steps(unit: SizedUnit) -> bool:
    if isinstance(unit, Converter):
        return unit.has_switching_rules or unit.ramp_per_hour is not None
    return isinstance(unit, Store)
