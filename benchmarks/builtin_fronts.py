"""Run the six Chinese cases as a user would, and set their picks beside Jing et al.'s Table 5."""

import sys
import tempfile
from pathlib import Path

from measure import measure, print_table

from trigen.cases.files import data_table
from trigen.postprocess import read_result


def main() -> None:
    printed = [row for row in data_table("jing_table5.csv") if row["pick"] != "linmap"]
    timings, results = [], {}
    for name in sorted({row["case"] for row in printed}):
        with tempfile.TemporaryDirectory() as out:
            trigen = str(Path(sys.executable).with_name("trigen"))
            seconds, megabytes = measure([trigen, "run", name, "--out", out])
            results[name] = result = read_result(out)
        gap = max(point.gap for point in result.points)
        timings.append((name, len(result.points), f"{gap:.3%}", f"{seconds:.1f}", round(megabytes)))
    print_table(("Case", "Points", "Worst gap", "Seconds", "MB"), timings)

    rows = []
    for row in printed:
        result = results[row["case"]]
        plant = result.solutions[result.picks[row["pick"]]]
        ours = (plant.cost / 1000, plant.emissions_kg / 1000, plant.sizes["sofc"])
        theirs = (row["cost_thousand"], row["emissions_t"], row["sofc_kw"])
        pairs = (f"{a:,.0f} ({int(b):,})" for a, b in zip(ours, theirs, strict=True))
        rows.append((row["case"], row["pick"], *pairs))
    print_table(("Case", "Pick", "1000 $/year", "t CO2/year", "SOFC kW"), rows)


if __name__ == "__main__":
    main()
