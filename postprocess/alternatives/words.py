"""The alternatives in sentences and rows, for the terminal and the report."""

from collections.abc import Callable
from math import ceil, floor, log10
from typing import Any

from ...cases import Case
from ..figures import amount, listed
from ..futures.words import measure
from .ranges import DOES_NOT_PAY, FIXED, FREE, MUST, NEVER_PAYS, TOO_CLOSE

Record = dict[str, Any]

_MEANINGS = {
    MUST: "A must, as every such plant has it",
    FREE: "A free choice, as there are such plants with it and without it",
    DOES_NOT_PAY: "Does not pay, although some of it can be afforded",
    NEVER_PAYS: "Never pays, as no such plant has it",
    TOO_CLOSE: "Too close to call, as doing without it is neither shown possible nor ruled out",
    FIXED: "Fixed by the case",
}


def opening(record: Record, case: Case) -> str:
    what = measure(case) if case.has_futures else "cost"
    kg, kwh = record["emission_cap_kg"], record["primary_energy_cap_kwh"]
    caps = [] if kg is None else [f"{amount(kg / 1000)} t of CO2"]
    caps += [] if kwh is None else [f"{amount(kwh / 1000)} MWh of primary energy"]
    held = f" With at most {listed(caps)} a year, as for point {record['point']}, the"
    return (
        f"{held.lstrip() if caps else 'The'} best plant's {what} is {amount(record['best'])} "
        f"{case.currency} a year. The plants that count here are those within "
        f"{100 * record['within']:g}% of it: up to {amount(record['limit'])}."
        + " Sizes are those of the first stage, and doing without a unit is for good."
        * bool(case.stages)
    )


def verdicts(record: Record) -> list[str]:
    return [
        f"{meaning}: {listed(names)}."
        for verdict, meaning in _MEANINGS.items()
        if (names := [row["unit"] for row in record["units"] if row["verdict"] == verdict])
    ]


def remarks(record: Record) -> list[str]:
    rows = (row for row in record["units"] if row["note"] and row["verdict"] != FIXED)
    return [f"{row['unit']}: {row['note']}." for row in rows]


def range_rows(record: Record, case: Case) -> list[tuple[str, ...]]:
    """A header, and then each unit."""

    def without(row: Record) -> str:
        value = row.get("risk_without", row["cost_without"])
        return "-" if value is None else _more(value, record)

    header = "Unit", "Verdict", "Least", "Best", "Most", "Proven within"
    return [(*header, f"Without it, {case.currency}/year")] + [
        (
            f"{row['unit']}, {row['measure']}",
            row["verdict"],
            *(amount(row[key]) for key in ("least", "best", "most")),
            f"{_rounded(row['least_bound'], floor)} to {_rounded(row['most_bound'], ceil)}",
            without(row),
        )
        for row in record["units"]
    ]


def plant_rows(record: Record, case: Case, co2: str = "CO2") -> list[tuple[str, ...]]:
    """A column for each plant."""
    plants, money = record["plants"], f"{case.currency}/year"
    return [
        ("Plant", "0 (best)", *map(str, range(1, len(plants)))),
        (f"Cost, {money}", *(amount(plant["cost"]) for plant in plants)),
        (
            f"{'Risk above' if case.has_futures else 'Above'} the best, {money}",
            *(_more(plant["value"], record) for plant in plants),
        ),
        (f"{co2}, t/year", *(amount(plant["emissions_kg"] / 1000) for plant in plants)),
        *(
            (f"{row['unit']}, {row['measure']}", *(amount(p["sizes"][row["unit"]]) for p in plants))
            for row in record["units"]
        ),
    ]


def _rounded(size: float, outwards: Callable[[float], int]) -> str:
    """To the digits that are shown, so that a bound stays true."""
    digit = min(10.0 ** (floor(log10(size)) - 2), 1) if size else 1
    return amount(digit * outwards(round(size / digit, 6)))


def _more(value: float, record: Record) -> str:
    return f"{'+' * (value > record['best'])}{amount(value - record['best'])}"
