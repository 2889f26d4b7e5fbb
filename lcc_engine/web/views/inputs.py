"""The controls of the page: their order, their ranges, and the values that change the choice."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lcc_engine.analysis.break_even.record import Switch
from lcc_engine.analysis.sensitivity.record import Drivers, Swing
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import TOLERANCE, snap
from lcc_engine.web.controls import Control, controls_of, slider_range
from lcc_engine.web.study import Snapshot, WhatIf
from lcc_engine.web.views import Data

# The search for switch values is slow, so only this many controls get them.
_MOST_SEARCHED = 60
_WHOLE_DIGITS = 12


class _Influence(NamedTuple):
    """How far an input moves the results between its low and its high.

    Attributes:
        deciding: The swing of the gap between the best two alternatives, or of the only one's cost.
        largest: The largest swing of that gap or of any cost.
    """

    deciding: float = 0.0
    largest: float = 0.0


def inputs_view(snapshot: Snapshot) -> list[Data]:
    """Every control, the most influential first."""
    controls = snapshot.controls
    influences = dict.fromkeys(controls, _Influence()) | _influences(snapshot.stated, controls)
    ranked = sorted(controls, key=lambda name: influences[name], reverse=True)
    searched = {name: controls[name] for name in ranked[:_MOST_SEARCHED]}
    switches = _switches(snapshot.stated, searched)
    strongest = max((influence.deciding for influence in influences.values()), default=0) or 1
    return [
        _control_view(controls[name], switches.get(name, []), influences[name].deciding / strongest)
        for name in ranked
    ]


def switches_view(snapshot: Snapshot, what_if: WhatIf, names: Sequence[str]) -> Data:
    """The switch values of some controls under the changes, on the scales that the page has."""
    changed_controls = controls_of(what_if.comparison)
    searched = {}
    for name in names[:_MOST_SEARCHED]:
        if name not in snapshot.controls:
            continue
        control = _after_changes(snapshot.controls[name], changed_controls)
        if control:
            searched[name] = control
    return _switches(what_if, searched)


def _control_view(control: Control, switches: list[Data], influence: float) -> Data:
    variable = control.variable
    title = f"{variable.owner}: {variable.bare_name}" if variable.owner else variable.bare_name
    slider = slider_range(control, [switch["value"] for switch in switches])
    return {
        "name": variable.name,
        "title": title,
        "label": variable.label or "",
        "unit": _unit(control),
        "value": control.value,
        "range": {"min": slider.low, "max": slider.high, "step": slider.step},
        "influence": influence,
        "switches": switches,
    }


def _unit(control: Control) -> str:
    if control.variable.is_event:
        return "1 if it happens"
    return "× each year" if control.is_series else control.unit


def _influences(what_if: WhatIf, controls: Mapping[str, Control]) -> dict[str, _Influence]:
    """The influence of each control, from a tornado. A zero without a range cannot be moved."""
    movable = {
        name: control
        for name, control in controls.items()
        if control.variable.rest or control.variable.distribution
    }
    if not movable:
        return {}
    inputs = [control.exact_name for control in movable.values()]
    tornado = what_if.case.sensitivity(inputs=inputs, alternative=what_if.alternatives)
    record = tornado.record
    by_response = [_spans(drivers) for drivers in record.drivers]
    spans = {name: [response.get(name, 0.0) for response in by_response] for name in movable}
    negligible = TOLERANCE * max(max(own) for own in spans.values())
    influences = {}
    for name, own in spans.items():
        deciding = own[-1] if own[-1] > negligible else 0.0
        influences[name] = _Influence(deciding, max(own))
    return influences


def _spans(drivers: Drivers) -> dict[str, float]:
    """How far each input moves one response, if that is defined at both of the input's ends."""
    spans = {}
    for variable, bar in drivers.inputs.items():
        if isinstance(bar, Swing) and math.isfinite(bar.high - bar.low):
            spans[variable.name] = abs(bar.high - bar.low)
    return spans


def _switches(what_if: WhatIf, controls: Mapping[str, Control]) -> dict[str, list[Data]]:
    """The switch values of each control that is not zero, in its own unit, nearest first."""
    searched = {
        name: control
        for name, control in controls.items()
        if control.value and not control.variable.is_event
    }
    if not searched:
        return {}
    inputs = [control.exact_name for control in searched.values()]
    break_even = what_if.case.break_even(inputs=inputs, alternative=what_if.alternatives)
    record = break_even.record
    found = {variable.name: switches for variable, switches in record.changes.items()}
    return {
        name: [_switch_view(control, switch) for switch in found[control.variable.name]]
        for name, control in searched.items()
    }


def _switch_view(control: Control, switch: Switch) -> Data:
    value = switch.position * control.value
    side = "above" if value > control.value else "below"
    text = number(value, 5)
    if control.variable.stride:
        value = float(snap(value))
        side = f"at or {side}"
        text = f"{value:g}" if control.variable.is_year else number(value, _WHOLE_DIGITS)
    return {"value": value, "text": text, "preferred": switch.preferred, "side": side}


def _after_changes(stated: Control, changed_controls: Mapping[str, Control]) -> Control | None:
    """The same input in the changed case, with its value on the scale of the stated control.

    An override can rename an input, change its unit or rescale its series. The result is None if
    the input has become a formula, or if the two values cannot be set against each other.
    """
    changed = changed_controls.get(stated.variable.name)
    if changed is None and len(stated.targets) == 1:
        changed = changed_controls.get(stated.targets[0])
    if changed is None or changed.is_series != stated.is_series or not _size(stated):
        return None
    value = _size(changed) / _size(stated) * stated.value
    if changed.value * stated.value < 0:
        value = -value
    return replace(changed, value=value, unit=stated.unit)


def _size(control: Control) -> float:
    """The magnitude of an input in base units; for a series, summed over the years."""
    return float(np.abs(control.variable.bindings[0].values).sum())
