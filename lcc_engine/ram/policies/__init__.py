"""Maintenance policies: replacement by age, inspection and examination."""
