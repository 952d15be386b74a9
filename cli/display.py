"""What the terminal shows."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box, progress
from rich.console import Console
from rich.table import Table

from ..cases.messages import is_warning, warning
from ..postprocess import Result
from ..postprocess.figures import amount, percent
from ..postprocess.futures import words as future_words
from ..postprocess.futures.tables import usual_risk
from ..postprocess.plans import words as plan_words
from ..postprocess.report import verdict, words, year_words
from ..solvers.progress.events import Progress, listening
from ..workflows.run.options import OnProgress

if TYPE_CHECKING:
    from ..workflows.decision import Checked


def _console(stderr: bool = False) -> Console:
    """Users' names are never read as markup, and piped tables are never cut."""
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


@contextmanager
def progress_bar(title: str, things: str = "points") -> Iterator[OnProgress]:
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(30),
        progress.MofNCompleteColumn(),
        progress.TextColumn(things),
        progress.TimeElapsedColumn(),
        progress.TextColumn("left"),
        progress.TimeRemainingColumn(),
    )
    console = _console(stderr=True)
    with progress.Progress(*columns, console=console, speed_estimate_period=86400) as bar:
        task = bar.add_task(title, total=None)
        with listening(lambda news: bar.update(task, description=_with_count(title, news))):
            yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def busy(text: str) -> Iterator[None]:
    """Shown on a terminal for as long as it lasts."""
    with (
        _console(stderr=True).status(text, spinner="line") as status,
        listening(lambda news: status.update(_with_count(text, news))),
    ):
        yield


def _with_count(title: str, news: Progress) -> str:
    is_counted = news.total and news.stage != "front"
    return f"{title} ({news.text}: {news.done} of {news.total})" if is_counted else title


def showing_the_log() -> AbstractContextManager[None]:
    return listening(lambda news: print(news.line, file=sys.stderr) if news.line else None)


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()
) -> None:
    """Columns are set right, as numbers are, except those listed in `left`."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for index, header in enumerate(headers):
        table.add_column(header, justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    _console().print(table)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(note if is_warning(note) else f"note: {note}", file=sys.stderr)


def show_front(result: Result) -> None:
    money = f"{result.case.currency}/year"
    shows_primary = "primary_energy" in result.case.objectives

    def primary(kwh: float) -> list[str]:
        return [amount(kwh / 1000)] * shows_primary

    def worth(number: int) -> list[str]:
        own: dict[str, Any] = result.investments[number].figures()
        return [amount(own["npv"]), percent(own["irr"]), verdict.payback_text(own)]

    risk = future_words.risk_header(result.case)
    picks = result.picks if len(result.points) > 1 else {}
    rows: list[tuple[str, ...]] = [
        (
            str(number),
            amount(plant.cost),
            *(amount(plant.risk or 0) for _ in risk),
            amount(plant.emissions_kg / 1000),
            *primary(plant.value("primary_energy")),
            *(worth(number) if result.baseline else ()),
            percent(point.gap, 3),
            point.status,
            " ".join(name for name, picked in picks.items() if picked == number),
        )
        for number, (point, plant) in enumerate(zip(result.points, result.solutions, strict=True))
    ]
    headers = [
        "Point",
        money,
        *risk,
        verdict.tonnes_header(result.case),
        *["Primary MWh"] * shows_primary,
    ]
    if result.baseline:
        accounts = result.baseline.accounts
        risks = (amount(usual_risk(result)) for _ in risk)
        totals = (amount(accounts.cost), *risks, amount(accounts.emissions_kg / 1000))
        rows.append(("", *totals, *primary(accounts.primary_energy_kwh), *[""] * 5, "baseline"))
        headers += ["NPV", "IRR", "Payback"]
    print()
    show_table([*headers, "Gap", "Status", "Pick"], rows, left=(len(headers) + 1, len(headers) + 2))
    _show_recommendation(result)


def show_checked(result: Result, checked: "Checked") -> None:
    extras = checked.extras
    if checked.is_replayed and (figures := extras.replay_of(result.recommended)):
        print()
        show_replay(result, figures)
        if real := verdict.real_figures(result, extras):
            _say(verdict.real_sentence(result.case, real))
            if (heading := verdict.heading(result, real)) != verdict.heading(result):
                _say(heading)
    if extras.options and result.case.options:
        print(f"\nThe options, through the {extras.options['basis']}:\n")
        headers, *rows = verdict.option_rows(extras.options, result.case)
        show_table(headers, rows, left=(0,))
        _say("", *verdict.option_sentences(extras.options, result.case))
    if extras.answer:
        _say("", future_words.regret_meaning(result), "")
        _show_rows(future_words.regret_rows(result, extras.answer))
        _say("", *future_words.builds(extras.answer))
        _say("", *future_words.lessons(result, extras.answer))
    show_notes([*checked.notes, *map(warning, checked.failures)])


def show_replay(result: Result, figures: dict[str, Any]) -> None:
    """From a replay's summary."""
    days = result.year.days if result.year else 0
    each = " in each stage" * bool(result.case.stages) + " in each future" * bool(result.futures)
    print(f"Point {figures['point']} through {days} days in order{each}; it passes the audit.\n")
    costs = (amount(figures[key]) for key in ("estimated_cost", "cost"))
    tonnes = (amount(figures[key] / 1000) for key in ("estimated_emissions_kg", "emissions_kg"))
    rows = [
        (f"{result.case.currency}/year", *costs, percent(figures["cost_error"], 2)),
        (verdict.tonnes_header(result.case), *tonnes, percent(figures["emissions_error"], 2)),
    ]
    show_table(("", "Estimate", "Real year", "Error"), rows, left=(0,))
    print()
    if result.parts:
        _show_rows(
            (future_words if result.futures else plan_words).replay_rows(result.case, figures)
        )
        print()
    for carrier, unmet in figures["unmet"].items():
        if unmet["hours"]:
            print(
                f"Unmet {carrier}: {amount(unmet['kwh'])} kWh in {unmet['hours']:g} hours, "
                f"by up to {amount(unmet['peak_kw'])} kW."
            )
    if short := figures["short_days"]:
        print(f"Short days: {len(short)}, the worst being {', '.join(short[:3])}.")
    else:
        print("All demand is met.")
    sys.stdout.flush()
    show_notes(
        warning(str(own).replace("CO₂", "CO2")) for own in year_words.doubts(result, figures)
    )


def show_warnings_and_files(result: Result, folder: Path) -> None:
    show_notes(map(warning, result.warnings))
    for key, point in result.solves.items():
        if point.status not in ("optimal", "infeasible"):
            cause = point.message or f"its gap is {percent(point.gap, 3)}"
            print(f"warning: goal {key} ended as {point.status}: {cause}", file=sys.stderr)
    said = {p.message for p in result.solves.values() if p.status != "optimal"} | {""}
    for number, point in enumerate(result.points):
        if point.message not in said:
            print(f"warning: point {number}: {point.message}", file=sys.stderr)
    options = "options.csv, " * bool(result.case.options)
    tables = "points/N/stages.csv" if result.case.stages else "points/N/dispatch.csv"
    tables = "regret.csv, points/N/futures.csv" if result.futures else tables
    print(f"\nFiles: {folder}/ (report.html, front.csv, {options}summary.json, {tables})")


def _show_recommendation(result: Result) -> None:
    number, case = result.recommended, result.case
    print(f"\nRecommended: point {number}")
    if case.recommend and len(result.points) > 1:
        _say(f"It is {words.reason(case)}.")
    _say(verdict.heading(result))
    if result.lives:
        _show_plan(result, number)
    elif case.stages:
        _say(*(f"  {step}" for step in future_words.plan_sentences(result, number)))
    else:
        _show_plant(result, number)
    if result.futures:
        _say("", *future_words.outlook(result), "")
        _show_rows(future_words.future_rows(result, number))
        if (count := len(result.futures)) > future_words.MOST_SHOWN:
            print(f"These are the {future_words.MOST_SHOWN} at the two ends, of {count}.")
        print()
    if result.baseline:
        _say(*verdict.merits(result), words.doing_nothing(result))
    _say(*words.premium(result), words.proof(result, number))
    show_notes(str(own) for own in result.findings if not own.is_warning)


def _show_plan(result: Result, number: int) -> None:
    case, life, usual = result.case, result.lives[number], result.baseline_life
    _say(*(f"  {step}" for step in plan_words.step_sentences(case, life)))
    for rows in (
        plan_words.capacity_rows(case, life),
        plan_words.stage_rows(case, life, usual),
        plan_words.calendar_rows(case, life, usual),
    ):
        print()
        _show_rows(rows)
    print()


def _show_plant(result: Result, number: int) -> None:
    case = result.case
    at_limit = {limit.unit for limit in result.limits[number]}
    built = [
        (name, own.figure, own.after_figure,
         "existing" if case.stated_units[name].existing else "at a limit" * (name in at_limit))
        for name, own in result.built[number].items() if own.size
    ]  # fmt: skip
    if built:
        show_table(("Unit", "Size", "", ""), built, left=(0, 2, 3))


def _show_rows(rows: Sequence[Sequence[str]]) -> None:
    """The first is the header, and the first column is of words."""
    show_table(rows[0], rows[1:], left=(0,))


def _say(*sentences: str) -> None:
    for sentence in sentences:
        print(sentence.replace("CO₂", "CO2"), flush=True)
