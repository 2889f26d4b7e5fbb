"""Distributions, sample summaries and their errors: arrays in, arrays out."""
