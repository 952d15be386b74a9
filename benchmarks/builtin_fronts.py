"""Time whole fronts as a user runs them, on all cores, with the memory of all their processes.

Usage: builtin_fronts.py [OPTIONS OF `trigen run`], for the six Chinese cases.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from measure import measure, print_table

from trigen.cases.files import data_table
from trigen.postprocess import read_result


def main() -> None:
    names = sorted(row["case"] for row in data_table("jing_table6.csv"))
    trigen, times = str(Path(sys.executable).with_name("trigen")), []

    def row(label: str) -> tuple[object, ...]:
        with tempfile.TemporaryDirectory() as out:
            options = ("--no-replay", *sys.argv[1:], "--out", out)
            seconds, megabytes = measure([trigen, "run", label, *options])
            result = read_result(out)
        times.append(seconds)
        gaps = [point.gap for point in result.points]
        within = f"{sum(gap <= result.settings.gap for gap in gaps)} of {len(gaps)}"
        return (
            label,
            result.horizon.days,
            within,
            f"{max(gaps):.3%}",
            f"{seconds:.1f}",
            round(megabytes),
        )

    print_table(("Case", "Days", "Within the gap", "Worst gap", "Seconds", "MB"), map(row, names))
    print(f"\nMedian {statistics.median(times):.0f} s, worst {max(times):.0f} s.")


if __name__ == "__main__":
    main()
