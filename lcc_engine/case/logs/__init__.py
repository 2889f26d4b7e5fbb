"""Reads logs of lives, repairs and money spent."""
