"""The operating rules beside the optimum, as a table and sentences."""

from collections.abc import Iterator
from typing import Any

from ...cases import Case
from ..figures import amount, at_most, percent
from ..results.built import plant_words as plant_words
from .verdict import tonnes_header

_REFERENCES = ("baseline", "optimal_dispatch", "optimal_plant")


def rule_rows(comparison: dict[str, Any], case: Case) -> list[tuple[str, ...]]:
    """A header, then a row for each run. One that failed its audit has no figures."""
    header = (
        "Run", f"{case.currency}/year", tonnes_header(case), "Primary saving", "Heat dumped",
        "Unmet kWh", "Above optimal dispatch", "Above optimal plant",
    )  # fmt: skip
    rows: list[tuple[str, ...]] = [header]
    for run in comparison["runs"]:
        cells = (
            amount(run["cost"]), amount(run["emissions_kg"] / 1000), percent(run["pes"]),
            percent(run["dumped_share"]), amount(run["unmet_kwh"]),
            percent(None if run["method"] in _REFERENCES else run["above_dispatch"]),
            percent(None if run["method"] == "optimal_plant" else run["above_plant"]),
        )  # fmt: skip
        rows.append((run["method"], *("-" if run["violations"] else cell for cell in cells)))
    return rows


def rule_sentences(comparison: dict[str, Any], case: Case) -> Iterator[str]:
    runs = {run["method"]: run for run in comparison["runs"]}
    rules = [run for name, run in runs.items() if name not in _REFERENCES]
    if passed := [run for run in rules if not run["violations"]]:
        yield from _verdict(passed, runs, case)
    if best := runs.get("optimal_dispatch"):
        yield _proof(best, case)
    yield from comparison["notes"]
    if taken := max(run.get("taken_kwh", 0) for run in runs.values()):
        yield (
            f"Some runs end with up to {amount(taken)} kWh less in store than they began with. "
            "That is charged for, where a fuel or the grid could put it back."
        )
    if any(run["unmet_kwh"] for run in runs.values() if not run["violations"]):
        yield "Unmet demand is charged at the dearest source's rates, which flatters the run."
    if tanks := comparison["tanks"]:
        listed = ", ".join(
            f"{rule} {'none within its limit' if kwh is None else f'{amount(kwh)} kWh'}"
            for rule, kwh in tanks.items()
        )
        share = percent(case.compare.max_dumped_share or 0)
        yield f"The least tank at which at most {share} of the heat is dumped: {listed}."
    for run in (run for run in rules if run["violations"]):
        yield f"{run['method']} fails the audit: {run['violations'][0]}"


def _proof(run: dict[str, Any], case: Case) -> str:
    if run.get("gap") is None:
        return "optimal_dispatch has no proven gap: a cheaper way to run this plant may exist."
    days = "on the days of the case" if case.days else "through the real year in order"
    demand = "the same demand" if run["unmet_kwh"] else "all demand"
    return (
        f"optimal_dispatch has a proven gap of {at_most(run['gap'])}: with stores that end as "
        f"they began, this plant cannot meet {demand} {days} for less than "
        f"{amount(run['bound'])} {case.currency} a year."
    )


def _verdict(passed: list[Any], runs: dict[str, Any], case: Case) -> Iterator[str]:
    best = min(passed, key=lambda run: run["cost"])

    def against(name: str) -> str:
        extra = best["cost"] - runs[name]["cost"]
        return f"{amount(abs(extra))} {case.currency} a year {'more' if extra >= 0 else 'less'}"

    if "optimal_dispatch" in runs:
        unmet = f", and leaves {amount(best['unmet_kwh'])} kWh unmet" * (best["unmet_kwh"] > 0)
        yield (
            f"The cheapest rule is {best['method']}. It costs {against('optimal_dispatch')} than "
            f"optimal dispatch of the same plant{unmet}."
        )
    if plant := runs.get("optimal_plant"):
        yield (
            f"optimal_plant is the front's cheapest, with {plant_words(plant['sizes'], case)}. "
            f"{'Its dispatch has no proven gap. ' * (plant.get('gap') is None)}"
            f"{best['method']} costs {against('optimal_plant')} than that plant."
        )
