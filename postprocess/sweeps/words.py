"""A ranking's first entry in sentences, with what it does to the owner's money."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ..decision.ranking import Ranking
from ..figures import amount
from ..results.result import Result
from .entries import varied_keys

SCENARIOS = {
    "min_cost": "least cost",
    "compromise": "compromise",
    "min_emissions": "least CO₂",
    "min_primary_energy": "least primary energy",
}
_FAR = 0.1  # of the larger NPV
_NOISE = 1e-6  # of the annual cost


def entry_name(row: Mapping[str, Any], keys: Sequence[str]) -> str:
    run = " ".join([row["case"], *(f"{key}={row[key]}" for key in keys)])
    return f"{run} ({SCENARIOS.get(row['scenario'], row['scenario'])})"


def first_entry(ranking: Ranking) -> str:
    table = ranking.table
    first, ties = table.iloc[0], int((table["rank"] == 1).sum()) - 1
    worth = f"Its NPV against the baseline is {_npv(first)}."
    return (
        f"First in the ranking: {entry_name(first, varied_keys(table))}"
        + f", tied with {ties} more" * (ties > 0)
        + f". {'It has no baseline, and so no NPV.' if pd.isna(first['npv']) else worth}"
    )


def cautions(ranking: Ranking) -> Iterator[str]:
    """To be said before a study's winner is named. Of joint winners, the least NPV counts."""
    table, keys = ranking.table, varied_keys(ranking.table)
    firsts = table[(table["rank"] == 1) & table["npv"].notna()]
    if firsts.empty:
        return
    first = firsts.loc[firsts["npv"].idxmin()]
    rivals = table[table["currency"] == first["currency"]]
    best = rivals.loc[rivals["npv"].idxmax()]
    noise = _NOISE * abs(first["cost"])
    loses = first["npv"] < -noise
    is_far = best["npv"] - first["npv"] > max(_FAR * abs(best["npv"]), noise)
    if not (loses or is_far):
        return
    verdict = "loses money against its baseline:" if loses else "is not the best investment:"
    place = "shares first place" if len(firsts) > 1 else "ranks first"
    yield f"{entry_name(first, keys)} {place}, but {verdict} its NPV is {_npv(first)}."
    if best["npv"] > first["npv"] + noise:
        yield f"The greatest NPV is {_npv(best)}, at rank {best['rank']}: {entry_name(best, keys)}."
    if list(ranking.maximise) != ["npv"]:
        where = ", in a study with one currency" * (len(rivals) < len(table))
        yield (
            f"The ranking is on {', '.join(ranking.maximise)}; "
            f"--weights npv=1 ranks on NPV instead{where}."
        )


def outdated(results: Sequence[Result]) -> list[str]:
    """What the release that saved these got wrong."""
    found = (str(own) for result in results for own in result.outdated)
    return [f"{text[0].upper()}{text[1:]}." for text in dict.fromkeys(found)]


def _npv(row: pd.Series) -> str:
    return f"{amount(row['npv'])} {row['currency']}"
