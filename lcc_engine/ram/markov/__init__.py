"""Markov chains: their steady state and their transient behaviour.

`chain` is the public face. It checks the rates, and hands them to `steady` for the long run, or to
`dense` or `sparse`, by the number of states, for the course over time.
"""
