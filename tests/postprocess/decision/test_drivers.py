"""What decided the answer is said, and a loss is said first."""

import pandas as pd
import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.postprocess import Result
from trigen.postprocess.report import verdict
from trigen.solvers import solve_front

from plants import boiler, engine, small_case, unit

GRID = {"import_price": 3, "emission_factor": 1}


def solved(units, **keys):
    case = small_case(units, **{"grid": GRID, "electricity": 100} | keys)
    horizon = build_horizon(case)
    return Result(case, horizon, solve_front(case, horizon, objective="cost").points)


@pytest.mark.parametrize(
    ("units", "keys", "limits"),
    [
        ({"e": engine(capital_cost=1)}, {}, []),
        ({"e": engine(size=10)}, {}, []),
        ({"e": engine(max_size=60)}, {}, ["units.e.max_size"]),
        ({"e": engine(max_size=70, module_size=30)}, {}, ["units.e.max_size"]),
        ({"e": engine(min_size=150, capital_cost=1)}, {}, ["units.e.min_size"]),
        ({"e": engine(min_size=150, capital_cost=99)}, {}, []),
        ({"e": engine(size=30, max_count=2)}, {}, ["units.e.max_count"]),
        (
            {"e": engine(size=30, max_count=3, min_count=1, capital_cost=99)},
            {},
            ["units.e.min_count"],
        ),
        ({"pv": {"kind": "pv"}}, {"roof": {"area_m2": 9}, "irradiance": 500}, ["roof.area_m2"]),
        (
            {"e": engine(capital_cost=1)},
            {"finance": {"years": 1, "capital_budget": 50}},
            ["finance.capital_budget"],
        ),
    ],
)
def test_each_size_on_a_limit_is_flagged(units, keys, limits):
    result = solved(units, **keys)
    assert [limit.key for limit in result.limits[0]] == limits
    assert not [text for text in result.warnings if "allow" in text]


def test_a_limit_of_the_catalogue_is_a_warning_until_the_user_types_it():
    def warnings(**keys):
        result = solved({"b": {"catalogue": "boiler-2000"} | keys}, heat=100)
        return [text for text in result.warnings if "units.b.min_size" in text]

    (text,) = warnings()
    assert "smallest size allowed (500 kW)" in text and "boiler-2000" in text
    assert not warnings(min_size=500)


def test_a_generator_without_stops_is_named():
    (found,) = solved({"e": engine(size=10)}).findings
    assert "all year" in found.fact and "24 hours" in found.fact and not found.is_warning
    charged = solved({"e": engine(size=10)}, grid=GRID | {"demand_charge": 5})
    assert any("units.e.service" in text for text in charged.warnings)
    assert not solved({"e": engine(size=10, electric_efficiency=0.2)}).findings


@pytest.mark.parametrize("may_retire", [False, True])
def test_an_idle_unit_that_is_renewed_names_may_retire(may_retire):
    keys = {"existing": True, "lifetime_years": 20, "age_years": 12, "may_retire": may_retire}
    units = {"old": boiler(size=10, capital_cost=5, **keys), "new": unit("heat_pump", cop=4)}
    result = solved(units, heat=10, finance={"years": 10})
    said = [text for text in result.warnings if "units.old.may_retire" in text]
    assert len(said) == (not may_retire) and all("in year 8 for 50 USD" in text for text in said)
    assert verdict.heading(result).endswith("and take out old.") == may_retire


def test_a_loss_is_said_before_anything_is_built():
    """The stream saves 240 × 3, and avoids 240 kg."""

    def heading(price):
        return verdict.heading(solved({"s": unit("source", yields=1, size=10, fixed_cost=price)}))

    assert heading(700) == "Build the plant in this table."
    assert heading(1000) == (
        "This plant loses 280 USD against doing nothing, over 1 year. Build the plant in this "
        "table only if avoiding 0.24 t of CO₂ a year is worth that."
    )


def test_the_terminal_has_the_gain_and_the_cash_flows_each_years_co2(trigen, solar_case):
    """At a price of 0.3, 1,000 kW of PV save 131,400 a year, and halve 876 t."""
    keys = ("grid.import_price=0.3", "finance.grid_emission_path=[1,0.5]")
    flags = ("--objective", "cost", "--jobs", 1, "--out", "out", "--set", keys[0], "--set", keys[1])
    code, printed = trigen("run", solar_case, *flags)
    assert code == 0 and "pays back in 7.6 years" in printed and "(NPV) is 314,000 USD" in printed
    assert "(IRR) 5.3%" in printed and "avoids 241 t of CO2 in the mean year" in printed
    flows = pd.read_csv("out/points/0/cash_flows.csv")
    assert list(flows["emissions_kg"]) == approx([0, 438_000, *[219_000] * 9])
    assert list(flows["baseline_emissions_kg"]) == approx([0, 876_000, *[438_000] * 9])
