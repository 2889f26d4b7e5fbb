"""What each release offered and answered still holds. README.md says what to do if it does not."""

import json
import math
from pathlib import Path

import pytest

from tests.release import record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/questions.toml"))
QUESTIONS = [
    pytest.param(release, name, id=f"{release.name}-{name}")
    for release in RELEASES
    for name in record.questions(release)
]
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)

# The renewal function and the searches for a best interval are good to five digits.
RELATIVE_TOLERANCE = 1e-5
# What should be zero can come out as the rounding error of a large sum of money.
ABSOLUTE_TOLERANCE = 1e-8


def recorded(path):
    return json.loads(path.read_text("utf-8"))


def changes(old, new, place=""):
    """Yields each way in which a new answer fails to repeat a recorded one."""
    if old == record.FREE:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key, member in old.items():
            if key in new:
                yield from changes(member, new[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, member in enumerate(old):
            yield from changes(member, new[position], f"{place}/{position}")
    elif not is_same(old, new):
        yield f"{place} was {old!r:.80}, and is {new!r:.80}"


def is_same(old, new):
    if type(old) is float and type(new) in (int, float):
        return math.isclose(old, new, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
    return old == new and isinstance(old, bool) == isinstance(new, bool)


def broken_calls(name, old, new):
    """Yields each way in which a call that a release accepted would now fail, or mean another."""
    if new is None:
        yield f"{name} cannot be called"
        return
    if new["positional"][: len(old["positional"])] != old["positional"]:
        yield f"{name} took {old['positional']} by position, and takes {new['positional']}"
    for keyword in set(old["keywords"]) - set(new["keywords"]):
        yield f"{name} no longer takes {keyword}"
    for parameter in set(new["required"]) - set(old["required"]):
        yield f"{name} now needs {parameter}"
    yield from changes(old["defaults"], new["defaults"], f"{name} defaults")


@pytest.mark.parametrize(("release", "name"), QUESTIONS)
def test_stored_files_give_the_released_figures(release, name):
    question = record.questions(release)[name]
    old = recorded(release / "answers" / f"{name}.json")
    found = list(changes(old, record.answer(release, question)))
    assert not found, "\n".join([f"lcc {question}", *found])


@every_release
def test_a_released_program_runs_and_finds_every_public_name(release):
    names = record.public_names(record.run_program(release))
    found = []
    for name, old in recorded(release / "names.json").items():
        if name not in names:
            found.append(f"{name} is gone")
        elif old is not None:
            found.extend(broken_calls(name, old, names[name]))
    assert not found, "\n".join(found)


@every_release
def test_commands_keep_their_arguments_and_flags(release):
    commands = record.commands()
    for name, old in recorded(release / "commands.json").items():
        new = commands[name]
        assert new["arguments"] >= old["arguments"], name
        assert new["required"] <= old["required"], name
        for flag, kind in old["flags"].items():
            # A flag that took one value may come to take several.
            allowed = {kind, "values"} if kind == "value" else {kind}
            assert new["flags"].get(flag) in allowed, f"{name} {flag}"


@every_release
def test_every_command_with_json_is_asked_a_question(release):
    asked = [f"lcc {question}" for question in record.questions(release).values()]
    for name, command in recorded(release / "commands.json").items():
        if "--json" in command["flags"]:
            assert any(question.startswith(f"{name} ") for question in asked), name


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        ({"cost": [100.0001], "met": True, "finding": "Reworded", "added": 1}, False),
        ({"cost": [100.01], "met": True, "finding": ""}, True),
        ({"cost": [None], "met": True, "finding": ""}, True),
        ({"cost": [100.0, 0.0], "met": True, "finding": ""}, True),
        ({"cost": [100.0], "met": 1, "finding": ""}, True),
        ({"cost": [100.0], "met": True}, True),
    ],
)
def test_only_new_fields_and_new_prose_pass_the_comparison(new, is_break):
    old = record.promised({"cost": [100.0], "met": True, "finding": "A wins"}, record.PROSE)
    assert any(changes(old, new)) == is_break
