"""What every route shares: the app's parts, its templates, and the reading of a request."""

import json
import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from ..cases import InputError
from ..cases.files import MAX_FILE_MB, confined_to
from ..cases.loading.template import inline
from ..cases.messages import dotted
from ..postprocess.figures import amount
from ..solvers.processes.child import ChildError
from .background import Background
from .folder import ChangedOutside, Folder, NotFound
from .runs import Runs

STEPS = {
    "place": "Place", "demand": "Demand", "prices": "Prices", "plant": "Plant", "money": "Money",
    "changes": "What if", "run": "Run", "keys": "All keys",
}  # fmt: skip
_STEP_OF_TABLE = {
    "weather": "place", "demand": "demand", "grid": "prices", "fuels": "prices",
    "currency": "prices", "units": "plant", "roof": "plant", "finance": "money",
}  # fmt: skip


@dataclass(frozen=True)
class App:
    folder: Folder
    runs: Runs
    background: Background


@dataclass(frozen=True)
class Asked:
    app: App
    request: Request
    body: bytes

    def __getitem__(self, name: str) -> str:
        return str(self.request.path_params[name])

    def text(self, name: str) -> str:
        """From a body of JSON."""
        if not isinstance(found := self.json().get(name), str):
            raise InputError(f"the request lacks {name}")
        return found

    def json(self) -> dict[str, Any]:
        found = json.loads(self.body)
        json.dumps(found, ensure_ascii=False).encode()  # half a character cannot be saved
        return found if isinstance(found, dict) else {}


Handler = Callable[[Asked], Response | dict[str, Any]]


def route(path: str, handler: Handler, method: str = "GET") -> Route:
    """The handler runs in a thread, and can read nothing outside the folder."""
    endpoint: Callable[[Request], Awaitable[Response]] = partial(_answer, handler)
    return Route(path, endpoint, methods=[method], name=handler.__name__)


async def _answer(handler: Handler, request: Request) -> Response:
    body, app = bytearray(), request.app.state.app
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_FILE_MB * 1e6:
            return _refusal(request, 413, f"That is larger than the limit of {MAX_FILE_MB} MB.")
    try:
        with confined_to(app.folder.path):
            answer = await run_in_threadpool(handler, Asked(app, request, bytes(body)))
    except NotFound as error:
        return _refusal(request, 404, error.args[0])
    except ChangedOutside:
        return _refusal(
            request, 409, "The file was changed outside the app, so this was not saved."
        )
    except (ValueError, RecursionError) as error:  # InputError, or a request that no page sends
        return _refusal(request, 400, str(error))
    except (OSError, ChildError) as error:
        return _refusal(request, 500, str(error))
    return JSONResponse(answer) if isinstance(answer, dict) else answer


def _refusal(request: Request, status: int, text: str) -> Response:
    if "text/html" in request.headers.get("accept", ""):
        return HTMLResponse(rendered("refusal", text=text), status)
    return JSONResponse({"error": text}, status)


def page(template: str, **values: Any) -> Response:
    return HTMLResponse(rendered(template, **values))


def rendered(template: str, **values: Any) -> str:
    return _templates().get_template(f"{template}.html").render(**values)


def address(*parts: str) -> str:
    return "/" + "/".join(quote(part, safe="") for part in parts)


def step_of(text: str) -> str:
    """Of a key, or of a message that begins with one. Empty if there is none."""
    return _STEP_OF_TABLE.get(re.split(r"[.:]", text)[0], "")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        amount=amount,
        dotted=dotted,
        step=step_of,
        toml=inline,
        moment=lambda seconds: f"{datetime.fromtimestamp(seconds):%d %b %Y, %H:%M}",
        words=lambda name: str(name).replace("_", " ").replace("-", " ").capitalize(),
    )
    environment.globals.update(
        address=address, steps=STEPS, version=version("trigen"), upload_mb=MAX_FILE_MB
    )
    return environment
