"""Real processes are killed, stopped and starved of disk, and the same command goes on."""

import json
import resource
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import tomli_w

from trigen import run_case
from trigen.cases import InputError, load_case
from trigen.postprocess import check_result, read_result
from trigen.postprocess.results.publishing import OutputFolder
from trigen.solvers.processes.pool import open_pool
from trigen.solvers.processes.worker import Task, solve_task
from trigen.workflows.run.options import RunOptions
from trigen.workflows.run.scheduler import run_cases

from plants import small_case, unit

pytestmark = pytest.mark.slow

BIN = Path(sys.executable).parent
POINTS = 60  # enough for a run to be caught in the middle


def start(case, out, *more, **popen):
    command = [BIN / "trigen", "run", case, "--out", out, "--points", str(POINTS), *more]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **popen
    )


def wait_until(condition):
    for _ in range(24_000):
        if found := condition():
            return found
        time.sleep(0.005)
    pytest.fail("it never happened")


def saved_points(out):
    return sorted(out.glob(".trigen/points/*/[!.]*.json"))


def assert_whole_front(out):
    costs = [plant.cost for plant in read_result(out).solutions]
    assert costs == pytest.approx(np.linspace(87_600, 143_800, POINTS))
    assert check_result(out) == []


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(("blow", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_run_goes_on_where_it_stopped(solar_case, tmp_path, blow, code):
    out = tmp_path / "out"
    # A suite started in the background would pass on its own ignoring of Ctrl-C.
    first = start(solar_case, out, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(lambda: len(saved_points(out)) >= 5)
    children = psutil.Process(first.pid).children(recursive=True)
    first.send_signal(blow)
    assert "Traceback" not in first.communicate()[1] and first.returncode == code
    assert children and wait_until(lambda: all(map(has_ended, children)))
    assert not (out / "summary.json").exists()

    damaged, *kept = saved_points(out)
    damaged.write_text(damaged.read_text()[:50])
    stamps = [path.stat().st_mtime_ns for path in kept]
    run_case(load_case(solar_case), out, RunOptions(POINTS), jobs=1)
    assert_whole_front(out)
    assert [path.stat().st_mtime_ns for path in kept] == stamps


def test_a_crashed_solver_is_replaced(solar_case, tmp_path):
    run = start(solar_case, out := tmp_path / "out", "--jobs", "1")
    wait_until(lambda: len(saved_points(out)) >= 3)
    psutil.Process(run.pid).children()[0].send_signal(signal.SIGSEGV)
    run.communicate()
    assert run.returncode == 0
    assert_whole_front(out)


def test_a_hung_solver_is_replaced(solar_case, tmp_path, monkeypatch):
    before, frozen, patience = set(psutil.Process().children()), [], []
    # Short only for the one attempt that hangs.
    monkeypatch.setattr(Task, "patience", property(lambda _: patience.pop() if patience else 300))

    class FreezingPool:
        slots = 1

        def submit(self, task):
            if task.goal.cap and not frozen:
                frozen.extend(set(psutil.Process().children()) - before)
                frozen[0].suspend()
                patience.append(0.5)
            return pool.submit(task)

    with open_pool(1) as pool:
        jobs = [(load_case(solar_case), tmp_path / "out")]
        (outcome,) = run_cases(jobs, RunOptions(7), FreezingPool())
    assert has_ended(frozen[0]) and len(outcome.result.points) == 7


def test_a_full_disk_spares_the_finished_result(solar_case, solar_result, tmp_path):
    out = shutil.copytree(solar_result, tmp_path / "out")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

    run = start(solar_case, out, "--jobs", "1", preexec_fn=small_disk)
    printed = run.communicate()[1]
    assert run.returncode == 1 and "front.csv" in printed and "Traceback" not in printed
    assert len(read_result(out).points) == 3 and check_result(out) == []
    run_case(load_case(solar_case), out, RunOptions(POINTS), jobs=1)
    assert_whole_front(out)


def test_changed_inputs_are_solved_again(trigen, solar_case, solar_result):
    out = shutil.copytree(solar_result, "out")
    assert (
        "3 points were already solved" in trigen("run", solar_case, "--points", 3, "--out", out)[1]
    )
    solar_case.write_text(solar_case.read_text().replace("electricity = 100", "electricity = 50"))
    code, printed = trigen("run", solar_case, "--points", 2, "--out", out, "--jobs", 1)
    assert code == 0 and "inputs have changed" in printed
    assert [plant.cost for plant in read_result(out).solutions] == pytest.approx([43_800, 71_900])
    assert sorted(path.name for path in Path("out/points").iterdir()) == ["0", "1"]


def test_points_of_an_earlier_release_are_not_blamed_on_the_inputs(solar_case, tmp_path):
    out = tmp_path / "out"
    (out / ".trigen/points/0123456789abcdef01234567").mkdir(parents=True)
    (out / ".trigen/holds-summary").touch()
    with open_pool(1) as pool:
        (outcome,) = run_cases([(load_case(solar_case), out)], RunOptions(1), pool)
    said = " ".join(outcome.notes)
    assert "solved by an earlier release" in said and "inputs have changed" not in said


def test_failed_goals_do_not_replace_a_whole_result(solar_case, solar_result, tmp_path):
    class FailingPool:
        slots = 1

        def submit(self, task):
            answer = Future()
            if task.goal.cap:
                answer.set_exception(MemoryError("no room"))
            else:
                answer.set_result(solve_task(task))
            return answer

    old, new = shutil.copytree(solar_result, tmp_path / "old"), tmp_path / "new"
    case = load_case(solar_case)
    kept, partial = run_cases([(case, old), (case, new)], RunOptions(4), FailingPool())
    assert "no room" in str(kept.error) and len(read_result(old).points) == 3
    assert len(partial.result.points) == 2 and list(read_result(new).failures) == ["cap-1", "cap-2"]


def test_a_foreign_or_busy_folder_is_refused(solar_case, tmp_path):
    (foreign := tmp_path / "thesis").mkdir()
    (foreign / "summary.json").write_text('{"format": 1}')
    with pytest.raises(InputError, match="did not write"):
        run_case(load_case(solar_case), foreign)
    assert [path.name for path in foreign.iterdir()] == ["summary.json"]
    with OutputFolder(tmp_path / "busy"):
        second = start(solar_case, tmp_path / "busy")
        assert "another run" in second.communicate()[1] and second.returncode == 2


@contextmanager
def dask(folder, *arguments):
    folder.mkdir()
    process = subprocess.Popen(
        [BIN / "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard",
         "--dashboard-address", "127.0.0.1:0"],
        cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
    )  # fmt: skip
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_cluster_finishes_although_a_worker_dies(solar_case, tmp_path):
    distributed = pytest.importorskip("distributed")
    contact, out = tmp_path / "scheduler.json", tmp_path / "out"
    worker = ("worker", "--scheduler-file", contact, "--nthreads", "1", "--no-nanny")
    with (
        dask(tmp_path / "s", "scheduler", "--port", "0", "--scheduler-file", contact),
        dask(tmp_path / "a", *worker) as doomed,
        dask(tmp_path / "b", *worker),
        distributed.Client(scheduler_file=contact, timeout=120) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        run = start(solar_case, out, "--scheduler", client.scheduler.address)
        wait_until(lambda: len(saved_points(out)) >= 5)
        assert psutil.Process(doomed.pid).children() and not psutil.Process(run.pid).children()
        doomed.kill()
        assert len(saved_points(out)) < POINTS
        printed = run.communicate(timeout=240)[1]
        assert run.returncode == 0, printed
    assert_whole_front(out)
    assert not any((tmp_path / "b").iterdir())


def test_a_cluster_shares_the_days_of_a_large_case_although_a_worker_dies(tmp_path):
    """A kW of panels gives 12 kWh on each of 104 days, worth 124.8, and costs 200."""
    distributed = pytest.importorskip("distributed")
    kw, case = 100 + np.arange(104) / 100, tmp_path / "large.toml"
    days = [{"weight": 1, "electricity": [own] * 24, "irradiance": [0, 1000]} for own in kw]
    pv = unit("pv", capital_cost=200, performance_ratio=1, max_size=100)
    large = small_case({"pv": pv}, days=days, grid={"import_price": 0.1, "emission_factor": 1})
    case.write_text(tomli_w.dumps(large.model_dump(mode="json", exclude_unset=True)))
    contact, out = tmp_path / "scheduler.json", tmp_path / "out"
    worker = ("worker", "--scheduler-file", contact, "--nthreads", "1", "--no-nanny")
    with (
        dask(tmp_path / "s", "scheduler", "--port", "0", "--scheduler-file", contact),
        dask(tmp_path / "a", *worker) as doomed,
        dask(tmp_path / "b", *worker) as survivor,
        distributed.Client(scheduler_file=contact, timeout=120) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        run = start(case, out, "--scheduler", client.scheduler.address, "--points", "21")
        wait_until(lambda: len(saved_points(out)) >= 2)
        deputies = [psutil.Process(own.pid).children()[0] for own in (doomed, survivor)]
        doomed.kill()
        printed = run.communicate(timeout=240)[1]
        assert run.returncode == 0, printed
        assert wait_until(lambda: all(map(has_ended, deputies)))
    costs = [plant.cost for plant in read_result(out).solutions]
    assert costs == pytest.approx(2.4 * kw.sum() + np.linspace(0, 7520, 21), rel=1e-3)
    assert (out / "trigen.log").read_text().count("its days are solved elsewhere") == 1


def test_a_lost_scheduler_is_one_line(solar_case, tmp_path):
    pytest.importorskip("distributed")
    contact, out = tmp_path / "scheduler.json", tmp_path / "out"
    with (
        dask(tmp_path / "s", "scheduler", "--port", "0", "--scheduler-file", contact) as doomed,
        dask(
            tmp_path / "a", "worker", "--scheduler-file", contact, "--nthreads", "1", "--no-nanny"
        ),
    ):
        wait_until(lambda: contact.exists() and contact.read_text().strip().endswith("}"))
        run = start(solar_case, out, "--scheduler", json.loads(contact.read_text())["address"])
        wait_until(lambda: len(saved_points(out)) >= 3)
        doomed.kill()
        printed = run.communicate(timeout=120)[1]
    assert run.returncode == 1 and "Traceback" not in printed
    assert printed.splitlines()[-1].startswith("error: the Dask scheduler at tcp://127.0.0.1")
    assert len(saved_points(out)) >= 3 and not (out / "summary.json").exists()
