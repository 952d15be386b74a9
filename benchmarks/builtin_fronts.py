"""Time the six Chinese cases as a user would run them."""

import sys
import tempfile
from pathlib import Path

from measure import measure, print_table

from trigen.cases.files import data_table
from trigen.postprocess import read_result


def main() -> None:
    timings = []
    for name in sorted(row["case"] for row in data_table("jing_table6.csv")):
        with tempfile.TemporaryDirectory() as out:
            trigen = str(Path(sys.executable).with_name("trigen"))
            seconds, megabytes = measure([trigen, "run", name, "--out", out])
            result = read_result(out)
        gap = max(point.gap for point in result.points)
        timings.append((name, len(result.points), f"{gap:.3%}", f"{seconds:.1f}", round(megabytes)))
    print_table(("Case", "Points", "Worst gap", "Seconds", "MB"), timings)


if __name__ == "__main__":
    main()
