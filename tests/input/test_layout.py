"""What a workbook says by its layout: indents, outlines, and what it hides. Data is invented."""

import openpyxl
from openpyxl.styles import Alignment

from lcc_engine.case.tables.xlsx.sheets import read_sheet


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
