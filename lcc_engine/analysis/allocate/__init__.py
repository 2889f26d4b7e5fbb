"""How many of each item to fit, and its share of a target: `lcc allocate`."""
