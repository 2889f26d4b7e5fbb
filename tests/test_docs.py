"""The manual is held to the product: generated pages are fresh, and its examples run."""

import json
import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import jsonschema
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GENERATED = runpy.run_path(str(ROOT / "docs" / "generate.py"))["PAGES"]
SCHEMA = json.loads((ROOT / "docs" / "case.schema.json").read_text("utf-8"))
BLOCK = re.compile(r"^```(\w+(?: refused)?)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("name", GENERATED)
def test_generated_pages_are_fresh(name):
    assert (ROOT / "docs" / name).read_text("utf-8") == GENERATED[name](), "run: make docs"


@pytest.mark.parametrize(
    "case", sorted((ROOT / "cases").glob("*.toml")), ids=lambda case: case.stem
)
def test_the_json_schema_accepts_shipped_cases(case):
    assert (
        list(
            jsonschema.Draft202012Validator(SCHEMA).iter_errors(
                tomllib.loads(case.read_text("utf-8"))
            )
        )
        == []
    )


@pytest.mark.parametrize(
    "case",
    [
        {"study": {"yeers": 5}},
        {"inputs": {"a": {"value": 1, "lo": 0}}},
        {"costs": {"timing": "late"}},
    ],
)
def test_the_json_schema_refuses_mistakes(case):
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid(case)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_print_what_the_page_shows(page, lcc, tmp_path, monkeypatch):
    """A block that starts with `# name.ext` is saved as that file.

    A `text` block quotes the last command's output. The commands of a `sh refused` block fail.
    """
    shutil.copytree(ROOT / "cases", tmp_path / "cases")
    monkeypatch.chdir(tmp_path)
    printed, namespace = "", {}
    for language, body in BLOCK.findall(page.read_text("utf-8")):
        if saved := re.match(r"# ([\w-]+\.\w+)\n", body):
            Path(saved[1]).write_text(
                body if language == "toml" else body[saved.end() :], encoding="utf-8"
            )
        elif language == "toml":
            tomllib.loads(body)
        elif language == "python":
            exec(body, namespace)
        elif language in ("sh", "sh refused"):
            for line in (line for line in body.splitlines() if line.startswith("lcc ")):
                result = lcc(*shlex.split(line)[1:])
                assert result.exit_code == (2 if "refused" in language else 0), (
                    f"{line}\n{result.stderr}"
                )
                printed = result.stdout + result.stderr
        elif language == "text":
            for line in (line for line in body.splitlines() if line.strip() != "..."):
                assert " ".join(line.split()) in " ".join(printed.split())
