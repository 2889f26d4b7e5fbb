"""What a workbook holds, read without a spreadsheet program. The written cases are invented."""

import html
import io
import json
import re
import zipfile

import openpyxl
import pytest

import lcc_engine
from lcc_engine.output.files import FORMS

YELLOW = "FFFFF8DC"
GREY = "FFE2E2E2"


def content_of(case):
    return FORMS[".xlsx"](case.report().presentation)


def book_of(case):
    return openpyxl.load_workbook(io.BytesIO(content_of(case)))


def cells_of(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]


def filled(sheet, colour):
    return [cell for cell in cells_of(sheet) if cell.fill.fgColor.rgb == colour]


def fixed_notes(book):
    lines = [row[0] or "" for row in book["About"].values]
    lines = lines[lines.index("Fixed values") + 1 :]
    return lines[: lines.index("")]


def test_inputs_are_listed_once_under_their_own_names_in_the_order_of_the_file(load):
    case = load("""
        [inputs]
        alias = "=last"
        first.value = "2 USD"
        first.low = "1 USD"
        first.high = "4 USD"
        first.label = "bought abroad"
        first.source = "a quote"
        rent = "900 EUR/month"
        last = "5 EUR"
        [costs]
        a = "=alias + rent * 1 year"
        b = { amount = 70, escalation = "1 %" }
        c = "=first"
        [alternatives]
        one = {}
        two = {}
        three.inputs.last = "6 EUR"
        [study]
        currency = "EUR"
        years = 5
        discount_rate = "10 %"
        exchange.USD = "0.9 EUR"
    """)
    rows = list(book_of(case)["Inputs"].iter_rows(min_row=4, values_only=True))
    assert [row[:4] for row in rows] == [
        ("first", "all", 2, "USD"),
        ("rent", "all", 900, "EUR/month"),
        ("last", "one and two", 5, "EUR"),
        ("costs.b", "all", 70, "EUR"),
        ("costs.b.escalation", "all", 1, "%"),
        ("last", "three", 6, "EUR"),
        ("study.years", "all", 5, None),
        ("study.discount_rate", "all", 10, "%"),
        ("study.exchange.USD", "all", 0.9, "EUR"),
    ]
    assert rows[0][5:] == ("bought abroad", "a quote", "case.toml:3")


def test_studies_of_different_lengths_share_a_series_and_only_its_stated_years_invite_a_change(
    load,
):
    case = load("""
        costs.a.by_year = { 1 = 4, "3-" = 10 }
        alternatives = { short.study.years = 3, long = {} }
    """)
    cells = filled(book_of(case)["Yearly inputs"], YELLOW)
    assert [(cell.coordinate, cell.value) for cell in cells] == [
        ("G4", 4),
        ("I4", 10),
        ("J4", 10),
        ("K4", 10),
    ]


def test_a_long_table_appears_once_though_an_alternative_overrides_a_row(load, tmp_path):
    rows = [f"P{index},{1000 + index},{'2' * (index % 2)}" for index in range(60)]
    (tmp_path / "parts.csv").write_text("\n".join(["Name,Price (EUR),Weight", *rows]))
    book = book_of(
        load("""
            tables.items = "parts.csv"
            costs.all = "=sum(items.price) + items.P7.price"
            alternatives = { base = {}, other.items.P4.price = "3 EUR" }
        """)
    )
    stated = [cell.value for sheet in book for cell in filled(sheet, YELLOW)]
    assert stated == [3, 10, *range(1000, 1060)]


def test_a_fixed_value_is_marked_and_lists_the_inputs_that_it_ignores(load):
    book = book_of(
        load("""
            fleet = { size = 3, usage_rate = "2000 h/year" }
            inputs = { life = "5000 h", price = "40 EUR", spare = 7 }
            items.seal = { life = "weibull", scale = "=life", shape = 2 }
            costs.seals = "=sum(items.failures) * price"
        """)
    )
    note = fixed_notes(book)[0]
    assert note.startswith("base: items.seal.failures")
    assert set(re.split(", | and ", note.split("follow ")[1][:-1])) == {
        *("fleet.size", "fleet.usage_rate", "life", "items.seal.shape")
    }
    assert len({cell.row for cell in filled(book["base"], GREY)}) == len(fixed_notes(book))
    inputs = book["Inputs"]
    assert {inputs.cell(cell.row, 1).value for cell in filled(inputs, GREY)} >= {
        "items.seal.shape",
        "spare",
        "study.years",
    }
    assert "price" in {inputs.cell(cell.row, 1).value for cell in filled(inputs, YELLOW)}


def test_a_step_too_large_to_lay_out_is_marked_as_fixed(load, tmp_path):
    (tmp_path / "parts.csv").write_text(
        "\n".join(["Name,Size", *(f"P{index},{index}" for index in range(400))])
    )
    case = load("""
        tables.items = "parts.csv"
        costs.a = "=sum(ceil(items.size / (1 + year))) * 1 EUR"
        [study]
        currency = "EUR"
        years = 100
        discount_rate = "3 %"
    """)
    assert fixed_notes(book_of(case)) == [
        "base: costs.a, step 1 is fixed, and does not follow items.size."
    ]


@pytest.mark.parametrize("parts", [3, 60])
def test_the_measures_take_no_step_that_is_empty_or_only_copies_another(load, tmp_path, parts):
    rows = [f"P{index},{1000 + index},2" for index in range(parts)]
    (tmp_path / "parts.csv").write_text("\n".join(["Name,MTBF (h),MTTR (h)", *rows]))
    case = load("""
        tables.items = "parts.csv"
        fleet = { size = 3, usage_rate = "2000 h/year" }
        costs.repairs = "=sum(items.failures) * 10 EUR"
    """)
    book = book_of(case)
    in_year_1 = {row[0]: row[5] for row in book["base"].values if row[0]}
    assert "system.corrective_downtime" in in_year_1
    steps = [name for name in in_year_1 if re.match(r"system\..*(downtime|availability), s", name)]
    assert [name for name in steps if re.fullmatch(r"0|=F\d+", str(in_year_1[name]))] == []
    if parts == 60:
        _, *first_part = (cell.value for cell in book["base items"][2])
        assert first_part
        assert all("'parts'!" in str(formula) for formula in first_part)


def test_a_named_number_in_a_formula_has_one_cell(load):
    sheet = book_of(load('inputs.fee = "=77 EUR"\ncosts = { a = "=fee", b = "=2 * fee" }'))["base"]
    assert [
        sheet.cell(cell.row, 1).value for cell in cells_of(sheet) if "77" in str(cell.value)
    ] == ["fee"]


@pytest.mark.parametrize("name", ["radar", "engine", "workshop", "depot", "cooling"])
def test_no_number_is_silently_fixed(cases, name):
    book = book_of(lcc_engine.load(cases / f"{name}.toml"))
    for sheet in book:
        numbers = [cell for cell in cells_of(sheet) if cell.data_type == "n" and cell.value]
        assert [
            cell.coordinate for cell in numbers if cell.fill.fgColor.rgb not in (YELLOW, GREY)
        ] == []
        if sheet["A3"].value == "Element":
            named = {sheet.cell(cell.row, 1).value.split(":")[0] for cell in filled(sheet, GREY)}
            listed = {note.split(" is fixed")[0] for note in fixed_notes(book)}
            assert {f"{sheet.title}: {row}" for row in named} <= listed


@pytest.mark.parametrize("command", ["report", "run"])
@pytest.mark.parametrize(
    ("text", "shown"),
    [
        *(
            (text, text)
            for text in ["=1+1", "{=SUM(A1)}", "<b>&amp;</b>", "http://example.com", "'a'", "007"]
        ),
        ("<r><t>x</t></r>", "<r><t>x</t></r> "),
        ("a\x00\x1b[2J\u202e\uffffb", "a??[2J??b"),
    ],
)
def test_users_text_stays_text(load, command, text, shown):
    quoted = json.dumps(text)
    case = load(f"""
        title = {quoted}
        inputs.price = {{ value = "5 EUR", label = {quoted}, source = {quoted} }}
        costs.{quoted} = {{ amount = "=price", code = {quoted} }}
        alternatives = {{ {quoted} = {{}}, other.costs.extra = 1 }}
    """)
    book = openpyxl.load_workbook(io.BytesIO(FORMS[".xlsx"](getattr(case, command)().presentation)))
    found = [cell for sheet in book for cell in cells_of(sheet) if cell.value == shown]
    assert len(found) >= 3
    assert {(cell.data_type, cell.hyperlink) for cell in found} == {("s", None)}


def test_sheet_names_are_allowed_and_distinct(load):
    names = [
        "a/b",
        "a:b",
        "Inputs",
        "summary",
        "History",
        "'q'",
        "[*?]",
        "x" * 40,
        "x" * 41,
        "𝒳" * 20,
    ]
    text = "".join(
        f"alternatives.{json.dumps(name, ensure_ascii=False)}.costs.a = 1\n" for name in names
    )
    book = book_of(load(text))
    assert [
        row[0] for row in book["Summary"].iter_rows(min_row=6, max_row=15, values_only=True)
    ] == names
    assert len({title.casefold() for title in book.sheetnames} - {"history"}) == 3 + len(names)
    for title in book.sheetnames:
        assert 0 < len(title.encode("utf-16-le")) <= 62
        assert not re.search(r"[\[\]:*?/\\']", title)


def extent(formula):
    """The deepest nesting of brackets, and the most arguments of a call."""
    counts = []
    deepest = 0
    most = 0
    for mark in re.findall(r"[(),]", re.sub(r"\{.*?\}|'.*?'|\".*?\"", "", formula)):
        if mark == "(":
            counts.append(1)
            deepest = max(deepest, len(counts))
        elif mark == ",":
            counts[-1] += 1
        else:
            most = max(most, counts.pop())
    return deepest, most


LONG_TERM = " + ".join(["a * b"] * 12)
CHAIN = ", ".join(f'x{n + 1} = "=abs(x{n})"' for n in range(100))
LARGE = {
    "30 alternatives": "".join(f"alternatives.design{n}.costs.a = {n + 1}\n" for n in range(30)),
    "100 years": f"""
        costs.fleet.amount = "=year * 10 EUR"
        costs.fleet.service_life = 7.5
        costs.fleet.escalation = {json.dumps(["1 %"] * 100)}
        costs.lots = "=learning(year, 5 EUR, 90 %)"
        costs.pieces = {json.dumps([f"={n} * year * 1 EUR" for n in range(100)])}
        [study]
        currency = "EUR"
        years = 100
        discount_rate = "3 %"
    """,
    "2,000 elements": "".join(f"costs.e{n} = {n + 1}\n" for n in range(2000)),
    "long formulas": f"""
        inputs = {{ a = 2, b = 3, x0 = 1, {CHAIN} }}
        costs.chain = "=x100 * 1 EUR"
        costs.deep = "=({" and ".join(["a"] * 90)}) * 1 EUR"
        costs.wide = "=max({", ".join(["a"] * 600)}) * 1 EUR"
        costs.long = "=max({", ".join([LONG_TERM] * 36)}) * 1 EUR"
        decision.requirements = {json.dumps([f"a > -{n}" for n in range(300)])}
    """,
}


@pytest.mark.parametrize("name", LARGE)
def test_formulas_stay_live_and_within_the_limits_of_excel(load, name):
    with zipfile.ZipFile(io.BytesIO(content_of(load(LARGE[name])))) as archive:
        sheets = "".join(
            archive.read(part).decode() for part in archive.namelist() if "worksheets/sheet" in part
        )
        assert "is fixed" not in archive.read("xl/sharedStrings.xml").decode()
    formulas = {html.unescape(text) for text in re.findall("<f>(.*?)</f>", sheets)}
    depths, arguments = zip(*map(extent, formulas), strict=True)
    assert max(map(len, formulas)) < 8192
    assert max(depths) <= 64
    assert max(arguments) <= 255
