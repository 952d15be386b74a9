"""The monthly peaks that a tariff needs, numbered as the series `demand_rate.<n>` are."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..schema.grid import Grid
from ..schema.grid.charges import Charge, DemandCharge, EnergyCharge
from ..schema.times import month_indices

_LONGEST_MONTH = 31
_TIMES = ("hours", "weekend_hours", "weekdays")


class MeteredPeaks(NamedTuple):
    windows: tuple[DemandCharge, ...]
    """First the `plain` charges. The price of each later one is the most that a kW can add."""
    plain: int
    numbers: dict[Charge, int]
    """The window of each other charge that depends on a peak."""


def metered_peaks(grid: Grid) -> MeteredPeaks:
    """Charges with tiers or ratchets share a window if they have the same hours and weekdays."""
    return _metered(grid.demand_charges, grid.energy_charge)


@lru_cache(maxsize=64)
def _metered(demand: tuple[DemandCharge, ...], energy: tuple[EnergyCharge, ...]) -> MeteredPeaks:
    plain = [charge for charge in demand if charge.is_plain]
    others: list[Charge] = [charge for charge in demand if not charge.is_plain]
    others += [charge for charge in energy if charge.is_per_kw and charge.rises]
    by_times: dict[DemandCharge, np.ndarray] = {}
    numbers = {}
    for charge in others:
        if not (steepest := _steepest(charge)):
            continue
        # Blocks of energy go by the peak of any hour.
        own = _TIMES if isinstance(charge, DemandCharge) else ()
        times = DemandCharge(price=0, **{key: getattr(charge, key) for key in own})
        by_month = by_times.setdefault(times, np.zeros(12))
        numbers[charge] = len(plain) + list(by_times).index(times)
        for month in month_indices(charge.months):
            by_month[month] += steepest
            if charge.ratchet:
                by_month[charge.ratchet.earlier(month)] += charge.ratchet.share * steepest
    shared = (
        times.model_copy(
            update={
                "months": tuple((np.flatnonzero(rates) + 1).tolist()),
                "price": float(rates.max()),
            }
        )
        for times, rates in by_times.items()
    )
    return MeteredPeaks((*plain, *shared), len(plain), numbers)


def _steepest(charge: Charge) -> float:
    """The most by which one billed kW changes a month's bill."""
    if isinstance(charge, EnergyCharge):
        return sum(abs(rise) * _most_hours(charge, tier) for tier, rise in charge.rises.items())
    assert isinstance(charge, DemandCharge)
    highest = charge.prices[0] + sum(max(rise, 0) for rise in charge.rises.values())
    return max(highest, -min(charge.prices)) * (_LONGEST_MONTH if charge.price_per == "day" else 1)


def _most_hours(charge: EnergyCharge, tier: int) -> float:
    """The kWh by which a kW can move the end of that tier."""
    limits = (own for end in charge.ends_up_to(tier).values() for own in end if own.is_per_kw)
    return max((own.value * (_LONGEST_MONTH if own.is_daily else 1) for own in limits), default=0)
