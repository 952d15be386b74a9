"""The price on CO2 at which a fixed plant would choose to emit what it does."""

import math

from ...cases import Case, Horizon
from ...models import build_plant
from ..certified.relaxation import Relaxation
from ..linear.matrix import Problem
from ..scaling import Scale
from ..solution import Goal

_TOLERANCE = 1e-4  # of the envelopes
_EITHER_SIDE = 0.002  # of the CO2


def holding_price(case: Case, horizon: Horizon, kg: float) -> float:
    """Per kg, by the relaxation. At a corner any price between those of its two sides would do."""
    scale = Scale.of(case, horizon)
    relaxation = Relaxation(Problem(build_plant(*scale.applied(case, horizon), "core")), _TOLERANCE)

    def price_at(cap: float) -> float:
        relaxation.aim(goal := scale.goal(Goal(cap=cap)))
        is_met = math.isfinite(relaxation.solve())
        return (relaxation.shadow_price(goal) or 0.0) if is_met else math.inf

    if not 0 < (low := price_at(kg + _EITHER_SIDE * abs(kg))) < math.inf:
        return 0.0
    high = min(price_at(kg - _EITHER_SIDE * abs(kg)), 3 * low)
    return (low + high) / 2 * scale.total("cost") / scale.total("emissions")
