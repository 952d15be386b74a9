"""Sizing on cash flows."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from trigen.cases import InputError, build_horizon, case_template, load_case, parse_case
from trigen.cli.main import main
from trigen.models import build_plant
from trigen.postprocess import Result, check_result
from trigen.postprocess.audit import audit
from trigen.postprocess.results.saving import write_result
from trigen.solvers import Goal, Settings, solve_front
from trigen.solvers.linear.completion import core_values
from trigen.solvers.linear.matrix import Problem
from trigen.solvers.method import solver_for

from plants import TIGHT, audited_front, boiler, cheapest, fuel_cell, small_case, unit

WHOLE_LIFE = {"size_on": "cash_flows", "interest_rate": 0}


def result_of(case):
    return Result(case, build_horizon(case), audited_front(case, 1).points)


def npv(case):
    return result_of(case).investments[0].figures()["npv"]


def roof(finance, price=1, **keys):
    """Each of up to 10 kW of PV saves 24 a year."""
    units = {"pv": unit("pv", **({} if "size" in keys else {"max_size": 10}) | keys)}
    return small_case(
        units, electricity=10, irradiance=1000, grid={"import_price": price}, finance=finance
    )


def notes(case):
    return "\n".join(build_horizon(case).notes)


def test_a_credit_pays_for_panels_only_when_the_sizing_counts_it():
    def case(**keys):
        return small_case(
            {"pv": unit("pv", max_size=10, capital_cost=10_000)},
            days=[{"weight": 365, "electricity": 10, "irradiance": [1000, 0]}],
            grid={"import_price": 0.2},
            finance={"interest_rate": 0, "years": 10, "credit_share": 0.3} | keys,
        )

    assert cheapest(case()).sizes["pv"] == 0
    assert "the sizing ignores finance.credit_share" in notes(case())
    result = result_of(case(size_on="cash_flows"))
    assert result.solutions[0].sizes["pv"] == approx(10)
    assert result.front["npv"][0] == approx(87_600 - 70_000)
    parts = {name: cost for name, cost in result.accounts[0].costs.items() if cost}
    assert parts == approx({"capital": 10_000, "incentives": -3000, "import": 8760})
    assert result.accounts[0].opex == approx(8760)
    assert "ignores" not in notes(result.case) and "run alike in every year" in notes(result.case)
    assert cheapest(case(size_on="cash_flows", capital_budget=35_000)).sizes["pv"] == approx(3.5)


@pytest.mark.parametrize(
    ("finance", "keys", "break_even"),
    [
        ({}, {"rebate_per_size": 10}, 48 + 10),
        ({"electricity_escalation": 0.5}, {}, 24 + 36),
        ({"electricity_path": [1, 2]}, {}, 24 + 48),
        ({"years": 4, "electricity_path": {"year": [1, 3], "factor": [1, 2]}}, {}, 24 * 6.5),
        ({"salvage_share": 0.2}, {}, 48 / 0.8),
        ({}, {"yield_loss_per_year": 0.2}, 24 + 19.2),
        # At 25%, the two years' savings are worth 24 × (0.8 + 0.64) = 34.56.
        ({"interest_rate": 0.25, "loan_share": 1, "loan_rate": 0}, {}, 34.56 / 0.72),
        ({"interest_rate": 0.25, "tax_rate": 0.5}, {}, 17.28 / (1 - 0.5 * 0.72)),
        ({"interest_rate": 0.25, "tax_rate": 0.5}, {"bonus_depreciation": 1}, 17.28 / 0.6),
        # 20% in the first year, and the rest as the project ends.
        ({"interest_rate": 0.25, "tax_rate": 0.5}, {"macrs_years": 5}, 17.28 / (1 - 0.336)),
        ({"tax_rate": 0.5, "credit_share": 0.2, "credit_lowers_basis": 0.5}, {}, 24 / 0.35),
        ({"tax_rate": 0.5}, {"rebate_per_size": 10}, 48 + 10),
        ({"credit_share": 0.2}, {"rebate_per_size": 10}, 48 / 0.8 + 10),
        ({"credit_share": 0.2, "rebate_lowers_credit": False}, {"rebate_per_size": 10}, 58 / 0.8),
        (
            {"tax_rate": 0.5, "credit_share": 0.2, "credit_lowers_basis": 0.5},
            {"rebate_per_size": 10},
            24 / 0.35 + 10,
        ),
    ],
)
def test_each_key_moves_the_price_at_which_panels_pay(finance, keys, break_even):
    finance = WHOLE_LIFE | {"years": 2} | finance
    assert cheapest(roof(finance, capital_cost=1.001 * break_even, **keys)).sizes["pv"] == 0
    assert cheapest(roof(finance, capital_cost=0.999 * break_even, **keys)).sizes["pv"] > 9
    assert npv(roof(finance, size=5, capital_cost=break_even, **keys)) == approx(0, abs=1e-6)


def test_a_rebate_above_the_price_is_warned_of():
    def said(rebate):
        keys = {"size": 5, "capital_cost": 10, "rebate_per_size": rebate}
        return notes(roof(WHOLE_LIFE | {"credit_share": 0.3}, **keys))

    assert "credit negative" in said(11) and "credit negative" not in said(9)


def test_macrs_gives_the_shares_of_irs_publication_946():
    tables = {
        3: [33.33, 44.45, 14.81, 7.41],
        5: [20, 32, 19.2, 11.52, 11.52, 5.76],
        7: [14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46],
        15: [5, 9.5, 8.55, 7.7, 6.93, 6.23, *[5.9] * 9, 2.95],
    }
    for years, percents in tables.items():
        panels = roof({}, macrs_years=years).units["pv"]
        assert list(100 * panels.write_offs(1)) == approx(percents, abs=0.011)


def test_a_fuel_follows_its_own_path():
    fuels = {"gas": {"price": 1, "price_path": [1, 3]}, "oil": {"price": 1.5}}
    units = {"gas": boiler(), "oil": boiler(fuel="oil")}

    def cost(**keys):
        finance = {"interest_rate": 0, "years": 2} | keys
        return cheapest(small_case(units, heat=1, fuels=fuels, finance=finance)).cost

    assert (cost(), cost(size_on="cash_flows")) == approx((24, 36))


def test_the_carbon_price_rises_as_the_grid_gets_clean():
    finance = WHOLE_LIFE | {"years": 2, "carbon_price_per_tonne": 1000}
    finance |= {"carbon_price_path": [1, 3], "grid_emission_path": [1, 0]}
    keys = {"electricity": 1, "heat": 1, "grid": {"import_price": 0, "emission_factor": 1}}
    case = small_case({"boiler": boiler()}, finance=finance, **keys)
    plant = cheapest(case)
    assert plant.emissions_kg == approx(24 + 24 / 2)
    # The gas, its CO2 at 1 and then 3, and the grid's in the first year alone.
    assert plant.cost == approx(24 + 24 * (1 + 3) / 2 + 24 / 2)
    assert "the grid emits 50.0% of what is stated" in notes(case)


def test_the_twin_that_earns_the_credit_is_the_one_built():
    days = [{"weight": 1, "electricity": [10 + n] * 24, "irradiance": 1000} for n in range(4)]
    panels = unit("pv", max_size=10, capital_cost=120)
    finance = WHOLE_LIFE | {"years": 1, "credit_share": 0.5, "credit_units": ["b"]}
    case = small_case(
        {"a": panels, "b": panels}, days=days, grid={"import_price": 1}, finance=finance
    )
    point = solver_for(case, build_horizon(case), Settings()).solve(Goal())
    assert point.solution.sizes == approx({"a": 0, "b": 10})


@pytest.mark.parametrize(
    ("finance", "keys", "cause"),
    [
        ({"credit_share": 0.8, "tax_rate": 0.4}, {}, "units.pv: .* even if it never ran"),
        ({}, {"rebate_per_size": 11}, "units.pv: .* even if it never ran"),
        ({}, {"rebate_per_size": 2, "capital_exponent": 0.5}, "even if it never ran"),
        ({"tax_rate": 1}, {}, "finance.tax_rate: must be below 1"),
        ({"electricity_path": [0]}, {}, "is 0 in every year"),
        ({"electricity_path": {"year": [2, 1], "factor": [1, 1]}}, {}, "years must rise"),
    ],
)
def test_what_cannot_be_sized_is_refused(finance, keys, cause):
    with pytest.raises(InputError, match=cause):
        roof(WHOLE_LIFE | finance, capital_cost=10, **keys)


@pytest.mark.parametrize(("years", "life"), [(10, 3.5), (7.5, 20), (7.5, 2.2)])
def test_annual_cost_and_npv_treat_part_of_a_year_alike(years, life):
    case = roof(
        {"interest_rate": 0.1, "years": years}, size=5, capital_cost=50, lifetime_years=life
    )
    result = result_of(case)
    saving = result.baseline.accounts.cost - result.solutions[0].cost
    assert result.front["npv"][0] == approx(saving * (1 - 1.1**-years) / 0.1)


def test_a_folder_from_before_that_still_passes_its_check(tmp_path):
    write_result(result_of(roof({"years": 7.5}, size=5, capital_cost=50)), tmp_path)
    front = pd.read_csv(tmp_path / "front.csv")
    front.assign(npv=front["npv"] - 1).to_csv(tmp_path / "front.csv", index=False)
    assert "npv" in check_result(tmp_path)[0]
    summary = json.loads((tmp_path / "summary.json").read_text())
    del summary["case"]["finance"]["size_on"]
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert check_result(tmp_path) == []


def test_init_turns_it_on(tmp_path):
    (tmp_path / "own.toml").write_text(case_template("beijing-hotel"))
    for number, source in enumerate(["cyprus-hotel", "beijing-hotel", tmp_path / "own.toml"]):
        main(["init", str(made := tmp_path / f"{number}.toml"), "--from", str(source)])
        assert load_case(made).finance.size_on == "cash_flows"
        assert load_case(source).finance.size_on == "annual_cost"


def random_case(seed):
    dice = np.random.default_rng(seed)

    def some(**ranges):
        return {
            key: float(dice.uniform(*own)) for key, own in ranges.items() if dice.random() < 0.6
        }

    def path(key):
        return (
            {key: dice.uniform(0.3, 2, dice.integers(1, 9)).tolist()} if dice.random() < 0.5 else {}
        )

    def owned(life, **keys):
        keys |= some(lifetime_years=life, rebate_per_size=(0, 10), bonus_depreciation=(0, 1))
        keys |= some(maintenance_share=(0, 0.03), maintenance_cost=(0, 0.01))
        return keys | ({"macrs_years": int(dice.choice([3, 5, 20]))} if dice.random() < 0.5 else {})

    def bonus():
        caps = some(hours_per_year=(500, 5000), total_hours=(5000, 40_000))
        return (
            {"bonus": {"price": 0.04, "years": int(dice.integers(3, 20))} | caps}
            if seed % 2
            else {}
        )

    finance = {"size_on": "cash_flows", "years": float(dice.choice([8, 12.5, 20]))} | some(
        interest_rate=(0.03, 0.1), inflation=(-0.01, 0.03), electricity_escalation=(-0.02, 0.06),
        fuel_escalation=(-0.02, 0.06), salvage_share=(0, 0.1), credit_share=(0, 0.3),
        credit_lowers_basis=(0, 1), loan_share=(0, 0.8), loan_rate=(0.03, 0.1), tax_rate=(0, 0.35),
        salvage_tax_rate=(0, 0.4), carbon_price_per_tonne=(0, 150),
    )  # fmt: skip
    finance |= {
        key: int(n) for key, n in some(loan_years=(1, 25), depreciation_years=(1, 25)).items()
    }
    finance |= path("electricity_path") | path("carbon_price_path") | path("grid_emission_path")
    wear = {"cycles": 4000, "replacement_cost": 50}
    units = {
        "chp": fuel_cell(
            max_size=150, electric_efficiency=0.4, heat_efficiency=0.4, min_load=0.4, start_cost=2,
            **owned((4, 25), capital_cost=1200, fixed_cost=5000), **bonus(),
        ),
        "pv": unit(
            "pv", max_size=150, **owned((10, 30), capital_cost=1000), **bonus(),
            **some(yield_loss_per_year=(0, 0.02)),
        ),
        "battery": unit("battery", max_size=200, ageing=wear, **owned((5, 15), capital_cost=250)),
        "boiler": boiler(efficiency=0.9, **owned((8, 25), capital_cost=300, capital_exponent=0.9)),
    }  # fmt: skip
    steps = 24 if seed % 4 > 1 else 4  # enough for the days to be taken apart
    days = [
        {
            "weight": 91, "months": [3 * n + 1, 3 * n + 2, 3 * n + 3],
            "irradiance": [0, 600, 500, 0],
            "electricity": dice.uniform(30, 120, steps).tolist(),
            "heat": dice.uniform(0, 150, 4).tolist(),
        }
        for n in range(4)
    ]  # fmt: skip
    gas = {"price": dice.uniform(1, 2, 12).tolist(), "per": "therm", "emission_factor": 0.2}
    grid = {"import_price": [0.08, 0.2], "export_price": 0.04, "emission_factor": 0.6}
    grid |= {"demand_charge": 8, "standing_charge_per_month": 30}
    fuels = {"gas": gas | path("price_path")}
    return parse_case(
        {"finance": finance, "units": units, "days": days, "grid": grid, "fuels": fuels}
    )


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5])
def test_no_plant_on_the_front_has_a_greater_npv_than_the_cheapest(seed):
    case, settings = random_case(seed), Settings(gap=0.005)
    horizon = build_horizon(case)
    result = Result(case, horizon, solve_front(case, horizon, settings, points=3).points)
    for plant in result.solutions:  # the model's closed forms against the yearly flows
        assert not audit(case, horizon, plant)
    rate, years = case.finance.interest_rate, case.finance.years
    annuity, front = (1 - (1 + rate) ** -years) / rate, result.front
    assert front["status"][0] == "optimal"
    assert front["npv"].max() <= front["npv"][0] + settings.gap * annuity * abs(front["cost"][0])
    assert list(front["npv"]) == approx(
        list((result.baseline.accounts.cost - front["cost"]) * annuity)
    )


def test_the_model_that_is_exported_has_the_same_cost():
    case = random_case(1)
    horizon = build_horizon(case)
    plant = solver_for(case, horizon, TIGHT).solve(Goal()).solution
    problem = Problem(build_plant(case, horizon, "core"))
    assert not audit(case, horizon, plant)
    assert problem.value("cost", core_values(problem, plant)) == approx(plant.cost)
