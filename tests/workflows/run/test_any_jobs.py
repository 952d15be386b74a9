"""The same input gives the same front, to the last digit, however many cores solve it."""

import numpy as np
import pytest
from pytest import approx

from trigen.cases import load_case
from trigen.solvers.processes.pool import open_pool
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.scheduler import run_cases

from plants import small_case, unit

pytestmark = pytest.mark.slow


def fronts_on_one_and_four_jobs(cases, points, folder):
    fronts = []
    for jobs in (1, 4):
        with open_pool(jobs) as pool:
            folders = [(case, folder / f"{case.name}-{jobs}") for case in cases]
            results = [own.finished() for own in run_cases(folders, RunOptions(points), pool)]
        found = [point for result in results for point in result.points]
        assert [point.status for point in found] == ["optimal"] * points * len(cases)
        fronts.append([(p.bound, p.solution.sizes, p.solution.dispatch.to_csv()) for p in found])
    assert fronts[0] == fronts[1]
    return found


def test_two_cases_give_the_same_plants_on_any_number_of_jobs(tmp_path):
    fronts_on_one_and_four_jobs(
        [load_case("beijing-hotel"), load_case("shanghai-hotel")], 3, tmp_path
    )


def test_so_does_a_long_horizon_whose_days_are_shared_among_processes(tmp_path):
    """A kW of panels gives 12 kWh on each of 104 days, worth 124.8, and costs 200."""
    kw = 100 + np.arange(104) / 100
    days = [{"weight": 1, "electricity": [own] * 24, "irradiance": [0, 1000]} for own in kw]
    pv = unit("pv", capital_cost=200, performance_ratio=1, max_size=100)
    case = small_case({"pv": pv}, days=days, grid={"import_price": 0.1, "emission_factor": 1})
    for number, point in enumerate(fronts_on_one_and_four_jobs([case], 5, tmp_path)):
        assert point.solution.cost == approx(2.4 * kw.sum() + 25 * number * 75.2, rel=1e-3)
