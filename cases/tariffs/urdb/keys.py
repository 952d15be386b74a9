"""From a rate's periods and schedules to the keys of `[grid]`, and to warnings."""

from collections import defaultdict
from typing import Any, get_args

import numpy as np

from ...schema import Grid
from .rate import Rate
from .schedules import Table, month_names, price_periods, windows
from .tiers import Tier, demand_tiers, energy_tiers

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


def grid_keys(rate: Rate, stated: Table) -> Table:
    """Every key for a charge is there, so that none is left over from a base. `stated` has the
    keys that stand beside the rate."""
    extra = rate.model_extra or {}
    notes = [f"{what} ({key})" for key, what in _LEFT_OUT.items() if _has_figures(extra.get(key))]
    keys = _fixed(rate, notes)
    has_minimum = any(keys[f"minimum_bill_per_{span}"] for span in ("month", "year"))
    keys |= _export(rate, stated, has_minimum, notes)
    is_by_period = not isinstance(keys["net_metering"], bool)
    keys |= _energy(rate, is_by_period, notes) | _demand(rate, notes)
    name = ": ".join(filter(None, (rate.utility, rate.name)))
    return keys | {"tariff_name": name or None, "not_modelled": list(dict.fromkeys(notes))}


def _has_figures(value: Any) -> bool:
    if isinstance(value, dict):
        return _has_figures([own for key, own in value.items() if key not in ("unit", "max")])
    return any(map(_has_figures, value)) if isinstance(value, list) else bool(value)


def _energy(rate: Rate, is_by_period: bool, notes: list[str]) -> Table:
    if not (structure := rate.energyratestructure):
        return {"import_price": 0.0, "energy_charge": []}
    periods, prices = rate.energy_periods, np.zeros((12, 2, 24))
    tiers = {}
    for period in np.unique(periods).tolist():
        tiers[period] = energy_tiers(structure[period], f"energyratestructure.{period}", notes)
        prices[periods == period] = tiers[period][0].price
    months_of: dict[tuple[Tier, ...], list[int]] = defaultdict(list)
    needs_names = False
    for month, own in enumerate(periods):
        hours = np.bincount(own.ravel(), np.repeat([5, 2], 24)) / (7 * 24)
        used = np.unique(own).tolist()
        needs_names |= is_by_period and len(np.unique(prices[month])) < len(used)
        for rises in _month_rises([(tiers[period], hours[period]) for period in used], notes):
            # With one price in the month, the tiers read as they do on the bill.
            first = 0.0 if np.ptp(prices[month]) else float(prices[month, 0, 0])
            prices[month] -= first
            levels = (tier._replace(price=round(first + tier.price, 12)) for tier in rises)
            months_of[tuple(levels)].append(month)
    return {
        "import_price": price_periods(prices, periods if needs_names else None),
        "energy_charge": [_energy_charge(rate, *own) for own in months_of.items()],
    }


def _month_rises(periods: list[tuple[list[Tier], float]], notes: list[str]) -> list[list[Tier]]:
    """For each set of limits, tiers whose prices count from the first. They count all the kWh of
    the month, and each period's weigh as its share of the hours."""
    alike: dict[tuple[Tier, ...], list[tuple[np.ndarray, float]]] = defaultdict(list)
    for tiers, share in periods:
        rises = np.array([tier.price - tiers[0].price for tier in tiers])
        limits = tuple(tier._replace(price=0) for tier in tiers) if rises.any() else ()
        alike[limits].append((rises if limits else np.zeros(1), share))
    spreads = (np.ptp([rises for rises, _ in own], axis=0).max() for own in alike.values())
    if len(alike) > 1 or max(spreads) > _SAME_PRICE:
        notes.append(
            "energy tiers that differ between the periods of one month; each step in price is "
            "their mean over the hours"
        )
    means = {
        limits: np.sum([r * share for r, share in own], axis=0) for limits, own in alike.items()
    }
    return [
        [tier._replace(price=mean) for tier, mean in zip(limits, own.tolist(), strict=True)]
        for limits, own in means.items()
        if limits
    ]


def _energy_charge(rate: Rate, tiers: tuple[Tier, ...], months: list[int]) -> Table:
    per = tiers[0].up_to_per
    is_per_kw = any(tier.within or tier.up_to_per.startswith("kw") for tier in tiers)
    keys = {"tiers": _tier_tables(tiers, per), "up_to_per": per, "months": month_names(months)}
    return keys | (_ratchet(rate) if is_per_kw else {})


def _tier_tables(tiers: tuple[Tier, ...], per: str = "month") -> list[Table]:
    usual = Tier(0, up_to_per=per)._asdict()
    limits = [{k: v for k, v in tier._asdict().items() if v != usual[k]} for tier in tiers[:-1]]
    return [own | {"price": tier.price} for own, tier in zip([*limits, {}], tiers, strict=True)]


def _demand(rate: Rate, notes: list[str]) -> Table:
    charges: list[Table] = []
    months_of: dict[tuple[str, tuple[Tier, ...]], list[int]] = defaultdict(list)
    for month, period in enumerate(rate.flatdemandmonths if rate.flatdemandstructure else ()):
        steps, unit = rate.flatdemandstructure[period], rate.flatdemandunit or rate.demandunits
        for per, tiers in demand_tiers(steps, unit, f"flatdemandstructure.{period}", notes).items():
            months_of[per, tuple(tiers)].append(month)
    for (per, flat), months in months_of.items():
        charges += _charge(per, flat, {"months": month_names(months)} | _ratchet(rate))
    flat_charges, unit = len(charges), rate.demandrateunit or rate.demandunits
    for period, steps in enumerate(rate.demandratestructure):
        schedule = np.stack([rate.demandweekdayschedule, rate.demandweekendschedule], axis=1)
        for window in windows(schedule == period):
            found = demand_tiers(steps, unit, f"demandratestructure.{period}", notes)
            charges += [c for per, own in found.items() for c in _charge(per, tuple(own), window)]
    if _ratchet(rate) and charges[flat_charges:]:
        notes.append("any look-back on demand by time of use; it raises only the flat charge")
    if rate.lookbackpercent and not _ratchet(rate):
        notes.append("the look-back, as the file names no months for it (lookbackpercent)")
    if rate.lookbackrange > 12:
        notes.append("peaks of more than 12 months before (lookbackrange)")
    intervals = get_args(get_args(Grid.model_fields["demand_interval_minutes"].annotation)[0])
    minutes = int(rate.demandwindow) if rate.demandwindow in intervals else None
    if rate.demandwindow and not minutes:
        notes.append(f"peaks over {rate.demandwindow:g} minutes (demandwindow)")
    return {"demand_charge": charges, "demand_interval_minutes": minutes, "coincident_peak": []}


def _charge(per: str, tiers: tuple[Tier, ...], window: Table) -> list[Table]:
    prices = {"tiers": _tier_tables(tiers)} if tiers[1:] else {"price": tiers[0].price}
    return [window | prices | {"price_per": per}] if any(tier.price for tier in tiers) else []


def _ratchet(rate: Rate) -> Table:
    named = np.flatnonzero(rate.lookbackmonths).tolist()
    if not rate.lookbackpercent or not (named or rate.lookbackrange):
        return {}
    ratchet = {"share": rate.lookbackpercent, "lookback_months": min(rate.lookbackrange or 12, 12)}
    return {"ratchet": ratchet | ({"months": month_names(named)} if named else {})}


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


def _export(rate: Rate, stated: Table, has_minimum: bool, notes: list[str]) -> Table:
    rule, structure = _rule(rate), rate.energyratestructure
    metering = stated.get("net_metering", _net_metering(rate))
    if rule and not rule.startswith(("net metering", "net billing")):
        notes.append(f"the rule {rate.dgrules[:40]!r}; only what is left over is sold (dgrules)")
    if rule == "net billing hourly" and has_minimum and metering is False:
        notes.append("credits that wait a month; each counts against its own month's minimum")
    keys = {"net_metering": metering, "export_price": None}
    if not any(step.sell for steps in structure for step in steps):
        return keys
    if str(metering).lower() == "kwh":
        if "export_price" not in stated:
            notes.append(
                "the selling prices, which credits in kWh do not earn; to sell at them, state "
                "net_metering = false beside the rate"
            )
        return keys
    if any(len({step.sell or 0 for step in steps}) > 1 for steps in structure):
        notes.append("tiers of the selling price; all exports have the first tier's")
    sold = np.array([steps[0].sell or 0 for steps in structure])
    return keys | {"export_price": price_periods(sold[rate.energy_periods])}


def _net_metering(rate: Rate) -> bool | str:
    """PySAM also takes a rate that names no rule to give credits; that may promise too much."""
    if rule := _rule(rate):
        return rule.startswith("net metering") and "kwh"
    return bool(rate.usenetmetering) and "kwh"


def _rule(rate: Rate) -> str:
    return " ".join(rate.dgrules.lower().split())
