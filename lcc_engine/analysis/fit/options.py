"""Checks what a fit is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass

from lcc_engine.errors import Refusal, refuse, suggest
from lcc_engine.formula.quantity import QuantityError, read_quantity
from lcc_engine.ram.fitting import DISTRIBUTIONS

_LOWEST_CONFIDENCE = 0.5
_HIGHEST_CONFIDENCE = 0.9999
_METHODS = ("likelihood", "regression")


@dataclass(frozen=True)
class FitOptions:
    """What to fit, and how.

    Attributes:
        distributions: The names of those to fit.
        method: "likelihood" or "regression".
        confidence: The level of the intervals, as a share.
        target: A mean repair time to demonstrate. The log then holds repair times.
    """

    distributions: tuple[str, ...]
    method: str
    confidence: float
    target: str | float | None


def checked_options(
    distribution: str | None, method: str, confidence: float | str, target: str | float | None
) -> FitOptions:
    """The options of a fit. Without a `distribution`, all are fitted."""
    distributions = tuple(DISTRIBUTIONS)
    if distribution is not None:
        distributions = (checked_choice("distribution", distribution, DISTRIBUTIONS),)
    method = checked_choice("method", method, _METHODS)
    return FitOptions(distributions, method, checked_confidence(confidence), target)


def checked_choice(option: str, word: str, choices: Sequence[str]) -> str:
    """The choice that a word names, in any letter case."""
    choice = word.strip().lower()
    if choice not in choices:
        raise refuse(f'there is no {option} called "{word}"', suggest(word, choices))
    return choice


def checked_confidence(given: str | float) -> float:
    """A confidence level as a share, from 0.9 or "90 %"."""
    value, unit = _quantity("confidence", given)
    share = value / 100 if unit == "%" else value
    if unit not in ("", "%") or not _LOWEST_CONFIDENCE <= share <= _HIGHEST_CONFIDENCE:
        raise refuse(
            f"the confidence is {given}, not from 50 % to 99.99 %",
            'Write a share, such as 0.9 or "90 %".',
        )
    return share


def checked_target(given: str | float, log_unit: str) -> tuple[float, str]:
    """The target repair time in the log's unit, and that unit.

    If either the target or the log has no unit, it takes the other's.
    """
    value, unit = _quantity("target", given)
    if value <= 0:
        raise refuse(
            f"the target is {given}, which is not above zero",
            'Give the mean repair time to meet, such as "20 h".',
        )
    target_scale = _time_scale("the target", unit or log_unit)
    log_scale = _time_scale("the log", log_unit or unit)
    return value * (target_scale / log_scale), log_unit or unit


def _quantity(option: str, given: str | float) -> tuple[float, str]:
    """The number and the unit of an option."""
    # With an exponent, the point of a number cannot be mistaken for a thousands mark.
    text = given if isinstance(given, str) else f"{given:.17e}"
    try:
        value, unit, _ = read_quantity(text)
    except QuantityError as error:
        raise refuse(f"the {option} cannot be read: {error.cause}", error.remedy) from None
    return value, unit


def _time_scale(subject: str, unit: str) -> float:
    """The size of a unit of time. Any other unit is refused in the name of `subject`."""
    # The unit system is slow to load, and only a target needs it.
    from lcc_engine.formula.unit_text import read_unit
    from lcc_engine.formula.units import unit_system

    try:
        written = read_unit(unit or "h", unit_system())
    except Refusal as refusal:
        raise refuse(f"{subject} {refusal.cause}", refusal.remedy) from None
    if not written.unit.matches(unit_system().hour):
        raise refuse(
            f"{subject} is in {unit}, which is not a time", "A demonstration compares repair times."
        )
    return written.unit.scale * written.multiplier
