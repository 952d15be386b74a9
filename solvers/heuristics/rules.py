"""Fan et al.'s control by state of charge and tank temperature."""

import numpy as np

from ...cases.schema import HeatPump
from .balance import Balance, Step
from .site import Site, Values


def soc_rule(site: Site, at: tuple[int, int], stored: Values, ranges: Values) -> Step:
    """Fuel cells go from full load to their least as the battery fills, and heaters from full
    load to off as the tank does. Fuel cells then make up what battery and grid cannot."""
    battery, tank = (site.fullness(carrier, stored) for carrier in ("electricity", "heat"))
    orders = {name: most - battery * (most - least) for name, (least, most) in ranges.items()}
    orders |= {name: (1 - tank) * site.sizes[name] for name in site.of_kind(HeatPump)}
    step = Balance(site, at, stored, orders).run()
    for name, (least, most) in ranges.items():
        wanted = np.minimum(orders[name] + step.short["electricity"], most)
        orders[name] = np.where(wanted >= least - 1e-12, wanted, 0.0)
        step = Balance(site, at, stored, orders).run()
    return step
