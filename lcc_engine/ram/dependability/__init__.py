"""Repair times, and the probability that a mission's repairs fit an allowance.

`allowance` is the public face of dependability. It chooses between `enumeration` and `lattice`.
"""
