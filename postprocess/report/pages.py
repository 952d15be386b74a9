"""Fill the templates. The charts are drawn in the browser, from data in the page."""

from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

from ...cases.catalogue.used import entries_used
from ...cases.messages import warnings_in
from ...cases.operating import year_labels
from ..alternatives import words as alternative_words
from ..figures import amount, percent, years
from ..futures import words as future_words
from ..page_files import ASSETS, plotly_script
from ..plans import words as plan_words
from ..results.csv_json import write_atomically
from ..results.extras import Extras
from ..results.real_year import is_solved_on_year
from ..results.result import Result
from . import method_words, verdict, words, year_words
from .bill_data import bill_data
from .chart_data import result_data
from .inputs import input_tables
from .study_data import study_page
from .year_data import real_years, running_rows, usual_year

if TYPE_CHECKING:
    from ..results.study import Study
from ..results.succession import REPORT


def write_report(result: Result, folder: Path, extras_from: Path | None = None) -> Path:
    """Write `report.html`, and return its path.

    Args:
        result: From `run_case` or `read_result`.
        folder: Where the page goes.
        extras_from: The folder whose replays, comparisons and sensitivity study are shown, if it
            is another.
    """
    extras = Extras.read(extras_from or folder)
    real, bills, outage = {}, None, result.case.outage
    if result.case.is_one_year:
        real = real_years(result, extras, extras_from or folder)
        bills = bill_data(result, real, usual_year(result, extras, extras_from or folder, real))
    elif result.survival:
        outage = result.runs[year_labels(result.case).index(result.survival[0].label)].case.outage
    return _write(
        folder,
        "result",
        *(["futures"] if result.futures else ["plan"] if result.stages else ["year", "bills"]),
        *["alternatives"] * bool(extras.alternatives),
        result=result,
        case=result.case,
        extras=extras,
        faults=result.faults,
        inputs=input_tables(result.case),
        catalogue=entries_used(result.case),
        years=real,
        bills=bills,
        outage=outage,
        solved_on_year=is_solved_on_year(result),
        are_alternatives=result.are_alternatives,
        data=result_data(result, extras, real) | {"alternatives": extras.alternatives},
    )


def write_study_report(study: "Study", results: Sequence[Result], folder: Path) -> Path:
    """Write a study's `report.html`, and return its path.

    Args:
        study: From `study` or `read_study`.
        results: One for each of its cases, in order.
        folder: Where the page goes.
    """
    return _write(folder, "study", "sweep", **study_page(study, results))


def _write(folder: Path, kind: str, *parts: str, **values: Any) -> Path:
    scripts = [f"{name}.js" for name in (kind, *parts)]
    page = _templates().get_template(f"{kind}.html").render(scripts=scripts, **values)
    write_atomically(folder / REPORT, page)
    return folder / REPORT


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(amount=amount, percent=percent, years=years)
    environment.filters["sentence"] = lambda text: f"{text[0].upper()}{text[1:]}."
    environment.globals.update(
        words=words,
        alternative_words=alternative_words,
        plan_words=plan_words,
        future_words=future_words,
        year_labels=year_labels,
        verdict=verdict,
        warnings_in=warnings_in,
        method_words=method_words,
        year_words=year_words,
        running_rows=running_rows,
        version=version("trigen"),
        plotly=Markup(plotly_script().read_text(encoding="utf-8")),
        asset=lambda name: Markup((ASSETS / name).read_text(encoding="utf-8")),
    )
    return environment
