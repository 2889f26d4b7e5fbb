import csv
import errno
import json
import os
from xml.etree import ElementTree

import openpyxl
import pytest

import lcc_engine

ENDINGS = [".html", ".xlsx", ".csv", ".json", ".svg", ".png"]
# The figures are invented.
CASE = """
fleet = { size = 4, usage_rate = "3000 h/year" }
mission.duration = "100 h"
inputs.fix = { value = "900 EUR", low = "700 EUR", high = "1200 EUR" }
items.seal.life = "weibull"
items.seal.scale = "9000 h"
items.seal.shape = 2.8
items.seal.mttr = "6 h"
items.seal.turnaround = "30 day"
items.seal.price = "100 EUR"
costs.repairs = "=sum(items.failures * fix + items.replacements * items.price)"
alternatives = { kept = {}, hired = { costs.fee = "500 EUR", inputs.fix = "600 EUR" } }
"""
DESIGN = """
mission.duration = "100 h"
items.pump = { mtbf = "900 h", price = "10 EUR" }
items.fan = { mtbf = "700 h", price = "4 EUR" }
"""
LOG = "time\n120\n340\n410\n560\n700\n820\n990\n1300\n"
COMMANDS = {
    "run": ["run", "case.toml"],
    "explain": ["explain", "case.toml", "lcc.present_value"],
    "report": ["report", "design.toml"],
    "break-even": ["break-even", "case.toml"],
    "sensitivity": ["sensitivity", "case.toml", "-a", "kept"],
    "risk": ["risk", "case.toml", "--samples", "200", "-a", "kept"],
    "ram": ["ram", "design.toml"],
    "fit": ["fit", "log.csv", "--distribution", "weibull"],
    "trend": ["trend", "events.csv"],
    "allocate": ["allocate", "design.toml", "--target", "0.9"],
    "spares": ["spares", "case.toml", "-a", "kept"],
    "maintain": ["maintain", "case.toml", "-a", "kept"],
}


@pytest.fixture
def folder(write, tmp_path, monkeypatch, cases):
    write(CASE)
    write(DESIGN, "design.toml")
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "events.csv").write_bytes((cases / "helicopter-log.csv").read_bytes())
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def result(load):
    return load('costs.rent = "100 EUR"').run()


def is_whole(path):
    match path.suffix:
        case ".html":
            return path.read_text("utf-8").rstrip().endswith("</html>")
        case ".xlsx":
            return any(sheet.max_row > 1 for sheet in openpyxl.load_workbook(path))
        case ".csv":
            rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
            return len(rows) > 1 and len(set(map(len, rows))) == 1
        case ".json":
            return bool(json.loads(path.read_bytes(), parse_constant=pytest.fail))
        case ".svg":
            return any(ElementTree.parse(path).getroot().itertext())
    return path.read_bytes().startswith(b"\x89PNG") and b"IEND" in path.read_bytes()[-12:]


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_writes_every_ending(lcc, folder, command, ending):
    path = folder / f"answer{ending}"
    finished = lcc(*COMMANDS[command], "-o", path)
    assert finished.exit_code == 0, finished.stderr
    assert is_whole(path)


def test_an_answer_without_a_chart_says_so(load, tmp_path):
    with pytest.raises(lcc_engine.CaseError, match="has no chart"):
        lcc_engine.save(load('costs.rent = "100 EUR"').break_even(), tmp_path / "answer.svg")
    assert not (tmp_path / "answer.svg").exists()


def test_save_writes_what_the_command_writes(lcc, result, tmp_path):
    lcc("run", tmp_path / "case.toml", "-o", tmp_path / "command.json")
    lcc_engine.save(result, str(tmp_path / "python.JSON"))
    saved = json.loads((tmp_path / "python.JSON").read_bytes())
    assert saved == json.loads((tmp_path / "command.json").read_bytes())
    assert saved["alternatives"]["base"]["present_value"] == pytest.approx(
        100 * (1 - 1.1**-5) / 0.1
    )


@pytest.mark.parametrize(
    ("name", "cause"),
    [("x.pdf", "no ending"), ("absent/x.csv", "does not exist"), ("folder.csv", "is a folder")],
)
def test_a_target_that_cannot_be_written_is_refused(result, tmp_path, name, cause):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(lcc_engine.CaseError, match=cause):
        lcc_engine.save(result, tmp_path / name)


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize(
    ("fault", "raised", "words"),
    [
        (OSError(errno.ENOSPC, "No space left"), lcc_engine.CaseError, "No space left"),
        (PermissionError(), lcc_engine.CaseError, "is locked or read-only"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_failed_write_leaves_the_earlier_file_whole(
    result, tmp_path, monkeypatch, step, fault, raised, words
):
    def fail(*_):
        raise fault

    (path := tmp_path / "answer.json").write_text("earlier")
    with monkeypatch.context() as patch:
        patch.setattr(os, step, fail)
        with pytest.raises(raised, match=words):
            lcc_engine.save(result, path)
    assert path.read_text() == "earlier"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["answer.json", "case.toml"]


@pytest.mark.parametrize("lock", ["~$study.xlsx", ".~lock.study.xlsx#"])
def test_an_open_workbook_is_left_alone(lcc, folder, lock):
    (folder / "study.xlsx").write_text("earlier")
    (folder / lock).touch()
    finished = lcc("report", "case.toml", "-o", "study.xlsx")
    assert finished.exit_code == 2
    assert "study.xlsx is open in Excel or LibreOffice" in finished.stderr
    assert (folder / "study.xlsx").read_text() == "earlier"


@pytest.mark.parametrize("link", [os.symlink, os.link, None])
@pytest.mark.parametrize(
    "name", ["child.toml", "parent.toml", "parts.csv", "log.csv", "events.csv"]
)
def test_an_input_is_never_overwritten(lcc, folder, write, name, link):
    (folder / "parts.csv").write_text("Name,Price (EUR)\npump,5\n")
    write('tables.items = "parts.csv"\ncosts.parts = "=sum(items.price)"', "parent.toml")
    write('extends = "parent.toml"', "child.toml")
    before = (folder / name).read_bytes()
    target = "link.csv" if link else name
    if link:
        link(folder / name, folder / target)
    command = {"log.csv": "fit", "events.csv": "trend"}.get(name)
    finished = lcc(*([command, name] if command else ["run", "child.toml"]), "-o", target)
    cause = "no ending" if target.endswith(".toml") else "is an input"
    assert finished.exit_code == 2
    assert cause in finished.stderr
    with pytest.raises(lcc_engine.CaseError, match=cause):
        lcc_engine.save(
            getattr(lcc_engine, command)(name) if command else lcc_engine.load("child.toml").run(),
            target,
        )
    assert (folder / name).read_bytes() == before


def test_an_output_that_is_a_link_stays_one(result, tmp_path):
    (real := tmp_path / "real.json").write_text("earlier")
    (link := tmp_path / "link.json").symlink_to(real)
    lcc_engine.save(result, link)
    assert link.is_symlink()
    assert is_whole(real)
