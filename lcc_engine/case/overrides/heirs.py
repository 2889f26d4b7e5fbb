"""Hands an override of one alternative down to those that are `based_on` it.

An heir follows in whatever it inherits, and keeps whatever it has of its own. That is how a search
moves the same value, so a switch value can be tried with `--set`.
"""

from collections.abc import Mapping

from lcc_engine.case.cost_keys import is_cost_leaf
from lcc_engine.case.entries import Entry
from lcc_engine.case.overlay import overlay
from lcc_engine.formula.names import Path


def hand_down(
    before: Mapping[str, Entry], trees: dict[str, Entry], overlays: Mapping[str, Entry]
) -> None:
    """Change each tree whose base has changed.

    Args:
        before: The tree of each alternative before an override that names one of them.
        trees: The same after it. A base comes before its heirs.
        overlays: What the file states for each alternative.
    """
    for name, own in overlays.items():
        base = own.get("based_on")
        if base and base.content in trees and trees[name] is before[name]:
            followed = _followed(before[base.content], trees[base.content], trees[name], own, ())
            trees[name] = followed or trees[name]


def is_same_statement(one: Entry | None, other: Entry | None) -> bool:
    """Whether two entries were written in one place, with all their members."""
    if one is other:
        return True
    if one is None or other is None or one.place.keys != other.place.keys:
        return False
    if not one.is_table:
        return one.place == other.place
    if one.table.keys() != other.table.keys():
        return False
    return all(is_same_statement(member, other.table[key]) for key, member in one.table.items())


def _followed(
    old: Entry | None, new: Entry | None, heir: Entry | None, own: Entry | None, keys: Path
) -> Entry | None:
    """An heir's entry, once that of its base has gone from `old` to `new`: a three-way merge.

    Args:
        old: The base's entry before the override. Each entry is None where there is none.
        new: The base's entry after it.
        heir: The heir's entry before it.
        own: What the file states here for the heir itself.
        keys: Where they all stand in a tree.
    """
    if new is old:
        return heir
    if own is None and is_same_statement(old, heir):
        return new
    if new is None or heir is None:
        return heir
    old_members = _members(old, keys)
    new_members = _members(new, keys)
    members = _members(heir, keys)
    stated = _members(own, keys)
    has_own_file = keys[:1] == ("tables",) and "file" in stated
    is_other_kind = old and keys[:1] == ("costs",) and is_cost_leaf(old) != is_cost_leaf(heir)
    if not new_members or not members or has_own_file or is_other_kind:
        return heir

    own_members = {
        key: member
        for key, member in members.items()
        if key in stated or not is_same_statement(old_members.get(key), member)
    }
    # The heir's own keys displace their rivals, as its `failure_rate` does the base's `mtbf`.
    standing = overlay(Entry(new_members, new.place), Entry(own_members, heir.place), keys).table
    followed = {}
    for key in dict.fromkeys([*members, *(key for key in new_members if key in standing)]):
        versions = (old_members, new_members, members, stated)
        was, now, inherited, written = (version.get(key) for version in versions)
        if member := _followed(was, now, inherited, written, (*keys, key)):
            followed[key] = member
    return heir if followed == members else Entry(followed, heir.place)


def _members(entry: Entry | None, keys: Path) -> dict[str, Entry]:
    """What an overlay merges key by key, such as a cost's amount and years. A value has none."""
    return overlay(entry, Entry({}, entry.place), keys).table if entry else {}
