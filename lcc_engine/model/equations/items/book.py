"""The book of an item's equations."""

from lcc_engine.model.equations.book import Book
from lcc_engine.model.equations.items.conditions import ITEM_LOOKUPS, Item
from lcc_engine.model.equations.items.counts import COUNTS
from lcc_engine.model.equations.items.lives import LIVES, MISSION, STANDBY

ITEM_EQUATIONS = Book[Item]("Items", [*COUNTS, *LIVES, *STANDBY, *MISSION], ITEM_LOOKUPS)
