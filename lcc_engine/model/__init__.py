"""Compiles a case into one graph of named values for each alternative."""
