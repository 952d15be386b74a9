"""Entries: how a case takes them, that each one solves, and that they match their sources."""

import json
import random
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
import tomli_w
from pytest import approx

from trigen import read_result, run_case
from trigen.cases import InputError, build_horizon, build_year, load_case, parse_case
from trigen.cases.catalogue.entries import entries
from trigen.cases.catalogue.used import entries_used
from trigen.postprocess.report.pages import write_report
from trigen.workflows.run.options import RunOptions
from trigen.workflows.sensitivity.variation import parse_variation

KW_PER_TON = 12_000 / 3412.142
SITE = {
    "finance": {"interest_rate": 0, "years": 20},
    "grid": {"import_price": 0.3},
    "fuels": {"gas": {"price": 0.03}},
    "baseline": False,
    "days": [{"weight": 365, "electricity": 1000, "temperature": 7, "irradiance": [0, 500]}],
}


def offering(name, top=None, **keys):
    return parse_case(SITE | {"units": {"u": {"catalogue": name, **keys}}} | (top or {}))


def cheapest(case, folder):
    return run_case(case, folder, RunOptions(1, "cost"), jobs=1, replay=False)


@pytest.fixture
def case_file(tmp_path):
    def write(**keys):
        (path := tmp_path / "site.toml").write_text(tomli_w.dumps(SITE | {"units": {"u": keys}}))
        return path

    return write


@pytest.mark.parametrize("name", entries())
def test_every_entry_loads_with_all_its_figures_and_survives_a_dump(name):
    case = offering(name, {"carriers": {"steam": {}, "hydrogen": {}}})
    entry, figures = entries()[name], entries_used(case)["units.u"].figures
    plain = {"kind", "fuel", "carrier", "input", "service"}
    assert figures.keys() == entry.keys.keys() - plain
    dumped = case.model_dump(mode="json", exclude_none=True)
    assert parse_case(dumped).model_dump(mode="json", exclude_none=True) == dumped


@pytest.mark.parametrize("part", range(6))
def test_every_entry_solves_and_passes_the_audit(part, tmp_path):
    names = sorted(entries())[part::6]
    bought = {name: {"import_price": 0.2} for name in ("heat", "cooling", "steam", "hydrogen")}
    day = SITE["days"][0] | {"electricity": 30_000} | dict.fromkeys(bought, 5000)
    units = {name: {"catalogue": name, "size": entries()[name].sizes[1]} for name in names}
    result = cheapest(
        parse_case(SITE | {"carriers": bought, "days": [day], "units": units}), tmp_path
    )
    assert result.points[0].status == "optimal"
    assert all(result.solutions[0].sizes[name] == units[name]["size"] for name in names)
    assert '<td class="text">passed' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_engine_costs_what_a_hand_calculation_gives_and_its_result_stands_alone(
    tmp_path, monkeypatch
):
    result = cheapest(offering("engine-800", maintenance_cost=0.02), tmp_path)
    running = 8760 * 1000 * (0.03 / (0.3655 * 1.108) + 0.02)
    assert result.solutions[0].sizes["u"] == approx(1000)
    assert result.solutions[0].cost == approx(1000 * 2800 / 20 + running, rel=1e-4)
    monkeypatch.delitem(entries(), "engine-800")
    saved = read_result(tmp_path)
    assert saved.case.units["u"] == result.case.units["u"]
    page = write_report(saved, tmp_path).read_text(encoding="utf-8")
    section = page.partition('<section id="catalogue">')[2].partition("</section>")[0]
    assert "engine-800" in section and "heat_efficiency: 0.419" in section
    assert "REopt" in section and "Assumed" in section and "maintenance_cost" not in section
    varied = parse_variation(saved.case, "fuels.gas.price", 0.1).apply(saved.case, 0.05)
    assert varied.units["u"] == result.case.units["u"]


def test_own_keys_displace_the_entrys():
    engine = offering("engine-800", size=600, lifetime_years=False, kind="generator").units["u"]
    assert (engine.max_size, engine.min_size, engine.lifetime_years) == (None, 0, None)
    assert (engine.kind, engine.fuel, engine.heat_efficiency) == ("generator", "gas", 0.419)
    assert list(offering("battery-500").units) == ["u", "u#kW"]
    assert list(offering("battery-500", power_ratio=0.5).units) == ["u"]
    assert offering("heat-pump-200", cop=4).units["u"].cop_by_temperature is None


def test_overrides_work_on_an_entry(case_file):
    path = case_file(catalogue="engine-800", lifetime_years=12, max_count=2)
    case = load_case(path, ["units.u.catalogue=engine-400", "units.u.lifetime_years=false"])
    assert (case.units["u#2"].max_size, case.units["u#2"].lifetime_years) == (500, None)
    assert list(load_case(path, ["units.u.catalogue=boiler-200"]).units) == ["u"]
    again = load_case(path, ["units.u.lifetime_years=false", "units.u.lifetime_years=9"])
    assert again.units["u#1"].lifetime_years == 9


def test_an_entry_of_another_kind_replaces_a_bases_unit():
    case = load_case("denmark-house", ["units.sofc.catalogue=engine-60", "usd_rate=0.9"])
    assert case.units["sofc"].kind == "engine" and not case.units["sofc"].components


def test_what_was_removed_stays_removed_when_a_key_is_varied():
    before, choose = deepcopy(entries()), random.Random(1)
    for name in choose.sample([n for n in entries() if n.startswith(("engine", "pv"))], 6):
        key = choose.choice(["lifetime_years", "min_size", "capital_cost"])
        case = offering(name, **{key: False})
        varied = parse_variation(case, "grid.import_price", 0.1).apply(case, 0.2)
        assert not getattr(varied.units["u"], key) and varied.units == case.units
    assert entries() == before


def test_prices_need_a_rate_in_another_currency():
    with pytest.raises(InputError, match=r"currency: the catalogue's prices are in USD.*usd_rate"):
        offering("engine-800", {"currency": "EUR"})
    own = offering("engine-800", {"currency": "EUR"}, capital_cost=900, maintenance_cost=0.01)
    assert own.units["u"].capital_cost == 900
    case = offering("engine-800", {"currency": "EUR", "usd_rate": 0.5}, maintenance_cost=0.01)
    assert case.units["u"].capital_cost.value == (1575, 1400)
    dearer = parse_variation(case, "usd_rate", 0.1).apply(case, 2)
    assert dearer.units["u"].capital_cost.value == (6300, 5600)
    assert dearer.units["u"].maintenance_cost == 0.01
    assert "capital_cost" in entries_used(dearer)["units.u"].figures


def test_a_rate_does_not_outlive_its_currency(case_file):
    with pytest.raises(InputError, match="give usd_rate"):
        load_case(case_file(catalogue="pv-50"), ["currency=EUR", "usd_rate=0.9", "currency=JPY"])


def test_an_entry_declares_the_carrier_that_it_supplies():
    case = offering("engine-800-steam")
    assert case.carriers["steam"].cascades_to == "heat"
    assert case.units["u"].heat_shares["steam"] * 0.419 == approx(0.169, abs=5e-4)
    assert "hydrogen" in offering("electrolyser-100").carriers
    assert not offering("engine-800").carriers


def test_one_line_turns_the_stops_on():
    sets = ["usd_rate=1", "units.chp.catalogue=engine-60"]
    assert not load_case("denmark-house", sets).units["chp"].service
    case = load_case("denmark-house", [*sets, "units.chp.service=true"])
    assert (build_year(case).series["available.chp"] == 0).sum() == 9 * 48
    assert "service" in entries_used(case)["units.chp"].figures


def test_the_baseline_takes_an_entry_at_any_size():
    case = offering("pv-50", {"baseline": {"heat": {"catalogue": "boiler-200"}}})
    assert case.baseline.heat.main_efficiency == approx(0.8 * 1.108)
    assert case.baseline.heat.max_size is None and "baseline.heat" in entries_used(case)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"size": 50}, "outside the class of engine-800, 500 to 1000 kW"),
        ({"electric_efficiency": 0.42}, "is read on the higher heating value"),
        ({"heat_carrier": "steam"}, "is for hot water"),
    ],
)
def test_a_strained_entry_is_noted(keys, words):
    def notes(**own):
        case = offering("engine-800", {"carriers": {"steam": {}}}, **own)
        return " ".join(build_horizon(case).notes)

    assert words in notes(**keys) and words not in notes()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"catalogue": "engine-80"}, r"site.toml: units.u.catalogue: .* is not an entry"),
        ({"catalogue": 800}, r"site.toml: units.u"),
        ({"catalogue": "pv-50", "service": True}, "units.u.service: pv-50 has no stops"),
        ({"catalogue": "engine-800", "service": True}, "needs the dates of a year"),
        ({"catalogue": "engine-800", "max_size": 100}, "min_size 500 is above max_size 100"),
        ({"catalogue": "hydrogen-fuel-cell-100"}, r"site.toml \(catalogue entry hydrogen-fuel"),
    ],
)
def test_faults_name_their_place(case_file, keys, words):
    with pytest.raises(InputError, match=words):
        load_case(case_file(**keys))


def test_the_command_lists_filters_and_shows(trigen):
    code, text = trigen("catalogue")
    assert code == 0 and "engine-800" in text and "pv-50" in text and "2024" in text
    code, text = trigen("catalogue", "Boiler")
    assert "boiler-200" in text and "engine" not in text
    code, text = trigen("catalogue", "engine-800")
    assert "0.419" in text and "REopt" in text and "assumed" in text and "2023" in text
    assert trigen("catalogue", "reactor")[0] == 2


def published(outside_data, name):
    return json.loads((outside_data / "equipment" / f"{name}_defaults.json").read_text())


def family(start):
    return [e.keys for n, e in entries().items() if n.startswith(start) and "steam" not in n]


@pytest.mark.parametrize(
    ("start", "mover"),
    [
        ("engine", "recip_engine"),
        ("microturbine", "micro_turbine"),
        ("turbine", "combustion_turbine"),
        ("fuel-cell", "fuel_cell"),
    ],
)
def test_generators_match_their_source(outside_data, start, mover):
    source = published(outside_data, "chp")[mover]
    names = [name for name in entries() if name.startswith(start) and "steam" not in name]
    names.sort(key=lambda name: entries()[name].sizes)
    assert len(names) == len(source["om_cost_per_kwh"]) - 1  # its first class is a mean
    for number, name in enumerate(names, 1):
        keys, heat = entries()[name].keys, source["thermal_efficiency_full_load"]
        sizes = source["tech_sizes_for_cost_curve"][number]
        prices = source["installed_cost_per_kw"][number]
        assert keys["capital_cost"] == {"size": sizes, "value": prices}
        assert [keys["min_size"], keys["max_size"]] == sizes
        assert keys["maintenance_cost"] == source["om_cost_per_kwh"][number]
        assert keys["min_load"] == source["min_turn_down_fraction"][number]
        full_load = 1 / sum(keys["electric_efficiency"].values())
        assert full_load == approx(source["electric_efficiency_full_load"][number], abs=2e-5)
        assert keys["heat_efficiency"] == heat["hot_water"][number]
        steam = entries().get(f"{name}-steam")
        share = steam.keys["heat_carrier"]["steam"] if steam else 0
        assert share * keys["heat_efficiency"] == approx(heat["steam"][number], abs=3e-4)
        assert [(int(stop["start"][:2]), stop["hours"]) for stop in keys["service"]] == [
            (stop["month"], stop["duration_hours"]) for stop in source["unavailability_periods"]
        ]


def test_engines_at_part_load_match_their_data_sheets(outside_data):
    shares = []
    for _, sheet in pd.read_csv(outside_data / "equipment" / "aixlib_engines.csv").groupby("unit"):
        load, fuel = (sheet[key] / sheet[key].max() for key in ("electric_kw", "fuel_kw"))
        slope = ((1 - load) @ (1 - fuel)) / ((1 - load) @ (1 - load))  # of a line through full load
        shares.append((sheet.electric_kw.max(), 1 - slope))
    for keys in family("engine"):
        least, most = (
            (keys["min_size"], keys["max_size"]) if keys["min_size"] < 250 else (250, 2000)
        )
        median = np.median([share for kw, share in shares if least <= kw <= most])
        no_load, slope = keys["electric_efficiency"].values()
        assert no_load / (no_load + slope) == approx(median, abs=1e-3)


def test_absorption_chillers_and_pv_match_their_source(outside_data):
    for name in (name for name in entries() if name.startswith("absorption")):
        keys = entries()[name].keys
        source = published(outside_data, "absorption_chiller")[keys.get("input", "hot_water")]
        assert keys["cop"] == source["cop_thermal"]
        typical, tons = int(name.split("-")[2]), source["tech_sizes_for_cost_data"]
        upkeep = np.interp(typical / KW_PER_TON, tons, source["om_cost_per_ton"])
        assert keys["maintenance_per_size"] * KW_PER_TON == approx(upkeep, rel=3e-3)
        sizes, prices = map(np.array, keys["capital_cost"].values())
        kw = np.append(sizes, typical)
        theirs = np.interp(kw / KW_PER_TON, tons, source["installed_cost_per_ton"]) / KW_PER_TON
        assert prices == approx(theirs[:-1], rel=2e-3)
        assert np.interp(typical, sizes, sizes * prices) == approx(typical * theirs[-1], rel=0.01)
    classes = published(outside_data, "pv")["size_classes"][:4]
    for keys, source in zip(family("pv"), classes, strict=True):
        assert keys["capital_cost"]["size"] == source["tech_sizes_for_cost_curve"]
        assert keys["capital_cost"]["value"] == source["roof"]["installed_cost_per_kw"]
        assert keys["maintenance_per_size"] == source["roof"]["om_cost_per_kw"]


def test_heat_pumps_match_their_sources(outside_data):
    source = published(outside_data, "ashp")["SpaceHeating"]
    for name, use in (("heat-pump-200", "heating"), ("chiller-100", "cooling")):
        keys = entries()[name].keys
        assert keys["capital_cost"] * KW_PER_TON == approx(source["installed_cost_per_ton"], abs=1)
        for key, theirs in (("cop", "cop"), ("capacity", "cf")):
            celsius, values = keys[f"{key}_by_temperature"].values()
            assert values == source[f"{use}_{theirs}_reference"]
            fahrenheit = source[f"{use}_reference_temps_degF"]
            assert [32 + 1.8 * own for own in celsius] == approx(fahrenheit, abs=0.1)
    models = pd.read_csv(outside_data / "equipment" / "heat_pumps.csv.gz", low_memory=False)
    air, brine = (models[models.types == own] for own in ("Outdoor Air/Water", "Brine/Water"))
    for name, supply in (("heat-pump-10", "l"), ("heat-pump-10-radiators", "h")):
        medians = [air[f"cop_{point}_{supply}"].median() for point in ("minus7", 2, 7, 12)]
        assert entries()[name].keys["cop_by_temperature"]["value"] == approx(medians)
    assert entries()["ground-heat-pump-15"].keys["cop"] == approx(brine.cop_minus7_l.median())
