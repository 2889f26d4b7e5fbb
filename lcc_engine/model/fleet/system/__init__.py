"""The structure of the system, and the measures of the whole."""
