"""The equations of an item in one mission."""

from lcc_engine.model.equations.book import Equation
from lcc_engine.model.equations.items.conditions import (
    is_renewed,
    life_is_given_by,
    starts_mission_aged,
    states,
    wears,
)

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
        """since_replacement(IN_LIVES(ON_CLOCK(mission.age) * DUTY) * SINCE_RENEWAL,
            items.replacement_age)""",
        meaning="A unit's age as the mission starts, since its last planned replacement.",
        when=starts_mission_aged & states("replace_at"),
        years="mean",
    ),
    Equation(
        "items.mission_start",
        "IN_LIVES(ON_CLOCK(mission.age) * DUTY) * SINCE_RENEWAL",
        meaning="A unit's age as the mission starts, having survived since it was new.",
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
    Equation(
        "SINCE_RENEWAL",
        "SINCE_LAST_TASK",
        meaning="The share of `mission.age` that a unit has served.",
        when=is_renewed,
    ),
    Equation("SINCE_RENEWAL", "1", meaning="No task has renewed the unit."),
]
