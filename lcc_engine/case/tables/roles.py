"""What a reader looks for in a table: a column for each of its roles."""

import re
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    """One thing that a column can hold, such as the number of units in each row.

    Attributes:
        key: The name by which the user maps a column to it.
        headers: Patterns for the whole of its usual keys, the most telling first.
        resembles: A pattern for part of a key that could be it, though not surely.
        assumed: What is taken without such a column, as a clause: "each row is one unit".
    """

    key: str
    headers: Sequence[str] = ()
    resembles: str = ""
    assumed: str = ""

    def rank(self, key: str) -> int | None:
        """How telling a key is of this role, from 0 for the most; None if it is no usual one."""
        for rank, pattern in enumerate((re.escape(self.key), *self.headers)):
            if re.fullmatch(pattern, key):
                return rank
        return None

    def could_be(self, key: str) -> bool:
        """Whether a column with this key might hold the role."""
        if self.rank(key) is not None:
            return True
        return bool(self.resembles and re.search(self.resembles, key))
