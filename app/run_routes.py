"""Runs: their queue, their progress, their reports and their files."""

import json
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

from starlette.responses import HTMLResponse, Response

from ..cases import InputError
from ..cases.loading.template import inline
from ..cases.messages import Place, dotted, quoted
from .folder import NotFound
from .pages import Asked, address, page, route
from .runs import EFFORTS, Run

# A result may be someone else's, so its page gets no origin, and cannot reach the app.
_SANDBOX = "sandbox allow-scripts allow-downloads allow-modals; frame-ancestors 'self'"
_DOWNLOADS = {
    "report.html": None,
    "report.xlsx": "workbook",
    "figures.zip": "printed_figures",
    "instance.zip": "instance",
}


def list_runs(asked: Asked) -> Response:
    return page("runs", runs=asked.app.runs.all())


def start_run(asked: Asked) -> dict[str, Any]:
    if (effort := asked.text("effort")) not in EFFORTS:
        raise InputError(f"effort: must be {' or '.join(EFFORTS)}")
    return {"go": address("runs", asked.app.runs.add(asked["site"], effort).name)}


def show_run(asked: Asked) -> Response:
    runs, run = asked.app.runs.all(), _run(asked)
    ahead = sum(other.is_active and other.asked_at < run.asked_at for other in runs)
    others = [other for other in runs if other.has_report and other.name != run.name]
    has_site = run.site in asked.app.folder.sites()
    return page("run", run=run, ahead=ahead, others=others, has_site=has_site)


def cancel_run(asked: Asked) -> dict[str, Any]:
    asked.app.runs.cancel(_run(asked))
    return {}


def resume_run(asked: Asked) -> dict[str, Any]:
    asked.app.runs.resume(_run(asked))
    return {}


def show_report(asked: Asked) -> Response:
    report = _read(asked, _run(asked), "report.html")
    return HTMLResponse(report, headers={"Content-Security-Policy": _SANDBOX})


def download(asked: Asked) -> Response:
    run, name = _run(asked), asked["file"]
    if name not in _DOWNLOADS:
        raise NotFound(f"There is no download called {quoted(name)}.")
    if job := _DOWNLOADS[name]:
        folders = asked.app.runs.folder_of(run), asked.app.folder.path
        content = asked.app.background.call(f"app.jobs:{job}", *folders)
    else:
        content = _read(asked, run, name)
    disposition = f"attachment; filename*=UTF-8''{quote(f'{run.name}-{name}', safe='')}"
    return Response(
        content, headers={"Content-Disposition": disposition}, media_type="application/octet-stream"
    )


def compare_runs(asked: Asked) -> Response:
    names = asked.request.query_params.getlist("run")
    if len(names) != 2:
        raise InputError("Tick two runs to set side by side.")
    runs = list(map(asked.app.runs.named, names))
    first, second = (
        dict(_leaves(json.loads(_read(asked, run, "summary.json")).get("case"), ())) for run in runs
    )
    keys = (
        key for key in first | second if key != "name" and not key.startswith("catalogue_taken")
    )
    rows = [(key, first.get(key, "-"), second.get(key, "-")) for key in keys]
    return page("compare", runs=runs, differences=[row for row in rows if row[1] != row[2]])


def _run(asked: Asked) -> Run:
    return asked.app.runs.named(asked["run"])


def _read(asked: Asked, run: Run, name: str) -> bytes:
    if not (path := asked.app.runs.folder_of(run) / name).is_file():
        raise NotFound(f"The run {quoted(run.name)} has no {name} yet.")
    return path.read_bytes()


def _leaves(value: Any, place: Place) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        yield from (leaf for key, own in value.items() for leaf in _leaves(own, (*place, key)))
    elif value is not None:
        is_plain = not isinstance(value, list)
        yield dotted(place), inline(value) if is_plain else json.dumps(value, ensure_ascii=False)


ROUTES = [
    route("/sites/{site}/runs", start_run, "POST"),
    route("/runs", list_runs),
    route("/compare", compare_runs),
    route("/runs/{run}", show_run),
    route("/runs/{run}/cancel", cancel_run, "POST"),
    route("/runs/{run}/resume", resume_run, "POST"),
    route("/runs/{run}/report", show_report),
    route("/runs/{run}/files/{file}", download),
]
