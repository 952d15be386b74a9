"""Each key that a message names is typed in as the message words it, and gives the true values."""

import re
import tomllib
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

import trigen.cases.reading
from trigen.cases import InputError
from trigen.cases.demand.billed import read_all_bills
from trigen.cases.demand.metered import read_demand
from trigen.cases.messages import warnings_in
from trigen.cases.reading import read_series
from trigen.cases.schema import Demand
from trigen.cases.schema.meter import SeriesFile

from meter_files import WAVE, heat, power, rows

VALUE = r'"[^"]*"|\{[^}]*\}|\[[^\]]*\]|true|false|[\d.]+'
TOTALS = [100 + sum(WAVE[:n]) for n in range(49)]
WEEK = [*range(1, 25)] * 8
LONG = "Main incomer of the north wing, behind the transformer in the basement (kW)"
MONTHS = [f"2023-{month:02}" for month in range(1, 13)]
KWH = [7200 + 100 * (month % 5) for month in range(12)]


def cured(read, keys, key, choice):
    """`choice` counts among the values offered, or is a table of those that only the user knows."""
    try:
        said = " ".join(read(keys)[1])
    except InputError as error:
        said = str(error)
    assert "still refused" not in said
    table, offer = re.search(rf"(?:demand\.(\w+)\.|demand\.|set ){key} = (.*)", said).groups()
    if isinstance(choice, int):
        choices = re.match(rf"(?:(?:{VALUE})(?: or )?)+", offer)[0]
        choice = tomllib.loads(f"{key} = {re.findall(VALUE, choices)[choice]}")
    keys = keys | ({table: keys.get(table, {}) | choice} if table else choice)
    values, notes = read(keys)
    assert not [note for note in warnings_in(notes) if f"{key} =" in note]
    return values


def two(header, first="{v}", second="1", **how):
    return [header, *rows([f"{first},{second}".format(v=v, w=3 * v) for v in WAVE], **how)]


def stack(header, *labels):
    return [header, *(r for own in labels for r in rows([own.format(v=v) for v in WAVE]))]


OWN = {"heat": {}}
METERS = [
    ("column", 0, two("time,Heat A (kW),Heat B (kW)"), {}),
    ("column", 1, two("time,Heat (kW),Heat (kW)", "1", "{v}"), {}),
    ("column", 0, two(f'time,"{LONG}",Other (kW)'), OWN),
    ("column", 0, two("time,Heat (kW),Site (kW)", second="{w}"), {}),
    ("rows", 1, stack("time,Wing,heat", "A,1", "B,{v}"), {}),
    ("rows", 0, stack("time,Wing,Floor,heat", "A,x,{v}", "A,y,2", "B,x,3", "B,y,4"),
     {"heat": {"rows": {"Wing": "A"}}}),
    ("rows", 1, ["Meter", "time,heat", *rows([1] * 48), "Meter", "time,heat", *rows()], {}),
    ("decimal", 0, ["time;Heat (kW)", *rows([f"{v}.000" for v in WAVE], separator=";")], {}),
    ("date_order", 0, ["time,heat", *rows(WAVE[:24], "2023-02-01", form="%d/%m/%Y %H:%M")], {}),
    ("stamps", 0, ["time,Heat (kW)", *rows([*WAVE, 1])], {}),
    ("unit", 0, ["time,Heat use", *rows()], {}),
    ("unit", 0, ["time,Heat use", *rows(step=30)], {}),
    ("unit", 0, ["time,Heat (kW)", *rows(TOTALS)], {"cumulative": True}),
    ("unit", {"unit": "kWh", "scale": 10}, ["time,Heat (m3)", *rows([v / 10 for v in WAVE])], {}),
    ("scale", {"scale": 10}, ["time,Heat (m3)", *rows([v / 10 for v in WAVE])],
     {"heat": {"unit": "kWh"}}),
    ("scale", {"scale": 0.5}, ["time,Gas (kW)", *rows([2 * v for v in WAVE])],
     {"heat": {"column": "Gas"}}),
    ("cumulative", 0, ["time,Heat (kWh)", *rows()], {"heat": {"cumulative": True}}),
    ("cumulative", {"cumulative": True, "unit": "kWh"}, ["time,heat", *rows(TOTALS)], {}),
    ("negatives", 1, ["time,heat", *rows([10, -999, *WAVE[2:]])], {}),
    ("timezone", {"timezone": "UTC"}, ["time,heat", *rows(form="%FT%H:%MZ")], {}),
    ("timezone", {"timezone": "Asia/Tokyo"}, ["time (JST),heat", *rows()], {}),
    ("date_format", {"date_format": "%d%b%y_%Hh", "time_column": "time"},
     ["time,heat", *rows(form="%d%b%y_%Hh")], {}),
    ("part_year", 1, ["time,heat", *rows()], {"part_year": "refuse"}),
]  # fmt: skip


@pytest.mark.parametrize(("key", "choice", "lines", "keys"), METERS)
def test_meters(read, key, choice, lines, keys):
    def outcome(own):
        return heat(demand := read(lines, **own)), demand.notes

    values = cured(outcome, keys, key, choice)
    assert values == approx(WAVE[: max(len(values), 24)])


GAPS = [
    ("max_gap_hours", 0, [*WEEK[:170], *[""] * 12, *WEEK[182:]], {"heat": {"max_gap_hours": 3}}),
    ("zeros", 0, [*WEEK[:24], *[0] * 24, *WEEK[48:], *WEEK[:48]], {"max_gap_hours": 24}),
]


@pytest.mark.parametrize(("key", "choice", "values", "keys"), GAPS)
def test_gaps(read, key, choice, values, keys):
    carrier = "heat" if "heat" in keys else "electricity"

    def outcome(own):
        demand = read([f"time,{carrier}", *rows(values)], **own)
        return demand.loads[carrier].ravel().tolist(), demand.notes

    assert cured(outcome, keys, key, choice) == (WEEK * 2)[: len(values)]


PRICES = [
    ("column", 0, two("time,Spot,Volume")),
    ("rows", 1, stack("time,Area,Spot", "N,1", "S,{v}")),
    ("scale", {"scale": 0.5}, ["time,Spot per therm", *rows([2 * v for v in WAVE])]),
]


@pytest.mark.parametrize(("key", "choice", "lines"), PRICES)
def test_prices(save, key, choice, lines):
    def outcome(own):
        return read_series(SeriesFile(file=save(lines), **own), [date(2023, 1, 1)], 24)

    assert cured(outcome, {}, key, choice)[0].tolist() == WAVE[:24]


def monthly(header, *forms, kwh=KWH):
    pairs = list(zip(MONTHS, kwh, strict=True))
    return [header, *(form.format(m=m, e=e, t=e / 1000) for form in forms for m, e in pairs)]


RISING = [f"{m}-01,{sum(KWH[:n])}" for n, m in enumerate([*MONTHS, "2024-01"])]
BILLS = [
    ("column", 1, monthly("Month,A kWh,B kWh", "{m},1,{e}")),
    ("column", 0, monthly("Month,Electricity (kWh)", "{m},{e}")),
    ("column", 1, monthly("Month,Heat kWh,All kWh", "{m},1,{e}")),
    ("peak_column", 0, monthly("Month,kWh,A kW,B kW", "{m},{e},50,60")),
    ("peak_column", 0, monthly("Month,kWh,kW", "{m},{e},1")),
    ("rows", 1, monthly("Site,Month,kWh", "7,{m},1", "8,{m},{e}")),
    ("rows", 0, monthly("Kind,Read,Use,Unit", "Steam,{m}-14,{e},kWh", "Light,{m}-20,1,MWh")),
    ("unit", 0, monthly("Month,Use", "{m},{e}")),
    ("unit", {"unit": "kWh", "scale": 1000}, monthly("Month,Heat (m3)", "{m},{t:.4f}")),
    ("decimal", 1, monthly("Month;kWh", "{m};{t:.3f}")),
    ("cumulative", 0, ["Date,kWh", *RISING]),
    ("stamps", 0, monthly("Date,kWh", "{m}-14,{e}")),
    ("efficiency", {"efficiency": 0.8}, monthly("Month,Gas kWh", "{m},{e}")),
]


@pytest.mark.parametrize(("key", "choice", "lines"), BILLS)
def test_bills(save, key, choice, lines):
    def outcome(own):
        table = {"bills": save(lines), **own.get("heat", {})}
        bills = read_all_bills(Demand(building="hotel", heat=table))["heat"]
        return bills.kwh, bills.notes

    assert cured(outcome, {}, key, choice) == approx(KWH)


def test_a_code_page(save):
    file = save(["время,Тепло", *rows()], encoding="cp1251")

    def outcome(own):
        return heat(demand := read_demand(Demand(file=file, part_year="keep", **own))), demand.notes

    assert cured(outcome, {}, "encoding", {"encoding": "cp1251"}) == WAVE


def test_no_key_is_named_that_is_not_tried_here():
    """`sheet` is tried in test_file_kinds.py, and `summer_time` in test_clock.py."""
    tried = {case[0] for case in (*METERS, *GAPS, *PRICES, *BILLS)} | {
        "encoding",
        "sheet",
        "summer_time",
    }
    fields = {*SeriesFile.model_fields, *Demand.model_fields, "peak_column", "efficiency"}
    text = "".join(
        p.read_text("utf-8") for p in Path(trigen.cases.reading.__path__[0]).rglob("*.py")
    )
    named = set(re.findall(r'(?:setting\(\s*|question\([^=]{0,120}?,\s*)"(\w+)",', text)) & fields
    assert len(named) > 12 and named <= tried


def test_a_value_that_fails_is_not_offered_and_its_reason_is_given(read):
    cells = [f"{v if n != 0 else 'x'},{v}" for n, v in enumerate(WAVE)]
    with pytest.raises(InputError) as caught:
        read(["time,Heat A (kW),Heat B (kW)", *rows(cells)])
    assert 'column = "Heat B (kW)" (or' in str(caught.value)
    assert 'With column = "Heat A (kW)" it is still refused: line 2: "x"' in str(caught.value)


def test_no_cure_is_offered_where_none_works(read):
    with pytest.raises(InputError, match="still refused") as caught:
        read(["time,Heat use", *rows([1e12] * 48, step=30)])
    assert "set demand" not in str(caught.value)


def test_a_unit_that_goes_against_the_file_is_a_warning(read):
    lines = two("time,Usage,Unit", second="kBtu (thousand Btu)")
    assert power(read(lines, electricity={})) == approx([0.29307107 * v for v in WAVE])
    for keys in ({"electricity": {"unit": "kWh"}}, {"electricity": {}, "unit": "kWh"}):
        (said,) = warnings_in(read(lines, **keys).notes)
        assert "the file gives it in kBtu" in said
