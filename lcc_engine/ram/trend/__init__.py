"""Trends in the repeated failures of repairable systems."""
