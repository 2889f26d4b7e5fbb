"""Repair times, and the probability that a mission's repairs fit an allowance."""
