"""The list of sites, the steps that describe one, and the changes that they make."""

import csv
import hashlib
import io
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter
from starlette.responses import RedirectResponse, Response

from ..cases import InputError
from ..cases.catalogue.entries import entries
from ..cases.editing.edits import value_at
from ..cases.editing.keys import Key, sections
from ..cases.editing.statements import parsed
from ..cases.files import read_text
from ..cases.loading import builtin_names
from ..cases.loading.template import case_template
from ..cases.messages import quoted
from ..workflows.site.new_site import MAY_ADD_UNITS, NEW_SITE
from .folder import NotFound
from .forms import Edit, Form
from .pages import STEPS, Asked, address, page, rendered, route

_EDITS, _ROWS = TypeAdapter(list[Edit]), TypeAdapter(list[tuple[str, str, str]])
_TYPED_BILLS = "typed-bills"
_GUESSED_FROM = ("weather", "demand", "roof")


def list_sites(asked: Asked) -> Response:
    folder, runs = asked.app.folder, asked.app.runs.all()
    sites = folder.sites()
    return page("home", folder=folder.path, sites=sites, runs=runs, examples=builtin_names())


def create_site(asked: Asked) -> dict[str, Any]:
    folder, example = asked.app.folder, asked.json().get("example")
    if example and example not in builtin_names():
        raise InputError(f"there is no example called {quoted(example)}")
    text = case_template(example, size_on_cash_flows=True) if example else NEW_SITE
    name = folder.create(asked.text("name"), text)
    if not example:
        folder.change(name, folder.revision(name), lambda _: _with_guesses(asked, name))
    return {"go": address("sites", name, "place")}


def copy_site(asked: Asked) -> dict[str, Any]:
    folder = asked.app.folder
    folder.create(asked.text("name"), folder.read(asked["site"])[0])
    return {"go": "/"}


def rename_site(asked: Asked) -> dict[str, Any]:
    asked.app.runs.follow(asked["site"], asked.app.folder.rename(asked["site"], asked.text("name")))
    return {"go": "/"}


def show_step(asked: Asked) -> Response:
    name, step, folder = asked["site"], asked["step"], asked.app.folder
    if step not in STEPS:
        raise NotFound(f"There is no step called {quoted(step)}.")
    text, revision = folder.read(name)
    form = Form(folder.site(name), text)
    if not form.is_toml and step != "keys":
        return RedirectResponse(address("sites", name, "keys"), 303)
    return page(
        f"steps/{step}", site=name, step=step, form=form, text=text, revision=revision,
        entries=entries(), sections=sections, typed_bills=lambda file: _typed_rows(asked, file),
        last_months=_last_months, runs=[run for run in asked.app.runs.all() if run.site == name],
    )  # fmt: skip


def show_understood(asked: Asked) -> dict[str, Any]:
    name, step = asked["site"], asked["step"]
    path = asked.app.folder.site(name)
    found = asked.app.background.call("workflows.site.understood:understood", path, step)
    html = rendered("understood", site=name, step=step, found=found, facts=found.facts)
    faults = [{"key": own.key, "text": own.text} for own in found.faults]
    return {"html": html, "faults": faults, "facts": found.facts}


def show_revision(asked: Asked) -> dict[str, Any]:
    return {"revision": asked.app.folder.revision(asked["site"])}


def edit_keys(asked: Asked) -> dict[str, Any]:
    return _apply(asked, _EDITS.validate_python(asked.json().get("edits")))


def replace_text(asked: Asked) -> dict[str, Any]:
    text = asked.text("text")
    return {
        "revision": asked.app.folder.change(asked["site"], asked.text("revision"), lambda _: text)
    }


def add_unit(asked: Asked) -> dict[str, Any]:
    folder, entry, is_existing = asked.app.folder, asked.text("entry"), "existing" in asked.json()
    if entry not in entries():
        raise InputError("choose a unit from the catalogue first")
    form = Form(folder.site(asked["site"]), folder.read(asked["site"])[0])
    place: list[str | int] = ["units", form.free_unit_name(entry, is_existing)]
    edits = [
        Edit(key=place, value={"catalogue": entry} | ({"existing": True} if is_existing else {}))
    ]
    return _apply(asked, edits)


def download_weather(asked: Asked) -> dict[str, Any]:
    position = (Key().read(asked.text(name)) for name in ("latitude", "longitude"))
    folder, function = asked.app.folder, "cases.weather.pvgis:download_weather"
    path = asked.app.background.call(function, *position, folder.uploads())
    file = Edit(key=["weather", "file"], value=path.relative_to(folder.path).as_posix())
    return _apply(asked, [file, Edit(key=["weather", "climate"], text="")])


def keep_upload(asked: Asked) -> dict[str, Any]:
    return {
        "file": asked.app.folder.keep_upload(asked.request.query_params.get("name", ""), asked.body)
    }


def keep_typed_bills(asked: Asked) -> dict[str, Any]:
    rows = [row for row in _ROWS.validate_python(asked.json().get("rows")) if row[1].strip()]
    if not rows:
        raise InputError("type the energy of each bill first")
    columns, table = 2 + any(peak.strip() for *_, peak in rows), io.StringIO()
    header = ("period", asked.text("unit"), "peak kW")
    # Between commas, a reader would take the point of 80.260 as decimal, and not ask.
    csv.writer(table, csv.excel_tab).writerows(row[:columns] for row in (header, *rows))
    content = table.getvalue().encode()
    name = f"{_TYPED_BILLS}-{hashlib.sha256(content).hexdigest()[:6]}.tsv"
    return {"file": asked.app.folder.keep_upload(name, content)}


def _typed_rows(asked: Asked, file: Any) -> list[list[str]]:
    """With the header; none unless the app wrote the file."""
    if isinstance(file, str) and Path(file).name.startswith(_TYPED_BILLS):
        with suppress(InputError, csv.Error):
            lines = io.StringIO(read_text(asked.app.folder.path / file))
            return [[*row, "", "", ""][:3] for row in csv.reader(lines, csv.excel_tab)]
    return []


def _last_months() -> list[list[str]]:
    """Rows for the twelve whole months before today."""
    now = 12 * date.today().year + date.today().month - 1
    return [[f"{month // 12}-{month % 12 + 1:02}", "", ""] for month in range(now - 12, now)]


def _apply(asked: Asked, edits: list[Edit]) -> dict[str, Any]:
    name, folder = asked["site"], asked.app.folder

    def edited(text: str) -> str:
        form = Form(folder.site(name), text)
        for edit in edits:
            text = form.edited(text, edit)
            is_removed = edit.place[0] == "units" and not value_at(form.tables, edit.place[:2])
            text = text.replace(MAY_ADD_UNITS, "") if is_removed else text
        return text

    def fitted(text: str) -> str:
        is_moved = any(edit.place[0] in _GUESSED_FROM for edit in edits)
        return _with_guesses(asked, name) if is_moved and parsed(text) else text

    return {"revision": folder.change(name, asked.text("revision"), edited, fitted)}


def _with_guesses(asked: Asked, name: str) -> str:
    path = asked.app.folder.site(name)
    return str(asked.app.background.call("workflows.site.guesses:with_guesses", path))


ROUTES = [
    route("/", list_sites),
    route("/sites", create_site, "POST"),
    route("/files", keep_upload, "POST"),
    route("/bills", keep_typed_bills, "POST"),
    route("/sites/{site}/copy", copy_site, "POST"),
    route("/sites/{site}/rename", rename_site, "POST"),
    route("/sites/{site}/edits", edit_keys, "POST"),
    route("/sites/{site}/text", replace_text, "POST"),
    route("/sites/{site}/units", add_unit, "POST"),
    route("/sites/{site}/pvgis", download_weather, "POST"),
    route("/sites/{site}/revision", show_revision),
    route("/sites/{site}/{step}/understood", show_understood),
    route("/sites/{site}/{step}", show_step),
]
