"""The prices on capped totals at which the blocks are searched next.

The master's duals stay at prices that were searched already, since only there do the fans lift its
bound. So the Lagrangian dual is climbed here: a price rises while the blocks' best patterns break
its cap, falls while they keep it, and is then sought between the two, by bisection.
"""

import math
from typing import NamedTuple

import numpy as np

from .master import Master, Proposal

_SAME_SIZE = 0.005  # as a share: within it, a search at the same price would only be repeated
_NO_PRICE = 0.1  # of a typical price: less would change no pattern
_FIRST_STEP, _LONGEST_STEP = 1.3, 4.0  # as factors; each step the same way is the last one squared
_NARROWEST = 1.05  # as a factor: a bracket that has shrunk to this is opened again
_BOLDEST = 50  # typical prices: beyond that, patterns are chosen with no regard to the objective
_DEAREST = 1e4  # typical prices: the objective is then lost in the solver's tolerance


class _Tried(NamedTuple):
    objective: int
    sizes: np.ndarray
    prices: np.ndarray
    totals: np.ndarray


class Pricing:
    """What was tried under one cap brackets the price under the next."""

    def __init__(self, master: Master) -> None:
        self.master = master
        self._tried: list[_Tried] = []

    def note(self, at: Proposal, totals: np.ndarray) -> None:
        """What the blocks' best patterns came to."""
        master = self.master
        self._tried.append(_Tried(master.objective, at.x[master.switching], at.prices, totals))

    def next_prices(self, at: Proposal, caps: np.ndarray, far_value: float) -> np.ndarray:
        """`far_value` is the incumbent's, if it is far above the bound; and else -infinity."""
        master, prices, sizes = self.master, at.prices.copy(), at.x[self.master.switching]
        near = [
            tried for tried in self._tried
            if tried.objective == master.objective
            and np.allclose(tried.sizes, sizes, rtol=_SAME_SIZE)
        ]  # fmt: skip
        typical = master.blocks.rates[master.objective] / master.blocks.rates
        for total in np.flatnonzero(master.capped) if near else ():
            cap, objective = caps[total], master.objective
            lines = [
                _Line(t.prices[total], t.totals[total] - cap, t.totals[objective]) for t in near
            ]
            price = _next_price(prices[total], lines, typical[total], far_value)
            prices[total] = min(price, max(prices[total], _DEAREST * typical[total]))
        return prices


class _Line(NamedTuple):
    """At any price, the dual is at most `value + price × excess`."""

    price: float
    excess: float
    value: float


def _next_price(asked: float, lines: list[_Line], typical: float, far_value: float) -> float:
    """`asked` is the master's own."""
    over: _Line | None = None
    under: _Line | None = None
    for line in lines:  # the other sizes have moved meanwhile, so a later line overrules
        if line.excess > 0:
            over = line if over is None else max(over, line)
            under = under if under and under.price > _NARROWEST * line.price else None
        else:
            under = line if under is None else min(under, line)
            over = over if over and _NARROWEST * over.price < line.price else None
    low, high = over.price if over else 0, under.price if under else math.inf
    if over and not under and math.isfinite(far_value):  # Polyak's step: a plant, or no hope here
        bold = min((far_value - over.value) / over.excess, _BOLDEST * typical)
        return max(bold, _LONGEST_STEP * low, typical)
    if max(low * _FIRST_STEP, _NO_PRICE * typical) < asked < high / _FIRST_STEP:
        return asked
    if over and under:
        return math.sqrt(max(low, _NO_PRICE * min(typical, high)) * high)
    step = min(_FIRST_STEP ** (2 ** min(len(lines) - 1, 3)), _LONGEST_STEP)
    if under:
        return high / step
    return step * low if low > _NO_PRICE * typical else typical
