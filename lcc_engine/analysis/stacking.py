"""The tables of several alternatives as one, for a file that holds a single table."""

from collections.abc import Mapping

from lcc_engine.analysis.result import Column, Table


def one_table(tables: Mapping[str, Table]) -> Table:
    """A column that an alternative lacks is empty in its rows."""
    columns = list(dict.fromkeys(column for table in tables.values() for column in table.columns))
    rows = [
        [name, *map(dict(zip(table.columns, row, strict=True)).get, columns)]
        for name, table in tables.items()
        for row in table.rows
    ]
    first = next(iter(tables.values()))
    return Table(first.name, first.title, [Column("Alternative"), *columns], rows)
