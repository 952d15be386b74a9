"""Reading a rate, and what is said about one that cannot be read or kept whole."""

import json

import pytest

from trigen.cases import InputError, build_horizon, load_case, parse_case
from trigen.cases.messages import warnings_in

from plants import cheapest, small_case

ALWAYS = [[0] * 24] * 12
RATE = {
    "name": "Small", "energyratestructure": [[{"rate": 0.1, "adj": 0.02}]],
    "energyweekdayschedule": ALWAYS, "energyweekendschedule": ALWAYS,
}  # fmt: skip
SITE = "days = [{ weight = 365, electricity = 1 }]\n"


def energy(*steps):
    return {"energyratestructure": [list(steps)]}


def flat(*steps):
    return {"flatdemandstructure": [list(steps)], "flatdemandmonths": [0] * 12}


def loaded(folder, rate, text=SITE + 'grid.urdb = "rate.json"', overrides=()):
    (folder / "rate.json").write_text(rate if isinstance(rate, str) else json.dumps(rate))
    (folder / "case.toml").write_text(text)
    return load_case(folder / "case.toml", overrides)


@pytest.mark.parametrize(
    "rate", [RATE, {"items": [RATE]}, json.dumps(json.dumps(RATE)), "\ufeff" + json.dumps([RATE])]
)
def test_each_wrapping_gives_a_case_that_stands_alone(tmp_path, rate):
    case = loaded(tmp_path, rate)
    assert (case.grid.import_price, case.grid.tariff_name) == (0.12, "Small")
    assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case


def test_a_first_tier_without_a_rate_is_free(tmp_path):
    case = loaded(tmp_path, RATE | {"energyratestructure": [[{"max": 50}, {"rate": 0.1}]]})
    (charge,) = case.grid.energy_charge
    assert [(tier.up_to, tier.price) for tier in charge.tiers] == [(50, 0), (None, 0.1)]


def test_a_base_s_charges_give_way_and_stated_keys_stay(tmp_path):
    base = "grid = { demand_charge = 9, minimum_bill_per_month = 5, emission_factor = 0.5 }"
    (tmp_path / "base.toml").write_text(SITE + base)
    text = 'base = "base.toml"\nbaseline.grid.urdb = "rate.json"\n'
    text += 'grid = { urdb = "rate.json", standing_charge_per_day = 2 }'
    case = loaded(tmp_path, RATE | {"fixedmonthlycharge": 7}, text, ["grid.import_price=0.3"])
    grid = case.grid
    assert not grid.demand_charges and grid.minimum_bill_per_month is None
    assert (grid.standing_charge_per_month, grid.standing_charge_per_day) == (7, 2)
    assert (grid.emission_factor, grid.import_price) == (0.5, 0.3)
    assert case.baseline.grid.import_price == 0.12


@pytest.mark.parametrize(
    ("more", "beside", "rule", "price"),
    [
        ({"dgrules": "Net Metering"}, "", "kwh", 0),
        ({"dgrules": "Net Metering"} | energy({"rate": 1, "sell": 1}), "", "kwh", 0),
        ({"dgrules": " Net\u00a0Metering"}, "", "kwh", 0),
        ({"usenetmetering": True}, "", "kwh", 0),
        ({}, "", False, None),
        ({}, "export_price = 0.05", False, 0.05),
        ({}, 'net_metering = "kwh"', "kwh", 0),
        (energy({"rate": 2, "sell": 1}), "", False, 1),
        ({"usenetmetering": False}, "", False, None),
        ({"dgrules": "Net Billing Instantaneous"}, "", False, None),
        ({"dgrules": "Net Billing Hourly"} | energy({"rate": 2, "sell": 1}), "", False, 1),
    ],
)
def test_a_rate_s_rule_for_exports_replaces_a_base_s(tmp_path, more, beside, rule, price):
    (tmp_path / "base.toml").write_text(SITE + "grid = { export_price = 9, net_metering = true }")
    grid = loaded(
        tmp_path, RATE | more, f'base = "base.toml"\n[grid]\nurdb = "rate.json"\n{beside}'
    ).grid
    assert (grid.net_metering, grid.export_price) == (rule, price)


def step(rate, limit=None, unit="kWh"):
    return {"rate": rate, "max": limit, "unit": unit}


LAST_BLOCK = step(1, None, "kWh/kW")


# January has 10 days of 1,000 kWh, with a peak of 50 kW.
@pytest.mark.parametrize(
    ("more", "bill"),
    [
        (energy(step(3, 1000), step(2, 100, "kWh/kW"), step(1)), 3000 + 2 * 4000 + 5000),
        (energy(step(3, 6000), step(2, 100, "kWh/kW"), step(1)), 3 * 6000 + 4000),
        (energy(step(3, 100, "kWh/kW"), step(1)), 3 * 5000 + 5000),
        (energy(step(1, 100, "kWh/kW"), step(3, None, "kWh/kW")), 5000 + 3 * 5000),
        (energy(step(2, 74.57, "kWh/hp"), step(1)), 2 * 5000 + 5000),
        (energy(step(3, 100, "kWh daily"), step(2, 4000), step(1)), 3000 + 2 * 3000 + 6000),
        (
            energy(step(None, 100, "kWh/kW"), step(4, 2000), step(3, 7000), step(2), LAST_BLOCK),
            4 * 2000 + 3 * 3000 + 5000,
        ),
        (
            energy(step(4, 40, "kWh/kW"), step(9, 160, "kWh/kW"), step(3, 1000), step(2),
                   LAST_BLOCK),
            4 * 2000 + 2 * 6000 + 2000,
        ),
        (flat({"rate": 2}) | {"flatdemandunit": "kW daily"}, 1200 + 10 * 2 * 50),
        (flat(step(2, 20, "kW"), step(1, None, "kW daily")), 1200 + 2 * 20 + 10 * 30),
        (flat(step(2, 20, "kW"), step(-1, None, "kW")), 1200 + 2 * 20 - 30),
        (flat({"rate": 7.457, "unit": "hp"}), 1200 + 10 * 50),
        ({"fixedchargefirstmeter": -3, "fixedchargeunits": "$/day"}, 1200 - 30),
        ({"fixedmonthlycharge": -300, "minmonthlycharge": 1000}, 1000),
    ],
)  # fmt: skip
def test_tiers_and_units_are_billed_as_by_hand(tmp_path, more, bill):
    site = 'days = [{ weight = 10, months = "jan", electricity = [50, 50, 25] }]\n'
    case = loaded(tmp_path, RATE | more, site + 'grid.urdb = "rate.json"')
    assert cheapest(case).cost == pytest.approx(bill) and not case.grid.not_modelled


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ({"coincidentratestructure": [[{"rate": 4}]]}, "coincident peak"),
        ({"demandreactivepowercharge": 0.4}, "reactive power"),
        ({"fueladjustmentsmonthly": [0.01] * 12}, "fuel adjustments"),
        ({"dgrules": "Buy All Sell All"}, "Buy All Sell All"),
        (flat({"rate": 1}) | {"flatdemandunit": "kVA"}, "demand in kVA"),
        (energy({"rate": 2, "max": 9, "unit": "kWh/kVA"}, {"rate": 1}), "kWh/kVA"),
        (energy({"rate": 1}, {"rate": 2}), "0.1, which no bill reaches"),
        (energy({"max": 9}, {"rate": 2}), "0.0, which has no rate"),
        (energy({"rate": 1, "sell": 1}) | {"dgrules": "Net Metering"}, "the selling prices"),
        (flat({"rate": 1, "unit": "kVA"}), "demand in kVA"),
        ({"dgrules": "Net Billing Hourly", "mincharge": 5}, "credits that wait a month"),
    ],
)
def test_a_charge_that_is_left_out_is_a_warning(tmp_path, more, named):
    warnings = warnings_in(build_horizon(loaded(tmp_path, RATE | more)).notes)
    assert [named in text for text in warnings if "not modelled" in text] == [True]


def test_a_charge_of_nothing_is_no_warning(tmp_path):
    empty = {"coincidentratestructure": [[{"rate": 0, "unit": "kW"}]], "lookbackmonths": None}
    assert loaded(tmp_path, RATE | empty).grid.not_modelled == ()


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        ("<html>", "not valid JSON"),
        ({"items": [RATE, RATE]}, "holds 2 rates"),
        ({"error": "no key"}, "it is not a rate"),
        (RATE | {"energyweekendschedule": [[1] * 24] * 12}, "names period 1"),
        (RATE | {"energyweekendschedule": ALWAYS[:3]}, "energyweekendschedule: .* 12 items"),
        (RATE | {"energyratestructure": [[{"rate": "dear"}]]}, "energyratestructure.0.0.rate"),
        (RATE | energy({"rate": None, "adj": 1}), "energyratestructure.0.0.rate: is empty"),
        (
            RATE | flat({"rate": 1, "max": 5}, {"rate": ""}),
            "flatdemandstructure.0.1.rate: is empty",
        ),
        (RATE | energy(*({"rate": 1, "max": n} for n in (9, 5, 7))), "0.1.max: 5 is below"),
        (RATE | energy({"rate": 1, "max": 9, "unit": "kWh/room"}, {"rate": 2}), "0.0.unit"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, rate, cause):
    with pytest.raises(InputError, match=rf"case.toml: grid.urdb: .*rate.json: .*{cause}"):
        loaded(tmp_path, rate)


RISING = [{"up_to": 5, "price": 1}, {"price": 2}]


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"urdb": "rate.json"}, "grid.urdb: only a case file"),
        ({"demand_charge": [{"hours": "8-9"}]}, "needs either price or tiers"),
        ({"demand_charge": [{"tiers": RISING[:1]}]}, "the last takes the rest"),
        ({"demand_charge": [{"tiers": [RISING[0], *RISING]}]}, "must rise from tier to tier"),
        ({"energy_charge": [{"tiers": [{"price": 1, "within": 5}]}]}, "cannot be within a block"),
        ({"net_metering": "monthly"}, 'net_metering: must be "kwh", "money", true or false'),
        ({"net_metering": 1}, "net_metering: must be"),
        ({"net_metering": "kwh", "export_price": [1, 2]}, "export_price: changes within a period"),
        ({"standby_units": ["chp"]}, 'standby_units: "chp" is not a unit'),
        ({"coincident_peak": [{"price": 1, "times": ["07-19"]}]}, "is not a local time"),
        ({"coincident_peak": [{"price": 1, "times": ["07-19 16:00"]}]}, "needs dates"),
    ],
)
def test_a_charge_that_cannot_be_billed_is_refused(grid, message):
    with pytest.raises(InputError, match=message):
        small_case(grid=grid, electricity=1)
