"""Checks the settings of an analysis, whether they come from the command line or from Python."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from lcc_engine.errors import refuse, suggest

DEFAULT_SEED = 1
_LARGEST_SEED = 2**63 - 1  # the most that a signed 64-bit integer holds


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    """The value as an integer. Anything but a whole number within the limits is refused.

    Args:
        name: What a refusal calls the setting.
        value: What was given. `True` and `3.0` are refused too.
        lowest: The least that is allowed.
        highest: The most that is allowed.
    """
    if isinstance(value, Integral) and not isinstance(value, bool):
        whole = int(value)
        if lowest <= whole <= highest:
            return whole
    shown = f'the text "{value}"' if isinstance(value, str) else value
    raise refuse(f"{name} is {shown}", f"Give a whole number from {lowest:,} to {highest:,}.")


def checked_seed(seed: int | None) -> int:
    """The seed for random draws, or the default if none is given."""
    if seed is None:
        return DEFAULT_SEED
    return whole_number("the seed", seed, 0, _LARGEST_SEED)


def true_or_false(name: str, value: object) -> bool:
    """A switch. Python takes any text for true, even "no", so a text is refused."""
    if isinstance(value, Integral | np.bool_ | None) and value in (None, 0, 1):
        return bool(value)
    shown = f'the text "{value}"' if isinstance(value, str) else value
    raise refuse(f"{name} is {shown}", "Give True or False.")


def one_of(name: str, word: str, choices: Sequence[str]) -> str:
    """The word in lower case. One that is not among the choices is refused, with the nearest."""
    if word.lower() not in choices:
        raise refuse(f"there is no {name} {word}", suggest(word, choices))
    return word.lower()


def as_list(names: str | Sequence[str] | None) -> list[str]:
    """One name, several or none, as a list."""
    if isinstance(names, str):
        return [names]
    return list(names or [])
