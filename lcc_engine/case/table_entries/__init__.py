"""Turns the files of `[tables]` into entries, as if they had been typed into the case."""

from lcc_engine.case.table_entries.source import TableSource

__all__ = ["TableSource"]
