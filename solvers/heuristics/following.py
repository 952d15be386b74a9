"""The electricity that each operating rule asks of the fuel cells, in every step of the year."""

import math

import numpy as np

from ...cases.schema import (
    AbsorptionChiller,
    Appliance,
    Converter,
    ElectricBoiler,
    ElectricChiller,
    Generator,
    HeatPump,
    Pv,
    SolarThermal,
    Source,
)
from ...cases.schema.case import Rule
from ..stepping.converters import Limits
from .governor import LimitedBalance, bisect
from .site import Site

_HEAT_SIDE = (Appliance, AbsorptionChiller, SolarThermal)
_ELECTRIC_LOAD = (*_HEAT_SIDE, ElectricChiller)
# For each rule, the carrier that it follows and the units that it takes into account.
_FOLLOWED: dict[Rule, tuple[str, tuple[type, ...]]] = {
    "follow_electric": ("electricity", _ELECTRIC_LOAD),
    "follow_heat": ("heat", _HEAT_SIDE),
    "pv_first": ("electricity", (*_ELECTRIC_LOAD, Pv, Source)),
    "follow_equivalent": ("electricity", (*_ELECTRIC_LOAD, Pv, Source, HeatPump, ElectricBoiler)),
}


def rule_output(site: Site, rule: Rule) -> np.ndarray:
    """kW, days × steps. It may be more than the fuel cells can give."""
    if rule != "constant_monthly":
        return _balancing_output(site, *_FOLLOWED[rule])
    horizon, load = site.horizon, rule_output(site, "follow_equivalent")
    # A typed day may occur in several months, and then takes the mean of theirs.
    shares = horizon.months / np.maximum(horizon.months.sum(axis=1, keepdims=True), 1)
    days = horizon.weights[:, None] * shares
    monthly = load.mean(axis=1) @ days / np.maximum(days.sum(axis=0), 1e-12)
    return np.broadcast_to((shares @ monthly)[:, None], load.shape)


def _balancing_output(site: Site, carrier: str, counted: tuple[type, ...]) -> np.ndarray:
    """The least output that leaves none of the carrier to find elsewhere, with no store or grid."""
    cells = {n: c for n, c in site.cells.items() if carrier == "electricity" or c.heat_efficiency}
    shape = site.horizon.demand("heat").shape
    if not cells:
        return np.zeros(shape)
    others = {name: unit for name, unit in site.case.units.items() if isinstance(unit, counted)}
    networks = {
        n: own.model_copy(update={"import_price": None}) for n, own in site.case.carriers.items()
    }
    case = site.case.model_copy(
        update={"units": cells | others, "grid": None, "carriers": networks}
    )
    followed = site.grades_of(cells) if carrier == "heat" else [carrier]
    bare, capacity = Site(case, site.horizon, site.sizes), sum(site.sizes[n] for n in cells)
    never = np.array(False)
    limits = {
        name: Limits(
            never, site.steps_to_service(name) > 0, np.zeros(()), np.array(site.capacity(name, ...))
        )
        for name, unit in others.items()
        if isinstance(unit, Converter) and not isinstance(unit, Generator)
    }

    def missing(total: np.ndarray) -> np.ndarray:
        orders = {name: total * site.sizes[name] / capacity for name in cells}
        short = LimitedBalance(bare, ..., {}, orders, limits).run().short
        return np.asarray(np.max(np.broadcast_arrays(*(short[own] for own in followed)), axis=0))

    none = np.zeros(shape)
    load = missing(none)
    most = np.maximum(load, 0) if carrier == "electricity" else none + capacity
    return np.where(load > 0, bisect(lambda total: missing(total) > 0, none, most)[1], 0)


def within_reach(site: Site, output: np.ndarray) -> np.ndarray:
    """No more than can be ramped down in time for the coming load and the export limit.

    This is the rules' only foresight. Without it, a ramp would leave a surplus with nowhere to go.
    """
    horizon, grid, hours = site.horizon, site.case.grid, site.horizon.step_hours
    ramps = {n: min(1, (c.ramp_per_hour or math.inf) * hours) for n, c in site.cells.items()}
    if min(ramps.values(), default=1) == 1:
        return output
    room = _balancing_output(site, *_FOLLOWED["follow_electric"])
    if grid:
        exports = horizon.series["grid.export_allowed"] * horizon.series.get("grid.available", 1)
        most = math.inf if grid.max_export_kw is None else grid.max_export_kw
        room = room + np.where(exports > 0, most, 0)
    move = sum(ramp * site.sizes[name] for name, ramp in ramps.items())
    for ahead in range(1, min(math.ceil(1 / min(ramps.values())), horizon.steps_per_day) + 1):
        output = np.minimum(output, np.roll(room, -ahead) + ahead * move)
    return output
