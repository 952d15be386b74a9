"""Only the browser that was given the token, on the app's own address, gets an answer."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token, self._cookie = app, token, f"trigen-{port}"
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request = HTTPConnection(scope)
        is_named = self._is_token(request.query_params.get("token", ""))

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if is_named and not refusal:
                    cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        refusal = self._refusal(request, is_named)
        answer = PlainTextResponse(refusal, 403) if refusal else self._app
        await answer(scope, receive, with_headers)

    def _refusal(self, request: HTTPConnection, is_named: bool) -> str | None:
        headers, host = request.headers, request.headers.get("host", "")
        if host not in self._hosts:  # as after DNS rebinding
            return "Trigen answers only at the address that it printed."
        # A page on another port of this machine sends our cookie too.
        is_foreign = headers.get("sec-fetch-site") in ("same-site", "cross-site") and not is_named
        if is_foreign or headers.get("origin", f"http://{host}") != f"http://{host}":
            return "Trigen answers only its own pages."
        if not (is_named or self._is_token(request.cookies.get(self._cookie, ""))):
            return "Open the address that `trigen app` printed: it holds the token."
        return None

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self._token.encode())
