"""What items and tasks share: rows, and the cells and columns that name their values."""
