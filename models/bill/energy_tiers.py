"""The tiers of one energy charge in one month, whose limits may be in kWh, per kW, or nested.

A tier ends at the least of its own limits, and no sooner than the tiers before it. So with kWh Q
and an end L = max(min(a, b × kW), ...), a rise in price is paid on max(Q - L, 0), and a fall is
taken off every kWh and paid back on min(Q, L).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import pyomo.core as pyo

from ...cases.schema.grid.charges import EnergyCharge, Limit, is_never_beyond
from ...cases.schema.times import month_indices
from .amounts import Amounts, Choice

End = tuple[Limit, ...]


def tier_choices(charge: EnergyCharge, number: int, is_metered: bool) -> Iterator[Choice]:
    """Whether the kWh pass each end that a fall needs; and under a rise, which end is the last."""
    found = []
    for tier, rise in charge.rises.items():
        if rise > 0:
            found += [(f"last{other}", tier) for other in list(charge.ends_up_to(tier))[1:]]
        elif not is_metered:
            found.append(("energy", tier))
    found += [("end", place) for place in range(len(_fallen_ends(charge)) * is_metered)]
    for kind, place in found:
        yield from (Choice(kind, number, place, month) for month in month_indices(charge.months))


def _fallen_ends(charge: EnergyCharge) -> list[End]:
    """Each comes after that of the block that it is nested in."""
    fallen = (charge.ends_up_to(tier) for tier, rise in charge.rises.items() if rise < 0)
    ends = (own for ends in fallen for end in ends.values() for own in (end[1:], end) if own)
    return list(dict.fromkeys(ends))


@dataclass
class EnergyTiers:
    block: pyo.Block
    amounts: Amounts
    charge: EnergyCharge
    number: int
    month: int
    days: float
    kw: Any
    peak_hours: float
    """The most kWh that the month can have for each kW of its peak."""

    def on_metered(self, imported: Any, netted: Any = 0) -> Iterator[Any]:
        """On the kWh `imported` less those `netted`, where only the first have had the falls:
        min(imported - netted, L) is min(imported, L + netted) - netted."""
        reached = self._reached(imported, netted)
        for tier, rise in self.charge.rises.items():
            if rise > 0:
                yield self._risen(tier, rise, imported - netted)
            else:
                own = [reached[end] for end in self.charge.ends_up_to(tier).values()]
                yield -rise * (self.amounts.greatest(self.block, *own) if own[1:] else own[0])

    def on_steps(self, imported: Any, netted: Any) -> Iterator[Any]:
        """The same for limits of one unit, where the days pay back a fall that is not reached."""
        for tier, rise in self.charge.rises.items():
            if rise > 0:
                yield self._risen(tier, rise, imported - netted)
            else:
                money = -rise * (self._kwh(self.charge.ends[tier][0]) + netted)
                yield self.amounts.pay(self.block, self._choice("energy", tier), money, True)

    def _reached(self, imported: Any, netted: Any) -> dict[End, Any]:
        """For each end, min(imported, end + netted)."""
        amounts, choices = self.amounts, {}
        reached: dict[End, Any] = {(): imported}
        for place, end in enumerate(_fallen_ends(self.charge)):
            choices[end] = choice = self._choice("end", place)
            within, limit = reached[end[1:]], self._kwh(end[0]) + netted
            reached[end] = amounts.lesser(self.block, choice, within, limit)
            amounts.hold_within(self.block, choice, within - limit)
            if end[0].is_per_kw and not end[1:] and self.peak_hours:
                share = min(self._times(end[0]) / self.peak_hours, 1)
                amounts.hold(self.block, share * imported - reached[end])
        for low, high in permutations(choices, 2):
            if low[1:] == high[1:] and is_never_beyond(low, high):
                passed = amounts.beyond[choices[high]] - amounts.beyond[choices[low]]
                amounts.hold(self.block, passed)
        return reached

    def _risen(self, tier: int, rise: float, kwh: Any) -> Any:
        least = None
        for other, end in self.charge.ends_up_to(tier).items():
            money = self.amounts.greatest(self.block, *(rise * (kwh - self._kwh(e)) for e in end))
            if least is not None:
                choice = self._choice(f"last{other}", tier)
                money = self.amounts.lesser(self.block, choice, least, money)
            least = money
        return least

    def _kwh(self, limit: Limit) -> Any:
        return self._times(limit) * (self.kw if limit.is_per_kw else 1)

    def _times(self, limit: Limit) -> float:
        return limit.value * (self.days if limit.is_daily else 1)

    def _choice(self, kind: str, tier: int) -> Choice:
        return Choice(kind, self.number, tier, self.month)
