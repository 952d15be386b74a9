"""From the relaxation's fractions to a whole design and legal on/off patterns."""

import math
import threading
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pyomo.core as pyo

from ...cases import Horizon
from ...cases.schema import Converter, Store
from ...models.switching import Commitment, add_run_hours, add_switching_rules
from ...models.timeline import Timeline
from ..deadline import NO_DEADLINE, Deadline
from ..linear.linear_rows import LinearRows
from ..linear.matrix import Problem, Switch
from .relaxation import Relaxation

_WHOLE = 1e-4
SUMMED_UP_FROM = (0.5, 0.1, 0.9)
"""The share of a step that is owed when a unit runs for a whole one."""
_KNAPSACK_GAP = 0.002  # a pattern near the best will do, and the very best can take minutes


class Patterns:
    """The on/off patterns that one unit may follow through a run of days, as in a `Horizon`.

    With `past` steps, the days begin with those steps, given by `after`.
    """

    def __init__(
        self, unit: Converter, steps: int, follows: tuple[int, ...], calendar: tuple[int, ...] = (),
        past: int = 0, weights: tuple[float, ...] = (),
    ) -> None:  # fmt: skip
        """With the days' `weights`, it keeps to the unit's hours a year too."""
        days = len(follows)
        series, months = {"demand.electricity": np.zeros((days, steps))}, np.ones((days, 12), bool)
        blank = Horizon(series, np.array(weights or np.ones(days)), ("",) * days, months)
        time = Timeline(replace(blank, follows=follows, calendar=calendar))
        self._moves = np.transpose(time.moves)
        model = pyo.ConcreteModel()
        model.size = pyo.Var(bounds=(1, 1))
        model.online = pyo.Var(time.steps, domain=pyo.Binary)
        add_switching_rules(model, unit, time)
        if weights:
            add_run_hours(Commitment("", unit, model), time)
        rows = LinearRows(model, [model.size])
        on, started = (rows.columns(v.values()) for v in (model.online, model.started))
        self._past, self._on = np.append(on[:past], started[:past]), on[past:]
        rows.keep_rows_with(np.append(on[past:], started[past:]))
        self._lp = rows.program()
        self._mip = rows.program()
        self._mip.require_integers(self._on)
        if weights:
            self._mip.set_options(mip_rel_gap=_KNAPSACK_GAP)
        self._rows, self._started, self._size = rows, started, rows.column(model.size)
        self._lock = threading.Lock()

    def after(self, on: np.ndarray, started: np.ndarray) -> None:
        state = np.round(np.concatenate([on, started]))
        for program in (self._lp, self._mip):
            program.set_bounds(self._past, state, state)

    def best(self, reward: np.ndarray) -> np.ndarray:
        """The legal pattern with the greatest sum of `reward` over its on steps."""
        if not len(self._past) and self._is_legal(wanted := (reward > 0).astype(float)):
            return wanted
        factors = np.zeros(len(self._rows.lower))
        factors[self._on] = -reward
        with self._lock:
            for program in (self._lp, self._mip):
                if not len(self._past):  # shared: a tie must not fall by who asked last
                    program.highs.clearSolver()
                program.set_objective(factors)
                program.solve(NO_DEADLINE)
                pattern = program.x[self._on]
                if is_whole(pattern).all():
                    break
        return np.round(pattern)

    def _is_legal(self, pattern: np.ndarray) -> bool:
        rows, x = self._rows, np.zeros(len(self._rows.lower))
        x[self._size], x[self._on] = 1, pattern
        x[self._started] = np.maximum(pattern[self._moves[1]] - pattern[self._moves[0]], 0)
        return rows.allows(x)


_patterns = lru_cache(maxsize=32)(Patterns)


@dataclass(frozen=True, eq=False)
class Spell:
    """One unit over one day, or over several that follow one another."""

    switch: Switch
    steps: slice
    patterns: Patterns
    is_out: np.ndarray
    """By step: whether the unit is out of service."""
    sums_up: bool = False
    """Whether `options` has those of `summed_up` too."""

    @property
    def columns(self) -> np.ndarray:
        return self.switch.on[self.steps]

    def best(self, reward: np.ndarray) -> np.ndarray:
        # Never to run is legal, so no other reward can outweigh this.
        return self.patterns.best(np.where(self.is_out, -1 - np.abs(reward).sum(), reward))

    def nearest(self, x: np.ndarray) -> np.ndarray:
        return self.best(self._share(self.switch.online, x) - 0.5)

    def summed_up(self, x: np.ndarray, owed: float) -> np.ndarray:
        """Behind a store, a part of a unit in many steps is all of it in some (Sager, 2005)."""
        totals = np.floor(np.cumsum(self._share(self.switch.online, x)) + 1 - owed)
        return self.best(np.diff(totals, prepend=0) - 0.5)

    def options(self, x: np.ndarray) -> list[np.ndarray]:
        running = self._share(self.switch.online, x)
        if is_whole(running).all():
            return [self.nearest(x)]
        needed = np.minimum(self._share(self.switch.output, x) / self.switch.unit.min_load, 1)
        rewards = (running - 0.5, running - 0.9, needed - 0.5, np.where(running > _WHOLE, 9.0, -1))
        summed = [self.summed_up(x, owed) for owed in SUMMED_UP_FROM if self.sums_up]
        return list(np.unique([*map(self.best, rewards), *summed], axis=0))

    def _share(self, columns: np.ndarray, x: np.ndarray) -> np.ndarray:
        return x[columns[self.steps]] / max(x[self.switch.size], 1e-6)


class Rounding:
    def __init__(self, relaxation: Relaxation, spells: list[Spell] | None = None) -> None:
        self.relaxation, self.problem, self.lp = relaxation, relaxation.problem, relaxation.lp
        self.spells = heaviest_spells_first(self.problem) if spells is None else spells

    def round(self, x: np.ndarray, deadline: Deadline, carefully: bool) -> np.ndarray | None:
        """From a solution of the relaxation, one with all integers whole."""
        if not carefully and (whole := self._already_whole(x)) is not None:
            return whole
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

    def _already_whole(self, x: np.ndarray) -> np.ndarray | None:
        """`on` may be a fraction although the whole unit runs, or none of it. That needs no LP."""
        if len(self.problem.counts):
            return None
        whole = x.copy()
        for switch in self.problem.switches:
            running = x[switch.online] / max(x[switch.size], 1e-6)
            if not is_whole(running).all():
                return None
            whole[switch.on] = np.round(running)
        return whole

    def _fix_design(self, deadline: Deadline) -> bool:
        for column in self.problem.counts:
            value = self.lp.x[column]
            choices = {math.floor(value + 1e-12), math.ceil(value - 1e-12)}
            options = [np.array([float(choice)]) for choice in choices]
            if not self._fix_best(np.array([column]), options, deadline):
                return False
        return True

    def _fix_all_days(self) -> None:
        for spell in self.spells:
            pattern = spell.nearest(self.lp.x)
            self.lp.set_bounds(spell.columns, pattern, pattern)

    def _fix_day_by_day(self, deadline: Deadline) -> bool:
        """Solves again after each day, so that later days make up for earlier ones."""
        pending = self.spells
        while pending:
            options = {spell: spell.options(self.lp.x) for spell in pending}
            pending = [spell for spell in pending if len(options[spell]) > 1]
            for spell, patterns in options.items():
                if len(patterns) == 1:
                    self.lp.set_bounds(spell.columns, patterns[0], patterns[0])
            if pending:
                spell = pending.pop(0)
                if not self._fix_best(spell.columns, options[spell], deadline):
                    return False
        return True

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


def heaviest_spells_first(problem: Problem, as_one: bool = False) -> list[Spell]:
    """A unit whose hours are limited has one spell for all the days. `as_one`, every unit has."""
    return [spell for year in problem.years for spell in _spells_of_year(year, as_one)]


def _spells_of_year(problem: Problem, as_one: bool) -> list[Spell]:
    time = problem.plant.time

    def spell(switch: Switch, days: range) -> Spell:
        part, steps = (
            time.horizon.select(days),
            slice(days[0] * time.per_day, days.stop * time.per_day),
        )
        weights = () if switch.unit.max_run_hours is None else tuple(part.weights.tolist())
        patterns = _patterns(switch.unit, time.per_day, part.day_before, part.calendar, 0, weights)
        is_out = (problem.upper[switch.online[steps]] == 0) & (problem.upper[switch.size] > 0)
        return Spell(switch, steps, patterns, is_out)

    whole = [
        switch for switch in problem.switches if as_one or switch.unit.max_run_hours is not None
    ]
    cycles = sorted(time.cycles, key=lambda days: -time.horizon.weights[days[0]])
    apart = [
        spell(switch, days) for days in cycles for switch in problem.switches if switch not in whole
    ]
    return [spell(switch, range(time.horizon.days)) for switch in whole] + apart


def has_store(problem: Problem) -> bool:
    return any(isinstance(unit, Store) for unit, _ in problem.units)


def is_whole(values: np.ndarray) -> np.ndarray:
    return np.abs(values - np.round(values)) <= _WHOLE
