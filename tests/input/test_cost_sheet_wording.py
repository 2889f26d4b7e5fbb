"""Cost sheets in the words of several countries and trades. All are invented."""

import shlex

import pytest

import lcc_engine
from lcc_engine.case.table_file import for_shell
from lcc_engine.case.tables.money.statements import read_money

BODY = "Rent,10,20\nFuel,3,4\n"
COUNCIL = """GBP,2027,2028
Capital
Works,900,500
Fees,70,30
Total capital,970,530
Revenue
Staff,11,120
Hire income,-4,-50
Net revenue cost,7,70
Net cost to the Council,977,600
Funded by:
Borrowing,670,400
Sport grant,300,130
"""


@pytest.fixture
def new(lcc, tmp_path):
    def new(sheet, *flags):
        (tmp_path / "sheet.csv").write_text(sheet, encoding="utf-8")
        return lcc("new", tmp_path / "study.toml", "--from", tmp_path / "sheet.csv", *flags)

    return new


@pytest.fixture
def costs(tmp_path):
    def costs():
        base = lcc_engine.load(tmp_path / "study.toml").model.first
        by_year = enumerate(base.value("lcc.by_year")[0, 0])
        return {base.timeline.label(at): round(cost) for at, cost in by_year if cost}

    return costs


@pytest.mark.parametrize(
    ("caption", "currency", "power"),
    [
        ("（単位：円）", "JPY", 0),
        ("（単位：千円）", "JPY", 3),
        ("単位千円", "JPY", 3),
        ("(千円単位)", "JPY", 3),
        ("万円", "JPY", 4),
        ("経費（百万円）", "JPY", 6),
        ("億円", "JPY", 8),
        ("单位：元", "CNY", 0),
        ("单位：人民币万元", "CNY", 4),
        ("亿元", "CNY", 8),
        ("(단위: 원)", "KRW", 0),
        ("(단위: 천원)", "KRW", 3),
        ("백만 원", "KRW", 6),
        ("руб.", "RUB", 0),
        ("Смета, тыс. руб.", "RUB", 3),
        ("в млн руб.", "RUB", 6),
        ("元金", "", 0),
        ("지원", "", 0),
        ("上限 5千円", "", 0),
    ],
)
def test_a_caption_states_its_currency_and_multiple(caption, currency, power):
    assert read_money(caption)[:2] == (currency, power)


@pytest.mark.parametrize("years", ["令和8年度,令和９年度", "R8,R9"])
def test_a_japanese_sheet_is_read_as_it_is(new, costs, years):
    result = new(f'経費\n,,（単位：千円）\n項目,{years}\n工事,"8,500",900\n削減,△300,"▲1,800"\n')
    assert not result.stderr
    assert costs() == {2026: 8_200_000, 2027: -900_000}


@pytest.mark.parametrize("cell", ["5千円", "10円"])
def test_money_in_words_in_a_cell_is_not_left_out_as_a_quantity(new, cell):
    assert "is no amount" in new(f"JPY,2027,2028\nRent,{cell},20\nFuel,3,4\n").stderr


def test_a_caption_that_is_not_understood_is_quoted(new):
    sheet = f"Bajeti\n(elfu za shilingi)\nLine,2027,2028\n{BODY}"
    refusal = new(sheet).stderr
    assert '"elfu za shilingi"' in refusal
    assert "--unit amount=kEUR" in refusal
    warning = new(sheet, "--currency", "KES").stderr
    assert '"elfu za shilingi"' in warning
    assert "goes under [tables.costs]" in warning


@pytest.mark.parametrize("names", [("B", "C"), ("First", "Second")])
def test_a_mapping_gives_years_to_a_sheet_without_any(new, costs, names):
    sheet = f"Plan in kEUR\nLine,First,Second\n{BODY}"
    assert "--column 2027=B" in new(sheet).stderr
    assert not new(sheet, "--column", f"2027={names[0]}", "--column", f"2028={names[1]}").stderr
    assert costs() == {2027: 13_000, 2028: 24_000}


def test_net_totals_and_their_funding_are_no_costs(new, costs, tmp_path):
    assert not new(COUNCIL).stderr
    assert costs() == {2027: 977, 2028: 600}
    assert "#   capital.works" in (tmp_path / "study.toml").read_text(encoding="utf-8")


def test_funding_that_matches_no_total_is_queried(new):
    assert "sounds like sources of money" in new(COUNCIL.replace("670", "100")).stderr


def test_a_line_called_net_that_is_no_sum_is_a_cost(new, costs):
    assert not new(f"EUR,2027,2028\n{BODY}Net repairs,50,60\n").stderr
    assert costs() == {2027: 63, 2028: 84}


SKIPPING = "EUR,2027,2028\nFuel,100,120\nBuses,40,44\nCrew,30,50\nTotal,130,170\n"


def test_a_row_that_the_total_skips_is_left_out_with_a_warning(new, costs):
    assert '"Buses" is outside' in new(SKIPPING).stderr
    assert costs() == {2027: 130, 2028: 170}


def test_a_skipped_row_that_the_user_counts_makes_the_total_wrong(new, costs):
    warning = new(SKIPPING, "--count", "Buses").stderr
    assert '(cell B5): "Total" is 130, but its lines in rows 2 to 4 add up to 170' in warning
    assert costs() == {2027: 170, 2028: 214}


def test_a_refusal_gives_the_flags_of_the_doubts_too(new):
    refusal = new("Line,2027,2028\nVan,900,0\nResale,0,200\n").stderr
    assert "--currency EUR" in refusal
    assert "--credit Resale" in refusal


def test_a_footnote_mark_leaves_a_number(new, costs):
    new('Line,2027,2028\nWorks,"$2,350,000*",$70 [a]\n')
    assert costs() == {2027: 2_350_000, 2028: 70}


def test_no_remedy_zeroes_digits_or_lets_a_shell_expand_them(new):
    refusal = new("Line,2027,2028\nWorks,$20 or so,$70\nFees,$1,$2\n").stderr
    assert "is no amount" in refusal
    assert "--code" not in refusal
    assert for_shell("amount.$TBD=0") == shlex.quote("amount.$TBD=0")


def test_markings_accounts_and_quantities_make_no_noise(new, tmp_path):
    result = new(
        "UNCLASSIFIED\nRadios in EUR\nLine,Konto,2027,2028\nSets,4400,100,200\nFuel,6000,30,40\n"
        "Indirect cost base (MTDC),,90,170\nTotal,,130,240\nQty (units),,5,8\n"
    )
    assert not result.stderr
    assert 'title = "Radios in EUR"' in (tmp_path / "study.toml").read_text(encoding="utf-8")
