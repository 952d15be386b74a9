"""Where a plant's gain rests on a rule of the tariff that is doubtful."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...cases import Case, Horizon
from ...cases.schema import Renewable
from ...solvers.solution import Solution
from ..figures import amount, listed
from ..money.bill import monthly_bills
from ..money.schedule import Schedule
from .drivers import Finding

_NOISE = 1e-3  # of the credits
_NOTABLE = 0.01  # of what the sources could give


def tariff_doubts(case: Case, horizon: Horizon, plants: Sequence[Solution]) -> Iterator[Finding]:
    if not (case.grid and case.grid.nets_the_year):
        return
    flows = (Schedule(horizon, plant.dispatch)["grid.electricity"] for plant in plants)
    if paid := {n: own for n, flow in enumerate(flows) if (own := _paid_out(case, horizon, flow))}:
        yield Finding(
            f"net metering makes the utility pay the site up to {amount(max(paid.values()))} "
            f"{case.currency} a year for energy, at point{'s' * (len(paid) > 1)} "
            f"{listed(list(map(str, paid)))}, as kWh that are bought cheaply are credited at "
            "dearer times",
            'few tariffs allow that: set grid.net_metering to "kwh" or "money"',
            is_warning=True,
        )


def no_export(case: Case, schedule: Schedule, sizes: Mapping[str, float]) -> Iterator[Finding]:
    """Many published rates name no rule for exports, although the utility has one."""
    if not case.grid or case.grid.export_price is not None or case.grid.net_metering:
        return
    horizon, could, did = schedule.horizon, 0.0, 0.0
    for name, unit in case.units.items():
        if isinstance(unit, Renewable) and unit.carrier == "electricity":
            shares = horizon.series[f"yield.{name}"] * horizon.series.get(f"available.{name}", 1)
            could += sizes[name] * horizon.annual(shares)
            did += horizon.annual(schedule[f"{name}.electricity"])
    if could - did > _NOTABLE * could > 0:
        yield Finding(
            f"the tariff pays nothing for exports, so {1 - did / could:.0%} of the renewable "
            "electricity is spilt",
            "if the utility does, set grid.export_price or grid.net_metering",
        )


def _paid_out(case: Case, horizon: Horizon, flow: np.ndarray) -> float:
    """By how much the credits exceed the charge for energy, besides the sale of a true surplus."""
    bills = monthly_bills(case, horizon, flow)
    sold = max(-horizon.annual(flow), 0) * horizon.series["grid.surplus_price"].max()
    paid = -float(bills["export"].sum() + bills["energy"].sum() + sold)
    return paid if paid > _NOISE * abs(bills["export"].sum()) else 0.0
