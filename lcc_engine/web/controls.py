"""The inputs that the page can change, in the units in which they were typed, and the overrides that a change stands for."""

import math
import re
from dataclasses import dataclass
from typing import Any

from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.case.entries import Entry
from lcc_engine.errors import Problem, Refusal
from lcc_engine.formula.names import join_name
from lcc_engine.formula.quantity import QuantityError, read_quantity
from lcc_engine.model.compiler import Model
from lcc_engine.model.evaluation.variables import Variable

Typed = dict[Entry, tuple[float, str]]

_DESCRIPTIVE = ("unit", "label", "source")
_COUNTS = ("quantity", "needed")


@dataclass(frozen=True)
class Control:
    """A series is moved by a factor, so its `value` is 1."""

    variable: Variable
    value: float
    unit: str
    targets: tuple[str, ...]
    typed: Typed

    @property
    def is_series(self) -> bool:
        return self.variable.bindings[0].node.yearly

    def overrides(self, text: str) -> dict[str, Any]:
        """A bare number takes the input's own unit; anything else goes to the case as typed."""
        entry, text = self.variable.bindings[0].entry, text.strip()
        if text.startswith("=") and not self.is_series:
            return dict.fromkeys(self.targets, text)
        try:
            number, unit, _ = read_quantity(text.lstrip("×x* ") if self.is_series else text)
        except QuantityError as error:
            raise Refusal(error.cause, error.remedy) from None
        if not self.is_series:
            return dict.fromkeys(self.targets, text if unit else _written(number, self.unit))
        if unit not in ("", "%"):
            raise Refusal("this changes by year, so it takes a factor", "Write it like 1.2.")
        return dict.fromkeys(self.targets, self._scaled(entry, number / 100 if unit else number))

    def remedy(self, text: str, problem: Problem) -> str:
        """A wrong unit surfaces in some formula, whose own remedy would be to change that formula."""
        if self.is_series or text.lstrip().startswith("=") or str(problem.file).startswith("--set"):
            return problem.remedy
        if read_quantity(text.strip())[1] in ("", self.unit):
            return problem.remedy
        return (
            f"Give it in {self.unit}, or a unit of that kind."
            if self.unit
            else "Give a plain number."
        )

    def _scaled(self, entry: Entry, factor: float) -> Any:
        if entry.is_table:
            kept = {
                key: each
                for key, each in entry.table.items()
                if key not in ("low", "high", "sd", "distribution")
            }
            return {
                key: each.plain() if key in _DESCRIPTIVE else self._scaled(each, factor)
                for key, each in kept.items()
            }
        if isinstance(entry.content, list):
            return [self._scaled(each, factor) for each in entry.content]
        if isinstance(entry.content, int | float):
            return _tidy(entry.content * factor)
        number, unit = self.typed[entry]
        return _written(number * factor, unit)


def _tidy(number: float) -> float:
    return float(f"{number:.15g}")


def _written(number: float, unit: str) -> float | str:
    if not unit:
        return _tidy(number)
    # Exactly three decimals could be taken for thousands.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{number:.15g}") + f" {unit}"


def controls_of(model: Model) -> dict[str, Control]:
    """Those that the decision depends on, and that an override can name."""
    typed: Typed = {
        literal.entry: (_tidy(node.options["value"].item() / literal.scale), literal.unit)
        for alternative in model.alternatives.values()
        for node, literal in alternative.scope.literals.items()
        if node.options["value"].size == 1
    }
    controls = {}
    for variable in model.variables.affecting(DecisionRule(model).nodes):
        binding = variable.bindings[0]
        core = binding.entry.get("value") or binding.entry
        members = _members(core.get("by_year") or core)
        if (
            variable.is_column
            or variable.path[-1].isdigit()
            or not all(each in typed for each in members)
        ):
            continue
        number, unit = (1.0, "") if binding.node.yearly else typed[core]
        # A plain name would also replace what other alternatives state for themselves.
        shared = variable.owner is None and len(model.variables.matching(variable.name)) == 1
        own = (
            join_name(("alternatives", each.alternative.name, *variable.path))
            for each in variable.bindings
        )
        controls[variable.name] = Control(
            variable, number, unit, (variable.name,) if shared else tuple(own), typed
        )
    return controls


def _members(entry: Entry) -> list[Entry]:
    return list(entry.table.values()) or entry.elements


def slider_range(control: Control, switches: list[float]) -> tuple[float, float, float]:
    """Its ends and step: up to twice the value, or far enough to pass the nearest switch value."""
    value, (lowest, highest) = control.value, control.variable.valid_positions
    if not value:
        reach = 1.5 * abs(switches[0]) if switches else 10.0 if control.unit == "%" else 1.0
        low, high = 0.0, reach
    else:
        furthest = min(max([2.0, *(1.25 * each / value for each in switches[:1])]), 10.0, highest)
        low, high = sorted((value * max(lowest, 0.0), value * furthest))
    step = 10.0 ** math.floor(math.log10((high - low) / 100)) if high > low else 1.0
    if control.variable.path[-1] in _COUNTS and not control.is_series and value == round(value):
        step = max(step, 1.0)
    return math.ceil(low / step - 1e-9) * step, math.floor(high / step + 1e-9) * step, step
