"""What planning on the mean, knowing and waiting come to, and the fresh draws."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from staged_plants import START, staged

from trigen import check_result, run_case
from trigen.cases import build_horizon
from trigen.postprocess.futures.words import lessons
from trigen.postprocess.results.built import GivenPlant
from trigen.solvers import Goal
from trigen.solvers.futures.suiting import with_plan
from trigen.workflows.futures.answer import _below_the_bound, _unproven
from trigen.workflows.futures.given import GivenWork

from future_plants import THREE_FUTURES, WITHOUT_FUTURES
from plants import TIGHT, boiler, cheapest, engine, small_case

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def answered(case, folder):
    """The cheapest end, `futures.json`, and each plant's row in that by its name."""
    if isinstance(case, str):
        (folder / "site.toml").write_text(case)
        case = folder / "site.toml"
    result = run_case(case, folder / "out", objective="cost", gap=1e-6, jobs=1)
    answer = json.loads((folder / "out/futures.json").read_text())
    assert check_result(folder / "out") == [] and answer["doubts"] == []
    return result, answer, {row["plant"]: row for row in answer["plants"]}


def of_each(row, key):
    return [future[key] for future in row["futures"]]


def test_planning_on_the_mean_misses_an_engine_that_pays_by_being_switched_off(tmp_path):
    """A kW gains 300, -60 and 60, which is 48 on average. At the mean prices it loses 12."""
    result, answer, plants = answered(THREE_FUTURES.replace("scale = 2", "scale = 1"), tmp_path)
    assert plants["best for the mean"]["builds"] == "boiler 10 kW"
    said = list(lessons(result, answer))
    assert "Planning on the mean future would raise the expected cost by 480 USD a year." in said
    assert "Knowing the future for sure would be worth 300 USD a year." in said  # 0.5 × 600

    loose = {"the plant": replace(result.alone[0], bound=result.alone[0].cost - 250)}
    assert "off by up to 250 USD a year" in next(_unproven(result, loose))
    too_good = plants["best for the mean"] | {"risk": 5499}
    assert "that bound is wrong" in next(_below_the_bound(result, [too_good]))


@pytest.mark.parametrize(
    ("risk", "value", "knowing"),
    [
        ('minimise = "worst"', 6400, 6400 - 6100),
        # The own bests' worst half is dear gas, at 6,100, and their mean is 5,590.
        ('minimise = "cvar", tail = 0.5', (6280 + 6400) / 2, 6340 - (5590 + 6100) / 2),
    ],
)
def test_a_cautious_plant_stops_where_the_two_dear_futures_meet(tmp_path, risk, value, knowing):
    result, answer, _ = answered(f"risk = {{ {risk} }}\n{THREE_FUTURES}", tmp_path)
    point = result.front.iloc[0]
    assert point[["size.engine", "cost", "risk"]].tolist() == approx([10 / 3, 6280, value], 1e-4)
    assert answer["perfect_knowledge"] == approx(knowing, abs=0.1)


@pytest.mark.slow
def test_one_future_gives_the_plain_answer(tmp_path):
    """10 kW of each: 700 + 3,600 a year, against 100 + 1,200 + 3,600."""
    result, answer, plants = answered(WITHOUT_FUTURES + "[futures.only]", tmp_path)
    figures = result.front.iloc[0][["cost", "npv", "investment", "chance_of_loss"]]
    assert figures.tolist() == approx([4300, 6000, 7000, 0], abs=0.1)
    assert (answer["perfect_knowledge"], plants["best for the mean"]["risk"]) == approx(
        (0, 4300), abs=0.01
    )


def test_waiting_is_worth_the_engine_that_one_future_does_not_need(tmp_path):
    """From year 5 of 10, the grid costs 5 in place of 1, or it stays. 10 kW of engine for 1,000
    then save 3,600. Decided now, it is bought in both: half of 1,000 is wasted, 50 a year."""
    year = START + 5
    futures = {"rise": {"stages": {str(year): {"grid": {"import_price": 5}}}}, "flat": {}}
    case = staged(
        {"engine": engine(capital_cost=100, lifetime_years=5)}, {}, electricity=10,
        grid={"import_price": 1}, futures=futures, risk={"known_from": year},
    )  # fmt: skip
    _, answer, plants = answered(case, tmp_path)
    assert (answer["waiting"], answer["perfect_knowledge"]) == approx((50, 0), abs=0.01)
    assert of_each(plants["recommended"], "npv") == approx([2600, 0], abs=0.1)
    assert plants["recommended"]["builds"] == f"From {year}: what suits each future"
    assert plants["best for rise"]["builds"] == f"{year}: build engine (10 kW)"
    assert plants["best for flat"]["builds"] == "nothing new"
    stages = pd.read_csv(tmp_path / "out/points/0/stages.csv").set_index(["future", "year"])
    assert stages["built.engine"].tolist() == approx([0, 10, 0, 0], abs=1e-3)
    assert stages["built.engine"]["rise", year] == approx(10, abs=1e-3)


@pytest.mark.slow
def test_another_futures_plan_is_adapted_to_a_ban_and_the_mean_has_the_mean_inflation(tmp_path):
    """A kW of engine costs 10 and saves 24 a year, until it is banned in year 5."""
    year = str(START + 5)
    futures = {
        "ban": {"stages": {year: {"units": {"engine": False}}}},
        "free": {"finance": {"inflation": 0.04}},
    }
    case = staged(
        {"engine": engine(capital_cost=10, max_size=5, max_count=3)}, {},
        finance={"size_on": "cash_flows"}, electricity=10, grid={"import_price": 3},
        futures=futures, risk={"known_from": int(year)},
    )  # fmt: skip
    _, _, plants = answered(case, tmp_path)
    for name in ("best for free", "best for the mean"):
        assert 10 * of_each(plants[name], "cost")[0] == approx(100 + 5 * 480 + 5 * 720, abs=0.1)


def test_what_was_decided_keeps_its_count_of_like_units():
    """The demand is 4 kW. One engine of 10 kW cannot run so low, although two of 5 could."""
    units = {"engine": engine(capital_cost=1, max_size=10, max_count=2, min_load=0.5)}
    case = staged(units, {5: {}}, electricity=4, grid={"import_price": 3})
    one = {f"engine@{START}-{START + 10}#1": 10.0}
    plan = with_plan(case, build_horizon(case), TIGHT, one, 2, Goal()).solution
    assert 10 * plan.cost == approx(10 + 10 * 96 * 3)


@pytest.mark.slow
def test_a_plant_has_no_regret_where_it_breaks_what_the_chosen_one_must_keep(tmp_path):
    """A cap on the engine, and a limit on CO2 that doing nothing passes."""
    futures = {
        "usual": {},
        "ban": {"units": {"engine": {"max_size": 4}}},
        "law": {"emission_limit": {"tonnes": 1.3}},
    }
    units = {"boiler": boiler(capital_cost=1), "engine": engine(capital_cost=1)}
    grid = {"import_price": 3, "emission_factor": 5}
    case = small_case(units, heat=10, electricity=10, grid=grid, futures=futures)
    _, _, plants = answered(case, tmp_path)
    # Without the ban, 6 kW more save 23 each.
    assert of_each(plants["recommended"], "regret") == approx([138, 0, 138], abs=0.01)
    best = plants["best for usual"]
    assert [regret is None for regret in of_each(best, "regret")] == [False, True, False]
    assert of_each(best, "breaches")[1] == ["engine is above its max_size"]
    assert "above the limit of 1.3 t" in of_each(plants["doing nothing"], "breaches")[2][0]


@pytest.mark.parametrize(("size", "breaches"), [(29.0, 1), (30.0, 0)])
def test_a_given_plant_must_also_meet_the_days_of_no_weight(size, breaches):
    days = [{"weight": 1, "heat": 10}, {"weight": 1, "heat": 30}]
    case = small_case({"boiler": boiler(capital_cost=1)}, days=days)
    horizon = replace(build_horizon(case), weights=np.array([1.0, 0.0]))
    plant = replace(GivenPlant.of(cheapest(case)), sizes={"boiler": size})
    run = GivenWork(plant, 0, None)(case, horizon, TIGHT)
    assert (len(run.breaches), run.on_days[0].cost) == (breaches, approx(size + 240))


@pytest.mark.slow
def test_the_example_builds_a_fuel_cell_that_planning_on_the_mean_would_not(tmp_path):
    result = run_case("hotel-futures", tmp_path, objective="cost", jobs=1, replay=False)
    usual = [900e3 * power + mwh * 1e3 / 0.9 * gas for power, gas, mwh in
             ((0.14, 0.06, 1500), (0.14, 0.15, 1500), (0.33, 0.06, 1650))]  # fmt: skip
    assert [own.baseline.accounts.cost for own in result.futures] == approx(usual, rel=1e-4)
    builds = pd.read_csv(tmp_path / "regret.csv").groupby("plant")["builds"].first()
    assert "fuel_cell" in builds["recommended"] and "fuel_cell" not in builds["best for the mean"]


def test_fresh_draws_run_the_chosen_plant_beside_their_own_baselines(tmp_path):
    """With gas at g and heat h times as great, doing nothing costs 100 h + 12,000 g h + 3,600."""
    ranges = "ranges = { fuels.gas.price = [0.04, 0.16], demand.heat.scale = [1, 2] }"
    text = f"{WITHOUT_FUTURES}[risk]\ndraws = 2\nfresh_draws = 12\nseed = 3\n{ranges}"
    result, answer, _ = answered(text, tmp_path)
    planned = pd.read_csv(tmp_path / "out/points/0/futures.csv")
    assert sorted(planned["fuels.gas.price"] > 0.1) == [False, True]  # one in each half
    most = planned["demand.heat.scale"].max()
    assert result.solutions[0].sizes == approx({"engine": 10, "boiler": 10 * most}, rel=1e-4)

    fresh = pd.read_csv(tmp_path / "out/fresh.csv")
    gas, heat = fresh["fuels.gas.price"], fresh["demand.heat.scale"]
    assert len({*gas, *planned["fuels.gas.price"]}) == 14 and gas.between(0.04, 0.16).all()
    cost = 600 + 100 * most + 12_000 * ((2 * gas).clip(upper=0.3) + gas * heat.clip(upper=most))
    usual = 100 * heat + 12_000 * gas * heat + 3600
    short, losses = (heat > most).sum(), (usual < cost).sum()
    assert 0 < short < 12 and 0 < losses < 12
    assert fresh["cost"].tolist() == approx(cost.tolist(), abs=0.1)
    assert fresh["npv"].tolist() == approx((10 * (usual - cost)).tolist(), abs=1)
    assert fresh["unmet_kwh"].tolist() == approx((12_000 * (heat - most).clip(0)).tolist(), abs=1)
    said = " ".join(lessons(result, answer))
    assert f"costs {cost.mean():,.0f} USD a year on average" in said
    assert f"It loses in {losses}, and falls short in {short}" in said
