"""The equations of an item's yearly counts: failures and planned work."""

from lcc_engine.model.equations.book import Equation
from lcc_engine.model.equations.items.conditions import (
    has_further_actions,
    is_inspected_by_calendar,
    is_monitored,
    is_standby,
    states,
    wears,
)

COUNTS = [
    Equation(
        "items.failures",
        """items.quantity * fleet.size * items.yearly_ageing * RUNNING_SHARE
        * LONG_RUN_FAILURES(items.law_shape, items.law_offset,
            DUE_AT(items.replace_at, RUNNING_SHARE), DUE_AT(CHECK_INTERVAL, RUNNING_SHARE),
            CHECK_THRESHOLD, CHECK_ACCURACY)""",
        meaning="Failures in a year across the fleet, at the long-run rate of those that the"
        " checks miss.",
        when=is_monitored,
        years="in service",
        in_history="measured",
        follows_failures=True,
    ),
    Equation(
        "items.failures",
        """items.quantity * LIFE_FAILURES(fleet.size,
            items.yearly_ageing * RUNNING_SHARE, STARTING_AGE * RUNNING_SHARE,
            items.law_shape, items.law_offset, items.repair, REPLACED_AT(RUNNING_SHARE))""",
        meaning="Failures in a year across the fleet, with each delivery at its own age.",
        when=wears,
        years="in service",
        in_history="measured",
        follows_failures=True,
    ),
    Equation(
        "items.failures",
        "items.quantity * RUNNING_SHARE * IN_LIVES(FLEET_EXPOSURE * DUTY)",
        meaning="Failures in a year across the fleet, at a constant rate.",
        years="in service",
        in_history="measured",
        follows_failures=True,
    ),
    Equation(
        "items.corrective_actions",
        "items.failures * ACTIONS_PER_FAILURE",
        meaning="Unplanned removals in a year: failures, false alarms and induced failures.",
        in_history="measured",
    ),
    Equation(
        "items.replacements",
        """items.quantity * fleet.size * items.yearly_ageing * AGEING_SHARE
        * LONG_RUN_REPLACEMENTS(items.law_shape, items.law_offset,
            DUE_AT(items.replace_at, AGEING_SHARE), DUE_AT(CHECK_INTERVAL, AGEING_SHARE),
            CHECK_THRESHOLD, CHECK_ACCURACY)""",
        meaning="Planned replacements in a year across the fleet, at the long-run rate.",
        when=is_monitored,
        years="in service",
        in_history="measured",
    ),
    Equation(
        "items.replacements",
        """items.quantity * LIFE_REPLACEMENTS(fleet.size,
            items.yearly_ageing * AGEING_SHARE, STARTING_AGE * AGEING_SHARE,
            items.law_shape, items.law_offset, items.repair, REPLACED_AT(AGEING_SHARE))""",
        meaning="Units that reach `replace_at` in a year, across the fleet.",
        when=states("replace_at"),
        years="in service",
        in_history="measured",
    ),
    Equation(
        "items.replacements",
        "0 * fleet.size",
        meaning="An item that runs to failure has no planned replacements.",
        years="in service",
        in_history="measured",
    ),
    Equation(
        "items.inspections",
        """if(items.yearly_ageing > 0, CHECKS,
            items.quantity * fleet.size * 1 year / items.inspect_every)""",
        meaning="Inspections in a year across the fleet. The calendar runs in a year without use"
        " too.",
        when=is_inspected_by_calendar,
        years="in service",
        in_history="measured",
    ),
    Equation(
        "items.inspections",
        "CHECKS",
        meaning="Inspections or examinations in a year across the fleet.",
        when=is_monitored,
        years="in service",
        in_history="measured",
    ),
    Equation(
        "items.inspections",
        "0 * fleet.size",
        meaning="An item without a condition policy is not inspected.",
        years="in service",
        in_history="measured",
    ),
    Equation(
        "items.running_actions",
        """items.quantity * fleet.size * items.yearly_ageing
        * LONG_RUN_FAILURES(items.law_shape, items.law_offset,
            DUE_AT(items.replace_at, 1), DUE_AT(CHECK_INTERVAL, 1),
            CHECK_THRESHOLD, CHECK_ACCURACY)
        * ACTIONS_PER_FAILURE""",
        meaning="Corrective actions in a year if no unit waited, at the long-run rate.",
        when=is_standby & is_monitored,
        years="in service",
        follows_failures=True,
    ),
    Equation(
        "items.running_actions",
        """items.quantity * LIFE_FAILURES(fleet.size, items.yearly_ageing, STARTING_AGE,
            items.law_shape, items.law_offset, items.repair, REPLACED_AT(1))
        * ACTIONS_PER_FAILURE""",
        meaning="Corrective actions in a year if no unit waited, with each delivery at its own"
        " age.",
        when=is_standby & wears,
        years="in service",
        follows_failures=True,
    ),
    Equation(
        "items.running_actions",
        "items.quantity * IN_LIVES(FLEET_EXPOSURE * DUTY) * ACTIONS_PER_FAILURE",
        meaning="Corrective actions in a year if no unit waited, at a constant rate.",
        when=is_standby,
        years="in service",
        follows_failures=True,
    ),
    Equation(
        "items.running_actions",
        "items.corrective_actions",
        meaning="Corrective actions in a year if no unit waited; without standby, none does.",
        years="in service",
    ),
    Equation(
        "ACTIONS_PER_FAILURE",
        "1 + items.no_fault_found + items.induced_failures",
        meaning="Each true failure brings its share of false alarms and induced failures.",
        when=has_further_actions,
    ),
    Equation("ACTIONS_PER_FAILURE", "1", meaning="Every corrective action is a true failure."),
    Equation(
        "CHECKS",
        """items.quantity * fleet.size * items.yearly_ageing * AGEING_SHARE
        * LONG_RUN_INSPECTIONS(items.law_shape, items.law_offset,
            DUE_AT(items.replace_at, AGEING_SHARE), DUE_AT(CHECK_INTERVAL, AGEING_SHARE),
            CHECK_THRESHOLD, CHECK_ACCURACY)""",
        meaning="Checks in a year across the fleet, at the long-run rate.",
    ),
    Equation(
        "CHECK_INTERVAL",
        "items.inspect_every",
        meaning="The interval between inspections.",
        when=states("inspect_every"),
    ),
    Equation("CHECK_INTERVAL", "items.examine_first", meaning="The age of the first examination."),
    Equation(
        "CHECK_THRESHOLD",
        "AS_AGE(items.defect_warning)",
        meaning="How long before the failure an inspection can find the defect.",
        when=states("inspect_every"),
    ),
    Equation(
        "CHECK_THRESHOLD",
        "items.wear_limit",
        meaning="The wear at which an examination rejects a unit.",
    ),
    Equation(
        "CHECK_ACCURACY",
        "items.defect_detection",
        meaning="The probability that an inspection finds a defect that is there.",
        when=states("inspect_every"),
    ),
    Equation("CHECK_ACCURACY", "items.wear_error", meaning="The error of a reading of wear."),
]
