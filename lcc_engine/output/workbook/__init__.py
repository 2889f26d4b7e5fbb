"""Workbooks: the tables of any result, and a whole case as a live model."""
