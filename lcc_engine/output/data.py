"""Renders any result as JSON or CSV."""

import csv
import io
import json

from lcc_engine.errors import printable
from lcc_engine.results.presentation import Presentation


def as_json(result: Presentation) -> str:
    """A result as one line of strict JSON."""
    return json.dumps(result.to_dict(), allow_nan=False) + "\n"


def as_csv(result: Presentation) -> str:
    """A result's main table, with bare numbers and full names.

    It has no title, so a last column names any money that the user chose.
    """
    table = result.year_labels.table(result.main_table())
    headers = [column.header for column in table.columns]
    rows = table.plain_rows()
    if table.money:
        headers.append("money")
        rows = [[*row, table.money] for row in rows]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, headers))
    for row in rows:
        writer.writerow([_inert(cell) if isinstance(cell, str) else cell for cell in row])
    return text.getvalue()


def _inert(text: str) -> str:
    """Text that a spreadsheet will not run, even if it starts like a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
