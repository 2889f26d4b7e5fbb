"""The funds of a case. Names that differ only in their letter case and spacing are one fund."""

from collections.abc import Iterable, Iterator

from lcc_engine.case.entries import Entry
from lcc_engine.case.spelling.likeness import plain_spelling


class Funds:
    """The funds that some cost trees name, each under its first spelling."""

    def __init__(self, cost_trees: Iterable[Entry] = ()) -> None:
        self._spellings: dict[str, str] = {}
        for tree in cost_trees:
            for fund in _stated_funds(tree):
                self._spellings.setdefault(plain_spelling(fund), fund)

    def __iter__(self) -> Iterator[str]:
        return iter(self._spellings.values())

    def name(self, written: str) -> str:
        """The name under which a fund is shown. One that no cost has stays as it is written."""
        return self._spellings.get(plain_spelling(written), written)


def spelt_as_in(ceilings: Entry, fund: str) -> str:
    """The key under which a table of ceilings has a fund, or else the fund as it is written."""
    if fund in ceilings.table:
        return fund
    same = (key for key in ceilings.table if plain_spelling(key) == plain_spelling(fund))
    return next(same, fund)


def respelt_as_in(ceilings: Entry, others: Entry) -> Entry:
    """A second table of ceilings, with each fund that the first has under the first one's key."""
    respelt = {spelt_as_in(ceilings, fund): entry for fund, entry in others.table.items()}
    # Two ceilings for one fund stay apart, for the budget to refuse.
    if not others.is_table or len(respelt) < len(others.table):
        return others
    return Entry(respelt, others.place)


def _stated_funds(element: Entry) -> Iterator[str]:
    for key, entry in element.table.items():
        if key == "fund" and isinstance(entry.content, str):
            yield entry.content
        else:
            yield from _stated_funds(entry)
