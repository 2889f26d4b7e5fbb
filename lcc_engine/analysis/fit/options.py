"""Checks what a fit is asked for."""

from collections.abc import Sequence

from lcc_engine.errors import Refusal, refuse, suggest
from lcc_engine.formula.quantity import QuantityError, read_quantity


def chosen(option: str, word: str, choices: Sequence[str]) -> str:
    if (folded := word.strip().lower()) not in choices:
        raise refuse(f'there is no {option} called "{word}"', suggest(word, choices))
    return folded


def _quantity(option: str, given: str | float) -> tuple[float, str]:
    try:
        return read_quantity(given if isinstance(given, str) else f"{given:.17e}")[:2]
    except QuantityError as error:
        raise refuse(f"the {option} cannot be read: {error.cause}", error.remedy) from None


def confidence_share(given: str | float) -> float:
    value, unit = _quantity("confidence", given)
    share = value / 100 if unit == "%" else value
    if unit not in ("", "%") or not 0.5 <= share <= 0.9999:
        raise refuse(
            f"the confidence is {given}, not from 50 % to 99.99 %",
            'Write a share, such as 0.9 or "90 %".',
        )
    return share


def target_time(given: str | float, log_unit: str) -> tuple[float, str]:
    """The target in the log's unit, and that unit. Whichever of the two has no unit takes the other's."""
    from lcc_engine.formula.unit_text import read_unit
    from lcc_engine.formula.units import unit_system

    value, unit = _quantity("target", given)
    if value <= 0:
        raise refuse(
            f"the target is {given}, which is not above zero",
            'Give the mean repair time to meet, such as "20 h".',
        )
    sizes = []
    for subject, text in (("the target", unit or log_unit), ("the log", log_unit or unit)):
        try:
            written = read_unit(text or "h", unit_system())
        except Refusal as refusal:
            raise refuse(f"{subject} {refusal.cause}", refusal.remedy) from None
        if not written.unit.matches(unit_system().hour):
            raise refuse(
                f"{subject} is in {text}, which is not a time",
                "A demonstration compares repair times.",
            )
        sizes.append(written.unit.scale * written.multiplier)
    return value * (sizes[0] / sizes[1]), log_unit or unit
