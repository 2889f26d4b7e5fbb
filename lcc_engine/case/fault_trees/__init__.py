"""Reads fault trees in the Open-PSA exchange format."""
