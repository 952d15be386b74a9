"""Each unit that a case names, as sums of the solver's sizes, and the sizes that it comes in."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ...cases import Case, Horizon
from ...cases.futures.tree import each_future
from ...cases.schema import SizedUnit
from ...cases.schema.units.stores import StorePower
from ...cases.stages.lots import may_retire
from ...cases.stages.offers import count_of, largest
from ...cases.stages.staging import staging_of
from ...models.plant import bought_name
from ..slivers import SLIVER
from ..solution import Solution

_NOISE = 1e-9  # as a share of a size


@dataclass(frozen=True)
class Offer:
    name: str
    measure: str
    now: tuple[str, ...]
    """The sizes that add up to its own: of like units, or of the first stage's vintages."""
    ever: tuple[str, ...]
    """With those of later stages."""
    is_fixed: bool
    """Whether the case leaves no choice of it, in the first stage."""
    count: int
    """The most like units; 1 for any other unit, or 0 if the first stage does not offer it."""
    smallest: float
    largest: float
    """Of one of them."""
    module: float
    """Each is a whole multiple of this, unless this is 0."""
    sliver: float
    """Less than this is not worth an order."""

    def size_in(self, plant: Solution, ever: bool = False) -> float:
        sizes = bought_sizes(plant)
        return float(sum(sizes.get(name, 0.0) for name in (self.ever if ever else self.now)))

    def is_in(self, plant: Solution) -> bool:
        """In any stage or future."""
        return self.size_in(plant, ever=True) > _NOISE * self.sliver

    def at_most(self, size: float) -> float:
        """A size up to this one, with none between the two that it comes in."""
        size = self.module * math.floor(size / self.module + _NOISE) if self.module else size
        count = math.floor(size / self.smallest + _NOISE) if self.smallest else self.count
        return max(0.0, min(size, min(count, self.count) * self.largest))

    def at_least(self, size: float) -> float:
        """The same, from this size up."""
        if size <= 0:
            return 0.0
        size = max(size, max(math.ceil(size / self.largest - _NOISE), 1) * self.smallest)
        return self.module * math.ceil(size / self.module - _NOISE) if self.module else size


def bought_sizes(plant: Solution) -> Mapping[str, float]:
    """By the names that a goal's ranges have."""
    return {
        bought_name(number, name): size
        for number, future in enumerate(plant.futures or [plant])
        for name, size in (future.vintages if future.years else future.sizes).items()
    }


def offers_in(case: Case, horizon: Horizon) -> list[Offer]:
    return list((_with_stages if case.stages else _without_stages)(case, horizon))


def _without_stages(case: Case, horizon: Horizon) -> Iterator[Offer]:
    first = each_future(case)[0]
    for name in first.stated_units:
        names = tuple(first.members(name))
        unit, each = first.units[names[0]], first.largest_size(names[0])
        yield _offer(name, unit, names, names, unit.size is not None or not each, each, horizon)


def _with_stages(case: Case, horizon: Horizon) -> Iterator[Offer]:
    stagings = list(map(staging_of, each_future(case)))
    # Futures differ in what they buy only from the stage at which they are known.
    stagings = stagings[: None if case.risk.known_from else 1]
    periods = [period for staging in stagings for period in staging.periods]
    for name in dict.fromkeys(name for period in periods for name in period.offers):
        unit = next(period.offers[name] for period in periods if name in period.offers)
        if isinstance(unit, StorePower):
            continue
        lots = {
            bought_name(number, staging.name(lot)): (not number and not lot.stages.start, given)
            for number, staging in enumerate(stagings)
            for lot, given in staging.lots.items()
            if lot.origin == name
        }
        now = tuple(lot for lot, (is_first, _) in lots.items() if is_first)
        is_fixed = all(given is not None for _, given in lots.values())
        is_fixed |= unit.existing and not may_retire(stagings[0], name, 0, 0)
        yield _offer(name, unit, now, tuple(lots), is_fixed, largest(unit), horizon)


def _offer(
    name: str, unit: SizedUnit, now: tuple[str, ...], ever: tuple[str, ...], is_fixed: bool,
    each: float, horizon: Horizon,
) -> Offer:  # fmt: skip
    """`each` is the largest size of one of like units."""
    count = len(now) if unit.number else max(count_of(unit), 1) * bool(now)
    smallest = unit.min_size if unit.size is None else each
    module = (unit.size is None and unit.module_size) or 0.0
    peak = max(float(year.demand(unit.carrier).max()) for year in horizon.years)
    sliver = SLIVER * min(peak or horizon.peak_kw or each, each)
    return Offer(name, unit.size_unit, now, ever, is_fixed, count, smallest, each, module, sliver)
