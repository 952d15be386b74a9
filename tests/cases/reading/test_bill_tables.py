"""Every form of one table of bills gives the same days and figures."""

import calendar
import random
from datetime import date, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

from trigen.cases import InputError
from trigen.cases.demand.billed import read_all_bills
from trigen.cases.demand.metered import read_demand
from trigen.cases.schema import Demand

DAY = timedelta(1)
KWH = [45210, 41000, 39880, 36500, 38120, 47900, 55300, 54010, 44440, 38000, 40100, 46750]
FIRSTS = [date(2023 + n // 12, n % 12 + 1, 1) for n in range(13)]
READS = [date(2022 + (n + 9) // 12, (n + 9) % 12 + 1, 14 + n % 3) for n in range(13)]


@pytest.fixture
def read(tmp_path):
    def bills(text, carrier="electricity", name="bills.csv", **keys):
        if text:
            (tmp_path / name).write_text(text, "utf-8")
        table = {"building": "hotel", carrier: {"bills": str(tmp_path / name), **keys}}
        return read_all_bills(Demand(**table))[carrier]

    return bills


def table(header, row, edges=FIRSTS):
    """`row` is a format of the first day a, the last z, the next b, and the energy e."""
    rows = zip(edges, edges[1:], KWH, strict=False)
    return "\n".join([header, *(row.format(a=a, z=b - DAY, b=b, e=e) for a, b, e in rows)]) + "\n"


def edges_of(bills):
    assert all(a.stop == b.first for a, b in zip(bills.periods, bills.periods[1:], strict=False))
    return [bills.periods[0].first, *(period.stop for period in bills.periods)]


ANY_DAYS = [
    ("from,to,kWh", "{a},{z},{e}"),
    ("from,to,kWh", "{a},{b},{e}"),
    ("Start,End,Usage (kWh),Cost ($),Days", '{a:%m/%d/%y},{z:%m/%d/%y},"{e:,}","$5,120.40",30'),
    ("Bill date,From,To,kWh,kWh/day", '{b:%d-%b-%y},{a:%d-%b-%y},{z:%d-%b-%y},"{e:,}",12'),
    ("Von;Bis;Verbrauch [kWh];Betrag", "{a:%d.%m.%Y};{z:%d.%m.%Y};{e},0;1.234,50"),
    ("Billing period,kWh", '"{a:%b %d, %Y} - {z:%b %d, %Y}",{e}'),
    ("Period,Electricity", "{a:%d/%m/%Y} to {z:%d/%m/%Y},{e} kWh"),
    ("Previous read,Present read,Reading,Units used", "{a},{b},{b:%Y%m},{e}"),
    ("", "{a},{z},{e}"),
]
MONTHS = [
    ("Month,kWh", f"{{a:{form}}},{{e}}")
    for form in ("%b %Y", "%Y-%m", "%B %Y", "%b-%y", "%m/%Y", "%Y%m", "%Y年%m月", "%d/%m/%Y")
] + [
    ("Year,Month,kWh", "{a:%Y},{a.month},{e}"),
    ("Year,Month,kWh,Cost", "{a:%Y},{a:%B},{e},900"),
    ("Date,kWh", "{a},{e}"),
    ("Date,kWh", "{z},{e}"),
    ("Read date,kWh", "{b},{e}"),
    ("Month,Invoice date,kWh", "{a:%b %Y},{b:%Y-%m}-09,{e}"),
    ("from,to,kWh", "{a:%b %Y},{a:%b %Y},{e}"),
]


@pytest.mark.parametrize(
    ("header", "row", "edges"),
    [(*form, FIRSTS) for form in ANY_DAYS + MONTHS] + [(*form, READS) for form in ANY_DAYS],
)
def test_forms_in_any_order(read, header, row, edges):
    top, *rows = table(header, row, edges).splitlines()
    random.Random(row).shuffle(rows)
    bills = read("\n".join([top, *rows]))
    assert edges_of(bills) == edges
    assert bills.kwh.tolist() == KWH
    assert np.isnan(bills.peak_kw).all()


@pytest.mark.parametrize("total", ["Total,527210", "Total 2023,527210", ",527210", "Source: bills"])
def test_titles_totals_and_bare_months(read, total):
    text = "Hotel Sol\nPrinted,2024-02-01,3\n" + table("Month,Use (MWh)", "{a:%B},{e}") + total
    bills = read(text, year=2023)
    assert edges_of(bills) == FIRSTS
    assert bills.kwh.tolist() == [1000 * kwh for kwh in KWH]


def test_months_across_the_top_of_a_workbook(read, tmp_path):
    book = Workbook()
    for row in (["Hotel"], ["", *FIRSTS[:12]], ["kWh", *KWH], ["Peak kW", *[120] * 12]):
        book.active.append(row)
    book.save(tmp_path / "bills.xlsx")
    bills = read("", name="bills.xlsx")
    assert (edges_of(bills), bills.kwh.tolist(), set(bills.peak_kw)) == (FIRSTS, KWH, {120})


@pytest.mark.parametrize(
    ("labels", "months"),
    [
        ([f"Q{n} 2023" for n in range(1, 5)], 3),
        (["-".join(calendar.month_abbr[n : n + 2]) + " 2023" for n in range(1, 13, 2)], 2),
    ],
)
def test_longer_bills(read, labels, months):
    bills = read("Period,kWh\n" + "".join(f"{label},900\n" for label in labels))
    assert edges_of(bills) == FIRSTS[::months]


def test_a_spreadsheets_day_numbers(read):
    assert edges_of(read("from,to,kWh\n44927,44957,45210\n44958,44985,41000")) == FIRSTS[:3]


def test_a_running_total(read):
    totals = np.cumsum([7000, *KWH])
    rows = "".join(f"{day},{total}\n" for day, total in zip(READS, totals, strict=True))
    bills = read("Date,Meter reading (kWh)\n" + rows)
    assert (edges_of(bills), bills.kwh.tolist()) == (READS, KWH)
    with pytest.raises(InputError, match=r"set demand\.electricity\.cumulative"):
        read("Date,kWh\n" + rows)


def test_each_carrier_finds_its_own_columns(read):
    text = table(
        "Month,kWh,Demand kW,Contract kW,Gas (therms),Gas cost", "{a:%b %Y},{e},99,300,10,8"
    )
    power, gas = read(text), read(text, "heat")
    assert (power.kwh.tolist(), set(power.peak_kw)) == (KWH, {99})
    assert gas.kwh == pytest.approx(293.071, rel=1e-6)
    assert np.isnan(gas.peak_kw).all()
    assert any("looks like fuel" in note for note in gas.notes)


@pytest.mark.parametrize(
    ("header", "keys", "kwh"),
    [
        ("K Wh", {}, 1),
        ("GJ", {}, 277.778),
        ("MMBtu", {}, 293.071),
        ("Use", {"unit": "MWh"}, 1000),
        ("Gas m³", {"unit": "kWh", "scale": 10.5}, 10.5),
    ],
)
def test_units(read, header, keys, kwh):
    bills = read(table(f"Month,{header}", "{a:%b %Y},1"), "heat", **keys)
    assert bills.kwh == pytest.approx(kwh, rel=1e-5)


PLAIN = table("from,to,kWh,peak kW", "{a},{z},{e},150")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("2023-03-01", "2023-03-05"), "line 4: .* gap of 4 days, 2023-03-01 to"),
        (PLAIN.replace("2023-03-01", "2023-02-20"), "line 4: .* overlaps the bill on line 3"),
        (PLAIN.replace("2023-03-31", "2023-02-11"), "line 4: this bill ends on 2023-02-11"),
        (PLAIN.replace("2023-03-31", "2023-03-32"), 'line 4: "2023-03-32" is not a date'),
        (PLAIN.replace("2023-01-01", "2023-01-41"), 'line 2: "2023-01-41" is not a date'),
        (PLAIN.replace("39880", ""), "line 4: .* has no energy"),
        (PLAIN.replace("39880", "-5"), "line 4: .* is below 0"),
        (PLAIN.replace("39880", "3988O"), "line 4: .* is not a number"),
        (PLAIN.replace("39880,150", "39880,15"), "line 4: the peak of 15 kW .* below its mean"),
        (PLAIN.replace("kWh", "m3"), 'the unit of "m3" is not known'),
        (PLAIN.replace("kWh,peak kW", "Day kWh,Night kWh"), "2 columns may be the energy"),
        (PLAIN.replace("kWh", "Gas kWh"), "no header names the energy of electricity"),
        ("from,to,kWh\n01/02/2023,01/03/2023,5\n02/01/2023,03/01/2023,6", "date_order"),
        (table("Month;kWh", "{a:%b %Y};45.210"), r"set demand\.electricity\.decimal"),
        (table("Month,kWh", "{a:%B},{e}") + "May,7", "give each month its year"),
        (table("Month,kWh", "{a:%b %Y},{e}").replace("Jun 2023,47900\n", ""), "gap of 30 days"),
        (table("Read,kWh", "{b},{e}").replace("2023-07-01,47900\n", ""), "may be a gap"),
        (table("Month,kWh", "{a:%b %Y},{e}").replace("Jan", "Jna"), "line 2: .* is not a month"),
        ("Month,kWh\nJan 2023,5\nApr 2023,6\nJul 2023,5", "a row for several months needs"),
        (PLAIN.replace("39880", "1e308"), "line 4: .* is too large"),
        ("no bills here", "needs a row for each bill"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(("header", "row"), [ANY_DAYS[0], MONTHS[0], ("time,heat", "{a},{e}")])
def test_bills_given_as_a_meter_file_point_to_their_key(tmp_path, header, row):
    (path := tmp_path / "monthly.csv").write_text(table(header, row))
    with pytest.raises(InputError, match=r"give it as demand\.heat\.bills"):
        read_demand(Demand(heat={"file": str(path)}))
