"""The equations of units that wait their turn."""

from lcc_engine.model.equations.book import Equation
from lcc_engine.model.equations.items.conditions import (
    is_hot_standby,
    is_not_warm_standby,
    is_standby,
    stage_states,
    states,
)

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
