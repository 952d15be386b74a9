"""Layouts and assumptions, each in several vendors' forms."""

from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest
from pytest import approx

from trigen.cases import InputError
from trigen.cases.demand.billed import read_all_bills
from trigen.cases.messages import warnings_in
from trigen.cases.reading import read_series
from trigen.cases.schema import Demand
from trigen.cases.schema.meter import SeriesFile

from meter_files import WAVE, heat, power, rows

TWO_DAYS = [date(2023, 1, 1), date(2023, 1, 2)]
YEAR = [date(2023, 1, 1) + timedelta(n) for n in range(365)]


@pytest.mark.parametrize(
    ("header", "kilowatts"),
    [
        ("Chiller Power (kW),Plant load (TR)", 3.516853),
        ("Chiller 1 (kWh),Cooling (kW)", 1),
        ("Kältemaschine (kW),Kälteleistung (kW)", 1),
        ("冷水机组(kW),冷负荷(kW)", 1),
        ("Groupe froid (kW),Besoin de froid (kW)", 1),
    ],
)
def test_what_a_chiller_draws_is_not_the_cooling(read, header, kilowatts):
    demand = read([f"time,{header}", *rows([f"1,{v}" for v in WAVE])], cooling={})
    assert demand.loads["cooling"].ravel() == approx(kilowatts * np.array(WAVE))


@pytest.mark.parametrize(
    ("header", "cells", "carrier", "doubt"),
    [
        ("Chiller (kW)", "{}", "cooling", "may be what a machine draws"),
        ("Consumo", "{}", "heat", "names no unit"),
        ("Wärme", "{}", "heat", "names no unit"),
        ("Type,Énergie (kWh)", "Gaz,{}", "heat", "looks like fuel"),
        ("Type,kWh", "Gas,{}", "electricity", "looks like fuel, but is read as electricity"),
        ("Electricity (kWh),Incomer (MWh)", "{0},{0}", "electricity", "1e+03 times as much"),
        ("Strom Aufzug (kW),Trafo (kW)", "1,{}", "electricity", '"Trafo (kW)" holds'),
    ],
)
def test_what_may_be_wrong_tenfold_is_a_warning(read, header, cells, carrier, doubt):
    demand = read([f"time,{header}", *rows([cells.format(v) for v in WAVE])], **{carrier: {}})
    assert doubt in " ".join(warnings_in(demand.notes))


@pytest.mark.parametrize(
    ("name", "header", "scale"),
    [
        ("a", "Price in EUR per MWh", 1e-3), ("a", "Preis Euro pro kWh", 1),
        ("a", "p per kWh", 0.01), ("a", "Net price euros/kWh", 1), ("spot_eur_mwh", "DK1", 1e-3),
        ("co2-g-per-kwh", "FR", 1e-3), ("spot_eur_mwh", "EUR/kWh", 1),
    ],
)  # fmt: skip
def test_a_rates_unit_in_words_or_in_the_files_name(save, name, header, scale):
    file = save([f"time,{header}", *rows()], f"{name}.csv")
    values, notes = read_series(SeriesFile(file=file), TWO_DAYS, 24)
    assert values.ravel() == approx(scale * np.array(WAVE))
    assert bool(warnings_in(notes)) == (len(header) < 4)


def feed(*channels):
    """Each is the fields of its type, its Wh in each hour, and any quality by hour."""
    lines = ["<feed>"]
    for fields, values, qualities in channels:
        lines.append(f"<entry><ReadingType><uom>72</uom>{fields}</ReadingType></entry><entry>")
        for n, wh in enumerate(values):
            quality = f"<ReadingQuality><quality>{qualities.get(n, 0)}</quality></ReadingQuality>"
            start = f"<duration>3600</duration><start>{1672531200 + 3600 * n}</start>"
            lines.append(f"<IntervalReading>{quality}{start}<value>{wh}</value></IntervalReading>")
        lines.append("</entry>")
    return [*lines, "</feed>"]


def test_no_channel_overwrites_another(read):
    wh = [1000 * v for v in WAVE]
    tiers = [(f"<consumptionTier>{n}</consumptionTier>", wh, {}) for n in (1, 2)]
    assert power(read(feed(*tiers), timezone="UTC")) == [2 * v for v in WAVE]
    assert power(read(feed(*tiers, ("", [5000] * 48, {})), timezone="UTC")) == [5] * 48
    with pytest.raises(InputError, match="appears twice"):
        read(feed(("", wh, {}), ("<phase>128</phase>", wh[::-1], {})), timezone="UTC")
    day = "300,20230101," + "{0}," * 48 + "A"
    meters = [f"200,N1,E1,1,E1,,{serial},KWH,30," for serial in "AB"]
    with pytest.raises(InputError, match="appears twice"):
        read([meters[0], day.format(1), meters[1], day.format(2)])
    corrected = read([meters[0], day.format(1), day.format(2)])
    assert power(corrected) == [4] * 48 and "48 readings sent again" in corrected.notes[0]


def test_channels_with_different_steps_make_no_false_peak(read):
    lines = ["200,N1,E1E2,1,E1,,A,KWH,5,", f"300,20230101,{'1,' * 288}A"]
    lines += ["200,N1,E1E2,2,E2,,A,KWH,30,", f"300,20230101,{'3,' * 48}A"]
    assert power(read(lines)) == approx([12 + 6] * 288)


def test_flags_count_in_every_format(read, save):
    hours = WAVE[:24]
    demand = read(
        feed(("", [10_000, 9e6, *(1000 * h for h in hours[2:])], {1: 10, 5: 8})), timezone="UTC"
    )
    assert power(demand) == hours and "1 reading flagged as estimated" in demand.notes[1]
    day = f"300,20230101,{','.join(map(str, hours))},V"
    demand = read(["200,N1,E1,1,E1,,A,KWH,060,", day, "400,1,20,A,,", "400,21,24,S53,,"])
    assert power(demand) == hours and "4 readings flagged as estimated" in demand.notes[0]
    wide = [f"2023-01-0{n},{'7,' * 24}{'Invalid' if n == 2 else 'OK'}" for n in (1, 2, 3)]
    with pytest.raises(InputError, match="flagged as invalid, for 24 hours"):
        read([f"Date,{','.join(f'H{h + 1}' for h in range(24))},Quality", *wide], heat={})
    lines = ["Month,kWh,Status", "2023-01,5,Final", "2023-02,900,Cancelled", "2023-02,6,Estimated"]
    bills = read_all_bills(Demand(building="hotel", heat={"bills": save(lines)}))["heat"]
    assert bills.kwh.tolist() == [5, 6] and "flagged as estimated" in " ".join(bills.notes)


@pytest.mark.parametrize(("twin", "place"), [("HE2*", 2), ("2B", 2), ("HE02 DST", 24)])
def test_a_column_for_the_hour_that_comes_twice(read, twin, place):
    def line(first, cells, extra):
        return ",".join(map(str, [first, *cells[:place], extra, *cells[place:]]))

    hours = [*range(1, 25)]
    lines = [line("Date", [f"HE{h}" for h in hours], twin)]
    lines += [line("2023-11-04", hours, ""), line("2023-11-05", hours, 30)]
    load = read(lines, heat={"unit": "kW"}).loads["heat"]
    assert load[0].tolist() == hours and load[1].sum() == approx(300 + 30)


@pytest.mark.parametrize("units", [",,kWh,kWh", ",-,[kWh],[kWh]", ",hh:mm,kWh,kWh"])
def test_a_row_of_units_in_a_table_that_starts_in_column_b(read, units):
    cells = rows([f"{v},3" for v in WAVE])
    demand = read([",Zeit,Wärme,Erzeugung", units, *(f",{line}" for line in cells)])
    assert heat(demand) == WAVE


@pytest.mark.parametrize(
    ("titles", "is_asked"),
    [(("Jan", "Feb"), False), (("1月", "2月"), False), (("März 2023", "2023-04"), False),
     (("North", "South"), True)],
)  # fmt: skip
def test_sheets_are_joined(read, tmp_path, titles, is_asked):
    book, lines = openpyxl.Workbook(), rows()
    for title, own in zip(titles, (lines[:24], lines[24:]), strict=True):
        sheet = book.create_sheet(title)
        for line in (f"Report for {title}", "time,heat", *own):
            sheet.append(line.split(","))
    book.save(path := str(tmp_path / "a.xlsx"))
    if is_asked:
        with pytest.raises(InputError, match='"North" or "South", or a list of sheets to join'):
            read([], file=path)
        assert heat(read([], file=path, sheet="South")) == WAVE[24:]
    keys = {"sheet": titles} if is_asked else {}
    assert heat(read([], file=path, **keys)) == WAVE
    sheet["B5"] = "x"
    book.save(path)
    with pytest.raises(InputError, match="sheet 3, line 5"):
        read([], file=path, **keys)


@pytest.mark.parametrize(("closed", "blank"), [((5, 6), None), ((4, 5), None), ((5, 6), ".")])
def test_a_price_holds_while_its_market_is_shut(save, closed, blank):
    lines, expected = ["Date,Settle"], []
    for n, day in enumerate(YEAR):
        is_shut = 0 < n < 364 and (day.weekday() in closed or 96 <= n < 100)
        expected.append(expected[-1] if is_shut else n + 1)
        lines += [f"{day:%d.%m.%Y},{blank if is_shut else n + 1}"] * bool(blank or not is_shut)
    assert read_series(SeriesFile(file=save(lines)), YEAR, 1)[0].ravel().tolist() == expected


def test_a_price_file_that_is_weeks_short(save):
    lines = ["Date,Price", *(f"{day},{n}.5" for n, day in enumerate(YEAR))]
    prices, notes = read_series(SeriesFile(file=save(lines[:-42])), YEAR, 1)
    made_up = prices.ravel()[-42:].astype(int).tolist()
    assert [YEAR[n].weekday() for n in made_up] == [day.weekday() for day in YEAR[-42:]]
    assert len(set(made_up)) == 42 and "42 missing days" in warnings_in(notes)[0]
    with pytest.raises(InputError, match="at most a quarter"):
        read_series(SeriesFile(file=save(lines[:-100])), YEAR, 1)
