"""Which column and rows are the demand, in what unit, and which of their values count."""

import re
from datetime import date

import pytest
from pytest import approx

from trigen.cases import InputError, case_template, load_case, parse_case
from trigen.cases.messages import warnings_in
from trigen.cases.reading import read_series
from trigen.cases.schema.meter import SeriesFile

from meter_files import WAVE, heat, power, rows

DAY = [7 <= n % 24 < 22 for n in range(48)]
BESIDE = rows([f"{v + 50},{v}" for v in WAVE])


@pytest.mark.parametrize(
    ("other", "use"),
    [
        ("Strompreis (ct/kWh)", "Verbrauch (kWh)"),
        ("Stromerzeugung (kWh)", "Netzbezug (kWh)"),
        ("Elpris (øre/kWh)", "Forbrug (kWh)"),
        ("Elektriciteitsprijs", "Verbruik (kWh)"),
        ("Electricity production (kWh)", "Usage (kWh)"),
        ("Electricity rate", "Load (kW)"),
        ("Électricité injectée (kWh)", "Consommation (kWh)"),
        ("Coste electricidad", "Consumo (kWh)"),
        ("Sähkön hinta", "Kulutus (kWh)"),
        ("Electricity EUR/MWh", "Import (kWh)"),
        ("Cena elektřiny", "Spotřeba (kWh)"),
        ("电价", "用量(kWh)"),
        ("発電量(kWh)", "使用量(kWh)"),
        ("Strom (A)", "Leistung (kW)"),
        ("Meter ID", "Value (kW)"),
    ],
)
def test_a_price_or_production_is_no_demand(read, other, use):
    assert power(read([f"time,{other},{use}", *BESIDE], electricity={})) == WAVE


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Electric vehicle (kWh),Consumption (kWh)", '"Electric vehicle .*" or "Consumption'),
        ("Heat pump (kWh),Whatever", "not clear which column holds"),
        ("Electricity A (kW),Electricity B (kW)", r"\[.*\] for their sum"),
        ("Heat production (kW),Flag", "looks like production"),
    ],
)
def test_a_loose_match_is_a_question(read, header, cause):
    with pytest.raises(InputError, match=cause):
        read([f"time,{header}", *BESIDE])


def test_a_lone_price_is_a_question_too(save, read):
    with pytest.raises(InputError, match="looks like a price"):
        read([], file=None, electricity={"file": save(["time,Preis", *rows()], "b.csv")})


@pytest.mark.parametrize(
    "names",
    [
        "DistrictHeating kW,DistrictCooling kW", "Fernwärme (kW),Kälte (kW)", "Chaleur,Froid",
        "Fjernvarme,Køling", "Low temperature heat (kW),ChilledWater (kW)", "Calefacción,Frío",
    ],
)  # fmt: skip
def test_heat_and_cooling_are_found(read, names):
    demand = read([f"time,{names}", *BESIDE])
    assert heat(demand)[0] == 60 and demand.loads["cooling"].ravel().tolist() == WAVE


def test_heat_that_is_left_over_is_a_warning(read, save):
    (said,) = warnings_in(read(["time,DHW (kW),heat", *BESIDE]).notes)
    assert '"DHW (kW)" looks like heat' in said
    own = {"file": save(["time,Cooling,Electricity", *BESIDE], "b.csv")}
    assert "demand.cooling.file" in warnings_in(read([], file=None, electricity=own).notes)[0]
    assert not warnings_in(read([], file=None, electricity=own, cooling={"scale": 0}).notes)


def test_columns_are_added_each_in_its_unit(read):
    lines = ["time,Radiators (W),Taps (kW)", *BESIDE]
    demand = read(lines, heat={"column": ["Radiators", "Taps"]})
    assert heat(demand) == approx([(v + 50) / 1000 + v for v in WAVE])


@pytest.mark.parametrize("idle", ["0", ""])
def test_registers_that_take_turns_are_one_meter(read, idle):
    cells = [f"{v},{idle}" if day else f"{idle},{v}" for v, day in zip(WAVE, DAY, strict=True)]
    lines = ["Zeit,Bezug HT (kWh),Bezug NT (kWh)", *rows(cells)]
    for keys in ({}, {"column": "Bezug NT"}):
        assert power(read(lines, electricity=keys)) == WAVE
    if idle:
        assert sum(power(read(lines, electricity={"column": ["Bezug NT"]}))) < sum(WAVE) / 2


def test_running_totals_of_two_registers(read):
    totals, cells = [100, 200], ["100,200"]
    for value, day in zip(WAVE * 2, DAY * 2, strict=True):
        totals[day] += value
        cells.append("{},{}".format(*totals))
    lines = ["time,Import T1 kWh,Import T2 kWh", *rows(cells)]
    assert power(read(lines, electricity={})) == WAVE * 2


def stacked(*labels, header="time,Art,Wert,Einheit"):
    """Each label is its text, a factor and a unit."""
    each = [rows([f"{label},{v * factor},{unit}" for v in WAVE]) for label, factor, unit in labels]
    return [header, *(line for lines in zip(*each, strict=True) for line in lines)]


def test_rows_of_export_and_of_reactive_power_are_left_out(read):
    lines = stacked(("Einspeisung", 3, "kWh"), ("Bezug", 1, "kWh"), ("Blindarbeit", 2, "kvarh"))
    assert power(read(lines, electricity={})) == WAVE


def test_rows_of_meters_are_picked_or_added(read):
    lines = stacked((1001, 1, "kWh"), (1002, 2000, "Wh"), header="time,Meter ID,Usage,Unit")
    with pytest.raises(InputError, match=re.escape('rows = { "Meter ID" = "1001" }')):
        read(lines, electricity={})
    for wanted, factor in ((1002, 2), ([1001, 1002], 3), ("100*", 3)):
        demand = read(lines, electricity={"rows": {"meter id": wanted}})
        assert power(demand) == approx([factor * v for v in WAVE])
    with pytest.raises(InputError, match='"Meter ID" is never "1003"'):
        read(lines, electricity={"rows": {"Meter ID": "1003"}})


def test_rows_are_picked_by_their_carrier(read):
    lines = stacked(("Strom", 1, "kWh"), ("Fernwärme", 2, "kWh"), ("Gas", 5, "m3"))
    demand = read(lines, electricity={"column": "Wert"}, heat={"column": "Wert"})
    assert (power(demand), heat(demand)) == (WAVE, [2 * v for v in WAVE])


def test_price_areas_are_picked_and_never_added(save):
    file = save(stacked(("DK1", 1, "EUR/MWh"), ("DK2", 2, "EUR/MWh"), header="time,Area,Spot,Unit"))
    for keys in ({}, {"rows": {"Area": "DK*"}}):
        with pytest.raises(InputError, match='has rows for each "Area"'):
            read_series(SeriesFile(file=file, **keys), [date(2023, 1, 1)], 24)
    prices, _ = read_series(SeriesFile(file=file, rows={"Area": "DK2"}), [date(2023, 1, 1)], 24)
    assert prices[0] == approx([v / 500 for v in WAVE[:24]])


def test_one_header_twice(read):
    lines = ["time,Usage,Usage", *BESIDE]
    with pytest.raises(InputError, match='"Usage #1" or "Usage #2"'):
        read(lines, electricity={"column": "Usage"})
    assert power(read(lines, electricity={"column": "Usage #2"})) == WAVE
    halves = [f"{'' if half else v},{v / 2}" for v in WAVE for half in (0, 1)]
    lines = ["time,Heat (kWh),Heat (kWh)", *rows(halves, step=30)]
    assert heat(read(lines))[::2] == WAVE
    assert heat(read(lines, heat={"column": "Heat (kWh) #1"})) == WAVE


def test_the_new_keys_survive_a_case_file_and_an_override(save):
    sets = ['demand.heat.column=["a", "b"]', 'demand.heat.rows={ "x y" = [1, "z"] }']
    case = load_case(save(['demand.heat.file = "a.csv"'], "site.toml"), sets)
    assert (case.demand.heat.column, case.demand.heat.rows) == (("a", "b"), {"x y": ("1", "z")})
    assert parse_case(case.model_dump(mode="json", exclude_none=True)) == case
    text = 'demand.heat = { file = "a.csv", column = ["a", "b"], rows = { x = "y" } }'
    site = save([text], "site.toml")
    assert load_case(save([case_template(site)], "copy.toml")) == load_case(site)


@pytest.mark.parametrize(
    "titles",
    [
        ["Einheit:,Wh"], ["Unit: Wh"], ["Kunde,Unité,Pas", "Dupont,Wh,PT30M"], ["单位：Wh"],
        ["Anschlussleistung (kW),250", "Werte in Wh"], ["Prices in EUR/MWh", "Heat meter (Wh)"],
        ["Electricity (MWh)", "Heat (Wh)"],
    ],
)  # fmt: skip
def test_a_unit_above_the_table(read, titles):
    assert heat(read([*titles, "time,Heat use", *rows([500] * 48, step=30)])) == [1] * 48


@pytest.mark.parametrize(
    "title",
    [
        "Puissance souscrite (kW),250", "Total (kWh),120000", "PV plant (kW): 30",
        "Agreed supply in kW,80", "Fuse 250 kW", "Peak demand (kW)", "Export in kWh",
    ],
)  # fmt: skip
def test_a_unit_of_something_else_is_not_taken(read, title):
    with pytest.raises(InputError, match="names no known unit"):
        read([title, "", "time,Heat use", *rows(step=30)])


def test_a_column_of_units_belongs_to_its_neighbour(read):
    cells = rows([f"{v},Wh,7,kW" for v in WAVE], step=30)
    assert heat(read(["time,Heat use,Unit,Peak,Unit", *cells])) == approx([v / 500 for v in WAVE])
    with pytest.raises(InputError, match="names no known unit"):
        read(["time,Heat use,Peak,Unit", *rows([f"{v},7,kW" for v in WAVE], step=30)])


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Status", "Wahrer Wert", "Ungültig"), ("heat_quality", "no error", "error"),
        ("Valid", "true", "false"), ("Missing", "0", "1"), ("Xyz", "", "invalid"),
        ("状态", "正常", "缺失"),
    ],
)  # fmt: skip
def test_flagged_readings_are_gaps(read, header, good, bad):
    cells = [f"0,{bad}" if n in (5, 6) else f"{n + 1},{good}" for n in range(48)]
    demand = read([f"time,heat,{header}", *rows(cells)])
    assert heat(demand) == list(range(1, 49)) and "2 readings flagged" in demand.notes[0]


def test_a_flag_holds_only_for_its_own_column(read):
    cells = [f"{v},{v},ok,{'invalid' if n == 7 else 'ok'}" for n, v in enumerate(WAVE)]
    demand = read(["time,heat,electricity,heat status,electricity status", *rows(cells)])
    assert heat(demand) == WAVE and power(demand)[7] == (16 + 11) / 2


def test_a_long_run_of_zeros(read):
    weeks = [*range(1, 25)] * 21
    lines = ["time,electricity", *rows(weeks[:240] + [0] * 48 + weeks[288:])]
    (said,) = warnings_in(read(lines).notes)
    assert "line 242" in said and "zero for 48 hours from 2023-01-11 00:00" in said
    assert not read(lines, zeros="keep").notes
    assert power(read(lines, zeros="gaps", max_gap_hours=48)) == weeks


def test_a_season_without_heat_is_only_noted(read):
    fading = [*range(1000, 0, -1)]
    notes = read(["time,heat", *rows(fading + [0] * 400 + fading[::-1])]).notes
    assert "zero for 400 hours" in notes[0] and not warnings_in(notes)


def test_negative_values(read):
    lines = ["time,electricity", *rows([10, -4, *WAVE[2:]])]
    assert power(read(lines))[:3] == [10, 0, 12] and warnings_in(read(lines).notes)
    assert not warnings_in(read(lines, negatives="zero").notes)
    coded = ["time,electricity", *rows([10, -999, *WAVE[2:]])]
    turned = ["time,electricity", *rows([-v for v in WAVE])]
    for lines, how in ((coded, "gaps"), (turned, "reverse")):
        with pytest.raises(InputError, match=r"set demand\.electricity\.negatives"):
            read(lines)
        assert power(read(lines, negatives=how)) == WAVE


def test_a_register_with_units_in_its_cells_is_not_passed_over(read):
    lines = ["time,Day rate (kWh),Night rate (kWh)", *rows([f"{v} kWh,0" for v in WAVE])]
    with pytest.raises(InputError, match='line 2: "10 kWh" in column'):
        read(lines, electricity={})


def test_a_flag_that_is_not_understood_is_noted(read):
    cells = [f"{v},{'Z' if n == 4 else 'A'}" for n, v in enumerate(WAVE)]
    (note,) = read(["time,heat,Status", *rows(cells)]).notes
    assert 'line 6: "heat": 1 reading flagged as "Z", which is not understood' in note
