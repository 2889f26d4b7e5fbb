"""Dotted names. A part that is not a plain word goes in quotes: `items.'main pump'.mtbf`."""

import re

Path = tuple[str, ...]

QUOTED = r"""'[^'\n]+'|"[^"\n]+"|`[^`\n]+`"""
_PART = re.compile(rf"""\s*({QUOTED}|[^.]+?)\s*(?:\.|$)""")
_WORD = re.compile(r"\w+")


def unquote(part: str) -> str:
    """One part of a name, without its quotes if it has any."""
    is_quoted = len(part) > 2 and part[0] == part[-1] and part[0] in "'\"`"
    return part[1:-1] if is_quoted else part


def split_name(text: str) -> Path:
    """The parts of a name typed outside a formula, where only a part with a dot needs quotes."""
    return tuple(unquote(part) for part in _PART.findall(text))


def join_name(path: Path) -> str:
    """The name as results and messages show it. A formula that was asked for, stands as it is."""
    if len(path) == 1 and path[0].startswith("="):
        return path[0]
    return ".".join(_quote(part) if "." in part else part for part in path)


def formula_name(path: Path) -> str:
    """The name as a formula must spell it."""
    parts = []
    for index, part in enumerate(path):
        # A name that began with a digit would be read as a number.
        is_plain = _WORD.fullmatch(part) and (index > 0 or not part[0].isdigit())
        parts.append(part if is_plain else _quote(part))
    return ".".join(parts)


def _quote(part: str) -> str:
    return f"`{part}`" if "'" in part else f"'{part}'"
