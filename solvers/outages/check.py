"""Check every start: a simulation proves most of them safe, and the model decides the rest."""

import hashlib
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..deadline import NO_DEADLINE, Deadline
from ..progress.events import Progress, report
from .plant import FixedPlant
from .simulation import simulate
from .trials import try_starts

# The model gets the worst few first, since one failure is enough to size the plant again.
_FIRST_BATCH, _BATCH_GROWTH, _LARGEST_BATCH = 8, 4, 256
_MOST_STEPS_TRIED = 24_000  # by the model for one plant: 1,000 outages of a day in hourly steps
_MOST_OPEN_TRIALS = 5  # each has used up its whole limit, and the next ones most likely would
# Prices, and weather that reaches units only through their own series. All others count.
_NO_BEARING_ON_OUTAGES = ("grid.", "baseline.", "price.", "irradiance", "temperature")


@dataclass(frozen=True, eq=False)
class Verdict:
    is_safe: np.ndarray
    """By start: whether a way to ride it through is known."""
    failed: list[int]
    """Starts that the model has refuted, worst first. The check ends with the first few."""


def check_starts(
    plant: FixedPlant, known: Collection[int] = (), deadline: Deadline = NO_DEADLINE
) -> Verdict:
    """`known` are the starts for which the plant's own dispatch has the days. Those that are not
    reached by the deadline are neither safe nor failed."""
    starts = plant.starts
    lasted = simulate(plant, np.arange(starts.count), starts.length)
    is_safe = lasted.steps >= starts.length
    alike: dict[bytes, list[int]] = {}
    for start in _worst_first(np.where(is_safe, 0, lasted.short_kwh), starts.length):
        alike.setdefault(_numbers(plant, start), []).append(start)
    for start in known:
        is_safe[alike.pop(_numbers(plant, start), [])] = True

    most = max(_MOST_STEPS_TRIED // (starts.days_each * starts.days.steps_per_day), _FIRST_BATCH)
    waiting, size, left_open = list(alike.values())[:most], _FIRST_BATCH, 0
    short: dict[int, float] = {}
    while waiting and not short and left_open < _MOST_OPEN_TRIALS and not deadline.passed:
        report(Progress("check", "outages", int(is_safe.sum()), starts.count))
        batch, waiting = waiting[:size], waiting[size:]
        for copies, trial in zip(batch, try_starts(plant, [c[0] for c in batch]), strict=True):
            is_safe[copies] = trial.is_safe
            if trial.short_kwh:
                short[copies[0]] = trial.short_kwh
            left_open += not (trial.is_safe or trial.short_kwh)
            if len(short) == _FIRST_BATCH or left_open == _MOST_OPEN_TRIALS or deadline.passed:
                break
        size = min(size * _BATCH_GROWTH, _LARGEST_BATCH)
    return Verdict(is_safe, sorted(short, key=lambda start: -short[start]))


def _worst_first(short_kwh: np.ndarray, length: int) -> list[int]:
    """The starts that are short. Those that overlap a worse one wait, as they tell less."""
    is_near, apart, others = np.zeros(len(short_kwh), bool), [], []
    for start in np.argsort(-short_kwh, kind="stable")[: np.count_nonzero(short_kwh)].tolist():
        if is_near[start]:
            others.append(start)
        else:
            apart.append(start)
            is_near[max(start - length + 1, 0) : start + length] = True
    return apart + others


def _numbers(plant: FixedPlant, start: int) -> bytes:
    """Equal for outages that the model cannot tell apart."""
    starts = plant.starts
    steps = starts.after(np.array(start), np.arange(starts.length))
    series = (v for name, v in starts.series.items() if not name.startswith(_NO_BEARING_ON_OUTAGES))
    return hashlib.sha256(b"".join(values[steps].tobytes() for values in series)).digest()
