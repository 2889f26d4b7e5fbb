"""Reads `[costs]` into groups and leaves, and hands each group's keys down."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from lcc_engine.case.cost_keys import is_cost_leaf, keys_of
from lcc_engine.case.cost_ranges import factor_keys, read_factor
from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import COST_KEYS, LATER_COST_KEYS, PRICE_KEYS, VALUE_KEYS, Cost
from lcc_engine.case.validation import validated
from lcc_engine.errors import Problem, suggest
from lcc_engine.formula.names import Path, join_name

# The ending of the name under which a leaf's residual value is listed.
RESIDUAL = "_residual"

_MONEY = re.compile(r"[$€£¥₹]\s*[0-9]|[0-9]\s*[kM]?\s*([$€£¥₹]|[A-Z]{3})\s*(/\s*\w+|per \w+)?$")
_PROSE = re.compile(r"[a-z]{2}.*[0-9]")
_LONGEST_AMOUNT = 80
_SCHEDULE = {"year", "years"}
_DESCRIPTIVE_KEYS = {"label", "code", "source"}
_NEVER_FORMULAS = ("investment", "external", "fixed_price", "timing")
_NEVER_NUMBERS = ("investment", "external", "fund")


@dataclass(frozen=True, eq=False)
class Key:
    """A key that applies to an element, and the element that states it."""

    entry: Entry
    owner: Path


@dataclass(frozen=True, eq=False)
class Element:
    """A group or a leaf of the cost tree.

    Attributes:
        path: Its name, which begins with "costs".
        entry: All that is written under that name.
        keys: The keys that apply to it, its own and those handed down.
        amount: The value of a leaf; None for a group.
        children: The elements of a group.
        factor: The value that multiplies all its amounts, if it states one or a range for one.
    """

    path: Path
    entry: Entry
    keys: dict[str, Key]
    amount: Entry | None = None
    children: tuple["Element", ...] = ()
    factor: Entry | None = None

    def setting(self, key: str, default: object = None) -> object:
        """What is written for a key, here or above."""
        return self.keys[key].entry.content if key in self.keys else default

    def states(self, key: str) -> bool:
        """Whether the element states this key itself, rather than inheriting it."""
        return key in self.keys and self.keys[key].owner == self.path

    def walk(self) -> Iterator["Element"]:
        """This element and all under it, each group before its members."""
        yield self
        for child in self.children:
            yield from child.walk()


def read_cost_tree(entry: Entry, problems: list[Problem]) -> Element:
    """The root of the cost tree. Faults are added to `problems`, and their keys are left out."""
    if is_cost_leaf(entry):
        word = next(key for key in ("amount", "value", "by_year") if key in entry.table)
        cause = f"costs.{word} uses a reserved word"
        problems.append(entry.table[word].problem(cause, "Give the element another name."))
        entry = Entry({}, entry.place)
    return _read(entry, ("costs",), {}, problems)


def _read(
    entry: Entry,
    path: Path,
    inherited: dict[str, Key],
    problems: list[Problem],
    group: Collection[str] = (),
) -> Element:
    """One element, whose `group` has members of these names."""
    if not entry.is_table:
        return Element(path, entry, inherited, entry)
    keys = _keys(entry, path, inherited, problems)
    scaling = factor_keys(entry)
    factor = read_factor(scaling, problems)
    settings = keys_of(entry).keys() | scaling.keys()
    members = {key: member for key, member in entry.table.items() if key not in settings}
    if is_cost_leaf(entry):
        return Element(path, entry, keys, _amount(members, path, problems), factor=factor)

    has_settings = keys != inherited and not entry.table.keys() <= _DESCRIPTIVE_KEYS
    if (has_settings or scaling) and not members and len(path) > 1:
        cause = f"{join_name(path)} has no amount"
        siblings = (name for name in group if name != path[-1])
        remedy = suggest(path[-1], siblings, "Give it an amount, or elements under it.")
        problems.append(entry.problem(cause, remedy))
    handed_down = {name: key for name, key in keys.items() if name != "label"}
    children = tuple(
        _read(member, (*path, name), handed_down, problems, members)
        for name, member in members.items()
    )
    problems.extend(_residual_clashes(children, members))
    return Element(path, entry, keys, None, children, factor)


def _residual_clashes(
    children: tuple[Element, ...], members: dict[str, Entry]
) -> Iterator[Problem]:
    """A problem for each member of a group that has the name of another's residual value."""
    for child in children:
        name = child.path[-1]
        if child.amount and "service_life" in child.keys and name + RESIDUAL in members:
            cause = f"{join_name(child.path)}{RESIDUAL} is the name of the residual value of {name}"
            yield members[name + RESIDUAL].problem(cause, "Give the element another name.")


def _keys(
    entry: Entry, path: Path, inherited: dict[str, Key], problems: list[Problem]
) -> dict[str, Key]:
    """The keys that apply to an element: its own sound ones, over those that it inherits."""
    own = keys_of(entry)
    if not own:
        return inherited
    for key, stated in list(own.items()):
        if key in COST_KEYS and _holds_cost(key, stated):
            cause = f"{join_name((*path, key))} holds a cost, but {key} is a reserved word"
            problems.append(stated.problem(cause, f"Rename it, for example to {key}_costs."))
            del own[key]
    validated(Cost, Entry(own, entry.place), path, problems)  # drops the faulty keys from `own`
    if own.keys() >= _SCHEDULE:
        cause = f"{join_name(path)} has both year and years"
        problems.append(own.pop("year").problem(cause, "Keep one."))
    if own.keys() & _SCHEDULE:
        inherited = {name: key for name, key in inherited.items() if name not in _SCHEDULE}
    inherited = _without_rival_prices(own, inherited, path, problems)
    return inherited | {key: Key(stated, path) for key, stated in own.items()}


def _without_rival_prices(
    own: dict[str, Entry], inherited: dict[str, Key], path: Path, problems: list[Problem]
) -> dict[str, Key]:
    """An amount is in one kind of money, so an element's own word on that displaces its group's."""
    dated = [key for key in PRICE_KEYS if key in own]
    is_fixed = "fixed_price" in own and own["fixed_price"].content
    if dated and is_fixed:
        cause = f"{join_name(path)} has {dated[0]}, but is in money of the day by its fixed_price"
        remedy = "Keep one: a fixed price follows no index."
        problems.append(own[dated[0]].problem(cause, remedy))
    rivals: set[str] = set(PRICE_KEYS) if is_fixed else set()
    if dated:
        rivals.add("fixed_price")
    return {name: key for name, key in inherited.items() if name not in rivals}


def _holds_cost(key: str, entry: Entry) -> bool:
    """Whether a reserved word seems to be meant as the name of a cost element."""
    content = entry.content
    if entry.is_table:
        return not (entry.is_value and key in Cost.slots())
    if isinstance(content, str):
        if content.startswith("="):
            return key in _NEVER_FORMULAS
        opening = content[:_LONGEST_AMOUNT]
        return bool(_MONEY.search(opening)) and not _PROSE.search(opening)
    # 0 and 1 are more likely meant as false and true.
    return isinstance(content, int | float) and key in _NEVER_NUMBERS and content not in (0, 1)


def _amount(members: dict[str, Entry], path: Path, problems: list[Problem]) -> Entry:
    """A leaf's value, gathered into one entry however it was written."""
    long_form = {}
    for key, member in members.items():
        if key in VALUE_KEYS:
            long_form[key] = member
        elif key != "amount":
            choices = (
                f"Beside an amount, choose from: {', '.join(sorted(COST_KEYS | LATER_COST_KEYS))}."
            )
            remedy = suggest(key, [*Cost.model_fields, *VALUE_KEYS], choices)
            problems.append(member.problem(f"{join_name((*path, key))} is not a known key", remedy))

    amount = members.get("amount")
    if amount is None:
        figures = next(member for key, member in long_form.items() if key in ("value", "by_year"))
        return Entry(long_form, figures.place)
    if rival := long_form.get("value") or long_form.get("by_year"):
        cause = f"{join_name(path)} has two amounts"
        problems.append(rival.problem(cause, "Keep one of amount, value and by_year."))
        return amount
    if not long_form:
        return amount
    return Entry((amount.table or {"value": amount}) | long_form, amount.place)
