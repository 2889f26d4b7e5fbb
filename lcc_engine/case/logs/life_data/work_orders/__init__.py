"""Works out lives from a maintenance system's export.

`events` finds the columns of dates and meter readings, and `stints` pairs each installation with
its removal. `observation` says when the log ends, and `usage` how far each meter had run by then.
`ages` joins these steps, and `checks` names the cells that are at fault or in doubt.
"""
