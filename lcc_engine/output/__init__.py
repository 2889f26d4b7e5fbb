"""Renders any result: for a terminal, as data, as a page, as a chart or as a workbook."""
