"""The equations of a system under maintenance: its downtime, availability and mean intervals."""

from lcc_engine.model.equations.book import Equation
from lcc_engine.model.equations.system.conditions import (
    coherence,
    has_further_actions,
    has_inspections,
    has_standby,
    has_tasks,
    in_series,
    is_never_repaired,
    some_item,
    timed_events,
    use_is_hours,
)

DOWNTIME = [
    Equation(
        "system.downtime",
        "system.maintenance_downtime + system.delay_downtime",
        meaning="Time that the fleet is down in a year, for any cause.",
        when=in_series,
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "system.downtime",
        """system_down(system.uptime,
            items.running_actions + items.replacements,
            items.running_actions * items.downtime + items.replacements * items.downtime
                + items.running_actions * items.delay,
            items.quantity, DORMANT_SHARE, SWITCH_RELIABILITY)
        + system.task_downtime + system.inspection_downtime""",
        meaning="Time that the fleet is down in a year, for any cause. Work on an item stops a"
        " system only when no other unit can stand in.",
        needs=(timed_events,),
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "system.maintenance_downtime",
        """system.corrective_downtime + system.replacement_downtime
        + system.task_downtime + system.inspection_downtime""",
        meaning="Time that the fleet is down for repairs and planned work, without waiting.",
        when=in_series,
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "system.maintenance_downtime",
        """system_down(system.uptime,
            items.running_actions + items.replacements,
            items.running_actions * items.downtime + items.replacements * items.downtime,
            items.quantity, DORMANT_SHARE, SWITCH_RELIABILITY)
        + system.task_downtime + system.inspection_downtime""",
        meaning="Time that the fleet would be down for repairs and planned work, with no waiting.",
        needs=(timed_events,),
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "system.corrective_downtime",
        "sum(items.corrective_actions * items.downtime)",
        meaning="Time that the fleet is down for repairs, without waiting.",
        when=in_series,
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "system.corrective_downtime",
        """system_down(system.uptime, items.running_actions, items.running_actions * items.downtime,
            items.quantity, DORMANT_SHARE, SWITCH_RELIABILITY)""",
        meaning="Time that the fleet would be down for repairs, with no waiting and no planned"
        " work.",
        needs=(timed_events,),
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "system.replacement_downtime",
        "sum(items.replacements * items.downtime)",
        meaning="Time that the fleet is down for planned replacements.",
        when=in_series,
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "system.delay_downtime",
        "sum(items.corrective_actions * items.delay)",
        meaning="Time that the fleet waits for its repairs to begin.",
        when=in_series,
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "system.task_downtime",
        "sum(tasks.actions * tasks.downtime)",
        meaning="Time that the fleet is down for scheduled tasks.",
        when=has_tasks,
        unit="hours",
        in_history="measured",
    ),
    Equation("system.task_downtime", "0", meaning="There are no tasks.", unit="hours"),
    Equation(
        "system.inspection_downtime",
        "sum(items.inspections * items.inspection_downtime)",
        meaning="Time that the fleet is down for inspections and examinations.",
        when=has_inspections,
        unit="hours",
        in_history="measured",
    ),
    Equation("system.inspection_downtime", "0", meaning="Nothing is inspected.", unit="hours"),
    Equation(
        "DORMANT_SHARE",
        "items.dormant_share",
        meaning="How fast a waiting unit ages.",
        when=has_standby,
    ),
    Equation("DORMANT_SHARE", "0", meaning="No unit waits, so this is not used."),
    Equation(
        "SWITCH_RELIABILITY",
        "items.switch_reliability",
        meaning="The probability that a changeover works.",
        when=has_standby,
    ),
    Equation("SWITCH_RELIABILITY", "1", meaning="There is no changeover, so this is not used."),
]

AVAILABILITY = [
    Equation(
        "system.uptime",
        "fleet.usage",
        meaning="The time that downtime is set against: the hours of use, as planned or, in a"
        " simulated history, as achieved.",
        when=use_is_hours,
        unit="derived",
        in_history="measured",
    ),
    Equation(
        "system.uptime",
        "fleet.size * 1 year",
        meaning="The time that downtime is set against: the calendar year, or in a simulated"
        " history the part of it that the systems were up.",
        unit="derived",
        in_history="measured",
    ),
    Equation(
        "system.inherent_availability",
        "total(system.uptime) / (total(system.uptime) + total(system.corrective_downtime))",
        meaning="Availability over the study if repairs were the only downtime.",
        in_history="measured",
    ),
    Equation(
        "system.achieved_availability",
        "total(system.uptime) / (total(system.uptime) + total(system.maintenance_downtime))",
        meaning="Availability over the study with repairs and planned work, but no waiting.",
        in_history="measured",
    ),
    Equation(
        "system.operational_availability",
        "total(system.uptime) / (total(system.uptime) + total(system.downtime))",
        meaning="Availability over the study, with all downtime.",
        in_history="measured",
    ),
]

INTERVALS = [
    Equation(
        "system.mtbf",
        "total(fleet.usage) / total(sum(items.failures))",
        meaning="Mean use between failures of any item, over the study.",
        unit="derived",
        in_history="measured",
    ),
    Equation(
        "system.mtbcf",
        "system.mtbf",
        meaning="Mean use between failures that stop the system, as every failure does.",
        when=in_series,
        unit="derived",
        in_history="measured",
    ),
    Equation(
        "system.mtbcf",
        "system.mttf",
        meaning="Mean use until the system stops, since nothing is repaired.",
        when=is_never_repaired,
        unit="derived",
        in_history="measured",
    ),
    Equation(
        "system.mtbcf",
        """total(fleet.usage) / total(system_stops(system.uptime,
            RUNNING_FAILURES, RUNNING_FAILURES * (items.downtime + items.delay),
            items.quantity, DORMANT_SHARE, SWITCH_RELIABILITY))""",
        meaning="Mean use between failures that stop the system, with failed units under repair.",
        needs=(timed_events, coherence),
        unit="derived",
        in_history="measured",
    ),
    Equation(
        "system.mtbm",
        "total(fleet.usage) / total(ACTIONS)",
        meaning="Mean use between maintenance actions of any kind.",
        unit="derived",
        in_history="measured",
    ),
    Equation(
        "system.mean_downtime",
        "total(system.downtime) / total(ACTIONS)",
        meaning="Mean downtime for each maintenance action.",
        unit="hours",
        in_history="measured",
    ),
    Equation(
        "ACTIONS",
        "sum(items.corrective_actions + items.replacements + INSPECTIONS) + sum(tasks.actions)",
        meaning="Maintenance actions of every kind in a year.",
    ),
    Equation(
        "INSPECTIONS",
        "items.inspections",
        meaning="Inspections and examinations in a year.",
        when=has_inspections,
    ),
    Equation("INSPECTIONS", "0", meaning="Nothing is inspected."),
    Equation(
        "RUNNING_FAILURES",
        "items.running_actions / (1 + items.no_fault_found + items.induced_failures)",
        meaning="True failures in a year if no unit waited.",
        when=has_further_actions,
    ),
    Equation(
        "RUNNING_FAILURES", "items.running_actions", meaning="Failures in a year if no unit waited."
    ),
]

REPAIR = [
    Equation(
        "system.mttr",
        "total(sum(items.failures * items.mttr)) / total(sum(items.failures))",
        meaning="Mean time to repair, weighted by how often each item fails.",
        unit="hours",
        in_history="planned",
    ),
    Equation(
        "system.maintainability",
        """repaired_within(mission.repair_allowance,
            total(items.failures), items.mttr, items.repair_sd)""",
        meaning="The probability that one repair fits the allowance.",
        needs=(some_item,),
        in_history="planned",
    ),
    Equation(
        "system.median_repair_time",
        "repair_percentile(0.5, total(items.failures), items.mttr, items.repair_sd)",
        meaning="Half of all repairs take no longer.",
        needs=(some_item,),
        unit="hours",
        in_history="planned",
    ),
    Equation(
        "system.long_repair_time",
        "repair_percentile(0.95, total(items.failures), items.mttr, items.repair_sd)",
        meaning="95 % of all repairs take no longer.",
        needs=(some_item,),
        unit="hours",
        in_history="planned",
    ),
    Equation(
        "system.labour_ratio",
        """total(sum((items.corrective_actions + items.replacements) * items.mttr * items.crew)
            + sum(tasks.actions * tasks.duration * tasks.crew) + system.inspection_downtime)
        / total(OPERATING_HOURS)""",
        meaning="Maintenance man-hours for each operating hour. An inspection takes one person.",
    ),
    Equation("OPERATING_HOURS", "system.uptime", meaning="The hours of use.", when=use_is_hours),
    Equation(
        "OPERATING_HOURS",
        "fleet.size * 1 year",
        meaning="Where use is not in hours, every hour of the calendar counts.",
    ),
]
