"""Where a figure comes from: `lcc explain`."""
