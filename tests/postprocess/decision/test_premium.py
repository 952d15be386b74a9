import json
import random
import shutil
from dataclasses import replace

import pytest
from openpyxl import load_workbook

from trigen.cases import InputError, load_case
from trigen.postprocess import read_result
from trigen.postprocess.decision.premium import best_at_price, premium
from trigen.postprocess.results.check import check_result

# The steps cost 50, 200 and 2,000 a tonne.
COSTS, KG = [1000.0, 1500.0, 3500.0, 5500.0], [100e3, 90e3, 80e3, 79e3]
RUN = ("--points", "3", "--jobs", "1", "--out", "out")


@pytest.mark.parametrize(("price", "row"), [(0, 0), (50, 0), (51, 1), (150, 1), (201, 2), (3e3, 3)])
def test_a_price_buys_each_step_that_costs_less(price, row):
    # At 150, row 2 averages 125 a tonne, but its last ten tonnes cost 200 each.
    assert best_at_price(COSTS, KG, price) == row


def test_the_plant_bought_never_pays_more_than_the_price():
    source = random.Random(1)
    for _ in range(200):
        costs = sorted(source.uniform(-1e3, 1e5) for _ in range(6))
        kg = sorted((source.uniform(0, 1e6) for _ in range(6)), reverse=True)
        price = source.uniform(0, 500)
        assert (premium(costs, kg, best_at_price(costs, kg, price), 1).cost_per_tonne or 0) <= price


@pytest.mark.parametrize("rate", [1, 150, 0.3])
def test_a_dear_tonne_is_dear_in_any_currency(rate):
    costs = [cost * rate for cost in COSTS]
    fair, dear = (premium(costs, KG, row, 40 * rate) for row in (2, 3))
    assert fair.cost_per_tonne == pytest.approx(125 * rate)
    assert dear.cost_per_tonne == pytest.approx(4500 / 21 * rate)
    assert (fair.is_dear, dear.is_dear) == (False, True)


def test_the_cost_a_tonne_is_said_everywhere(trigen, solar_case, tmp_path):
    # 500 kW of PV: 50,000 − 21,900 a year for 219 t.
    code, printed = trigen("run", solar_case, *RUN, "--xlsx")
    out, said = tmp_path / "out", "128 USD for each tonne"
    assert code == 0
    assert said in printed
    assert "carbon price" not in printed
    page = (out / "report.html").read_text("utf-8")
    assert said in page
    assert "Least cost, point 0: the lowest annual cost" in page
    assert any(said in row[0] for row in load_workbook(out / "report.xlsx")["Summary"].values)
    saved = json.loads((out / "summary.json").read_text())["premium"]
    assert saved["cost_per_tonne"] == pytest.approx(28_100 / 219, rel=1e-4)
    assert saved["dear_above"] == pytest.approx(500)

    code, printed = trigen("run", solar_case, *RUN, "--set", "recommend.max_cost_per_tonne=130")
    assert "3 points were already solved" in printed
    assert "Recommended: point 2" in printed
    assert read_result(out).point_number() == 2
    assert not (out / "report.xlsx").exists()  # it named point 1
    assert check_result(out) == []


def test_a_dear_choice_is_warned_of_unless_its_price_was_set(trigen, solar_case):
    clean_grid = ("--set", "grid.emission_factor=0.1")
    _, printed = trigen("run", solar_case, *RUN, *clean_grid)
    assert "warning: the recommended plant pays 1,283 USD for each tonne" in printed
    for rule in ("{ max_cost_per_tonne = 2000 }", "min_cost"):
        _, printed = trigen("run", solar_case, *RUN, *clean_grid, "--set", f"recommend={rule}")
        assert "far above" not in printed
    assert "nothing extra is paid" in printed


def test_every_pick_can_be_named(solar_result, solar_case):
    result = read_result(solar_result)
    for name, row in result.picks.items():
        assert replace(result, case=load_case(solar_case, f"recommend={name}")).recommended == row


def test_check_finds_a_wrong_recommendation(solar_result, tmp_path):
    path = shutil.copytree(solar_result, tmp_path / "out") / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"recommended": 2}))
    assert "recommended: is 2, but" in check_result(path.parent)[0]


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("mincost", 'recommend: "mincost" is not known; did you mean "min_cost"'),
        ("min_primary_energy", "recommend: needs .* among the objectives"),
        ("{ max_cost_per_tonne = -1 }", "recommend.max_cost_per_tonne: must be greater"),
        ("{ max_cost_per_ton = 1 }", 'did you mean "max_cost_per_tonne"'),
    ],
)
def test_a_bad_rule_is_refused(solar_case, rule, cause):
    with pytest.raises(InputError, match=cause):
        load_case(solar_case, f"recommend={rule}")
