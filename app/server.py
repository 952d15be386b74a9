"""Put the app together, and serve it on this machine alone."""

import os
import secrets
import socket
import threading
import webbrowser
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout
from starlette.applications import Starlette
from starlette.responses import FileResponse, Response

from ..cases import InputError
from ..postprocess.page_files import ASSETS, plotly_script
from . import run_routes, site_routes
from .background import Background
from .folder import STATE, Folder, NotFound
from .guard import Guard
from .pages import App, Asked, route
from .runs import Runs

_USUAL_PORT = 8760
_HERE = Path(__file__).parent


def serve(path: Path, port: int | None = None, opens_browser: bool = True) -> None:
    """Until Ctrl-C. A run that is under way goes on at the next start."""
    folder, token = Folder(path), secrets.token_urlsafe(24)
    folder.inside(STATE, "cache").mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(folder.inside(STATE, "lock"), timeout=0))
        except Timeout:
            raise InputError(f"{folder.path}: another `trigen app` is using this folder") from None
        listener = stack.enter_context(_listening(port))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        runs = stack.enter_context(closing(Runs(folder)))
        background = stack.enter_context(closing(Background(folder.path)))
        pages = Starlette(
            routes=[route("/static/{file}", _static), *run_routes.ROUTES, *site_routes.ROUTES]
        )
        pages.state.app = App(folder, runs, background)
        address = f"http://127.0.0.1:{port}/?token={token}"
        print(f"Trigen is at {address}\nIts folder is {folder.path}. Ctrl-C stops it.", flush=True)
        threading.Thread(target=_warm_up, args=(background,), daemon=True).start()
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        settings = uvicorn.Config(
            Guard(pages, token, port), log_level="warning", lifespan="off", ws="none",
            proxy_headers=False, timeout_graceful_shutdown=1,
        )  # fmt: skip
        with suppress(KeyboardInterrupt):
            uvicorn.Server(settings).run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        raise InputError(f"--port {port}: {os.strerror(error.errno or 0)}; give another") from None


def _warm_up(background: Background) -> None:
    with suppress(Exception):  # the first request will tell of it
        background.call("workflows.site.understood:warm_up")


def _static(asked: Asked) -> Response:
    """The charts and the style are the report's own."""
    plotly = plotly_script()
    files = (*(_HERE / "static").iterdir(), ASSETS / "report.css", ASSETS / "charts.js", plotly)
    if (path := next((own for own in files if own.name == asked["file"]), None)) is None:
        raise NotFound("There is no such file.")
    kind = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}[path.suffix]
    kept = "private, max-age=86400" if path == plotly else "no-cache"
    return FileResponse(path, media_type=kind, headers={"Cache-Control": kept})
