"""The fleet, its items and tasks, and the measures of the whole system."""
