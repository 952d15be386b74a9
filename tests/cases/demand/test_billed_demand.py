import random
from datetime import date, timedelta

import numpy as np
import pytest

from trigen.cases import InputError, build_year, load_case
from trigen.cases.messages import warnings_in
from trigen.postprocess import read_result

DAY = timedelta(1)
FIRSTS = [date(2023 + n // 12, n % 12 + 1, 1) for n in range(13)]
MONTH_HOURS = 24 * np.diff([day.toordinal() for day in FIRSTS])


def write_bills(path, edges, kwh, peaks=None):
    rows = zip(edges, edges[1:], kwh, [""] * len(kwh) if peaks is None else peaks, strict=False)
    path.write_text("from,to,kWh,kW\n" + "".join(f"{a},{b - DAY},{e},{p}\n" for a, b, e, p in rows))


@pytest.fixture
def case_of(tmp_path):
    def case(demand, *overrides, base="beijing-office"):
        (path := tmp_path / "site.toml").write_text(f'base = "{base}"\n[demand]\n{demand}')
        return load_case(path, overrides)

    return case


def by_month(year, kw, how=np.sum):
    return np.array([how(kw[days]) for days in year.months.T])


def degree_hours(year, base, sign):
    warmth = year.series["temperature"].mean(axis=1)
    return 24 * by_month(year, np.maximum(sign * (warmth - base), 0))


@pytest.mark.parametrize("seed", range(12))
def test_every_bill_in_the_year_is_met_exactly(case_of, tmp_path, seed):
    source = random.Random(seed)
    months, carrier = source.choice([1, 1, 2, 3]), ("electricity", "heat", "cooling")[seed % 3]
    edges = [date(2022, 6, 1) + source.randrange(500) * DAY]
    while len(edges) <= source.choice([13, 26]) // months + 1:
        edges.append(edges[-1] + (30 * months + source.randint(-2, 3)) * DAY)
    days = np.diff([day.toordinal() for day in edges])
    means = np.array([source.uniform(20, 100) for _ in days])
    peaks = means * [source.choice([1, 1.05, 1.5, 3, 40]) for _ in days]
    write_bills(tmp_path / "b.csv", edges, 24 * days * means, peaks)
    building = source.choice(["hotel", "office", "house", "apartment"])
    year = build_year(case_of(f'building = "{building}"\n{carrier}.bills = "b.csv"'))
    assert year.labels[-1] == str(edges[-1] - DAY)
    assert year.days in (365, 366)
    assert year.demand(carrier).min() >= 0
    for first, length, mean, peak in zip(edges, days, means, peaks, strict=False):
        if str(first) in year.labels:
            kw = year.demand(carrier)[year.labels.index(str(first)) :][:length]
            assert (kw.mean(), kw.max()) == pytest.approx((mean, peak), rel=1e-9)


def test_bills_of_another_year_keep_their_energy(case_of, tmp_path):
    write_bills(tmp_path / "power.csv", FIRSTS, 500 * MONTH_HOURS)
    leap = [day.replace(year=day.year - 3) for day in FIRSTS]
    write_bills(tmp_path / "gas.csv", leap, [9000, 8000] * 6)
    keys = 'electricity.bills = "power.csv"\nheat = { bills = "gas.csv", efficiency = 0.8 }'
    year = build_year(case_of(keys))
    assert by_month(year, year.demand("heat")) == pytest.approx([7200, 6400] * 6)


def test_a_missing_month_is_estimated_and_half_a_year_may_be_refused(case_of, tmp_path):
    write_bills(tmp_path / "b.csv", FIRSTS[:12], [700, *[500] * 9, 300] * MONTH_HOURS[:11])
    year = build_year(case_of('electricity.bills = "b.csv"'))
    assert by_month(year, year.demand("electricity"), np.mean)[-1] == pytest.approx(500)
    assert any("no bill covers 31 days" in text for text in warnings_in(year.notes))
    write_bills(tmp_path / "b.csv", FIRSTS[:7], [9000] * 6)
    with pytest.raises(InputError, match=r"no bill covers 184 days .* demand\.part_year"):
        build_year(case_of('electricity.bills = "b.csv"', "demand.part_year=refuse"))


def test_cooling_and_heat_are_split_out_and_counted_once(case_of, tmp_path):
    weather = build_year(case_of(""))
    chillers, heaters = 30 * degree_hours(weather, 20, 1), 10 * degree_hours(weather, 12, -1)
    billed = 600 * MONTH_HOURS + chillers + heaters
    write_bills(tmp_path / "b.csv", FIRSTS, billed)
    case = case_of('electricity = { bills = "b.csv", includes = { cooling = 4, heat = 3 } }')
    year = build_year(case)
    assert by_month(year, year.demand("electricity")) == pytest.approx(600 * MONTH_HOURS)
    assert by_month(year, year.demand("cooling")) == pytest.approx(4 * chillers, abs=1e-3)
    assert by_month(year, year.demand("heat")) == pytest.approx(3 * heaters, abs=1e-3)
    assert any("degree days above 20 °C" in note for note in year.notes)

    write_bills(tmp_path / "b.csv", FIRSTS, billed, [2000] * 12)
    year = build_year(case)
    meter = year.demand("electricity") + year.demand("cooling") / 4 + year.demand("heat") / 3
    assert by_month(year, meter) == pytest.approx(billed)
    assert by_month(year, meter, np.max) == pytest.approx(2000)


def test_chillers_that_may_be_counted_twice_are_warned_of(case_of, tmp_path):
    chillers = 40 * degree_hours(build_year(case_of("")), 18, 1)
    write_bills(tmp_path / "b.csv", FIRSTS, 600 * MONTH_HOURS + chillers)
    for keys, is_warned in (("", True), ("electricity.includes = {}", False)):
        notes = build_year(case_of(f'electricity.bills = "b.csv"\n{keys}')).notes
        assert any("counted twice" in text for text in warnings_in(notes)) == is_warned


def test_cooling_with_bills_of_its_own_is_taken_out_as_it_is(case_of, tmp_path):
    write_bills(tmp_path / "b.csv", FIRSTS, [400_000] * 12, [1200] * 12)
    write_bills(tmp_path / "c.csv", FIRSTS, [80_000] * 12)
    keys = 'cooling.bills = "c.csv"\nelectricity = { bills = "b.csv", includes.cooling = 4 }'
    year = build_year(case_of(keys))
    power, cooling = year.demand("electricity"), year.demand("cooling")
    assert by_month(year, power) == pytest.approx(380_000)
    assert by_month(year, power + cooling / 4, np.max) == pytest.approx(1200)
    with pytest.raises(InputError, match="line 2: this bill is less than"):
        build_year(case_of(keys, "demand.electricity.includes.cooling=0.1"))


def test_a_gas_bill_gives_hot_water_and_space_heat(case_of, tmp_path):
    space = 8 * degree_hours(build_year(case_of("")), 15, -1)
    write_bills(tmp_path / "gas.csv", FIRSTS, 50 * MONTH_HOURS + space)
    keys = 'water = { bills = "gas.csv", efficiency = 0.7, includes.heat = 0.8 }\n[carriers.water]'
    year = build_year(case_of(keys, "carriers.water.import_price=0.1"))
    assert year.demand("water") == pytest.approx(35)
    assert by_month(year, year.demand("heat")) == pytest.approx(0.8 * space, abs=1e-3)


def test_a_base_keeps_the_carriers_that_have_no_bills(case_of, tmp_path, monkeypatch):
    write_bills(tmp_path / "b.csv", FIRSTS, [30_000] * 12)
    monkeypatch.chdir(tmp_path)
    year = build_year(load_case("beijing-hotel", "demand.heat.bills=b.csv"))
    totals = [year.demand(carrier).sum() / 1000 for carrier in year.carriers]
    assert totals == pytest.approx([3437, 360, 1968])
    assert year.demand("cooling").max() == pytest.approx(950)
    assert "the bills take the place of demand.peak_kw for heat" in year.notes
    assert any("0.073 times the heat" in text for text in warnings_in(year.notes))


def test_layers(case_of):
    keys = 'electricity.bills = "b.csv"\ndecimal = ","'
    demand = case_of(keys, "demand.building=hotel", "demand.electricity.unit=MWh").demand
    assert (demand.building, demand.decimal, demand.electricity.unit) == ("hotel", ",", "MWh")
    assert list(demand.billed) == ["electricity"]
    for metered in ("demand.file=m.csv", "demand.electricity.file=m.csv"):
        demand = case_of(keys, metered).demand
        assert (demand.building, demand.billed, demand.has_files) == (None, {}, True)
    assert not case_of(keys, "demand.electricity=false").demand.billed


def test_bills_go_beside_a_meter(case_of, tmp_path):
    (tmp_path / "m.csv").write_text("electricity\n" + "100\n" * 35040)
    write_bills(tmp_path / "b.csv", FIRSTS, [30_000] * 12, [200] * 12)
    year = build_year(case_of('fill_unmetered = true\nfile = "m.csv"\nheat.bills = "b.csv"'))
    assert year.demand("electricity") == pytest.approx(100)
    assert by_month(year, year.demand("heat")) / 4 == pytest.approx(30_000)
    assert by_month(year, year.demand("heat"), np.max) == pytest.approx(200)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('building = false\nheat.bills = "b.csv"', "heat.bills needs a building"),
        ('heat = { bills = "b.csv", file = "m.csv" }', "give file or bills"),
        ('heat = { file = "m.csv", efficiency = 0.8 }', "efficiency goes with bills"),
        ('heat = { bills = "b.csv", includes.heat = 1 }', "must name another carrier"),
        (
            'heat = { bills = "g.csv", efficiency = 0.8 }\n'
            'electricity = { bills = "b.csv", includes.heat = 1 }',
            "its part in these bills is not known",
        ),
    ],
)
def test_keys_that_do_not_go_together(case_of, keys, message):
    with pytest.raises(InputError, match=message):
        case_of(keys)


def test_from_bills_to_a_report(trigen, tmp_path):
    (folder := tmp_path / "client-folder").mkdir()
    write_bills(folder / "b.csv", FIRSTS, [10_000] * 12, [40] * 12)
    (folder / "site.toml").write_text(
        'weather.climate = "beijing"\ngrid.import_price = 0.1\n[demand]\nbuilding = "hotel"\n'
        'annual_mwh.heat = 0\nelectricity.bills = "b.csv"'
    )
    _, printed = trigen("inspect", "client-folder/site.toml")
    assert 'energy in kWh from "kWh", peak in kW from "kW"' in printed
    assert "2023-02-01 to 2023-02-28" in printed
    run = ("--objective", "cost", "--jobs", "1", "--no-replay", "--out", "out")
    assert trigen("run", "client-folder/site.toml", *run)[0] == 0
    (folder / "b.csv").unlink()
    assert read_result("out").solutions[0].cost == pytest.approx(12_000)
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "b.csv: electricity is the built-in hotel" in page
    assert "client-folder" not in page
