"""Turn part loads into spells at full load, for a unit that is less efficient at part load.

Such a curve is concave, and its relaxation is the chord: it prices every load as a mix of the two
ends. A store can make that mix come true, which a repair from the part loads would never find.
"""

import numpy as np

from ...cases.schema import Store
from ..linear.matrix import Problem

PHASES = (0.5, 0.35, 0.65)
"""How far each day's first spell is brought forward, in steps at full load."""


def has_concave_curve(problem: Problem) -> bool:
    return any(curve.shape.is_concave for curve in problem.curves)


def dithered(problem: Problem, x: np.ndarray, phase: float) -> np.ndarray:
    """Only a start for a repair: the loads are moved, and the flows no longer balance."""
    x = x.copy()
    for year in problem.years:
        _dither_year(year, x, phase)
    return x


def _dither_year(problem: Problem, x: np.ndarray, phase: float) -> None:
    plant = problem.plant
    for link, curve in zip(plant.ledger.curves, problem.curves, strict=True):
        if not curve.shape.is_concave or x[curve.size] <= 1e-9:
            continue
        low, running = curve.shape.min_load, x[curve.online] > 1e-9
        above = np.where(running, curve.loads(x) - low, 0).reshape(plant.time.horizon.days, -1)
        # An oversized unit has nowhere to send its full load.
        room = _store_intake(problem, x, plant.case.units[link.name].carrier) / x[curve.size]
        reach = np.clip(above.mean(axis=1, keepdims=True) + room, 1e-9, 1 - low)
        spells = np.diff(np.floor(np.cumsum(above / reach, axis=1) + phase), axis=1, prepend=0)
        x[curve.output] = x[curve.online] * np.minimum(low + reach * spells, 1).ravel()


def _store_intake(problem: Problem, x: np.ndarray, carrier: str) -> float:
    """The kW that a carrier's stores can take for one step."""
    plant = problem.plant
    sizes = dict(zip(plant.case.units, x[problem.sizes], strict=True))
    return sum(
        min(plant.case.power_of(name, sizes), sizes[name] / plant.time.step_hours)
        for name, unit in plant.case.units.items()
        if isinstance(unit, Store) and unit.carrier == carrier
    )
