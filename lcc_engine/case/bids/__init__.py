"""Reads the bid forms that bidders return."""
