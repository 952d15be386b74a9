"""For each load file, a front with an office's generous size limits, and its replay.

Usage: real_loads.py FOLDER, where FOLDER/loads holds CSV files with a `time` column.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from measure import print_table

from trigen import run_case
from trigen.cases import load_case
from trigen.workflows.replay import replay


def main() -> None:
    times = []

    def row(file: Path) -> tuple[object, ...]:
        with tempfile.TemporaryDirectory() as out:
            started = time.perf_counter()
            case = load_case("beijing-office", [f"demand.file={file}", "time.typical_days=12"])
            result = run_case(case, out, replay=False)
        times.append(time.perf_counter() - started)
        year, gaps = replay(result).summary(), [point.gap for point in result.solves.values()]
        return (
            file.stem,
            result.horizon.days,
            f"{times[-1]:.0f}",
            f"{sum(gap <= 0.001 for gap in gaps)} of {len(gaps)}",
            f"{max(gaps):.3%}",
            f"{year['cost_error']:+.2%}",
            f"{year['emissions_error']:+.2%}",
            f"{sum(unmet['kwh'] for unmet in year['unmet'].values()):.3g}",
        )

    files = sorted(Path(sys.argv[1], "loads").resolve().glob("*.csv"))
    if not files:
        sys.exit(f"{Path(sys.argv[1], 'loads')} holds no CSV file.")
    years = [file for file in files if file.read_bytes().startswith(b"time,")]
    headers = ("Building", "Days", "Front, s", "Within 0.1%", "Worst gap")
    print_table((*headers, "Cost error", "CO2 error", "Unmet kWh"), map(row, years))
    print(f"\nMedian {statistics.median(times):.0f} s, worst {max(times):.0f} s.")


if __name__ == "__main__":
    main()
