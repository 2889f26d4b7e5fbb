"""Expected failures and planned replacements of a position that is repaired or renewed."""
