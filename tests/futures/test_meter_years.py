"""A future for each year of a meter file."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen import check_result, run_case
from trigen.cases import InputError, build_horizon, build_year, load_case
from trigen.cases.files import MAX_FILE_MB, read_bytes
from trigen.cases.futures.tree import futures_of
from trigen.postprocess.report.year_words import doubts

CASE = """
finance = { years = 1, interest_rate = 0 }
time = { typical_days = 1, step_minutes = 240 }
demand = { file = "meter.csv.gz", zeros = "gaps", max_gap_hours = 240 }
fuels.gas = { price = 0.1, emission_factor = 1 }
units.boiler = { kind = "boiler", fuel = "gas", efficiency = 1, max_size = 99, capital_cost = 10 }
risk.meter_years = true
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """10, 12 and 30 kW in three whole years, with four months before. Ten days of 2020 are 0."""
    folder = tmp_path_factory.mktemp("years")
    hours = pd.date_range("2018-09-01", "2021-12-31 23:00", freq="h")
    heat = pd.Series(np.array([9.0, 10, 12, 30])[hours.year - 2018], hours, name="heat_kwh")
    heat["2020-03-01":"2020-03-10"] = 0
    heat.to_csv(folder / "meter.csv.gz", index_label="time")
    (folder / "site.toml").write_text(CASE)
    return folder / "site.toml"


def test_each_whole_year_is_a_future_with_its_gaps_filled_and_an_odd_one_is_named(site):
    case = load_case(site)
    year, futures = build_year(case), futures_of(case)
    assert futures.names == ("2019", "2020", "2021")
    assert futures.probabilities == approx([1 / 3] * 3)
    assert [own.demand("heat").mean() for own in year.futures] == approx([10, 12, 30])
    (odd,) = (note for note in year.notes if "median year" in note)
    assert odd.startswith("warning: the year from 2021-01-01 has 263 MWh of heat")


def test_a_list_picks_years_and_named_futures_are_crossed_with_them(site):
    named = ["futures.dear={probability=0.2, fuels.gas.price=1}", "futures.usual={}"]
    futures = futures_of(load_case(site, ["risk.meter_years=[2019, 2021]", *named]))
    assert futures.names == ("dear 2019", "dear 2021", "usual 2019", "usual 2021")
    assert futures.probabilities == approx([0.1, 0.1, 0.4, 0.4])
    with pytest.raises(InputError, match="2018 is not among the files' whole years: 2019, 2020"):
        load_case(site, ["risk.meter_years=[2018, 2019]"])


@pytest.mark.slow
def test_an_extra_day_goes_to_the_year_that_has_it(site):
    days = build_horizon(load_case(site, ['time.extra_days=["2020-07-01"]'])).futures
    assert ["2020-07-01" in " ".join(own.labels) for own in days] == [False, True, False]
    with pytest.raises(InputError, match="2002-07-01 is not in the year"):
        build_horizon(load_case(site, ['time.extra_days=["2002-07-01"]']))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_year_is_replayed_and_the_folder_needs_no_meter_file(site, tmp_path):
    case, out = load_case(site, ["risk.meter_years=[2019, 2021]"]), tmp_path / "out"
    result = run_case(case, out, objective="cost", jobs=1)
    assert result.solutions[0].sizes["boiler"] == approx(30)
    replay = json.loads((out / "replay/0/replay.json").read_text())
    assert [own["cost"] for own in replay["futures"]] == approx([300 + 8760, 300 + 3 * 8760])
    assert not list(doubts(result, replay))
    replay["futures"][1]["estimated_cost"] *= 0.9
    assert "in future 2021, the estimate of cost is 10.0% low" in str(*doubts(result, replay))
    mean = pd.read_csv(out / "regret.csv").query("plant == 'best for the mean'")
    assert mean["unmet_kwh"].tolist() == approx([0, 10 * 8760])  # it has 20 kW
    site.with_name("meter.csv.gz").rename(away := tmp_path / "away")
    try:
        assert check_result(out) == []
    finally:
        away.rename(site.with_name("meter.csv.gz"))


@pytest.mark.parametrize(
    ("size", "kept", "words"),
    [(1000, 20, "damaged or cut short"), (MAX_FILE_MB * 10**6 + 1, None, "larger than the limit")],
)
def test_a_packed_file_that_is_cut_or_too_large_is_refused(tmp_path, size, kept, words):
    (path := tmp_path / "meter.csv.gz").write_bytes(gzip.compress(bytes(size), 1)[:kept])
    with pytest.raises(InputError, match=words):
        read_bytes(path)
