"""The decision for the client: what to do, and its gain over doing nothing. No key is named."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...cases import Case
from ...cases.futures.tree import each_future
from ...cases.schema import Appliance
from ...cases.schema.units.lineup import is_bought
from ..figures import amount, difference, listed, percent, years
from ..futures.tables import chance_of_loss
from ..futures.words import chance
from ..plans.words import steps
from ..results.extras import Extras
from ..results.options import standings
from ..results.real_year import BASELINE, is_solved_on_year
from ..results.result import Result

_LABELS = {BASELINE: "Doing nothing", "recommended": "Recommended"}


class Tile(NamedTuple):
    label: str
    value: str
    detail: str
    is_loss: bool = False


def per_year(case: Case) -> str:
    """Of CO2, which stages or the grid's path make differ from year to year."""
    return "in the mean year" if case.years_differ else "a year"


def tonnes_header(case: Case) -> str:
    return "t CO2/mean year" if case.years_differ else "t CO2/year"


def to_build(case: Case) -> str:
    return "To build now" if case.stages else "To build"


def real_figures(result: Result, extras: Extras) -> dict[str, Any] | None:
    """The recommended plant against the baseline, where both have been through the real year."""
    records = extras.replay_of(result.recommended), extras.usual_replay(result)
    plant, usual, is_real = standings(result, *records)
    return plant.figures(usual) if is_real and usual else None


def heading(result: Result, real: dict[str, Any] | None = None) -> str:
    """A loss comes first."""
    is_new, action = _plan_action(result) if result.case.stages else _action(result)
    if not (loss := _loss(result, real)):
        return f"{action}."
    if not is_new:
        return f"{loss} {action}."
    return f"{loss} {action}{',' * (', and take out' in action)} only if {_other_merits(result)}."


def _plan_action(result: Result) -> tuple[bool, str]:
    plans = [(own.case, own.lives[result.recommended]) for own in result.futures or [result]]
    is_new = any(is_bought(v.unit) for _, life in plans for v, _ in life.owned)
    return is_new, "Follow this plan" if any(steps(*plan) for plan in plans) else "Build nothing"


def _action(result: Result) -> tuple[bool, str]:
    """Whether anything is built, and what to do."""
    units, sizes = result.case.units, result.solutions[result.recommended].sizes
    is_new = any(sizes[n] for n, u in units.items() if is_bought(u))
    gone = retired(result, result.recommended)
    action = "Build the plant in this table" if is_new else "Build nothing"
    moving = [n for n, u in units.items() if isinstance(u, Appliance) and u.reach_hours is not None]
    action += f", and move demand with {listed(moving)}" * bool(moving)
    action += f", and take out {listed(gone)}" * bool(gone)
    return is_new, action


def retired(result: Result, number: int) -> list[str]:
    """Like units are named one by one."""
    sizes = result.solutions[number].sizes
    units = each_future(result.case)[0].units.items()
    return [n for n, u in units if u.may_retire and u.flows and not sizes[n] and u.size is None]


def _loss(result: Result, real: dict[str, Any] | None) -> str:
    if not result.baseline:
        return ""
    npv = result.investments[result.recommended].figures()["npv"] or 0
    noise, money = 1e-6 * abs(result.baseline.accounts.cost), result.case.currency
    span = f"against doing nothing, over {_span(result.case)}"
    loses = "is expected to lose" if result.futures else "loses"
    if npv < -noise:
        return f"This plant {loses} {amount(-npv)} {money} {span}."
    if real and real["npv"] < -noise:
        return (
            f"Run through the real year, this plant {loses} {amount(-real['npv'])} {money} {span}."
        )
    return ""


def _other_merits(result: Result) -> str:
    assert result.baseline is not None
    tonnes, merits = _avoided_tonnes(result), []
    if tonnes > 0:
        merits.append(f"avoiding {amount(tonnes)} t of CO₂ {per_year(result.case)}")
    if result.baseline.rides_out_outage is False:
        merits.append("riding out the outage")
    if not merits:
        return "you have another reason to"
    return f"{listed(merits)} {'are' if len(merits) > 1 else 'is'} worth that"


def _avoided_tonnes(result: Result) -> float:
    assert result.baseline is not None
    plant = result.solutions[result.recommended]
    return difference(result.baseline.accounts.emissions_kg, plant.emissions_kg) / 1000


def _span(case: Case) -> str:
    return f"{case.finance.years:g} year{'s' * (case.finance.years != 1)}"


def tiles(result: Result, real: dict[str, Any] | None) -> list[Tile]:
    case, money = result.case, result.case.currency
    if not result.baseline:
        plant = standings(result)[0].figures(None)
        return [
            Tile(to_build(case), amount(plant["investment"]), money),
            Tile("Cost", amount(plant["cost"]), f"{money} a year"),
            Tile("CO₂", amount(plant["emissions_kg"] / 1000), f"t {per_year(case)}"),
        ]
    figures: dict[str, Any] = result.investments[result.recommended].figures()
    checked = f"; {amount(real['npv'])} over the real year" if real else ""
    tonnes, npv = _avoided_tonnes(result), figures["npv"]
    gain = "Expected gain" if result.futures else "Gain over doing nothing"
    chances = [chance_of_loss(result, result.recommended)] if result.futures else []
    return [
        Tile(gain, amount(npv), f"{money}, net present value{checked}", npv < 0),
        *(Tile("Chance of a loss", chance(own), "against doing nothing") for own in chances),
        Tile(to_build(case), amount(figures["investment"]), money),
        Tile("Payback", payback_text(figures), "years" * bool(figures["payback_years"])),
        Tile("Rate of return", percent(figures["irr"]), "a year" * (figures["irr"] is not None)),
        Tile(
            f"CO₂ {'avoided' if tonnes >= 0 else 'added'}",
            amount(abs(tonnes)),
            f"t {per_year(case)}",
        ),
    ]


def payback_text(figures: dict[str, Any]) -> str:
    """A dash where there is nothing to pay back."""
    return "-" if figures.get("payback_years", 0) == 0 else years(figures["payback_years"])


def merits(result: Result) -> Iterator[str]:
    """Of the recommended plant, against the baseline."""
    if not result.baseline:
        yield "The case has no baseline to compare with, so no gain is given."
        return
    case, plant = result.case, result.solutions[result.recommended]
    figures: dict[str, Any] = result.investments[result.recommended].figures()
    saved, tonnes = difference(result.baseline.accounts.cost, plant.cost), _avoided_tonnes(result)
    share = result.criteria[result.recommended]["ces"]
    is_estimate = result.year is not None and not is_solved_on_year(result)
    if not (saved or tonnes or figures["npv"]):
        yield "It costs and emits what doing nothing does, so its net present value is 0."
        return
    yield (
        f"{'By the estimate, against' if is_estimate else 'Against'} doing nothing it "
        f"{'saves' if saved >= 0 else 'costs an extra'} {amount(abs(saved))} {case.currency} a "
        f"year, and {'avoids' if tonnes >= 0 else 'adds'} {amount(abs(tonnes))} t of CO₂ "
        + per_year(case)
        + ("." if share is None else f" ({percent(abs(share), 0)}).")
    )
    price = f"{amount(figures['investment'])} {case.currency}"
    yield f"It costs {price} {to_build(case).lower()} and {_worth(case, figures)}"
    if case.is_one_year and (limit := case.emission_limit):
        fine = result.accounts[result.recommended].costs.get("fine", 0)
        paid = f"pays a fine of {amount(fine)} {case.currency} a year"
        is_over = plant.emissions_kg > 1000 * limit.tonnes * (1 + 1e-6)
        outcome = paid if is_over else "keeps within that"
        yield f"The limit is {amount(limit.tonnes)} t a year, and it {outcome}."


def real_sentence(case: Case, real: dict[str, Any]) -> str:
    return f"Over the real year, against doing nothing in that year, it {_worth(case, real)}"


def _worth(case: Case, figures: dict[str, Any]) -> str:
    if (span := figures["payback_years"]) is None:
        payback = f"does not pay back within its {_span(case)}"
    else:
        payback = f"pays back in {span:.1f} years" if span else "is never out of pocket"
    rate = (
        ""
        if figures["irr"] is None
        else f", and its rate of return (IRR) {percent(figures['irr'])}"
    )
    value = f"{amount(figures['npv'])} {case.currency}"
    return f"{payback}. Its net present value (NPV) is {value}{rate}."


def option_label(row: dict[str, Any]) -> str:
    return str(_LABELS.get(row["option"], row["option"]))


def option_rows(record: dict[str, Any], case: Case) -> list[tuple[str, ...]]:
    """A header, then a row for each plant."""

    def figure(row: dict[str, Any], key: str, scale: float = 1) -> str:
        return "-" if row.get(key) is None else amount(row[key] / scale)

    money = case.currency
    header = (
        "Option",
        f"{to_build(case)}, {money}",
        f"{money}/year",
        tonnes_header(case),
        f"NPV, {money}",
    )
    rows = [
        (option_label(row), figure(row, "investment"), figure(row, "cost"),
         figure(row, "emissions_kg", 1000), figure(row, "npv"), percent(row.get("irr")),
         payback_text(row), figure(row, "unmet_kwh"), figure(row, "unmet_hours"))
        for row in record["rows"]
    ]  # fmt: skip
    return [(*header, "IRR", "Payback, years", "Unmet kWh", "Unmet hours"), *rows]


def option_sentences(record: dict[str, Any], case: Case) -> Iterator[str]:
    """What each option comes to, and what its figures leave out."""
    rows = {row["option"]: row for row in record["rows"]}
    best = rows["recommended"].get("npv")
    for name, row in ((name, row) for name, row in rows.items() if name not in _LABELS):
        facts = list(row["notes"])
        if row.get("unmet_kwh"):
            kwh, hours = amount(row["unmet_kwh"]), amount(row["unmet_hours"])
            unmet = f"{kwh} kWh of demand unmet in {hours} hours"
            facts.insert(0, f"it leaves {unmet}, which flatters its figures")
        if (npv := row.get("npv")) is not None:
            lead = difference(npv, best)
            facts.append(
                f"it {'gains' if npv >= 0 else 'loses'} {amount(abs(npv))} {case.currency} against "
                f"doing nothing, which is {amount(abs(lead))} {'better' if lead > 0 else 'worse'} "
                "than the recommended plant",
            )
        plant = f" ({row['plant']})" if row["plant"] else ""
        yield f"{name}{plant}{': ' * bool(facts)}{'; '.join(facts)}."


def better_options(record: dict[str, Any] | None) -> list[str]:
    """Those that meet all demand, and gain more than the recommended plant."""
    rows = {row["option"]: row for row in record["rows"] if "npv" in row} if record else {}
    return [
        name
        for name, row in rows.items()
        if name not in _LABELS and not row["unmet_kwh"]
        if difference(row["npv"], rows["recommended"]["npv"]) > 0
    ]
