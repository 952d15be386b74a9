"""What the benchmarks share: running trials, and measuring time and memory."""

import json
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import psutil


def measure(command: Sequence[str]) -> tuple[float, float]:
    """Wall seconds, and the peak of the processes' summed resident memory in MB."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, peak / 1e6


def measure_run(
    name: str, keys: Sequence[str], *flags: str, binaries: Path = Path(sys.executable).parent
) -> tuple[float, float, float]:
    """As `measure`, of a whole run without the replay; and its worst gap."""
    words = [word for key in keys for word in ("--set", key)]
    with tempfile.TemporaryDirectory() as out:
        trigen = str(binaries / "trigen")
        used = measure([trigen, "run", name, *words, *flags, "--no-replay", "--out", out])
        points = json.loads(Path(out, "summary.json").read_bytes())["points"]
    return *used, max(point["gap"] for point in points)


def in_processes(trial: Callable[[Any], Any], inputs: Iterable[Any]) -> Iterator[Any]:
    """Each trial in a fresh process with one core to itself, as many at once as there are cores."""
    context = multiprocessing.get_context("spawn")
    cores = context.Manager().Queue()
    can_pin = hasattr(os, "sched_getaffinity")
    for core in os.sched_getaffinity(0) if can_pin else [None]:
        cores.put(core)
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    with ProcessPoolExecutor(cores.qsize(), context, max_tasks_per_child=1) as pool:
        yield from pool.map(partial(_on_one_core, cores, trial), inputs)


def _on_one_core(cores: Any, trial: Callable[[Any], Any], given: Any) -> Any:
    if (core := cores.get()) is not None:
        os.sched_setaffinity(0, {core})
    try:
        return trial(given)
    finally:
        cores.put(core)


def peak_megabytes() -> float:
    """Of this process, or of the largest child that it has waited for."""
    most = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return most / (1e6 if sys.platform == "darwin" else 1e3)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, for the docs."""
    print(f"\n| {' | '.join(headers)} |\n|{'---|' * len(headers)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
