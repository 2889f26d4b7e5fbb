"""Reads a case file and the files that it names, and keeps the place of all that they say."""
