"""Reading a rate, and what is said about one that cannot be read or kept whole."""

import json

import pytest

from trigen.cases import InputError, build_horizon, load_case, parse_case
from trigen.cases.messages import warnings_in

from plants import small_case

ALWAYS = [[0] * 24] * 12
RATE = {
    "name": "Small", "energyratestructure": [[{"rate": 0.1, "adj": 0.02}]],
    "energyweekdayschedule": ALWAYS, "energyweekendschedule": ALWAYS,
}  # fmt: skip
SITE = "days = [{ weight = 365, electricity = 1 }]\n"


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
    ("more", "named"),
    [
        ({"coincidentratestructure": [[{"rate": 4}]]}, "coincident peak"),
        ({"demandreactivepowercharge": 0.4}, "reactive power"),
        ({"fueladjustmentsmonthly": [0.01] * 12}, "fuel adjustments"),
        ({"dgrules": "Buy All Sell All"}, "Buy All Sell All"),
        ({"demandrateunit": "kVA"}, "demand in kVA"),
        (
            {"energyratestructure": [[{"rate": 1, "max": 9, "unit": "kWh/hp"}, {"rate": 2}]]},
            "kwh/hp",
        ),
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
        ({"energy_charge": [{"tiers": RISING, "up_to_per": "kw"}]}, "would reward a higher peak"),
        ({"standby_units": ["chp"]}, 'standby_units: "chp" is not a unit'),
        ({"coincident_peak": [{"price": 1, "times": ["07-19"]}]}, "is not a local time"),
        ({"coincident_peak": [{"price": 1, "times": ["07-19 16:00"]}]}, "needs dates"),
    ],
)
def test_a_charge_that_cannot_be_billed_is_refused(grid, message):
    with pytest.raises(InputError, match=message):
        small_case(grid=grid, electricity=1)
