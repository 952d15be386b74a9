"""The futures in plain words, and their tables as they are shown."""

import math
import statistics
from collections.abc import Iterator
from typing import Any

from ...cases import Case
from ...cases.futures.tree import futures_of
from ...cases.messages import dotted
from ..figures import amount, listed, percent
from ..plans.words import Rows, steps
from ..results.result import Result
from .tables import chance_of_loss, future_table

MOST_SHOWN = 12
"""Futures in a table. Of more, those with the least and the greatest gains are shown."""
_MOST_COLUMNS = 6


def measure(case: Case) -> str:
    """What the front minimises."""
    return {
        "expected": "expected cost",
        "worst": "cost in the worst future",
        "regret": "greatest regret",
        "cvar": "risk",
    }[case.risk.minimise]


def chance(share: float) -> str:
    return f"{100 * share:.3g}%"


def risk_header(case: Case) -> list[str]:
    """Of the front's column for it; none where it is the cost."""
    headers = {"worst": ["Worst"], "regret": ["Regret"], "cvar": ["Risk"]}
    return headers.get(case.risk.minimise, []) * case.has_futures


def outlook(result: Result) -> Iterator[str]:
    """Of the recommended plant."""
    case, number, money = result.case, result.recommended, result.case.currency
    table, risk = future_table(result, number), result.solutions[number].risk or 0
    if len(table) > 1:
        yield (
            f"One plant serves all {len(table)} futures, and is run in each as suits it. Costs, "
            "CO₂ and gains are expected values: the futures' mean, weighted by their chances."
        )
    if risk_header(case):
        yield f"Its {measure(case)} is {amount(risk)} {money} a year{_mix(case)}."
    if year := case.risk.known_from:
        yield f"From {year} on, what is built and taken out depends on the future that has come."
    if result.baseline and len(table) > 1:
        low, high = (table.loc[place] for place in (table["npv"].idxmin(), table["npv"].idxmax()))
        losing = chance_of_loss(result, number)
        yield (
            f"Its net present value runs from {amount(low['npv'])} {money} ({low['future']}) to "
            f"{amount(high['npv'])} ({high['future']}). "
            + (
                f"The chance of a loss is {chance(losing)}."
                if losing
                else "It loses in none of them."
            )
        )


def _mix(case: Case) -> str:
    """What the risk is made of, where its name does not say."""
    if case.risk.minimise != "cvar":
        return ""
    weight, tail = case.risk.tail_weight, f"the mean cost of the worst {chance(case.risk.tail)}"
    mix = f"{chance(1 - weight)} of the expected cost, plus {chance(weight)} of " * (weight < 1)
    return f": {mix}{tail} of outcomes"


def shown(result: Result) -> list[int]:
    """The futures that the tables show."""
    table = future_table(result, result.recommended)
    if len(table) <= MOST_SHOWN:
        return list(range(len(table)))
    order = (table["npv"] if result.baseline else -table["cost"]).argsort().tolist()
    return [*order[: MOST_SHOWN // 2], *order[-MOST_SHOWN // 2 :]]


def future_rows(result: Result, number: int) -> Rows:
    table, money = future_table(result, number).loc[shown(result)], result.case.currency
    drawn = list(map(dotted, futures_of(result.case).draws[0]))
    columns = {
        "Future": list(table["future"]),
        "Chance": list(map(chance, table["probability"])),
        **{key.replace(".", " "): _figures(table[key]) for key in drawn if len(drawn) <= 3},
        f"Cost, {money}/year": _figures(table["cost"]),
        "t CO2/year": _figures(table["emissions_kg"] / 1000),
    }
    if result.baseline:
        columns |= {
            "Cost of doing nothing": _figures(table["baseline_cost"]),
            "NPV": _figures(table["npv"]),
        }
    columns["Cost of its best plant"] = _figures(table["best_cost"])
    columns["Regret"] = _figures(table["regret"])
    return [tuple(columns), *zip(*columns.values(), strict=True)]


def plan_sentences(result: Result, number: int) -> Iterator[str]:
    """With stages: the steps that all futures share, and then each one's own."""
    names, first = futures_of(result.case).names, result.case.finance.start_year or 0
    plans = {
        name: steps(own.case, own.lives[number])
        for name, own in zip(names, result.futures, strict=True)
    }
    for year in sorted({first}.union(*plans.values())):
        by_deed: dict[str, list[str]] = {}
        for name, plan in plans.items():
            by_deed.setdefault(plan.get(year, "order nothing"), []).append(name)
        for deed, where in list(by_deed.items())[:_MOST_COLUMNS]:
            named = [*where[:3], *[f"{len(where) - 3} more"] * (len(where) > 3)]
            which = f", in future {' or '.join(named)}" * (len(by_deed) > 1)
            yield f"{'Now, for ' if year == first else 'In '}{year}{which}: {deed}."
        if others := sum(map(len, list(by_deed.values())[_MOST_COLUMNS:])):
            yield f"In {year}, in {others} more futures: as in points/{number}/stages.csv."


def regret_meaning(result: Result) -> str:
    traded = " The recommended plant's includes what it pays to avoid CO₂."
    return (
        f"Regret is what a plant costs in a future, in {result.case.currency} a year, above the "
        f"best plant for that future alone.{traded * bool(result.recommended)}"
    )


def regret_rows(result: Result, answer: dict[str, Any]) -> Rows:
    """A plant that falls short in a future has no regret there."""
    names = futures_of(result.case).names
    columns = range(len(names) if len(names) <= _MOST_COLUMNS else 0)

    def cell(own: dict[str, Any]) -> str:
        if own["unmet_kwh"]:
            return f"{amount(own['unmet_kwh'])} kWh unmet"
        return "breaks a limit" if own["breaches"] else _figures([own["regret"]])[0]

    rows: Rows = [("Plant", *(names[n] for n in columns), "Greatest regret", "Expected cost")]
    for plant in answer["plants"]:
        regrets = [own["regret"] for own in plant["futures"]]
        short = sum(bool(own["unmet_kwh"] or own["breaches"]) for own in plant["futures"])
        greatest = (
            f"fails in {short}"
            if short
            else "-"
            if None in regrets
            else _figures([max(regrets)])[0]
        )
        cells = (cell(plant["futures"][n]) for n in columns)
        is_flattered = any(own["unmet_kwh"] for own in plant["futures"])
        cost = "-" if is_flattered else amount(plant["cost"])
        rows.append((plant["plant"], *cells, greatest, cost))
    return rows


def builds(answer: dict[str, Any]) -> Iterator[str]:
    rows = (row for row in answer["plants"] if row["kind"] in ("cheapest", "best", "mean"))
    yield from (f"{row['plant'][0].upper()}{row['plant'][1:]}: {row['builds']}." for row in rows)


def lessons(result: Result, answer: dict[str, Any]) -> Iterator[str]:
    """What planning on the mean, knowing the future and waiting come to; and the fresh draws."""
    case, risk = result.case, answer["risk"]

    def sum_of(value: float) -> str:
        is_noise = value <= result.settings.gap * abs(result.solutions[0].cost)
        figure = f"{_figures([value])[0]} {case.currency} a year"
        return figure + ", which is too little to tell from 0 at this gap" * (
            is_noise and value > 1e-4
        )

    lower = f"lower the {measure(case)} by" if risk_header(case) else "be worth"
    if result.recommended and risk is not None:
        yield "What planning and knowing are worth is measured from point 0, with CO₂ left aside."
    for mean in (row for row in answer["plants"] if row["kind"] == "mean"):
        if mean["risk"] is None:
            yield f"A plant for the mean future would not do: {_failings(result, mean)}."
        elif risk is not None:
            extra = sum_of(max(mean["risk"] - risk, 0))
            yield f"Planning on the mean future would raise the {measure(case)} by {extra}."
    if (perfect := answer["perfect_knowledge"]) is not None:
        yield f"Knowing the future for sure would {lower} {sum_of(perfect)}."
    if isinstance(waiting := answer["waiting"], str):
        yield f"No plan was found that decides everything now, so waiting has no price: {waiting}"
    elif waiting is not None:
        yield (
            f"Against deciding everything now, waiting until {case.risk.known_from} to decide the "
            f"rest would {lower} {sum_of(waiting)}."
        )
    yield from _fresh(result, answer["fresh"]) if answer["fresh"] else ()


def doubts(answer: dict[str, Any]) -> Iterator[str]:
    """For warnings."""
    yield from answer.get("doubts", ())
    if short := [row for row in answer["fresh"] if row["unmet_kwh"] or row["breaches"]]:
        most = max(row["unmet_kwh"] for row in short)
        how = f"leaves up to {amount(most)} kWh a year unmet" if most else "breaks a limit"
        yield (
            f"in {len(short)} of {len(answer['fresh'])} fresh draws the plant {how}; raise "
            "risk.draws, or name a future for the far end of the ranges"
        )


def _fresh(result: Result, rows: list[dict[str, Any]]) -> Iterator[str]:
    costs, money = [row["cost"] for row in rows], result.case.currency
    error = statistics.stdev(costs) / math.sqrt(len(costs)) if len(costs) > 1 else 0
    yield (
        f"In {len(rows)} fresh draws, which it was not chosen for, the recommended plant costs "
        f"{amount(statistics.mean(costs))} {money} a year on average"
        + f" (standard error {amount(error)})" * (len(costs) > 1)
        + f", against the {amount(result.solutions[result.recommended].cost)} expected."
    )
    if result.recommended:
        tonnes = statistics.mean(row["emissions_kg"] for row in rows) / 1000
        planned = result.solutions[result.recommended].emissions_kg / 1000
        yield (
            f"In those it is run at least cost, whatever it emits: {amount(tonnes)} t of CO₂ on "
            f"average, against the {amount(planned)} t expected."
        )
    short = sum(bool(row["unmet_kwh"] or row["breaches"]) for row in rows)
    serves = (
        f"falls short in {short}, which flatters these figures"
        if short
        else "meets all demand and limits in each"
    )
    if gains := [row["npv"] for row in rows if "npv" in row]:
        losses = sum(row.get("is_loss", False) for row in rows)
        yield (
            f"There its net present value is {amount(statistics.mean(gains))} {money} on average "
            f"and {amount(min(gains))} at worst. It loses in {losses or 'none'}, and {serves}."
        )
    else:
        yield f"It {serves}."


def _failings(result: Result, plant: dict[str, Any]) -> str:
    cells = dict(zip(futures_of(result.case).names, plant["futures"], strict=True))
    short = sorted(
        (n for n in cells if cells[n]["unmet_kwh"]), key=lambda n: -cells[n]["unmet_kwh"]
    )
    facts = [f"{amount(cells[name]['unmet_kwh'])} kWh a year in {name}" for name in short[:3]]
    facts += [f"less in {len(short) - 3} more"] * (len(short) > 3)
    broken = [f"in {name}, {own['breaches'][0]}" for name, own in cells.items() if own["breaches"]]
    return "; ".join([f"it leaves unmet {listed(facts)}"] * bool(facts) + broken[:2])


def replay_rows(case: Case, replay: dict[str, Any]) -> Rows:
    error = "Error of estimate"
    rows: Rows = [("Future", f"{case.currency}/year", error, "t CO2/year", error, "Unmet kWh")]
    for own in replay["futures"]:
        cost = amount(own["cost"]), percent(own["cost_error"], 2)
        tonnes = amount(own["emissions_kg"] / 1000), percent(own["emissions_error"], 2)
        unmet = sum(carrier["kwh"] for carrier in own["unmet"].values())
        rows.append((own["future"], *cost, *tonnes, amount(unmet)))
    return rows


def _figures(values: Any) -> list[str]:
    return ["-" if v is None or math.isnan(v) else amount(round(v, 4)) for v in values]
