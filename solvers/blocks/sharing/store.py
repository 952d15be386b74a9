"""A horizon's blocks in one process, each built when it is first needed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ....cases.operating import OperatingYear
from ....models.parts import build_running, year_days
from ....models.timeline import Timeline
from ...linear.matrix import Problem
from ...linear.stack import unstacked
from ..block import Block
from ..days_apart import DaysApart
from ..whole_patterns import WholePatterns

T = TypeVar("T")
Errand = Callable[[WholePatterns], T]

_MOST_STEPS_AT_HAND = 2400  # about 100 MB; with more, blocks trade a little time for their memory


class Shape(NamedTuple):
    """Runs of days of one operating year, for which one model stands."""

    year: int
    cycles: list[range]
    is_whole_year: bool


class Order(NamedTuple):
    number: int
    ties: np.ndarray
    """As a `Block` takes them."""
    errand: Errand


class BlockStore:
    """A copy in another process starts with no models."""

    def __init__(self, years: Sequence[OperatingYear], tolerance: float) -> None:
        self.years, self.tolerance = years, tolerance
        self.shapes = [shape for number in range(len(years)) for shape in self._shapes(number)]
        self.places = [(n, k) for n, own in enumerate(self.shapes) for k in range(len(own.cycles))]
        """For each block, its shape and its place in that."""
        steps = sum(year.horizon.total_steps for year in years)
        self._sheds = steps > _MOST_STEPS_AT_HAND
        self._models: dict[int, tuple[Problem, list[Problem]]] = {}
        self._searches: dict[int, WholePatterns] = {}

    def __reduce__(self) -> tuple[type, tuple[Sequence[OperatingYear], float]]:
        return type(self), (self.years, self.tolerance)

    def models(self, shape: int) -> tuple[Problem, list[Problem]]:
        """The one that stands for all its runs of days, and that of each."""
        if shape not in self._models:
            year, cycles, is_whole_year = self.shapes[shape]
            case, horizon, *_ = self.years[year]
            stack = Problem(build_running(case, horizon, cycles, is_whole_year))
            self._models[shape] = stack, unstacked(stack)
        return self._models[shape]

    def search(self, number: int, ties: np.ndarray) -> WholePatterns:
        if number not in self._searches:
            shape, place = self.places[number]
            _, cycles, is_whole_year = self.shapes[shape]
            block = Block(self.models(shape)[1][place], cycles[place], ties, self.tolerance)
            self._searches[number] = (DaysApart if is_whole_year else WholePatterns)(block)
        return self._searches[number]

    def carry_out(self, orders: Sequence[Order]) -> list:
        """In turn. A block's first LP starts from the basis of the one before."""
        results, before = [], None
        for number, ties, errand in orders:
            search = self.search(number, ties)
            if before:
                search.block.lp.start_like(before.lp)
                self._put_away(before)
            results.append(errand(search))
            before = search.block
        if before:
            self._put_away(before)
        return results

    def _put_away(self, block: Block) -> None:
        if self._sheds and not block.is_long:
            block.lp.shed()

    def _shapes(self, number: int) -> Iterator[Shape]:
        case, horizon, *_ = self.years[number]
        year, in_outage = year_days(case, horizon), horizon.outage_days
        by_shape: dict[object, list[range]] = defaultdict(list, {None: [year]} if year else {})
        for cycle in (run for run in Timeline(horizon).cycles if run[0] not in year):
            begins_freely = horizon.day_before[cycle[0]] < 0
            by_shape[len(cycle), begins_freely, in_outage[cycle[0]]].append(cycle)
        return (Shape(number, cycles, shape is None) for shape, cycles in by_shape.items())
