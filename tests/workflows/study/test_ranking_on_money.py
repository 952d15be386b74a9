"""A kW of the solar case's PV costs 1000 and saves 438 kWh a year, for ten years at no interest."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from dated_sites import site_file

import trigen as api
from trigen.postprocess.decision.ahp import weigh
from trigen.postprocess.decision.front_columns import meaning
from trigen.postprocess.decision.ranking import rank
from trigen.postprocess.sweeps.words import cautions

from plants import SOLAR_CASE


@pytest.fixture(scope="module")
def quotes(tmp_path_factory):
    """Of 1000 kW at 1000 or 300 a kW, whose NPVs are 438,000 less a million or 300,000."""
    folder = tmp_path_factory.mktemp("quotes")
    (folder / "solar.toml").write_text(SOLAR_CASE)
    with pytest.warns(UserWarning, match="loses money against its baseline: its NPV is -562,000"):
        api.study(
            folder / "solar.toml", folder / "out", vary="units.pv.capital_cost=1000,300",
            objective="emissions", xlsx=True, jobs=1,
        )  # fmt: skip
    return folder / "out"


def test_a_winner_that_loses_money_is_said_first(trigen, quotes):
    printed = trigen("rank", quotes)[1]
    summary = [
        row[0] for row in openpyxl.load_workbook(quotes / "report.xlsx").worksheets[0].values
    ]
    page = (quotes / "report.html").read_text(encoding="utf-8")
    for text in (printed, " ".join(summary), page):
        said = ("loses money", "greatest NPV is 138,000 USD", "--weights npv=1", "First in the")
        places = [text.index(words) for words in said]
        assert places == sorted(places)


@pytest.mark.parametrize("table", ["", "ranking.csv"])
@pytest.mark.parametrize(
    ("flags", "first"),
    [
        (("--weights", "npv=1"), 300),
        (("--maximise", "NPV"), 300),
        (("--criteria", "payback_years"), 300),
        (("--criteria", "lcoe,cost.capital"), 300),
        (("--maximise", "investment"), 1000),
    ],
)
def test_a_saved_study_is_ranked_on_any_column(trigen, quotes, table, flags, first):
    code, printed = trigen("rank", quotes / table, *flags, "--out", "again.csv")
    assert code == 0 and "opexs, higher" not in printed
    assert ("loses money" in printed) == (first == 1000)
    again = pd.read_csv("again.csv")
    assert list(again["rank"]) == [1, 2] and again["units.pv.capital_cost"][0] == first


def test_a_study_takes_the_flags_of_a_run(trigen, solar_case):
    flags = ("--vary", "grid.import_price=0.1,0.3", "--points", 1, "--no-replay", "--jobs", 1)
    assert trigen("study", solar_case, *flags, "--where") == (0, f"{Path('results/study')}\n")
    code, printed = trigen("study", solar_case, *flags, "--criteria", "npv")
    assert code == 0 and "warning" not in printed
    table = pd.read_csv("results/study/ranking.csv")
    assert list(table["scenario"]) == ["min_cost"] * 2
    figures = table[["grid.import_price", "npv", "cost", "emissions_kg", "size.pv"]].to_numpy()
    assert figures[0] == pytest.approx([0.3, 314_000, 231_400, 438_000, 1000])
    assert figures[1] == pytest.approx([0.1, 0, 87_600, 876_000, 0])


def test_a_replay_adds_the_real_year(trigen, tmp_path):
    """Three days of 20 kW at 3 a kWh."""
    site = site_file(tmp_path, "grid.import_price = 3", electricity=[[20] * 4] * 3)
    flags = ("--set", "time.typical_days=1", "--points", 1, "--jobs", 1, "--out", "out")
    assert trigen("study", site, *flags, "--replay", "--criteria", "real_cost")[0] == 0
    (row,) = pd.read_csv("out/ranking.csv").to_dict("records")
    assert (row["real_cost"], row["unmet_kwh"]) == pytest.approx((72 * 20 * 3, 0))
    assert Path("out/cases/site/replay/0/replay.json").is_file()


def test_every_number_of_a_front_has_a_meaning(solar_result):
    front = pd.read_csv(solar_result / "front.csv").select_dtypes("number")
    assert [name for name in front if not meaning(name)] == ["point"]


def ranked(criterion, **columns):
    table = pd.DataFrame(columns).assign(scenario="min_cost", cost=1000.0, currency="USD")
    higher = {criterion: meaning(criterion).higher_is_better}
    return rank(table, higher, weigh([criterion]), of_fronts=True)


@pytest.mark.parametrize("criterion", ["irr", "payback_years", "npv"])
def test_blanks_and_losses_fall_where_an_owner_would_put_them(criterion):
    plants = {
        "never out of pocket": (90, None, 0),
        "quick": (50, 0.3, 3),
        "slow": (10, 0.08, 9),
        "the baseline": (0, None, 0),
        "loses some": (-20, -0.05, None),
        "no baseline": (None, None, None),
    }
    npv, irr, payback = zip(*reversed(plants.values()), strict=True)
    table = ranked(criterion, case=[*plants][::-1], npv=npv, irr=irr, payback_years=payback).table
    assert list(table["case"][:4]) == [*plants][:4]
    assert list(table["rank"]) == [1, 2, 3, 4, 5, 5 if criterion == "payback_years" else 6]


@pytest.mark.parametrize(("rival", "is_said"), [(105, False), (200, True)])
def test_only_a_far_greater_npv_is_pointed_out(rival, is_said):
    ranking = ranked("ces", case=["clean", "cheap"], ces=[0.5, 0.1], npv=[100.0, rival])
    assert ("NPV is 200 USD, at rank 2: cheap" in " ".join(cautions(ranking))) == is_said
    assert bool(list(cautions(ranking))) == is_said
