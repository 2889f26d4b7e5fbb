"""The stock of spares in each year."""

from lcc_engine.model.items import Items


def declare_spares(items: Items) -> None:
    """Placeholder."""
