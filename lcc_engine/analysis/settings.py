"""Checks the settings of an analysis, whether they come from the command line or from Python."""

from collections.abc import Sequence
from numbers import Integral

from lcc_engine.errors import refuse, suggest

DEFAULT_SEED = 1


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not lowest <= int(value) <= highest
    ):
        raise refuse(f"{name} is {value}", f"Give a whole number from {lowest:,} to {highest:,}.")
    return int(value)


def checked_seed(seed: int | None) -> int:
    return DEFAULT_SEED if seed is None else whole_number("the seed", seed, 0, 2**63 - 1)


def one_of(name: str, word: str, choices: Sequence[str]) -> str:
    if word.lower() not in choices:
        raise refuse(f"there is no {name} {word}", suggest(word, choices))
    return word.lower()


def as_list(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or [])
