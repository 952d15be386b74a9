"""Economic, environmental and technical figures of one solution."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from ...cases import Case, Horizon
from ...cases.demand.appliances import appliances, draw_of
from ...cases.operating import operating_years
from ...cases.schema import Converter, Generator, Renewable
from ...solvers.solution import NEGLIGIBLE, Solution
from .accounts import Accounts, Schedule, annual_accounts, lives_used
from .baseline import BaselinePlant


@dataclass(frozen=True)
class _OnSite:
    """kWh a year."""

    used: float
    """From generators and renewables, and not exported, vented or curtailed."""
    available: float
    consumed: float
    """All that the building and the plant use, wherever it comes from."""


def criteria(
    case: Case, horizon: Horizon, solution: Solution, baseline: BaselinePlant | None
) -> dict[str, float | None]:
    """None where a figure is undefined. Without a baseline, the three savings are left out."""
    accounts = annual_accounts(case, horizon, solution.sizes, solution.dispatch)
    lifetimes = {}
    for name, unit in case.units.items():
        if getattr(unit, "ageing", None):
            used = lives_used(
                case, Schedule(horizon, solution.dispatch), name, solution.sizes[name]
            )
            lifetimes[f"lifetime.{name}"] = _ratio(1, used)
    energy = _on_site_energy(case, Schedule(horizon, solution.dispatch), solution.sizes)
    usual, demand = baseline.accounts if baseline else None, _demand_kwh(case, horizon)
    return _figures(accounts, usual, (demand, demand), energy, lifetimes)


def lifetime_criteria(
    case: Case, horizon: Horizon, plant: Solution, accounts: Accounts, usual: Accounts | None
) -> dict[str, float | None]:
    """Over all operating years. Each kWh counts alike, but its cost is over discounted kWh."""
    demand, kwh = np.zeros(2), defaultdict[str, np.ndarray](lambda: np.zeros(3))
    for (running, days, weights, *_), run in zip(
        operating_years(case, horizon), plant.runs, strict=True
    ):
        demand += np.multiply(weights[:2], _demand_kwh(running, days))
        for carrier, energy in _on_site_energy(
            running, Schedule(days, run.dispatch), run.sizes
        ).items():
            kwh[carrier] += weights[1] * np.array(astuple(energy))
    on_site = {carrier: _OnSite(*sums.tolist()) for carrier, sums in kwh.items()}
    return _figures(accounts, usual, demand.tolist(), on_site, {})


def _demand_kwh(case: Case, horizon: Horizon) -> float:
    demand = sum(horizon.annual(horizon.demand(carrier)) for carrier in horizon.carriers)
    for name, appliance in appliances(case).items():
        usual = draw_of(name, appliance, horizon.series).usual
        demand += horizon.annual(usual) * appliance.service_per_kwh
    return demand


def _figures(
    accounts: Accounts, usual: Accounts | None, demand: Sequence[float], energy: dict[str, _OnSite],
    lifetimes: dict[str, float | None],
) -> dict[str, float | None]:  # fmt: skip
    """`demand` is in kWh a year: discounted, and in the mean year."""
    figures = {"opex": accounts.opex, "lcoe": _ratio(accounts.cost, demand[0])}
    primary = accounts.primary_energy_kwh
    figures |= {"primary_energy_kwh": primary, "efficiency": _ratio(demand[1], primary)} | lifetimes
    if usual is not None:
        figures["opexs"] = _saving(accounts.opex, usual.opex)
        figures["ces"] = _saving(accounts.emissions_kg, usual.emissions_kg)
        figures["pes"] = _saving(primary, usual.primary_energy_kwh)
    figures |= _matching(energy)
    figures |= {f"cost.{part}": value for part, value in accounts.costs.items()}
    return {
        name: value if value is not None and math.isfinite(value) else None
        for name, value in figures.items()
    }


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > NEGLIGIBLE else None


def _saving(value: float, reference: float) -> float | None:
    return _ratio(reference - value, abs(reference))


def _share(part: float, whole: float) -> float | None:
    return _ratio(min(part, whole), whole)  # rounding must not lift a share above 1


def _on_site_energy(case: Case, schedule: Schedule, sizes: dict[str, float]) -> dict[str, _OnSite]:
    carriers = ["electricity", "heat", *case.grades_above("heat")]
    for unit in case.units.values():
        carriers += unit.heat_shares if isinstance(unit, Generator) else ()
        carriers += [unit.carrier] * isinstance(unit, Renewable)
    return {c: _on_site(case, schedule, sizes, c) for c in dict.fromkeys(carriers)}


def _matching(energy: dict[str, _OnSite]) -> dict[str, float | None]:
    used = sum(own.used for own in energy.values())
    oef = _share(used, sum(own.consumed for own in energy.values()))
    oem = _share(used, sum(own.available for own in energy.values()))
    figures = {"oef": oef, "oem": oem}
    figures["oep"] = None if oef is None or oem is None else (oef + oem) / 2
    for carrier, own in energy.items():
        figures[f"oef.{carrier}"] = _share(own.used, own.consumed)
        figures[f"oem.{carrier}"] = _share(own.used, own.available)
    return figures


def _on_site(case: Case, schedule: Schedule, sizes: dict[str, float], carrier: str) -> _OnSite:
    horizon = schedule.horizon
    supplied, available, other = np.zeros((3, horizon.days, horizon.steps_per_day))
    for name, unit in case.units.items():
        if isinstance(unit, Generator) and carrier == unit.carrier:
            supplied += schedule[f"{name}.{carrier}"]
            available += schedule[f"{name}.{carrier}"]
        elif isinstance(unit, Converter) and carrier in unit.heat_shares:
            recovered = sum(schedule[f"{name}.{own}"] for own in (*unit.heat_shares, "vented_heat"))
            supplied += schedule[f"{name}.{carrier}"]
            available += unit.heat_shares[carrier] * recovered
        elif isinstance(unit, Renewable) and unit.carrier == carrier:
            supplied += schedule[f"{name}.{carrier}"]
            in_service = horizon.series.get(f"available.{name}", 1)
            available += sizes[name] * horizon.series[f"yield.{name}"] * in_service
        elif isinstance(unit, Converter) and unit.carrier == carrier:
            other += schedule[f"{name}.{carrier}"]
    kept = supplied
    if carrier in case.imports:
        other += schedule[f"grid.{carrier}"]
    if carrier == "electricity" and case.grid is not None:
        other += schedule["grid.electricity"]
        kept = supplied + np.minimum(schedule["grid.electricity"], 0)
    # Netted by day, not by step: a battery may export at night what the sun gave at noon.
    used = horizon.annual(np.maximum(kept.sum(axis=1), 0))
    return _OnSite(used, horizon.annual(available), horizon.annual(supplied + other))
