"""A few bad rows do not refuse a year, and many do."""

import random
from datetime import date

import numpy as np
import pytest
from pytest import approx

from trigen.cases import InputError
from trigen.cases.demand.billed import read_all_bills
from trigen.cases.messages import warnings_in
from trigen.cases.reading import read_series
from trigen.cases.schema import Demand
from trigen.cases.schema.meter import SeriesFile

from meter_files import heat, rows

# A straight line, so that a gap is filled with the true value. It restarts each day.
RAMP = [*range(10, 34)] * 20
DAMAGE = {
    "no such day": lambda line: "2023-02-30" + line[10:],
    "no such hour": lambda line: line[:11] + "77" + line[13:],
    "another year": lambda line: "2032" + line[4:],
    "off the step": lambda line: line[:14] + "07" + line[16:],
    "a word for the time": lambda line: "soon" + line[16:],
    "text": lambda line: line[:17] + "ERR",
    "a code": lambda line: line[:17] + "-9999",
    "too large": lambda line: line[:17] + "3.4e38",
    "a cell more": lambda line: line + ",5",
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_one_bad_row_is_a_gap_with_a_warning_and_a_tenth_of_them_refuse(read, kind):
    dice, lines = random.Random(kind), ["time,heat", *rows(RAMP)]
    row = 24 * dice.randrange(1, 19) + dice.randrange(3, 22)
    lines[row] = DAMAGE[kind](lines[row])
    demand = read(lines)
    (said,) = warnings_in(demand.notes)
    assert heat(demand) == approx(RAMP) and f"line {row + 1}:" in said
    lines = ["time,heat", *rows(RAMP)]
    lines[30::10] = map(DAMAGE[kind], lines[30::10])
    with pytest.raises(InputError):
        read(lines)


def test_at_a_seam_the_later_export_holds(read):
    early = rows([*RAMP[:240], 1, 2])
    demand = read(["time,heat", *early, "time,heat", *rows(RAMP)[230:]])
    assert heat(demand) == RAMP and "2 such times" in warnings_in(demand.notes)[0]


def test_bad_rows_outside_the_days_that_are_used_do_not_count(save, read):
    days = [5, *["ERR"] * 20, *[7] * 400]
    lines = ["date,Heat (kWh)", *rows(days, "2022-11-06", 1440, "%F")]
    assert (read(lines).loads["heat"].sum(axis=1) == approx(7)) and read(lines).dates[
        0
    ].year == 2023
    with pytest.raises(InputError, match='line 3: "ERR"'):
        read(lines, start="2022-11-06")
    prices, notes = read_series(SeriesFile(file=save(lines), scale=1), [date(2023, 6, 1)], 1)
    assert prices == 7 and not warnings_in(notes)


@pytest.mark.parametrize(
    "bad", ["2022-03,-5", "2022-03,", "2022-03,n.k.", "2022-33,5", "", "2022-02,1", "2022-03,1e40"]
)
def test_a_bad_bill_counts_only_within_the_year(save, bad):
    kwh = [900 + n % 5 for n in range(24)]
    lines = ["Month,kWh", *(f"{2022 + n // 12}-{n % 12 + 1:02},{e}" for n, e in enumerate(kwh))]
    lines[3] = bad
    keys = {"building": "hotel", "heat": {"bills": save([*lines, lines[-1]])}}
    bills = read_all_bills(Demand(**keys))["heat"]
    assert bills.kwh[-12:].tolist() == kwh[-12:] and "left out" in warnings_in(bills.notes)[0]
    with pytest.raises(InputError):
        read_all_bills(Demand(**keys, start="2022-01-01"))


@pytest.mark.parametrize("seed", range(8))
def test_a_change_of_step_keeps_each_days_energy(read, seed):
    dice, at_end = random.Random(seed), seed % 2
    lines, energies = [f"{'End' if at_end else 'Start'},Heat (kWh)"], []
    for day, step in enumerate([5, *dice.choices([5, 15, 30, 60], k=3)], 1):
        values = [dice.randrange(1, 50) for _ in range(1440 // step)]
        first = f"2023-01-0{day} {step * at_end // 60:02}:{step * at_end % 60:02}"
        lines += rows(values, first, step)
        energies.append(sum(values))
    assert 24 * np.mean(read(lines).loads["heat"], axis=1) == approx(energies)
