"""The one way in which a number is written, in answers and in messages alike."""

import math

_SMALLEST_IN_FULL = 1e-4
_LARGEST_IN_FULL = 1e15


def number(value: float, digits: int = 6) -> str:
    """A number to so many significant digits, with commas between thousands.

    Digits before the decimal point are never rounded away, and trailing zeros are dropped. A very
    small or very large number is written with an exponent, as `2.5e-7`.
    """
    if value == 0:
        return "0"
    if not math.isfinite(value):
        return "infinite"
    if not _SMALLEST_IN_FULL <= abs(value) < _LARGEST_IN_FULL:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{_without_trailing_zeros(mantissa)}e{int(exponent)}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return _without_trailing_zeros(f"{value:,.{decimals}f}")


def _without_trailing_zeros(text: str) -> str:
    if "." not in text:
        return text
    return text.rstrip("0").rstrip(".")
