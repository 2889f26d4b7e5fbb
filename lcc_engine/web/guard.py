"""Keeps other sites and other machines out, and bounds what a request may carry."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_REQUEST = 200_000

_POLICY = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self'"
_HEADERS = {
    "Content-Security-Policy": f"{_POLICY}; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.hosts = {
            f"{name}{suffix}"
            for name in ("127.0.0.1", "localhost")
            for suffix in (f":{port}", *[""] * (port == 80))
        }

    def _objection(self, method: str, headers: Headers) -> tuple[str, int] | None:
        # A site that points its own name at 127.0.0.1 still sends that name.
        if (host := headers.get("host", "").lower()) not in self.hosts:
            return "This page answers only to 127.0.0.1 and localhost.", 403
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "This page answers only to itself.", 403
        if method != "POST":
            return None
        if headers.get("content-type", "").partition(";")[0].strip() != "application/json":
            return "Send JSON.", 415
        length = headers.get("content-length", "")
        if "transfer-encoding" in headers or not (length.isascii() and length.isdigit()):
            return "State the length of the request.", 411
        return (
            (f"A request may carry {LARGEST_REQUEST:,} bytes.", 413)
            if int(length) > LARGEST_REQUEST
            else None
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        objection = (
            self._objection(scope["method"], Headers(scope=scope))
            if scope["type"] == "http"
            else None
        )
        await (PlainTextResponse(*objection) if objection else self.app)(
            scope, receive, with_headers
        )
