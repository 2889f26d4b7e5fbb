"""Measures whether a case is in the range in which its expected downtime and counts are good.

Each simplification that a simulation does without has a rough estimate of its error, in `overlaps`
and `queues`. `warnings` adds them up. The estimates are held to the simulator by
tests/fleet/test_agreement.py and benchmarks/agreement.py.
"""
