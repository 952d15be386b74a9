"""What stages cannot state is refused by name, and an infeasible plan names its stage."""

import re

import pytest
from staged_plants import staged

from trigen.cases import InputError, build_horizon, load_case
from trigen.solvers import NoFeasiblePlant, solve_front

from plants import boiler, engine, small_case, unit

UNITS = {"b": boiler(capital_cost=100), "old": boiler(existing=True, size=1)}


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        (
            {10: {}},
            "stages.2030: is outside the project, which finance has running from 2020 to 2029",
        ),
        ({-1: {}}, "stages.2019: is outside the project"),
        ({5: {"time": {"typical_days": 3}}}, "stages.2025.time: unknown key"),
        ({5: {"finance": {"tax_rate": 0.2}}}, "tax_rate cannot differ in a stage"),
        ({5: {"fuels": {"gas": {"price": "x"}}}}, "stages.2025: fuels.gas.price: "),
        ({5: {"fuels": {"gas": False}}}, "stages.2025.fuels.gas: cannot be taken out"),
        ({5: {"units": {"b": {"capitol_cost": 1}}}}, "stages.2025: units.b.capitol_cost: unknown"),
        ({5: {"units": {"b": engine()}}}, "stages.2025.units.b.kind: cannot differ"),
        ({5: {"units": {"b": {"size": 3}}}}, "units.b: cannot have a fixed size in one stage"),
        ({5: {"units": {"b": {"max_count": 2}}}}, "units.b.max_count: must be stated from"),
        ({5: {"units": {"old": {"efficiency": 0.5}}}}, "units.old.efficiency: cannot change"),
        (
            {5: {"units": {"c": boiler(existing=True, size=1)}}},
            "units.c.existing: can only be true",
        ),
        (
            {5: {"units": {"b": {"bonus": {"price": 1, "total_hours": 9}}}}},
            "total_hours: cannot go",
        ),
        (
            {3: {"units": {"old": False}}, 6: {"units": {"old": UNITS["old"]}}},
            "stages.2026.units.old: was taken out in an earlier stage",
        ),
        (
            {5: {"units": {"b": {"efficiency": 0.5}}}, 7: {"units": {"b@2025": boiler()}}},
            "is the name of a part of b",
        ),
        ({5: {"demand": {"file": "loads.csv"}}}, "a change may give only a carrier's scale"),
        ({5: {"emission_limit": {"fine_per_tonne": 1}}}, "stages.2025: emission_limit.tonnes: "),
    ],
)
def test_a_stage_is_refused_by_its_key(stages, message):
    with pytest.raises(InputError, match=re.escape(message)):
        staged(UNITS, stages, heat=1)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (
            {"stages": {"2026": {"sizes": {"b": 1}}}},
            "options.x.stages.2026: is not a stage of the case",
        ),
        ({"stages": {"2025": {"sizes": {"c": 1}}}}, "stages.2025.sizes.c: is not on offer"),
        ({"sizes": {"old": 0}, "stages": {"2025": {"sizes": {"old": 1}}}}, "sizes.old: exists, so"),
        ({"stages": {"2025": {"counts": {"b": 2}}}}, "sizes.b: is required"),
    ],
)
def test_a_plan_is_refused_by_its_key(option, message):
    with pytest.raises(InputError, match=re.escape(message)):
        staged(UNITS, {5: {}}, heat=1, options={"x": option})


def test_the_calendar_of_stages():
    with pytest.raises(InputError, match=r"finance\.start_year: is required"):
        small_case(UNITS, stages={"2030": {}})
    with pytest.raises(InputError, match="named by its first year"):
        small_case(UNITS, stages={"later": {}})
    with pytest.raises(InputError, match="are 31 with the first, and the limit is 30"):
        staged(UNITS, {n: {} for n in range(1, 31)}, years=40)


def test_a_unit_that_would_pay_without_running_is_refused():
    """Bought in the last year, nine tenths of its price come back, and three tenths as a credit."""
    finance = {"size_on": "cash_flows", "credit_share": 0.3}
    with pytest.raises(InputError, match=r"units\.b: if it is built in 2029"):
        staged(UNITS, {9: {}}, finance=finance)


def test_a_stage_merges_over_a_base_and_under_an_override(tmp_path):
    (path := tmp_path / "site.toml").write_text(
        'base = "new-york-apartments"\nstages.2034 = false\nstages.2030.units.pv = false\n'
    )
    case = load_case(path, ["stages.2030.emission_limit.tonnes=300"])
    assert list(case.stages) == ["2030", "2035", "2040"]
    assert case.stages["2030"].keys == {
        "units": {"heat_pump": {"capital_cost": 1000}, "pv": False},
        "grid": {"emission_factor": 0.145},
        "emission_limit": {"tonnes": 300},
    }


PUMP = {"b": boiler(max_size=3), "p": unit("heat_pump", cop=2, max_size=0.5, capital_cost=100)}


@pytest.mark.parametrize(
    ("stage", "message"),
    [
        (
            {"demand": {"heat": {"scale": 4}}},
            r"stage 2025: no plant within[^$]*heat is short by 0\.5 kW",
        ),
        (
            {"emission_limit": {"tonnes": 0.01}},
            r"stage 2025: .*emission_limit\.tonnes = 0\.01: .* 0\.012 t",
        ),
        (
            {"emission_limit": {"tonnes": 0.012}, "finance": {"capital_budget": 20}},
            r"stage 2025: .*finance\.capital_budget = 20 and emission_limit\.tonnes = 0\.012",
        ),
    ],
)
def test_an_infeasible_plan_names_the_stage_and_the_limit(stage, message):
    grid = {"import_price": 1, "emission_factor": 0}
    case = staged(PUMP, {5: stage, 8: {}}, heat=1, grid=grid, finance={"capital_budget": 10})
    with pytest.raises(NoFeasiblePlant, match=message):
        solve_front(case, build_horizon(case))
