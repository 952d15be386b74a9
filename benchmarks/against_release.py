"""This checkout beside another, in one run.

    against_release.py FOLDER [set] [runs] [CASE_FILE:POINTS ...]

FOLDER is a checkout of the release after `make product`.
"""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import engine_set
from measure import measure_run, print_table

YEAR = ["beijing-hotel", "--set", "time.typical_days=all"]
RUNS = {
    "365 days": YEAR,
    "365 days, one core": [*YEAR, "--jobs", "1"],
    "365 days linked": [*YEAR, "--set", "time.link_days=true", "--gap", "0.005"],
}


def report_set(binaries: list[Path]) -> None:
    """The two sides run at the same time, one on each core."""

    def trial(folder: Path, name: str) -> dict[str, float]:
        command = [folder / "python", engine_set.__file__, name]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    def row(name: str) -> tuple[object, ...]:
        with ThreadPoolExecutor(2) as threads:
            then, now = threads.map(trial, binaries, [name] * 2)
        seconds = (f"{side['seconds']:.1f}" for side in (then, now))
        return name, now["days"], *seconds, *(f"{side['gap']:.3%}" for side in (then, now))

    headers = "Case", "Days", "CPU s then", "now", "Worst gap then", "now"
    print_table(headers, map(row, engine_set.SET))


def report_runs(binaries: list[Path], runs: dict[str, list[str]]) -> None:
    def row(name: str) -> tuple[object, ...]:
        case, *flags = runs[name]
        sides = (measure_run(case, [], *flags, binaries=own) for own in binaries)
        seconds, megabytes, gaps = zip(*sides, strict=True)
        figures = (*map(round, seconds), f"{seconds[0] / seconds[1]:.1f}×", *map(round, megabytes))
        return name, *figures, *(f"{gap:.3%}" for gap in gaps)

    headers = "Run", "s then", "now", "Sooner", "MB then", "now", "Worst gap then", "now"
    print_table(headers, map(row, runs))


def main() -> None:
    folder, *parts = sys.argv[1:] or sys.exit(__doc__)
    binaries = [Path(folder, ".venv", "bin"), Path(sys.executable).parent]
    files = [part.rsplit(":", 1) for part in parts if ":" in part]
    runs = {Path(file).stem: [file, "--points", points] for file, points in files}
    if runs := (RUNS if "runs" in parts or not parts else {}) | runs:
        report_runs(binaries, runs)
    if "set" in parts or not parts:
        report_set(binaries)


if __name__ == "__main__":
    main()
