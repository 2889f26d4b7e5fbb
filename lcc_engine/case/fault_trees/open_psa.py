"""Reads a fault tree in the Open-PSA Model Exchange Format.

What is not read, and would change the answer, is refused.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from lcc_engine.case.fault_trees.xml_file import Element, read_xml
from lcc_engine.errors import CaseError, suggest
from lcc_engine.ram.structure.logic import Gate, GateCycle, in_order_of_use

# A gate, the name of an event, or a constant.
Formula = Gate | str | bool

_NOTES = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = ("gate", "basic-event", "house-event")
_CONNECTIVES = ("and", "or", "atleast", "not", "xor", "nand", "nor")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_MOST_LISTED_TOPS = 10
_LONGEST_QUOTATION = 40


@dataclass(frozen=True)
class FaultTreeFile:
    """A fault tree, as `Structure.from_fault_tree` takes it.

    Attributes:
        name: The name of the tree, or else of the file.
        top: The name of the top gate.
        gates: The gates under it, by name.
        probabilities: The probability of each basic event that states one.
    """

    name: str
    top: str
    gates: dict[str, Gate | str]
    probabilities: dict[str, float]


def read_open_psa(path: Path) -> FaultTreeFile:
    """The one fault tree in a file, with its house events and constants folded into the gates."""
    root = read_xml(path)
    if root.tag != "opsa-mef":
        cause = f"the file starts with <{root.tag}>, not <opsa-mef>"
        raise root.error(cause, "Export the tree in Open-PSA format.")
    model = _Model(root)
    ordered = model.gates_in_order()
    gates: dict[str, Gate | str] = {}
    for name in ordered:
        formula = model.formula(_content(model.events[name]))
        if isinstance(formula, bool):
            model.constants[name] = formula
        elif isinstance(formula, Gate):
            gates[name] = formula
        else:
            # A bare name would be read again as text, which not every name survives.
            gates[name] = Gate("or", (formula,))
    top = ordered[-1]
    if top in model.constants:
        # Without inputs, "and" always occurs and "or" never does.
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
    """The definitions in a file.

    Attributes:
        root: The outermost element.
        events: The definition of each gate, basic event and house event, by name.
        parameters: The definition of each parameter, by name.
        tree_names: The name of the tree in which each gate is defined.
        constants: The house events, and the gates found so far, that are always true or false.
    """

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
        """Note each definition in a container, which lies in the fault tree called `tree`."""
        for element in _parts(container):
            if element.tag == "define-fault-tree":
                self.collect(element, element.attributes.get("name", ""))
            elif element.tag in _CONTAINERS:
                self.collect(element, tree)
            elif element.tag == "define-parameter":
                _define(self.parameters, element)
            elif element.tag == "define-gate":
                _define(self.events, element)
                self.tree_names[element.attribute("name")] = tree
            elif element.tag in ("define-basic-event", "define-house-event"):
                _define(self.events, element)
            else:
                remedy = "Only gates, events and parameters are read: express it with those."
                raise _unsupported(element, remedy)

    def defined(self, kind: str) -> dict[str, Element]:
        """The definitions of one kind of event, by name."""
        return {name: event for name, event in self.events.items() if event.tag == f"define-{kind}"}

    def gates_in_order(self) -> list[str]:
        """The names of the gates, each after those that it uses, so that the top is last."""
        gates = self.defined("gate")
        if not gates:
            remedy = "Add a <define-fault-tree> with a <define-gate>."
            raise self.root.error("the file defines no gate", remedy)
        uses = {}
        for name, gate in gates.items():
            uses[name] = [used for used in self.references(_content(gate)) if used in gates]
        outline = {name: Gate("or", tuple(inputs)) for name, inputs in uses.items()}
        try:
            parts = in_order_of_use(Gate("or", tuple(outline)), outline)
        except GateCycle as error:
            raise gates[error.gate].error(f"the fault tree {error.cause}", error.remedy) from None

        used = {name for inputs in uses.values() for name in inputs}
        tops = [name for name in gates if name not in used]
        if len(tops) > 1:
            listed = ", ".join(tops[:_MOST_LISTED_TOPS])
            if len(tops) > _MOST_LISTED_TOPS:
                listed += ", ..."
            remedy = "Keep one tree in a file, or join them under one gate."
            raise gates[tops[1]].error(f"the file has {len(tops)} top gates: {listed}", remedy)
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
            cause = (
                f"{name} is used as a {kind}, "
                f"but line {definition.line} has it as <{definition.tag}>"
            )
            raise element.error(cause, "Make the two agree.")
        if not definition and kind not in ("basic-event", "event"):
            remedy = suggest(name, self.defined(kind), f"Add a <define-{kind}> for it.")
            raise element.error(f"the {kind.replace('-', ' ')} {name} is not defined", remedy)
        return [name]

    def formula(self, element: Element) -> Formula:
        """The formula in an element, with the constants that are known folded in."""
        if element.tag == "constant":
            return _truth(element)
        if element.tag not in _CONNECTIVES:
            name = element.attribute("name")
            return self.constants.get(name, name)
        inputs = [self.formula(part) for part in _parts(element)]
        if element.tag == "not" and len(inputs) != 1:
            raise element.error(f"<not> has {len(inputs)} inputs", "Give it exactly one.")
        if not inputs:
            raise element.error(f"<{element.tag}> has 0 inputs", "Give it some, or remove it.")
        return _connected(element, inputs)

    def probability(self, name: str, event: Element) -> float:
        """The probability of a basic event, which may be given through a chain of parameters."""
        value = _content(event)
        followed = set()
        while value.tag == "parameter":
            _check_empty(value)
            parameter = value.attribute("name")
            if parameter not in self.parameters:
                remedy = suggest(parameter, self.parameters, "Add a <define-parameter> for it.")
                raise value.error(f"the parameter {parameter} is not defined", remedy)
            if parameter in followed:
                cause = f"the parameter {parameter} is defined by itself"
                raise value.error(cause, "Give it a <float>.")
            followed.add(parameter)
            value = _content(self.parameters[parameter])
        if value.tag not in ("float", "int"):
            raise _unsupported(value, f'Give the probability of {name} as <float value="0.001"/>.')
        _check_empty(value)
        text = value.attribute("value")
        if not _NUMBER.fullmatch(text) or not 0 <= float(text) <= 1:
            remedy = "Write a number from 0 to 1, with a decimal point: 0.001 or 1e-3."
            raise value.error(f"the probability of {name} is {text[:_LONGEST_QUOTATION]}", remedy)
        return float(text)


def _define(definitions: dict[str, Element], element: Element) -> None:
    """Add a definition under its name, which must be new."""
    name = element.attribute("name")
    if name in definitions:
        cause = f"{name} is already defined, on line {definitions[name].line}"
        raise element.error(cause, "Rename or remove one.")
    definitions[name] = element


def _parts(element: Element) -> list[Element]:
    """The children of an element, without its notes."""
    if element.has_text:
        remedy = 'Put a note in <label>, and a number in <float value="..."/>.'
        raise element.error(f"<{element.tag}> holds loose text", remedy)
    return [child for child in element.children if child.tag not in _NOTES]


def _content(definition: Element) -> Element:
    """The one formula or value in a definition."""
    parts = _parts(definition)
    if len(parts) != 1:
        count = len(parts) or "no"
        cause = f"{definition.attribute('name')} is defined by {count} formulas or values"
        raise definition.error(cause, f"Put exactly one in its <{definition.tag}>.")
    return parts[0]


def _check_empty(element: Element) -> None:
    if parts := _parts(element):
        cause = f"<{parts[0].tag}> stands inside <{element.tag}>"
        raise parts[0].error(cause, f"Close <{element.tag} .../> before it.")


def _unsupported(element: Element, remedy: str) -> CaseError:
    subject = f"<{element.tag}>"
    if "name" in element.attributes:
        subject = f'<{element.tag} name="{element.attributes["name"]}">'
    if element.tag == "define-CCF-group":
        subject = f"the common-cause group {subject}"
    return element.error(f"{subject} is not supported here, and could change the answer", remedy)


def _truth(element: Element) -> bool:
    """The value of a <constant>."""
    if element.tag != "constant":
        raise _unsupported(element, 'Write <constant value="true"/> or <constant value="false"/>.')
    value = element.attribute("value").lower()
    if value not in ("true", "false", "1", "0"):
        raise element.error(f"a constant is {value[:_LONGEST_QUOTATION]}", "Write true or false.")
    return value in ("true", "1")


def _connected(element: Element, inputs: list[Formula]) -> Formula:
    """The formula of a connective over its inputs, with the constant ones folded in."""
    if element.tag == "not":
        return _negated(inputs[0])
    unknown = tuple(formula for formula in inputs if not isinstance(formula, bool))
    occurred = inputs.count(True)
    if element.tag == "xor":
        odd = Gate("xor", unknown) if unknown else False
        return _negated(odd) if occurred % 2 else odd
    if element.tag == "atleast":
        needed = _minimum(element, len(inputs))
    elif element.tag in ("and", "nand"):
        needed = len(inputs)
    else:
        needed = 1
    formula = _at_least(needed - occurred, unknown)
    return _negated(formula) if element.tag in ("nand", "nor") else formula


def _minimum(element: Element, count: int) -> int:
    """How many of its `count` inputs an <atleast> asks for."""
    text = element.attribute("min")
    if "max" in element.attributes:
        remedy = "Combine it with a <not> of another <atleast>."
        raise element.error("<atleast> has a max, which is not supported", remedy)
    if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= count:
        cause = f"<atleast> asks for {text[:_LONGEST_QUOTATION]} of {count} inputs"
        raise element.error(cause, f"Make min a whole number from 1 to {count}.")
    return int(text)


def _at_least(needed: int, inputs: tuple[Gate | str, ...]) -> Formula:
    """The simplest formula that occurs when so many of the inputs do."""
    if needed < 1:
        return True
    if needed > len(inputs):
        return False
    if needed == 1:
        return Gate("or", inputs)
    if needed == len(inputs):
        return Gate("and", inputs)
    return Gate("at_least", inputs, needed)


def _negated(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    return Gate("not", (formula,))
