"""Reads the maintenance log of repairable systems: which failed, when, and how long each ran.

`roles` lists what a column can hold, and `columns` and `clock_columns` find them. `events` reads
what happened in each row, and `clock` when. `log` joins these into each system's `observation`.
`slips` and `queries` name what is in doubt: single cells, and columns or rows that were not read.
"""
