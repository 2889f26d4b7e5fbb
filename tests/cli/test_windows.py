"""What differs on Windows: code pages, line ends, backslashes, and patterns that no shell expands.

These tests set up those conditions on any system.
"""

import io
import json
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from lcc_engine.cli import main

NAME = "Łódź-泵-é"
CASE = f'inputs."{NAME}" = 1\nalternatives."{NAME}".costs.rent = 5\nalternatives.b.costs.rent = 6'


class Stream(io.TextIOWrapper):
    """A standard stream as Windows opens it: in a legacy code page, and ending lines in CR LF."""

    def __init__(self, is_console):
        super().__init__(io.BytesIO(), encoding="cp1252", newline="\r\n")
        self.is_console = is_console

    def isatty(self):
        return self.is_console

    def written(self):
        self.flush()
        return self.buffer.getvalue()


@pytest.fixture
def run(monkeypatch):
    """The bytes that a command writes to its output and to its errors."""

    def run(*arguments, is_console=False):
        streams = Stream(is_console), Stream(is_console)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            patch.setattr(sys, "argv", ["lcc", *map(str, arguments)])
            patch.setattr("gc.set_threshold", lambda *thresholds: None)
            with pytest.raises(SystemExit) as stopped:
                main()
        output, errors = (stream.written() for stream in streams)
        assert stopped.value.code == 0, errors
        return output, errors

    return run


@pytest.mark.parametrize("form", [[], ["--csv"], ["--json"]], ids=["text", "csv", "json"])
def test_piped_output_is_utf8_with_single_line_ends(run, write, form):
    output, errors = run("run", write(CASE), *form)
    text = output.decode("utf-8")
    assert NAME in (json.loads(text)["alternatives"] if "--json" in form else text)
    assert NAME in errors.decode("utf-8")
    assert text.count("\r") == text.count("\r\n") == text.count("\n") > 0


def test_a_pipe_is_utf8_whatever_the_environment_asks_for(write):
    command = [sys.executable, "-m", "lcc_engine", "run", write(CASE), "--csv"]
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0", "LC_ALL": "C"}
    assert (
        NAME.encode() in subprocess.run(command, env=legacy, capture_output=True, check=True).stdout
    )


def test_a_console_shows_what_it_can_and_escapes_the_rest(run, write):
    output, errors = run("run", write(CASE), is_console=True)
    for written in (output, errors):
        assert "\\u6cf5-é" in written.decode("cp1252")


def test_the_help_is_shown_on_a_legacy_console(run):
    output, _ = run("--help", is_console=True)
    assert b"Life-cycle cost" in output


def test_a_pattern_of_bids_is_expanded_where_the_shell_leaves_it(run, cases, tmp_path, monkeypatch):
    bids = [shutil.copy(bid, tmp_path) for bid in cases.glob("tender-bid-*.csv")]
    monkeypatch.setattr("typer.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    output, _ = run(
        "tender", "score", cases / "tender.toml", tmp_path / "tender-bid-*.csv", "--json"
    )
    assert len(json.loads(output)["alternatives"]) == len(bids) > 1


@pytest.mark.parametrize(
    "path",
    [r"data\new.csv", r"tables\parts.csv", r"C:\temp\bids", r"C:\Users\a.csv", r"old\export.csv"],
)
@pytest.mark.parametrize(
    "line",
    [
        'extends = "{}"',
        'tables.items = "{}"',
        'tables.series = {{ file = "{}" }}',
        'items.a.data = "{}"',
        'system.fault_tree = "{}.xml"',
    ],
)
def test_a_backslash_in_a_path_gets_its_hint(problems, line, path):
    assert problems(line.format(path))[0].remedy == "Write paths with / instead of \\."


@pytest.mark.parametrize("written", ['"data/new.csv"', r"'data\new.csv'", r'"data\\new.csv"'])
def test_a_path_may_have_slashes_or_backslashes_that_toml_keeps(load, tmp_path, written):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "new.csv").write_text("Name,MTBF (h)\na,5\n")
    assert "5 h" in load(f"tables.items = {written}").explain("items.a.mtbf").finding
