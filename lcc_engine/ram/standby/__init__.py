"""Standby groups, with constant or ageing failure rates.

`groups` is the public face. It checks and shapes the arguments, and hands them to `constant`, which
solves the chains of `states`, or to `ageing`, which integrates with `stieltjes` and `tables`.
`turns` says how much each unit of a repaired group runs.
"""
