"""Gates, and the text in which block diagrams and fault trees are written."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral

from lcc_engine.errors import ModelError, Span, suggest

BLOCK_KINDS = ("series", "parallel", "k_of_n")
FAULT_KINDS = ("and", "or", "at_least", "not", "xor")
COUNTING_KINDS = ("k_of_n", "at_least")
DEEPEST_NESTING = 100

# Operators are left out of bare names, so that "a + b" is refused instead of read as one name.
_OPERATORS = r";+*&|=<>!~^\[\]{}"
_QUOTED_NAME = r""""[^"]*"|'[^']*'|`[^`]*`"""
_BARE_NAME = rf"""[^\s(),"'`{_OPERATORS}][^\n\r(),"`{_OPERATORS}]*"""
_TOKEN = re.compile(rf"[(),]|{_QUOTED_NAME}|(?P<bare>{_BARE_NAME})|\S")
_WHOLE_NUMBER = re.compile(r"-?[0-9]{1,9}(\.0*)?")

# How many gates a message shows from each end of a long cycle.
_SHOWN_OF_CYCLE = 10


class GateCycle(ModelError):
    """The refusal of gates that are inputs of each other. The cycle closes at the gate `gate`."""

    def __init__(self, gate: str, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.gate = gate


@dataclass(frozen=True)
class Gate:
    """One step of logic over names and other gates.

    A block works when its inputs do. A fault-tree gate occurs when its inputs do: `xor` when an
    odd number do, an empty `and` always, and an empty `or` never.

    Attributes:
        kind: One of `BLOCK_KINDS` or `FAULT_KINDS`.
        inputs: Gates, and the names of components or of other gates.
        k: How many inputs `at_least` and `k_of_n` need.
    """

    kind: str
    inputs: tuple["Gate | str", ...]
    k: int = 0

    def __post_init__(self) -> None:
        kinds = BLOCK_KINDS + FAULT_KINDS
        if self.kind not in kinds:
            raise ModelError(
                f"has the unknown kind of gate {self.kind}", suggest(str(self.kind), kinds)
            )
        is_listed = isinstance(self.inputs, tuple | list)
        if not is_listed or not all(isinstance(part, Gate | str) for part in self.inputs):
            raise ModelError(
                f"gives {self.kind} inputs that are not names or gates",
                'Pass a tuple, such as ("a", "b").',
            )
        object.__setattr__(self, "inputs", tuple(self.inputs))
        count = len(self.inputs)
        if self.kind == "not" and count != 1:
            raise ModelError(f"gives not {count} inputs", "Give it one, such as not(or(a, b)).")
        if self.kind not in COUNTING_KINDS:
            if self.k:
                raise ModelError(
                    f"gives {self.kind} a k, which it does not use", "Use at_least or k_of_n."
                )
        elif not isinstance(self.k, Integral) or not 1 <= self.k <= count:
            raise ModelError(
                f"asks {self.kind} for {self.k} of {_so_many_inputs(count)}",
                "Make k a whole number from 1 to the number of inputs that follow it.",
            )


def parse_blocks(text: str) -> Gate | str:
    """Reads a block diagram, such as `series(a, parallel(b, c), k_of_n(2, d, e, f))`."""
    return _Parser(text, BLOCK_KINDS).whole()


def parse_fault_tree(text: str) -> Gate | str:
    """Reads a fault tree, such as `or(a, and(b, c), at_least(2, d, e, f), not(g), xor(h, i))`."""
    return _Parser(text, FAULT_KINDS).whole()


def check_kind(kind: str, allowed: tuple[str, ...], span: Span | None = None) -> None:
    """Refuses a mix of vocabularies, since blocks speak of working and fault trees of failing."""
    if kind in allowed:
        return
    if kind in FAULT_KINDS:
        remedy = (
            "Use series, parallel and k_of_n, which say what must work, "
            "or write it all as a fault tree."
        )
        raise ModelError(f"uses the fault-tree word {kind} in a block diagram", remedy, span)
    if kind in BLOCK_KINDS:
        remedy = (
            "Use and, or, at_least, not and xor, which say what must fail, "
            "or write it all as a block diagram."
        )
        raise ModelError(f"uses the block-diagram word {kind} in a fault tree", remedy, span)
    raise ModelError(f"uses the unknown function {kind}", suggest(kind, allowed), span)


def in_order_of_use(top: Gate | str, gates: Mapping[str, Gate | str]) -> list[Gate | str]:
    """Every name and gate under `top` once, each after its inputs. Refuses a cycle.

    Components come in order of first mention. The search keeps its own stack, as a tree can be
    very deep.
    """
    ordered: list[Gate | str] = []
    finished: set[int | str] = set()
    path: dict[int | str, None] = {}
    stack = [(top, False)]
    while stack:
        part, leaving = stack.pop()
        key = identity(part)
        if leaving:
            del path[key]
            finished.add(key)
            ordered.append(part)
        elif key in path:
            raise _cycle(list(path), key)
        elif key not in finished:
            path[key] = None
            stack.append((part, True))
            stack.extend((child, False) for child in reversed(_inputs_of(part, gates)))
    return ordered


def identity(part: Gate | str) -> int | str:
    """A key for a part. Hashing a gate itself would walk all that lies under it."""
    return part if isinstance(part, str) else id(part)


def _inputs_of(part: Gate | str, gates: Mapping[str, Gate | str]) -> Sequence[Gate | str]:
    if isinstance(part, Gate):
        return part.inputs
    if part in gates:
        return (gates[part],)
    return ()


def _cycle(path: list[int | str], repeated: int | str) -> GateCycle:
    """The refusal of a path of gates that has come back to one of its own."""
    ring = [key for key in path[path.index(repeated) :] if isinstance(key, str)]
    if len(ring) > 2 * _SHOWN_OF_CYCLE:
        ring = [*ring[:_SHOWN_OF_CYCLE], "...", *ring[-_SHOWN_OF_CYCLE:]]
    return GateCycle(
        ring[0],
        f"has a cycle of gates: {' -> '.join([*ring, ring[0]])}",
        "A gate cannot be an input of itself: remove one of these inputs.",
    )


def _so_many_inputs(count: int) -> str:
    return "1 input" if count == 1 else f"{count} inputs"


class _Parser:
    """Reads nested gates by recursive descent.

    Attributes:
        word: The current token, which is empty at the end of the text.
        span: Where it is. At the end, this stays on the last token.
        is_bare: Whether it is a name without quotes.
    """

    def __init__(self, text: str, kinds: tuple[str, ...]) -> None:
        self.kinds = kinds
        start = text.index("=") + 1 if text.lstrip().startswith("=") else 0
        self.tokens = _TOKEN.finditer(text, start)
        self.word = ""
        self.span = (0, start)
        self.is_bare = False
        self.advance()

    def advance(self) -> None:
        """Moves on one token."""
        match = next(self.tokens, None)
        if match is None:
            self.word = ""
            self.is_bare = False
            return
        self.word = match[0].rstrip()
        self.span = (match.start(), match.start() + len(self.word))
        self.is_bare = bool(match["bare"])

    def whole(self) -> Gate | str:
        """Reads the text to its end."""
        if not self.word:
            remedy = f"Name a component, or write {self.kinds[0]}(a, b)."
            raise ModelError("is empty", remedy, self.span)
        part = self.part(depth=1)
        if self.word == ")":
            remedy = "Remove it, or open it earlier."
            raise ModelError("closes a bracket that was never opened", remedy, self.span)
        if self.word:
            raise self.unexpected("the end")
        return part

    def part(self, depth: int) -> Gate | str:
        """Reads a name or a gate."""
        span = self.span
        is_bare = self.is_bare
        name = self.word if is_bare else self.word[1:-1]
        if not name.strip():
            raise self.unexpected("a name")
        self.advance()
        if not (is_bare and self.word == "("):
            return unicodedata.normalize("NFC", name)
        kind = name.lower()
        if kind == "atleast":
            kind = "at_least"
        return self.gate(kind, span, depth)

    def gate(self, kind: str, span: Span, depth: int) -> Gate:
        """Reads a gate from its opening bracket on. `span` is where its kind was written."""
        check_kind(kind, self.kinds, span)
        if depth > DEEPEST_NESTING:
            remedy = "Flatten it: a gate takes many inputs."
            raise ModelError(f"nests over {DEEPEST_NESTING} deep", remedy, span)
        opening = self.span
        self.advance()
        k = 0
        inputs: list[Gate | str] = []
        if kind in COUNTING_KINDS:
            span = self.span
            k = self.whole_number(kind)
        elif self.word:
            inputs.append(self.part(depth + 1))
        while self.word == ",":
            self.advance()
            # A list written one name to a line often ends in a comma.
            if not self.word or (inputs and self.word == ")"):
                break
            inputs.append(self.part(depth + 1))
        self.close(opening)

        if kind == "xor" and len(inputs) != 2:
            remedy = (
                'Give it two. With more it could mean "exactly one" or "an odd number"; '
                "the latter is xor(a, xor(b, c))."
            )
            raise ModelError(f"gives xor {_so_many_inputs(len(inputs))}", remedy, span)
        try:
            return Gate(kind, tuple(inputs), k)
        except ModelError as error:
            raise ModelError(error.cause, error.remedy, span) from None

    def whole_number(self, kind: str) -> int:
        """Reads the k of a gate that counts."""
        if not _WHOLE_NUMBER.fullmatch(self.word):
            remedy = f"Write {kind}(2, a, b, c)."
            raise ModelError(f"does not start {kind} with a whole number", remedy, self.span)
        k = int(float(self.word))
        self.advance()
        return k

    def close(self, opening: Span) -> None:
        """Reads the bracket that matches the one at `opening`."""
        if not self.word:
            raise ModelError("opens a bracket that is never closed", "Add the missing ).", opening)
        if self.word != ")":
            raise self.unexpected("a comma or )")
        self.advance()

    def unexpected(self, wanted: str) -> ModelError:
        """The refusal of the current token."""
        if self.word in ('"', "'", "`"):
            remedy = f"Add the missing {self.word}."
            return ModelError("opens a quote that is never closed", remedy, self.span)
        example = f"{self.kinds[0]}(a, {self.kinds[1]}(b, c))"
        remedy = f"Write {example}, and put a name with other signs in quotes."
        return ModelError(f"has {self.word[:40]} where {wanted} should be", remedy, self.span)
