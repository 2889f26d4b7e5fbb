"""Tells from their headers what the columns of a maintenance log hold."""

import re

from lcc_engine.case.tables import DataColumn, DataTable, header_key

# The roles of the columns that can give the time of an event as a number, the most telling first.
# A bare "time" could be cumulative or between failures.
CLOCK_ROLES = ("cumulative", "between", "time")
# The keys by which the row of headers is found.
USUAL_HEADERS = (
    "time",
    "hours",
    "days",
    "date",
    "tbf",
    "age",
    "operating_time",
    "operating_hours",
    "flight_hours",
    "cumulative_time",
    "time_between_failures",
    "repair_time",
    "subsystem",
    "system",
    "event",
)

_UNITS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "fh"), "h"),
    **dict.fromkeys(("min", "mins", "minutes"), "min"),
    **dict.fromkeys(("day", "days"), "day"),
    **dict.fromkeys(("mi", "miles", "mileage"), "mi"),
    **{f"{word}s": word for word in ("week", "month", "year", "cycle", "landing")},
    "km": "km",
}
_UNIT = f"(?:{'|'.join(_UNITS)})"
_USE = (
    "(?:(?:operating|operation|running|run|flight|flying|airframe|engine|machine|service"
    "|failure|event)_)?"
)
_SPAN = f"(?:time|times|distance|usage|{_UNIT})"
_TOTAL = "(?:cumulative|cum|total|accumulated)_"
# For each role, a pattern of the keys that it goes by. A key takes the first role that fits.
_ROLES = {
    "cumulative": (
        f"{_TOTAL}{_USE}{_SPAN}|(?:system_)?age|odometer|hour_?meter|tsn"
        f"|{_SPAN}_since_new|airframe_{_SPAN}"
    ),
    "between": (
        "tbf|gap|interval|inter_?(?:arrival|failure)(?:_times?)?|up_?time"
        f"|{_USE}{_SPAN}_"
        "(?:between_(?:failures?|repairs)|since_(?:last|previous)(?:_failure|_repair)?)"
    ),
    "time": f"{_USE}{_SPAN}(?:_(?:at|of|to)_failure)?|t|ttf",
    "date": (
        "(?:(?:failure|event|repair)_)?date(?:_?time|_of_failure)?"
        "|timestamp|failed_(?:on|at)|reported"
    ),
    "machine": (
        "(?:aircraft|tail|helicopter|engine|machine|vehicle|asset|equipment|unit|serial)"
        "(?:_id|_no|_number)?"
        "|registration|system_(?:id|no|number)"
    ),
    "system": "system",
    "event": "event(?:_type)?|status|failed|failure|censored",
    "repair": f"(?:active_)?repair(?:_time|_duration|_{_UNIT})|ttr|time_to_repair",
    "downtime": f"down_?time|down_{_UNIT}|outage(?:_time|_duration)?",
    "subsystem": "sub_?system|component|assembly|ata(?:_chapter)?|part|item",
    "delay": "(?:(?:departure|dispatch|technical|flight)_)?delay(?:s|ed|_time)?",
    "cancelled": "cancell?(?:ed|ations?)",
    "departures": f"(?:{_TOTAL})?(?:departures|flights|sorties|dispatches)",
    "count": "count|failures|number_of_failures",
}


def columns_by_role(table: DataTable) -> dict[str, DataColumn]:
    """The first column for each role that is not empty. Only one of the clock roles is kept.

    Raises:
        CaseError: If no column gives the times or dates of the events.
    """
    found: dict[str, DataColumn] = {}
    for key, column in table.columns.items():
        # The key drops a remark in brackets, as in "Time (between failures)".
        role = _role(header_key(column.header)) or _role(key)
        if role and any(column.texts()):
            found.setdefault(role, column)
    if "machine" in found:
        # Beside an aircraft, a "system" is its hydraulics.
        if "system" in found:
            found.setdefault("subsystem", found["system"])
        found["system"] = found.pop("machine")
    if "date" in found and "time" in found and any(":" in text for text in found["time"].texts()):
        del found["time"]  # It is the time of day.
    if "repair" not in found:
        found.pop("downtime", None)
    clocks = [role for role in CLOCK_ROLES if role in found]
    if not clocks and "date" not in found:
        remedy = 'Head one column "Operating time (h)", "Time between failures (h)" or "Date".'
        raise table.error("the log has no column of times", remedy)
    return {role: column for role, column in found.items() if role not in clocks[1:]}


def unit_named_in(text: str) -> str | None:
    """The first unit that a text mentions, as "Flight hours" does h."""
    words = header_key(text).split("_")
    return next((_UNITS[word] for word in words if word in _UNITS), None)


def _role(key: str) -> str | None:
    for role, pattern in _ROLES.items():
        if re.fullmatch(f"(?:{pattern})(?:_(?:in_)?{_UNIT})?", key):
            return role
    return None
