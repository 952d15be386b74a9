"""Jing et al.'s six buildings: the baseline, the picks of each front, and the ranking."""

from pathlib import Path

from tables import beside, table

from trigen.cases.files import DATA, data_table
from trigen.cli import main
from trigen.postprocess import Result, read_result, read_study


def report(folder: Path) -> None:
    print("The ranking of our own fronts:\n\n```")
    trigen("study", "--out", str(folder / "study"))
    print("```\n\nThe ranking of the paper's Table 7:\n\n```")
    trigen("rank", str(DATA / "jing_table7.csv"))
    print("```")
    cases = read_study(folder / "study").cases
    results = {case.name: read_result(folder / "study" / case.folder) for case in cases}
    table_6(results)
    table_5(results)


def trigen(*arguments: str) -> None:
    if code := main(arguments):
        raise SystemExit(code)


def table_6(results: dict[str, Result]) -> None:
    rows = []
    for row in data_table("jing_table6.csv"):
        usual = results[row["case"]].baseline.accounts
        ours = (usual.opex, usual.costs["capital"], usual.emissions_kg)
        theirs = (
            round(int(row["opex"]) / 1000),
            round(int(row["annual_capital"]) / 1000),
            int(row["emissions_t"]),
        )
        rows.append(
            (row["case"], *(beside(a / 1000, b) for a, b in zip(ours, theirs, strict=True)))
        )
    headers = ("Case", "OPEX, 1000 $/year", "Capital, 1000 $/year", "t CO2/year")
    table("Table 6, the baseline: Trigen (paper). This is calibration.", headers, rows)


def table_5(results: dict[str, Result]) -> None:
    rows = []
    for row in (row for row in data_table("jing_table5.csv") if row["pick"] != "linmap"):
        result = results[row["case"]]
        plant = result.solutions[result.picks[row["pick"]]]
        ours = (plant.cost / 1000, plant.emissions_kg / 1000, plant.sizes["sofc"])
        theirs = (int(row[key]) for key in ("cost_thousand", "emissions_t", "sofc_kw"))
        rows.append((row["case"], row["pick"], *map(beside, ours, theirs)))
    headers = ("Case", "Pick", "1000 $/year", "t CO2/year", "SOFC kW")
    table("Table 5: Trigen (paper).", headers, rows)
