"""Bills for rates in the Utility Rate Database's form, beside those of NREL's Utilityrate5."""

import json
import os
from copy import deepcopy
from datetime import date, timedelta

import numpy as np
import pytest
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

from trigen.cases import Horizon, load_case
from trigen.cases.tariffs.rates import year_tariff_series
from trigen.postprocess.money.bill import monthly_bills

from random_rates import RULES, random_rate

DATES = [date(2018, 1, 1) + timedelta(day) for day in range(365)]  # from a Monday, as in PySAM
MONTHS = np.eye(12, dtype=bool)[[day.month - 1 for day in DATES]]
DAYS = MONTHS.sum(axis=0)
SEEDS = range(int(os.environ.get("TRIGEN_SEEDS", 10)))
CREDITS_IN_MONEY = 1


def site(seed, pv_share, steps=24):
    """The kW of a load and of panels that make this share of its kWh."""
    random = np.random.default_rng(seed)
    day, hour = np.indices((365, steps)) * np.array([1, 24 / steps])[:, None, None]
    shape = (1 + 0.4 * np.sin(day / 58 + seed)) * (1 + 0.5 * np.sin((hour - 8) / 3.8))
    load = random.uniform(20, 150) * shape * random.uniform(0.6, 1.4, day.shape)
    sun = np.sin((hour - 6) * np.pi / 12).clip(0) * random.uniform(0.2, 1, (365, 1))
    sun *= 1 - 0.7 * np.cos(day / 58)
    return load, sun * pv_share * load.sum() / sun.sum()


def our_bills(folder, rate, flow, keys=""):
    (folder / "rate.json").write_text(json.dumps(rate))
    (folder / "case.toml").write_text(f'demand.file = "x.csv"\n[grid]\nurdb = "rate.json"\n{keys}')
    case = load_case(folder / "case.toml")
    series, _ = year_tariff_series(case, DATES, flow.shape[1])
    year = Horizon(series | {"demand.electricity": flow}, np.ones(365), ("",) * 365, MONTHS)
    return monthly_bills(case, year, flow)


def in_kw_a_month(steps, unit, days):
    def restated(step):
        own = step.get("unit", unit)
        kw, times = 0.7457 if own.startswith("hp") else 1, days if "daily" in own else 1
        price = step["rate"] + step.get("adj", 0)
        return {"rate": price * times / kw, "max": step.get("max", 1e38) * kw}

    return list(map(restated, steps))


def as_pysam_takes_it(rate):
    """The same prices. Its demand is in kW a month, and all periods' tiers end at the same kW."""
    rate = deepcopy(rate)
    if flat := rate.get("flatdemandstructure"):
        months = zip(rate["flatdemandmonths"], DAYS, strict=True)
        unit, rate["flatdemandmonths"] = rate.get("flatdemandunit", "kW"), list(range(12))
        rate["flatdemandstructure"] = [in_kw_a_month(flat[int(n)], unit, d) for n, d in months]
    if not (periods := rate.get("demandratestructure")):
        return rate
    lengths, unit = [28, 30, 31], rate.get("demandrateunit", "kW")
    for key in ("demandweekdayschedule", "demandweekendschedule"):
        rate[key] = (3 * np.array(rate[key]) + np.searchsorted(lengths, DAYS)[:, None]).tolist()
    periods[:] = [in_kw_a_month(steps, unit, days) for steps in periods for days in lengths]
    limits = sorted({step["max"] for steps in periods for step in steps})
    for steps in periods:
        within = ([s for s in steps if s["max"] >= limit] or steps[-1:] for limit in limits)
        steps[:] = [own[0] | {"max": limit} for own, limit in zip(within, limits, strict=True)]
    return rate


def their_model(rate, load, pv, **more):
    keys = URDBv8_to_ElectricityRates(as_pysam_takes_it(rate))
    # PySAM's reader knows only version 8's names, and gives every month one look-back share.
    for old, new in (
        ("fixedmonthlycharge", "ur_monthly_fixed_charge"),
        ("minmonthlycharge", "ur_monthly_min_charge"),
        ("annualmincharge", "ur_annual_min_charge"),
    ):
        keys.setdefault(new, rate.get(old, 0))
    if keys["ur_enable_billing_demand"]:
        counted = rate.get("lookbackmonths", [1] * 12)
        shares = [[100 * rate["lookbackpercent"] * is_counted, 1] for is_counted in counted]
        peaks = np.where(MONTHS, (load - pv).max(axis=1, keepdims=True), 0).max(axis=0)
        if "lookbackrange" in rate:  # across New Year, PySAM looks back one month too many
            peaks = np.append(peaks[1:], 0)
        keys |= {
            "ur_billing_demand_lookback_percentages": shares,
            "ur_billing_demand_lookback_period": rate.get("lookbackrange", 12),
            "ur_yearzero_usage_peaks": peaks.tolist(),
        }
    model = Utilityrate5.new()
    model.ElectricityRates.assign(keys | more | {"rate_escalation": [0]})
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": pv.ravel().tolist(), "degradation": [0]})
    model.Load.load = load.ravel().tolist()
    model.execute()
    return model


def their_bills(rate, load, pv, **more):
    if "lookbackpercent" in rate and "demandratestructure" in rate:
        # PySAM would bill each period of demand on the peak of any hour, so it gets those apart.
        timed = {key: own for key, own in rate.items() if key.startswith("demand")}
        free = {key: own for key, own in rate.items() if key.startswith("energyweek")}
        free["energyratestructure"] = [[{"rate": 0}]] * len(rate["energyratestructure"])
        rest = {key: own for key, own in rate.items() if key not in timed}
        return their_bills(rest, load, pv, **more) + their_bills(timed | free, load, pv)
    model = their_model(rate, load, pv, **more)
    bills = np.array(model.Outputs.year1_monthly_utility_bill_w_sys)
    if more.get("ur_metering_option") == CREDITS_IN_MONEY:  # it pays out what would lapse
        bills += model.Outputs.year1_true_up_credits
    if rate.get("fixedchargeunits") == "$/day":  # it gives each month a twelfth of the year's days
        bills += rate["fixedchargefirstmeter"] * (DAYS - 365 / 12)
    return bills


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", SEEDS)
def test_each_month_of_a_random_rate_agrees(tmp_path, seed, rule):
    rate, pv_share = random_rate(seed, rule), (0.7, 1.3, 0.4, 0.95, 0, 0.8, 2)[seed % 7]
    load, pv = site(seed, pv_share, steps=24 if seed % 9 else 96)
    keys, more = "", {}
    if rule == "money":
        keys, more = 'net_metering = "money"', {"ur_metering_option": CREDITS_IN_MONEY}
    ours = our_bills(tmp_path, rate, load - pv, keys)
    if (sum(ours.values()) - ours["minimum"]).min() < 0:  # PySAM would make up only from 0
        rate.pop("mincharge", None)
        del ours["minimum"]
    assert sum(ours.values()) == pytest.approx(their_bills(rate, load, pv, **more), rel=1e-4)


@pytest.mark.parametrize("pv_share", [0, 0.7, 1.3])
def test_the_year_of_each_sample_rate_agrees(tmp_path, outside_data, pv_share):
    paths, (load, pv) = sorted(outside_data.glob("tariffs/urdb*.json")), site(1, pv_share)
    assert paths
    for path in paths:
        rate = stated = json.loads(path.read_text())
        rate = json.loads(rate) if isinstance(rate, str) else rate
        rate = rate.get("items", [rate])[0]
        theirs = their_bills(rate, load, pv)
        their_default = 'net_metering = "kwh"' * (not rate.get("dgrules"))
        ours = our_bills(tmp_path, stated, load - pv, their_default)
        assert sum(ours.values()).sum() == pytest.approx(theirs.sum(), rel=1e-4), path.name


@pytest.mark.parametrize("rule", ["true", '"kwh"'])
def test_a_year_s_surplus_at_one_price_agrees(tmp_path, rule):
    always, (load, pv) = [[0] * 24 for _ in range(12)], site(0, 12 if rule == "true" else 1.5)
    rate = {
        "energyratestructure": [[{"rate": 0.15}]], "dgrules": "Net Metering",
        "energyweekdayschedule": always, "energyweekendschedule": deepcopy(always),
    }  # fmt: skip
    theirs = their_bills(rate, load, pv, ur_nm_yearend_sell_rate=0.04)
    ours = our_bills(tmp_path, rate, load - pv, f"export_price = 0.04\nnet_metering = {rule}")
    assert sum(ours.values()).sum() == pytest.approx(theirs.sum(), rel=1e-4)
