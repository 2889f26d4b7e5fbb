"""Lets a formula set a calendar year against a year of the study, however it is arranged.

`year` counts from 0, and 2029 counts from the start of the calendar. One can be compared with the
other, or taken from it, only once both count from the same point. So each value that is made from
`year` by sums, choices and rounding has a sign, which is how many times `year` is in it:

    1, -1   a year of the study, such as `year - slip`, or its negative
    0       a length of time, such as `year - 2022`

A calendar year that cancels a year of the study becomes one too. Where the two meet in any other
way, the number is taken as it stands, with a warning.
"""

from collections.abc import Callable, Sequence

import numpy as np

from lcc_engine.errors import Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.nodes import Node, apply
from lcc_engine.formula.operations import FIRST_CALENDAR_YEAR
from lcc_engine.formula.units import Unit
from lcc_engine.numerics.arrays import Array

Warn = Callable[[Refusal], None]

# A number passes for a calendar year within this many years of the study, and for a count of
# years if it is no larger than this.
_REACH = 200
_USUAL_FIRST_YEAR = 2000

# The functions whose result is one of their arguments, and which of them it can be.
_CHOICES = {"min": slice(None), "max": slice(None), "if": slice(1, None)}
_SAME_SIGN = ("round", "ceil", "floor", "previous", "next")


class YearCounts:
    """The values of one alternative that count years.

    Args:
        evaluate: Gives the value of a node as the case states it.
        first_year: The calendar year of year 1, if the study has one.

    Attributes:
        labels: The values that are the calendar year of each year, give or take a few.
    """

    def __init__(self, evaluate: Callable[[Node], Array], first_year: int | None) -> None:
        self.labels: set[Node] = set()
        self._evaluate = evaluate
        self._first_year = first_year
        self._signs: dict[Node, int] = {}

    def beside_year(self, converted: Node, number: Node, is_sum: bool, warn: Warn) -> Node:
        """What stands right beside `year`: `converted`, which takes any large number as a year."""
        if is_sum and self._is_label(number):
            return number
        if converted is number or number.unit.dimension:
            return converted
        if self._sign(number) is not None:
            self._keep(converted, self._sign(number))
        elif (self._values(number) >= FIRST_CALENDAR_YEAR).any():
            self._keep(converted, 1)
            if is_sum and not self._direction(number):
                cause = f"takes {self._values(number).max():g} beside year as a calendar year"
                warn(Refusal(cause, "If it is a plain number, write 1 * year in place of year."))
        return converted

    def summed(self, unit: Unit, left: Node, right: Node, is_difference: bool, warn: Warn) -> Node:
        """The sum or difference of two values, in the unit that they share."""
        factor = -1 if is_difference else 1
        is_label = self._is_label(left) or self._is_label(right)
        if not is_label:
            left, right = self._cancelling(left, right, factor)
        operation = operations.subtract if is_difference else operations.add
        node = apply(operation, unit, left, right)
        left_sign = self._sign(left)
        right_sign = self._sign(right)
        if is_label:
            self._keep_label(node)
            # In 2026 + year - 2022, the last two have been read together.
            if right.operation is operations.study_year and right_sign and self._is_label(left):
                warn(self._meeting(left))
        elif left_sign is not None and right_sign is not None:
            self._keep(node, left_sign + factor * right_sign)
        elif left_sign is not None:
            self._settle(node, left_sign, right, factor, warn)
        elif right_sign is not None:
            self._settle(node, factor * right_sign, left, 1, warn)
        return node

    def compared(self, sides: Sequence[Node], warn: Warn) -> list[Node]:
        """Values that are compared or chosen between, all counting from the same point."""
        signs = {self._sign(side) for side in sides} - {None}
        if not signs:
            if any(map(self._is_label, sides)):
                self._check_against_labels(sides, warn)
            return list(sides)
        aligned = []
        for side in sides:
            direction = self._direction(side)
            if direction and direction in signs and self._first_year:
                side = self._as_study_year(side, direction)
            elif direction:
                warn(self._meeting(side))
            aligned.append(side)
        return aligned

    def negated(self, node: Node) -> Node:
        """The negative of a value."""
        negative = apply(operations.negate, node.unit, node)
        if (sign := self._sign(node)) is not None:
            self._keep(negative, -sign)
        return negative

    def called(
        self, function: str, arguments: list[Node], build: Callable[..., Node], warn: Warn
    ) -> Node:
        """The result of a function, which `build` gives from its arguments."""
        sign = self._sign(arguments[0]) if arguments else None
        if function == "lookup":
            key, *thresholds = self.compared([arguments[0], *arguments[1::2]], warn)
            arguments[0] = key
            arguments[1::2] = thresholds
        if function in _CHOICES:
            choices = self.compared(arguments[_CHOICES[function]], warn)
            arguments[_CHOICES[function]] = choices
            return self._keep(build(*arguments), self._sign_of_choice(choices))
        node = build(*arguments)
        if function in _SAME_SIGN:
            self._keep(node, sign)
        elif function == "abs" and sign is not None:
            self._keep(node, 0)
        return node

    def _cancelling(self, left: Node, right: Node, factor: int) -> tuple[Node, Node]:
        """Two terms, with a calendar year as a year of the study if it cancels the other."""
        if not self._first_year:
            return left, right
        left_sign = self._sign(left)
        right_sign = self._sign(right)
        if left_sign and factor * self._direction(right) == -left_sign:
            return left, self._as_study_year(right, -left_sign * factor)
        if right_sign and self._direction(left) == -factor * right_sign:
            return self._as_study_year(left, -factor * right_sign), right
        return left, right

    def _settle(self, node: Node, sign: int, other: Node, factor: int, warn: Warn) -> None:
        """Note what a count of years, plus `factor` times some other value, is."""
        direction = factor * self._direction(other)
        if direction and direction != sign:
            warn(self._meeting(other))
        elif direction:
            self._keep_label(node)
        elif self._is_small(other):
            self._keep(node, sign)

    def _sign_of_choice(self, choices: Sequence[Node]) -> int | None:
        signs = {sign for sign in map(self._sign, choices) if sign is not None}
        others = [choice for choice in choices if self._sign(choice) is None]
        if not signs or not all(map(self._is_small, others)):
            return None
        return signs.pop() if len(signs) == 1 else 0

    def _check_against_labels(self, sides: Sequence[Node], warn: Warn) -> None:
        for side in sides:
            if self._is_small(side) and self._values(side).any():
                cause = f"sets a calendar year against {self._values(side).max():g}"
                remedy = "Set calendar_year against calendar years, and year against the study's."
                warn(Refusal(cause, remedy))

    def _meeting(self, number: Node) -> Refusal:
        largest = np.abs(self._values(number)).max()
        cause = f"sets a count of years against {largest:g}, which is not taken as a calendar year"
        advice = "write calendar_year in place of year"
        if not self._first_year:
            advice = f"set study.first_year and {advice}"
        remedy = f"If it is one, {advice}. If it is not, multiply the count by 1."
        return Refusal(cause, remedy)

    def _as_study_year(self, node: Node, direction: int) -> Node:
        """A calendar year, or with a `direction` of -1 its negative, as a year of the study."""
        if direction < 0:
            return self.negated(self._as_study_year(self.negated(node), 1))
        converted = apply(operations.study_year, node.unit, node, first_year=self._first_year)
        return self._keep(converted, 1)

    def _keep(self, node: Node, sign: int | None) -> Node:
        if sign is not None:
            self._signs[node] = sign
        return node

    def _keep_label(self, node: Node) -> None:
        if self._direction(node) == 1:
            self.labels.add(node)

    def _sign(self, node: Node) -> int | None:
        """How many times `year` is in a count of years; None for any other value."""
        node = _behind_names(node)
        return 1 if node.operation is operations.year_numbers else self._signs.get(node)

    def _is_label(self, node: Node) -> bool:
        return _behind_names(node) in self.labels

    def _direction(self, node: Node) -> int:
        """1 for what passes for a calendar year, -1 for its negative, and else 0."""
        if node.unit.dimension or self._sign(node) is not None:
            return 0
        values = self._values(node)
        for direction in (1, -1):
            distance = np.abs(direction * values - (self._first_year or _USUAL_FIRST_YEAR))
            is_year = distance <= _REACH
            # A row or a year that has no date holds a zero.
            if is_year.any() and (is_year | (values == 0)).all():
                return direction
        return 0

    def _is_small(self, node: Node) -> bool:
        return not node.unit.dimension and bool((np.abs(self._values(node)) <= _REACH).all())

    def _values(self, node: Node) -> Array:
        values = self._evaluate(node)
        return values[np.isfinite(values)]


def _behind_names(node: Node) -> Node:
    while node.operation is operations.same:
        node = node.arguments[0]
    return node
