"""Stocks of spares, at one site or across a depot and its bases.

`stock` has the formulas for one stock. `placement` spreads the spares of one item over a depot and
its bases, and `vari_metric` shares an investment among the items.
"""
