"""One step under a simple controller: the fuel cells do as a rule asks, as far as they can."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...cases.schema import AbsorptionChiller, Converter, efficiency_at
from ..stepping.converters import Limits
from .balance import Balance, Step
from .site import Site, Values

_HALVINGS = 36
_NOISE = 1e-8  # of the greatest demand


class LimitedBalance(Balance):
    """Every converter keeps its ramp, up and down times and start limit."""

    def __init__(
        self, site: Site, at: Any, stored: Values, orders: Values, limits: dict[str, Limits]
    ) -> None:
        super().__init__(site, at, stored, orders)
        self.limits = limits

    def plan_converters(self, carrier: str, converters: Values, stores: Values) -> Values:
        """Spare heat drives absorption chillers. Stores come next, then electric units, then the
        others."""
        needed, room = self.left_to_converters(carrier, stores)
        limits = {name: self.limits[name] for name in converters}
        absorbers = (u.input for u in converters.values() if isinstance(u, AbsorptionChiller))
        if source := next(absorbers, None):
            limits |= self._on_spare_heat(converters, source, np.minimum(self.need[carrier], room))
        order = sorted(converters, key=lambda name: converters[name].input_carrier != "electricity")
        on = {name: limits[name].must_run for name in order}
        headroom: Any = 0.0  # of the units that come earlier
        for name in order:
            own, least = limits[name], sum(on[other] * limits[other].least for other in order)
            fits = own.may_run & (least + own.least <= room + 1e-12)
            on[name] = on[name] | (fits & (least + headroom < needed - 1e-12))
            headroom = headroom + on[name] * (own.most - own.least)
        return share_out(needed, on, limits)

    def _on_spare_heat(self, converters: Values, source: str, wanted: Any) -> dict[str, Limits]:
        spare = self.spare(source, from_stores=False)
        wanted = wanted - sum(self.limits[n].must_run * self.limits[n].least for n in converters)
        limits = {}
        for name, unit in converters.items():
            if isinstance(unit, AbsorptionChiller) and unit.input == source:
                own, cop = self.limits[name], efficiency_at(unit.cop, np.ones(1))[0]
                wanted = wanted + own.must_run * own.least
                free = np.minimum(np.minimum(spare * cop, wanted), own.most)
                runs = own.must_run | (own.may_run & (free >= own.least) & (free > 0))
                least = np.maximum(own.least, free)
                limits[name] = Limits(runs, own.may_run, least, own.most)
                spare, wanted = spare - runs * least / cop, wanted - runs * least
        return limits


def share_out(
    total: np.ndarray, on: dict[str, np.ndarray], limits: dict[str, Limits]
) -> dict[str, np.ndarray]:
    """Each running unit gives its least, and the rest of the total goes to them in turn."""
    left = total - sum(on[name] * limits[name].least for name in on)
    outputs = {}
    for name, running in on.items():
        extra = running * np.clip(left, 0, limits[name].most - limits[name].least)
        outputs[name], left = running * limits[name].least + extra, left - extra
    return outputs


def governed_step(
    site: Site, at: Any, stored: Values, limits: dict[str, Limits], wanted: np.ndarray
) -> Step:
    """`wanted` is the electricity of all fuel cells together.

    Where even their most leaves electricity short, heat pumps give way, and then electric chillers.
    """
    noise = _NOISE * site.horizon.peak_kw
    step = _with_cells_adjusted(site, at, stored, limits, wanted, noise)
    short = step.short["electricity"] > noise
    electric = {
        n: u for n, u in site.of_kind(Converter).items() if u.input_carrier == "electricity"
    }
    if not electric or not short.any():
        return step
    orders = {name: step.columns[f"{name}.{cell.carrier}"] for name, cell in site.cells.items()}

    def held_to(allowance: np.ndarray) -> dict[str, Limits]:
        """From 2 to 1 the heat pumps go to their least or off, and from 1 to 0 the chillers."""
        held = dict(limits)
        for name, unit in electric.items():
            own = limits[name]
            most = own.most * np.clip(allowance - (unit.carrier != "cooling"), 0, 1)
            may_run = own.may_run & (most >= own.least)
            held[name] = own._replace(may_run=may_run, most=np.maximum(most, own.least))
        return held

    def is_covered(allowance: np.ndarray) -> np.ndarray:
        trial = LimitedBalance(site, at, stored, orders, held_to(allowance)).run()
        return trial.short["electricity"] <= noise

    allowance, _ = bisect(is_covered, np.where(short, 0.0, 2.0), np.full(short.shape, 2.0))
    return _with_cells_adjusted(site, at, stored, held_to(allowance), wanted, noise)


def _with_cells_adjusted(
    site: Site, at: Any, stored: Values, limits: dict[str, Limits], wanted: np.ndarray, noise: float
) -> Step:
    """Fuel cells stay hot at their least, unless that has nowhere to go. They give less than is
    wanted where the rest has nowhere to go, and more where the others leave a demand unmet."""
    on = {name: limits[name].may_run for name in site.cells}
    supplied = {"electricity", "heat", *site.grades_of(site.cells)}

    def step_at(total: Any) -> Step:
        return LimitedBalance(site, at, stored, share_out(total, on, limits), limits).run()

    def is_over(step: Step) -> np.ndarray:
        return np.any([step.short[carrier] < -noise for carrier in supplied], axis=0)

    def is_short(step: Step) -> np.ndarray:
        return np.any([step.short[carrier] > noise for carrier in supplied], axis=0)

    step = step_at(wanted)
    if not on or not (is_over(step) | is_short(step)).any():
        return step
    for name in reversed(on):
        stops = is_over(step) & is_over(step_at(0.0)) & ~limits[name].must_run
        on[name] = on[name] & ~stops
        step = step_at(wanted)
    over = is_over(step)
    short = is_short(step) & ~over
    if not (over | short).any():
        return step

    def needs_more(total: np.ndarray) -> np.ndarray:
        trial = step_at(total)
        return ~is_over(trial) & (over | is_short(trial))

    most = np.maximum(sum(limits[name].most for name in on), wanted)
    low, _ = bisect(needs_more, np.where(over, 0, wanted), np.where(short, most, wanted))
    return step_at(low)


def bisect(
    is_too_low: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Both sides of where the answer turns. A root finder would stop anywhere on a flat stretch."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        rises = is_too_low(middle)
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return low, high
