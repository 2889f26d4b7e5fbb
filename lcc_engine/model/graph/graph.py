"""The graph of one alternative: names are resolved on demand, once, and every fault is collected."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from lcc_engine.case.entries import Entry
from lcc_engine.case.schema import Slot
from lcc_engine.errors import Problem, Refusal, suggest
from lcc_engine.formula.names import Path, formula_name, join_name
from lcc_engine.formula.nodes import Evaluation, Node

# Beyond this many nested names, resolution restarts from the innermost, so no chain overflows the stack.
_DEEPEST = 20
# A failure remembers only so many problems, or a long chain of faults would take quadratic time.
_MOST_CAUSES = 20


@dataclass(frozen=True)
class Uncertainty:
    distribution: str
    low: Node | None = None
    high: Node | None = None
    sd: Node | None = None

    @property
    def parameters(self) -> tuple[Node, ...]:
        return tuple(each for each in (self.low, self.high, self.sd) if each)


@dataclass(eq=False, slots=True)
class Definition:
    """A named value, with all that is needed to explain it and to vary it."""

    node: Node
    formula: str | None = None
    entry: Entry | None = None  # where the user stated it
    stated: Node | None = None  # the value as stated, before the engine applies years or escalation
    slot: Slot | None = None
    uncertainty: Uncertainty | None = None
    label: str | None = None
    source: str | None = None
    parts: tuple[Node, ...] | None = None  # what to explain it by, if not by its arguments
    path: Path = ()

    @property
    def name(self) -> str:
        return self.path[0] if len(self.path) == 1 else join_name(self.path)


class Rule(NamedTuple):
    build: Callable[[], Definition]
    entry: Entry | None = None


class Namespace(Protocol):
    """A family of names, such as all those that begin with `items`."""

    def rule(self, path: Path) -> Rule | None: ...
    def names(self) -> Iterable[Path]: ...


class Failed(Exception):
    """A value cannot be built, and the reason has been recorded."""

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
        if self._is_about(path):
            return self.problem
        return replace(self.problem, cause=f"{self.problem.cause}, which {join_name(path)} needs")

    def _is_about(self, path: Path) -> bool:
        if self.lacking is not None:
            return self.lacking == path
        return len(path) == 3 and self.problem.cause == f"{join_name(path[:2])} has no {path[2]}"


class Placed(Exception):
    """A refusal that belongs to one entry inside a value."""

    def __init__(self, refusal: Refusal, entry: Entry) -> None:
        self.refusal, self.entry = refusal, entry


class _TooDeep(Exception):
    def __init__(self, path: Path, rule: Rule) -> None:
        self.path, self.rule = path, rule


@contextmanager
def at(entry: Entry) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Placed(refusal, entry) from None


class Graph:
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
        self._reported: set[Problem] = set()
        self._active: dict[Path, Entry | None] = {}
        self._depth = 0

    @property
    def current(self) -> Path:
        """The name that is being built."""
        return next(reversed(self._active))

    def declare(
        self, path: Path, build: Callable[[], Definition], entry: Entry | None = None
    ) -> None:
        self.rules[path] = Rule(build, entry)

    def rule(self, path: Path) -> Rule | None:
        namespace = self.namespaces.get(path[0])
        return self.rules.get(path) or (namespace.rule(path) if namespace else None)

    def names(self) -> Iterator[Path]:
        yield from self.rules
        for namespace in self.namespaces.values():
            yield from namespace.names()

    def node(self, *path: str) -> Node:
        self.used.add(path)
        return self.define(path).node

    def define(self, path: Path, rule: Rule | None = None) -> Definition:
        if path in self.definitions:
            return self.definitions[path]
        if path in self._failures:
            raise self._failures[path].with_traceback(None)
        if path in self._active:
            raise self._cycle(path)
        rule = rule or self.rule(path)
        if rule is None:
            raise self.unknown(path)
        if self._depth >= _DEEPEST:
            raise _TooDeep(path, rule)
        if self._depth:
            self._build(path, rule)
        else:
            self._drive(path, rule)
        return self.define(path)

    def require(self, path: Path, rule: Rule | None = None) -> Definition | None:
        """A value that the answer needs: what it lacks becomes a problem."""
        try:
            return self.define(path, rule)
        except Missing as missing:
            if missing.problem not in self._reported:
                self._reported.add(missing.problem)
                self.problems.append(missing.needed_by(path))
        except Failed:
            pass
        return None

    def attempt(self, path: Path) -> Definition | None:
        """A value that can be left out if the case does not state enough for it."""
        try:
            return self.define(path)
        except (Missing, Failed):
            return None

    def report(self, entry: Entry, refusal: Refusal) -> None:
        """Record a fault in the value that is being built, and carry on to find more."""
        self.problems.append(entry.refused(join_name(self.current), refusal))

    @contextmanager
    def carrying_on(self, failures: list[Exception]) -> Iterator[None]:
        """Record a fault in one part of a value, so that its other parts are still checked."""
        try:
            yield
        except Placed as placed:
            self.report(placed.entry, placed.refusal)
            failures.insert(0, Failed())
        except (Failed, Missing) as failure:
            failures.append(failure)

    def warn(self, entry: Entry, doubt: Refusal) -> None:
        """Record a doubt about the value that is being built."""
        self.warnings.append(entry.refused(join_name(self.current), doubt))

    def _drive(self, path: Path, rule: Rule) -> None:
        pending = [(path, rule, 0)]
        while pending:
            path, rule, outer = pending[-1]
            while len(self._active) > outer:
                self._active.popitem()
            try:
                self._build(path, rule)
                pending.pop()
            except _TooDeep as inner:
                pending.append((inner.path, inner.rule, len(self._active)))

    def _build(self, path: Path, rule: Rule) -> None:
        self._active[path] = rule.entry
        self._depth += 1
        known = len(self.problems)
        try:
            definition = rule.build()
            if definition.node in self.named:
                definition.node = definition.node.but()
            definition.path = path
            self.definitions[path] = self.named[definition.node] = definition
        except Placed as placed:
            self._fail(path, placed.entry, placed.refusal)
        except Refusal as refusal:
            # The engine's own formulas are not in the file, so blame the nearest thing that is.
            entry = next((entry for entry in reversed(self._active.values()) if entry), self.root)
            self._fail(path, entry, Refusal(refusal.cause, refusal.remedy))
        except Failed as failure:
            self._failures[path] = Failed(
                [*failure.problems, *self.problems[known : known + _MOST_CAUSES]]
            )
        except Missing as missing:
            self._failures[path] = missing
        finally:
            self._depth -= 1
        del self._active[path]

    def _fail(self, path: Path, entry: Entry, refusal: Refusal) -> None:
        self.problems.append(entry.refused(join_name(path), refusal))
        self._failures[path] = Failed(self.problems[-1:])

    def _cycle(self, path: Path) -> Refusal:
        chain = list(self._active)
        ring = [join_name(each) for each in (chain[-1], *chain[chain.index(path) :])]
        shown = ring if len(ring) <= 10 else [*ring[:5], "...", *ring[-3:]]
        remedy = "Refer to the parts that do not include it. For a running sum, use cumulative."
        return Refusal(f"depends on itself in a cycle: {' -> '.join(shown)}", remedy)

    def unknown(self, path: Path, otherwise: str = "Declare it under [inputs].") -> Refusal:
        name = formula_name(path)
        known = [formula_name(each) for each in self.names()]
        if path[0] == "inputs" and len(path) == 2:
            remedy = f"An input goes by its bare name: {path[1]}."
        elif longer := [each for each in known if each.endswith(f".{name}")]:
            remedy = f"Did you mean {longer[0]}?"
        else:
            kin = sorted(known, key=lambda each: each[: len(name) // 2] != name[: len(name) // 2])
            remedy = suggest(name, kin, otherwise)
        return Refusal(f"refers to {name}, which is not defined", remedy)
