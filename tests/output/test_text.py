import csv
import json
import re

import pytest
from rich.cells import cell_len

CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")


def case_named(text):
    """A case with `text` in every place that takes a user's own words."""
    quoted = json.dumps(text, ensure_ascii=True)
    return f"""
        title = {quoted}
        costs.{quoted} = {{ amount = 100, label = {quoted}, code = {quoted}, source = {quoted} }}
        alternatives.{quoted} = {{}}
        alternatives.other.costs.extra = 1
    """


@pytest.mark.parametrize("command", ["run", "explain"])
@pytest.mark.parametrize("text", ["[red]x[/red]", "[/]", ":smile:", "{0}%s"])
def test_markup_is_printed_as_it_was_typed(write, lcc, command, text):
    result = lcc(command, write(case_named(text)))
    assert result.exit_code == 0
    assert result.stdout.count(text) >= 2


@pytest.mark.parametrize(
    "command",
    [
        ["run", "--by-year"],
        ["run", "--csv"],
        ["run", "--json"],
        ["explain"],
        ["run", "-a", "absent"],
    ],
)
def test_control_characters_never_reach_the_terminal(write, lcc, command):
    result = lcc(*command, write(case_named("one\x1b[2J\x07\x9b\r\u202etwo")))
    assert "two" in result.output
    assert not CONTROL.search(result.output)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1"])
def test_csv_text_is_never_a_spreadsheet_formula(write, lcc, text):
    row = next(csv.DictReader(lcc("run", write(case_named(text)), "--csv").stdout.splitlines()))
    assert {row[key] for key in ("alternative", "element", "label", "code")} == {
        "'" + text.replace("\t", " ")
    }


def test_csv_keeps_commas_quotes_and_negative_numbers(write, lcc):
    result = lcc(
        "run", write("costs.sale = { amount = -121, year = 2, label = 'a, \"b\"' }"), "--csv"
    )
    (row,) = csv.DictReader(result.stdout.splitlines())
    assert row["label"] == 'a, "b"'
    assert [float(row[key]) for key in ("present_value", "total", "1", "2")] == pytest.approx(
        [-100, -121, 0, -121]
    )


@pytest.mark.parametrize(
    "name", ["a", "a_very_long_name_" * 6, "泵" * 50], ids=["short", "long", "wide"]
)
def test_a_crowded_table_fits_80_columns_and_cuts_no_figure(write, lcc, name):
    amounts = [123_456_789_000 + index for index in range(7)]
    leaf = "costs" + f'."{name}"' * 8
    text = "\n".join(
        f'alternatives."{name}{amount}".{leaf} = {{ amount = {amount}, year = 0 }}'
        for amount in amounts
    )
    page = lcc("run", write(text), "--by-year").stdout
    assert max(map(cell_len, page.splitlines())) <= 80
    assert "…" not in page
    breakdown = page.partition("Present value by element")[2]
    assert all(breakdown.count(f"{amount:,}") >= 9 for amount in amounts)
