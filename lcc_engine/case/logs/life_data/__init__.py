"""Reads a failure log: the ages of units, or the work orders from which their ages follow.

`reading` joins the steps. `roles` names the columns, and `cells` tells what one seems to hold.
`ages` reads a log that states its ages, and `work_orders` one that gives dates or meter readings.
Both give `lives`, from `times` and from `statuses` with their `codes`. `groups` splits the result,
and `doubts` queries the columns that are left.
"""

from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.logs.life_data.reading import LifeLog, read_life_data

__all__ = ["LifeLog", "LogFile", "read_life_data"]
