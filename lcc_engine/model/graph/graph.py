"""The graph of one alternative: each name is resolved on demand, once, and every fault is kept.

How a name is resolved:

1. Each part of the model *declares* its names. A name is a path, such as `("fleet", "size")`, and
   declaring it stores a `Rule` that can build it. Nothing is built yet, so order does not matter.
   A family too large to declare name by name, such as `items.*`, is a `Namespace`, which makes a
   rule when it is asked for one.
2. `Graph.define` runs the rule the first time that the name is wanted. The rule asks the graph for
   the names that it refers to, which are built in the same way.
3. The outcome is kept, whether it is a `Definition` or a failure. So a name has one node however
   many formulas use it, and a fault is reported once.

A rule that cannot build its value raises one of four exceptions:

    Refusal   The value is wrong. The graph records a problem at the rule's entry.
    Placed    The same, at one entry inside the value, such as a year of a series. See `at`.
    Failed    The problem is recorded already, most often against a name that this one uses.
    Missing   The case does not state enough. Whoever asked decides whether that is a problem.

Whoever asks for a name sees only the last two, unless the name is unknown or depends on itself.
Those are faults of the formula that asks, so they reach it as a `Refusal`.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Problem, Refusal, suggest
from lcc_engine.formula.names import Path, formula_name, join_name
from lcc_engine.formula.nodes import Evaluation, Node

# Beyond this many nested names, resolution restarts from the innermost, so that no chain of names
# overflows Python's stack.
_DEEPEST = 20
# A failure remembers only so many problems, or a long chain of faults would take quadratic time.
_MOST_CAUSES = 20
# A cycle through more names than this is shown by its two ends.
_LONGEST_CYCLE_SHOWN = 10


@dataclass(frozen=True)
class Uncertainty:
    """The distribution of a stated value.

    It has `low` and `high`; or `sd`, with a `mean` if that is not the stated value; or, for a risk
    event, a `probability`.
    """

    distribution: str
    low: Node | None = None
    high: Node | None = None
    sd: Node | None = None
    mean: Node | None = None
    probability: Node | None = None

    @property
    def parameters(self) -> tuple[Node, ...]:
        """The parameters that it has, in the order of its fields."""
        stated = (self.low, self.high, self.sd, self.mean, self.probability)
        return tuple(node for node in stated if node)


@dataclass(eq=False, slots=True)
class Definition:
    """A named value, with all that is needed to explain it and to vary it.

    Attributes:
        node: The value, as formulas see it.
        formula: The user's or the engine's formula for it, with its leading `=`.
        entry: Where the user stated it. None for the engine's own values.
        stated: The value as stated, before the engine applies years or escalation. This is the
            node that an analysis replaces.
        slot: What its key expects of it.
        uncertainty: Its distribution, if it has one.
        label: What it is, in words.
        source: Where the figure comes from.
        parts: What to explain it by, if not by the arguments of its node.
        path: Its name, which the graph fills in.
    """

    node: Node
    formula: str | None = None
    entry: Entry | None = None
    stated: Node | None = None
    slot: Slot | None = None
    uncertainty: Uncertainty | None = None
    label: str | None = None
    source: str | None = None
    parts: tuple[Node, ...] | None = None
    path: Path = ()

    @property
    def name(self) -> str:
        """The dotted name. An input goes by its bare name, never in quotes."""
        if len(self.path) == 1:
            return self.path[0]
        return join_name(self.path)


class Rule(NamedTuple):
    """How to build a name, and the entry to blame if that fails.

    `build` can be interrupted when it asks for another name, and run again from its start.
    """

    build: Callable[[], Definition]
    entry: Entry | None = None


class Namespace(Protocol):
    """A family of names, such as all those that begin with `items`."""

    def rule(self, path: Path) -> Rule | None:
        """The rule for a name, or None if the family has no such name."""

    def names(self) -> Iterable[Path]:
        """The names to suggest in place of a misspelt one."""


class Failed(Exception):
    """A value cannot be built, and the reason has been recorded.

    Args:
        problems: The recorded problems that it stems from, so far as they are known.
    """

    def __init__(self, problems: Iterable[Problem] = ()) -> None:
        self.problems = tuple(dict.fromkeys(problems))[:_MOST_CAUSES]


class Missing(Exception):
    """The case does not state something. That is a fault only if something asked for needs it.

    Args:
        problem: What to tell the user if it is needed.
        lacking: The name that is not stated, such as `("items", "pump", "price")`.
    """

    def __init__(self, problem: Problem, lacking: Path | None = None) -> None:
        self.problem = problem
        self.lacking = lacking

    def needed_by(self, path: Path) -> Problem:
        """The problem, saying that `path` needs what is lacking, unless it is that very thing."""
        if self.lacking == path:
            return self.problem
        return replace(self.problem, cause=f"{self.problem.cause}, which {join_name(path)} needs")


class Placed(Exception):
    """A refusal that belongs to one entry inside a value."""

    def __init__(self, refusal: Refusal, entry: Entry) -> None:
        self.refusal = refusal
        self.entry = entry


class _TooDeep(Exception):
    """Unwinds the stack, so that the name which it carries can be built first."""

    def __init__(self, path: Path, rule: Rule) -> None:
        self.path = path
        self.rule = rule


def graph_path(path: Path) -> Path:
    """The graph's name for a path of the file: `inputs.x` is `x`, `costs.y.amount` is `costs.y`."""
    if path[:1] == ("inputs",):
        path = path[1:]
    if path[:1] == ("costs",) and path[-1] == "amount":
        path = path[:-1]
    return path


@contextmanager
def at(entry: Entry) -> Iterator[None]:
    """Blame this entry for a refusal in the block. Where blocks nest, the innermost wins."""
    try:
        yield
    except Refusal as refusal:
        raise Placed(refusal, entry) from None


class Graph:
    """The named values of one alternative.

    Attributes:
        root: The alternative's whole tree, which is blamed when no nearer entry can be.
        rules: The names that have been declared one by one.
        namespaces: The families of names, by their first word.
        definitions: The names that have been built, each after those that it uses.
        named: The same definitions, by node.
        used: The names that something has asked for through `node`.
        problems: The faults found so far.
        warnings: What is valid, but probably not what was meant.
        evaluate: Gives the value of a node with nothing varied.
    """

    def __init__(self, root: Entry) -> None:
        self.root = root
        self.rules: dict[Path, Rule] = {}
        self.namespaces: dict[str, Namespace] = {}
        self.definitions: dict[Path, Definition] = {}
        self.named: dict[Node, Definition] = {}
        self.used: set[Path] = set()
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.evaluate = Evaluation(named=self.named)
        self._failures: dict[Path, Failed | Missing] = {}
        self._reported_missing: set[Problem] = set()
        # The names under way, outermost first. Each is waiting for the next.
        self._chain: dict[Path, Entry | None] = {}
        # How many of them are on Python's stack.
        self._depth = 0

    @property
    def current(self) -> Path:
        """The name that is being built."""
        return next(reversed(self._chain))

    def declare(
        self, path: Path, build: Callable[[], Definition], entry: Entry | None = None
    ) -> None:
        """Say how to build a name, in place of any earlier rule for it."""
        self.rules[path] = Rule(build, entry)

    def rule(self, path: Path) -> Rule | None:
        """The rule for a name, if it has one. A declared name wins over a namespace's."""
        if path in self.rules:
            return self.rules[path]
        namespace = self.namespaces.get(path[0])
        return namespace.rule(path) if namespace else None

    def names(self) -> Iterator[Path]:
        """The names that can be asked for, built or not."""
        yield from self.rules
        for namespace in self.namespaces.values():
            yield from namespace.names()

    def node(self, *path: str) -> Node:
        """The node of a name, which now counts as used. It raises what `define` does."""
        self.used.add(path)
        return self.define(path).node

    def define(self, path: Path, rule: Rule | None = None) -> Definition:
        """The definition of a name, which is built if this is the first time that it is wanted.

        Args:
            path: The name.
            rule: How to build it, for a name that was never declared.

        Raises:
            Refusal: The name is unknown, or depends on itself.
            Failed: It has a fault, or uses a name that has.
            Missing: The case does not state enough for it.
        """
        if path in self.definitions:
            return self.definitions[path]
        if path in self._failures:
            raise self._failures[path].with_traceback(None)
        if path in self._chain:
            raise self._cycle(path)
        rule = rule or self.rule(path)
        if rule is None:
            raise self.unknown(path)
        if self._depth >= _DEEPEST:
            raise _TooDeep(path, rule)
        if self._depth:
            self._build(path, rule)
        else:
            self._build_outermost(path, rule)
        # The name is now among the definitions or the failures.
        return self.define(path)

    def require(self, path: Path, rule: Rule | None = None) -> Definition | None:
        """A value that the answer needs, or None. What it lacks becomes a problem, once."""
        try:
            return self.define(path, rule)
        except Missing as missing:
            if missing.problem not in self._reported_missing:
                self._reported_missing.add(missing.problem)
                self.problems.append(missing.needed_by(path))
        except Failed:
            pass
        return None

    def attempt(self, path: Path) -> Definition | None:
        """A value that can be left out, or None. What it lacks is no problem, but a fault is."""
        try:
            return self.define(path)
        except (Missing, Failed):
            return None

    def faults_of(self, path: Path) -> tuple[Problem, ...]:
        """The recorded problems for which a name could not be built, if it could not."""
        failure = self._failures.get(path)
        return failure.problems if isinstance(failure, Failed) else ()

    def report(self, entry: Entry, refusal: Refusal) -> None:
        """Record a fault in the value that is being built, and carry on to find more."""
        self.problems.append(entry.refused(join_name(self.current), refusal))

    def warn(self, entry: Entry, warning: Refusal) -> None:
        """Record a warning about the value that is being built."""
        self.warnings.append(entry.refused(join_name(self.current), warning))

    @contextmanager
    def carrying_on(self, failures: list[Exception]) -> Iterator[None]:
        """Record a fault in one part of a value, so that its other parts are still checked.

        The caller raises `failures[0]` at the end. A fault of the value's own goes to the front,
        so that the value is not taken for one that merely lacks something.
        """
        try:
            yield
        except Placed as placed:
            self.report(placed.entry, placed.refusal)
            failures.insert(0, Failed())
        except (Failed, Missing) as failure:
            failures.append(failure)

    def unknown(self, path: Path, otherwise: str = "Declare it under [inputs].") -> Refusal:
        """The refusal of an unknown name. Its remedy is the likeliest name, or else `otherwise`."""
        name = formula_name(path)
        known_names = [formula_name(known) for known in self.names()]
        longer_names = [known for known in known_names if known.endswith(f".{name}")]
        if path[0] == "inputs" and len(path) == 2:
            remedy = f"An input goes by its bare name: {path[1]}."
        elif longer_names:
            remedy = f"Did you mean {longer_names[0]}?"
        else:
            # Only the first candidates are searched, so those that begin alike go first.
            beginning = name[: len(name) // 2]
            known_names.sort(key=lambda known: not known.startswith(beginning))
            remedy = suggest(name, known_names, otherwise)
        return Refusal(f"refers to {name}, which is not defined", remedy)

    def _build_outermost(self, path: Path, rule: Rule) -> None:
        """Build a name at the head of a chain of any length.

        When the chain grows too deep, the name at its far end is built first, from an empty
        stack. The interrupted rule then runs again, and finds that name ready.
        """
        pending = [(path, rule, 0)]
        while pending:
            path, rule, names_waiting = pending[-1]
            while len(self._chain) > names_waiting:
                self._chain.popitem()
            try:
                self._build(path, rule)
                pending.pop()
            except _TooDeep as innermost:
                pending.append((innermost.path, innermost.rule, len(self._chain)))

    def _build(self, path: Path, rule: Rule) -> None:
        """Run a rule, and keep its definition or its failure."""
        self._chain[path] = rule.entry
        self._depth += 1
        problems_before = len(self.problems)
        try:
            self._keep(path, rule.build())
        except Placed as placed:
            self._fail(path, placed.entry, placed.refusal)
        except Refusal as refusal:
            # The span is dropped, since it may point into one of the engine's own formulas.
            self._fail(path, self._nearest_entry(), Refusal(refusal.cause, refusal.remedy))
        except Failed as failure:
            recorded = self.problems[problems_before : problems_before + _MOST_CAUSES]
            self._failures[path] = Failed([*failure.problems, *recorded])
        except Missing as missing:
            self._failures[path] = missing
        finally:
            self._depth -= 1
        # A name that `_TooDeep` interrupts stays in the chain, so that a long cycle is still seen.
        del self._chain[path]

    def _keep(self, path: Path, definition: Definition) -> None:
        # A node has one name, so a second name for the same value gets a node of its own.
        if definition.node in self.named:
            definition.node = definition.node.but()
        definition.path = path
        self.definitions[path] = definition
        self.named[definition.node] = definition

    def _fail(self, path: Path, entry: Entry, refusal: Refusal) -> None:
        problem = entry.refused(join_name(path), refusal)
        self.problems.append(problem)
        self._failures[path] = Failed([problem])

    def _nearest_entry(self) -> Entry:
        """The innermost entry under way. The engine's own values are not in the file."""
        for entry in reversed(self._chain.values()):
            if entry:
                return entry
        return self.root

    def _cycle(self, path: Path) -> Refusal:
        """The refusal of the current name, which refers to `path` while `path` waits for it."""
        chain = list(self._chain)
        cycle = [chain[-1], *chain[chain.index(path) :]]
        names = [join_name(link) for link in cycle]
        if len(names) > _LONGEST_CYCLE_SHOWN:
            names = [*names[:5], "...", *names[-3:]]
        remedy = (
            "Refer to the parts that do not include it. For a running sum, use cumulative. "
            "For last year's value x (1 + rate) + a flow, use balance(flow, rate, opening)."
        )
        return Refusal(f"depends on itself in a cycle: {' -> '.join(names)}", remedy)
