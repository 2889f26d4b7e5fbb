"""Workbooks: the tables of any result, and a whole case as a live model.

`tables` writes a workbook of values, and `live` one that recalculates. In that:

1. `statements` finds the numbers that the case states, and `inputs` gives each of them a cell.
2. `translation` walks an alternative's graph, and writes each operation as `formulas` says.
3. `sheets` finds room for those formulas, and ranks the alternatives from them.

Rows and columns count from 0.
"""
