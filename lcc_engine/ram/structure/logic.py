"""Gates, and the text in which block diagrams and fault trees are written."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

from lcc_engine.errors import ModelError, Span, suggest

BLOCK_KINDS = ("series", "parallel", "k_of_n")
FAULT_KINDS = ("and", "or", "at_least", "not", "xor")
COUNTING_KINDS = ("k_of_n", "at_least")
DEEPEST_NESTING = 100

# Operators are left out of bare names, so that "a + b" is refused instead of being read as one name.
_TOKEN = re.compile(
    r"""[(),]|"[^"]*"|'[^']*'|`[^`]*`|(?P<bare>[^\s(),"'`;+*&|=<>!~^\[\]{}][^\n\r(),"`;+*&|=<>!~^\[\]{}]*)|\S"""
)


@dataclass(frozen=True)
class Gate:
    """One step of logic over names and other gates.

    A fault-tree gate occurs when its inputs do: `xor` when an odd number do, an empty `and` always, an empty `or` never.
    A block works when its inputs do. `k` is how many `at_least` and `k_of_n` need.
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
        if not isinstance(self.inputs, tuple | list) or not all(
            isinstance(each, Gate | str) for each in self.inputs
        ):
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
                f"asks {self.kind} for {self.k} of {count} input{'' if count == 1 else 's'}",
                "Make k a whole number from 1 to the number of inputs that follow it.",
            )


def parse_blocks(text: str) -> Gate | str:
    """Reads a block diagram, such as `series(a, parallel(b, c), k_of_n(2, d, e, f))`."""
    return _Parser(text, BLOCK_KINDS).whole()


def parse_fault_tree(text: str) -> Gate | str:
    """Reads a fault tree, such as `or(a, and(b, c), at_least(2, d, e, f), not(g), xor(h, i))`."""
    return _Parser(text, FAULT_KINDS).whole()


def check_kind(kind: str, allowed: tuple[str, ...], span: Span | None = None) -> None:
    """Refuses a mix of the two vocabularies, since blocks speak of working and fault trees of failing."""
    if kind in allowed:
        return
    if kind in FAULT_KINDS:
        remedy = "Use series, parallel and k_of_n, which say what must work, or write it all as a fault tree."
        raise ModelError(f"uses the fault-tree word {kind} in a block diagram", remedy, span)
    if kind in BLOCK_KINDS:
        remedy = "Use and, or, at_least, not and xor, which say what must fail, or write it all as a block diagram."
        raise ModelError(f"uses the block-diagram word {kind} in a fault tree", remedy, span)
    raise ModelError(f"uses the unknown function {kind}", suggest(kind, allowed), span)


def in_order_of_use(top: Gate | str, gates: Mapping[str, Gate | str]) -> list[Gate | str]:
    """Every name and gate under `top` once, each after its inputs, and components in order of first mention."""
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
            ring = [name for name in list(path)[list(path).index(key) :] if isinstance(name, str)]
            shown = ring if len(ring) <= 20 else [*ring[:10], "...", *ring[-10:]]
            cause = f"has a cycle of gates: {' -> '.join([*shown, ring[0]])}"
            raise ModelError(
                cause, "A gate cannot be an input of itself: remove one of these inputs."
            )
        elif key not in finished:
            path[key] = None
            stack.append((part, True))
            inputs = (
                part.inputs if isinstance(part, Gate) else (gates[part],) if part in gates else ()
            )
            stack.extend((each, False) for each in reversed(inputs))
    return ordered


def identity(part: Gate | str) -> int | str:
    """A key for a part. Hashing a gate itself would walk all that lies under it."""
    return part if isinstance(part, str) else id(part)


class _Parser:
    def __init__(self, text: str, kinds: tuple[str, ...]) -> None:
        self.kinds = kinds
        start = text.index("=") + 1 if text.lstrip().startswith("=") else 0
        self.tokens = _TOKEN.finditer(text, start)
        self.word, self.span, self.bare = "", (0, start), False
        self.advance()

    def advance(self) -> None:
        """Moves on one token. At the end the word is empty, and the span stays on the last token."""
        match = next(self.tokens, None)
        self.word, self.bare = (match[0].rstrip(), bool(match["bare"])) if match else ("", False)
        if match:
            self.span = (match.start(), match.start() + len(self.word))

    def whole(self) -> Gate | str:
        if not self.word:
            raise ModelError(
                "is empty", f"Name a component, or write {self.kinds[0]}(a, b).", self.span
            )
        part = self.part(1)
        if self.word == ")":
            raise ModelError(
                "closes a bracket that was never opened",
                "Remove it, or open it earlier.",
                self.span,
            )
        if self.word:
            raise self.unexpected("the end")
        return part

    def part(self, depth: int) -> Gate | str:
        word, span, bare = self.word, self.span, self.bare
        name = word if bare else word[1:-1]
        if not name.strip():
            raise self.unexpected("a name")
        self.advance()
        if bare and self.word == "(":
            return self.gate("at_least" if word.lower() == "atleast" else word.lower(), span, depth)
        return unicodedata.normalize("NFC", name)

    def gate(self, kind: str, span: Span, depth: int) -> Gate:
        check_kind(kind, self.kinds, span)
        if depth > DEEPEST_NESTING:
            raise ModelError(
                f"nests over {DEEPEST_NESTING} deep", "Flatten it: a gate takes many inputs.", span
            )
        opening, k = self.span, 0
        inputs: list[Gate | str] = []
        if kind in COUNTING_KINDS:
            self.advance()
            if not re.fullmatch(r"-?[0-9]{1,9}(\.0*)?", self.word):
                raise ModelError(
                    f"does not start {kind} with a whole number",
                    f"Write {kind}(2, a, b, c).",
                    self.span,
                )
            k, span = int(float(self.word)), self.span
        self.advance()
        while self.word and (self.word == "," or (not inputs and kind not in COUNTING_KINDS)):
            if inputs or kind in COUNTING_KINDS:
                self.advance()
            # A list written one name to a line often ends in a comma.
            if not self.word or (inputs and self.word == ")"):
                break
            inputs.append(self.part(depth + 1))
        if not self.word:
            raise ModelError("opens a bracket that is never closed", "Add the missing ).", opening)
        if self.word != ")":
            raise self.unexpected("a comma or )")
        self.advance()
        if kind == "xor" and len(inputs) != 2:
            remedy = 'Give it two. With more it could mean "exactly one" or "an odd number"; the latter is xor(a, xor(b, c)).'
            raise ModelError(
                f"gives xor {len(inputs)} input{'' if len(inputs) == 1 else 's'}", remedy, span
            )
        try:
            return Gate(kind, tuple(inputs), k)
        except ModelError as error:
            raise ModelError(error.cause, error.remedy, span) from None

    def unexpected(self, wanted: str) -> ModelError:
        if self.word in ('"', "'", "`"):
            return ModelError(
                "opens a quote that is never closed", f"Add the missing {self.word}.", self.span
            )
        remedy = f"Write {self.kinds[0]}(a, {self.kinds[1]}(b, c)), and put a name with other signs in quotes."
        return ModelError(f"has {self.word[:40]} where {wanted} should be", remedy, self.span)
