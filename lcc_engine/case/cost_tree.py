"""Reads `[costs]` into groups and leaves, and hands each group's keys down."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lcc_engine.case.entries import Entry
from lcc_engine.case.overlay import is_cost_leaf
from lcc_engine.case.schema import COST_KEYS, VALUE_KEYS, Cost
from lcc_engine.case.validation import validated
from lcc_engine.errors import Problem, suggest
from lcc_engine.formula.names import Path, join_name

RESIDUAL = "_residual"
_MONEY = re.compile(r"[$€£¥₹]\s*[0-9]|[0-9]\s*[kM]?\s*([$€£¥₹]|[A-Z]{3})\s*(/\s*\w+|per \w+)?$")
_PROSE = re.compile(r"[a-z]{2}.*[0-9]")


@dataclass(frozen=True, eq=False)
class Key:
    """A key that applies to an element, and the element that states it."""

    entry: Entry
    owner: Path


@dataclass(frozen=True, eq=False)
class Element:
    path: Path  # begins with "costs"
    entry: Entry
    keys: dict[str, Key]
    amount: Entry | None = None
    children: tuple["Element", ...] = ()

    def setting(self, key: str, default: object = None) -> object:
        return self.keys[key].entry.content if key in self.keys else default

    def states(self, key: str) -> bool:
        return key in self.keys and self.keys[key].owner == self.path

    def walk(self) -> Iterator["Element"]:
        yield self
        for child in self.children:
            yield from child.walk()


def read_cost_tree(entry: Entry, problems: list[Problem]) -> Element:
    if is_cost_leaf(entry):
        word = next(key for key in ("amount", "value", "by_year") if key in entry.table)
        problems.append(
            entry.table[word].problem(
                f"costs.{word} uses a reserved word", "Give the element another name."
            )
        )
        entry = Entry({}, entry.place)
    return _read(entry, ("costs",), {}, problems)


def _read(entry: Entry, path: Path, inherited: dict[str, Key], problems: list[Problem]) -> Element:
    if not entry.is_table:
        return Element(path, entry, inherited, entry)
    keys = _keys(entry, path, inherited, problems)
    rest = {key: each for key, each in entry.table.items() if key not in COST_KEYS}
    if is_cost_leaf(entry):
        return Element(path, entry, keys, _amount(entry, rest, path, problems))
    if (
        not rest
        and keys != inherited
        and len(path) > 1
        and (not entry.table.keys() <= {"label", "code", "source"})
    ):
        problems.append(
            entry.problem(
                f"{join_name(path)} has no amount", "Give it an amount, or elements under it."
            )
        )
    handed_down = {key: each for key, each in keys.items() if key != "label"}
    children = tuple(_read(each, (*path, key), handed_down, problems) for key, each in rest.items())
    for child in children:
        if (
            child.amount
            and "service_life" in child.keys
            and (clash := rest.get(child.path[-1] + RESIDUAL))
        ):
            cause = f"{join_name(child.path)}{RESIDUAL} is the name of the residual value of {child.path[-1]}"
            problems.append(clash.problem(cause, "Give the element another name."))
    return Element(path, entry, keys, None, children)


def _keys(
    entry: Entry, path: Path, inherited: dict[str, Key], problems: list[Problem]
) -> dict[str, Key]:
    own = Entry({key: each for key, each in entry.table.items() if key in COST_KEYS}, entry.place)
    if not own.table:
        return inherited
    for key, each in list(own.table.items()):
        if _holds_cost(key, each):
            cause = f"{join_name((*path, key))} holds a cost, but {key} is a reserved word"
            problems.append(
                own.table.pop(key).problem(cause, f"Rename it, for example to {key}_costs.")
            )
    validated(Cost, own, path, problems)
    if {"year", "years"} <= own.table.keys():
        problems.append(
            own.table.pop("year").problem(f"{join_name(path)} has both year and years", "Keep one.")
        )
    if own.table.keys() & {"year", "years"}:
        inherited = {key: each for key, each in inherited.items() if key not in ("year", "years")}
    return inherited | {key: Key(each, path) for key, each in own.table.items()}


def _holds_cost(key: str, entry: Entry) -> bool:
    if entry.is_table:
        return not (entry.is_value and key in Cost.slots())
    if isinstance(entry.content, str):
        is_formula = entry.content.startswith("=") and key in (
            "investment",
            "external",
            "fixed_price",
            "timing",
        )
        return is_formula or (
            bool(_MONEY.search(entry.content[:80]))
            and not _PROSE.search(entry.content[:80])
            and not entry.content.startswith("=")
        )
    is_number = isinstance(entry.content, int | float) and not isinstance(entry.content, bool)
    return is_number and key in ("investment", "external", "fund") and entry.content not in (0, 1)


def _amount(entry: Entry, rest: dict[str, Entry], path: Path, problems: list[Problem]) -> Entry:
    """The leaf's value, gathered into one entry however it was written."""
    for key in [key for key in rest if key != "amount" and key not in VALUE_KEYS]:
        remedy = suggest(
            key,
            [*Cost.model_fields, *VALUE_KEYS],
            f"Beside an amount, choose from: {', '.join(sorted(COST_KEYS))}.",
        )
        problems.append(
            rest.pop(key).problem(f"{join_name((*path, key))} is not a known key", remedy)
        )
    amount = rest.pop("amount", None)
    if amount is None:
        return Entry(
            rest, next(each.place for key, each in rest.items() if key in ("value", "by_year"))
        )
    if rival := rest.get("value") or rest.get("by_year"):
        problems.append(
            rival.problem(
                f"{join_name(path)} has two amounts", "Keep one of amount, value and by_year."
            )
        )
        return amount
    return Entry((amount.table or {"value": amount}) | rest, amount.place) if rest else amount
