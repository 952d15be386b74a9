"""A run tells how it is getting on, stops when asked, and says where a limit cut a check short."""

import threading

import numpy as np
import pytest
from pytest import approx

from trigen import Cancelled, run_case
from trigen.cases import build_horizon, build_year
from trigen.solvers import Settings, solve_front
from trigen.solvers.certified.linking_gain import linked_where_it_pays
from trigen.solvers.deadline import Deadline
from trigen.solvers.progress.events import listening
from trigen.workflows.run import resumable
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.scheduler import run_cases

from plants import InProcess, boiler, small_case, unit
from year_cases import year_case


def test_a_cancelled_run_keeps_its_points_and_goes_on(solar_case, tmp_path):
    cancel, solved = threading.Event(), []

    def hear(news):
        solved.extend(filter(None, [news.point]))
        if len(solved) == 2:
            cancel.set()

    options = {"points": 4, "jobs": 1, "progress": hear}
    with pytest.raises(Cancelled):
        run_case(solar_case, tmp_path / "out", cancel=cancel, **options)
    assert [point.solution.cost for point in solved] == approx([87_600, 143_800], rel=1e-3)
    assert len(run_case(solar_case, tmp_path / "out", **options).points) == len(solved) == 4
    log = (tmp_path / "out" / "trigen.log").read_text()
    assert "2 points were already solved" in log
    assert log.count("cost: least cost; in one piece") == 1


@pytest.mark.parametrize("days", [1, 4])
def test_no_line_of_a_search_has_a_bound_above_the_optimum_or_a_plant_below(days):
    tables = [{"weight": 1, "heat": [10 + day] * 24} for day in range(days)]
    case, lines = small_case({"boiler": boiler(capital_cost=2)}, days=tables), []
    optimum = 2 * (9 + days) + 24 * sum(range(10, 10 + days))
    with listening(lambda news: lines.append(news.line)):
        solve_front(case, build_horizon(case), objective="cost")
    assert lines[0] == f"least cost; {'in one piece' if days == 1 else 'days apart'}"
    assert lines[1].split() == ["method", "nodes", "bound", "incumbent", "gap", "seconds"]
    rows = [line.split()[-4:-2] for line in lines[2:] if line[0] in " *"]
    assert any(line.startswith("* rounding") for line in lines)
    for bound, value in ([own.replace(",", "") for own in row] for row in rows):
        assert bound == "-" or float(bound) <= optimum + 0.01
        assert value == "-" or float(value) >= optimum - 0.01
    assert rows[-1] == [f"{optimum:,.2f}"] * 2


def test_a_trial_of_linked_days_that_runs_out_of_time_says_so(tmp_path):
    prices = [{"price": 0.05, "weekdays": "weekend"}, {"price": 0.25}]
    units = {"battery": unit("battery", max_size=2000, capital_cost=1)}
    keys = {"grid": {"import_price": prices}, "time": {"step_minutes": 720}}
    year = build_year(case := year_case(tmp_path, units, {"electricity": 100}, **keys))
    horizon = linked_where_it_pays(case, build_horizon(case, year), year, Deadline(0))
    assert not horizon.is_linked
    assert "the time limit ended the trial of linked days" in horizon.notes[-1]


def test_a_test_of_hard_days_that_runs_out_of_time_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(resumable, "_LEAST_SECONDS_TO_CHECK", 0)
    heat = np.full((365, 24), 5.0)
    heat[10, 12:16], heat[100], heat[200, 8:16] = 32, 19, 30
    units = {"boiler": boiler(size=20), "tank": unit("heat_storage", capital_cost=10, max_size=90)}
    time = {"step_minutes": 240, "link_days": False}
    case = year_case(tmp_path, units, {"heat": heat.ravel()}, time=time)
    options = RunOptions(objective="cost", settings=Settings(time_limit=0))
    (outcome,) = run_cases([(case, tmp_path / "out")], options, InProcess())
    assert any("the time limit ended a test" in text for text in outcome.finished().warnings)
