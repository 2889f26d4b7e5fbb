"""Reads a cost sheet, with lines in rows and years in columns, into the cost tree.

`columns/` finds the years and their figures, `tree/` the groups, lines and totals, and `reading`
joins the two. `entries` gives the result the form of `[costs]`, and `overlay` lays it under a case.
"""
