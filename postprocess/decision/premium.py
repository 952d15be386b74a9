"""What a cleaner plant costs for each tonne of CO2, and the plant that a price a tonne buys."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..figures import difference

DEAR_TONNE_MWH = 5
"""A tonne is dear if it costs more than supplying this many MWh of the site's demand.

That needs no exchange rate. Assumed: buildings pay some 60 to 200 US dollars for a MWh, which makes
the limit 300 to 1,000 a tonne, and the highest carbon taxes are under 200.
"""


@dataclass(frozen=True)
class Premium:
    """A plant beside the cheapest of its front, for a year."""

    cheapest: int
    """That plant's row."""
    extra_cost: float
    avoided_tonnes: float
    cost_per_tonne: float | None
    """None if it avoids no CO2."""
    dear_above: float | None
    """The cost a tonne that is far above any carbon price; None if the energy costs nothing."""

    @property
    def is_dear(self) -> bool:
        return bool(self.dear_above and (self.cost_per_tonne or 0) > self.dear_above)


def premium(
    costs: Sequence[float], emissions_kg: Sequence[float], row: int, cost_per_mwh: float
) -> Premium:
    cheapest = costs.index(min(costs))
    extra = difference(costs[row], costs[cheapest])
    tonnes = difference(emissions_kg[cheapest], emissions_kg[row]) / 1000
    limit = DEAR_TONNE_MWH * cost_per_mwh if cost_per_mwh > 0 else None
    return Premium(cheapest, extra, tonnes, extra / tonnes if tonnes > 0 else None, limit)


def best_at_price(costs: Sequence[float], emissions_kg: Sequence[float], per_tonne: float) -> int:
    """The row with the least cost + price × tonnes; the first of a tie."""
    totals = [cost + per_tonne * kg / 1000 for cost, kg in zip(costs, emissions_kg, strict=True)]
    return next(row for row, total in enumerate(totals) if not difference(total, min(totals)))
