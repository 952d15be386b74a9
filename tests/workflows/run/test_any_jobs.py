"""The same input gives the same front, to the last digit, however many cores solve it."""

from trigen.cases import load_case
from trigen.solvers.processes.pool import open_pool
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.scheduler import run_cases


def test_two_cases_give_the_same_plants_on_any_number_of_jobs(tmp_path):
    cases = [load_case("beijing-hotel"), load_case("xiamen-hospital")]
    fronts = []
    for jobs in (1, 4):
        with open_pool(jobs) as pool:
            folders = [(case, tmp_path / f"{case.name}-{jobs}") for case in cases]
            results = [outcome.finished() for outcome in run_cases(folders, RunOptions(4), pool)]
        points = [point for result in results for point in result.points]
        assert [point.status for point in points] == ["optimal"] * 8
        fronts.append([(p.bound, p.solution.sizes, p.solution.dispatch.to_csv()) for p in points])
    assert fronts[0] == fronts[1]
