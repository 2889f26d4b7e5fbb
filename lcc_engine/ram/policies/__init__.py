"""Maintenance policies: replacement by age, inspection and examination, and repair crews."""
