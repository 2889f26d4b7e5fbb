"""A text attribute selects rows in a formula."""

import openpyxl
import pytest

import lcc_engine

SUPPLIERS = ["Acme Ltd", "Bolt", "ACME  ltd", "", "3M"]
CODES = ["007", "7", "1.10", "1.1", "A-7"]
TYPED = """
items.pump = { supplier = "Acme", price = "1 EUR", label = "Feed pump" }
items.fan = { supplier = "O'Neil", price = "10 EUR" }
items.seal = { price = "100 EUR" }
"""
LENGTHS = pytest.mark.parametrize("copies", [1, 12])


@pytest.fixture
def case(tmp_path, write, copies):
    """Writes a case with copies of five parts, which cost 1, 10, 100, 1000 and 10,000 EUR."""

    def case(formula, name="case", suppliers=SUPPLIERS, codes=CODES):
        lines = ["Name,Supplier,Code,MTBF (h),MTTR (h),Price (EUR)"]
        for copy in range(copies):
            for n, (supplier, code) in enumerate(zip(suppliers, codes, strict=True)):
                lines.append(f"p{copy}_{n},{supplier},{code},1000,0,{10**n}")
        (tmp_path / f"{name}.csv").write_text("\n".join(lines))
        text = f"""
            tables.items = "{name}.csv"
            fleet.usage_rate = "1000 h/year"
            inputs.share = {{ value = 1, low = 0, high = 2 }}
            costs.parts = {{ amount = '''=share * {formula}''', year = 1 }}
            [study]
            currency = "EUR"
            years = 1
            discount_rate = 0
            """
        return write(text, f"{name}.toml")

    return case


def cost(case, alternative="base"):
    return case.run().to_dict()["alternatives"][alternative]["by_year"][1]


@LENGTHS
@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ('items.supplier == "Acme Ltd"', 101),
        ("'acmeltd' = items.Supplier", 101),
        ('items.supplier != "Acme Ltd"', 11010),
        ('items.supplier == "3M" or items.supplier == "Bolt"', 10010),
        ('items.code == "007"', 1),
        ('items.code == "1.10"', 100),
        ("items.code == 7", 10),
        ('items.supplier == "Acme Ltd" and items.price > 5 EUR', 100),
    ],
)
def test_rows_are_selected_by_their_text(case, copies, condition, expected):
    loaded = lcc_engine.load(case(f"sum(if({condition}, items.price, 0))"))
    assert cost(loaded) == pytest.approx(copies * expected)
    assert not [warning for warning in loaded.warnings if "formula" not in warning.remedy]


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("items.supplier == 'Acme'", 1),
        ("items.supplier == `o'neil`", 10),
        ("items.label == 'feed pump'", 1),
        ("items.name != 'fan'", 101),
        ("items.fan.supplier != 'Acme'", 111),
    ],
)
def test_typed_rows_are_selected_too(load, condition, expected):
    case = load(f'{TYPED}costs.parts = "=sum(items.price * ({condition}))"')
    assert cost(case) == expected
    assert all(warning.cause.startswith("nothing uses") for warning in case.warnings)


def test_quotes_still_name_a_value_where_they_did(load):
    case = load(
        """
        inputs = { "top grade" = 2, Acme = "1 EUR" }
        items.a = { grade = 1, supplier = "Acme" }
        items.b = { grade = 2, supplier = "top grade" }
        costs.graded = "=sum(items.grade * (items.grade == 'top grade')) * 10 EUR"
        costs.bought = "=sum(items.grade * (items.supplier == 'Acme')) * Acme"
        """
    )
    assert cost(case) == 21


@pytest.mark.parametrize("copies", [1])
def test_a_text_that_no_row_has_or_that_a_row_just_misses_is_queried(case):
    formula = 'sum(items.price * (items.supplier == "{}"))'
    loaded = lcc_engine.load(case(formula.format("Acme")))
    assert 'none of the items has the supplier "Acme"' in str(loaded.warnings[-1])
    assert "Did you mean Acme Ltd?" in str(loaded.warnings[-1])
    with pytest.raises(lcc_engine.CaseError, match=r"Did you mean Bolt\?"):
        loaded.explain(formula.format("Blot"))

    slipped = case(formula.format("Acme Ltd"), suppliers=["Acme Ltd", "Acme Ltd.", "", "", ""])
    assert 'which "Acme Ltd." is not' in str(lcc_engine.load(slipped).warnings[-1])


def test_one_design_need_not_have_the_text(load):
    case = load(
        TYPED
        + """
        costs.parts = "=5 EUR + sum(items.price * (items.supplier == 'Acme'))"
        alternatives = { a = {}, b.items.pump.supplier = "Bolt" }
        """
    )
    assert (cost(case, "a"), cost(case, "b"), case.warnings) == (6, 5, ())
    assert cost(case.with_overrides({"items.supplier": "acme"}), "b") == 116


@pytest.mark.parametrize(
    ("condition", "remedy"),
    [
        ("items.supplier == Acme", "in quotes"),
        ("items.suplier == 'Acme'", "mean items.supplier?"),
        ("items.life == 'weibull'", "an attribute of your own"),
    ],
)
def test_a_slip_in_the_comparison_is_one_message(problems, condition, remedy):
    (problem,) = problems(f'{TYPED}costs.parts = "=sum(items.price * ({condition}))"')
    assert remedy in problem.remedy


@LENGTHS
def test_every_command_follows_the_selection(case, copies, tmp_path):
    loaded = lcc_engine.load(case('sum(items.failures * items.price * (items.supplier == "Bolt"))'))
    assert f"true for {copies} of {5 * copies} items" in loaded.explain("costs.parts").to_text()
    spread = loaded.risk(samples=512).to_dict()["alternatives"]["base"]
    # The share is triangular on 0 to 2.
    assert spread["sd"] == pytest.approx(10 * copies / 6**0.5, rel=0.02)

    lcc_engine.save(loaded.report(), tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    notes = str(list(book["Inputs"].values))
    assert "share" in notes
    assert "fixed value" not in notes
    assert "No formula reads it" not in notes


@pytest.mark.parametrize("copies", [12])
def test_a_simulation_prices_only_the_selected_rows(case):
    pytest.importorskip("numba")
    loaded = lcc_engine.load(case('sum(items.failures * items.price * (items.supplier == "Bolt"))'))
    simulated = loaded.simulate(runs=400).to_dict()["alternatives"]["base"]["present_value"]
    # Twelve failures a year are Poisson, so four standard errors are 10 * 4 * sqrt(12 / 400).
    assert simulated["mean"] == pytest.approx(120, abs=7)


@LENGTHS
def test_a_diff_prices_a_changed_text_and_a_changed_code(case, copies, lcc_json):
    formula = 'sum(items.price * (items.supplier == "Bolt" or items.code == "1.10"))'
    old = case(formula, "old")
    new = case(formula, "new", ["Bolt", "BOLT", "ACME  ltd", "", "3M"], [*CODES[:3], "1.10", "A-7"])
    answer = lcc_json("diff", old, new)
    steps = answer["alternatives"]["base"]["by_cause"]
    for key, change in [("supplier", 1), ("code", 1000)]:
        own = [step["change"] for step in steps if key in step["name"]]
        assert sum(own) == pytest.approx(copies * change)
    assert len(answer["changes"]) == 2 * copies


def test_a_text_that_decides_a_tender_is_in_its_fingerprint(load, tmp_path):
    text = f"""{TYPED}
        inputs.rate = "5 %"
        tender.entries = [{{ name = "rate", unit = "%" }}]
        costs.duty = "=rate * sum(items.price * (items.supplier == 'Acme'))"
        """
    forms = [
        load(own).tender_form(tmp_path / f"{len(own)}.xlsx").to_dict()
        for own in (text, text.replace("O'Neil", "Acme"))
    ]
    assert forms[0]["fingerprint"] != forms[1]["fingerprint"]
