"""Every command that we show gives the same arguments in sh, cmd and PowerShell.

The shells are modelled, from their documented rules for a line that is typed at the prompt. Where
one of them would do more than split the line, such as expand a variable, the command fails here.
"""

import ast
import re
import shlex
import subprocess
from pathlib import Path

import pytest
import typer

from lcc_engine.cli import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^ *```(\w*)[ \w]*\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
# A flag and its value within a sentence, or a command that runs to the end of its line.
FLAG = re.compile(r"""(?<![\w-])--[a-z][a-z-]+ (?:"[^"\n]*"|'[^'\n]*'|[\w.]+=\S*[\w])""")
COMMAND = re.compile(r"(?:^# +|: +)(lcc [a-z]+ (?:\S+ ?)+)")


class NotPlain(Exception):
    """A shell would do more with the line than split it into arguments."""


def split(line, quotes, special, special_in_double_quotes, comments):
    """The arguments of a line, given a shell's quotes and patterns for what it acts on."""
    arguments = []
    quoted = "|".join(f"{quote}[^{quote}]*{quote}" for quote in quotes)
    for word in re.findall(rf"(?:{quoted}|\S)+", line):
        if comments and word.startswith("#"):
            break
        argument = ""
        for part in re.findall(rf"{quoted}|[^{quotes}]+|.", word):
            if part[0] in quotes:
                if len(part) == 1 or (part[0] == '"' and re.search(special_in_double_quotes, part)):
                    raise NotPlain(part)
                part = part[1:-1]
            elif re.search(special, part):
                raise NotPlain(part)
            argument += part
        arguments.append(argument)
    return arguments


def in_sh(line):
    arguments = split(line, "\"'", r"[$`\\<>|&;(){}\[\]!]", r'[$`]|\\["\\]|!(?![= "])', True)
    assert arguments == shlex.split(line, comments=True)
    return arguments


def in_cmd(line):
    """cmd has no comments and no single quotes, and looks up whatever is between two % signs."""
    if re.search("%.*%", line):
        raise NotPlain("%")
    return split(line, '"', "[<>|&^]", r'\\"', False)


def in_powershell(line):
    """Windows PowerShell drops an empty argument, and the double quotes inside one."""
    special = r"[$`<>|&;(){},]|^@|^-\w+[.:]"
    arguments = split(line, "\"'", special, "[$`]", True)
    if not all(arguments) or '"' in "".join(arguments):
        raise NotPlain('"')
    return arguments


def is_portable(line):
    try:
        arguments = in_sh(line)
        agree = arguments == in_cmd(line) == in_powershell(line)
    except NotPlain:
        return False
    # Neither cmd nor PowerShell expands a pattern, but lcc does so for itself on Windows.
    has_pattern = "*" in re.sub('"[^"]*"', "", line)
    return agree and ".venv/bin" not in line and (arguments[0] == "lcc" or not has_pattern)


@pytest.mark.parametrize(
    "line",
    [
        "lcc run a.toml --set 'price=5 EUR'",
        "lcc run a.toml  # the ranking",
        "lcc run a.toml \\",
        'lcc run a.toml --set "price=$9,500"',
        'lcc run a.toml --set "a=5 %" --set "b=6 %"',
        "lcc fit a.csv --where Age>5",
        "lcc fit a.csv --at 100,200",
        "lcc explain a.toml total(x)",
        'lcc run a.toml --set "years=\\"1-3\\""',
        ".venv/bin/lcc run a.toml",
        "pip install dist/*.whl",
    ],
)
def test_the_models_catch_what_differs_between_shells(line):
    assert not is_portable(line)


def test_the_model_of_cmd_agrees_with_how_python_quotes_for_windows():
    arguments = ["lcc", "--set", "items.'a b'.mtbf=5 h", "C:\\data\\a.csv", "80 %"]
    assert in_cmd(subprocess.list2cmdline(arguments)) == arguments


def commands_of(page):
    """The lines of a page's sh blocks, and the commands and flags that it quotes in its text."""
    text = page.read_text("utf-8")
    for language, body in BLOCK.findall(text):
        if language in ("sh", "bash", "shell", "console"):
            yield from filter(None, map(str.strip, body.splitlines()))
    for quoted in re.findall("`([^`\n]+)`", BLOCK.sub("", text)):
        # A synopsis, such as `lcc new [FILE]`, is not typed as it stands.
        if re.match(r"lcc |--[a-z]|\.venv/bin/\w+ ", quoted) and not re.search(
            r" \[[-A-Z]", quoted
        ):
            yield quoted if quoted[0] != "-" else f"lcc {quoted}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_of_the_manual_run_in_every_shell(page):
    assert [line for line in commands_of(page) if not is_portable(line)] == []


def test_the_readmes_commands_for_windows_run_in_both_of_its_shells():
    blocks = BLOCK.findall(PAGES[0].read_text("utf-8"))
    lines = [line for language, body in blocks if language == "bat" for line in body.splitlines()]
    assert lines
    assert list(map(in_cmd, lines)) == list(map(in_powershell, lines))


def suggested_in(text):
    yield from COMMAND.findall(text)
    yield from (f"lcc {flag}" for flag in FLAG.findall(text))


def help_texts(command):
    """Each help text, with the examples in it as the flags that they would be typed as."""
    yield command.help or ""
    for parameter in command.params:
        text = getattr(parameter, "help", None) or ""
        yield text
        for example in re.findall(r'"[^"]*"|(?<!\w)\'[^\']*\'(?!\w)', text):
            yield f"--option {example}"
    for subcommand in getattr(command, "commands", {}).values():
        yield from help_texts(subcommand)


def texts_in_source(file):
    """The text constants of a module, with a plain word for each field of an f-string."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.JoinedStr):
            yield "".join(
                getattr(part, "value", "") if isinstance(part, ast.Constant) else "x"
                for part in node.values
            )
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def test_the_commands_that_help_messages_and_shipped_cases_suggest_run_in_every_shell():
    texts = list(help_texts(typer.main.get_command(app)))
    for file in (ROOT / "lcc_engine").rglob("*.py"):
        if re.search("--[a-z]|: lcc ", file.read_text("utf-8")):
            texts += texts_in_source(file)
    for file in (ROOT / "cases").glob("*.toml"):
        comments = [line for line in file.read_text("utf-8").splitlines() if line.startswith("#")]
        # Words that follow a command on its line would be typed with it.
        assert not [line for line in comments if re.match(r"# +lcc .*\S  +\w", line)], file.name
        texts += comments
    suggested = {line for text in texts for line in suggested_in(text)}
    assert len(suggested) > 20
    assert sorted(line for line in suggested if not is_portable(line)) == []


def test_the_next_step_after_a_new_study_survives_a_space_in_its_name(lcc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = lcc("new", "Pump study (2027).toml").stdout.partition("Next: ")[2].strip()
    assert is_portable(line)
    assert lcc(*in_cmd(line)[1:]).exit_code == 0
