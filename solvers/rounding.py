"""From the relaxation's fractions to a whole design and legal on/off patterns."""

import math

import numpy as np
import pyomo.environ as pyo

from ..cases import Horizon
from ..cases.schema import Converter
from ..models.switching import add_switching_rules
from ..models.timeline import Timeline
from .deadline import NO_DEADLINE, Deadline
from .matrix import LinearRows, Switch
from .relaxation import Relaxation

_WHOLE = 1e-4


class DayPatterns:
    """The on/off patterns that one unit may follow through a day."""

    def __init__(self, unit: Converter, steps: int) -> None:
        series = {"demand.electricity": np.zeros((1, steps))}
        time = Timeline(Horizon(series, np.ones(1), ("day",), np.ones((1, 12), dtype=bool)))
        model = pyo.ConcreteModel()
        model.size = pyo.Var(bounds=(1, 1))
        model.online = pyo.Var(time.steps, domain=pyo.Binary)
        add_switching_rules(model, unit, time)
        rows = LinearRows(model, [model.size])
        self._on = rows.columns(model.online.values())
        self._lp = rows.program()
        self._mip = rows.program()
        self._mip.require_integers(self._on)
        self._factors = np.zeros(len(rows.lower))

    def best(self, reward: np.ndarray) -> np.ndarray:
        """The legal pattern with the greatest sum of `reward` over its on steps."""
        if np.all(reward >= 0) or np.all(reward <= 0):
            return np.full(len(reward), float(reward.max() > 0))
        self._factors[self._on] = -reward
        for program in (self._lp, self._mip):
            program.set_objective(self._factors)
            program.solve(NO_DEADLINE)
            pattern = program.x[self._on]
            if is_whole(pattern).all():
                break
        return np.round(pattern)


class Rounding:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.problem, self.lp = relaxation, relaxation.problem, relaxation.lp
        time = self.problem.plant.time
        self._per_day, self._weights = time.per_day, time.horizon.weights
        self._patterns = [DayPatterns(s.unit, time.per_day) for s in self.problem.switches]

    def round(self, x: np.ndarray, deadline: Deadline, carefully: bool) -> np.ndarray | None:
        """From a solution of the relaxation, one with all integers whole."""
        self.lp.x = x
        try:
            if not self._fix_design(deadline):
                return None
            if not carefully:
                self._fix_all_days()
            elif not self._fix_day_by_day(deadline):
                return None
            return self.lp.x if math.isfinite(self.relaxation.solve(deadline)) else None
        finally:
            self.lp.set_bounds(self.problem.on, 0, 1)

    def _fix_design(self, deadline: Deadline) -> bool:
        for column in self.problem.counts:
            value = self.lp.x[column]
            choices = {math.floor(value + 1e-12), math.ceil(value - 1e-12)}
            options = [np.array([float(choice)]) for choice in choices]
            if not self._fix_best(np.array([column]), options, deadline):
                return False
        return True

    def _fix_all_days(self) -> None:
        for switch, patterns in zip(self.problem.switches, self._patterns, strict=True):
            running, _ = _shares(switch, self.lp.x, slice(None))
            on = np.concatenate(
                [patterns.best(day - 0.5) for day in running.reshape(-1, self._per_day)]
            )
            self.lp.set_bounds(switch.on, on, on)

    def _fix_day_by_day(self, deadline: Deadline) -> bool:
        """Solves again after each day, so that later days make up for earlier ones."""
        pending = [
            (index, day)
            for day in np.argsort(-self._weights, kind="stable")
            for index in range(len(self.problem.switches))
        ]
        while pending:
            options = {item: self._options(*item) for item in pending}
            pending = [item for item in pending if len(options[item]) > 1]
            for (index, day), patterns in options.items():
                if len(patterns) == 1:
                    self.lp.set_bounds(self._columns(index, day), patterns[0], patterns[0])
            if pending:
                item = pending.pop(0)
                if not self._fix_best(self._columns(*item), options[item], deadline):
                    return False
        return True

    def _columns(self, index: int, day: int) -> np.ndarray:
        return self.problem.switches[index].on.reshape(-1, self._per_day)[day]

    def _options(self, index: int, day: int) -> list[np.ndarray]:
        switch = self.problem.switches[index]
        steps = slice(day * self._per_day, (day + 1) * self._per_day)
        running, needed = _shares(switch, self.lp.x, steps)
        if is_whole(running).all():
            return [self._patterns[index].best(running - 0.5)]
        rewards = (running - 0.5, running - 0.9, needed - 0.5, np.where(running > _WHOLE, 9.0, -1))
        return list(np.unique([self._patterns[index].best(r) for r in rewards], axis=0))

    def _fix_best(self, columns: np.ndarray, options: list[np.ndarray], deadline: Deadline) -> bool:
        values = []
        for option in options:
            self.lp.set_bounds(columns, option, option)
            values.append(self.lp.solve(deadline))
        best = options[int(np.argmin(values))]
        if best is not options[-1]:
            self.lp.set_bounds(columns, best, best)
            self.lp.solve(deadline)
        return math.isfinite(min(values))


def _shares(switch: Switch, x: np.ndarray, steps: slice) -> tuple[np.ndarray, np.ndarray]:
    """The share of the unit that runs, and its output as a share of its minimum load."""
    size = max(x[switch.size], 1e-6)
    needed = np.minimum(x[switch.output[steps]] / (switch.unit.min_load * size), 1)
    return x[switch.online[steps]] / size, needed


def is_whole(values: np.ndarray) -> np.ndarray:
    return np.abs(values - np.round(values)) <= _WHOLE
