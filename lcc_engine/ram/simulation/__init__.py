"""Discrete-event simulation of a fleet. Only `kernel` and what it imports need numba."""
