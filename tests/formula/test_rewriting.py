import pytest

from lcc_engine.formula.parser import parse
from lcc_engine.formula.rewriting import as_text, substituted
from lcc_engine.formula.syntax import Name


@pytest.mark.parametrize(
    ("formula", "term", "written"),
    [
        ("a * T", "b / c", "a * b / c"),
        ("a / T", "b / c", "a / (b / c)"),
        ("a * T", "b + c", "a * (b + c)"),
        ("a - T", "b + c", "a - (b + c)"),
        ("a + T", "b - c", "a + b - c"),
        ("exp(-T)", "b * c", "exp(-(b * c))"),
        ("T^2", "-b", "(-b) ^ 2"),
        ("T^2", "b^3", "(b ^ 3) ^ 2"),
        ("a * T / b", "1", "a / b"),
        ("T / b", "1", "1 / b"),
        ("a + T", "1", "a + 1"),
        ("a + sum(T * b)", "0", "a"),
        ("T - a", "0", "0 - a"),
        ("a / T", "0", "a / 0"),
        ("0 * a * T", "1", "0 * a"),
        ("a * T", "1 [km]", "a * 1 [km]"),
        ("max(T, 1e-30)", "items.'main pump'.mtbf", "max(items.'main pump'.mtbf, 1e-30)"),
    ],
)
def test_a_term_is_written_out_with_the_brackets_that_it_needs(formula, term, written):
    def substitute(part):
        return parse(term) if isinstance(part, Name) and part.path == ("T",) else None

    assert as_text(substituted(parse(formula), substitute)) == written
