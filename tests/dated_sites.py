"""Cases with a meter file of a few days from 2023-01-02."""

from pathlib import Path

import numpy as np
import pandas as pd

PLAIN = """
name = "site"
finance = { interest_rate = 0, years = 1 }
fuels.gas = { price = 1, emission_factor = 1 }
demand = { file = "load.csv", part_year = "keep" }
compare.seeds = 1
"""


def site_file(folder: Path, keys: str, **loads: list[list[float]]) -> Path:
    """Each load has a row of four kW for each day, six hours each. Gas costs and emits 1."""
    columns = {f"{carrier} (kW)": np.repeat(rows, 6) for carrier, rows in loads.items()}
    steps = len(next(iter(columns.values())))
    time = pd.date_range("2023-01-02", periods=steps, freq="h")
    pd.DataFrame({"time": time} | columns).to_csv(folder / "load.csv", index=False)
    (path := folder / "site.toml").write_text(PLAIN + keys, encoding="utf-8")
    return path
