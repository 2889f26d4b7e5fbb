"""How overrides are written: `NAME=VALUE` sets a value, and `NAME*=FACTOR` scales it.

They are held in order, by what stands before the `=`. So the name of a factor ends in `*`.
"""

import re
from collections.abc import Mapping
from typing import Any

import tomli

from lcc_engine.errors import CaseError, Problem, refuse
from lcc_engine.formula.names import Path, split_name
from lcc_engine.formula.quantity import DOLLAR_HINT

_TIMES = re.compile(r"\*=?\s*$")
# What sh leaves of $100 and of $10,000.
_ONLY_ZEROS = re.compile(r"(?:00+|0+(?:,000)+)(?:\.00)?(?:[ /].*|[kKM])?")


def parse_assignments(texts: list[str]) -> dict[str, Any]:
    """The overrides that some `NAME=VALUE` texts give, in order."""
    overrides: dict[str, Any] = {}
    problems: list[Problem] = []
    for text in texts:
        try:
            name, value = parse_assignment(text)
        except CaseError as error:
            problems += error.problems
            continue
        overrides = followed_by(overrides, {name: value})
    if problems:
        raise CaseError(problems)
    return overrides


def parse_assignment(text: str) -> tuple[str, Any]:
    """The two sides of `NAME=VALUE`. The value is TOML or, failing that, the text as it stands."""
    name, equals, written = text.partition("=")
    if not equals or not name.strip() or not written.strip():
        remedy = 'Write it like --set "price=9500 EUR".'
        if equals and name.strip():
            remedy = f"{remedy} {DOLLAR_HINT}"
        raise refuse(f"--set {text} is not NAME=VALUE", remedy)
    if _ONLY_ZEROS.fullmatch(written.strip()):
        raise refuse(f"--set {text} has only the zeros of a number", DOLLAR_HINT)
    try:
        parsed = tomli.loads(f"value = {written}")
    except (ValueError, RecursionError):
        parsed = {}
    value = parsed["value"] if list(parsed) == ["value"] else written.strip()
    return name.strip(), value


def followed_by(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Two sets of overrides as one. The last value of a name counts, and so does every factor."""
    joined = dict(earlier)
    for name, value in later.items():
        key = name
        # A second factor needs a key of its own, and a space at the end of one means nothing.
        while scales(key) and key in joined:
            key += " "
        joined.pop(key, None)
        joined[key] = value
    return joined


def scales(name: str) -> bool:
    """Whether an override gives a factor, rather than a new value."""
    return bool(_TIMES.search(name))


def value_name(name: str) -> str:
    """The name of the value that an override sets or scales."""
    return _TIMES.sub("", name).rstrip()


def as_typed(name: str, value: Any, space: str = "") -> str:
    """An override as `--set` takes it, with a `space` on each side of its sign."""
    sign = "*=" if scales(name) else "="
    return f"{value_name(name)}{space}{sign}{space}{value}"


def split_by_owner(overrides: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The overrides that apply to every alternative, and those that name one."""
    shared: dict[str, Any] = {}
    owned: dict[str, Any] = {}
    for name, value in overrides.items():
        if names_alternative(split_name(name)):
            owned[name] = value
        else:
            shared[name] = value
    return shared, owned


def names_alternative(path: Path) -> bool:
    """Whether a name begins `alternatives.A.`."""
    return len(path) > 2 and path[0] == "alternatives"
