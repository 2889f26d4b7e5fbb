import pytest

import lcc_engine
from lcc_engine.case import limits

COST = "\n[costs.other]\nrent = 1\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('titel = "x"', "Did you mean title?"),
        ("fleet.sise = 3", "Did you mean size?"),
        ("fleet.discount_rate = 3", "belongs under [study]"),
        ('fleet.title = "x"', "top of the file"),
        ("alternatives.a.study.discount_rat = 3", "Did you mean discount_rate?"),
        ("alternatives.a.price = 3", "inputs.price"),
        ('alternatives."" = {}', "has no name"),
        ('costs.a = { amount = 1, escalaton = "2 %" }', "Did you mean escalation?"),
        ('costs.a = { amount = 1, timing = "midd" }', 'Did you mean "mid"?'),
        ('costs.a = { amount = 1, investment = "yes" }', "true or false"),
        ('costs.a.investment = "5000 EUR"', "reserved word"),
        ("costs.a = { value = 1, lo = 0 }", "Did you mean low?"),
        ("costs.a = nan", "finite"),
        ("costs.a = true", "not a number"),
        ("fleet = 3", "must be a table"),
        ("costs.a = 9000 EUR", "in quotes"),
        ("title = “Pumps”", "curly quotes"),
        ("format = true", "whole number"),
        ('format = "1"', "without quotes"),
        ("```toml", "Remove the ``` lines"),
        ("format = 0", "must be 1"),
    ],
)
def test_a_slip_gets_its_line_and_its_remedy(problems, line, words):
    (problem,) = problems(f"# comment\n{line}{COST}")
    assert problem.line == 2
    assert words in str(problem)


@pytest.mark.parametrize("version", ["2", "2.0"])
def test_a_later_format_asks_for_an_upgrade_rather_than_listing_its_new_keys(problems, version):
    (problem,) = problems(f"format = {version}\nnovelty = 1{COST}")
    assert "Upgrade" in problem.remedy


def test_problems_of_every_kind_come_at_once_and_once_each(problems):
    found = problems(
        'titel = "x"\n[costs]\na = "=1 +"\nb = "5 h"\nc = "=d"\n[alternatives.x]\n[alternatives.y]'
    )
    assert sorted(problem.line for problem in found) == [1, 3, 4, 5]


def test_the_caret_stands_under_the_fault(problems):
    _, excerpt, carets, *_ = str(problems('[costs]\n  a = "=2 * missing + 1"')[0]).split("\n")
    assert excerpt[carets.index("^") : carets.rindex("^") + 1] == "missing"


def test_a_syntax_error_that_a_wrong_code_page_may_have_caused_says_so(tmp_path):
    # The second byte of this character is a backslash, and one character is too few to tell by.
    (tmp_path / "case.toml").write_bytes('title = "功"'.encode("big5"))
    with pytest.raises(lcc_engine.CaseError, match="save it as UTF-8"):
        lcc_engine.load(tmp_path / "case.toml")


def lines(pattern, count):
    return "".join(f"{pattern.format(index)}\n" for index in range(count))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        pytest.param("#" * (limits.LARGEST_FILE + 1), "limit of 5 MB", id="size"),
        pytest.param(
            lines("[alternatives.a{}]", limits.MOST_ALTERNATIVES + 1),
            "201 alternatives",
            id="alternatives",
        ),
        pytest.param(
            "[costs]\n" + lines("a{}=1", limits.MOST_COST_ELEMENTS + 1), "50,001 cost", id="costs"
        ),
        pytest.param(f"costs{'.a' * limits.DEEPEST_NESTING} = 1", "over 50 deep", id="tables"),
        pytest.param(f"costs{'.a' * 100_000} = 1", "over 50 deep", id="key"),
        pytest.param(f"costs.a = {'[' * 5000}{']' * 5000}", "over 50 deep", id="lists"),
        pytest.param(f"costs.a = {'9' * 5000}", "digits", id="digits"),
        pytest.param(
            f'{COST}[study]\ncurrency = "EUR"\ndiscount_rate = 0\nyears = 1e9',
            "limit is 500",
            id="years",
        ),
    ],
)
def test_a_case_past_a_limit_is_refused(problems, text, words):
    assert words in problems(text)[0].cause


def test_too_many_items_are_refused(problems, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 2)
    assert "3 items; the limit is 2" in problems(lines("[items.a{}]", 3))[0].cause


def test_an_endless_chain_of_files_is_refused(write, problems):
    for index in range(limits.LONGEST_EXTENDS_CHAIN + 1):
        write(f'extends = "{index + 1}.toml"', f"{index}.toml")
    assert "down a chain" in problems('extends = "0.toml"')[0].cause


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("emty.toml", "mean empty.toml"),
        ("empty.toml", "is empty"),
        (".", "not a file"),
        ("book", "xlsx"),
    ],
)
def test_what_is_not_a_case_file_is_named_for_what_it_is(tmp_path, name, words):
    (tmp_path / "empty.toml").touch()
    (tmp_path / "book").write_bytes(b"PK\x03\x04")
    with pytest.raises(lcc_engine.CaseError, match=words):
        lcc_engine.load(tmp_path / name)
