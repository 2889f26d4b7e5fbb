"""The terms of a tender, and each bid as an alternative of the buyer's case."""
