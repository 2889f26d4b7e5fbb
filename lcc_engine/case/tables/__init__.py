"""Reads a table from a text file or a workbook, as people save them.

`delimited` or `workbooks` turns the file into a grid. `header_row`, `headers` and `body` find
the table in the grid, and `reading` joins these steps. `table` applies the user's `mapping`, and
records the use of each column. A column is interpreted when it is asked for, by `values` and
`dates`. `money` reads the currency, multiple and price year from wherever they are stated.
"""

from lcc_engine.case.tables.columns import DataColumn
from lcc_engine.case.tables.grid import MOST_FAULTS, Measured
from lcc_engine.case.tables.headers import header_key
from lcc_engine.case.tables.money.amounts import as_money
from lcc_engine.case.tables.money.statements import MoneyStatement, read_money
from lcc_engine.case.tables.reading import open_workbook, read_table
from lcc_engine.case.tables.roles import Role
from lcc_engine.case.tables.table import DataTable

__all__ = [
    "MOST_FAULTS",
    "DataColumn",
    "DataTable",
    "Measured",
    "MoneyStatement",
    "Role",
    "as_money",
    "header_key",
    "open_workbook",
    "read_money",
    "read_table",
]
