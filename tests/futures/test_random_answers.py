"""Seeded awkward plants under futures. The figures of an answer bound one another."""

import json
import os

import pytest
from pytest import approx

from trigen import check_result, run_case
from trigen.cases import parse_case
from trigen.solvers import NoFeasiblePlant

from random_plants import Dice, random_carrier_case, random_case

SEEDS = range(int(os.environ.get("TRIGEN_SEEDS", 4)))


def uncertain_case(seed):
    dice = Dice(seed + 2000)
    plain = random_carrier_case(seed, (2, 1)) if seed % 3 == 2 else random_case(seed, curves=1)
    keys = plain.model_dump(mode="json", exclude_defaults=True)
    keys["finance"] |= dice.some(0.4, size_on="cash_flows", tax_rate=0.25)
    keys["units"]["old"] = {
        "kind": "boiler", "fuel": "gas", "efficiency": 0.7, "existing": True, "size": 60,
        "maintenance_per_size": dice.pick(0, 20), "may_retire": dice.chance(0.7),
    }  # fmt: skip
    first = next(iter(keys["units"]))

    def change():
        return {"fuels": {"gas": {"price": dice.between(0.02, 0.12)}}} | dice.some(
            0.4,
            demand={"heat": {"scale": dice.between(0.5, 1.2)}},
            emission_limit={"tonnes": dice.between(100, 500), "fine_per_tonne": 200},
            units={first: {"capital_cost": dice.between(500, 2500)}},
        )

    risk = {"minimise": dice.pick("expected", "worst", "regret", "cvar")}
    futures = {"a": change() | dice.some(0.3, finance={"inflation": 0.03}), "b": change()}
    if seed % 2:
        keys["finance"]["start_year"], futures["c"] = 2030, {"stages": {"2036": change()}}
        risk |= dice.some(0.6, known_from=2036)
    return parse_case(keys | {"futures": futures, "risk": risk})


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", SEEDS)
def test_no_plant_beats_a_bound_and_each_own_best_runs_as_it_was_planned(seed, tmp_path):
    try:
        result = run_case(uncertain_case(seed), tmp_path, objective="cost", time_limit=4, jobs=1)
    except NoFeasiblePlant:
        pytest.skip("no plant serves them all")
    answer = json.loads((tmp_path / "futures.json").read_text())
    assert check_result(tmp_path) == [] and not result.points[0].message
    assert [doubt for doubt in answer["doubts"] if "was not proven" not in doubt] == []
    assert not isinstance(answer["waiting"], str)
    bests = [row for row in answer["plants"] if row["kind"] == "best"]
    for number, (alone, row) in enumerate(zip(result.alone, bests, strict=True)):
        assert row["futures"][number]["regret"] is not None
        if not answer["doubts"]:
            assert row["futures"][number]["cost"] == approx(alone.cost, rel=3e-3)
        for other in (row for row in answer["plants"] if row["kind"] != "baseline"):
            if (cell := other["futures"][number])["regret"] is not None:
                assert cell["cost"] >= alone.bound - 1e-5 * abs(alone.bound), other["plant"]
