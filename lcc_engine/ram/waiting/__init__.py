"""How long a failed unit waits for a spare and for a crew, in a fleet of limited size.

`birth_death` solves a queue, `shelves` and `crews` describe the two kinds, and `fleet` joins them.
"""
