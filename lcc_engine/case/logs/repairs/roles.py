"""What the columns of a maintenance log can hold, and the headers that each goes by.

Besides plain words, the headers are those of published recurrence data, Maximo and SAP PM.
"""

import re

from lcc_engine.case.tables import DataColumn, Role, header_key

# The keys by which the row of headers is found.
USUAL_HEADERS = (
    "time",
    "hours",
    "days",
    "date",
    "datetime",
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
    "asset",
    "assetnum",
    "equipment",
    "work_type",
    "worktype",
    "order_type",
)

UNITS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "fh"), "h"),
    **dict.fromkeys(("min", "mins", "minutes"), "min"),
    **dict.fromkeys(("day", "days"), "day"),
    **dict.fromkeys(("mi", "miles", "mileage"), "mi"),
    **{f"{word}s": word for word in ("week", "month", "year", "cycle", "landing")},
    **dict.fromkeys(("km", "kilometers", "kilometres"), "km"),
}
_UNIT = f"(?:{'|'.join(UNITS)})"
_USE = (
    "(?:(?:operating|operation|running|run|flight|flying|airframe|engine|machine|service"
    "|failure|event)_)?"
)
_SPAN = f"(?:time|times|distance|usage|{_UNIT})"
_TOTAL = "(?:cumulative|cum|total|accumulated)_"
_NUMBER = "(?:_(?:id|no|nr|num|number))"
_METER = f"(?:(?:hour_|{_UNIT}_)?meter|odometer|odo|counter|smu|smr)(?:_reading)?"
_ON = "(?:install(?:ed|ation)?|fit(?:ted|ment)?)"
_OFF = "(?:removal|removed)"
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])")


def _usual(*patterns: str) -> tuple[str, ...]:
    """The patterns with their words run together or not, as in machineID."""
    return tuple(pattern.replace("_", "_?") for pattern in patterns)


def _measures(*patterns: str) -> tuple[str, ...]:
    """The same for a quantity, whose header may end in its unit."""
    return _usual(*(f"(?:{pattern})(?:_(?:in_)?{_UNIT})?" for pattern in patterns))


def _span_end(word: str) -> str:
    """The headers of a date or a reading at which a part went on or came off."""
    measure = f"(?:date|{_METER}|{_SPAN})"
    return f"{word}(?:_(?:on|at|{measure}))?|{measure}_(?:(?:at|of|on)_)?{word}"


# A role's first pattern is sure. A column under a later one must also bear it out by its cells.
CUMULATIVE = Role(
    "cumulative",
    _measures(
        f"{_TOTAL}{_USE}{_SPAN}|(?:system_)?age|odometer|hour_meter|tsn"
        f"|{_SPAN}_since_new|airframe_{_SPAN}",
        f"{_METER}(?:_at_failure)?|(?:meter_|counter_)?reading|age_at_failure|csn"
        f"|total_counter_reading|(?:vehicle|aircraft|asset|equipment|unit)_{_UNIT}",
    ),
)
# A cumulative time that may have run long before the log began.
METER = Role("meter", assumed="the trend is in calendar time")
BETWEEN = Role(
    "between",
    _measures(
        "tbf|gap|interval|inter_(?:arrival|failure)(?:_times?)?|up_time"
        f"|{_USE}{_SPAN}_"
        "(?:between_(?:failures?|repairs)|since_(?:last|previous)(?:_failure|_repair)?)",
        f"(?:gap|interval)_times?|intervals|gaps|{_SPAN}_between(?:_events|_breakdowns)?",
    ),
)
# A bare time could be cumulative or between failures.
TIME = Role("time", _measures(f"{_USE}{_SPAN}(?:_(?:at|of|to)_failure)?|t|ttf"))
DATE = Role(
    "date",
    _usual(
        "(?:(?:failure|event|repair)_)?date(?:_time|_of_failure)?"
        "|timestamp|failed_(?:on|at)|reported",
        "(?:fail|fault|breakdown|incident|occurrence)_date(?:_time)?|ausvn"
        "|malfunct(?:ion|n)?_start(?:_date)?|start_of_malfunctio?n(?:_date)?",
        "report(?:ed)?_(?:date|on|at)|date_(?:reported|raised)|notif(?:ication)?_date|qmdat",
        "act(?:ual)?_start(?:_date)?|(?:work_order|wo|order|service|maintenance)_date"
        "|created(?:_on|_at|_date)?|(?:basic|bas)_start_date|erdat|gstrp",
        "act(?:ual)?_finish(?:_date)?|(?:completion|completed)_(?:date|on)",
    ),
)
INSTALLED = Role("installed", _measures(_span_end(_ON), "t_start|start(?:_time)?|day_1|time_1"))
REMOVED = Role("removed", _measures(_span_end(_OFF), "t_stop|stop(?:_time)?|day_2|time_2"))
SYSTEM = Role(
    "system",
    _usual(
        f"(?:aircraft|tail|helicopter|engine|machine|vehicle|asset|equipment|unit){_NUMBER}?"
        f"|registration|system{_NUMBER}|equnr",
        "(?:locomotive|loco|train|tram|bus|truck|car|plane|airplane|ship|vessel|turbine|pump"
        f"|generator|computer|workstation|device|robot|crane|equip|eq){_NUMBER}?|vin"
        f"|fleet{_NUMBER}|(?:asset|machine|equipment|system|unit|vehicle)_(?:name|tag|code)",
    ),
    resembles=r"(?:id|_no|_nr|num|number|tag|name)$|asset|equip|machine|serial|location|station",
    assumed="all rows are taken to be of one system",
)
# What names the system when nothing better does. Beside an aircraft, a serial number is that of a
# part, and a "system" is its hydraulics.
SYSTEM_AT_NEED = Role(
    "system", _usual(f"serial{_NUMBER}?|system", "id|subject|funct(?:ional)?_loc(?:ation)?|tplnr")
)
EVENT = Role(
    "event",
    _usual(
        "event(?:_type)?|status|failed|failure|censored",
        "(?:work|wo|work_order|order|notif(?:ication|ictn)?|maint(?:enance)?|job|activity|record)"
        "_type|auart|qmart|removal_(?:reason|code|type)|reason(?:_for_removal)?|event_code"
        "|type|kind|code|category|action|breakdown|msaus|no",
    ),
    resembles=r"(?:work|wo|order|maint\w*|job|event|notif\w*)_?(?:type|class|code)|removal_?reason|for_?removal"
    r"|^(?:auart|qmart)$|planned|scheduled$|censor",
    assumed="every row is taken to be a failure",
)
COUNT = Role(
    "count",
    _usual(
        "count|failures|number_of_failures",
        "(?:n|no|num|number)_(?:of_)?(?:failures|repairs|replacements|events|breakdowns)"
        "|(?:failure|event|repair)_count|replacements|repairs|events|breakdowns",
    ),
    resembles=r"(?:^|_)(?:n|number|qty|quantity|freq|frequency|occurrences)$|count$",
    assumed="each row is taken to be one failure",
)
UNIT = Role(
    "unit",
    _usual("(?:(?:time|meter|reading|age|measure)_)?(?:units?|uom)(?:_id)?|unit_of_measure|maueh"),
    assumed="its units are not applied",
)
REPAIR = Role(
    "repair", _measures(f"(?:active_)?repair_(?:time|duration|{_UNIT})|ttr|time_to_repair")
)
# The time of a repair on a row of several failures is for them all, unless it has this role.
REPAIR_EACH = Role("repair_each", _measures("repair_(?:time_)?(?:each|per_failure)"))
DOWNTIME = Role(
    "downtime",
    _measures(
        f"down_time|down_{_UNIT}|outage(?:_time|_duration)?", "breakdown_dur(?:ation)?|auszt"
    ),
)
SUBSYSTEM = Role(
    "subsystem",
    _usual(
        "sub_system|component|assembly|ata(?:_chapter)?|part|item",
        "system",
        "comp|(?:component|part)_name|object_part|failure(?:_class|_code|_mode)?|position",
    ),
)
DELAY = Role(
    "delay", _measures("(?:(?:departure|dispatch|technical|flight)_)?delay(?:s|ed|_time)?")
)
CANCELLED = Role("cancelled", _usual("cancell?(?:ed|ations?)"))
DEPARTURES = Role("departures", _usual(f"(?:{_TOTAL})?(?:departures|flights|sorties|dispatches)"))

ROLES = (
    *(CUMULATIVE, METER, BETWEEN, TIME, DATE, INSTALLED, REMOVED, SYSTEM, EVENT, COUNT, UNIT),
    *(REPAIR, REPAIR_EACH, DOWNTIME, SUBSYSTEM, DELAY, CANCELLED, DEPARTURES),
    Role("status"),  # What `lcc fit` calls the event.
)


def words_of(header: str) -> str:
    """A header's key, with its words parted: "flightHours" is flight_hours."""
    return header_key(_WORD_START.sub(" ", header))


def unit_named_in(text: str) -> str | None:
    """The first unit that a text mentions, as "Flight hours" does h."""
    words = [*header_key(text).split("_"), *words_of(text).split("_")]
    return next((UNITS[word] for word in words if word in UNITS), None)


def is_meter(column: DataColumn) -> bool:
    """Whether a column is a meter, by its header or the user's mapping."""
    names = f"{column.key} {header_key(column.header)}"
    return bool(re.search("(?<!kilo)meter|odo|counter|reading|smu|smr", names))
