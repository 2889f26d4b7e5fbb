"""Builds one table of records from arrays."""

import numpy as np
from numpy.typing import ArrayLike

from lcc_engine.ram.simulation.records import Table


def table_of(
    kind: np.dtype[np.void], lengths: int | tuple[int, ...], /, **columns: ArrayLike
) -> Table:
    """A flat table of records. The columns broadcast to `lengths`, and other fields are zero."""
    table = np.zeros(lengths, kind)
    # Values that do not count, such as the rates of a year without systems, may be undefined.
    with np.errstate(invalid="ignore"):
        for name, values in columns.items():
            table[name] = values
    return table.ravel()
