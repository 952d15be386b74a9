"""A plant of given sizes on its days, as the operating rules and the swarms see it."""

from typing import Any

import numpy as np

from ...cases import Case, Horizon
from ...cases.demand.appliances import appliances, draw_of
from ...cases.money.levelised import levelised, money_unit
from ...cases.schema import Appliance, Converter, Generator, Renewable, Store
from ...cases.schema.carriers import grades_below
from ...cases.schema.units.families import require_families
from ..least_levels import least_levels
from ..stepping.converters import Conversion
from .order import downstream_first

Values = dict[str, Any]
"""By unit or column: a number, or an array with one for each trial."""


class Site:
    def __init__(self, case: Case, horizon: Horizon, sizes: Values) -> None:
        require_families(case.units, (Appliance, Converter, Renewable, Store), "a simple rule")
        self.money_unit, self.sizes = money_unit(case), sizes
        self.case, self.horizon = levelised(case, horizon)
        self._kinds: dict[tuple[Any, str | None], Values] = {}
        self.cells: dict[str, Generator] = self.of_kind(Generator)
        self.carriers, self.cascades = downstream_first(case), case.cascades
        self.stores: dict[str, Store] = self.of_kind(Store)
        self.least = {n: least_levels(horizon, n, unit) for n, unit in self.stores.items()}
        self.batteries = [name for name, u in self.stores.items() if u.carrier == "electricity"]
        self.conversions = {name: Conversion(u) for name, u in self.of_kind(Converter).items()}
        self.drawn = {n: draw_of(n, u, horizon.series).usual for n, u in appliances(case).items()}
        """No rule steers an appliance."""

    def of_kind(self, kind: Any, carrier: str | None = None) -> dict[str, Any]:
        if (kind, carrier) not in self._kinds:
            units = ((n, u) for n, u in self.case.units.items() if isinstance(u, kind))
            self._kinds[kind, carrier] = {n: u for n, u in units if carrier in (None, u.carrier)}
        return self._kinds[kind, carrier]

    def can_make(self, carrier: str) -> bool:
        """Whether more of it, or of a grade above, can be had on request."""
        above = (own.source for own in self.cascades if own.target == carrier)
        has_own = bool(self.of_kind(Converter, carrier)) or carrier in self.case.imports
        return has_own or any(map(self.can_make, above))

    def grades_of(self, cells: dict[str, Generator]) -> list[str]:
        """Those that their recovered heat can reach."""
        own = {grade for cell in cells.values() for grade in cell.heat_shares}
        return sorted(own.union(*(grades_below(self.case.carriers, grade) for grade in own)))

    def capacity(self, name: str, at: Any) -> Any:
        """The kW that a converter can give in those steps, service aside."""
        shares = self.horizon.series.get(f"capacity.{name}")
        return self.sizes[name] if shares is None else self.sizes[name] * shares[at]

    def share_of_last(self, name: str, at: tuple[Any, int]) -> Any:
        """A converter's capacity over that of the step before, by which its ramp goes."""
        if (shares := self.horizon.series.get(f"capacity.{name}")) is None:
            return 1
        return shares[at] / np.roll(shares, 1)[at]

    def steps_to_service(self, name: str) -> np.ndarray:
        """Days × steps: 0 while the unit is out, 1 in the step before, and so on."""
        horizon = self.horizon
        is_out = horizon.series.get(f"available.{name}", 1 + 0 * horizon.demand("heat")) == 0
        in_order = horizon.day_before[1:] == tuple(range(horizon.days - 1))
        runs = is_out.reshape(1, -1) if in_order else is_out
        steps = np.arange(runs.shape[1])
        next_out = np.minimum.accumulate(np.where(runs, steps, np.inf)[:, ::-1], axis=1)[:, ::-1]
        return (next_out - steps).reshape(is_out.shape)

    def first_contents(self) -> Values:
        """Each day starts with every store half way between its limits."""
        return {n: (u.min_level + u.max_level) / 2 * self.sizes[n] for n, u in self.stores.items()}

    def fullness(self, carrier: str, stored: Values) -> Any:
        """Of a carrier's stores together: 0 at their lower limits, 1 at their upper ones."""
        stores = self.of_kind(Store, carrier).items()
        held = sum(stored[name] - unit.min_level * self.sizes[name] for name, unit in stores)
        room = sum((unit.max_level - unit.min_level) * self.sizes[name] for name, unit in stores)
        return np.where(room > 0, held / np.maximum(room, 1e-12), 0.5)
