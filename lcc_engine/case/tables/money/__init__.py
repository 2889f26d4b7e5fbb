"""Reads which money a table's amounts are in: the currency, the multiple and the year's prices.

`tokens` and `statements` read that out of any text. `captions` finds such texts around a table, and
`cells` joins them with what a column's header, cells and number formats say.
"""
