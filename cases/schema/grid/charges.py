"""Charges on a month's kWh or its peak, and on the grid's own peaks."""

import re
from datetime import datetime
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ..base import NonNegative, Number, Positive, Share, Table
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

    price: Number
    """Per kWh or kW within this tier."""
    up_to: Positive | None = None
    """The kWh or kW, counted from 0, at which the next tier begins. The last tier has none."""


class Ratchet(Table):
    """Keeps the billed kW up after a high month. The year is taken to repeat."""

    share: Share = 0
    """The billed kW are at least this share of the highest earlier peak."""
    lookback_months: Annotated[int, Field(strict=True, ge=1, le=12)] = 11
    """How many earlier months count."""
    months: Months = ("jan-dec",)
    """The only months whose peaks are remembered."""
    min_kw: NonNegative = 0
    """The billed kW are at least this, as under a contract."""

    def earlier(self, month: int) -> list[int]:
        """The months whose peaks bear on this one. January is 0."""
        back = {(month - n) % 12 for n in range(1, self.lookback_months + 1)} - {month}
        return sorted(back.intersection(month_indices(self.months))) if self.share else []


class Charge(Window):
    """What charges on energy and on demand share."""

    price: Number | None = None
    """Per kWh or kW."""
    tiers: tuple[Tier, ...] = ()
    """In place of `price`, such as `[{ up_to = 50, price = 0 }, { price = 12 }]`."""
    ratchet: Ratchet | None = None
    """For a demand charge, or for blocks of energy per kW."""

    @model_validator(mode="after")
    def _check_tiers(self) -> Self:
        if (self.price is None) == (not self.tiers):
            raise ValueError("needs either price or tiers")
        limits = [tier.up_to or 0 for tier in self.tiers[:-1]]
        if not all(limits) or (self.tiers and self.tiers[-1].up_to):
            raise ValueError("each tier but the last needs up_to, and the last takes the rest")
        if any(low >= high for low, high in pairwise(limits)):
            raise ValueError("up_to counts from 0, so it must rise from tier to tier")
        return self

    @property
    def prices(self) -> list[float]:
        return [tier.price for tier in self.tiers] or [self.price or 0.0]

    @property
    def changes(self) -> list[tuple[float, float]]:
        """Each limit at which the price changes, and by how much it rises."""
        steps = ((low.up_to or 0, high.price - low.price) for low, high in pairwise(self.tiers))
        return [(limit, rise) for limit, rise in steps if rise]


class DemandCharge(Charge):
    """Paid each month on the highest import at these times. Charges add up."""

    price: NonNegative | None = None
    """Per kW."""
    weekend_hours: Hours | None = None
    """In place of `hours` on Saturdays and Sundays, for one peak over the whole week."""

    @model_validator(mode="after")
    def _check_prices(self) -> Self:
        if min(self.prices) < 0:
            raise ValueError("no tier of a demand charge may have a negative price")
        return self

    @property
    def is_plain(self) -> bool:
        return not self.changes and self.ratchet is None


class EnergyCharge(Charge):
    """Paid each month on the kWh at these times, on top of `import_price`. Charges add up."""

    price: Number | None = None
    """Per kWh."""
    up_to_per: Literal["month", "day", "kw", "kw_day"] = "month"
    """Whether each `up_to` is kWh a month, a day, for each kW of the month's peak, or both."""

    @model_validator(mode="after")
    def _check_blocks(self) -> Self:
        if self.ratchet and not self.is_per_kw:
            raise ValueError('a ratchet needs up_to_per = "kw" or "kw_day"')
        if self.is_per_kw and any(rise > 0 for _, rise in self.changes):
            raise ValueError(
                "blocks per kW whose price rises would reward a higher peak, and are not modelled"
            )
        return self

    @property
    def is_per_kw(self) -> bool:
        return self.up_to_per.startswith("kw")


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

    price: NonNegative
    """Per kW and year."""
    times: tuple[Annotated[str, BeforeValidator(_moment)], ...] = Field(min_length=1)
    """When each peak begins, such as `"2017-07-19 16:00"`, or `"07-19 16:00"` in any year."""
    minutes: Annotated[int, Field(strict=True, ge=1, le=1440)] = 60
    """How long each lasts."""
