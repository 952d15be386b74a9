"""Run an operating rule through a run of days, each starting where the one before it ended.

All days are run side by side, from a guess at their first state. Those whose guess was wrong are
run again. A full or empty store forgets its past, so a few passes give the answer of one long run.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...cases.schema import Converter
from ...cases.schema.case import Rule
from ..linear.extraction import dispatch_table
from ..stepping.converters import History, limits_before_service
from .following import rule_output, within_reach
from .governor import governed_step
from .site import Site

_SAME = 1e-8  # kW, kWh or hours: well within the audit's tolerance
State = dict[tuple[str, str], np.ndarray]
"""By unit and quantity, a value for each day."""


@dataclass(frozen=True, eq=False)
class RuleDispatch:
    dispatch: pd.DataFrame
    unmet: dict[str, np.ndarray]
    """kW of each carrier, days × steps."""
    taken: dict[str, float]
    """By store: the kWh a year by which it ends lower than it began."""


def run_rule(site: Site, rule: Rule) -> RuleDispatch:
    """Every unit has a size above 0. A day that follows none starts with its stores half full."""
    horizon, wanted = site.horizon, within_reach(site, rule_output(site, rule))
    before = np.array(horizon.day_before)
    fresh = _first_state(site)
    first, last = ({key: values.copy() for key, values in fresh.items()} for _ in range(2))
    columns: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(wanted.shape))
    unmet = {carrier: np.zeros(wanted.shape) for carrier in horizon.carriers}
    if np.any(before >= np.arange(horizon.days)):
        raise ValueError("each day must follow an earlier one, or none")
    days = np.arange(horizon.days)
    while len(days):
        state = {key: values[days] for key, values in first.items()}
        for key, values in _run_days(site, days, state, wanted, columns, unmet).items():
            last[key][days] = values
        wrong = np.zeros(horizon.days, dtype=bool)
        for key, values in first.items():
            due = np.where(before < 0, values, last[key][before])
            differs = ~np.isclose(values, due, rtol=0, atol=_SAME, equal_nan=True)
            values[differs], wrong = due[differs], wrong | differs
        days = np.flatnonzero(wrong)
    ends = horizon.weights * ~np.isin(np.arange(horizon.days), before)
    taken = {
        name: float(ends @ np.maximum(fresh[name, "stored"] - last[name, "stored"], 0))
        for name in site.stores
    }
    table = {n: v.ravel().astype(int if n.endswith(".on") else float) for n, v in columns.items()}
    return RuleDispatch(dispatch_table(horizon, table), unmet, taken)


def _first_state(site: Site) -> State:
    days, contents = site.horizon.days, site.first_contents()
    state = {(name, "stored"): np.full(days, float(kwh)) for name, kwh in contents.items()}
    for name, unit in site.of_kind(Converter).items():
        state[name, "output"], state[name, "held"], _ = History.unknown(unit, days)
    return state


def _run_days(
    site: Site,
    days: np.ndarray,
    state: State,
    wanted: np.ndarray,
    columns: dict[str, np.ndarray],
    unmet: dict[str, np.ndarray],
) -> State:
    """Fills in these days of `columns` and `unmet`, and returns the state at their ends."""
    converters, hours = site.of_kind(Converter), site.horizon.step_hours
    stored = {name: state[name, "stored"] for name in site.stores}
    pasts = {n: History(state[n, "output"], state[n, "held"], 0 * days) for n in converters}
    left = {name: site.steps_to_service(name)[days] for name in converters}
    for number in range(site.horizon.steps_per_day):
        limits, at = {}, (days, number)
        for name, unit in converters.items():
            past = pasts[name]._replace(output=pasts[name].output * site.share_of_last(name, at))
            size = site.capacity(name, at)
            limits[name] = limits_before_service(unit, size, past, hours, left[name][:, number])
        step = governed_step(site, at, stored, limits, wanted[days, number])
        for name, values in step.columns.items():
            columns[name][days, number] = values
        for carrier, kw in step.short.items():
            unmet[carrier][days, number] = np.maximum(kw, 0)
        for name, unit in converters.items():
            pasts[name] = pasts[name].after(unit, step.columns[f"{name}.{unit.carrier}"], hours)
        stored = step.stored
    state = {(name, "stored"): content for name, content in stored.items()}
    for name, past in pasts.items():
        state |= {(name, "output"): past.output, (name, "held"): past.hours_held}
    return state
