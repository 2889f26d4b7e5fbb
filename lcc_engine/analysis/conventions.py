"""The conventions behind an answer, in words, so that none is silently assumed."""

from collections.abc import Callable

import numpy as np

from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import listing

_TIMING = {"end": "at the end", "mid": "in the middle", "start": "at the start"}


def conventions(model: Model, *describers: Callable[[Alternative], list[str]]) -> list[str]:
    owners: dict[str, list[str]] = {}
    for name, alternative in model.alternatives.items():
        for describe in describers or (money_conventions, fleet_conventions):
            for line in describe(alternative):
                owners.setdefault(line, []).append(name)
    lines = [
        line if len(names) == len(model.alternatives) else f"{listing(names)}: {line}"
        for line, names in owners.items()
    ]
    if model.overrides:
        lines.append(
            f"Set from outside the file: {'; '.join(f'{name} = {value}' for name, value in model.overrides.items())}."
        )
    return lines


def _rate(alternative: Alternative, name: str) -> str:
    values = alternative.value(name)[0, 0]
    values = values[1:] if len(values) > 1 else values
    low, high = (number(float(each) * 100) for each in (np.min(values), np.max(values)))
    return f"{low} %" if low == high else f"{low} to {high} % by year"


def money_conventions(alternative: Alternative) -> list[str]:
    if not alternative.has_costs:
        return []
    study, timeline = alternative.scope.study, alternative.timeline
    rate = _rate(alternative, "study.discount_rate")
    basis = f" {study.rate_basis}" if study.rate_basis else ""
    inflation = (
        f"inflation {_rate(alternative, 'study.inflation')}"
        if timeline.has_inflation
        else "no inflation"
    )
    calendar = f" Year 1 is {study.first_year}." if study.first_year else ""
    own_timing = any(line.is_leaf and line.timing != study.timing for line in alternative.lines)
    sunk = [f"Costs before year {study.from_year} are sunk and left out."] * bool(
        timeline.first_counted
    )
    return [
        *sunk,
        f"Constant {alternative.units.currency} of year 0, discounted at {rate}{basis}; {inflation}.",
        f"Flows fall {_TIMING[study.timing]} of each year{', unless an element has its own timing' if own_timing else ''}."
        f" A year has {number(study.days_per_year)} days.{calendar}",
    ]


def fleet_conventions(alternative: Alternative) -> list[str]:
    lines = []
    defaults = {"size": "one system", "usage_rate": "use for 24 h/day"}
    assumed = [
        text
        for key, text in defaults.items()
        if ("fleet", key) in alternative.graph.used and not alternative.scope.tree.get("fleet", key)
    ]
    if assumed:
        lines.append(f"[fleet] is silent, so the study assumes {listing(assumed)}.")
    if (items := alternative.items).entries:
        ageing = any(items.law(row) != "exponential" for row in items.alike)
        lives = (
            "each delivery ages on its own, and the oldest retires first"
            if ageing
            else "failure rates are constant"
        )
        series = alternative.system.is_series
        lines.append(
            f"Counts are expected values; {lives}{(', with items in series' if ageing else ' and items are in series') * series}."
        )
    if items.has_policies:
        lines.append(
            "Expected counts under inspection or examination are long-run rates, from year 1."
        )
    if alternative.scope.tree.get("support", "crews") or "spares_held" in items.mentioned:
        lines.append(
            "Expected downtime has no waits for a crew or a spare; a simulation adds them."
        )
    for each in filter(None, items.fitted.fits.values()):
        unit = f", whose times are taken to be in {each.unit}" if each.unit_is_assumed else ""
        lines.append(
            f"A {each.fit.distribution} life is fitted to the {each.fit.failures:g} failures of {each.name}{unit}."
        )
    return lines + _redundancy(alternative)


def _redundancy(alternative: Alternative) -> list[str]:
    if alternative.system.is_series:
        return []
    layout, lines = alternative.system.redundancy.layout, []
    groups = [
        f"{block.name} needs {block.needed} of {sum(block.counts)}{' (standby)' * block.standby}"
        for block in layout.blocks
        if block.has_spares
    ]
    if groups:
        lines.append(f"Redundancy: {listing(groups, 20)}.")
    if layout.structure:
        named = set(layout.structure.components)
        others = [block.name for block in layout.blocks if block.name not in named]
        lines.append(
            f"[system] gives the structure{f', in series with {listing(others)}' if others else ''}."
        )
    return lines
