"""Checks that alternatives, which can differ in all else, are compared by one yardstick."""

from collections.abc import Iterator
from itertools import zip_longest

from lcc_engine.errors import Problem
from lcc_engine.formula.names import Path
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.decision.criteria import Criterion

_BASIS = ("system", "availability_basis")


def check_agreement(alternatives: list[Alternative], problems: list[Problem]) -> None:
    """Add a problem for each way in which an alternative's yardstick differs from the first's."""
    first, *others = alternatives
    if not others:
        return
    compare_units = all(_has_unit_of_effectiveness(alternative) for alternative in alternatives)
    expected = _yardstick(first, compare_units)
    # The default follows the unit of use, which a fault can leave unknown.
    if not problems:
        unlike = [other for other in others if other.system.basis != first.system.basis]
        problems += [_difference(_BASIS, first, other) for other in unlike]
    for other in others:
        # After a fault some criteria are not built, and would seem to differ.
        if not problems:
            problems += _unlike_criteria(first, other)
        for path, setting in _yardstick(other, compare_units).items():
            if setting != expected[path]:
                problems.append(_difference(path, first, other))


def differ_in_hours(alternatives: list[Alternative]) -> bool:
    """Whether some alternatives state their use in hours, and others in another unit."""
    if len(alternatives) == 1:
        return False
    sound = [one for one in alternatives if one.graph.attempt(("fleet", "usage_rate"))]
    return len({alternative.fleet.use_is_hours for alternative in sound}) > 1


def _has_unit_of_effectiveness(alternative: Alternative) -> bool:
    """Whether its effectiveness is built, and is not a bare zero, which suits any unit."""
    return alternative.effectiveness is not None and not alternative.effectiveness.unit.free


def _yardstick(alternative: Alternative, compare_units: bool) -> dict[Path, object]:
    """What must be equal in all alternatives, by the key that sets it."""
    study = alternative.scope.study
    decision = alternative.decision
    effectiveness: object = decision.effectiveness is not None
    if compare_units and alternative.effectiveness:
        effectiveness = alternative.effectiveness.unit.dimension
    return {
        ("study", "currency"): alternative.units.currency,
        ("study", "first_year"): study.first_year,
        ("study", "from_year"): study.from_year,
        ("tax",): alternative.costs.taxation.applies,
        ("decision", "method"): decision.method,
        ("decision", "judgements"): decision.judgements,
        ("decision", "criteria"): _scoring(alternative),
        ("decision", "point_value"): decision.point_value,
        ("decision", "baseline"): decision.baseline,
        ("decision", "effectiveness"): effectiveness,
    }


def _scoring(alternative: Alternative) -> dict[str, dict[str, object]]:
    """The criteria as they are stated, but for their measures, which may differ."""
    scoring = {}
    for name, entry in alternative.scope.tree.section("decision", "criteria").table.items():
        scoring[name] = {key: value for key, value in entry.plain().items() if key != "measure"}
    return scoring


def _unlike_criteria(first: Alternative, other: Alternative) -> Iterator[Problem]:
    section = other.scope.tree.section("decision", "criteria")
    for ours, theirs in zip_longest(first.criteria, other.criteria):
        if not _measure_alike(ours, theirs):
            name = (ours or theirs).name
            cause = (
                f"the criterion {name} measures different things in {first.name} and {other.name}"
            )
            yield section.problem(cause, "Give it one unit.")


def _measure_alike(ours: Criterion | None, theirs: Criterion | None) -> bool:
    if ours is None or theirs is None:
        return False
    if ours.measure is None or theirs.measure is None:
        return True
    return ours.measure.unit.matches(theirs.measure.unit)


def _difference(path: Path, first: Alternative, other: Alternative) -> Problem:
    entry = other.scope.tree.get(*path) or first.scope.tree.section(*path)
    return entry.problem(
        f"{'.'.join(path)} differs between {first.name} and {other.name}, "
        "so they cannot be compared",
        "State it in the same terms for every alternative.",
    )
