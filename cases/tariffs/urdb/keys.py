"""From a rate's periods and schedules to windows, tiers and warnings."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any, get_args

import numpy as np

from ...schema import Grid
from ...schema.times import MONTHS
from .rate import Rate, Step

Table = dict[str, Any]

_NO_LIMIT = 1e12  # the database writes "none" as 1e38 or the like
_UP_TO_PER = {"kwh": "month", "kwh daily": "day", "kwh/kw": "kw", "kwh/kw daily": "kw_day"}
_SAME_PRICE = 1e-7
_LEFT_OUT = {
    "coincidentratestructure": "the coincident peak charge, as the file does not say when the "
    "grid peaks; state it as coincident_peak",
    "demandreactivepowercharge": "the charge for reactive power",
    "demandratchetpercentage": "the ratchet percentages by month; state a ratchet in demand_charge",
    "fueladjustmentsmonthly": "the monthly fuel adjustments; state them as energy_charge",
    "fixedchargeeaaddl": "the fixed charge for each further meter",
    "energyattrs": "the further terms for energy",
    "demandattrs": "the further terms for demand",
    "fixedattrs": "the further fixed terms",
}


def grid_keys(rate: Rate) -> Table:
    """Every key for a charge is there, so that none is left over from a base."""
    extra = rate.model_extra or {}
    notes = [f"{what} ({key})" for key, what in _LEFT_OUT.items() if _has_figures(extra.get(key))]
    for key in ("demandunits", "demandrateunit", "flatdemandunit"):
        if str(unit := extra.get(key, "kW")).lower() != "kw":
            notes.append(f"demand in {str(unit)[:20]}, which is taken as kW a month ({key})")
    keys = _energy(rate, notes) | _demand(rate, notes) | _fixed(rate, notes) | _export(rate, notes)
    name = ": ".join(filter(None, (rate.utility, rate.name)))
    return keys | {"tariff_name": name or None, "not_modelled": list(dict.fromkeys(notes))}


def _has_figures(value: Any) -> bool:
    if isinstance(value, dict):
        return _has_figures([own for key, own in value.items() if key not in ("unit", "max")])
    return any(map(_has_figures, value)) if isinstance(value, list) else bool(value)


def _energy(rate: Rate, notes: list[str]) -> Table:
    if not (structure := rate.energyratestructure):
        return {"import_price": 0.0, "energy_charge": []}
    periods = np.stack([rate.energyweekdayschedule, rate.energyweekendschedule], axis=1)
    prices = np.array([steps[0].price for steps in structure], dtype=float)[periods]
    months_of: dict[tuple[str, tuple[tuple[float | None, float], ...]], list[int]] = {}
    for month, own in enumerate(periods):
        hours = np.bincount(own.ravel(), np.repeat([5, 2], 24))
        used = {int(period): hours[period] / hours.sum() for period in np.unique(own)}
        per, rises = _month_tiers([(structure[p], share) for p, share in used.items()], notes)
        if rises:
            # With one price in the month, the tiers read as they do on the bill.
            first = 0.0 if np.ptp(prices[month]) else float(prices[month, 0, 0])
            prices[month] -= first
            levels = (first + np.cumsum([0, *rises.values()])).round(12).tolist()
            tiers = tuple(zip([*rises, None], levels, strict=True))
            months_of.setdefault((per, tiers), []).append(month)
    charges = [
        {"tiers": _tier_tables(tiers), "up_to_per": per, "months": _month_names(months)}
        | (_ratchet(rate) if per.startswith("kw") else {})
        for (per, tiers), months in months_of.items()
    ]
    return {"import_price": _periods(prices), "energy_charge": charges}


def _month_tiers(
    periods: list[tuple[list[Step], float]], notes: list[str]
) -> tuple[str, dict[float, float]]:
    """The unit of the limits, and the rise at each. Tiers count all the kWh of the month."""
    own = [(_rises(steps), share) for steps, share in periods]
    units = {
        " ".join((step.unit or steps[0].unit or "kWh").lower().split())
        for steps, _ in periods
        for step in steps[: len(_tiers(steps)) - 1]
    }
    limits = sorted({limit for rises, _ in own for limit in rises})
    if not limits:
        return "month", {}
    if len(units) > 1 or (per := _UP_TO_PER.get(min(units))) is None:
        named = " and ".join(sorted(unit[:20] for unit in units))
        notes.append(f"energy tiers in {named}; all kWh have the first tier's price")
        return "month", {}
    table = np.array([[rises.get(limit, 0) for limit in limits] for rises, _ in own])
    if per.startswith("kw") and table.max() > 0:
        notes.append("blocks per kW whose price rises; all kWh have the first block's price")
        return "month", {}
    if np.ptp(table, axis=0).max() > _SAME_PRICE:
        notes.append(
            "energy tiers that differ between the periods of one month; each step in price is "
            "their mean over the hours"
        )
    means = np.array([share for _, share in own]) @ table
    return per, dict(zip(limits, means.tolist(), strict=True))


def _tiers(steps: list[Step]) -> tuple[tuple[float | None, float], ...]:
    """Limit and price. The last has no limit, and one that holds nothing is left out."""
    tiers: list[tuple[float | None, float]] = []
    reached = 0.0
    for step in steps[:-1]:
        if step.max is None or step.max >= _NO_LIMIT:
            return (*tiers, (None, step.price))
        if step.max > reached:
            tiers.append((reached := step.max, step.price))
    return (*tiers, (None, steps[-1].price))


def _rises(steps: list[Step]) -> dict[float, float]:
    changes = ((limit, high - low) for (limit, low), (_, high) in pairwise(_tiers(steps)))
    return {limit: rise for limit, rise in changes if limit and rise}


def _tier_tables(tiers: tuple[tuple[float | None, float], ...]) -> list[Table]:
    return [{"price": price} | ({"up_to": limit} if limit else {}) for limit, price in tiers]


def _demand(rate: Rate, notes: list[str]) -> Table:
    charges: list[Table] = []
    flat = [
        _tiers(rate.flatdemandstructure[p])
        for p in rate.flatdemandmonths
        if rate.flatdemandstructure
    ]
    for tiers in dict.fromkeys(flat):
        months = _month_names([month for month, own in enumerate(flat) if own == tiers])
        charges += _charge(tiers, {"months": months} | _ratchet(rate), notes)
    if _ratchet(rate) and any(step.price for steps in rate.demandratestructure for step in steps):
        notes.append("any look-back on demand by time of use; it raises only the flat charge")
    if rate.lookbackpercent and not _ratchet(rate):
        notes.append("the look-back, as the file names no months for it (lookbackpercent)")
    if rate.lookbackrange > 12:
        notes.append("peaks of more than 12 months before (lookbackrange)")
    for period, steps in enumerate(rate.demandratestructure):
        schedule = np.stack([rate.demandweekdayschedule, rate.demandweekendschedule], axis=1)
        for window in _windows(schedule == period):
            charges += _charge(_tiers(steps), window, notes)
    intervals = get_args(get_args(Grid.model_fields["demand_interval_minutes"].annotation)[0])
    minutes = int(rate.demandwindow) if rate.demandwindow in intervals else None
    if rate.demandwindow and not minutes:
        notes.append(f"peaks over {rate.demandwindow:g} minutes (demandwindow)")
    return {"demand_charge": charges, "demand_interval_minutes": minutes, "coincident_peak": []}


def _charge(
    tiers: tuple[tuple[float | None, float], ...], window: Table, notes: list[str]
) -> list[Table]:
    prices = [price for _, price in tiers]
    if min(prices) < 0:
        notes.append("a demand charge with a negative price")
    if min(prices) < 0 or not any(prices):
        return []
    return [window | ({"tiers": _tier_tables(tiers)} if tiers[1:] else {"price": prices[0]})]


def _ratchet(rate: Rate) -> Table:
    named = np.flatnonzero(rate.lookbackmonths).tolist()
    if not rate.lookbackpercent or not (named or rate.lookbackrange):
        return {}
    ratchet = {"share": rate.lookbackpercent, "lookback_months": min(rate.lookbackrange or 12, 12)}
    return {"ratchet": ratchet | ({"months": _month_names(named)} if named else {})}


def _fixed(rate: Rate, notes: list[str]) -> Table:
    fixed = {"$/month": 0.0, "$/day": 0.0, "$/year": 0.0}
    least = fixed | {"$/month": rate.minmonthlycharge, "$/year": rate.annualmincharge}
    for amounts, amount, unit, what in (
        (fixed, rate.fixedchargefirstmeter, rate.fixedchargeunits, "fixed charge"),
        (least, rate.mincharge, rate.minchargeunits, "minimum charge"),
    ):
        if amount and unit not in amounts:
            notes.append(f"the {what} in {unit[:20]}")
        elif amount:
            amounts[unit] = amount
    if not any(fixed.values()):
        fixed["$/month"] = rate.fixedmonthlycharge
    if least["$/day"]:
        notes.append("a minimum charge by the day; each month has a twelfth of the year's")
    return {
        "standing_charge_per_month": fixed["$/month"] + fixed["$/year"] / 12,
        "standing_charge_per_day": fixed["$/day"],
        "minimum_bill_per_month": least["$/day"] * 365 / 12 or least["$/month"] or None,
        "minimum_bill_per_year": least["$/year"] or None,
        "standby_charge": 0.0,
    }


def _export(rate: Rate, notes: list[str]) -> Table:
    """Nothing where the rate is silent on it."""
    rule, structure = rate.dgrules.lower(), rate.energyratestructure
    keys: Table = {}
    if rule or rate.usenetmetering:
        keys["net_metering"] = rule == "net metering" or not rule
    if rule and not rule.startswith(("net metering", "net billing")):
        notes.append(f"the rule {rate.dgrules[:40]!r}; only what is left over is sold (dgrules)")
    if any(step.sell for steps in structure for step in steps):
        periods = np.stack([rate.energyweekdayschedule, rate.energyweekendschedule], axis=1)
        sold = np.array([steps[0].sell or 0 for steps in structure])
        keys["export_price"] = _periods(sold[periods])
        if any(len({step.sell or 0 for step in steps}) > 1 for steps in structure):
            notes.append("tiers of the selling price; all exports have the first tier's")
    return keys


def _periods(prices: np.ndarray) -> float | list[Table]:
    """Of months × (weekday, weekend) × hours."""
    if not np.ptp(prices):
        return float(prices.flat[0])
    return [
        window | {"price": price}
        for price in np.unique(prices).tolist()[::-1]
        for days in _by_weekday(prices == price)
        for window in _windows(days)
    ]


def _by_weekday(inside: np.ndarray) -> list[np.ndarray]:
    """Apart where weekdays and weekends differ."""
    same = (inside[:, :1] == inside[:, 1:]).all(axis=2, keepdims=True)
    return [inside & same, *(inside & ~same & (np.arange(2) == n)[:, None] for n in range(2))]


def _windows(inside: np.ndarray) -> Iterator[Table]:
    """One for each set of months with the same times, from months × (weekday, weekend) × hours."""
    months_of: dict[tuple[tuple[str, ...], ...], list[int]] = {}
    for month, days in enumerate(inside):
        spans = tuple(tuple(f"{a}-{b + 1}" for a, b in _runs(hours)) for hours in days)
        months_of.setdefault(spans, []).append(month)
    for (week, weekend), months in months_of.items():
        if week or weekend:
            weekdays = "mon-sun" if week and weekend else "mon-fri" if week else "sat-sun"
            window = {"hours": list(week or weekend), "weekdays": weekdays}
            if week and weekend and week != weekend:
                window["weekend_hours"] = list(weekend)
            yield window | {"months": _month_names(months)}


def _runs(inside: np.ndarray) -> list[tuple[int, int]]:
    runs = (list(run) for is_in, run in groupby(range(len(inside)), inside.__getitem__) if is_in)
    return [(run[0], run[-1]) for run in runs]


def _month_names(months: list[int]) -> list[str]:
    ends = _runs(np.isin(range(12), months))
    return ["-".join(dict.fromkeys(MONTHS[month][:3] for month in run)) for run in ends]
