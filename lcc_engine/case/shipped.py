"""The worked cases that are installed with the package."""

import re
from pathlib import Path

import tomli

from lcc_engine.errors import refuse, suggest

# A shipped case keeps the files that it needs beside it, and names them in quotes.
_COMPANION = re.compile(r'^[^#\n]*"([\w-]+\.(?:toml|csv|xml))"', re.MULTILINE)


def cases_folder() -> Path:
    """Inside the package once it is installed; beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "cases" if (package / "cases").is_dir() else package.parent / "cases"


def shipped_cases() -> dict[str, str]:
    """Their titles, by name."""
    files = sorted(cases_folder().glob("*.toml"), key=lambda file: file.stem)
    return {file.stem: tomli.loads(file.read_text("utf-8"))["title"] for file in files}


def first_command(case: Path) -> str:
    """The command that a case was written for."""
    stated = tomli.loads(case.read_text("utf-8"))
    commands = {"allocation": "allocate", "budget": "budget", "tender": "tender form"}
    return next((command for section, command in commands.items() if section in stated), "run")


def copy_case(name: str, target: Path) -> list[Path]:
    """Copy a shipped case and the files that it needs. Nothing is ever overwritten."""
    name, known = name.removesuffix(".toml"), shipped_cases()
    if name not in known:
        raise refuse(f"there is no shipped case {name}", suggest(name, known))
    try:
        target = (
            target / f"{name}.toml"
            if target.is_dir()
            else target
            if target.suffix
            else target.with_suffix(".toml")
        )
        copies = {target: cases_folder() / f"{name}.toml"}
        for companion in _companions(copies[target]):
            destination = target.parent / companion.name
            if destination == target:
                raise refuse(
                    f"{name} needs a file called {companion.name} beside it", "Choose another name."
                )
            if not destination.is_file() or destination.read_bytes() != companion.read_bytes():
                copies[destination] = companion
        if taken := [str(path) for path in copies if path.exists()]:
            raise refuse(
                f"{taken[0]} already exists", "Choose another name or folder, or remove that file."
            )
        target.parent.mkdir(parents=True, exist_ok=True)
        for destination, source in copies.items():
            with destination.open("xb") as stream:
                stream.write(source.read_bytes())
    except OSError as error:
        raise refuse(
            f"{target} cannot be written: {error.strerror}",
            "Choose a folder that you can write to.",
        ) from None
    return list(copies)


def _companions(case: Path) -> list[Path]:
    named = [case.parent / name for name in _COMPANION.findall(case.read_text("utf-8"))]
    # A tender does not name its bids, so they go by its name.
    named += sorted(case.parent.glob(f"{case.stem}-bid-*.csv"))
    return [
        each
        for file in named
        for each in (file, *(_companions(file) if file.suffix == ".toml" else []))
    ]
