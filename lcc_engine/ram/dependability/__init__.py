"""Repair times, and the probability that a mission's repairs fit an allowance.

`stops` counts the stops of a system whose redundant units are repaired as it runs. `allowance` sums
fixed repair times, by `enumeration` or on a `lattice`, and `spread` adds those that vary.
"""
