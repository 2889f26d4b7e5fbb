"""The keys of `[tender]`."""

from lcc_engine.case.schema.base import Section


class Tender(Section):
    """What bidders supply."""
