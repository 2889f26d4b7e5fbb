import io
import os
import select
import signal
import subprocess
import sys

import pytest

from lcc_engine.analysis.draws.work import in_parallel
from lcc_engine.cli import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "patience", "shown"),
    [(Terminal, 0, True), (Terminal, 1e9, False), (io.StringIO, 0, False)],
)
def test_a_bar_appears_only_for_long_work_on_a_terminal(monkeypatch, stream, patience, shown):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "PATIENCE", patience)
    with progress.showing_progress():
        assert list(in_parallel("Counting", abs, [-1, -2, -3])) == [1, 2, 3]
    written = sys.stderr.getvalue()
    assert ("Counting" in written and "100%" in written) if shown else not written


def read_until(terminal, words):
    """What the command writes, up to these words or its end."""
    seen = b""
    while words not in seen and select.select([terminal], [], [], 60)[0]:
        try:
            more = os.read(terminal, 4096)
        except OSError:
            break
        if not more:
            break
        seen += more
    return seen


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_ctrl_c_leaves_cleanly_and_restores_the_cursor(cases):
    ours, theirs = os.openpty()
    # A shell starts a background job with SIGINT ignored, and its children inherit that.
    start = (
        "import signal; signal.signal(signal.SIGINT, "
        "signal.default_int_handler); from lcc_engine.cli import main; main()"
    )
    command = [sys.executable, "-c", start, "risk", cases / "radar.toml", "--samples", "30000000"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as process:
        os.close(theirs)
        try:
            assert b"Drawing" in read_until(ours, b"Drawing")
            process.send_signal(signal.SIGINT)
            rest = read_until(ours, b"Traceback")
            assert (process.wait(60), process.stdout.read()) == (130, b"")
        finally:
            process.kill()
            os.close(ours)
    assert rest.rstrip().endswith(b"Interrupted.")
    assert b"\x1b[?25h" in rest
