"""Reads a table with a row for each year into inputs that are stated by year."""

from lcc_engine.case.entries import Entry, Keys, Place
from lcc_engine.case.table_entries.columns import (
    Contents,
    join_ranges,
    lend_units,
    ranged_keys,
    row_indices,
)
from lcc_engine.case.table_entries.money import read_money_columns
from lcc_engine.case.table_entries.source import TableSource
from lcc_engine.case.tables import DataColumn, DataTable, Measured, Role

_YEARS = Role(
    "year", ("years", "fiscal_year", "fy", "(?:calendar|financial|budget|study)_year|yr|jahr")
)


def year_column(table: DataTable, thing: str) -> DataColumn:
    """The column of years, in a table that has a further column for each such thing."""
    years = table.column_for(_YEARS)
    if years is None:
        advice = table.named.advice("columns", "year", "HEADER")
        remedy = (
            f"Give it a row for each year, and a column for each {thing}. "
            f"If a column holds the years, {advice}."
        )
        raise table.error("the table has no year column", remedy)
    return years


def read_series(source: TableSource, keys: Keys) -> dict[str, Entry]:
    """An input for each column that holds numbers. `keys` lead to the section of inputs."""
    table = source.table
    source.indices = row_indices(year_column(table, "input"), "year")

    for column in table.unused:
        if any(isinstance(value, Measured) for value in column.values()):
            table.use(column, column.key)
            source.columns[column.key] = column
    read_money_columns(source)
    contents: Contents = {key: column.values() for key, column in source.columns.items()}
    ranged = ranged_keys(contents, source.setting.words.__contains__)
    lend_units(ranged, source.columns, contents)

    inputs = {}
    for key, cells in contents.items():
        if None in cells:
            column = source.columns[key]
            cause = f"{column.header} is empty"
            raise column.error(cells.index(None), cause, "Write 0 if there is none.")
        by_year = {
            year: Entry(cell, Place(source, (*keys, key, "by_year", year)))
            for year, cell in zip(source.indices, cells, strict=True)
        }
        series = Entry(by_year, Place(source, (*keys, key, "by_year")))
        inputs[key] = Entry({"by_year": series}, Place(source, (*keys, key)))
    join_ranges(inputs, ranged)
    for key in source.prices.keys() & inputs.keys():
        inputs[key] = Entry(inputs[key].table | source.prices[key], inputs[key].place)
    return inputs
