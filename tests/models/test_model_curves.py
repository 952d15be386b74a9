"""Part-load curves: hand-solved plants, the envelope, and the formulations against each other."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from trigen.cases import build_horizon
from trigen.cases.schema import PointsCurve, PolynomialCurve
from trigen.models import PartLoadCurve, build_plant
from trigen.models.envelope import enclose
from trigen.solvers import Goal, Settings
from trigen.solvers.outside.scip import set_goal

from plants import boiler, cheapest, fuel_cell, small_case, solve_point, unit

RISING = {"polynomial": [0.25, 0.25]}
PEAKED = {"load": [0.25, 0.5, 1], "value": [0.3, 0.5, 0.4]}


@pytest.mark.parametrize("min_load", [0, 0.2])
@pytest.mark.parametrize("curve", [RISING, {"load": [0, 1], "value": [0.25, 0.5]}])
def test_fuel_follows_the_curve_of_the_chosen_size(curve, min_load):
    # The least size is the most efficient: 37.5% at half load. At full-load efficiency: 12 × 18.
    units = {"cell": fuel_cell(electric_efficiency=curve, min_load=min_load)}
    plant = cheapest(small_case(units, electricity=[3, 6]))
    assert (plant.sizes["cell"], plant.cost) == approx((6, 12 * (8 + 12)))


@pytest.mark.parametrize("curve", [PEAKED, {"polynomial": [0.3, 0.8, -0.8]}])
def test_a_unit_is_oversized_to_run_at_its_best_load(curve):
    # Both peak at 50% at half load. Sized to the demand, they would burn 25 and 33 kW.
    case = small_case({"cell": fuel_cell(electric_efficiency=curve)}, electricity=10)
    plant = solve_point(case, settings=Settings(gap=1e-4)).solution
    assert plant.cost == approx(24 * 20, rel=1e-4)
    assert plant.sizes["cell"] == approx(20, rel=0.02)


def test_data_sheet_is_linear_between_points_and_flat_beyond_them():
    units = {"boiler": boiler(size=100, efficiency=PEAKED)}
    plant = cheapest(small_case(units, heat=[0, 15, 37.5, 75]))
    assert plant.dispatch["boiler.fuel"].tolist() == approx([0, 15 / 0.3, 37.5 / 0.4, 75 / 0.45])


def test_a_cop_curve_sets_the_electricity_drawn():
    units = {"chiller": unit("electric_chiller", size=20, cop={"polynomial": [2, 4]})}
    case = small_case(units, cooling=10, grid={"import_price": 1})
    assert cheapest(case).cost == approx(24 * 10 / 4)  # at full-load COP: 24 × 10 / 6


def test_full_load_only():
    units = {"cell": fuel_cell(electric_efficiency=RISING, min_load=1)}
    case = small_case(units, electricity=[4, 10], grid={"import_price": 3})
    assert cheapest(case).cost == approx(12 * (4 * 3 + 10 * 2))  # 4 kW in both steps: 12 × 34


def dear_heat_case():
    """At half load the cell burns 6 / 0.375 = 16 kW and recovers 16 × (0.6 − 0.2) = 6.4 kW."""
    falling = {"polynomial": [0.6, -0.4]}
    cell = fuel_cell(size=12, min_load=0.25, electric_efficiency=RISING, heat_efficiency=falling)
    fuels = {"gas": {"price": 1}, "oil": {"price": 20}}
    units = {"cell": cell, "boiler": boiler(fuel="oil")}
    return small_case(units, electricity=6, heat=10, fuels=fuels)


def test_no_extra_fuel_is_burnt_for_valuable_heat():
    # With fuel only bounded from below, it would burn 25 kW and leave the boiler off: 24 × 25.
    assert cheapest(dear_heat_case()).cost == approx(24 * (16 + 3.6 * 20))


def test_the_envelope_formulation_is_linear():
    case = dear_heat_case()
    model = build_plant(case, build_horizon(case), "envelope").model
    set_goal(model, Goal())
    rows = model.component_data_objects(pyo.Constraint)
    assert {row.body.polynomial_degree() for row in rows} == {1}


def random_efficiency(random):
    if random.random() < 0.5:
        loads = np.sort(random.choice(101, random.integers(2, 8), replace=False)) / 100
        return PointsCurve(load=loads.tolist(), value=random.uniform(0.1, 0.6, len(loads)).tolist())
    wave = np.polynomial.Chebyshev(random.uniform(-1, 1, random.integers(2, 10)), domain=[0, 1])
    wave = 0.35 + 0.3 * wave / np.abs(wave.coef).sum()
    return PolynomialCurve(polynomial=wave.convert(kind=np.polynomial.Polynomial).coef.tolist())


@pytest.mark.parametrize("seed", range(30))
def test_every_line_of_the_envelope_lies_below_the_curve_and_near_it(seed):
    random = np.random.default_rng(seed)
    min_load = random.choice([0, 0.3])
    heat = random_efficiency(random) if seed % 3 else None
    curve = PartLoadCurve(min_load, random_efficiency(random), heat)
    start, end = (min_load, 1.0) if seed % 2 else np.sort(random.uniform(min_load, 1, 2))
    kinks = [piece.start for piece in curve.pieces if start < piece.start < end]
    loads = np.concatenate([np.linspace(start, end, 4001), kinks])
    for hull in enclose(curve, start, end):
        heights = hull.weights @ curve.flows(loads)
        clearance = (heights - np.outer(hull.slopes, loads)).min(axis=1) - hull.intercepts
        assert clearance.min() >= -1e-9
        assert clearance.max() <= 0.01 * max(np.ptp(heights), 1)


def test_a_range_that_ends_a_hair_past_a_kink_gives_no_steep_lines():
    curve = PartLoadCurve(0.2, PointsCurve(**PEAKED))
    # The input's own slope is nowhere above 3.
    for hull in enclose(curve, 0.5 - 1e-15, 0.9) + enclose(curve, 0.3, 0.5 + 1e-15):
        assert np.abs(hull.slopes).max() < 4
