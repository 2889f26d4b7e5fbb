"""Keeps other sites and other machines out, and bounds what a request may carry."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_REQUEST = 200_000  # bytes

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_DEFAULT_HTTP_PORT = 80
_CONTENT_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "connect-src 'self'",
    "frame-ancestors 'none'",
    "base-uri 'none'",
    "form-action 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_CONTENT_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """Stands before an application: refuses foreign requests, and adds headers to each response."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {f"{name}:{port}" for name in _LOOPBACK_NAMES}
        if port == _DEFAULT_HTTP_PORT:
            # A browser leaves this port out.
            self._hosts.update(_LOOPBACK_NAMES)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = None
        if scope["type"] == "http":
            refusal = self._refusal(scope["method"], Headers(scope=scope))
        responder = refusal or self._app
        await responder(scope, receive, send_with_headers)

    def _refusal(self, method: str, headers: Headers) -> Response | None:
        """The response to a request that must not reach the application."""
        # A site that points its own name at 127.0.0.1 still sends that name.
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return PlainTextResponse("This page answers only to 127.0.0.1 and localhost.", 403)
        own_origin = f"http://{host}"
        if headers.get("origin", own_origin) != own_origin:
            return PlainTextResponse("This page answers only to itself.", 403)
        if method != "POST":
            return None
        media_type = headers.get("content-type", "").partition(";")[0].strip()
        if media_type != "application/json":
            return PlainTextResponse("Send JSON.", 415)
        length = headers.get("content-length", "")
        if "transfer-encoding" in headers or not (length.isascii() and length.isdigit()):
            return PlainTextResponse("State the length of the request.", 411)
        if int(length) > LARGEST_REQUEST:
            return PlainTextResponse(f"A request may carry {LARGEST_REQUEST:,} bytes.", 413)
        return None
