"""Compares the budgets of two versions of a case, by fund and by year."""
