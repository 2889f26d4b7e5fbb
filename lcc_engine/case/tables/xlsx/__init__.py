"""Reads the cells of an xlsx workbook. It needs openpyxl, so it is imported only on use."""
