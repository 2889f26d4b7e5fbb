"""Changes how often items fail, through every value whose equation follows their failures."""

from lcc_engine.formula.names import Path
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.evaluation.replacements import Replacement, scaled, together


def failure_factors(alternative: Alternative) -> Replacement:
    """The input has a factor on each item's failures, in service and in a mission alike.

    One such value can feed another, so only the factors 1 and (nearly) 0 are exact.
    """
    equations = alternative.items.columns.derivation.equations
    keys = [key for key, own in equations.items() if any(one.follows_failures for one in own)]
    return together(scaled(alternative, ("items", key)) for key in keys)


def yearly_failure_counts(alternative: Alternative, row: str) -> list[Path]:
    """The names of an item's yearly counts that are in proportion to its failures."""
    derivation = alternative.items.columns.derivation
    names: list[Path] = []
    for key, equations in derivation.equations.items():
        if any(one.follows_failures and one.years == "in service" for one in equations):
            equation = derivation.formula(key, row).equation
            if equation.follows_failures:
                names.append(("items", row, key))
    return names
