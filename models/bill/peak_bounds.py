"""Upper bounds on peaks, for a tariff under which a higher peak may lower a charge.

A peak is held only from below, by the steps' imports. Where it is rewarded, the model is therefore
a relaxation: its bound is true, and each plant is billed on its real peaks afterwards. These bounds
make it exact if a charge on the same or a wider window outweighs the reward, or if the site has no
way to change its imports.
"""

import numpy as np
import pyomo.core as pyo

from ...cases.schema import Grid
from ...cases.tariffs.profiles import interval_means
from ..timeline import Timeline


def add_peak_bounds(block: pyo.Block, grid: Grid, time: Timeline) -> None:
    horizon, peaks = time.horizon, getattr(block, "peak", {})
    most_kw = np.reshape([step.ub for step in block.imported.values()], (horizon.days, -1))
    rates = {key: horizon.series[f"grid.demand_rate.{key[0]}"] for key in peaks}
    windows = {key: (rate > 0) & horizon.months[:, [key[1]]] for key, rate in rates.items()}
    kw = {key: peak / float(rates[key].max()) for key, peak in peaks.items()}
    block.wider_peak = pyo.ConstraintList()
    for key, inside in windows.items():
        charged = interval_means(rates[key] * inside * most_kw, grid.demand_interval_minutes)
        peaks[key].setub(float(charged.max()))
        for other, wider in windows.items():
            if other != key and other[1] == key[1] and (wider >= inside).all():
                block.wider_peak.add(kw[key] <= kw[other])
