"""The time of a case's alternatives, beside that of its front."""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from measure import measure, print_table

RUNS = {"As built in": [], "12 typical days": ["time.typical_days=12"]}


def report_speed(name: str) -> None:
    """Whole commands on every core, each in an empty folder. The front has 11 points and no
    replay. A bound's distance from its plant is a share of the most that the unit can have."""
    trigen = str(Path(sys.executable).with_name("trigen"))

    def row(label: str, keys: list[str]) -> tuple[str, ...]:
        words = [name, *(word for key in keys for word in ("--set", key))]
        with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
            front, _ = measure([trigen, "run", *words, "--no-replay", "--out", first])
            own, mb = measure([trigen, "alternatives", *words, "--within", "0.02", "--out", second])
            table = pd.read_csv(Path(second, "ranges.csv"))
        distances = pd.concat([table.least - table.least_bound, table.most_bound - table.most])
        widest = (distances / table.most_bound).max()
        return (
            label,
            f"{front:.1f}",
            f"{own:.1f}",
            f"{own / front:.1f}×",
            f"{mb:.0f}",
            f"{widest:.2%}",
        )

    headers = "Days", "Front, s", "Alternatives, s", "Time", "MB", "Furthest bound"
    print_table(headers, [row(*run) for run in RUNS.items()])
