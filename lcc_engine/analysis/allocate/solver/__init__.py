"""Finds the best design of one alternative, as an integer programme. Start with design.py."""
