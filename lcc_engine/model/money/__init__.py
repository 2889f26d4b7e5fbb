"""The cost tree, its totals and the values of a budget."""
