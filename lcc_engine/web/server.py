"""The server of the page. It listens on loopback only."""

import os
import socket

import uvicorn

from lcc_engine.errors import refuse
from lcc_engine.web.app import application
from lcc_engine.web.study import Study

_HOST = "127.0.0.1"
_USUAL_PORT = 8750
_ANY_FREE_PORT = 0


def listening(port: int | None) -> socket.socket:
    """A socket on this port. Without a port, on the usual one, or else on any that is free."""
    try:
        return socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listening(_ANY_FREE_PORT)
        cause = f"port {port} cannot be used: {os.strerror(error.errno or 0)}"
        raise refuse(cause, "Choose another, or leave --port out.") from None


def address_of(listener: socket.socket) -> str:
    """The address at which a browser finds the page."""
    return f"http://{_HOST}:{listener.getsockname()[1]}/"


def server_for(study: Study, listener: socket.socket) -> uvicorn.Server:
    """A server of the study's page, to be run on this socket."""
    app = application(study, listener.getsockname()[1])
    settings = uvicorn.Config(
        app,
        log_level="warning",
        ws="none",
        lifespan="off",
        proxy_headers=False,
        timeout_graceful_shutdown=1,
    )
    return uvicorn.Server(settings)
