"""Futures that are drawn from ranges."""

import math
import random
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import InputError
from ..loading.loader import split_key
from ..messages import dotted
from ..schema import Case
from ..schema.rules.futures import Future
from ..variants.figures import scaled

Key = tuple[str, ...]
_MOST_FRESH_BY_DEFAULT = 30
_FORMS = "must be [low, high], [low, likeliest, high] or { times = [low, high] }"


class Spread(NamedTuple):
    """Even between two ends, or triangular with a likeliest value."""

    key: Key
    points: tuple[float, ...]
    stated: Any = None
    """The case's own figure, if the points are factors on it."""

    def quantile(self, share: float) -> float:
        low, *peak, high = self.points
        if not peak:
            return low + share * (high - low)
        if share * (high - low) < peak[0] - low:
            return low + math.sqrt(share * (high - low) * (peak[0] - low))
        return high - math.sqrt((1 - share) * (high - low) * (high - peak[0]))

    def figure(self, drawn: float) -> Any:
        return drawn if self.stated is None else scaled(self.stated, drawn)


Draw = dict[Key, float]


def spreads(case: Case) -> list[Spread]:
    """Raises InputError, whose problems begin with their place."""
    stated, found = case.model_dump(mode="json", exclude_none=True), []
    for key, value in _leaves(case.risk.ranges, ()):
        place = dotted(("risk", "ranges", *key))
        if key[0] not in Future.model_fields.keys() - {"probability"}:
            raise InputError(f"{place}: cannot differ in a future")
        is_factor = isinstance(value, dict) and value.keys() == {"times"}
        points = value["times"] if is_factor else value
        if not (isinstance(points, list) and len(points) in (2, 3)):
            raise InputError(f"{place}: {_FORMS}")
        if not all(type(point) in (int, float) for point in points):
            raise InputError(f"{place}: {_FORMS}, with numbers")
        if points != sorted(points) or points[0] == points[-1]:
            raise InputError(f"{place}: must rise from low to high")
        own = _figure_at(stated, key) if is_factor else None
        if is_factor and (own is None or scaled(own, 2) == own):
            raise InputError(f"{place}: the case has no figure here to multiply; give [low, high]")
        found.append(Spread(key, tuple(points), own))
    return found


def drawn(case: Case) -> list[Draw]:
    """A Latin hypercube: each key has one value in each equally likely slice of its range."""
    count, chance = case.risk.draws, _generator(case, "plan")
    draws: list[Draw] = [{} for _ in range(count)]
    for spread in spreads(case):
        slices = sorted(range(count), key=lambda _: chance.random())
        for draw, number in zip(draws, slices, strict=True):
            draw[spread.key] = _rounded(spread.quantile((number + chance.random()) / count))
    return draws


def freshly_drawn(case: Case) -> Iterator[tuple[float, Draw]]:
    """Independent of one another and of `drawn`. Each has a share that picks a named future."""
    risk, chance, ranges = case.risk, _generator(case, "test"), spreads(case)
    count = risk.fresh_draws
    for _ in range(min(risk.draws, _MOST_FRESH_BY_DEFAULT) if count is None else count):
        yield chance.random(), {s.key: _rounded(s.quantile(chance.random())) for s in ranges}


def keys_of(ranges: list[Spread], draw: Draw) -> dict[str, Any]:
    """As the tables of a future."""
    tables: dict[str, Any] = {}
    for spread in ranges:
        table = tables
        for part in spread.key[:-1]:
            table = table.setdefault(part, {})
        table[spread.key[-1]] = spread.figure(draw[spread.key])
    return tables


def _generator(case: Case, purpose: str) -> random.Random:
    """Python keeps `random()` the same for a seed in every version, so saved results open."""
    return random.Random(f"{purpose} {case.risk.seed}")


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _leaves(table: dict[str, Any], place: Key) -> Iterator[tuple[Key, Any]]:
    """A key may be written whole in quotes, or as tables."""
    for name, value in table.items():
        key = (*place, name) if place else tuple(split_key(name) or [name])
        if isinstance(value, dict) and value and "times" not in value:
            yield from _leaves(value, key)
        else:
            yield key, value


def _figure_at(tables: Any, key: Key) -> Any:
    for part in key:
        tables = tables.get(part) if isinstance(tables, dict) else None
    return 1.0 if tables is None and key[-1] == "scale" else tables
