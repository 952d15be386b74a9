"""Bases, overrides, templates and the messages for bad case files."""

import json
import random
import tomllib
from pathlib import Path

import pytest

from trigen.cases import (
    InputError,
    build_horizon,
    builtin_names,
    case_template,
    load_case,
    parse_case,
)
from trigen.cases.schema import PointsCurve

HOTEL = 'base = "beijing-hotel"\n'
DAY = "[[days]]\nweight = 365\nelectricity = 10\n"
BOILER = '[fuels.gas]\n[units.b]\nkind = "boiler"\nfuel = "gas"\nefficiency = 0.9\n'


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, name="site.toml"):
        path = Path(name)
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write


def problems(source, *overrides):
    with pytest.raises(InputError) as caught:
        load_case(source, overrides)
    return caught.value.problems


def test_paths_follow_the_file_that_states_them(write, tmp_path):
    write('name = "parent"\n[demand]\nfile = "loads.csv"', "a/parent.toml")
    child = write('\ufeffbase = "../a/parent.toml"\n[weather]\nfile = "w.epw"', "b/child.toml")
    case = load_case(child)
    assert case.name == "child"
    assert case.demand.file == str(tmp_path.resolve() / "a" / "loads.csv")
    assert case.weather.file == str(tmp_path.resolve() / "b" / "w.epw")
    assert load_case(child, ["demand.file=2024"]).demand.file == str(tmp_path.resolve() / "2024")


def test_overrides_take_toml_or_bare_text_and_keep_other_keys():
    overrides = ["time.typical_days=all", "units.sofc.capital_cost = 2000", "name=A = B"]
    case = load_case("beijing-hotel", [*overrides, "demand.annual_mwh.heat=5000"])
    assert (case.time.typical_days, case.name) == ("all", "A = B")
    assert (case.units["sofc"].capital_cost, case.units["sofc"].max_size) == (2000, 580)
    assert case.demand.annual_mwh == {"electricity": 3437, "heat": 5000, "cooling": 1968}


def test_files_replace_built_in_sources():
    case = load_case("beijing-hotel", ["demand.file=a.csv", "weather.file=a.epw"])
    assert case.demand.model_fields_set == case.weather.model_fields_set == {"file"}


def test_days_replace_the_year_and_the_reverse(write):
    case = load_case(write(HOTEL + DAY + "irradiance = 100"))
    assert (case.demand, case.weather, len(case.days)) == (None, None, 1)
    assert load_case("site.toml", ["demand.file=a.csv", "weather.climate=xiamen"]).days == ()


def test_size_and_its_limits_replace_each_other():
    fixed = ["units.sofc.min_size=100", "units.sofc.size=900"]
    unit = load_case("beijing-hotel", fixed).units["sofc"]
    assert (unit.size, unit.max_size, unit.min_size) == (900, None, 0)
    unit = load_case("beijing-hotel", [*fixed, "units.sofc.max_size=50"]).units["sofc"]
    assert (unit.size, unit.max_size) == (None, 50)


def test_curves_prices_and_changed_kinds_are_replaced_whole():
    overrides = [
        "units.sofc.electric_efficiency={load=[0.3, 1], value=[0.4, 0.5]}",
        "grid.import_price=[{price=0.1}]",
        'units.boiler={kind="heat_pump", cop=3, size=10}',
    ]
    case = load_case("beijing-hotel", overrides)
    assert case.units["sofc"].electric_efficiency == PointsCurve(load=(0.3, 1), value=(0.4, 0.5))
    assert [period.price for period in case.grid.import_price] == [0.1]
    assert case.units["boiler"].model_fields_set == {"kind", "cop", "size"}


def test_false_removes_tables_and_keys_but_is_a_value_for_switches():
    keys = ["grid", "units.pv", "units.sofc.ramp_per_hour", "units.sofc.vent_heat", "baseline"]
    case = load_case("beijing-hotel", [f"{key}=false" for key in keys])
    assert case.grid is None and "pv" not in case.units and not case.baseline.enabled
    assert case.units["battery"].at_least_size_of is None
    assert (case.units["sofc"].ramp_per_hour, case.units["sofc"].vent_heat) == (None, False)


def test_all_problems_come_at_once_each_from_its_own_source(write):
    write(DAY + BOILER + "capitol_cost = 5\n", "parent.toml")
    write('base = "parent.toml"\n[units.b]\nfuel = "gaz"\n')
    assert set(problems("site.toml", "finance.years=-1", "oops", "units.b.min_load=0.2")) == {
        'parent.toml: units.b.capitol_cost: unknown key; did you mean "capital_cost"?',
        "parent.toml: units.b: needs size or max_size",
        'site.toml: units.b.fuel: "gaz" has no table under [fuels]; did you mean "gas"?',
        "--set finance.years=-1: finance.years: must be greater than 0, not -1",
        "--set oops: write KEY=VALUE, such as units.sofc.capital_cost=2000",
    }


def test_a_conflict_is_laid_to_the_override_that_made_it():
    assert problems("beijing-hotel", "units.sofc.min_size=600", "units.sofc.start_cost=1") == (
        "--set units.sofc.min_size=600: units.sofc: min_size 600 is above max_size 580",
    )
    after_a_new_kind = problems("beijing-hotel", "units.boiler.kind=fuel_cell")
    assert {message.split(":")[0] for message in after_a_new_kind} == {
        "--set units.boiler.kind=fuel_cell"
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "demand: the case has no demand"),
        ("a = ", "not valid TOML"),
        ('[demand]\nfile = "C:\\Users\\a.csv"', "single quotes"),
        ("format = 2\nnovel = 1", "format: 2 is newer than this Trigen"),
        ('base = "site.toml"', "the bases form a circle: site.toml -> site.toml"),
        ('base = "bejing-hotel"', 'did you mean "beijing-hotel"?'),
        ('base = "gone.toml"', "base: gone.toml: no such file"),
        ('bsae = "x"\n' + DAY, 'bsae: unknown key; did you mean "base"?'),
        (DAY + '[demand]\nfile = "a.csv"', "demand: cannot be used with [[days]]"),
        (DAY + "heat = [-1]", "days[1].heat[1]: must be greater than or equal to 0, not -1"),
        (DAY + "heat = nan", "days[1].heat: must be a finite number"),
        (DAY + f"heat = {[1] * 47}\ncooling = {[1] * 48}", "a day of 2256 steps"),
        (DAY + '[units.a]\nkind = "batery"\nsize = 1', 'kind "batery"; did you mean "battery"?'),
        (DAY + "[units.a]\nsize = 1", "units.a.kind: is required"),
        (DAY + '[units.a]\nkind = "pv"\nsize = 1', "units.a: needs sun"),
        (DAY + '[units.grid]\nkind = "battery"\nsize = 1', "units.grid: the results use"),
        (DAY + '[units." "]\nkind = "battery"\nsize = 1', "a unit needs a name"),
        (DAY + '[units."a\\nb"]\nkind = "battery"\nsize = 1', '"a\\nb": a name must not hold'),
        (
            HOTEL + "roof = false\nunits.pv = false",
            "collector: needs size or max_size, or a [roof]",
        ),
        (HOTEL + "units.batery = false", 'none to remove; did you mean "battery"?'),
        (HOTEL + 'units.battery.at_least_size_of = "pvs"', 'called "pvs"; did you mean "pv"?'),
        (HOTEL + "units.boiler.efficiency = 85", "give a share, as 0.85 for 85%"),
        (HOTEL + "units.boiler.efficiency = {polynomial = [1], x = 1}", "efficiency.x: unknown"),
        (HOTEL + "demand.annual_mwh.heet = 1", 'annual_mwh.heet: "heet" is not known; did you'),
        (HOTEL + 'baseline.heat = {kind = "boiler", fuel = "oil", efficiency = 1}', "heat.fuel:"),
        (HOTEL + 'grid.import_price = [{price = 1, hours = "8:30-22"}]', "0:00-8:30, 22:00-24:00"),
        (HOTEL + 'grid.import_price = [{price = 1, hour = "1-2"}]', 'did you mean "hours"?'),
        (HOTEL + 'demand = {file = "a", building = "hotel", annual_mwh.heat = 1}', "not both"),
        ('demand = {building = "hotel", annual_mwh.heat = 1}', "the case needs [weather]"),
        ('demand = {file = "a.csv", annual_mwh.heat = 1}', "annual_mwh: goes with building"),
    ],
)
def test_one_mistake_gives_one_message(write, text, expected):
    (message,) = problems(write(text))
    assert expected in message


@pytest.mark.parametrize("name", builtin_names())
def test_built_in_cases_survive_a_dump_and_a_template(write, name):
    case, text = load_case(name), case_template(name)
    assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case
    assert "base" not in tomllib.loads(text)
    is_example = name in (
        "steam-hospital",
        "apartment-block",
        "off-grid-hydrogen",
        "new-york-apartments",
        "hotel-futures",
    )
    assert (is_example or text.count("[paper]") > 15) and "[assumed]" in text
    assert load_case(write(text)) == case


@pytest.mark.parametrize(
    "text",
    [
        HOTEL + 'demand.file = "a.csv"\nbaseline.grid.import_price = [1, 2]',
        HOTEL + 'baseline.heat = {kind = "heat_pump", cop = {load = [0, 1], value = [2, 3]}}',
        DAY + DAY + '[units."电池 \\"1.0"]\nkind = "battery"\nsize = 1e22',
    ],
)
def test_a_users_case_survives_a_dump_and_a_template_saved_elsewhere(write, text):
    case = load_case(write(text, "here/site.toml"))
    assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case
    assert load_case(write(case_template("here/site.toml"), "there/copy.toml")) == case


def places(value):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield value, key
        if isinstance(item, dict | list):
            yield from places(item)


def test_any_wrong_value_is_refused_in_one_line_or_gives_a_horizon(write):
    source = random.Random(0)
    junk = [True, False, None, -1, 0, 1e9, "", "x\n", [], [[]], [{}], [1, "a"], {}, {"kind": []}]
    text = json.dumps(load_case(write(HOTEL + DAY + "irradiance = [0, 500]")).model_dump())
    refused = 0
    for _ in range(300):
        data = json.loads(text)
        holder, key = source.choice(list(places(data)))
        holder[key] = source.choice(junk)
        try:
            assert build_horizon(parse_case(data)).days == 1
        except InputError as error:
            refused += 1
            assert all(p.startswith("case: ") and p.isprintable() for p in error.problems)
    assert 150 < refused < 300
