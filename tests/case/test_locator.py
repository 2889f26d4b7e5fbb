import json

import pytest
import tomli
from hypothesis import given, settings
from hypothesis import strategies as st

from lcc_engine.case.locator import locate

DOCUMENTS = [
    "",
    "# only = a comment",
    "a=1",
    "1.2 = 3.4\ntrue = false\n2026-01-01 = inf",
    "when = 2026-01-01 07:32:00Z # [x]\nall = [2026-01-01 07:32, 07:32, -1e3]",
    r""""a.b" . 'c\n' . "\u00e9\x41\e\t\"\\\U0001F527" = 1""" + '\n"" = 2\n["]"."="]\n\'#\' = 3',
    'a = """\n[no]\nb = "1" ""\\"""\\\n  """""\nc = ["""""", """"x"""", "", "\\\\", "],#"]',
    "a = '''\n[no]\n'' \\'''''\nc = ['''''', ''''x'''', '', '\\', '],#']",
    "a = { # }\n  b.c = [1, # ]\n [], {}, [{d = 1}],],\n  e = {},\n}\nf = 1",
    "a = [\n[1],\n[[2]]\n]\n[b]",
    "[[a]]\n[[a.b]]\nx = 1\n[[a.b]]\n[a.b.c]\n[[ a ]]\n[[a.b]]\n[a.d.e]\ny = 2\n[a.d]",
    "[a]\r\nb = 1\r\n\r\n\tc = [\r\n2\r\n]\r\n",
    "a = " + "[{b = " * 100 + "1" + "}]" * 100,
]


def walk(value, path=()):
    if isinstance(value, dict | list):
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key), child
            yield from walk(child, (*path, key))


@pytest.mark.parametrize("text", DOCUMENTS, ids=range(len(DOCUMENTS)))
def test_paths_are_those_that_tomli_finds(text):
    assert locate(text).keys() == dict(walk(tomli.loads(text))).keys()


def test_keys_and_values_have_their_own_positions():
    text = '[costs.use]\n  fuel."a b" = "5 EUR"\nyears = [1,\n  { x = 2 }]\n'
    assert locate(text) == {
        ("costs",): (1, 1, 1, 1),
        ("costs", "use"): (1, 7, 1, 7),
        ("costs", "use", "fuel"): (2, 2, 2, 2),
        ("costs", "use", "fuel", "a b"): (2, 7, 2, 15),
        ("costs", "use", "years"): (3, 0, 3, 8),
        ("costs", "use", "years", 0): (3, 9, 3, 9),
        ("costs", "use", "years", 1): (4, 2, 4, 2),
        ("costs", "use", "years", 1, "x"): (4, 4, 4, 8),
    }


def test_a_header_wins_over_an_implicit_mention_and_otherwise_the_first_does():
    found = locate("[a.b]\n[a]\nc.d = 1\nc.e = 2\n[a.f]")
    assert found["a",] == (2, 1, 2, 1)
    assert found["a", "c"] == (3, 0, 3, 0)


def test_each_table_of_an_array_is_at_its_header():
    assert locate("[[a]]\n\n[[a]]") == {
        ("a",): (1, 2, 1, 2),
        ("a", 0): (1, 2, 1, 2),
        ("a", 1): (3, 2, 3, 2),
    }


def test_only_a_line_feed_ends_a_line():
    assert locate('a = """\n\u2028\x85\n"""\r\nb = 1')["b",] == (4, 0, 4, 4)


def test_nesting_is_not_limited_by_the_call_stack():
    assert locate("a = " + "[" * 1500 + "]" * 1500)[("a", *[0] * 1499)] == (1, 1503, 1, 1503)


def write(value, gap):
    if isinstance(value, dict):
        pairs = (f"{write(key, gap)} = {write(child, gap)},{gap}" for key, child in value.items())
        return "{" + gap + "".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + gap + f"{gap},".join(write(child, gap) for child in value) + "]"
    return json.dumps(value, ensure_ascii=False)


WORDS = st.text("a1 .,=#[]{}\"'\\\n\té", max_size=5)
VALUES = st.recursive(
    WORDS | st.integers(-99, 99) | st.booleans(),
    lambda children: st.lists(children, max_size=4) | st.dictionaries(WORDS, children, max_size=4),
    max_leaves=15,
)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(VALUES, st.sampled_from(["", " ", "\n", " # ]}'\"\n\t"]))
def test_every_location_points_at_its_key_and_value(value, gap):
    text = f'"top" = {write(value, gap)}'
    lines = text.split("\n")
    found = locate(text)
    expected = dict(walk(tomli.loads(text)))
    assert found.keys() == expected.keys()
    for path, (line, column, value_line, value_column) in found.items():
        assert lines[value_line - 1][value_column:].startswith(
            write(expected[path], gap).split("\n")[0]
        )
        if isinstance(path[-1], str):
            assert lines[line - 1][column:].startswith(write(path[-1], gap))
