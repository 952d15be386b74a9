"""A solved plant, as an outage finds it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...cases import Case, Horizon
from ...cases.days.outage import Starts
from ...cases.demand.appliances import draw_of
from ...cases.schema import (
    Appliance,
    Boiler,
    Converter,
    PlainConverter,
    Renewable,
    SizedUnit,
    Store,
)
from ...cases.schema.units.families import require_families
from ..solution import Solution

MOST_ROUNDS = 40  # of sizing again, for a whole front, whose plants may each fail in a few ways
_NOISE = 2e-6  # of the peak demand: about what the solvers' tolerances and the audit let pass
_AMPLE = 4  # times all sizes and the peak together: more than any link is asked for


@dataclass(frozen=True, eq=False)
class FixedPlant:
    case: Case
    starts: Starts
    sizes: dict[str, float]
    reserves: dict[str, float]
    """If the outage comes unannounced, the kWh that each store holds all year."""

    def __post_init__(self) -> None:
        known = (Appliance, Converter, Renewable, Store)
        require_families(self.case.units, known, "the check of outages and hard days")

    @classmethod
    def of(cls, case: Case, starts: Starts, horizon: Horizon, solution: Solution) -> Self:
        table, reserves = solution.dispatch, {}
        ordinary = table[~horizon.outage_days[table["day"].to_numpy(int)]]
        for name, unit in case.units.items():
            if isinstance(unit, Store) and starts.outage.unannounced:
                least = float(ordinary[f"{name}.stored_kwh"].min())
                reserves[name] = min(max(least, 0), unit.max_level * solution.sizes[name])
        return cls(case, starts, solution.sizes, reserves)

    @property
    def key(self) -> tuple[float, ...]:
        """Equal for plants that fare alike in every outage."""
        return (*self.sizes.values(), *self.reserves.values())

    @cached_property
    def series(self) -> dict[str, np.ndarray]:
        """Those of the starts, and each appliance's `usual` kW. One that may wait also has its
        `least` and `most`, and over the next 24 hours, the sums of the kW above its least that are
        `due` and that it has `room` for."""
        starts, series = self.starts, dict(self.starts.series)
        for name, unit, _ in self.built():
            if isinstance(unit, Appliance):
                least, usual, most = draw_of(name, unit, starts.series)
                series[f"usual.{name}"] = usual
                if unit.reach_hours is None and np.any(least < most):
                    series |= {f"least.{name}": least, f"most.{name}": most}
                    for key, kw in (("due", usual - least), ("room", most - least)):
                        series[f"{key}.{name}"] = starts.totals(kw, starts.days.steps_per_day)
        return series

    @property
    def may_wait(self) -> list[str]:
        """The appliances that can put off their kWh within a day."""
        return [name for name in self.sizes if f"due.{name}" in self.series]

    @cached_property
    def noise_kw(self) -> float:
        """A shortfall of less is rounding."""
        return _NOISE * (self._peak_kw or 1)

    @cached_property
    def _peak_kw(self) -> float:
        return max(float(self.starts.series[f"demand.{c}"].max()) for c in self.case.carrier_names)

    def links(self) -> Iterator[tuple[Converter, float]]:
        """What is let down and what is bought in, as units without losses, and their sizes."""
        ample = _AMPLE * (self._peak_kw + sum(self.sizes.values()))
        for source, target in self.case.cascades:
            yield (
                PlainConverter(kind="converter", input=source, carrier=target, efficiency=1),
                ample,
            )
        limits = {name: network.max_import_kw for name, network in self.case.imports.items()}
        if self.case.grid and self.starts.grid_holds:
            limits["electricity"] = self.case.grid.max_import_kw
        for carrier, limit in limits.items():
            if size := (ample if limit is None else limit):
                yield Boiler(kind="boiler", fuel="", carrier=carrier, efficiency=1), size

    def built(self) -> Iterator[tuple[str, SizedUnit, float]]:
        return ((name, self.case.units[name], size) for name, size in self.sizes.items() if size)
