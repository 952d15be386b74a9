"""The top level of a case file."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal, Self

from pydantic import (
    Field,
    PrivateAttr,
    SerializeAsAny,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from .base import (
    CARRIERS,
    OBJECTIVES,
    ByCarrier,
    NonNegative,
    Objective,
    Positive,
    Table,
)
from .carriers import Cascade, Network, grades_below
from .carriers import Fuel as Fuel
from .catalogue import TakenEntry
from .comparisons import Baseline as Baseline
from .comparisons import Compare as Compare
from .comparisons import Method as Method
from .comparisons import Option
from .comparisons import Rule as Rule
from .days import Day, Time
from .demand import Demand
from .finance import Bonus, Finance
from .grid import Grid
from .recommend import Recommend
from .rules.futures import Future, Risk
from .rules.limits import EmissionLimit
from .rules.limits import Outage as Outage
from .rules.limits import Roof as Roof
from .rules.stages import Stage, Year
from .units import Unit
from .units.appliances import Appliance
from .units.converters import Converter, FuelBurner
from .units.lineup import (
    as_stated,
    free_to_retire,
    is_free_to_keep,
    lined_up,
    power_name,
    with_fuel,
)
from .units.sized import SizedUnit
from .units.solar import SolarUnit
from .units.stores import Store
from .weather import Weather


class Case(Table):
    """A building, its prices and the units that may be built."""

    _staging: Any = PrivateAttr(None)
    """In place of the one that its `stages` give: restated for a solver, or with a plan held."""
    _futures: Any = PrivateAttr(None)
    """In place of those that it states, when they are restated for a solver."""
    _best_costs: tuple[float, ...] = PrivateAttr(())
    """Of a plant for each future alone, where regret is minimised."""

    format: Literal[1] = 1
    """Version of the file format."""
    name: str = "case"
    """By default the file's name."""
    currency: str = "USD"
    """A label for all sums of money."""
    usd_rate: Positive | None = None
    """The worth of 1 USD in `currency`. It converts the [catalogue](catalogue.md)'s prices."""
    notes: tuple[str, ...] = ()
    """Shown with every run and kept in the result. A key in braces, such as `{fuels.gas.price}`
    or `{units.*.capital_cost}`, is replaced by the value in use."""
    assumptions: tuple[str, ...] = ()
    """Where the figures come from, for the report. `{key}` is filled in, as in `notes`."""
    objectives: tuple[Objective, ...] = ("cost", "emissions")
    """The two or three objectives that the front trades against each other."""
    recommend: Recommend | None = None
    """A pick's name, or `{ max_cost_per_tonne = 100 }`. By default, the TOPSIS compromise."""
    one_of: tuple[tuple[str, ...], ...] = ()
    """Groups of units of which exactly one is built. Each needs `min_size` and `max_size`."""
    redundancy: tuple[str, ...] = ()
    """Carriers whose peak must be met with any one unit out (N+1)."""
    time_limit: NonNegative | None = None
    """Seconds for each point, unless `--time-limit` or another solver is given."""
    emission_limit: EmissionLimit | None = None
    finance: Finance = Finance()
    stages: dict[Year, Stage] = Field(default_factory=dict)
    """By calendar year, what changes from then on. Each is also a time to build or retire."""
    futures: dict[str, Future] = Field(default_factory=dict)
    """By name, the ways that things may go. One plant serves them all."""
    risk: Risk = Risk()
    demand: Demand | None = None
    weather: Weather | None = None
    time: Time = Time()
    days: tuple[Day, ...] = ()
    grid: Grid | None = None
    outage: Outage | None = None
    roof: Roof | None = None
    carriers: dict[str, Network] = Field(default_factory=dict)
    fuels: dict[str, Fuel] = Field(default_factory=dict)
    units: dict[str, Unit] = Field(default_factory=dict)
    baseline: Baseline = Baseline()
    options: dict[str, Option] = Field(default_factory=dict)
    """Plants as given, which a run sets beside doing nothing and the plant that it recommends."""
    compare: Compare = Compare()
    catalogue_taken: dict[str, TakenEntry] = Field(default_factory=dict)
    """Written by Trigen: what each unit took from the catalogue."""

    @model_validator(mode="before")
    @classmethod
    def _share_stages(cls, keys: Any) -> Any:
        """A stage of any future is a time to decide in all."""
        with suppress(AttributeError, TypeError):  # a malformed table is reported by its own type
            years = [y for own in keys.get("futures", {}).values() for y in own.get("stages", {})]
            if years := [year for year in years if len(year) == 4 and year.isdigit()]:
                return keys | {"stages": {year: {} for year in years} | keys.get("stages", {})}
        return keys

    @field_validator("objectives")
    @classmethod
    def _two_or_three(cls, objectives: tuple[Objective, ...]) -> tuple[Objective, ...]:
        if len(set(objectives)) < 2:
            raise ValueError("name two or three different objectives; for one end, use --objective")
        return tuple(name for name in OBJECTIVES if name in objectives)

    @field_validator("recommend")
    @classmethod
    def _is_picked(cls, rule: Any, info: ValidationInfo) -> Any:
        if rule == "min_primary_energy" and rule[4:] not in info.data.get("objectives", ()):
            raise ValueError('needs "primary_energy" among the objectives')
        return rule

    @field_validator("units")
    @classmethod
    def _line_up(cls, units: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        tables = info.data.get("fuels", {}), info.data.get("carriers", {})
        years, grid = info.data.get("finance", Finance()).years, info.data.get("grid")
        rivals = {name for group in info.data.get("one_of", ()) for name in group}
        if info.data.get("stages"):
            units = {name: free_to_retire(unit) for name, unit in units.items()}
        # One that nothing is gained by is no choice, or the solver would retire it at random.
        may_retire = [
            name
            for name, unit in units.items()
            if unit.may_retire
            and (
                name in rivals or (grid and grid.standby_charge) or not is_free_to_keep(unit, years)
            )
        ]
        return lined_up({n: with_fuel(unit, *tables) for n, unit in units.items()}, may_retire)

    @field_validator("baseline")
    @classmethod
    def _give_carriers(cls, baseline: Baseline, info: ValidationInfo) -> Baseline:
        tables = info.data.get("fuels", {}), info.data.get("carriers", {})
        units = {
            name: with_fuel(unit, *tables).model_copy(update={"carrier": name})
            for name, unit in baseline.units.items()
        }
        return baseline.model_copy(update=units)

    @model_validator(mode="after")
    def _check_declared(self) -> Self:
        for table in filter(None, (self.demand, self.baseline, *self.days)):
            assert isinstance(table, ByCarrier)
            if unknown := table.declared.keys() - self.carriers.keys():
                raise ValueError(f"{min(unknown)!r} is neither a key nor a declared carrier")
        if self.outage and "carriers" not in self.outage.model_fields_set:
            every = self.outage.model_copy(update={"carriers": self.carrier_names})
            every.model_fields_set.remove("carriers")
            vars(self)["outage"] = every
        return self

    @field_serializer("units")
    def _write_as_stated(self, units: dict[str, Any]) -> dict[str, SerializeAsAny[SizedUnit]]:
        return as_stated(units)

    @property
    def stated_units(self) -> dict[str, Any]:
        """As the case names them. In `units`, each like unit and each store's kW is apart."""
        return as_stated(self.units)

    @property
    def carrier_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*CARRIERS, *self.carriers)))

    @property
    def imports(self) -> dict[str, Network]:
        """The carriers that can be bought in, but for electricity."""
        return {name: own for name, own in self.carriers.items() if own.import_price is not None}

    @property
    def cascades(self) -> list[Cascade]:
        """From the lowest grade up."""
        found = [Cascade(n, own.cascades_to) for n, own in self.carriers.items() if own.cascades_to]
        return sorted(found, key=lambda own: len(grades_below(self.carriers, own.source)))

    @property
    def bought(self) -> dict[str, Fuel | Network]:
        """The fuels, and the carriers that can be bought in."""
        return {**self.fuels, **self.imports}

    @property
    def bonuses(self) -> dict[str, Bonus]:
        return {name: own for name, u in self.units.items() if (own := getattr(u, "bonus", None))}

    @property
    def has_yearly_rules(self) -> bool:
        """Whether a rule of running ties the days together, as a limit on hours does."""
        if self.grid and self.grid.ties_days:
            return True
        limits = (getattr(unit, "max_run_hours", None) is not None for unit in self.units.values())
        return any(limits) or any(bonus.is_capped for bonus in self.bonuses.values())

    def grades_above(self, carrier: str) -> list[str]:
        """Those that can be let down to it."""
        return [name for name in self.carriers if carrier in grades_below(self.carriers, name)]

    def fuel_of(self, unit: SizedUnit) -> str | None:
        """The fuel that is bought for it, if any."""
        return unit.fuel if isinstance(unit, FuelBurner) and not unit.input_carrier else None

    def members(self, name: str) -> list[str]:
        """The like units that a stated name stands for; for any other unit, itself."""
        like = [own for own, unit in self.units.items() if unit.number and unit.origin == name]
        return like or [name]

    def power_of(self, store: str, sizes: Mapping[str, Any]) -> Any:
        """A store's kW."""
        unit = self.units[store]
        assert isinstance(unit, Store)
        is_apart = unit.origin and power_name(store) in sizes
        return sizes[power_name(store)] if is_apart else unit.power_ratio * sizes[store]

    def spread(self, sizes: Mapping[str, float]) -> dict[str, float]:
        """With each total for like units shared among as few of them as can hold it."""
        spread: dict[str, float] = {}
        for name, size in sizes.items():
            members = self.members(name)
            each = self.largest_size(members[0]) if members != [name] else 0
            count = next((n for n in range(1, len(members)) if size <= n * each), len(members))
            spread |= {own: size / count * (n < count) for n, own in enumerate(members)}
        return spread

    def largest_size(self, name: str) -> float:
        """The most that the unit's own keys and the roof allow; infinite if nothing limits it."""
        unit = self.units[name]
        return self._on_roof(unit, unit.max_size) if unit.size is None else unit.size

    def offered_size(self, name: str) -> float:
        """The largest size that it had before any was fixed. The days are chosen by this one."""
        unit = self.units[name]
        if unit.existing:
            return self.largest_size(name)
        offered = self._on_roof(unit, unit.offered_up_to or unit.max_size)
        return max(self.largest_size(name), offered if offered < float("inf") else 0)

    def as_offered(self) -> Self:
        """With each size free again that was fixed below its `offered_size`."""
        units = {
            name: unit.model_copy(update={"size": None, "max_size": self.offered_size(name)})
            for name, unit in self.units.items()
            if unit.size is not None and unit.offered_up_to and not unit.existing
            if not isinstance(unit, Appliance)
        }
        return self.model_copy(update={"units": self.units | units})

    def _on_roof(self, unit: SizedUnit, limit: float | None) -> float:
        largest = float("inf") if limit is None else limit
        if isinstance(unit, SolarUnit) and self.roof is not None:
            return min(largest, self.roof.area_m2 / unit.area_per_size)
        return largest

    def with_sizes(self, sizes: Mapping[str, float]) -> Self:
        """Only these units, at these sizes, whatever the limits on choosing them were."""
        free = {"max_size": None, "min_size": 0, "module_size": None, "at_least_size_of": None}
        units, sizes = {}, self.spread(sizes)
        for name, size in sizes.items():
            unit, keys = self.units[name], free | {"size": size}
            keys["offered_up_to"] = self.offered_size(name)
            if isinstance(unit, Converter):
                keys["min_count"] = 0
            if isinstance(unit, Store) and power_name(name) in self.units and unit.origin:
                keys["power_ratio"] = sizes.get(power_name(name), 0) / (size or 1)
            units[name] = unit.model_copy(update=keys)
            units[name]._stated = None
        finance = self.finance.model_copy(update={"capital_budget": None})
        unlimited = {"roof": None, "one_of": (), "redundancy": (), "finance": finance}
        return self.model_copy(update={"units": units} | unlimited).without_hard_limit()

    @property
    def has_futures(self) -> bool:
        return bool(self.futures or self.risk.draws)

    @property
    def is_one_year(self) -> bool:
        """Whether it has only the one operating year that it states itself."""
        return not (self.stages or self.has_futures)

    @property
    def years_differ(self) -> bool:
        """Whether its CO2 is that of the mean year."""
        return bool(self.finance.grid_emission_path or self.stages)

    @property
    def hard_limit_kg(self) -> float | None:
        limit = self.emission_limit
        return 1000 * limit.tonnes if limit and limit.fine_per_tonne is None else None

    def without_hard_limit(self) -> Self:
        keys = {} if self.hard_limit_kg is None else {"emission_limit": None}
        return self.model_copy(update=keys)
