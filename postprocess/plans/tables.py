"""A plan as tables: by stage, by vintage and by calendar year."""

import math
from collections import Counter

import numpy as np
import pandas as pd

from ...cases import Case
from ...cases.money.vintage import Vintage
from ...cases.schema.units.lineup import power_name
from ...cases.stages.offers import count_of
from ...cases.stages.staging import staging_of
from ..money.capital import new_price, vintage_payments, yearly_upkeep
from ..money.life import Life


def unit_name(vintage: Vintage) -> str:
    """A store's kW have a name of their own."""
    return vintage.origin if vintage.unit.flows else power_name(vintage.origin)


def stage_table(case: Case, life: Life) -> pd.DataFrame:
    """The rows of `stages.csv`. Money is at the stated prices, and for a year of the stage."""
    staging, rows = staging_of(case), []
    first = staging.periods[0].offers
    before = {n: (u.size or 0) * (count_of(u) or 1) for n, u in first.items() if u.existing}
    for period, year in zip(staging.periods, life.years, strict=True):
        (start, end), limit = period.finance.period, year.case.emission_limit
        sizes: dict[str, dict[str, float]] = {
            kind: dict.fromkeys(staging.origins, 0.0)
            for kind in ("built", "renewed", "retired", "size")
        }
        for vintage, size in life.owned:
            name, payments = unit_name(vintage), vintage_payments(vintage, size)
            renewals = sum(p.kind == "replacement" and start <= p.year < end for p in payments)
            sizes["built"][name] += size * (vintage.start == start and not vintage.unit.existing)
            sizes["renewed"][name] += size * renewals
            sizes["retired"][name] += size * (vintage.end == start)
            sizes["size"][name] += size * (vintage.start <= start < vintage.end)
        for name, size in before.items() if not start else ():
            sizes["retired"][name] = size - sizes["size"][name]
        rows.append(
            {"year": period.year, "future": "", "years": end - start}
            | {
                f"{kind}.{name}": size
                for kind, by_unit in sizes.items()
                for name, size in by_unit.items()
            }
            | {
                "investment": life.spent(start),
                "running_cost": year.accounts.opex,
                "upkeep": sum(
                    yearly_upkeep(v.unit, s) for v, s in life.owned if v.start <= start < v.end
                ),
                "emissions_kg": year.accounts.emissions_kg,
                "limit_kg": limit and 1000 * limit.tonnes,
                "fine": year.accounts.costs.get("fine", 0.0),
            }
        )
    return pd.DataFrame(rows)


def vintage_table(life: Life) -> pd.DataFrame:
    """The rows of `vintages.csv`, with like units together."""
    first, rows, counts = life.finance.start_year or 0, {}, Counter[object]()
    for vintage, size in life.owned:
        unit, payments = vintage.unit, vintage_payments(vintage, size)
        counts[key := (unit_name(vintage), vintage.start, vintage.end)] += 1
        renewals = (first + math.floor(p.year) for p in payments if p.kind == "replacement")
        rows[key] = {
            "unit": key[0],
            "built": None if unit.existing else first + int(vintage.start),
            "retired": None if vintage.stays else first + int(vintage.end),
            "size": size * counts[key],
            "measure": unit.size_unit,
            "count": counts[key] if count_of(unit) else None,
            "price": 0.0 if unit.existing else new_price(unit, size) * counts[key],
            "renewed": " ".join(map(str, dict.fromkeys(renewals))),
        }
    columns = ["unit", "built", "retired", "size", "measure", "count", "price", "renewed"]
    table = pd.DataFrame(list(rows.values()), columns=columns)
    return table.astype(dict.fromkeys(("built", "retired", "count"), "Int64"))


def calendar_table(life: Life, usual: Life | None) -> pd.DataFrame:
    """What is paid and emitted in each calendar year, in that year's money, not discounted."""
    flows = life.flows(by_calendar=True)
    owning = flows[["investment", "credit", "replacement", "salvage", "loan"]].sum(axis=1)
    fines, net = flows.get("fine", 0 * owning), flows.sum(axis=1)
    limits = np.full(len(flows), np.nan)
    for case, *_ in life.years:
        if case.emission_limit:
            start, end = case.finance.period
            limits[int(start) + 1 : math.ceil(end) + 1] = 1000 * case.emission_limit.tonnes
    table = pd.DataFrame(
        {"plant": owning, "running": net - owning - fines, "fine": fines, "net": net}
    ).assign(emissions_kg=life.emissions, limit_kg=limits)
    if usual:
        others = usual.flows(by_calendar=True)
        table["baseline_fine"] = others.get("fine", 0.0)
        table["baseline_emissions_kg"] = usual.emissions
        table["gain"] = net - others.sum(axis=1)
    table.index += (life.finance.start_year or 0) - 1
    return table[1:] + 0.0
