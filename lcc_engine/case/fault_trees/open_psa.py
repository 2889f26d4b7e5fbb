"""Reads a fault tree in the Open-PSA Model Exchange Format. What would change the answer and is not read is refused."""

import re
from dataclasses import dataclass
from pathlib import Path

from lcc_engine.case.fault_trees.xml_file import Element, read_xml
from lcc_engine.errors import CaseError, ModelError, suggest
from lcc_engine.ram.structure.logic import Gate, in_order_of_use

Formula = Gate | str | bool

_NOTES = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("gate", "basic-event", "house-event")
_CONNECTIVES = ("and", "or", "atleast", "not", "xor", "nand", "nor")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class FaultTreeFile:
    """A fault tree, as `Structure.from_fault_tree` takes it. `probabilities` holds the basic events that state one."""

    name: str
    top: str
    gates: dict[str, Gate | str]
    probabilities: dict[str, float]


def read_open_psa(path: Path) -> FaultTreeFile:
    """The one fault tree in a file, with its house events and constants folded into the gates."""
    root = read_xml(path)
    if root.tag != "opsa-mef":
        raise root.error(
            f"the file starts with <{root.tag}>, not <opsa-mef>",
            "Export the tree in Open-PSA format.",
        )
    model = _Model(root)
    ordered = model.gates_in_order()
    gates: dict[str, Gate | str] = {}
    for name in ordered:
        formula = model.formula(_content(model.events[name]))
        if isinstance(formula, bool):
            model.constants[name] = formula
        else:
            # A bare name would be read again as text, which not every name survives.
            gates[name] = formula if isinstance(formula, Gate) else Gate("or", (formula,))
    top = ordered[-1]
    if top in model.constants:
        gates[top] = Gate("and" if model.constants[top] else "or", ())
    used = {part for part in in_order_of_use(top, gates) if isinstance(part, str)}
    stated = {name: event for name, event in model.defined("basic-event").items() if _parts(event)}
    return FaultTreeFile(
        model.tree_names.get(top) or path.stem,
        top,
        {name: gate for name, gate in gates.items() if name in used},
        {name: model.probability(name, event) for name, event in stated.items()},
    )


class _Model:
    def __init__(self, root: Element) -> None:
        self.root = root
        self.events: dict[str, Element] = {}
        self.parameters: dict[str, Element] = {}
        self.tree_names: dict[str, str] = {}
        self.collect(root, "")
        self.constants = {
            name: _truth(_content(event)) for name, event in self.defined("house-event").items()
        }

    def collect(self, container: Element, tree: str) -> None:
        for element in _parts(container):
            kind = element.tag.removeprefix("define-")
            if element.tag in _CONTAINERS:
                self.collect(
                    element, element.attributes.get("name", "") if kind == "fault-tree" else tree
                )
            elif kind != element.tag and kind in (*_EVENTS, "parameter"):
                table, name = (
                    self.parameters if kind == "parameter" else self.events,
                    element.attribute("name"),
                )
                if name in table:
                    raise element.error(
                        f"{name} is already defined, on line {table[name].line}",
                        "Rename or remove one.",
                    )
                table[name] = element
                if kind == "gate":
                    self.tree_names[name] = tree
            else:
                raise _unsupported(
                    element, "Only gates, events and parameters are read: express it with those."
                )

    def defined(self, kind: str) -> dict[str, Element]:
        return {name: event for name, event in self.events.items() if event.tag == f"define-{kind}"}

    def gates_in_order(self) -> list[str]:
        """The names of the gates, each after those that it uses, so that the top is last."""
        elements = self.defined("gate")
        if not elements:
            raise self.root.error(
                "the file defines no gate", "Add a <define-fault-tree> with a <define-gate>."
            )
        uses = {
            name: [each for each in self.references(_content(gate)) if each in elements]
            for name, gate in elements.items()
        }
        outline = {name: Gate("or", tuple(inputs)) for name, inputs in uses.items()}
        try:
            parts = in_order_of_use(Gate("or", tuple(outline)), outline)
        except ModelError as error:
            in_ring = next(
                gate for name, gate in elements.items() if error.cause.endswith(f" -> {name}")
            )
            raise in_ring.error(f"the fault tree {error.cause}", error.remedy) from None
        used = {name for inputs in uses.values() for name in inputs}
        if len(tops := [name for name in elements if name not in used]) > 1:
            cause = f"the file has {len(tops)} top gates: {', '.join(tops[:10])}{', ...' if len(tops) > 10 else ''}"
            raise elements[tops[1]].error(
                cause, "Keep one tree in a file, or join them under one gate."
            )
        return [part for part in parts if isinstance(part, str)]

    def references(self, element: Element) -> list[str]:
        """The names in a formula, each checked against its definition."""
        if element.tag in _CONNECTIVES:
            return [name for part in _parts(element) for name in self.references(part)]
        if element.tag not in (*_EVENTS, "event", "constant"):
            raise _unsupported(element, f"Write it with {', '.join(_CONNECTIVES)}.")
        _check_empty(element)
        if element.tag == "constant":
            return []
        name = element.attribute("name")
        kind = element.attributes.get("type", "event") if element.tag == "event" else element.tag
        definition = self.events.get(name)
        if definition and kind != "event" and definition.tag != f"define-{kind}":
            cause = f"{name} is used as a {kind}, but line {definition.line} has it as <{definition.tag}>"
            raise element.error(cause, "Make the two agree.")
        if not definition and kind not in ("basic-event", "event"):
            remedy = suggest(name, self.defined(kind), f"Add a <define-{kind}> for it.")
            raise element.error(f"the {kind.replace('-', ' ')} {name} is not defined", remedy)
        return [name]

    def formula(self, element: Element) -> Formula:
        if element.tag == "constant":
            return _truth(element)
        if element.tag not in _CONNECTIVES:
            name = element.attribute("name")
            return self.constants.get(name, name)
        inputs = [self.formula(part) for part in _parts(element)]
        if not inputs or (element.tag == "not" and len(inputs) > 1):
            remedy = (
                "Give it exactly one." if element.tag == "not" else "Give it some, or remove it."
            )
            raise element.error(f"<{element.tag}> has {len(inputs)} inputs", remedy)
        unknown = tuple(each for each in inputs if not isinstance(each, bool))
        occurred = inputs.count(True)
        if element.tag == "xor":
            odd = Gate("xor", unknown) if unknown else False
            return _negated(odd) if occurred % 2 else odd
        if element.tag == "not":
            return _negated(inputs[0])
        if element.tag == "atleast":
            return _at_least(_minimum(element, len(inputs)) - occurred, unknown)
        plain = _at_least(
            (len(inputs) if element.tag in ("and", "nand") else 1) - occurred, unknown
        )
        return _negated(plain) if element.tag in ("nand", "nor") else plain

    def probability(self, name: str, event: Element) -> float:
        value, followed = _content(event), set()
        while value.tag == "parameter":
            _check_empty(value)
            parameter = value.attribute("name")
            if parameter not in self.parameters:
                remedy = suggest(parameter, self.parameters, "Add a <define-parameter> for it.")
                raise value.error(f"the parameter {parameter} is not defined", remedy)
            if parameter in followed:
                raise value.error(
                    f"the parameter {parameter} is defined by itself", "Give it a <float>."
                )
            followed.add(parameter)
            value = _content(self.parameters[parameter])
        if value.tag not in ("float", "int"):
            raise _unsupported(value, f'Give the probability of {name} as <float value="0.001"/>.')
        _check_empty(value)
        text = value.attribute("value")
        if not _NUMBER.fullmatch(text) or not 0 <= float(text) <= 1:
            remedy = "Write a number from 0 to 1, with a decimal point: 0.001 or 1e-3."
            raise value.error(f"the probability of {name} is {text[:40]}", remedy)
        return float(text)


def _parts(element: Element) -> list[Element]:
    if element.has_text:
        raise element.error(
            f"<{element.tag}> holds loose text",
            'Put a note in <label>, and a number in <float value="..."/>.',
        )
    return [child for child in element.children if child.tag not in _NOTES]


def _content(definition: Element) -> Element:
    if len(parts := _parts(definition)) != 1:
        cause = (
            f"{definition.attribute('name')} is defined by {len(parts) or 'no'} formulas or values"
        )
        raise definition.error(cause, f"Put exactly one in its <{definition.tag}>.")
    return parts[0]


def _check_empty(element: Element) -> None:
    if parts := _parts(element):
        raise parts[0].error(
            f"<{parts[0].tag}> stands inside <{element.tag}>",
            f"Close <{element.tag} .../> before it.",
        )


def _unsupported(element: Element, remedy: str) -> CaseError:
    what = "the common-cause group " if element.tag == "define-CCF-group" else ""
    name = f' name="{element.attributes["name"]}"' if "name" in element.attributes else ""
    return element.error(
        f"{what}<{element.tag}{name}> is not supported here, and could change the answer", remedy
    )


def _truth(element: Element) -> bool:
    if element.tag != "constant":
        raise _unsupported(element, 'Write <constant value="true"/> or <constant value="false"/>.')
    if (value := element.attribute("value").lower()) not in ("true", "false", "1", "0"):
        raise element.error(f"a constant is {value[:40]}", "Write true or false.")
    return value in ("true", "1")


def _minimum(element: Element, count: int) -> int:
    text = element.attribute("min")
    if "max" in element.attributes:
        raise element.error(
            "<atleast> has a max, which is not supported",
            "Combine it with a <not> of another <atleast>.",
        )
    if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= count:
        raise element.error(
            f"<atleast> asks for {text[:40]} of {count} inputs",
            f"Make min a whole number from 1 to {count}.",
        )
    return int(text)


def _at_least(k: int, inputs: tuple[Gate | str, ...]) -> Formula:
    if not 1 <= k <= len(inputs):
        return k < 1
    if k in (1, len(inputs)):
        return Gate("or" if k == 1 else "and", inputs)
    return Gate("at_least", inputs, k)


def _negated(formula: Formula) -> Formula:
    return not formula if isinstance(formula, bool) else Gate("not", (formula,))
