"""Reads a failure log: the ages of units, or the work orders from which their ages follow.

`reading` joins the steps. `roles` names the columns. `ages` reads a log that states its ages, and
`work_orders` one that gives the dates or meter readings of its `events`, by way of `stints` and the
fleet's `usage`. Both read `times` and `statuses`. `groups` splits the result, and `doubts` queries
the columns that are left.
"""

from lcc_engine.case.logs.life_data.log_file import LogFile
from lcc_engine.case.logs.life_data.reading import LifeLog, read_life_data

__all__ = ["LifeLog", "LogFile", "read_life_data"]
