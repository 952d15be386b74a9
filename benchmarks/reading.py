"""How the time and memory to read a meter file grow with its rows."""

import tempfile
import time
import tracemalloc
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from measure import print_table

from trigen.cases.demand.metered import read_demand

USUAL_ROWS = 8760


def write(path: Path, rows: int) -> None:
    """Day first, with decimal commas, which is the slower way through the reader."""
    first, loads = datetime(2013, 1, 1), np.random.default_rng(0).uniform(0, 2000, (rows, 3))
    lines = ["Time;Electricity (kWh);Heat (kWh);Cooling (kWh)"]
    for hour, row in enumerate(loads):
        numbers = ";".join(f"{value:.4f}" for value in row).replace(".", ",")
        lines.append(f"{first + timedelta(hours=hour):%d.%m.%Y %H:%M};{numbers}")
    path.write_text("\n".join(lines), encoding="utf-8")


def cost(path: Path) -> tuple[float, float]:
    """CPU seconds, and then peak MB in a second pass, since tracing slows the reader."""
    started = time.process_time()
    read_demand(path)
    seconds = time.process_time() - started
    tracemalloc.start()
    read_demand(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def main() -> None:
    sizes, costs = (USUAL_ROWS, 10 * USUAL_ROWS), []
    with tempfile.TemporaryDirectory() as folder:
        for rows in sizes:
            write(path := Path(folder, f"{rows}.csv"), rows)
            costs.append(cost(path))
    table = [(f"{n:,}", f"{s:.2f}", f"{mb:.1f}") for n, (s, mb) in zip(sizes, costs, strict=True)]
    ratios = (f"{large / small:.1f}" for small, large in zip(*costs, strict=True))
    print_table(("Rows", "CPU seconds", "Peak MB"), [*table, ("Ratio", *ratios)])


if __name__ == "__main__":
    main()
