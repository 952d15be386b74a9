"""Size a plant on 12 typical days for each load file, and replay it through the year.

Usage: real_loads.py FOLDER, where FOLDER/loads holds CSV files with a `time` column.
"""

import sys
import tempfile
import time
from pathlib import Path

from measure import in_processes, print_table

from trigen import run_case
from trigen.cases import load_case
from trigen.workflows.replay import replay


def trial(file: Path) -> tuple[object, ...]:
    # The office's size limits are generous enough for any of the buildings.
    case = load_case("beijing-office", [f"demand.file={file}", "time.typical_days=12"])
    with tempfile.TemporaryDirectory() as out:
        started = time.perf_counter()
        result = run_case(case, out, jobs=1)
    solved = time.perf_counter()
    year = replay(result).summary()
    gaps = sorted(point.gap for point in result.points)
    return (
        file.stem,
        result.horizon.days,
        f"{solved - started:.0f}",
        f"{sum(gap <= 0.001 for gap in gaps)} of {len(gaps)}",
        f"{gaps[-1]:.2%}",
        f"{time.perf_counter() - solved:.0f}",
        f"{year['cost_error']:+.2%}",
        f"{year['emissions_error']:+.2%}",
        f"{sum(unmet['kwh'] for unmet in year['unmet'].values()):.3g}",
    )


def main() -> None:
    files = sorted(Path(sys.argv[1], "loads").resolve().glob("*.csv"))
    years = [file for file in files if file.read_bytes().startswith(b"time,")]
    headers = ("Building", "Days", "Front, s", "Points within 0.1%", "Worst gap", "Replay, s")
    print_table((*headers, "Cost error", "CO2 error", "Unmet kWh"), in_processes(trial, years))


if __name__ == "__main__":
    main()
