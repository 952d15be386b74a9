"""What the gap is proven for, and what the real year says of the estimate."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...cases import Horizon
from ...cases.days.service import stops_by_unit
from ...cases.operating import year_labels
from ...cases.schema import Converter, Store
from ..decision.drivers import Finding
from ..figures import amount, percent
from ..results.real_year import is_solved_on_year
from ..results.records import run_records
from ..results.result import Result

_FAR = 0.02  # of the real figure
_NOISE = 1e-3  # currency, kg or kWh a year
_MORE_TIME = "raise --replay-time-limit"


def basis(result: Result) -> str:
    """The days that every bound and gap of the result holds for."""
    horizon, year = result.horizon, result.year
    if is_solved_on_year(result):
        return "the real year"
    if year is None:
        days = "the days" if result.futures else "the days of the case"
    elif horizon.stand_ins:
        counts = {np.count_nonzero(stage.weights) for stage in horizon.years}
        days = f"the {' to '.join(map(str, sorted({min(counts), max(counts)})))} typical days"
    else:
        days = f"the year's {year.days} days"
    steps = {own.steps_per_day for own in (horizon.years if result.futures else [horizon])}
    if year and min(steps) < year.steps_per_day:
        days += f" in steps of {'up to ' * (len(steps) > 1)}{amount(1440 / min(steps))} minutes"
    parts = ["stage"] * bool(result.case.stages) + ["future"] * bool(result.futures)
    days += "".join(f" of each {part}" for part in parts)
    return f"{days} ({'linked in calendar order' if horizon.is_linked else 'each a closed cycle'})"


def estimate(result: Result, replay: dict[str, Any] | None) -> Iterator[str]:
    """The recommended plant's cost and CO2, and those of its replay."""
    plant, money = result.solutions[result.recommended], result.case.currency
    is_estimate = result.year is not None and not is_solved_on_year(result)
    is_whole_life = result.case.finance.size_on == "cash_flows"
    mean = " in the mean year" * result.case.years_differ
    spread = "all its cash flows, after tax," if is_whole_life else "its capital"
    yield (
        f"With {spread} spread over {result.case.finance.years:g} years, "
        f"{'the estimate is that ' * is_estimate}it costs {amount(plant.cost)} {money} a year and "
        f"emits {amount(plant.emissions_kg / 1000)} t of CO₂{mean}."
    )
    if is_solved_on_year(result):
        yield "These are the real year's own figures: it was solved on every step of it, in order."
    elif replay:
        unmet = _unmet_kwh(replay)
        yield (
            f"Run through the real year, it costs {amount(replay['cost'])} {money}, emits "
            f"{amount(replay['emissions_kg'] / 1000)} t and "
            f"{f'leaves {amount(unmet)} kWh of demand unmet' if unmet else 'meets all demand'}."
        )
    elif is_estimate:
        yield "It has not been checked over the real year."


def doubts(result: Result, replay: dict[str, Any] | None) -> Iterator[Finding]:
    """Where a replay contradicts the estimate, each with its cure."""
    if replay is None or is_solved_on_year(result):
        return
    cures = _cures(result.runs[0], replay["point"])
    misses = [
        f"of {name} is {miss}"
        for name, key in (("cost", "cost"), ("CO₂", "emissions_kg"))
        if (miss := _miss(replay[f"estimated_{key}"], replay[key]))
    ]
    if misses:
        fact = f"the estimate {', and that '.join(misses)}; {loss(result, replay)}"
        if _may_be_the_replay_s(replay):
            yield Finding(f"{fact}, so the miss may be its own", f"if it is not, {cures}", True)
        else:
            yield Finding(fact, f"for a closer one, {cures}", True)
    for own in () if misses else replay.get("futures", ()):  # their errors may cancel
        if miss := _miss(own["estimated_cost"], own["cost"]):
            fact = f"in future {own['future']}, the estimate of cost is {miss}"
            yield Finding(fact, f"for a closer one, {cures}", True)
    if replay.get("is_hurried"):
        fact = "the replay ran out of time, so it gives the best dispatch that it had found"
        yield Finding(fact if misses else f"{fact}; {loss(result, replay)}", _MORE_TIME, True)
    for label, run, year in zip(
        year_labels(result.case), result.runs, run_records(replay), strict=False
    ):
        for finding in _faults(run, year):
            yield finding._replace(fact=f"in {label}, {finding.fact}") if label else finding


def _faults(result: Result, replay: dict[str, Any]) -> Iterator[Finding]:
    """Of the plant in one real year."""
    cures = _cures(result, replay["point"])
    if (limit := result.case.hard_limit_kg) is not None and replay[
        "emissions_kg"
    ] > limit * 1.001 + _NOISE:
        fact = (
            f"the plant emits {amount(replay['emissions_kg'] / 1000)} t of CO₂ in the real year, "
            f"above the limit of {amount(limit / 1000)} t"
        )
        yield Finding(fact, f"leave a margin in emission_limit.tonnes, or {cures}", True)
    if _unmet_kwh(replay):
        short = " and ".join(
            f"{amount(own['kwh'])} kWh of {carrier} in {amount(own['hours'])} hours"
            for carrier, own in replay["unmet"].items()
            if own["kwh"]
        )
        cure = cures + ", or run trigen replay with --resize" * bool(result.horizon.stand_ins)
        fact = f"the plant leaves {short} unmet, which its cost leaves out"
        yield Finding(fact, f"to meet it, {cure}", True)
    for carrier, day in replay.get("without_spare", {}).items():
        fact = (
            f"the plant has no spare unit for {carrier} on some days, of which {day} is the worst"
        )
        yield Finding(fact, "to meet redundancy, run trigen replay with --resize", True)
    for name, kwh in replay.get("taken_kwh", {}).items():
        demand = f"demand.{result.case.units[name].carrier}"
        if result.year and kwh > _FAR * result.year.annual(result.year.series[demand]):
            yield Finding(
                f"{name} ends the year {amount(kwh)} kWh lower than it began, so the plant cannot "
                "run so every year",
                f"to size it for that, {cures}",
                is_warning=True,
            )


def loss(result: Result, replay: dict[str, Any]) -> str:
    """How far the replay may be from the best way to run its plant."""
    objective, money = replay.get("objective", {}), result.case.currency
    if (most := objective.get("most_above_best")) is None:
        return "it is not known how far the replay is above the best dispatch"
    if objective["name"] == "emissions":
        name, figure = "CO₂", f"{amount(most / 1000)} t"
    else:
        price = f" with CO₂ at {amount(objective['carbon_price_per_tonne'])} {money} a tonne"
        name, figure = "cost" + price * (objective["name"] == "priced"), f"{amount(most)} {money}"
    if most <= _NOISE:
        return f"no dispatch is lower than the replay's in {name}"
    share = f" ({percent(most / value, 2)})" if (value := abs(objective["value"])) > most else ""
    return f"the replay is at most {figure} a year{share} above the best dispatch in {name}"


def _may_be_the_replay_s(replay: dict[str, Any]) -> bool:
    """Whether the best dispatch might agree with an estimate that the replay is far above."""
    objective = replay.get("objective", {})
    if (most := objective.get("most_above_best")) is None:
        return True
    estimated, real = objective["estimate"], objective["value"]
    is_within_reach = estimated >= real - most or not is_far(estimated, real - most)
    return estimated < real and is_far(estimated, real) and is_within_reach


def baseline_doubts(replay: dict[str, Any] | None) -> Iterator[Finding]:
    if replay and replay.get("is_hurried"):
        fact = "the baseline's replay ran out of time, so gains may be overstated"
        yield Finding(fact, _MORE_TIME, is_warning=True)
    if replay and (kwh := _unmet_kwh(replay)):
        yield Finding(
            f"doing nothing leaves {amount(kwh)} kWh of demand unmet in the real year, and pays "
            "nothing for that, so every gain is understated",
            f"add {replay['short_days'][0]} to time.extra_days",
            is_warning=True,
        )


def service_stops(result: Result) -> dict[str, list[str]]:
    """By unit: when each stop begins, and how long it lasts."""
    result = result.runs[0]
    year = result.year
    stops = stops_by_unit(result.case, year) if year else {}
    return {name: list(_stops(year, out.ravel())) for name, out in stops.items() if year}


def _stops(year: Horizon, out: np.ndarray) -> Iterator[str]:
    # The year closes on itself, so a stop may run from its end into its beginning.
    for first in np.flatnonzero(out & ~np.roll(out, 1)).tolist() or [0]:
        steps = int(np.append(np.roll(out, -first), False).argmin())
        day, step = divmod(first, year.steps_per_day)
        hour, minute = divmod(round(60 * step * year.step_hours), 60)
        yield f"{steps * year.step_hours:g} h from {year.labels[day]} {hour:02}:{minute:02}"


def _unmet_kwh(replay: dict[str, Any]) -> float:
    return math.fsum(carrier["kwh"] for carrier in replay["unmet"].values())


def is_far(estimated: float, real: float) -> bool:
    return abs(estimated - real) > max(_FAR * abs(real), _NOISE)


def _miss(estimated: float, real: float) -> str:
    if not is_far(estimated, real):
        return ""
    side = "low" if estimated < real else "high"
    return f"{percent(abs(estimated / real - 1))} {side}" if abs(real) > _NOISE else f"too {side}"


def _cures(result: Result, number: int) -> str:
    """Each way in which the days that were optimised fall short of the year."""
    case, horizon, year = result.case, result.horizon, result.year
    built = [case.units[name] for name, size in result.solutions[number].sizes.items() if size]
    has_memory = any(
        isinstance(unit, Store) or (isinstance(unit, Converter) and unit.has_switching_rules)
        for unit in built
    )
    cures = []
    if horizon.stand_ins:
        is_count = isinstance(case.time.typical_days, int)
        more = "a higher number" if is_count else "a number such as 24"
        cures.append(f'time.typical_days to {more} or to "all"')
    if year and horizon.steps_per_day < year.steps_per_day:
        cures.append(f"time.step_minutes = {60 * year.step_hours:g}")
    if not horizon.is_linked and (has_memory or not cures):
        cures.append("time.link_days = true")
    return "set " + ", and ".join(cures or [f"time.step_minutes = {60 * horizon.step_hours:g}"])
