"""Doing nothing, as a case of its own: the units that exist, and conventional ones for the rest."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..demand.appliances import appliances, draw_of
from ..horizon import Horizon
from ..schema import Boiler, Case, Converter, ElectricChiller
from ..schema.carriers import grades_below
from ..schema.units.efficiency import FlatBelow
from ..schema.units.lineup import alone

# A conventional unit follows any load, never stops for service, and earns no incentive.
_UNLIMITED: dict[str, Any] = {
    "min_size": 0, "module_size": None, "at_least_size_of": None, "min_count": 0, "min_load": 0,
    "max_starts_per_day": None, "start_cost": 0, "min_up_hours": 0, "min_down_hours": 0,
    "ramp_per_hour": None, "max_run_hours": None, "service": (), "bonus": None,
    "rebate_per_size": 0, "may_retire": False,
}  # fmt: skip
_OF_A_UNIT = ("input_factor", "capacity", "available", "yield", "plugged")
_RESTATED = "baseline."


class NoBaseline(Exception):
    """The message says why doing nothing cannot be stated."""


@dataclass(frozen=True)
class Conventional:
    """A unit that the baseline adds."""

    like: str
    """The unit that it copies: a name in `case.units`, or `baseline.<carrier>`."""
    size: float | None
    """None until it is known how much the existing units leave for it."""
    existing: bool = False


@dataclass(frozen=True)
class Makeup:
    """What a case's baseline consists of. A result folder keeps it, so that it never changes."""

    kept: tuple[str, ...] = ()
    """The existing units, by their names in `case.units`."""
    added: dict[str, Conventional] = field(default_factory=dict)
    not_bought: tuple[str, ...] = ()
    not_let_down: tuple[str, ...] = ()
    """Carriers. Where a conventional unit is added, each demand has only one supply."""
    keeps_limits: bool = True
    """Whether it can keep within the limits on imports."""
    all_electric: bool = False
    """Whether a car draws electricity whatever its carrier, as in folders that have no makeup."""

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        added = {name: Conventional(**own) for name, own in record["added"].items()}
        lists = {key: tuple(own) for key, own in record.items() if isinstance(own, list)}
        keys: dict[str, Any] = record | lists | {"added": added}
        return cls(**keys)

    @property
    def unsized(self) -> list[str]:
        return [name for name, own in self.added.items() if own.size is None]

    def sized(self, sizes: dict[str, float]) -> Self:
        """An unsized unit that `sizes` leaves at 0 is not added."""
        added = {
            name: own if own.size else replace(own, size=sizes.get(name, 0.0))
            for name, own in self.added.items()
        }
        return replace(self, added={name: own for name, own in added.items() if own.size})

    def case(self, case: Case, most_kw: float = 0) -> Case:
        """Its units are in the order of their names. An unsized one may have up to `most_kw`."""
        own = case.with_sizes({name: case.largest_size(name) for name in self.kept})
        units = own.units | {n: _conventional(case, u, most_kw) for n, u in self.added.items()}
        unlimited = {} if self.keeps_limits else {"max_import_kw": None}
        carriers = {
            name: network.model_copy(update=unlimited | self._closed(name))
            for name, network in case.carriers.items()
        }
        grid = case.baseline.grid or case.grid
        return own.model_copy(
            update={
                "units": dict(sorted(units.items())),
                "carriers": carriers,
                "grid": grid and grid.model_copy(update=unlimited),
                "finance": own.finance.model_copy(update={"credit_share": 0}),
            }
        )

    def days(self, case: Case, horizon: Horizon, in_outage: bool = False) -> Horizon:
        """The same days, with the baseline's tariff as `grid.*` and its own units' series."""
        series = horizon.series
        tariff = {n[len(_RESTATED) :]: v for n, v in series.items() if n.startswith(_RESTATED)}
        others = {*_OF_A_UNIT, "baseline", *["grid"] * bool(tariff)}
        own = {name: v for name, v in series.items() if name.partition(".")[0] not in others}
        sources = [(kind, name, name) for name in self.kept for kind in _OF_A_UNIT]
        sources += [(kind, n, u.like) for n, u in self.added.items() for kind in _OF_A_UNIT[:2]]
        for kind, name, like in sources:
            if f"{kind}.{like}" in series:
                own[f"{kind}.{name}"] = series[f"{kind}.{like}"]
        for name, unit in self.added.items():
            if unit.like == f"{_RESTATED}electricity" and (case.baseline.grid or case.grid):
                own[f"available.{name}"] = np.full(horizon.demand("heat").shape, float(in_outage))
        for carrier, kw in _plain_loads(case, horizon, self.kept, self.all_electric):
            own[f"demand.{carrier}"] = own[f"demand.{carrier}"] + kw
        return replace(horizon, series=own | tariff)

    def _closed(self, carrier: str) -> dict[str, None]:
        keys = ["import_price"] * (carrier in self.not_bought)
        return dict.fromkeys(keys + ["cascades_to"] * (carrier in self.not_let_down))


def makeup_of(case: Case, horizon: Horizon) -> Makeup:
    """Raises NoBaseline."""
    if not case.baseline.enabled:
        raise NoBaseline("baseline.enabled is false")
    stand_ins = {c for c, unit in case.baseline.units.items() if unit.size}
    kept = [
        name
        for name, unit in case.units.items()
        if unit.existing and not (_is_conventional(unit) and unit.carrier in stand_ins)
        if case.largest_size(name)
    ]
    if not (case.baseline.grid or case.grid or case.baseline.electricity or kept):
        raise NoBaseline("the site has no grid and no existing unit; state [baseline.grid]")
    shared = _shared_with(case, kept)
    rest = [carrier for carrier in horizon.carriers if carrier not in shared]
    makeup = _sole_supplies(case, horizon, Makeup(tuple(sorted(kept))), rest)
    added = dict(makeup.added)
    if (case.baseline.grid or case.grid) and not case.outage:
        shared.remove("electricity")  # a standby set would never run
    for carrier in (carrier for carrier in horizon.carriers if carrier in shared):
        if like := conventional_model(case, carrier):
            if carrier in stand_ins:
                stated = _unit_named(case, like)
                added[_label(stated, [*kept, *added])] = Conventional(
                    like, stated.size, stated.existing
                )
            added[_label(_unit_named(case, like), [*kept, *added])] = Conventional(like, None)
    return replace(makeup, added=added)


def released_makeup(case: Case, horizon: Horizon) -> Makeup:
    """Of a folder that has none. Its baseline knew one boiler or chiller for each carrier, and no
    other existing unit."""
    carriers = [carrier for carrier in horizon.carriers if carrier != "electricity"]
    makeup = Makeup(keeps_limits=False, all_electric=True)
    return _sole_supplies(case, horizon, makeup, carriers, is_released=True)


def _shared_with(case: Case, kept: Collection[str]) -> set[str]:
    """The carriers that existing units give or draw, with the grades above and below them."""
    shared = {"electricity"}
    for unit in map(case.units.__getitem__, kept):
        shared |= {unit.carrier, *getattr(unit, "heat_shares", ())}
        shared.add(getattr(unit, "input_carrier", None) or unit.carrier)
    lowest = {own for carrier in shared for own in (carrier, *grades_below(case.carriers, carrier))}
    return lowest.union(*map(case.grades_above, lowest))


def _sole_supplies(
    case: Case, horizon: Horizon, makeup: Makeup, carriers: list[str], is_released: bool = False
) -> Makeup:
    """Each demand gets a unit as large as its peak; failing that it is bought in, or let down."""
    days, added = makeup.days(case, horizon), dict[str, Conventional]()
    needs, bought, let_down = {name: days.demand(name) for name in carriers}, set(), set()
    models = {name: conventional_model(case, name, is_released) for name in carriers}
    for carrier in sorted(carriers, key=lambda name: len(grades_below(case.carriers, name))):
        unit = _unit_named(case, like) if (like := models[carrier]) else None
        peak = float(np.max(needs[carrier] / horizon.series.get(f"capacity.{like}", 1)))
        there = 0.0
        if unit and (like.startswith(_RESTATED) or unit.existing):
            there = (unit.size or 0) * len(case.members(unit.origin or like))
        sources = [
            cascade.source
            for cascade in case.cascades
            for grade in (cascade.source, *case.grades_above(cascade.source))
            if cascade.target == carrier and (models[grade] or grade in case.imports)
        ]
        if not max(peak, there):
            continue
        if unit:
            own = Conventional(like, max(peak, there), unit.existing and there >= peak)
            added[_label(unit, [*makeup.kept, *added])] = own
        elif carrier in case.imports:
            bought.add(carrier)
        elif sources:
            let_down.add(sources[0])
            needs[sources[0]] = needs[sources[0]] + needs[carrier]
        else:
            raise NoBaseline(f"nothing conventional supplies {carrier}; state [baseline.{carrier}]")
    if not (added or is_released):
        return makeup
    return replace(
        makeup,
        added=added,
        not_bought=tuple(c for c in carriers if c in case.imports and c not in bought),
        not_let_down=tuple(c for c, _ in case.cascades if c in carriers and c not in let_down),
    )


def conventional_model(case: Case, carrier: str, by_order: bool = False) -> str:
    """What a conventional unit for the carrier copies, if anything. On a site with no existing
    unit it is the first in the case; otherwise the cheapest to buy, and one on offer if any is."""
    by_order |= not any(unit.existing for unit in case.units.values())
    if carrier in case.baseline.units:
        return _RESTATED + carrier
    units = {n: u for n, u in case.units.items() if u.carrier == carrier and _is_conventional(u)}
    ranks = {
        n: (u.existing, not u.capital_cost, u.typical_capital_cost, n) for n, u in units.items()
    }
    return next(iter(units if by_order else sorted(units, key=ranks.__getitem__)), "")


def _is_conventional(unit: Any) -> bool:
    is_chiller = isinstance(unit, ElectricChiller) and unit.input == "electricity"
    return is_chiller or (isinstance(unit, Boiler) and not unit.input_carrier)


def _unit_named(case: Case, like: str) -> Any:
    return case.units.get(like) or case.baseline.units[like.removeprefix(_RESTATED)]


def _label(unit: Any, taken: Collection[str]) -> str:
    label = {"heat": "", "cooling": "", "electricity": "standby_"}.get(
        unit.carrier, f"{unit.carrier}_"
    )
    label += unit.kind
    while label in taken:
        label = f"new_{label}"
    return str(label)


def _conventional(case: Case, own: Conventional, most_kw: float) -> Converter:
    unit = _unit_named(case, own.like)
    keys = _UNLIMITED | {"size": own.size, "max_size": own.size or most_kw}
    keys |= {"existing": own.existing, "age_years": unit.age_years * own.existing}
    curve = unit.main_efficiency
    if unit.min_load and not isinstance(curve, int | float):
        curve = FlatBelow(curve=curve, load=unit.min_load)
    keys[unit.efficiency_key] = curve
    keys |= {key: 0.0 for key in ("degradation", "heat_efficiency") if hasattr(unit, key)}
    copy = alone(unit.model_copy(update=keys))
    if hasattr(copy, "heating_value"):
        copy._higher_over_lower = 1.0  # `main_efficiency` has it already
    return copy


def _plain_loads(
    case: Case, horizon: Horizon, kept: Collection[str], all_electric: bool
) -> Iterator[tuple[str, np.ndarray]]:
    """Without the project, nobody steers a new appliance, and it is of the conventional sort."""
    for name, unit in appliances(case).items():
        if name not in kept:
            carrier = "electricity" if all_electric else unit.baseline_carrier or unit.carrier
            yield carrier, draw_of(name, unit, horizon.series).usual * unit.baseline_kwh_per_kwh
