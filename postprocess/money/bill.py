"""The electricity bill, from the dispatch table alone."""

import numpy as np

from ...cases import Case
from .schedule import Schedule

GRID_PARTS = ("import", "export", "demand_charges", "standing_charges")


def grid_costs(case: Case, schedule: Schedule) -> dict[str, float]:
    if case.grid is None:
        return dict.fromkeys(GRID_PARTS, 0.0)
    horizon, flow = schedule.horizon, schedule["grid.electricity"]
    imports = np.maximum(flow, 0)
    demand_charges = 0.0
    for name, rate in horizon.series.items():
        if name.startswith("grid.demand_rate."):
            daily = (rate * imports).max(axis=1, keepdims=True)
            demand_charges += float(np.where(horizon.months, daily, 0).max(axis=0).sum())
    standing = case.grid.standing_charge_per_month * np.count_nonzero(horizon.months.sum(axis=0))
    standing += case.grid.standing_charge_per_day * horizon.weights.sum()
    return {
        "import": horizon.annual(imports * horizon.series["grid.import_price"]),
        "export": horizon.annual(np.minimum(flow, 0) * horizon.series["grid.export_price"]),
        "demand_charges": demand_charges,
        "standing_charges": float(standing),
    }
