"""Stocks of spares, at one site or across a depot and its bases."""
