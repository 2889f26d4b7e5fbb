"""Finds the leaves of a budget that a row of actuals names."""

from collections import defaultdict

from lcc_engine.analysis.budget.ledger import Ledger, fund_of, is_residual_value
from lcc_engine.case.logs.actuals import Actual, Field
from lcc_engine.case.tables import header_key
from lcc_engine.errors import CaseError, nearest, suggest
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.money.costs import Line

# Positions in the leaves of a ledger, in ascending order.
Leaves = tuple[int, ...]

_MOST_CANDIDATES = 4


def refused(field: Field, cause: str, remedy: str) -> CaseError:
    """The error for a fault in one cell of a table of actuals."""
    return CaseError([field.problem(cause, remedy)])


class LeafNames:
    """The names by which a table of actuals can refer to the leaves of a ledger.

    An element goes by its exact name first, then by its full name in any spelling, and last by its
    own part of that name, its label or its code.

    Args:
        ledger: The cash of one alternative.
        owner: The words that name that alternative in an error, if there are several.
    """

    def __init__(self, ledger: Ledger, owner: str) -> None:
        self._owner = owner
        self._funds = ledger.alternative.scope.design.funds
        self._all = tuple(range(len(ledger.leaves)))
        self._by_fund: dict[str, list[int]] = {}
        self._by_element: dict[Path, list[int]] = {}
        for row, leaf in enumerate(ledger.leaves):
            self._by_fund.setdefault(fund_of(leaf), []).append(row)
            for depth in range(2, len(leaf.path) + 1):
                self._by_element.setdefault(leaf.path[:depth], []).append(row)

        self._exact_names: dict[str, Path] = {}
        self._full_names: dict[str, set[Path]] = defaultdict(set)
        self._short_names: dict[str, set[Path]] = defaultdict(set)
        for line in ledger.alternative.lines:
            self._exact_names[line.name] = line.path
            for name in (line.name, join_name(line.path)):
                self._full_names[header_key(name)].add(line.path)
            for name in _short_names(ledger.alternative, line):
                self._short_names[header_key(name)].add(line.path)

    def leaves(self, actual: Actual) -> Leaves:
        """The leaves that an actual covers: those under its element that its fund pays for."""
        element = actual.element
        fund = actual.fund
        named = self._element_leaves(element) if element else self._all
        if fund is None:
            return named
        in_both = set(named).intersection(self._fund_leaves(fund))
        if element and not in_both:
            cause = f"{element.text} is not paid from {fund.text}{self._owner}"
            raise refused(fund, cause, "Correct the fund, here or in the case.")
        return tuple(sorted(in_both))

    def _funds_called(self, text: str) -> list[str]:
        """The fund of this name, or else those that differ from it only in punctuation."""
        name = self._funds.name(text)
        if name in self._by_fund:
            return [name]
        return [fund for fund in self._by_fund if header_key(fund) == header_key(text)]

    def _fund_leaves(self, field: Field) -> Leaves:
        funds = self._funds_called(field.text)
        if len(funds) != 1:
            cause = f"there is no fund {field.text}{self._owner}"
            raise refused(field, cause, suggest(field.text, self._by_fund))
        return tuple(self._by_fund[funds[0]])

    def _elements_called(self, text: str) -> set[Path]:
        if text in self._exact_names:
            return {self._exact_names[text]}
        key = header_key(text)
        return self._full_names.get(key) or self._short_names.get(key) or set()

    def _element_leaves(self, field: Field) -> Leaves:
        text = field.text
        paths = self._elements_called(text)
        if not paths:
            # A column whose header is not recognised is taken for elements, but may hold funds.
            if self._funds_called(text):
                return self._fund_leaves(field)
            cause = f"there is no cost element {text}{self._owner}"
            raise refused(field, cause, self._suggestion(text))
        if len(paths) > 1:
            candidates = sorted(join_name(path[1:]) for path in paths)[:_MOST_CANDIDATES]
            cause = f"{text} could be {' or '.join(candidates)}"
            raise refused(field, cause, "Write its full name.")
        (path,) = paths
        if path not in self._by_element:
            cause = f"{text} is external or a residual value{self._owner}, so it is in no budget"
            raise refused(field, cause, "Remove the row.")
        return tuple(self._by_element[path])

    def _suggestion(self, text: str) -> str:
        """The remedy for an unknown element, which may be near a name or near its last part."""
        by_last_part = {path[-1]: name for name, path in self._exact_names.items()}
        if match := nearest(text, [*self._exact_names, *by_last_part]):
            return f"Did you mean {by_last_part.get(match, match)}?"
        return suggest(text, self._exact_names)


def _short_names(alternative: Alternative, line: Line) -> list[str]:
    """The last part of a line's name, its label, and its code unless that is another's."""
    names = [line.path[-1], line.label]
    states_code = alternative.costs.elements[line.path].states("code")
    if states_code and not is_residual_value(alternative, line):
        names.append(line.code)
    return [name for name in names if name]
