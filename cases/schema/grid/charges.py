"""Charges on a month's kWh or its peak, and on the grid's own peaks."""

import re
from datetime import datetime
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from ..base import POWER, TIME, Dimension, Positive, Power, Share, SignedPrice, Table, UnitPrice
from ..times import Hours, Months, Weekdays, month_indices


class Window(Table):
    """The times that meet all three keys."""

    hours: Hours = ("0-24",)
    """Spans of the day, such as `["8:30-11:30", "23-7"]`."""
    weekdays: Weekdays = ("mon-sun",)
    """Names or ranges, such as `"mon-fri"` or `"weekend"`. A day ends at midnight."""
    months: Months = ("jan-dec",)
    """Numbers, names or ranges, such as `[6, 7]` or `"nov-mar"`."""


class Tier(Table):
    """One step of a price that changes with the month's quantity."""

    price: SignedPrice
    """Per kWh or kW within this tier."""
    up_to: Annotated[Positive, POWER] | None = None
    """The kWh or kW, counted from 0, at which the next tier begins. The last tier has none."""


UpToPer = Literal["month", "day", "kw", "kw_day"]


def _power_of_limit(tier: "EnergyTier", charge: "EnergyCharge") -> float:
    """A limit in kWh for each kW is in hours."""
    return 0 if (tier.up_to_per or charge.up_to_per).startswith("kw") else 1


class EnergyTier(Tier):
    """A tier whose limit falls below that of an earlier one holds nothing in that month."""

    up_to: Annotated[Positive, Dimension("energy", power=_power_of_limit)] | None = None
    """The kWh, counted from 0, at which the next tier begins. The last tier has none."""
    up_to_per: UpToPer | None = None
    """In place of the charge's, for this tier."""
    within: Annotated[Positive, TIME] | None = None
    """The kWh per kW of the block that it is nested in. It ends there, if that comes first."""
    within_per: Literal["kw", "kw_day"] = "kw"
    """Whether `within` is for a month or for a day."""


class Limit(NamedTuple):
    value: float
    per: UpToPer

    @property
    def is_per_kw(self) -> bool:
        return self.per.startswith("kw")

    @property
    def is_daily(self) -> bool:
        return self.per.endswith("day")


class Ratchet(Table):
    """Keeps the billed kW up after a high month. The year is taken to repeat."""

    share: Share = 0
    """The billed kW are at least this share of the highest earlier peak."""
    lookback_months: Annotated[int, Field(strict=True, ge=1, le=12), TIME] = 11
    """How many earlier months count."""
    months: Months = ("jan-dec",)
    """The only months whose peaks are remembered."""
    min_kw: Power = 0
    """The billed kW are at least this, as under a contract."""

    def earlier(self, month: int) -> list[int]:
        """The months whose peaks bear on this one. January is 0."""
        back = {(month - n) % 12 for n in range(1, self.lookback_months + 1)} - {month}
        return sorted(back.intersection(month_indices(self.months))) if self.share else []


class Charge(Window):
    """What charges on energy and on demand share."""

    price: SignedPrice | None = None
    """Per kWh or kW."""
    tiers: tuple[Tier, ...] = ()
    """In place of `price`, such as `[{ up_to = 50, price = 0 }, { price = 12 }]`."""
    ratchet: Ratchet | None = None
    """For a demand charge, or for blocks of energy per kW."""

    @model_validator(mode="after")
    def _check_tiers(self) -> Self:
        if (self.price is None) == (not self.tiers):
            raise ValueError("needs either price or tiers")
        limits = [tier.up_to for tier in self.tiers[:-1]]
        if not all(limits) or (self.tiers and self.tiers[-1].up_to):
            raise ValueError("each tier but the last needs up_to, and the last takes the rest")
        for low, high in pairwise(self.ends):
            if is_never_beyond(high, low):
                raise ValueError("up_to counts from 0, so it must rise from tier to tier")
        return self

    @property
    def prices(self) -> list[float]:
        return [tier.price for tier in self.tiers] or [self.price or 0.0]

    @property
    def ends(self) -> list[tuple[Limit, ...]]:
        """For each tier but the last, its limits. It ends at the least of them."""
        return [(Limit(tier.up_to or 0, "month"),) for tier in self.tiers[:-1]]

    @property
    def rises(self) -> dict[int, float]:
        """By the number of each tier after which the price changes, by how much it rises."""
        steps = enumerate(pairwise(self.prices))
        return {number: high - low for number, (low, high) in steps if high != low}


def is_never_beyond(end: tuple[Limit, ...], other: tuple[Limit, ...]) -> bool:
    """In any month, and at any peak."""
    return all(any(own.per == per and own.value <= value for own in end) for value, per in other)


class DemandCharge(Charge):
    """Paid each month on the highest import at these times. Charges add up."""

    price: SignedPrice | None = None
    """Per kW."""
    price_per: Literal["month", "day"] = "month"
    """With `"day"`, each price is paid on the month's peak for every day of the month."""
    weekend_hours: Hours | None = None
    """In place of `hours` on Saturdays and Sundays, for one peak over the whole week."""

    @property
    def rewards_peaks(self) -> bool:
        return min(self.prices) < 0

    @property
    def is_plain(self) -> bool:
        return not (self.rises or self.ratchet or self.rewards_peaks or self.price_per == "day")


class EnergyCharge(Charge):
    """Paid each month on the kWh at these times, on top of `import_price`. Charges add up."""

    price: SignedPrice | None = None
    """Per kWh."""
    tiers: tuple[EnergyTier, ...] = ()
    """In place of `price`, such as `[{ up_to = 20000, price = 0.08 }, { price = 0.06 }]`."""
    up_to_per: UpToPer = "month"
    """Whether each `up_to` is kWh a month, a day, for each kW of the month's peak, or both."""

    @model_validator(mode="after")
    def _check_blocks(self) -> Self:
        if self.tiers and self.tiers[-1].within:
            raise ValueError("the last tier takes the rest, so it cannot be within a block")
        if self.ratchet and not self.is_per_kw:
            raise ValueError('a ratchet needs up_to_per = "kw" or "kw_day"')
        return self

    @property
    def ends(self) -> list[tuple[Limit, ...]]:
        return [
            (Limit(tier.up_to or 0, tier.up_to_per or self.up_to_per),)
            + ((Limit(tier.within, tier.within_per),) if tier.within else ())
            for tier in self.tiers[:-1]
        ]

    def ends_up_to(self, tier: int) -> dict[int, tuple[Limit, ...]]:
        """By tier, those ends of this and earlier tiers that may be the furthest."""
        ends = self.ends[: tier + 1]
        return {
            number: end
            for number, end in enumerate(ends)
            if not any(is_never_beyond(end, later) for later in ends[number + 1 :])
        }

    @property
    def is_per_kw(self) -> bool:
        limits = (limit for end in self.ends for limit in end)
        return self.up_to_per.startswith("kw") or any(limit.is_per_kw for limit in limits)

    @property
    def rewards_peaks(self) -> bool:
        """Whether a higher peak may put off a rise in price."""
        risen = (self.ends_up_to(tier) for tier, rise in self.rises.items() if rise > 0)
        return any(limit.is_per_kw for ends in risen for end in ends.values() for limit in end)


def _moment(value: Any) -> str:
    text = str(value).strip()
    is_yearly = bool(re.match(r"\d\d-\d\d[ T]", text))
    try:
        moment = datetime.fromisoformat("2000-" * is_yearly + text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo or ":" not in text:
        raise ValueError(
            f'{text!r} is not a local time such as "2017-07-19 16:00" or "07-19 16:00"'
        )
    return moment.isoformat(" ", "minutes")[5 * is_yearly :]


class CoincidentPeak(Table):
    """Paid once a year on the mean import at the times when the whole grid peaks."""

    price: UnitPrice
    """Per kW and year."""
    times: tuple[Annotated[str, BeforeValidator(_moment)], ...] = Field(min_length=1)
    """When each peak begins, such as `"2017-07-19 16:00"`, or `"07-19 16:00"` in any year."""
    minutes: Annotated[int, Field(strict=True, ge=1, le=1440), TIME] = 60
    """How long each lasts."""
