"""Sites are case files, which the steps change key by key."""

import json
import random
import tomllib

import pandas as pd
import pytest
from pytest import approx

from trigen.app.pages import STEPS
from trigen.cases import load_case
from trigen.cases.editing.edits import assumed_places
from trigen.cases.loading import builtin_names

from plants import SOLAR_CASE


def typed(key, text, **more):
    return {"key": key.split("."), "text": text, **more}


@pytest.mark.parametrize("example", builtin_names())
def test_every_example_opens_at_every_step(app, example):
    app.post("/sites", json={"name": f"my {example}", "example": example}).raise_for_status()
    assert [app.get(f"/sites/my {example}/{step}").status_code for step in STEPS] == [200] * 8
    case = load_case(app.folder / f"my {example}.toml")
    assert case.name == f"my {example}" and case.units.keys() == load_case(example).units.keys()


@pytest.mark.slow
@pytest.mark.parametrize("example", builtin_names())
def test_and_each_is_understood(app, example):
    app.write("example", f'base = "{example}"')
    for step in ("place", "demand", "prices", "plant", "money", "changes"):
        assert "What Trigen understood" in app.understood("example", step)["html"]


@pytest.mark.slow
def test_a_case_with_any_value_at_any_key_still_opens(app):
    chance, values = random.Random(0), ["1", '"x"', "false", "[]", "[1]", "{}", "[{}]", "{ a = 1 }"]
    keys = [
        "grid", "grid.import_price", "grid.demand_charge", "demand", "demand.heat", "currency",
        "demand.heat.bills", "demand.heat.includes", "units", "units.a", "units.a.kind", "baseline",
        "units.a.catalogue", "weather", "weather.file", "futures.a", "options.a.sizes", "risk",
        "risk.ranges", "stages", "base", "days", "finance", "finance.interest_rate", "fuels.gas",
    ]  # fmt: skip
    for key in keys:
        for value in chance.sample(values, 3):
            app.write("odd", f"{key} = {value}")
            for step in (*STEPS, "plant/understood"):
                assert app.get(f"/sites/odd/{step}").status_code == 200, (key, value, step)


def test_an_edit_keeps_comments_and_line_ends(app):
    path = app.folder / "kept.toml"
    path.write_bytes(b'# Mine.\r\nbase = "beijing-hotel"\r\nfinance.years = 8  # by contract\r\n')
    app.edit(
        "kept", typed("finance.interest_rate", "7%", percent=True), typed("finance.years", "9")
    )
    assert path.read_bytes().endswith(b"= 9  # by contract\r\nfinance.interest_rate = 0.07\r\n")
    assert 'value="7"' in app.get("/sites/kept/money").text


def test_what_a_base_gives_can_be_changed_or_taken_out(app):
    app.write("over", 'base = "beijing-hotel"\n')
    night = {"key": ["grid", "import_price", 1, "price"], "text": "0.01"}
    app.edit("over", night, {"key": ["units", "sofc"]})
    case = load_case(app.folder / "over.toml")
    assert [period.price for period in case.grid.import_price] == [0.2161, 0.01, 0.1347]
    assert "sofc" not in case.units and "boiler" in case.units


def test_a_file_that_was_changed_outside_is_not_overwritten(app):
    app.write("shared", SOLAR_CASE)
    revision = app.revision("shared")
    app.write("shared", theirs := SOLAR_CASE + "# theirs\n")
    for route, keys in (("edits", {"edits": [typed("name", "x")]}), ("text", {"text": "ours"})):
        answer = app.post(f"/sites/shared/{route}", json={"revision": revision, **keys})
        assert answer.status_code == 409 and app.read("shared") == theirs


def test_sites_are_copied_and_renamed_but_never_replaced(app):
    app.write("first", 'name = "first"  # mine\n')
    app.post("/sites/first/copy", json={"name": "second"}).raise_for_status()
    assert app.post("/sites/first/rename", json={"name": "SECOND"}).status_code == 400
    app.post("/sites/first/rename", json={"name": "third"}).raise_for_status()
    assert not (app.folder / "first.toml").exists()
    assert app.read("third") == 'name = "third"  # mine\n'
    app.write("heir", 'base = "second.toml"\n')
    assert "heir" in app.post("/sites/second/rename", json={"name": "other"}).json()["error"]


def test_a_fault_comes_with_its_key(app):
    app.write("faulty", 'base = "beijing-hotel"\nunits."a: b" = { kind = "pv", tilt = 99 }\n')
    app.edit("faulty", {"key": ["grid", "import_price", 1, "price"], "text": "0,1"})
    faults = {own["key"]: own["text"] for own in app.understood("faulty", "prices")["faults"]}
    assert faults["grid.import_price[2].price"] == 'must be a number, not "0,1"'
    assert "90" in faults['units."a: b".tilt']


def test_guesses_follow_what_is_given_and_leave_the_rest_alone(app):
    app.post("/sites", json={"name": "new"}).raise_for_status()
    before = tomllib.loads(app.read("new"))
    tenths = {carrier: mwh / 10 for carrier, mwh in before["demand"]["annual_mwh"].items()}
    app.edit("new", typed("units.old_boiler.size", "777"), {"key": ["units", "pv"]})
    app.edit("new", typed("demand.annual_mwh.electricity", str(tenths["electricity"])))
    after = tomllib.loads(app.read("new"))
    assert after["demand"]["annual_mwh"] == approx(tenths, rel=0.01)
    chillers = [own["units"]["old_chiller"]["size"] for own in (before, after)]
    assert chillers[1] == approx(chillers[0] / 10, rel=0.02)
    assert after["units"]["old_boiler"]["size"] == 777 and not {"pv", "engine"} & {*after["units"]}
    guessed = {place[-1] for place in assumed_places(app.read("new")) if "annual_mwh" in place}
    assert guessed == {"heat", "cooling"}


def test_a_meter_and_a_tariff_give_todays_bill(app):
    """50 kW all year: 438 MWh at 0.2, and twelve peaks at 10 a kW. The meter holds the chillers."""
    app.post("/sites", json={"name": "metered"}).raise_for_status()
    meter = pd.DataFrame({"time": pd.date_range("2023", periods=8760, freq="h"), "kW": 50})
    file = app.post("/files?name=main.csv", data=meter.to_csv(index=False)).json()["file"]
    rate = {"energyratestructure": [[{"rate": 0.2}]], "flatdemandstructure": [[{"rate": 10}]]}
    rate |= {f"energy{days}schedule": [[0] * 24] * 12 for days in ("weekday", "weekend")}
    urdb = app.post("/files?name=r.json", data=json.dumps(rate | {"flatdemandmonths": [0] * 12}))
    app.edit(
        "metered", typed("demand.electricity.file", file), typed("grid.import_price", ""),
        typed("grid.urdb", urdb.json()["file"]), typed("demand.annual_mwh.heat", "0"),
    )  # fmt: skip
    electricity, _, cooling = app.understood("metered", "demand")["facts"]["carriers"]
    assert (electricity["mwh"], electricity["source"], cooling["mwh"]) == (approx(438), "meter", 0)
    facts = app.understood("metered", "prices")["facts"]
    assert sum(facts["bill"]["grid"].values()) == approx(87_600 + 6000)
    assert [week["prices"] for week in facts["weeks"].values()] == [[[0.2] * 24] * 7]


def test_every_column_of_a_wide_file_can_be_picked(app):
    names = [f"Hall {letter} kW" for letter in "ABCDEFGHI"]
    rows = (",".join(str(9 + hour % 7 + n) for n in range(9)) for hour in range(8760))
    (app.folder / "wide.csv").write_text("\n".join([",".join(names), *rows]))
    app.write("wide", 'demand.heat.file = "wide.csv"')
    page = app.understood("wide", "demand")["html"]
    assert all(f">{name}</button>" in page for name in names)


def test_typed_bills_whose_mark_is_ambiguous_are_asked_about(app):
    app.post("/sites", json={"name": "typed"})
    rows = [[f"2025-{month:02}", f"{80 + month % 2}.250", ""] for month in range(1, 13)]
    file = app.post("/bills", json={"rows": rows, "unit": "kWh"}).json()["file"]
    app.edit("typed", typed("demand.electricity.bills", file))
    assert "I write 1.234,5" in app.understood("typed", "demand")["html"]
    assert 'value="81.250"' in app.get("/sites/typed/demand").text
    app.edit("typed", typed("demand.electricity.decimal", ","))
    electricity, *_ = app.understood("typed", "demand")["facts"]["carriers"]
    assert electricity["mwh"] == approx(6 * (80.25 + 81.25))


@pytest.mark.parametrize("units", ["units = { pv = { max_size = 7 } }\n", "[units.pv]\n"])
def test_no_guess_replaces_a_unit_that_is_not_marked(app, units):
    app.write("mine", f'base = "beijing-hotel"\nroof.area_m2 = 900  # [assumed]\n{units}')
    app.edit("mine", typed("weather.climate", "shanghai"))
    assert tomllib.loads(app.read("mine"))["units"] == tomllib.loads(units)["units"]
