"""One year, written in random dialects, reads back as the same numbers."""

import csv
import io
import random
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from trigen.cases.demand.metered import read_demand
from trigen.cases.schema import Demand

DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%Y", "%b %d, %Y", "%Y%m%d"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p"]
# kWh in one unit, from NIST's guide to the SI; and whether it is an energy.
UNITS = {
    "kW": (1, False), "MW": (1000, False), "kWh": (1, True), "Wh": (0.001, True),
    "MMBtu": (293.07107, True), "GJ": (277.77778, True), "therms": (29.307107, True),
}  # fmt: skip


def stamps(first, days, step, zone):
    """The intervals' edges on the building's clock, in true time."""
    start, stop = (
        datetime(day.year, day.month, day.day, tzinfo=zone).astimezone(UTC)
        for day in (first, first + timedelta(days))
    )
    edges = range((stop - start) // timedelta(minutes=step) + 1)
    return [(start + timedelta(minutes=step * n)).astimezone(zone) for n in edges]


def time_cells(pick, moments, at_end, chinese):
    """The headers and rows of the time columns, and the keys that they need."""
    form = pick(["joined", "joined", "split", "split", "offset", "utc"])
    if form == "offset":
        return ["Timestamp"], [[moment.isoformat()] for moment in moments], {}
    if form == "utc":
        rows = [[f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M}Z"] for moment in moments]
        keys = {"timezone": moments[0].tzinfo.key, "stamps": "end" if at_end else "start"}
        return ["Timestamp"], rows, keys
    day, clock = "%Y年%m月%d日" if chinese else pick(DATES), pick(CLOCKS)
    use_24 = at_end and pick([True, False]) and "%p" not in clock
    rows = [
        [(moment - timedelta(1)).strftime(day), "24:00"]
        if use_24 and moment.hour == moment.minute == 0
        else [moment.strftime(day), moment.strftime(clock)]
        for moment in moments
    ]
    if form == "split":
        return ["日期", "时间"] if chinese else ["Date", "Time"], rows, {}
    return ["时间" if chinese else "Date/Time"], [[" ".join(row)] for row in rows], {}


def write_year(path, seed):
    """Returns the keys, the first day, the kW of each true interval and the intervals' starts."""
    source = random.Random(seed)
    pick = source.choice
    first = date(pick([2023, 2024]), pick([1, 1, 2, 7, 11]), pick([1, 1, 17]))
    days = (first.replace(year=first.year + 1) - first).days
    step, chinese = 15 if seed == 0 else pick([60, 60, 60, 30]), source.random() < 0.25
    zone = ZoneInfo(pick(["Asia/Shanghai", "Europe/Berlin", "America/Chicago", "Australia/Sydney"]))
    edges = stamps(first, days, step, zone)
    kilowatts = np.random.default_rng(seed).uniform(100, 4000, len(edges) - 1)

    unit = pick(list(UNITS))
    factor, is_energy = UNITS[unit]
    values = kilowatts / factor * (step / 60 if is_energy else 1)
    kind = pick(["start", "end", "cumulative"] if is_energy else ["start", "end"])
    moments = {"start": edges[:-1], "end": edges[1:], "cumulative": edges}[kind]
    if kind == "cumulative":
        values = 5000 + np.append(0, values.cumsum())
    header, rows, keys = time_cells(pick, moments, kind == "end", chinese)
    marks = pick([("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")])
    marking = str.maketrans({",": marks[0], ".": marks[1]})
    rows = [[*row, f"{v:,.8f}".translate(marking)] for row, v in zip(rows, values, strict=True)]
    name = "热负荷" if chinese else pick(["Heat", "HEATING", "heat demand"])
    header.append(pick(["{} ({})", "{} [{}]", "{}_{}"]).format(name, unit))

    titles = pick([[], [["Site report"], []], [["Meter", "40172"], ["Exported", "2025-02-03"]]])
    footer = pick([[], [[], ["Total", *[""] * (len(header) - 2), "123"]]])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=pick(",;\t"), lineterminator=pick(["\n", "\r\n"]))
    writer.writerows([*titles, header, *rows[:: pick([1, -1])], *footer])
    encoding = pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gbk" if chinese else "cp1252"])
    path.write_bytes(text.getvalue().encode(encoding))
    return keys, first, kilowatts, edges[:-1]


@pytest.mark.parametrize("seed", range(12))
def test_a_year_in_a_random_dialect_reads_back(tmp_path, seed):
    keys, first, kilowatts, starts = write_year(tmp_path / "a.csv", seed)
    read = read_demand(Demand(file=str(tmp_path / "a.csv"), **keys))
    load, step = read.loads["heat"], 1440 // read.steps
    assert read.dates[0] == first and load.size == len(kilowatts)
    assert load.sum() == pytest.approx(kilowatts.sum(), rel=1e-7)
    assert load.max() == pytest.approx(kilowatts.max(), rel=1e-7)
    # Every value is at its time on the wall clock, but for the second pass of the doubled hour.
    once = np.array([not start.fold for start in starts])
    slots = np.array([(s.date() - first).days * 1440 + 60 * s.hour + s.minute for s in starts])
    np.testing.assert_allclose(load.ravel()[slots[once] // step], kilowatts[once], rtol=1e-6)
