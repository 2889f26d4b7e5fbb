"""What a workbook says by its layout: indents, outlines, and what it hides. Data is invented."""

from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Alignment, Font

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import read_table
from lcc_engine.case.tables.workbooks import read_sheet


def test_indents_outline_and_merged_cells_are_recorded(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [["Estimate"], ["Line", 2027, 2028], ["Plant", 3, 4], ["  Pump", 3, 4]]:
        sheet.append(row)
    sheet.merge_cells("A1:C1")
    sheet["A4"].alignment = Alignment(horizontal="left", indent=2)
    sheet.row_dimensions[4].outline_level = 1
    sheet.sheet_properties.outlinePr.summaryBelow = False
    book.save(tmp_path / "sheet.xlsx")
    grid = read_sheet("sheet.xlsx", (tmp_path / "sheet.xlsx").read_bytes(), None, "")
    assert grid.indents == {(3, 0): 2}
    assert grid.cell(3, 0) == "  Pump"
    assert grid.outline_levels == {3: 1}
    assert not grid.summaries_below
    assert (grid.merged_across, grid.merged) == ([(0, range(3))], [])


def mentions(path, **options):
    table = read_table(TableFile.given(path, **options), expect=["name"])
    return [(warning.line, warning.cause, warning.remedy) for warning in table.warnings]


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_what_is_hidden_or_struck_out_is_mentioned_unless_the_user_leaves_it_out(form):
    path = Path(__file__).parent / "files" / f"pump-set.{form}"
    hidden_row, hidden_column, struck = mentions(path, sheet="Parts")
    assert hidden_row[:2] == (7, "this row is hidden, and is read like the others")
    assert hidden_column[1:] == (
        'the column "Duty" is hidden, and is read like the others',
        "If it should not count, add --ignore Duty.",
    )
    assert struck[:2] == (8, "this row is struck out, and is read like the others")
    assert mentions(path, sheet="Parts", ignore="Duty", where="Stage=wet") == []


def test_one_cell_that_is_struck_out_is_named(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Name", "Price", "Old price"], ["Pump", 3, 4], ["Seal", 5, 6]]:
        book.active.append(row)
    book.active["C3"].font = Font(strike=True)
    book.active["D2"].font = Font(strike=True)
    book.save(tmp_path / "parts.xlsx")
    [warning] = read_table(TableFile(tmp_path / "parts.xlsx")).warnings
    assert (warning.cell, warning.cause[:23]) == ("sheet Sheet, cell C3", "this cell is struck out")
    assert mentions(tmp_path / "parts.xlsx", ignore="Old price") == []
