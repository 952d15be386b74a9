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

DATES = [date(2018, 1, 1) + timedelta(day) for day in range(365)]  # from a Monday, as in PySAM
MONTHS = np.eye(12, dtype=bool)[[day.month - 1 for day in DATES]]
SEEDS = range(int(os.environ.get("TRIGEN_SEEDS", 12)))
NET_METERING, NET_BILLING = 0, 2


def site(seed, pv_share, steps=24):
    """The kW of a load and of panels that make this share of its kWh."""
    random = np.random.default_rng(seed)
    day, hour = np.indices((365, steps)) * np.array([1, 24 / steps])[:, None, None]
    shape = (1 + 0.4 * np.sin(day / 58 + seed)) * (1 + 0.5 * np.sin((hour - 8) / 3.8))
    load = random.uniform(20, 150) * shape * random.uniform(0.6, 1.4, day.shape)
    sun = np.sin((hour - 6) * np.pi / 12).clip(0) * random.uniform(0.2, 1, (365, 1))
    return load, sun * pv_share * load.sum() / sun.sum()


def our_bills(folder, rate, flow, keys=""):
    (folder / "rate.json").write_text(json.dumps(rate))
    (folder / "case.toml").write_text(f'demand.file = "x.csv"\n[grid]\nurdb = "rate.json"\n{keys}')
    case = load_case(folder / "case.toml")
    series, _ = year_tariff_series(case, DATES, flow.shape[1])
    year = Horizon(series | {"demand.electricity": flow}, np.ones(365), ("",) * 365, MONTHS)
    return sum(monthly_bills(case, year, flow).values())


def with_shared_limits(rate):
    """The same prices. PySAM wants all periods' tiers of demand to end at the same kW."""
    rate = deepcopy(rate)
    periods = rate.get("demandratestructure", [])
    limits = sorted({step.get("max", 1e38) for steps in periods for step in steps})
    for steps in periods:
        within = (
            [s for s in steps if s.get("max", 1e38) >= limit] or steps[-1:] for limit in limits
        )
        steps[:] = [own[0] | {"max": limit} for own, limit in zip(within, limits, strict=True)]
    return rate


def their_bills(rate, load, pv, metering, **more):
    keys = URDBv8_to_ElectricityRates(with_shared_limits(rate)) | {"ur_metering_option": metering}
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
    return np.array(model.Outputs.year1_monthly_utility_bill_w_sys)


def random_rate(seed):
    random = np.random.default_rng(seed)

    def schedule(periods):
        seasons = random.integers(periods, size=(2, 4)).repeat(6, axis=1)
        return seasons[random.integers(2, size=12)].tolist()

    def tiers(low, high, most):
        limits = np.sort(random.uniform(0.05, 1, random.integers(3)) * most).round()
        return [{"max": float(limit)} for limit in limits] + [{}], random.uniform(low, high, 3)

    def demand():
        steps, prices = tiers(0, 20, 200)
        return [step | {"rate": price} for step, price in zip(steps, prices, strict=False)]

    unit, most = [("kWh", 6e4), ("kWh daily", 2e3), ("kWh/kW", 400), ("kWh/kW daily", 14)][seed % 4]
    steps, rises = tiers(0, 0.08, most)
    rises = np.sort(rises)[::-1] if "/" in unit else rises
    rate = {
        "energyratestructure": [
            [
                s | {"rate": base, "adj": rise, "unit": unit, "sell": base / 2}
                for s, rise in zip(steps, rises, strict=False)
            ]
            for base in random.uniform(0.03, 0.2, 3)
        ],
        "flatdemandstructure": [demand() for _ in range(2)],
        "flatdemandmonths": random.integers(2, size=12).tolist(),
        "fixedchargefirstmeter": random.uniform(0, 300),
        "fixedchargeunits": "$/month",
    }
    rate |= {f"energy{days}schedule": schedule(3) for days in ("weekday", "weekend")}
    # With a look-back, PySAM would bill each period of demand on the peak of any hour.
    if seed % 3 == 0:
        rate["demandratestructure"] = [demand() for _ in range(3)]
        rate |= {f"demand{days}schedule": schedule(3) for days in ("weekday", "weekend")}
    elif seed % 3 == 1:
        rate |= {
            "lookbackpercent": random.uniform(0.6, 1),
            "lookbackrange": int(random.integers(1, 12)),
        }
    else:
        rate |= {
            "lookbackpercent": random.uniform(0.6, 1),
            "lookbackmonths": (random.random(12) < 0.6).tolist(),
        }
    if random.random() < 0.6:
        units, months = [("$/month", 1), ("$/year", 12)][random.integers(2)]
        rate |= {"mincharge": months * random.uniform(4e3, 15e3), "minchargeunits": units}
    return rate


@pytest.mark.parametrize("pv_share", [0, 0.7])
@pytest.mark.parametrize("seed", SEEDS)
def test_each_month_of_a_random_rate_agrees(tmp_path, seed, pv_share):
    rate, (load, pv) = random_rate(seed), site(seed, pv_share, steps=24 if seed % 5 else 96)
    ours, theirs = our_bills(tmp_path, rate, load - pv), their_bills(rate, load, pv, NET_BILLING)
    assert ours == pytest.approx(theirs, rel=1e-4)


@pytest.mark.parametrize("pv_share", [0, 0.3, 0.7])
def test_the_year_of_each_sample_rate_agrees(tmp_path, outside_data, pv_share):
    paths, (load, pv) = sorted(outside_data.glob("tariffs/urdb*.json")), site(1, pv_share)
    assert paths
    for path in paths:
        rate = stated = json.loads(path.read_text())
        rate = json.loads(rate) if isinstance(rate, str) else rate
        rate = rate.get("items", [rate])[0]
        is_netted = rate.get("dgrules") == "Net Metering" or rate.get("usenetmetering")
        # With more panels, some month has kWh left over, which PySAM credits in a later one.
        is_netted = is_netted and pv_share < 0.5
        theirs = their_bills(rate, load, pv, NET_METERING if is_netted else NET_BILLING)
        ours = our_bills(tmp_path, stated, load - pv, "" if is_netted else "net_metering = false")
        assert ours.sum() == pytest.approx(theirs.sum(), rel=1e-4), path.name


@pytest.mark.parametrize("pv_share", [0.4, 2.5])
def test_net_metering_agrees_below_and_beyond_the_cap(tmp_path, pv_share):
    always, (load, pv) = [[0] * 24 for _ in range(12)], site(0, pv_share)
    rate = {
        "energyratestructure": [[{"rate": 0.15}]], "dgrules": "Net Metering",
        "energyweekdayschedule": always, "energyweekendschedule": deepcopy(always),
    }  # fmt: skip
    theirs = their_bills(rate, load, pv, NET_METERING, ur_nm_yearend_sell_rate=0.04)
    ours = our_bills(tmp_path, rate, load - pv, "export_price = 0.04")
    assert ours.sum() == pytest.approx(theirs.sum(), rel=1e-4)
