"""The equations of an item's life and age, in service and in a mission.

Ages are plain numbers, in multiples of the scale of the item's life. So items whose lives are in
hours, km and cycles can share a column.
"""

from lcc_engine.model.equations.book import Equation
from lcc_engine.model.equations.items.conditions import (
    has_duty,
    has_no_repair_spread,
    has_planned_work,
    is_absent,
    is_by_calendar,
    is_hot_standby,
    is_not_warm_standby,
    is_on_clock_of_life,
    is_replaced_by_calendar,
    is_standby,
    life_has,
    life_is_given_by,
    on_clock_of_life,
    stage_states,
    starts_aged,
    starts_mission_aged,
    states,
    wears,
)

LIVES = [
    Equation(
        "items.mtbf",
        "1 / items.failure_rate",
        meaning="The mean life at a constant failure rate.",
        when=life_is_given_by("failure_rate"),
        unit="derived",
    ),
    Equation(
        "items.mtbf",
        "mission.duration / -ln(items.reliability)",
        meaning="The mean life at the constant rate that gives this mission reliability.",
        when=life_is_given_by("reliability"),
        unit="derived",
    ),
    Equation(
        "items.mtbf",
        "LIFE_SCALE * LIFE_MEAN(items.law_shape, items.law_offset)",
        meaning="The mean of the life distribution.",
        unit="derived",
    ),
    Equation(
        "items.failure_rate",
        "-ln(items.reliability) / mission.duration",
        meaning="The constant rate that gives this mission reliability.",
        when=life_is_given_by("reliability"),
        unit="derived",
    ),
    Equation(
        "items.failure_rate",
        "1 / items.mtbf",
        meaning="The long-run failure rate of a unit that is replaced when it fails.",
        unit="derived",
    ),
    Equation(
        "items.law_shape",
        "IN_LIVES(items.sd)",
        meaning="The standard deviation of the life, as a share of its mean.",
        when=life_has("sd"),
        needs=(on_clock_of_life("sd"),),
    ),
    Equation(
        "items.law_shape",
        "items.shape",
        meaning="The shape of the life distribution.",
        when=life_has("shape"),
    ),
    Equation("items.law_shape", "1", meaning="An exponential life has the shape 1."),
    Equation(
        "items.law_offset",
        "IN_LIVES(items.location)",
        meaning="The age before which a unit cannot fail, in multiples of the life's scale.",
        when=life_has("location"),
        needs=(on_clock_of_life("location"),),
    ),
    Equation("items.law_offset", "0", meaning="A unit can fail from new."),
    Equation(
        "items.yearly_ageing",
        "IN_LIVES(SYSTEM_EXPOSURE * DUTY)",
        meaning="How far a running unit ages in a year, in multiples of its life's scale.",
    ),
    Equation(
        "items.unit_ageing",
        "IN_LIVES(UNIT_EXPOSURE * DUTY)",
        meaning="How far a running unit ages in one unit of the system's life.",
        years="mean",
        follows_failures=True,
    ),
    Equation(
        "items.replacement_age",
        "AS_AGE(items.replace_at)",
        meaning="The age of planned replacement, in multiples of the life's scale.",
        when=states("replace_at"),
        years="constant",
    ),
    Equation(
        "items.replacement_age",
        "0",
        meaning="Zero stands for no planned replacement.",
        years="constant",
    ),
    Equation(
        "items.repair_sd",
        "0",
        meaning="Only a lognormal repair time has a standard deviation of its own.",
        when=has_no_repair_spread,
        unit="hours",
    ),
    Equation(
        "IN_LIVES(LENGTH)",
        "LENGTH * max(items.failure_rate, 1e-30 / UNIT_OF_LIFE)",
        meaning="A length in mean lives. An item that never fails still needs a life, for its"
        " planned work to fall due in.",
        when=life_is_given_by("failure_rate") & has_planned_work,
    ),
    Equation(
        "IN_LIVES(LENGTH)",
        "LENGTH * items.failure_rate",
        meaning="A length in mean lives.",
        when=life_is_given_by("failure_rate"),
    ),
    Equation(
        "IN_LIVES(LENGTH)",
        "LENGTH / mission.duration * max(-ln(items.reliability), 1e-30)",
        meaning="A length in mean lives, with the same floor for an item that never fails.",
        when=life_is_given_by("reliability") & has_planned_work,
    ),
    Equation(
        "IN_LIVES(LENGTH)",
        "LENGTH / mission.duration * -ln(items.reliability)",
        meaning="A length in mean lives.",
        when=life_is_given_by("reliability"),
    ),
    Equation(
        "IN_LIVES(LENGTH)",
        "LENGTH / LIFE_SCALE",
        meaning="A length in multiples of the life's scale.",
    ),
    Equation(
        "DUTY", "items.duty", meaning="The item's use for each unit of the system's.", when=has_duty
    ),
    Equation("DUTY", "1", meaning="The item is used as its system is."),
    Equation(
        "AS_AGE(INTERVAL)",
        "IN_LIVES(ON_CLOCK(INTERVAL))",
        meaning="One of the item's own intervals as an age.",
        when=is_on_clock_of_life,
    ),
    Equation(
        "AS_AGE(INTERVAL)",
        "IN_LIVES(ON_CLOCK(INTERVAL) * DUTY)",
        meaning="The age that a running unit gains during an interval on the other clock.",
    ),
    Equation(
        "STARTING_AGE",
        "IN_LIVES(ON_CLOCK(fleet.age) * DUTY)",
        meaning="The age of the systems that serve in year 1, as the item has felt it.",
        when=starts_aged,
    ),
    Equation("STARTING_AGE", "0", meaning="The fleet starts new, or its age makes no difference."),
    Equation(
        "REPLACED_AT(SHARE)",
        "items.replacement_age * SHARE",
        meaning="The calendar runs for a waiting unit too, so it is replaced at a lower age.",
        when=is_replaced_by_calendar,
    ),
    Equation(
        "REPLACED_AT(SHARE)",
        "items.replacement_age",
        meaning="The age of planned replacement.",
        when=states("replace_at"),
    ),
    Equation("REPLACED_AT(SHARE)", "0", meaning="Zero stands for no planned replacement."),
    Equation(
        "DUE_AT(INTERVAL, SHARE)", "0", meaning="Zero stands for no such work.", when=is_absent
    ),
    Equation(
        "DUE_AT(INTERVAL, SHARE)",
        "AS_AGE(INTERVAL) * SHARE",
        meaning="The calendar runs for a waiting unit too, so its work falls due at a lower age.",
        when=is_by_calendar,
    ),
    Equation(
        "DUE_AT(INTERVAL, SHARE)",
        "AS_AGE(INTERVAL)",
        meaning="The age at which work under a condition policy falls due.",
    ),
]

STANDBY = [
    Equation(
        "items.needed",
        "OF_STAGE(items.needed)",
        meaning="How many units of the stage must work.",
        when=states("stage"),
    ),
    Equation("items.needed", "items.quantity", meaning="Without redundancy, every unit must work."),
    Equation(
        "items.running_share",
        """items.dormant_share + (1 - items.dormant_share)
        * min(max(OF_STAGE(items.needed) - UNITS_AHEAD, 0) / max(items.quantity, 1), 1)""",
        meaning="A unit's mean ageing as a share of a running unit's. The first units of a stage"
        " run, since a repair is short beside a life, and the others wait.",
        when=is_standby,
    ),
    Equation("items.running_share", "1", meaning="Without standby every unit runs."),
    Equation(
        "items.dormant_share",
        "OF_STAGE(items.dormant_share)",
        meaning="A waiting unit's ageing as a share of a running unit's, stated for the stage.",
        when=stage_states("dormant_share"),
    ),
    Equation(
        "items.dormant_share",
        "1",
        meaning="A unit on hot standby ages as if it ran.",
        when=is_hot_standby,
    ),
    Equation(
        "items.dormant_share",
        "0",
        meaning="A unit on cold standby does not age.",
        when=is_not_warm_standby,
    ),
    Equation(
        "items.switch_reliability",
        "OF_STAGE(items.switch_reliability)",
        meaning="The probability that a changeover to a waiting unit works.",
    ),
    Equation(
        "RUNNING_SHARE",
        "items.running_share",
        meaning="Units that wait age more slowly.",
        when=is_standby,
    ),
    Equation("RUNNING_SHARE", "1", meaning="Every unit runs."),
    Equation(
        "AGEING_SHARE",
        "max(items.running_share, 1e-12)",
        meaning="The same for planned work, which the calendar brings even to a unit that never"
        " runs.",
        when=is_standby,
    ),
    Equation("AGEING_SHARE", "1", meaning="Every unit runs."),
]

MISSION = [
    Equation(
        "items.reliability",
        "exp(-MISSION_HAZARD)",
        meaning="The probability that a running unit lasts the mission.",
        years="mean",
    ),
    Equation(
        "items.mission_hazard",
        "MISSION_HAZARD",
        meaning="The cumulative hazard of a running unit over the mission.",
        years="mean",
        follows_failures=True,
    ),
    Equation(
        "items.mission_failures",
        "items.quantity * RUNNING_SHARE * MISSION_HAZARD",
        meaning="The failures of the item in one system's mission.",
        years="mean",
        follows_failures=True,
    ),
    Equation(
        "items.mission_ageing",
        "-ln(items.reliability)",
        meaning="How far a running unit ages in the mission, in mean lives.",
        when=life_is_given_by("reliability"),
        years="mean",
        follows_failures=True,
    ),
    Equation(
        "items.mission_ageing",
        "IN_LIVES(MISSION_EXPOSURE * DUTY)",
        meaning="How far a running unit ages in the mission, in multiples of its life's scale.",
        years="mean",
        follows_failures=True,
    ),
    Equation(
        "items.mission_start",
        "since_replacement(IN_LIVES(ON_CLOCK(mission.age) * DUTY), items.replacement_age)",
        meaning="A unit's age as the mission starts, since its last planned replacement.",
        when=starts_mission_aged & states("replace_at"),
        years="mean",
    ),
    Equation(
        "items.mission_start",
        "IN_LIVES(ON_CLOCK(mission.age) * DUTY)",
        meaning="A unit's age as the mission starts, having survived from new.",
        when=starts_mission_aged,
        years="mean",
    ),
    Equation(
        "items.mission_start",
        "0",
        meaning="The mission starts new, or age makes no difference.",
        years="mean",
    ),
    Equation(
        "MISSION_HAZARD",
        "LIFE_HAZARD(items.mission_start, items.mission_ageing, items.law_shape, items.law_offset)",
        meaning="The cumulative hazard that the mission adds to a unit of its starting age.",
        when=wears,
    ),
    Equation(
        "MISSION_HAZARD",
        "-ln(items.reliability)",
        meaning="The cumulative hazard that gives the stated reliability.",
        when=life_is_given_by("reliability"),
    ),
    Equation(
        "MISSION_HAZARD",
        "IN_LIVES(MISSION_EXPOSURE * DUTY)",
        meaning="At a constant rate, the cumulative hazard is the mission's length in mean lives.",
    ),
]
