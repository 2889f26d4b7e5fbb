"""What the engine says when it cannot answer: a cause, its place and a remedy."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

Span = tuple[int, int]

# Escape sequences, and the marks that reverse reading order, could disguise what a terminal shows.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_EXCERPT_WIDTH = 110
_MOST_CANDIDATES = 2000


def printable(text: str) -> str:
    """The text on one line, at the same length, with nothing a terminal would act on."""
    return _CONTROL.sub(lambda match: " " if match[0] in "\t\n\r" else "?", text)


@dataclass(frozen=True)
class Problem:
    """One fault in a case, or one warning about it."""

    cause: str
    remedy: str = ""
    file: str | None = None
    line: int | None = None
    excerpt: str = ""
    span: Span | None = None
    mark: str = ""
    cell: str = ""  # in a table: its sheet and address

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        place += f" ({self.cell})" if self.cell else ""
        lines = [f"{place}: {self.cause}" if place else self.cause, *self._quotation()]
        if self.remedy:
            lines.append(f"  {self.remedy}")
        return "\n".join(printable(line) for line in lines)

    def _quotation(self) -> list[str]:
        if not self.excerpt.strip():
            return []
        start, end = self.span or (0, 0)
        first = len(self.excerpt) - len(self.excerpt.lstrip())
        if end - first > _EXCERPT_WIDTH:
            first = max(first, start - 30)
        shown = self.excerpt[first : first + _EXCERPT_WIDTH].rstrip()
        lines = [f"    {shown}{' ...' if self.excerpt[first + _EXCERPT_WIDTH :].strip() else ''}"]
        if self.span:
            width = max(1, min(end, first + _EXCERPT_WIDTH) - start)
            lines.append(f"    {' ' * (start - first)}{'^' * width} {self.mark}".rstrip())
        return lines


class CaseError(Exception):
    """The input is bad or insufficient. `problems` lists every fault that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n\n".join(str(problem) for problem in self.problems)


class Refusal(Exception):
    """A fault found by code that does not know the file; whoever does turns it into a `Problem`."""

    def __init__(
        self, cause: str, remedy: str = "", span: Span | None = None, mark: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.span, self.mark = cause, remedy, span, mark


class ModelError(Refusal, ValueError):
    """A refusal by the public mathematics, which callers catch as a `ValueError`."""


def refuse(cause: str, remedy: str = "") -> CaseError:
    """An error about a request rather than a place in a file."""
    return CaseError([Problem(cause, remedy)])


def nearest(word: str, candidates: Iterable[str], likeness: float = 0.6) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    folded = {candidate.lower(): candidate for candidate in islice(candidates, _MOST_CANDIDATES)}
    matches = difflib.get_close_matches(word.lower()[:200], folded, n=1, cutoff=likeness)
    return folded[matches[0]] if matches else None


def suggest(word: str, candidates: Iterable[str], otherwise: str = "") -> str:
    """A remedy for an unknown word: the nearest candidate, or else `otherwise` or the choices."""
    choices = list(islice(candidates, _MOST_CANDIDATES))
    if match := nearest(word, choices):
        return f"Did you mean {match}?"
    if otherwise or not choices:
        return otherwise
    return f"Choose from: {', '.join(choices[:20])}{', ...' if len(choices) > 20 else ''}."
