import shutil
import threading

import pytest

import lcc_engine
from lcc_engine.web.server import address_of, listening, server_for
from lcc_engine.web.study import Study


@pytest.fixture
def radar(cases, tmp_path):
    return shutil.copy(cases / "radar.toml", tmp_path / "radar.toml")


@pytest.fixture
def serve():
    """Starts the page for a case on a free loopback port, and gives its address."""
    running = []

    def serve(path, alternatives=None):
        listener = listening(0)
        server = server_for(Study(lambda: lcc_engine.load(path), alternatives), listener)
        address = address_of(listener)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        running.append((server, thread))
        return address

    yield serve
    for server, thread in running:
        server.should_exit = True
        thread.join()
