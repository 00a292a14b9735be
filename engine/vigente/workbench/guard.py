"""ASGI middleware that admits only the user's own browser, for every page, file and socket.

The token is the first segment of every path. A cookie would also be sent to the machine's other ports.
"""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
UPLOAD_LIMIT_MB = 500
UPLOAD_LIMIT = UPLOAD_LIMIT_MB * 1_000_000

_HTTP_PORT = 80
_HEADERS = {
    # Vue compiles its templates in the browser, which takes the two `unsafe` words.
    "Content-Security-Policy": (
        "default-src 'self' data:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
        "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class AccessGuard:
    app: ASGIApp
    port: int
    token: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = None if scope["type"] == "lifespan" else self._refusal(scope)
        if refusal is None:
            await self.app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await refusal(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        port = "" if self.port == _HTTP_PORT else f":{self.port}"
        host = headers.get("host")
        if host not in (f"{LOOPBACK}{port}", f"localhost{port}"):
            return PlainTextResponse("The workbench answers only under its own address.", 403)
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return PlainTextResponse("The workbench does not answer other sites.", 403)
        token = scope["path"].removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self.token.encode()):
            return PlainTextResponse("Open the whole address that `vigente serve` printed.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("An upload must state its length.", 411)
        if int(headers.get("content-length", 0)) > UPLOAD_LIMIT:
            return PlainTextResponse(f"An upload may hold {UPLOAD_LIMIT_MB} MB at most.", 413)
        return None
