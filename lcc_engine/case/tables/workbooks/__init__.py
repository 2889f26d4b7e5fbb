"""Reads a sheet of an .xlsx, .xls or .ods workbook, which gives the same grid in each form.

`sheets` tells the forms apart by their content and chooses the sheet. The reader of each form is
imported only when it is needed, and all of them read number formats as .xlsx spells them.
"""

from lcc_engine.case.tables.workbooks.sheets import is_workbook, read_sheet, sheets_of
from lcc_engine.case.tables.workbooks.withheld import mention_withheld

__all__ = ["is_workbook", "mention_withheld", "read_sheet", "sheets_of"]
