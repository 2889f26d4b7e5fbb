"""The advice for one alternative, in sentences."""

import math

from lcc_engine.analysis.maintain.record import (
    Advice,
    AlternativeMaintenance,
    Policy,
    Reason,
    Staffing,
)
from lcc_engine.analysis.maintain.tables import by_saving, interval_in_words
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import count, listing, money

# A sentence speaks of so many items or tasks.
_MOST_NAMED = 4
# A change in the present value by less than this share is rounding, and is not mentioned.
_NEGLIGIBLE_CHANGE = 1e-10
# For each key: how to advise some intervals, how each of them is worded, and how to advise never.
_WORDING = {
    "replace_at": ("Replace {}.", "{} at {}", ""),
    "inspect_every": ("Inspect {}.", "{} every {}", "Do not inspect {}."),
    "every": ("Do {}.", "{} every {}", "Leave out {}."),
}


def about_alternative(found: AlternativeMaintenance, currency: str) -> list[str]:
    """What to do and when, what that saves, and what it leaves open."""
    sentences = _about_intervals(found)
    sentences += _about_saving(found.advice, currency)
    sentences += _about_requirements(found.advice)
    sentences += _left_open(found)
    if found.crews:
        sentences += _about_crews(found.crews.peak, currency)
    return sentences


def _about_intervals(found: AlternativeMaintenance) -> list[str]:
    items = found.replacement.items if found.replacement else {}
    sentences = []
    for key, (advise, interval, never) in _WORDING.items():
        advised = found.advice.of_key(key)
        if key == "replace_at" and found.replacement:
            advised = {row: advised[row] for row in by_saving(found.replacement) if row in advised}
        due = [
            interval.format(row, interval_in_words(own.interval, own.unit))
            for row, own in advised.items()
            if own.interval is not None and own.interval < math.inf
        ]
        sentences += _sentence(advise, due)
        if never:
            dropped = [row for row, own in advised.items() if own.interval == math.inf]
            sentences += _sentence(never, dropped)

    kept = [path[1] for path, own in found.advice.intervals.items() if own.interval is None]
    unplanned = [row for row in items if found.policy(row) is Policy.RUN_TO_FAILURE]
    return [
        *sentences,
        *_sentence("Keep the stated interval of {}.", kept),
        *_sentence("Run {} to failure.", [row for row in unplanned if row not in found.renewed]),
        *_sentence(
            "Plan no separate replacement of {}.",
            [row for row in unplanned if row in found.renewed],
        ),
    ]


def _about_saving(advice: Advice, currency: str) -> list[str]:
    if advice.stated_present_value is None or advice.present_value is None:
        return []
    saving = advice.stated_present_value - advice.present_value
    if abs(saving) <= _NEGLIGIBLE_CHANGE * abs(advice.stated_present_value):
        return []
    verb = "saves" if saving > 0 else "adds"
    return [
        f"Over the study that {verb} {money(abs(saving))} {currency} at present value, "
        "against the case as stated."
    ]


def _about_requirements(advice: Advice) -> list[str]:
    broken = [text for text, was_met in advice.unmet.items() if was_met]
    still_unmet = [text for text, was_met in advice.unmet.items() if not was_met]
    return [
        *_sentence("But this advice misses {}, which the case as stated meets.", broken),
        *_sentence("This advice misses {}, as the case as stated does.", still_unmet),
    ]


def _left_open(found: AlternativeMaintenance) -> list[str]:
    """What is not priced, and what has no best interval."""
    plan = found.replacement
    items = plan.items if plan else {}
    replaced = [row for row in items if found.policy(row) is Policy.REPLACE]
    without_parts = [row for row in replaced if plan and row in plan.replaced_without_parts]
    idle = [row for row, work in found.tasks.items() if work.reason is Reason.RENEWS_NOTHING]
    studied = {path[1] for path in found.advice.intervals if path[0] == "items"}
    undecided = [
        row
        for row in items
        if found.policy(row) is None and row not in studied and row not in found.renewed
    ]
    undecided += [row for row, work in found.tasks.items() if not work.study and row not in idle]
    return [
        *_sentence("No parts or labour are charged for replacing {}.", without_parts),
        *_sentence("No interval is chosen for {}.", undecided),
        *_sentence("A task that renews nothing has no best interval: {}.", idle),
    ]


def _about_crews(peak: Staffing, currency: str) -> list[str]:
    """The cheapest number of crews, and what the stated number costs beyond that."""
    best = peak.best
    sentences = [
        f"In the peak year the cheapest is {count(best.crews, 'crew')}, "
        f"at {money(best.yearly_cost)} {currency} a year with downtime, "
        f"and {number(best.queue.running, 4)} of {peak.systems:,} systems run."
    ]
    if peak.stated and peak.stated.crews != best.crews:
        extra = money(peak.stated.yearly_cost - best.yearly_cost)
        sentences.append(f"The stated {peak.stated.crews:,} would cost {extra} {currency} more.")
    return sentences


def _sentence(form: str, subjects: list[str]) -> list[str]:
    """A sentence about some subjects, or none if there are none."""
    return [form.format(listing(subjects, _MOST_NAMED))] if subjects else []
