"""Declared carriers and whole units as a case states them: files, stops, warnings and slips."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, build_year, case_template, load_case, parse_case
from trigen.cases.messages import warnings_in
from trigen.cases.schema import AbsorptionChiller, Boiler, HeatPump

from plants import boiler, engine, small_case, unit
from year_cases import HOURS, year_case

STEAM = {"steam": {"cascades_to": "heat"}}


def dated(folder, demand, columns, **keys):
    pd.DataFrame({"time": HOURS} | columns).to_csv(file := folder / "meters.csv", index=False)
    demand = {k: v | {"file": str(file)} if v == {} else v for k, v in demand.items()}
    demand = demand if "building" in demand else demand | {"file": str(file)}
    return small_case(days=[], demand=demand, **keys)


@pytest.mark.parametrize("header", ["steam", "Steam (kW)", "Steam use [kWh]"])
def test_a_declared_name_takes_its_column_before_heat_does(tmp_path, header):
    columns = {"electricity": 1, header: 3}
    year = build_year(dated(tmp_path, {}, columns, carriers=STEAM))
    assert [year.demand(name).mean() for name in year.carriers] == [1, 0, 0, 3]
    assert build_year(dated(tmp_path, {}, columns)).demand("heat").mean() == 3


def test_a_declared_carrier_s_file_goes_with_a_building(tmp_path):
    demand, weather = {"building": "hotel", "steam": {}}, {"climate": "beijing"}
    peaked = np.where(np.arange(8760) == 4000, 9.0, 3.0)
    case = dated(tmp_path, demand, {"kW": peaked}, carriers=STEAM, weather=weather)
    days = build_horizon(case)
    assert days.demand("electricity").any()
    assert (days.annual(days.demand("steam")), days.demand("steam").max()) == approx((26286, 9))


@pytest.mark.parametrize(("keys", "steam"), [({"share": 0.25}, 2), ({"kw": [1, 5]}, 3)])
def test_a_part_of_another_demand_is_taken_off_it(tmp_path, keys, steam):
    demand = {"steam": keys | {"part_of": "heat"}}
    year = build_year(dated(tmp_path, demand, {"heat": 8}, carriers=STEAM))
    assert (year.demand("steam").mean(), year.demand("heat").mean()) == approx((steam, 8 - steam))


def test_yields_come_from_a_file(tmp_path):
    pd.DataFrame({"time": HOURS, "kW": 500}).to_csv(file := tmp_path / "wind.csv", index=False)
    units = {"wind": unit("wind", yields={"file": str(file)})}
    year = build_year(year_case(tmp_path, units, {"electricity": 1}))
    assert any("reaches 500 kW for each kW" in text for text in warnings_in(year.notes))
    units["wind"]["yields"]["scale"] = 1 / 2000
    assert (
        build_year(year_case(tmp_path, units, {"electricity": 1})).series["yield.wind"].max()
        == 0.25
    )


@pytest.mark.parametrize("stop", [{"start": "03-14", "hours": 36}, {"hours": 36}])
def test_like_units_take_turns_for_service(tmp_path, stop):
    units = {"b": boiler(size=5, max_count=3, service=[stop])}
    year = build_year(year_case(tmp_path, units, {"heat": 5}))
    out = np.array([year.series[f"available.b#{n}"] == 0 for n in (1, 2, 3)])
    assert out.sum(axis=(1, 2)).tolist() == [36] * 3
    assert out.sum(axis=0).max() == 1


PUMP = unit("heat_pump", cop=3, carnot_fraction=0.4, supply_temperature=45)


@pytest.mark.parametrize(
    ("units", "carriers", "words"),
    [
        ({"p": PUMP, "a": unit("absorption_chiller", cop=0.7)}, {}, "45 °C may drive units.a"),
        (
            {"p": PUMP | {"carrier": "steam"}},
            {"steam": {"temperature": 170}},
            "cannot supply steam",
        ),
        ({"a": unit("absorption_chiller", cop=0.7)}, {"heat": {"temperature": 40}}, "cannot drive"),
        (
            {},
            {"low": {"temperature": 35, "cascades_to": "heat"}, "heat": {"temperature": 70}},
            "give heat",
        ),
        (
            {},
            {"ice": {"temperature": -5}, "cooling": {"temperature": 7, "cascades_to": "ice"}},
            "give ice",
        ),
        (
            {},
            {"ice": {"temperature": -5, "cascades_to": "cooling"}, "cooling": {"temperature": 7}},
            None,
        ),
        ({"p": PUMP}, {"heat": {"temperature": 35}}, None),
    ],
)
def test_heat_that_flows_uphill_is_doubted(units, carriers, words):
    case = small_case(units, carriers=carriers, temperature=5, electricity=1)
    found = [text for text in warnings_in(build_horizon(case).notes) if "°C" in text]
    assert [words in text for text in found] == [True] * bool(words)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"units": {"b": boiler(carrier="stem")}},
            'b.carrier: "stem" is not a carrier; did you mean',
        ),
        ({"units": {"e": unit("electrolyser", efficiency=0.6)}}, r"declare it under \[carriers\]"),
        (
            {"days": [{"weight": 1, "stem": 1}]},
            r'days\[1\].stem: unknown key; did you mean "steam"',
        ),
        ({"days": [{"weight": 1, "steam": -1}]}, r"days\[1\].steam: must be greater"),
        ({"carriers": STEAM | {"heat": {"cascades_to": "steam"}}}, "cascades_to: leads back"),
        ({"carriers": {"fuel": {}}}, "carriers.fuel: this name is taken"),
        ({"carriers": {"a.b": {}}}, "a name has up to 40"),
        ({"carriers": {"gas": {}}}, "is a fuel too"),
        ({"redundancy": ["water"]}, 'redundancy: "water" is not a carrier'),
        ({"units": {"e": engine(heat_carrier={"steam": 0.5})}}, "units.e: .* total 0.5"),
        ({"units": {"e": engine(heat_carrier={"steam": 2})}}, "units.e.heat_carrier.steam: must"),
        ({"units": {"e": engine(max_run_hours=9)}}, "needs min_load"),
        ({"units": {"e": engine(electric_efficiency={"no_load": 1, "slope": 2})}}, "able to stop"),
        (
            {"units": {"e": engine(electric_efficiency={"slope": 2})}},
            "efficiency.no_load: is required",
        ),
        ({"units": {"e": engine(max_count=2), "e#1": engine()}}, "rename it"),
        ({"units": {"e": engine() | {"kind": "turbine", "sise": 1}}}, "units.e.sise: unknown key"),
        ({"units": {"b": unit("battery", power_cost=1, power_ratio=2)}}, "not both"),
        (
            {"units": {"b": boiler(capital_cost={"size": [1, 2], "value": [9, 1]})}},
            "cheaper in all",
        ),
        (
            {"units": {"b": boiler(fuel="x", heating_value="higher")}, "fuels": {"x": {}}},
            "a substance or higher_over_lower",
        ),
    ],
)
def test_a_slip_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        small_case(**{"carriers": STEAM} | keys)


@pytest.mark.parametrize("name", ["steam-hospital", "off-grid-hydrogen"])
def test_a_case_is_written_as_it_was_stated(tmp_path, name):
    (file := tmp_path / "own.toml").write_text(f'base = "{name}"')
    case = load_case(file)
    assert any("#" in own for own in case.units)
    assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case
    file.write_text(case_template(file), encoding="utf-8")
    assert load_case(file).model_dump() == case.model_dump()


def test_a_kind_s_usual_carriers_are_still_on_its_class():
    assert (Boiler.carrier, Boiler.input_carrier) == ("heat", None)
    assert (HeatPump.input_carrier, AbsorptionChiller.input_carrier) == ("electricity", "heat")
