"""Tells a misspelt name from one that is rightly near another.

`errors.nearest` finds the best guess for a name that is known to be wrong. Here the name is valid,
so the test must be far stricter: `pump_a` belongs beside `pump_b`, and `phase1` beside `phase2`.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

# A run of digits, a word in capitals, or any other word. `mainPump2` has three.
_WORD = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")
# The fewest letters in which each slip is likelier than another word: `belt` is not `bolt`.
_FEWEST_FOR_A_PLURAL = 3
_FEWEST_FOR_A_GAP_OR_SWAP = 4
_FEWEST_FOR_A_WRONG_LETTER = 5
_FEWEST_FOR_A_LOST_INITIAL = 7
_FEWEST_FOR_TWO_SLIPS = 9
_LONGEST_WORD = 40
_ENDING = 3


def plain_spelling(text: str) -> str:
    """A text without its letter case and spacing. Two that share this are the same text."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


class Spelling(NamedTuple):
    """A name without its letter case, accents and punctuation.

    Attributes:
        words: Its words, apart from `and`.
        numbers: Its numbers. A name with other numbers is another name.
    """

    words: tuple[str, ...]
    numbers: tuple[str, ...]

    @classmethod
    def of(cls, name: str) -> "Spelling":
        """The spelling of a name."""
        if not name.isascii():
            decomposed = unicodedata.normalize("NFKD", name)
            name = "".join(sign for sign in decomposed if not unicodedata.combining(sign))
        parts = [part.casefold() for part in _WORD.findall(name)]
        words = tuple(part for part in parts if not part.isdigit() and part != "and")
        return cls(words, tuple(part for part in parts if part.isdigit()))

    @property
    def letters(self) -> str:
        """Its words, run together."""
        return "".join(self.words)

    @property
    def key(self) -> tuple[str, tuple[str, ...]]:
        """What is equal for names that differ only in case, accents and punctuation."""
        return self.letters, self.numbers


class KnownNames:
    """Some names, filed so that a long list need not be searched for the one that was meant."""

    def __init__(self, names: Iterable[str]) -> None:
        self._drawers: dict[object, dict[str, Spelling]] = {}
        for name in names:
            spelling = Spelling.of(name)
            for drawer in _drawers_of(spelling):
                self._drawers.setdefault(drawer, {})[name] = spelling

    def misspelt_as(self, name: str) -> str | None:
        """The other name of which this one is probably a misspelling."""
        spelling = Spelling.of(name)
        if not any(spelling.key):
            return None
        candidates: dict[str, Spelling] = {}
        for drawer in _drawers_of(spelling):
            candidates |= self._drawers.get(drawer, {})
        candidates.pop(name, None)
        for is_meant in (_is_same, _is_slip):
            for candidate, known in candidates.items():
                if is_meant(spelling, known):
                    return candidate
        return None


def _drawers_of(spelling: Spelling) -> list[object]:
    """A slip leaves a name its numbers, and either its first letter or its ending."""
    letters, numbers = spelling.key
    return [(numbers, "begins", letters[:1]), (numbers, "ends", letters[-_ENDING:])]


def _is_same(one: Spelling, other: Spelling) -> bool:
    return one.letters == other.letters


def _is_slip(one: Spelling, other: Spelling) -> bool:
    """Whether two names differ by a slip in one word. A further word, as in `pump_a`, is none."""
    if len(one.words) == len(other.words):
        pairs = [pair for pair in zip(one.words, other.words, strict=True) if pair[0] != pair[1]]
        return len(pairs) == 1 and _are_near_words(*pairs[0])
    fewer, more = sorted([one.words, other.words], key=len)
    return len(fewer) == 1 and fewer[0] not in more and _are_near_words(fewer[0], "".join(more))


def _are_near_words(one: str, other: str) -> bool:
    short, long = sorted([one, other], key=len)
    if len(short) >= _FEWEST_FOR_A_PLURAL and long in _plurals(short):
        return True
    if len(long) - len(short) > 2 or len(long) > _LONGEST_WORD:
        return False
    if short[0] != long[0]:
        # Another initial mostly makes another word: `rotor`, `tooling`, `unloading`.
        is_lost_or_swapped = short in (long[1:], long[1::-1] + long[2:])
        return is_lost_or_swapped and len(long) >= _FEWEST_FOR_A_LOST_INITIAL
    if len(long) >= _FEWEST_FOR_TWO_SLIPS and short[1] == long[1]:
        return _within_edits(short, long, 2)
    has_wrong_letter = len(short) == len(long) and sorted(short) != sorted(long)
    fewest = _FEWEST_FOR_A_WRONG_LETTER if has_wrong_letter else _FEWEST_FOR_A_GAP_OR_SWAP
    return len(long) >= fewest and _within_edits(short, long, 1)


def _plurals(word: str) -> tuple[str, ...]:
    return f"{word}s", f"{word}es", f"{word.removesuffix('y')}ies"


def _within_edits(one: str, other: str, edits: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one word into the other."""
    while one and other and one[0] == other[0]:
        one = one[1:]
        other = other[1:]
    if not one or not other:
        return len(one) + len(other) <= edits
    if not edits:
        return False
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[1::-1]:
        rests.append((one[2:], other[2:]))
    return any(_within_edits(*rest, edits - 1) for rest in rests)
