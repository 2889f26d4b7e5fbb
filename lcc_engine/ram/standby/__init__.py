"""Standby groups, with constant or ageing failure rates."""
