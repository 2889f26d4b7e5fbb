"""Markov chains: their steady state and their transient behaviour."""
