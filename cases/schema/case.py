"""The top level of a case file."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, StrictBool, field_validator

from .base import CARRIERS, OBJECTIVES, Carrier, NonNegative, Number, Objective, Share, Table
from .days import Day, Time
from .demand import Demand
from .finance import Finance
from .grid import Grid
from .units import Unit
from .units.converters import Boiler, ElectricChiller, HeatPump
from .units.solar import SolarUnit
from .weather import Weather

Method = Literal["soc_rule", "mopso", "mopso_gra", "sunflower"]
Rule = Literal[
    "follow_electric", "follow_heat", "pv_first", "follow_equivalent", "constant_monthly"
]


class Fuel(Table):
    price: Number = 0
    """Per kWh, lower heating value."""
    emission_factor: NonNegative = 0
    """kg CO2 per kWh, lower heating value."""
    primary_energy_factor: NonNegative = 1
    """kWh of primary energy per kWh."""


class Roof(Table):
    area_m2: NonNegative
    """Area shared by all PV and solar collectors."""


class Outage(Table):
    """The plant must be able to carry the load without the grid, from any hour of the year."""

    hours: Annotated[Number, Field(gt=0, le=336)]
    """How long the grid is away. Fuel still arrives."""
    load_share: Share = 1
    """The share of each carrier's demand that must be met."""
    carriers: tuple[Carrier, ...] = Field(CARRIERS, min_length=1)
    """The demands that must be met; the others are dropped during the outage."""
    count_solar: StrictBool = False
    """Whether to rely on the sun that shone in those hours."""
    unannounced: StrictBool = False
    """Stores cannot be filled for it, so they hold a reserve all year. By default they are full."""
    use_min_level: StrictBool = False
    """Whether stores may go below their `min_level` during it."""


class Baseline(Table):
    """The conventional plant that savings are measured against."""

    enabled: StrictBool = True
    """False leaves out the baseline and the criteria relative to it."""
    heat: Annotated[Boiler | HeatPump, Field(discriminator="kind")] | None = None
    """The unit that meets the heat demand; by default the case's first boiler."""
    cooling: ElectricChiller | None = None
    """The unit that meets the cooling demand; by default the case's first electric chiller."""
    grid: Grid | None = None
    """The tariff; by default the case's own."""


class Compare(Table):
    """What `trigen compare` sets beside the optimum."""

    methods: tuple[Method, ...] = ("soc_rule", "mopso", "mopso_gra")
    """The state-of-charge rule and the swarms to run on the optimised days."""
    seeds: Annotated[int, Field(strict=True, ge=1, le=100)] = 5
    """How many times each swarm is run, with the seeds 0, 1, 2 and so on."""
    rules: tuple[Rule, ...] = get_args(Rule)
    """The operating rules to run through the whole year."""
    sizes: dict[str, NonNegative] = Field(default_factory=dict)
    """By unit: the plant that `rules` run, in place of the recommended point's sizes."""
    max_dumped_share: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """Also finds, for each rule, the least tank at which this share of all heat is dumped."""


class Case(Table):
    """A building, its prices and the units that may be built."""

    format: Literal[1] = 1
    """Version of the file format."""
    name: str = "case"
    """By default the file's name."""
    currency: str = "USD"
    """A label for all sums of money."""
    notes: tuple[str, ...] = ()
    """Shown with every run and kept in the result. A key in braces, such as `{fuels.gas.price}`
    or `{units.*.capital_cost}`, is replaced by the value in use."""
    assumptions: tuple[str, ...] = ()
    """Where the figures come from, for the report. `{key}` is filled in, as in `notes`."""
    objectives: tuple[Objective, ...] = ("cost", "emissions")
    """The two or three objectives that the front trades against each other."""
    one_of: tuple[tuple[str, ...], ...] = ()
    """Groups of units of which exactly one is built. Each needs `min_size` and `max_size`."""
    time_limit: NonNegative | None = None
    """Seconds for each point, unless `--time-limit` or another solver is given."""
    finance: Finance = Finance()
    demand: Demand | None = None
    weather: Weather | None = None
    time: Time = Time()
    days: tuple[Day, ...] = ()
    grid: Grid | None = None
    outage: Outage | None = None
    roof: Roof | None = None
    fuels: dict[str, Fuel] = Field(default_factory=dict)
    units: dict[str, Unit] = Field(default_factory=dict)
    baseline: Baseline = Baseline()
    compare: Compare = Compare()

    @field_validator("objectives")
    @classmethod
    def _two_or_three(cls, objectives: tuple[Objective, ...]) -> tuple[Objective, ...]:
        if len(set(objectives)) < 2:
            raise ValueError("name two or three different objectives; for one end, use --objective")
        return tuple(name for name in OBJECTIVES if name in objectives)

    def largest_size(self, name: str) -> float:
        """The most that the unit's own keys and the roof allow; infinite if nothing limits it."""
        unit = self.units[name]
        if unit.size is not None:
            return unit.size
        largest = float("inf") if unit.max_size is None else unit.max_size
        if isinstance(unit, SolarUnit) and self.roof is not None:
            return min(largest, self.roof.area_m2 / unit.area_per_size)
        return largest

    def with_sizes(self, sizes: Mapping[str, float]) -> Self:
        """Only these units, at these sizes, whatever the limits on choosing them were."""
        free = {"max_size": None, "min_size": 0, "module_size": None, "at_least_size_of": None}
        units = {n: self.units[n].model_copy(update=free | {"size": s}) for n, s in sizes.items()}
        return self.model_copy(update={"units": units, "roof": None, "one_of": ()})
