"""Reads a table from a CSV, TSV or xlsx file, as people save them."""

from lcc_engine.case.tables.columns import DataColumn, DataTable
from lcc_engine.case.tables.grid import Measured
from lcc_engine.case.tables.headers import header_key
from lcc_engine.case.tables.reading import open_workbook, read_table

__all__ = ["DataColumn", "DataTable", "Measured", "header_key", "open_workbook", "read_table"]
