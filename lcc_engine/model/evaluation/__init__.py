"""The one way to evaluate the graph with some names replaced."""
