"""What may come to pass, and how a plant is judged across it all."""

from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool, field_validator

from ..base import RATIO, TIME, Number, Share, Table
from .stages import Stage, Year

MAX_FUTURES = 500
_FOR_ALL = ("years", "start_year", "interest_rate", "size_on")

Count = Annotated[int, Field(strict=True, ge=0, le=MAX_FUTURES), RATIO]


class Future(Stage):
    """[One way that things may go](futures.md), laid over the case. It takes a stage's tables.
    `finance` may have any key but `years`, `start_year`, `interest_rate` and `size_on`."""

    probability: Annotated[Number, RATIO] | None = None
    """Above 0, and 1 in all. Those without one share equally what the others leave."""
    stages: dict[Year, Stage] = Field(default_factory=dict)
    """What differs in this future from some year on."""

    @property
    def keys(self) -> dict[str, Any]:
        stages = {year: stage.keys for year, stage in self.stages.items()}
        return super().keys | ({"stages": stages} if stages else {})

    @field_validator("finance")
    @classmethod
    def _on_one_clock(cls, keys: dict[str, Any]) -> dict[str, Any]:
        if others := [key for key in keys if key in _FOR_ALL]:
            raise ValueError(
                f"{others[0]} cannot differ in a future, as their costs are valued on one basis"
            )
        return keys

    @field_validator("probability")
    @classmethod
    def _is_a_chance(cls, probability: float | None) -> float | None:
        if probability is not None and not 0 < probability <= 1:
            percent = f"; for {probability:g}%, write {probability / 100:g}"
            raise ValueError(
                f"must be above 0 and at most 1, not {probability:g}"
                + percent * (1 < probability <= 100)
            )
        return probability


class Risk(Table):
    """How one plant is chosen for [several futures](futures.md), and futures that are made."""

    minimise: Literal["expected", "worst", "regret", "cvar"] = "expected"
    """The expected cost, the worst future's, the greatest regret, or a mix with the worst tail."""
    tail: Annotated[Number, Field(gt=0, le=1), RATIO] = 0.1
    """For `"cvar"`: the share of the probability that the worst tail has."""
    tail_weight: Share = 0.5
    """For `"cvar"`: the weight of that tail's mean cost. The expected cost has the rest."""
    known_from: Annotated[int, Field(strict=True), TIME] | None = None
    """From this stage on, what is built may differ by future. By default, never."""
    meter_years: StrictBool | tuple[Annotated[int, Field(strict=True), TIME], ...] = False
    """`true` makes a future of each whole year in the meter files; a list, of those years only."""
    draws: Count = 0
    """Makes this many futures from `ranges`."""
    ranges: dict[str, Any] = Field(default_factory=dict)
    """By key: `[low, high]`, `[low, likeliest, high]`, or factors on the case's own figure, as
    `{ times = [0.8, 1.5] }`."""
    seed: Annotated[int, Field(strict=True, ge=0, le=2**32), RATIO] = 0
    """The same seed gives the same draws."""
    fresh_draws: Count | None = None
    """How many further draws the chosen plant is tested on; by default `draws`, up to 30."""

    @field_validator("meter_years", mode="before")
    @classmethod
    def _is_a_choice_of_years(cls, years: Any) -> Any:
        is_list = isinstance(years, list | tuple) and {*map(type, years)} == {int}
        if not (is_list or isinstance(years, bool)):
            raise ValueError("must be true, or a list of years such as [2019, 2021]")
        return years
