"""Keeps the keys of columns whose units the first release did not know.

That release read "Pressure (bar)" as plain numbers under the key `pressure_bar`. A case that uses
such a key still gets just that. Any other gets `pressure`, in bar.
"""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import DataTable
from lcc_engine.case.tables.grid import column_letters
from lcc_engine.case.tables.headers import header_key
from lcc_engine.formula.unit_text import has_later_word

# A price for each of something, as in EUR/quarter, was a unit whatever that something was.
_PER_ANYTHING = re.compile(r"(?:/|\bper )[0-9e, ]*[a-z]{3,}$")
# "Failures in quarter" says when they were, and not in what unit.
_IN_A_PERIOD = re.compile(r"\bin (?:quarter|qtr|fortnight)$", re.I)


def with_former_keys(
    table: DataTable, expected: Collection[str], names: Collection[str]
) -> TableFile | None:
    """The table's file with the columns mapped that must keep their keys; None if none must.

    Args:
        table: The table as it is read today.
        expected: The engine's keys, which a header had whatever followed in brackets.
        names: Those that the case uses.
    """
    headers = table.headers
    claims = Counter(header.key for header in headers.values())
    settled = {*expected, *map(header_key, table.named.columns)}
    letters = {}
    for position, header in headers.items():
        former = header_key(header.text)
        is_settled = header.key in settled or header.key == former or header.is_given
        if is_settled or not has_later_word(_PER_ANYTHING.sub("", header.unit)):
            continue
        is_used = former in names or table.mentions(former)
        if is_used or claims[header.key] > 1 or _IN_A_PERIOD.search(header.text):
            letters[former] = column_letters(position)
    if not letters:
        return None
    named = table.named
    units = {**named.units, **dict.fromkeys(letters, "")}
    return replace(named, columns={**named.columns, **letters}, units=units)
