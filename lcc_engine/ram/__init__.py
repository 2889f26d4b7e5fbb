"""Reliability, availability and maintainability: arrays in, arrays out, no files and no units."""

from lcc_engine.ram.dependability import DependabilityTable, dependability, dependability_by_failures

__all__ = ["DependabilityTable", "dependability", "dependability_by_failures"]
