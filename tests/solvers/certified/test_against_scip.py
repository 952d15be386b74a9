"""Bound-and-repair against SCIP's global optimum, and SCIP as the chosen solver."""

import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.solvers import Goal, PointSolver, Settings
from trigen.solvers.by_days import DecomposedSolver
from trigen.solvers.outside.scip import solve_here
from trigen.solvers.processes.child import Child

from plants import fuel_cell, small_case, solve_point
from random_plants import assert_agreement, compare_with_scip, random_carrier_case, random_case

POLYNOMIAL = {"polynomial": [0.25, 0.25]}
DATA_SHEET = {"load": [0, 0.5, 1], "value": [0.2, 0.375, 0.5]}

# Chosen because SCIP finishes them quickly and they differ in what makes them hard.
SEEDS = {
    19: "a curved boiler with no minimum load",
    23: "an island with dear heat and no vent",
    34: "two cells, and export dearer than import",
    35: "negative prices",
    74: "two cells with no minimum load, and dear heat",
    87: "an island that only branching shows to be infeasible",
    126: "an island with two cells",
    132: "negative prices, dear export and no vent",
    133: "dear heat",
}


@pytest.fixture(scope="module")
def scip():
    with Child() as child:
        yield child


@pytest.mark.parametrize("seed", SEEDS, ids=SEEDS.values())
def test_scip_s_optimum_lies_between_our_bound_and_our_plant(scip, seed):
    case = random_case(seed)
    for comparison in compare_with_scip(case, scip):
        assert comparison.scip_finished
        assert comparison.ours.method != "scip"
        assert_agreement(case, comparison)


def test_repair_settles_on_a_kink_under_a_tight_cap():
    # This plant's boiler is best at a point of its data sheet.
    assert solve_point(random_case(95), Goal("cost", 650147), Settings()).method == "milp"


def rising_cell_case(curve):
    """The 1 kW is below the minimum load and is bought at 3; 6 kW of cell burn 8 and 12."""
    cell = fuel_cell(max_size=20, electric_efficiency=curve, heat_efficiency=0.3, min_load=0.4)
    return small_case({"cell": cell}, electricity=[1, 3, 6], grid={"import_price": 3})


@pytest.mark.parametrize("curve", [POLYNOMIAL, DATA_SHEET])
def test_exact_and_literal_forms_agree_and_the_envelope_bounds_them(scip, curve):
    case = rising_cell_case(curve)
    exact, literal, envelope = (
        scip.call(120, solve_here, case, build_horizon(case), Goal(), 1e-7, 60, form)[0]
        for form in ("exact", "literal", "envelope")
    )
    assert (exact, literal) == approx((8 * 23, 8 * 23), rel=1e-5)
    assert 0.9 * exact < envelope < exact


def test_scip_as_the_chosen_solver_gives_an_audited_plant():
    settings = Settings(gap=1e-5, solver="scip")
    point = solve_point(rising_cell_case(DATA_SHEET), Goal("cost", 200), settings)
    assert point.method == "scip"
    assert (point.solution.cost, point.solution.emissions_kg) == approx((8 * 23, 8 * 20), rel=1e-5)


@pytest.mark.parametrize("seed", [1, 2, 7, 10, 11, 15])
def test_so_it_does_with_declared_carriers_and_whole_units(scip, seed):
    """Odd seeds have three days, and are solved with the days apart."""
    case = random_carrier_case(seed, *[(2, 3)] * (seed % 2))
    method = DecomposedSolver if seed % 2 else PointSolver
    for comparison in compare_with_scip(case, scip, method=method):
        assert comparison.scip_finished
        assert_agreement(case, comparison)
