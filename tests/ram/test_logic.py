import pytest

from lcc_engine.errors import ModelError
from lcc_engine.ram.structure.logic import Gate, parse_blocks, parse_fault_tree


def test_a_block_diagram_is_read():
    inner = (Gate("parallel", ("b", "c")), Gate("k_of_n", ("d", "e", "f"), 2))
    assert parse_blocks(" = SERIES(a, Parallel (b,c),\n k_of_n(2, d, e, f),\n)") == Gate(
        "series", ("a", *inner)
    )


def test_a_fault_tree_is_read():
    inner = (Gate("at_least", ("d", "e"), 2), Gate("not", ("g",)), Gate("xor", ("h", "i")))
    assert parse_fault_tree("or(a, AtLeast(2, d, e), not(g), xor(h, i))") == Gate(
        "or", ("a", *inner)
    )


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (" pompe à eau ", "pompe à eau"),
        ("valve\u0301", "valvé"),
        ("10-P.2", "10-P.2"),
        ("pilot's seat", "pilot's seat"),
        ("series", "series"),
        ('"a, (b)"', "a, (b)"),
        ("'a + b'", "a + b"),
        ('`3" pipe`', '3" pipe'),
    ],
)
def test_names_are_read_as_people_write_them(text, name):
    assert parse_blocks(text) == name
    assert parse_blocks(f"series({text}, z)").inputs == (name, "z")


@pytest.mark.parametrize(
    ("parse", "text", "cause", "marked"),
    [
        (parse_blocks, "k_of_n(3, a, b)", "3 of 2 inputs", "3"),
        (parse_blocks, "k_of_n(2)", "2 of 0 inputs", "2"),
        (parse_fault_tree, "=at_least(0, a, b)", "0 of 2 inputs", "0"),
        (parse_blocks, "k_of_n(-1, a)", "-1 of 1 input", "-1"),
        (parse_blocks, "k_of_n(1.5, a, b)", "whole number", "1.5"),
        (parse_blocks, "series(a, paralel(b, c))", "unknown function", "paralel"),
        (parse_blocks, "series(a, OR(b, c))", "fault-tree word", "OR"),
        (parse_fault_tree, "or(a, series(b, c))", "block-diagram word", "series"),
        (parse_blocks, "series(a, parallel(b, c)", "never closed", "("),
        (parse_blocks, "series(a,", "never closed", "("),
        (parse_blocks, "series(a, b))", "never opened", ")"),
        (parse_blocks, "series(a, 'b)", "quote", "'"),
        (parse_blocks, "series()", "a name", ")"),
        (parse_blocks, "series(a,, b)", "a name", ","),
        (parse_blocks, "series(a; b)", "a comma", ";"),
        (parse_blocks, "series(a\n b)", "a comma", "b"),
        (parse_blocks, "a, b", "the end", ","),
        (parse_fault_tree, "a + b", "the end", "+"),
        (parse_fault_tree, "not(a, b)", "2 inputs", "not"),
        (parse_fault_tree, "xor(a, b, c)", "3 inputs", "xor"),
        (parse_blocks, "=", "empty", "="),
        pytest.param(parse_blocks, "series(" * 5000, "nests over", "series", id="deep"),
    ],
)
def test_a_fault_is_marked_in_the_text(parse, text, cause, marked):
    with pytest.raises(ModelError, match=cause) as raised:
        parse(text)
    assert text[slice(*raised.value.span)] == marked
    assert raised.value.remedy


@pytest.mark.parametrize(
    "arguments", [("nand", ("a",)), ("or", "ab"), ("or", ("a", "b"), 2), ("at_least", ("a",))]
)
def test_a_gate_made_in_code_is_checked_too(arguments):
    with pytest.raises(ModelError):
        Gate(*arguments)
