"""Records what the imported lcc-engine offers and answers. README.md says how to use it.

Usage: python tests/release/record.py FOLDER [QUESTION...]
"""

import contextlib
import importlib
import inspect
import json
import runpy
import shlex
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path
from types import FunctionType, MethodType

import typer
from typer.testing import CliRunner

import lcc_engine
from lcc_engine.cli import app

PUBLIC_MODULES = ("lcc_engine", "lcc_engine.ram", "lcc_engine.economics")

# Stands for a field that must stay, but whose content is free to change.
FREE = "..."
PROSE = {"finding", "conventions", "warnings", "reason", "cause", "note", "label", "toml"}
# The steps of an explanation follow the engine's own equations, which can be rearranged.
STEPS = {"formula", "depends_on", "values"}

# A few more than the comparison needs.
DIGITS = 8


def questions(release):
    """The command lines of a release's folder, by name."""
    return tomllib.loads((release / "questions.toml").read_text("utf-8"))


@contextlib.contextmanager
def among_files(release):
    """Works in a copy of a release's files, so that a command can never change them."""
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(release / "files", scratch, dirs_exist_ok=True)
        with contextlib.chdir(scratch):
            yield


def answer(release, question):
    """The JSON that a command line prints."""
    with among_files(release):
        result = CliRunner().invoke(app, [*shlex.split(question), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, f"lcc {question}\n{result.stderr}"
    return json.loads(result.stdout)


def promised(value, free):
    """The part of an answer that later releases must repeat, given the `free` fields."""
    if isinstance(value, float):
        return float(f"{value:.{DIGITS}g}")
    if isinstance(value, list):
        return [promised(member, free) for member in value]
    if isinstance(value, dict):
        fields = {key: promised(member, free) for key, member in value.items()}
        return fields | dict.fromkeys(sorted(free & fields.keys()), FREE)
    return value


def free_fields(question):
    """The fields of a command's answer whose content is free to change."""
    if question.startswith("explain"):
        return PROSE | STEPS
    if question.startswith("tender form"):
        # Here the method is prose for bidders. The fingerprint holds its substance.
        return PROSE | {"method"}
    if question.startswith("report"):
        return PROSE | {"version"}
    return PROSE


def run_program(release):
    """Runs a release's program, and returns the values of its variables."""
    with among_files(release):
        return list(runpy.run_path(str(release / "program.py")).values())


def public_names(examples):
    """Every public name and member, with its parameters if a program can call it.

    Args:
        examples: Objects in which to find the attributes that only an instance has.
    """
    names = {}
    for module in map(importlib.import_module, PUBLIC_MODULES):
        for name in module.__all__:
            path = f"{module.__name__}.{name}"
            public = getattr(module, name)
            names[path] = parameters(public)
            if not inspect.isclass(public):
                continue
            if module is lcc_engine:
                # Cases, results and errors come from the engine, so no program constructs one.
                names[path] = None
            for member in members(public, examples):
                names[f"{path}.{member}"] = parameters(getattr(public, member, None))
    return names


def members(public_class, examples):
    """The public members of a class, and those that all its examples have."""
    names = set(dir(public_class))
    instances = [set(dir(example)) for example in examples if isinstance(example, public_class)]
    if instances:
        names |= set.intersection(*instances)
    return sorted(name for name in names - set(dir(Exception)) if not name.startswith("_"))


def parameters(function):
    """How a function or class can be called, or None for anything else."""
    if not isinstance(function, FunctionType | MethodType | type):
        return None
    described = {"positional": [], "keywords": [], "required": [], "defaults": {}}
    for name, parameter in inspect.signature(function).parameters.items():
        if name == "self" or parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            described["positional"].append(name)
        if parameter.kind != parameter.POSITIONAL_ONLY:
            described["keywords"].append(name)
        if parameter.default is parameter.empty:
            described["required"].append(name)
        elif isinstance(parameter.default, str | int | float):
            described["defaults"][name] = parameter.default
    return described


def commands(command=None, path="lcc"):
    """Every command under `command`, with its arguments and flags."""
    command = command or typer.main.get_command(app)
    described = {"arguments": 0, "required": 0, "flags": {}}
    for parameter in command.params:
        described["required"] += int(parameter.required)
        if parameter.param_type_name == "argument":
            described["arguments"] += 1
        else:
            flags = [*parameter.opts, *parameter.secondary_opts]
            described["flags"] |= dict.fromkeys(flags, flag_kind(parameter))
    found = {path: described}
    for name, subcommand in getattr(command, "commands", {}).items():
        found |= commands(subcommand, f"{path} {name}")
    return found


def flag_kind(option):
    """Whether a flag stands alone, takes a value, or can be repeated with many."""
    if option.is_flag:
        return "switch"
    return "values" if option.multiple else "value"


def write(path, fields):
    """Writes compact JSON with a line for each field, so that a change shows in a diff."""
    compact = json.JSONEncoder(separators=(",", ":")).encode
    lines = [f"{compact(key)}:{compact(value)}" for key, value in fields.items()]
    path.parent.mkdir(exist_ok=True)
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")


def record(release, chosen):
    """Records the answers to the chosen questions, or the whole of a new release."""
    asked = questions(release)
    files = {}
    if not chosen:
        if (release / "names.json").exists():
            sys.exit(f"{release.name} is already recorded. Name the questions to record again.")
        files["commands.json"] = commands()
        files["names.json"] = public_names(run_program(release))
    for name in chosen or asked:
        question = asked[name]
        files[f"answers/{name}.json"] = promised(answer(release, question), free_fields(question))
    for name, fields in files.items():
        write(release / name, fields)
    print(f"Recorded {release.name} from {Path(lcc_engine.__file__).parent}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    record(Path(sys.argv[1]).resolve(), sys.argv[2:])
