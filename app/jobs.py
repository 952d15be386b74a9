"""What the app's other processes do for it: a run, and the files that are made from one."""

import io
import os
import tempfile
import warnings
import zipfile
from contextvars import copy_context
from pathlib import Path

from ..cases import InputError, load_case
from ..cases.loading.template import inline
from ..postprocess.report import verdict
from ..postprocess.results.extras import Extras
from ..solvers.progress.events import Progress, diverted, report
from ..solvers.solution import NoFeasiblePlant
from ..workflows.errors import RunFailed
from ..workflows.export import export
from ..workflows.figures import figures
from ..workflows.report import rewrite_report
from ..workflows.run.one_case import run_case
from ..workflows.site.faults import from_folder
from ..workflows.site.guesses import naming_guesses
from .folder import STATE
from .runs import EFFORTS, News, Run, Status


def solve(path: Path, run: Run, out: Path) -> tuple[Status, str]:
    """`path` is the site's file as it was queued. Returns how it ended, and the words for that."""
    if hasattr(os, "nice"):
        os.nice(5)
    outer = copy_context()

    def pass_on(news: Progress) -> None:
        dot = None
        if news.point and (plant := news.point.solution):
            dot = repr(news.point.goal), plant.cost, plant.emissions_kg / 1000
        if news.total:
            outer.copy().run(report, News(news.stage, news.text, news.done, news.total, dot=dot))

    try:
        with diverted(pass_on), warnings.catch_warnings(record=True, action="ignore") as doubts:
            warnings.simplefilter("always", UserWarning)
            case = load_case(path, [f"name={inline(run.site)}"])
            result = run_case(naming_guesses(case, run.guesses), out, **EFFORTS[run.effort])
    except (InputError, NoFeasiblePlant, RunFailed, OSError) as error:
        words = from_folder(str(error).replace(path.name, f"{run.site}.toml"), path)
        return "infeasible" if isinstance(error, NoFeasiblePlant) else "failed", words
    gain = verdict.tiles(result, verdict.real_figures(result, Extras.read(out)))[0]
    words = f"{gain.label}: {gain.value} {gain.detail}."
    words += " It rests on guesses." * bool(run.guesses) + " It has warnings." * bool(doubts)
    return ("partial" if result.failures else "finished"), words


def workbook(folder: Path, _: Path) -> bytes:
    return rewrite_report(folder, xlsx=True)[-1].read_bytes()


def printed_figures(folder: Path, _: Path) -> bytes:
    return _zipped(figures(folder).files)


def instance(folder: Path, home: Path) -> bytes:
    with tempfile.TemporaryDirectory(dir=home / STATE) as out:
        return _zipped(list(export(folder, out=out).files))


def _zipped(paths: list[Path]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, path.name)
    return content.getvalue()
