"""Cases on a made-up year of hours, which begins on Monday 1 January 2018."""

import numpy as np
import pandas as pd

from trigen.cases import build_horizon
from trigen.postprocess.audit import audit
from trigen.solvers import solve_front

from plants import small_case

HOURS = pd.date_range("2018-01-01", periods=8760, freq="h")


def year_case(folder, units, loads, **keys):
    """`loads` has kW by carrier: one number, or one for each of HOURS."""
    table = {carrier: np.broadcast_to(kw, len(HOURS)) for carrier, kw in loads.items()}
    pd.DataFrame({"time": HOURS} | table).to_csv(folder / "loads.csv", index=False)
    return small_case(units, days=[], demand={"file": str(folder / "loads.csv")}, **keys)


def cheapest_year(case):
    horizon = build_horizon(case)
    (point,) = solve_front(case, horizon, objective="cost").points
    assert point.status == "optimal"
    assert not audit(case, horizon, point.solution)
    return point.solution
