"""The findings in plain sentences."""

import math
from collections.abc import Iterator
from statistics import median
from typing import TYPE_CHECKING, Any

from ...cases import Case
from ...cases.loading.notes import filled_in
from ...cases.messages import is_warning
from ..decision.doing_nothing import description
from ..figures import amount, at_most, difference, percent
from ..futures import words as future_words
from ..plans.words import step_sentences
from ..results.extras import Extras
from ..results.real_year import is_solved_on_year
from ..results.result import Result
from . import verdict, year_words

if TYPE_CHECKING:
    from ..results.study import StudyCase

_OBJECTIVES = {"cost": "cost", "emissions": "CO₂", "primary_energy": "primary energy"}
_PICKS = {
    "min_cost": "least cost", "min_emissions": "least CO₂", "compromise": "compromise",
    "min_primary_energy": "least primary energy", "gra": "GRA",
    "linmap": "LINMAP", "topsis": "TOPSIS", "entropy": "entropy",
}  # fmt: skip
_PICK_MEANINGS = {
    "min_cost": "the lowest annual cost, whatever it emits",
    "min_emissions": "the lowest CO₂, whatever it costs",
    "min_primary_energy": "the least primary energy, whatever it costs",
    "linmap": "the nearest to an ideal plant that is best at everything",
    "topsis": "the best balance of being near that ideal and far from the worst at everything",
    "entropy": "the best weighted sum, with most weight on what sets the plants apart most",
    "gra": "the best mean likeness to the ideal, which favours a plant that excels at one thing",
}


def pick(name: str, case: Case | None = None) -> str:
    is_risk = name == "min_cost" and case and future_words.risk_header(case)
    return "least risk" if is_risk else _PICKS.get(name, name)


def objectives(case: Case) -> str:
    names = _OBJECTIVES | ({"cost": "risk"} if future_words.risk_header(case) else {})
    *first, last = (names[name] for name in case.objectives)
    return f"{', '.join(first)} and {last}"


def picks_of(result: Result, number: int) -> str:
    picks = result.picks if len(result.points) > 1 else {}
    return ", ".join(pick(name, result.case) for name, picked in picks.items() if picked == number)


def pick_lines(result: Result) -> Iterator[str]:
    for name, number in result.picks.items():
        label, meaning = pick(name, result.case), _PICK_MEANINGS[name]
        if result.futures:
            meaning = meaning.replace("annual cost", future_words.measure(result.case))
        yield f"{label[0].upper()}{label[1:]}, point {number}: {meaning}."


def reason(case: Case) -> str:
    """Why the recommended point is that one."""
    if (rule := case.recommend) is None:
        return f"the compromise between {objectives(case)}"
    if isinstance(rule, str):
        return f"the {pick(rule, case)} pick, which the case asks for"
    price = f"{amount(rule.max_cost_per_tonne)} {case.currency}"
    return f"the best on the front if each further tonne of CO₂ avoided is worth {price}"


def premium(result: Result) -> Iterator[str]:
    """Nothing for a front of one point."""
    own, money = result.premium, result.case.currency
    if len(result.points) == 1:
        return
    best, costs = "cheapest plant", "costs"
    if future_words.risk_header(result.case):
        best, costs = "plant of least risk", f"raises the {future_words.measure(result.case)} by"
    if result.recommended == own.cheapest:
        yield f"It is the {best} on the front, so nothing extra is paid to avoid CO₂."
        return
    more = (
        f"Beyond the {best}, point {own.cheapest}, it {costs} {amount(own.extra_cost)} "
        f"{money} a year and avoids"
    )
    if own.cost_per_tonne is None:
        yield f"{more} no CO₂."
        return
    is_priced = bool(result.case.finance.carbon_price_per_tonne)
    yield (
        f"{more} {amount(own.avoided_tonnes)} t of CO₂: {amount(own.cost_per_tonne)} {money} for "
        f"each tonne{', on top of the carbon price in its cost' * is_priced}."
    )


def kind(case: Case, name: str) -> str:
    unit = case.stated_units[name]
    special = {"pv": "PV", "generator": "generator set", "storage": f"{unit.carrier} store"}
    own = special.get(unit.kind, unit.kind.replace("_", " "))
    is_usual = unit.carrier == type(unit).carrier or unit.kind == "storage"
    return str(own if is_usual else f"{own} for {unit.carrier}")


def title(case: "StudyCase") -> str:
    return " ".join([case.name, *map("=".join, case.varied.items())])


def assumptions(result: Result) -> list[str]:
    return [
        *(filled_in(text, result.case) for text in result.case.assumptions),
        *(note for note in result.horizon.notes if not is_warning(note)),
    ]


def recommendation(result: Result, extras: Extras) -> Iterator[str]:
    real, replay = verdict.real_figures(result, extras), extras.replay_of(result.recommended)
    yield verdict.heading(result, real)
    for life in result.lives[result.recommended :][:1]:
        yield from step_sentences(result.case, life)
    if result.futures and result.case.stages:
        yield from future_words.plan_sentences(result, result.recommended)
    if len(result.points) > 1:
        yield f"It is {reason(result.case)}."
    yield from year_words.estimate(result, replay)
    yield from (f"Warning: {doubt}." for doubt in year_words.doubts(result, replay))
    yield from verdict.merits(result)
    yield from future_words.outlook(result) if result.futures else ()
    yield from future_words.lessons(result, extras.answer) if extras.answer else ()
    for doubt in future_words.doubts(extras.answer) if extras.answer else ():
        yield f"Warning: {doubt}."
    yield from [verdict.real_sentence(result.case, real)] if real else ()
    yield from [doing_nothing(result)] if result.baseline else ()
    yield from premium(result)
    yield proof(result, result.recommended)
    yield from (f"{own}." for own in result.findings if not own.is_warning)


def doing_nothing(result: Result) -> str:
    assert result.baseline is not None
    return description(result.case, result.baseline)


def proof(result: Result, number: int) -> str:
    point = result.points[number]
    if not math.isfinite(point.gap):
        return "No bound was proven, so a much better plant may exist."
    margin = f"more than {at_most(point.gap)}"
    limits = " and ".join(_OBJECTIVES[name] for name in point.goal.caps)
    rival = f"no plant with as little {limits}" if limits else "no plant"
    claim = {
        "cost": f"{rival} can be {margin} cheaper",
        "emissions": f"{rival} can emit {margin} less",
        "primary_energy": f"{rival} can use {margin} less primary energy",
    }[point.goal.objective]
    if result.futures and point.goal.objective == "cost":
        if result.case.risk.minimise == "regret":
            assert point.solution is not None
            most = amount(point.solution.value("cost") - point.bound)
            margin = f"more than {most} {result.case.currency} a year"
        claim = f"{rival} can lower the {future_words.measure(result.case)} by {margin}"
    text = f"For {year_words.basis(result)} and the prices given, it is proven that {claim}."
    if point.status != "optimal":
        asked = f"{100 * result.settings.gap:g}%"
        text += f" That is short of the {asked} asked for, so a better plant may well exist."
    if result.year and not is_solved_on_year(result):
        text += " The proof does not extend to the real year."
    return text


def front_proof(result: Result) -> str:
    widest = max(point.gap for point in result.points)
    if not math.isfinite(widest):
        return "These are the best plants that were found. Some have no proven bound."
    return (
        f"For {year_words.basis(result)}, each point is proven within {at_most(widest)} of the "
        "best that its goal allows."
    )


def sensitivity_rows(study: dict[str, Any]) -> list[tuple[str, ...]]:
    """A header, then each key's changes to the annual cost."""

    def value(key: dict[str, Any], number: float | None) -> str:
        if number is None:
            return "-"
        return f"×{number:.3g}" if key["is_factor"] else amount(number)

    def change(key: dict[str, Any], how: str, end: str) -> str:
        if (cost := key[how][end]["cost"]) is None:
            return key[how][end]["status"]
        rise = difference(cost, study["stated"][how]["cost"])
        return "+" * (rise > 0) + amount(rise)

    places = [(how, end) for how in ("fixed", "resized") for end in ("low", "high")]
    rows = [
        (key["key"], *(value(key, key[end]) for end in ("low", "high")),
         *(change(key, *place) for place in places), value(key, key["break_even"]))
        for key in study["keys"]
    ]  # fmt: skip
    changes = (f"{how.capitalize()}, {end}" for how, end in places)
    return [("Key", "Low", "High", *changes, "Break-even"), *rows]


def entry_price_sentences(study: dict[str, Any], case: Case) -> Iterator[str]:
    yield "At a break-even value, the plant held fixed costs as much as doing nothing."
    for entry in study["entry_prices"]:
        name, per = entry["unit"], f"{case.currency}/{case.stated_units[entry['unit']].size_unit}"
        yield {
            "below": f"Building {name} starts to pay below {amount(entry['price'] or 0)} {per}; "
            f"the case has {amount(entry['stated'])}.",
            "never": f"Building {name} does not pay, even if it is all but free.",
            "needed": f"The demand cannot be met without {name}, at any price.",
            "failed": f"The price at which {name} starts to pay could not be found.",
        }[entry["verdict"]]


def comparison_rows(comparison: dict[str, Any], case: Case) -> list[tuple[str, ...]]:
    """A header, then a row for each method: the median of its runs, and their range."""
    runs: dict[str, list[dict[str, Any]]] = {}
    for run in comparison["runs"]:
        runs.setdefault(run["method"], []).append(run)
    totals = (
        f"{case.currency}/year",
        verdict.tonnes_header(case),
        "Primary MWh",
        "From stores, kWh",
    )
    rows: list[tuple[str, ...]] = [("Method", "Passed audit", *totals, "Above optimum")]
    for method, own in runs.items():
        passed = [run for run in own if not run["violations"]]
        scales = {"cost": 1, "emissions_kg": 1000, "primary_energy_kwh": 1000, "taken_kwh": 1}
        cells = [
            amount(median(run[key] for run in passed) / scale) if passed else "-"
            for key, scale in scales.items()
        ]
        excess = sorted(run["excess"] for run in passed if run["excess"] is not None)
        spread = f" ({percent(excess[0])} to {percent(excess[-1])})" if len(excess) > 1 else ""
        above = percent(median(excess)) + spread if excess else "-"
        rows.append((method, f"{len(passed)} of {len(own)}", *cells, above))
    return rows


def comparison_sentences(comparison: dict[str, Any]) -> Iterator[str]:
    yield from comparison.get("notes", ())
    yield (
        "Figures are for the days that were optimised; optimum is the point's own dispatch, within "
        "its gap. The others are medians of the runs that passed the audit, with the energy taken "
        "from stores charged for. Above optimum is the cost over that "
        "of the best way found to run the same plant with no more of the other objectives; for "
        "sunflower, over that of the best plant found."
    )
    if gaps := [run["reference_gap"] for run in comparison["runs"] if "reference_gap" in run]:
        proven = f"are proven within {at_most(max(gaps))}" if None not in gaps else None
        yield f"Those {proven or 'are not all proven'}."
    faults = {
        run["method"]: run["violations"][0] for run in comparison["runs"] if run["violations"]
    }
    yield from (f"{method} fails the audit: {fault}" for method, fault in faults.items())
