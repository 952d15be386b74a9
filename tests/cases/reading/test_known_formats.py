"""NEM12, Green Button, EnergyPlus and the workbooks that are not xlsx."""

import zipfile
from datetime import date, datetime, timedelta

import nemreader
import pytest
import xlwt
from pytest import approx

from trigen.cases import InputError

from meter_files import WAVE, heat, power


def nem12(*streams):
    lines = ["100,NEM12,202301050000,MDP,RETAILER"]
    for meter, suffix, unit, factor in streams:
        lines.append(f"200,{meter},E1E2B1,1,{suffix},N1,77,{unit},30,")
        values = ",".join(str(v * factor) for v in WAVE)
        lines += [f"300,2023010{day},{values},A,,,20230105000000," for day in (1, 2)]
    return [*lines, "900"]


def test_nem12_adds_a_meters_import_channels_as_nemreader_finds_them(read, save):
    lines = nem12(("N1", "B1", "KWH", 9), ("N1", "E1", "KWH", 1), ("N1", "E2", "WH", 500))
    channels = nemreader.NEMFile(save(lines, "b.csv")).nem_data().readings["N1"]
    pairs = zip(channels["E1"], channels["E2"], strict=True)
    demand = read(lines)
    assert power(demand) == approx([2 * (a.read_value + b.read_value / 1000) for a, b in pairs])
    assert demand.dates[0] == channels["E1"][0].t_start.date()


def test_nem12_with_null_intervals_summer_time_and_two_meters(read):
    lines = nem12(("N1", "E1", "KWH", 1))
    lines.insert(3, "400,7,7,N,,")
    assert power(read(lines))[6] == 15 + 10
    assert power(read(lines, timezone="Australia/Sydney"))[2:4] == [20, 22]
    with pytest.raises(InputError, match=r"N1 E1 .* or .*N2 E1"):
        read(nem12(("N1", "E1", "KWH", 1), ("N2", "E1", "KWH", 1)))
    with pytest.raises(InputError, match="line 3: a 300 record of this stream needs 48"):
        read([*lines[:2], lines[2].replace("10,11,", "", 1)])


def green_button(zone=""):
    """From midnight in New York, in tenths of a Wh. The types stand last, in the other order."""

    def entry(links, content):
        tags = "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in links)
        return f"<entry>{tags}<content>{content}</content></entry>"

    def reading(n, seconds, value):
        period = f"<e:duration>{seconds}</e:duration><e:start>{1672549200 + 3600 * n}</e:start>"
        inner = f"<e:timePeriod>{period}</e:timePeriod><e:value>{value}</e:value>"
        return f"<e:IntervalReading>{inner}</e:IntervalReading>\n"

    lines = ['<feed xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi">']
    for flow in (19, 1):
        meter = f"UsagePoint/1/MeterReading/{flow}"
        lines.append(entry([("self", meter), ("related", f"Type/{flow}")], "<e:MeterReading/>"))
        block = "".join(reading(n, 3600, 10_000 * v * flow) for n, v in enumerate(WAVE))
        block = f"<e:IntervalBlock>{block}{reading(0, 86400, 1)}</e:IntervalBlock>"
        lines.append(entry([("up", f"{meter}/IntervalBlock")], block))
    for flow in (1, 19):
        facts = f"<e:flowDirection>{flow}</e:flowDirection><e:uom>72</e:uom>"
        facts += "<e:powerOfTenMultiplier>-1</e:powerOfTenMultiplier>"
        lines.append(entry([("self", f"Type/{flow}")], f"<e:ReadingType>{facts}</e:ReadingType>"))
    return [*lines, entry([], f"<e:LocalTimeParameters>{zone}</e:LocalTimeParameters>"), "</feed>"]


def test_green_button(read):
    zone = "<e:dstOffset>3600</e:dstOffset><e:tzOffset>-18000</e:tzOffset>"
    assert power(read(green_button(zone))) == approx(WAVE)
    assert power(read(["\ufeff", *green_button()], timezone="America/New_York")) == approx(WAVE)
    with pytest.raises(InputError, match="timezone ="):
        read(green_button())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><a>&c;</a>', "EntitiesForbidden"),
        ("<feed><entry>", "not readable XML"),
        ("<feed>" + "<a>" * 5000, "too deep"),
        ("<?xml version='1.0'?><Workbook/>", "not Green Button"),
    ],
)
def test_other_xml_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read([text])


PLUS_DAYS = [(7, 21, [99] * 24), (1, 21, [99] * 24)]
PLUS_DAYS += [(1, day, WAVE[:24]) for day in range(1, 11)]


def plus_csv():
    names = ["Heating:Electricity", "Electricity:Facility", "ElectricityNet:Facility"]
    names += ["DistrictHeatingWater:Facility", "DistrictHeatingSteam:Facility"]
    lines = ["Date/Time," + ",".join(f"{name} [J](Hourly)" for name in names)]
    for month, day, values in PLUS_DAYS:
        for hour, v in enumerate(values, 1):
            lines.append(f" {month:02}/{day:02}  {hour:02}:00:00,1,{v * 3.6e6},1,3.6e6,7.2e6")
    return [*lines, "January,1,1,1,1,1"]


def test_energyplus_csv_after_its_design_days(read):
    demand = read(plus_csv(), cooling={"scale": 0})
    assert power(demand) == approx(WAVE[:24] * 10) and heat(demand) == approx([3] * 240)


def plus_eso():
    lines = ["Program Version,EnergyPlus, Version 24.1.0", "2,8,Day of Simulation[],Month[]"]
    lines += ["9,1,Electricity:Facility [J] !Hourly", "End of Data Dictionary", "1,RUN,40,-105"]
    for month, day, values in PLUS_DAYS:
        for hour, v in enumerate(values, 1):
            lines += [f"2,1,{month:2},{day:2}, 0,{hour:2}, 0.00,60.00,Sunday", f"9,{v * 3.6e6}"]
    return [*lines, "End of Data"]


def test_energyplus_meter_file(read):
    assert power(read(plus_eso())) == approx(WAVE[:24] * 10)


MOMENTS = [datetime(2023, 1, 1) + timedelta(hours=n) for n in range(48)]


def test_xls(read, tmp_path):
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY hh:mm")
    book.add_sheet("Info").write(0, 0, "Read me")
    sheet = book.add_sheet("Werte")
    sheet.write(2, 1, "Zeit"), sheet.write(2, 2, "Wärme (kW)")
    for row, moment in enumerate(MOMENTS, 3):
        sheet.write(row, 1, moment, style), sheet.write(row, 2, 1.234)
    book.save(path := tmp_path / "a.xls")
    demand = read([], file=str(path))
    assert heat(demand) == [1.234] * 48 and demand.dates[0] == date(2023, 1, 1)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="not a readable xls workbook"):
        read([], file=str(path))


def ods(path, table):
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = f'<table:table table:name="A">{table}</table:table>'
    body = f"<office:spreadsheet>{body}</office:spreadsheet>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        content = f"<office:document-content{spaces}><office:body>{body}</office:body>"
        archive.writestr("content.xml", content + "</office:document-content>")
    return str(path)


def test_ods(read, tmp_path):
    def cell(kind, key, value, more=""):
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"{more}/>'

    cells = [cell("string", "string-value", "time") + cell("string", "string-value", "heat")]
    for moment, v in zip(MOMENTS, WAVE, strict=True):
        cells.append(cell("date", "date-value", moment.isoformat()) + cell("float", "value", v))
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    assert heat(read([], file=ods(tmp_path / "a.ods", table))) == WAVE
    wide = cell("float", "value", 1, ' table:number-columns-repeated="16000"')
    huge = f'<table:table-row table:number-rows-repeated="1000000">{wide}</table:table-row>'
    with pytest.raises(InputError, match=r"not a readable ods|limit of"):
        read([], file=ods(tmp_path / "a.ods", huge))
