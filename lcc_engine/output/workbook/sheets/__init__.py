"""The sheets of a live workbook that hold formulas."""
