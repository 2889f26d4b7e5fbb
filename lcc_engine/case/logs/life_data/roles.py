"""The columns of a failure log, with the headers that textbooks, programs and sites give them."""

import re

from lcc_engine.case.tables.roles import Role

# The words in a header that name a unit, and the power of ten in those that multiply it.
UNIT_WORDS = {
    **dict.fromkeys(("hours", "hrs", "h"), "h"),
    "cycles": "cycle",
    **dict.fromkeys(("km", "kms", "kilometres", "kilometers"), "km"),
    "miles": "mi",
    **dict.fromkeys(("minutes", "mins"), "min"),
    "days": "day",
    "weeks": "week",
    "months": "month",
    "years": "year",
    "seconds": "s",
    "landings": "landing",
}
POWERS = {
    **dict.fromkeys(("hundred", "hundreds", "100s"), 2),
    **dict.fromkeys(("thousand", "thousands", "1000", "1000s", "x1000", "kilo", "k"), 3),
    **dict.fromkeys(("million", "millions", "mega"), 6),
    **dict.fromkeys(("billion", "billions", "giga"), 9),
}
PREFIXES = "kilo|mega|giga|k"

_UNIT = rf"(?:{PREFIXES})?(?:{'|'.join(UNIT_WORDS)})"
_AGE = r"(?:time|age|life|lifetime|distance|mileage|revolutions)"
_FILLER = (
    r"(?:of|in|to|at|on|since|until|number|total|operating|operation|running|run|flight|service"
    r"|wing|test|failure|fail|failed|removal|install|installation|new|event|survival|observed"
    rf"|fatigue|end|exit|f|or|s|{'|'.join(POWERS)})"
)
# Such as "Time in service", "Kilocycles" and "Age at removal, thousands of km".
_AGE_IN_WORDS = rf"(?:{_FILLER}_)*(?:{_AGE}|{_UNIT})(?:_(?:{_FILLER}|{_AGE}|{_UNIT}))*"

# Work orders use these for the length of the job.
JOB_TIMES = ("repair_time", "time_to_repair", "ttr", "duration", "hours", "hrs", "h", "days")
# Of several, the first in this order is fitted.
TIME = Role(
    "time",
    (
        *("times", "time_to_failure", "ttf", "failure_time", "age", "life", "lifetime"),
        *("operating_time", "repair_time", "time_to_repair", "ttr", "duration"),
        *("distance", "mileage", "hours", "hrs", "h", "operating_hours", "running_hours"),
        *("run_hours", "flight_hours", "hours_to_failure", "repair_hours", "time_h", "time_hours"),
        *("age_h", "age_hours", "cycles", "cycles_to_failure", "km", "kilometres", "kilometers"),
        *("miles", "minutes", "days", "weeks", "months", "years"),
        *("state_end_time", "time_failed", "time_to_f_or_s", "kilocycles", "megacycles"),
        *("futime", "tsi", "tsn", "stop", "tstop"),
        _AGE_IN_WORDS,
    ),
)


def _bound(side: str) -> str:
    """The pattern of such headers as "Lower time", "Years upper" and "HoursL"."""
    measure = rf"(?:{_AGE}|{_UNIT})"
    return rf"{side}_(?:limit|endpoint|{measure})|{measure}_?(?:{side}|{side[0]})"


LOWER = Role(
    "lower",
    (
        *("lower_bound", "left", "last_good", "last_inspected", "last_inspection"),
        *("interval_start", "left_time", "time_left", "start_of_interval", _bound("lower")),
    ),
    assumed="each failure is taken to be at exactly its time",
)
UPPER = Role(
    "upper",
    (
        *("upper_bound", "right", "found_failed"),
        *("interval_end", "right_time", "time_right", "end_of_interval", _bound("upper")),
    ),
)
COUNT = Role(
    "count",
    (
        *("counts", "quantity", "qty", "n", "frequency", "freq", "number_of_units"),
        *("number_in_state", "number_in_group", "case_weights?", "(?:no|num|n)(?:_of)?_units"),
        *("number_of_(?:items|parts|specimens|observations)", "unit_count", "qty_removed"),
    ),
    resembles=r"count|qty|quantit|freq|weight|^wt$|^(?:number|num|no|units)$|^(?:number|no)_of_",
    assumed="each row is taken to be one unit",
)
# Each of these heads a count as often as it numbers the rows.
COUNT_OR_LABEL = ("number", "num", "units")
ENTRY = Role(
    "entry",
    (
        *("entry_age", "entry_time", "age_at_entry", "truncation"),
        *("start_age", "age_at_start", "initial_age", "age_at_install(?:ation)?", "tstart"),
        r"(?:left_)?trun(?:c|cation)?_?(?:time|age)|left_truncation",
        rf"entry_{_UNIT}|{_UNIT}_at_entry",
    ),
    resembles=r"entry|enter|start|trun|initial|begin|prior",
    assumed="each unit is taken to be watched from new",
)
UNIT = Role(
    "unit",
    (
        *("units", "uom", "unit_of_measure", "measureunitid"),
        r"(?:time|age|life|meter|counter)_?(?:units?|uom)",
    ),
    assumed="all times are taken to be in one unit",
)

# Under these headers 1 means failed, and under the next it means still running.
STATUS = Role(
    "status",
    ("state", "event", "failed", "failure", "outcome", "f_s", "f_or_s"),
    resembles=r"status|state|event|cens|susp|flag|result|reason|outcome|delta",
    assumed="every row is read as a failure",
)
CENSORED = Role(
    "censored", ("is_censored", "right_censored", "suspended", "suspension", "running", "survived")
)
# Programs differ on what 1 means under these, so only words are understood.
CENSORING = Role(
    "status",
    (
        *("censor", "cens", "censoring", "censoring_indicator", "state_f_or_s", "state_f_s"),
        r"(?:censor|censoring|cens|event|observation)_(?:code|type|indicator|status|flag)",
    ),
)
REASON = Role(
    "status",
    (
        *("removal_reason", "reason_for_removal"),
        r"(?:removal|replacement)_?(?:reason|code|type|cause)|reason_removed",
        *("reason", "reason_code", "worktype", "work_type", "order_type", "auart"),
        r"(?:wo|work_order|job|maintenance|maint|maintenance_activity|notification)_?type",
    ),
)

_INSTALL = r"(?:install(?:ed|ation)?|fit(?:ted|ment)?|commission(?:ed|ing)|in_service)"
_REMOVE = r"(?:remov(?:ed|al|e)|replace(?:d|ment)|dismantl(?:ed|ing|e)|changed|change_?out|failure)"
_DATE = r"(?:date|datetime|date_time|dt)"
_METER = (
    rf"(?:(?:hour_|asset_)?(?:meter|counter|odometer|odo|mileage|smu|reading)(?:_reading)?|{_UNIT})"
)


def _event(verb: str, side: str) -> str:
    """The pattern of such headers as "Install date", "Meter at removal" and "Hours off"."""
    measure = rf"(?:{_DATE}|{_METER})"
    header = rf"{verb}(?:_?(?:{measure}|on|at))?|{measure}_(?:at_|of_|when_)?(?:{verb}|{side})"
    return rf"(?:{header})(?:_{_UNIT}|_dd_mm_y+|_mm_dd_y+)?"


INSTALLED = Role("installed", ("install_date", "valid_from", _event(_INSTALL, "on")))
REMOVED = Role(
    "removed",
    ("removal_date", "valid_to", _event(_REMOVE, "off"), r"fail(?:ure|ed)?_?date|date_failed"),
)
END = Role(
    "end",
    (
        rf"(?:current|latest|present)_{_METER}(?:_{_UNIT})?|{_METER}_(?:now|today)",
        r"as_(?:of|at)(?:_date)?|(?:export|extract|cut_?off)_date",
    ),
)
# Beside the date of a replacement, these are read at that replacement.
METER = Role(
    "removed_meter",
    (rf"(?:hour_)?(?:meter|counter|odometer|odo|mileage|smu)(?:_reading)?(?:_{_UNIT})?",),
    resembles=r"meter|counter|odo|mileage|smu|reading|(?:^|_)(?:km|miles|cycles)(?:_|$)",
)

_ID = r"(?:_?(?:id|no|nr|num|number|code|name|tag))?"
ASSET = Role(
    "asset",
    (
        rf"(?:asset|equipment|vehicle|train|truck|bus|aircraft|tail|machine|turbine){_ID}",
        rf"(?:functional_loc(?:ation)?|floc|equnr|tplnr|system|fleet){_ID}",
    ),
)
POSITION = Role("position", (rf"(?:position|pos|slot|location){_ID}",))
SERIAL = Role("serial", (rf"(?:part_|component_)?serial{_ID}", "sn", "s_n", "sernr"))
PART = Role("part", (rf"(?:part|component|item|material|lru)(?:_type|{_ID})", "pn", "p_n", "matnr"))
MODE = Role("mode", (r"(?:failure_?|fault_|problem_?|damage_)(?:mode|code|cause|type)", "cause"))

# Words for what labels or describes a row.
LABEL = re.compile(
    r"(?:^|_)(?:id|serial|sn|specimen|sample|obs|row|rownames|index|order|wo|wonum|ref|reference"
    r"|name|notes?|comments?|remarks?|description|technician|by|priority|cost|price|year)(?:_|$)"
    r"|_(?:no|nr|number)$"
)
# Words for the start and the finish of a job, which are not those of a life.
JOB_DATE = re.compile(r"^(?:act|sched|targ|basic|malf|report)")

# What the user can map a column to.
_KINDS = [
    Role(f"{event.key}_{kind}") for event in (INSTALLED, REMOVED) for kind in ("date", "meter")
]
ROLES = (
    *(TIME, STATUS, CENSORED, COUNT, LOWER, UPPER, ENTRY, UNIT),
    *(INSTALLED, REMOVED, END, *_KINDS, ASSET, POSITION, SERIAL, PART, MODE),
)
# The keys that help to find the row of headers.
EXPECTED = {
    header
    for role in (*ROLES, CENSORING, REASON)
    for header in (role.key, *role.headers)
    if re.fullmatch(r"\w+", header)
}


def is_usual(key: str, *roles: Role) -> bool:
    """Whether a key is a usual header for any of these roles."""
    return any(role.rank(key) is not None for role in roles)
