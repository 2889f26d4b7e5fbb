"""Maintenance policies: replacement by age, inspection, and repair crews."""
