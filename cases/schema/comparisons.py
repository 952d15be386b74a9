"""What the optimum is set beside: doing nothing, plants as given, and simple rules."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field, StrictBool, StrictInt, field_validator

from .base import CARRIERS, ByCarrier, NonNegative, Number, Table
from .grid import Grid
from .rules.stages import OWN_FINANCE, Year
from .rules.stages import Change as Change
from .units.compression import ElectricChiller, HeatPump
from .units.converters import MAX_COUNT, Boiler, Converter, ElectricBoiler
from .units.generators import Engine

MAX_OPTIONS = 50
RESERVED_NAMES = ("baseline", "recommended")

Method = Literal["soc_rule", "mopso", "mopso_gra", "sunflower"]
Rule = Literal[
    "follow_electric", "follow_heat", "pv_first", "follow_equivalent", "constant_monthly"
]


class Baseline(ByCarrier):
    """Doing nothing, which gains are measured against: the existing units, and conventional ones
    for what they cannot meet. A unit here that has a `size` stands in for its carrier's existing
    boilers or electric chillers. A declared carrier may have a unit too, as `heat` has."""

    __pydantic_extra__: dict[
        str,
        Annotated[
            Boiler | ElectricBoiler | HeatPump | ElectricChiller, Field(discriminator="kind")
        ],
    ] = Field(init=False)

    enabled: StrictBool = True
    """False leaves out the baseline and the criteria relative to it."""
    electricity: Engine | None = None
    """A standby set, bought as large as `[outage]` needs and run only then. On an island, the
    generator for what the existing units cannot meet."""
    heat: Annotated[Boiler | ElectricBoiler | HeatPump, Field(discriminator="kind")] | None = None
    """The conventional unit for heat; by default one of the case's boilers."""
    cooling: ElectricChiller | None = None
    """The conventional unit for cooling; by default one of the case's electric chillers."""
    grid: Grid | None = None
    """The tariff; by default the case's own."""

    @property
    def units(self) -> dict[str, Converter]:
        """Those that are stated, by carrier."""
        stated = {name: self.of_carrier(name) for name in (*CARRIERS, *self.declared)}
        return {name: unit for name, unit in stated.items() if unit}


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


class Order(Table):
    """What an option has standing, and what it pays for that."""

    sizes: dict[str, NonNegative] = Field(default_factory=dict)
    """By name, the size of one unit. 0 takes an existing unit out."""
    counts: dict[str, Annotated[StrictInt, Field(ge=0, le=MAX_COUNT)]] = Field(default_factory=dict)
    """By name, how many like converters are built, or kept; by default one, or all that exist."""
    price: NonNegative | None = None
    """To build it, in place of the new units' capital costs."""


class Option(Order, Change):
    """A [plant as given](options.md). Existing units stay, and only the named ones are built."""

    stages: dict[Year, Order] = Field(default_factory=dict)
    """A plan: by the year of one of the case's stages, what stands from then on."""

    @field_validator("finance")
    @classmethod
    def _on_the_same_terms(cls, keys: dict[str, Any]) -> dict[str, Any]:
        if others := [key for key in keys if key not in OWN_FINANCE]:
            raise ValueError(
                f"{others[0]} cannot differ in an option, as all are valued on the same terms; "
                f"it may state {', '.join(OWN_FINANCE)}"
            )
        return keys
