"""What a title or a header states about money, and what it does not."""

import pytest

from lcc_engine.case.tables import read_money
from lcc_engine.case.tables.headers import read_headers
from lcc_engine.case.tables.money.header_words import holds
from lcc_engine.case.tables.scales import Scale, read_scale
from lcc_engine.errors import Refusal

STATEMENTS = {
    "FY24 $K": ("$", 3, 2024, "constant"),
    "BY2024$K": ("$", 3, 2024, "constant"),
    "TY$M": ("$", 6, None, "day"),
    "FY27 TY$M": ("$", 6, None, "day"),
    "million 2020 USD": ("USD", 6, 2020, "constant"),
    "thousands of 2020 US dollars": ("USD", 3, 2020, "constant"),
    "constant 2022 dollars": ("$", 0, 2022, "constant"),
    "2024 prices": ("", 0, 2024, "constant"),
    "Prices as of 2024": ("", 0, 2024, "constant"),
    "Price base: 2024": ("", 0, 2024, "constant"),
    "£m, real terms, 2023-24 prices": ("£", 6, 2023, "constant"),
    "Preisstand 2024, alle Angaben in Mio. €": ("€", 6, 2024, "constant"),
    "millions d'euros constants": ("EUR", 6, None, "constant"),
    "then-year": ("", 0, None, "day"),
    "nominal": ("", 0, None, "day"),
    "in current prices": ("", 0, None, "day"),
    "real": ("", 0, None, "constant"),
    "£000": ("£", 3, None, ""),
    "£'000s": ("£", 3, None, ""),
    "w tys. EUR": ("EUR", 3, None, ""),
    "€m": ("€", 6, None, ""),
    "TEUR": ("EUR", 3, None, ""),
    "MSEK": ("SEK", 6, None, ""),
    "US$ bn": ("US$", 9, None, ""),
    "₹ crore": ("₹", 7, None, ""),
    "in Tsd. €": ("€", 3, None, ""),
    "in 1,000 EUR": ("EUR", 3, None, ""),
    "Dollars in Thousands": ("$", 3, None, ""),
    "Note: all figures in thousands": ("", 3, None, ""),
    "Lot 2 kEUR": ("EUR", 3, None, ""),
    "O&M $K": ("$", 3, None, ""),
    "Option B EUR": ("EUR", 0, None, ""),
    "Budget 2027 in EUR": ("EUR", 0, None, ""),
    "Costs 2027-2031 $K": ("$", 3, None, ""),
    "Costs in EUR (converted from USD)": ("EUR", 0, None, ""),
    "Machining centre - running costs (EUR, nominal)": ("EUR", 0, None, "day"),
}


@pytest.mark.parametrize(("text", "statement"), STATEMENTS.items())
def test_a_text_states_currency_multiple_and_prices(text, statement):
    assert read_money(text) == statement


@pytest.mark.parametrize(
    "text",
    [
        "A $5 million programme",
        "1 EUR = 1.1 USD",
        "Items under $1,000 are left out",
        "Real estate costs",
        "Nominal power",
        "Current price",
        "Discount rate (real) 3 %",
        "Thousand Oaks depot",
        "Times in thousands of hours",
        "Flying hours (thousands)",
        "Failures per million hours",
        "ALL PRICES",
        "TOP 10 parts",
        "CAD drawings",
        "Euro 6 buses",
        "Price list 2024",
    ],
)
def test_other_words_state_nothing(text):
    assert not read_money(text)


def test_a_text_that_contradicts_itself_is_refused():
    with pytest.raises(Refusal, match="both thousands of EUR and millions of EUR"):
        read_money("Costs in kEUR (totals in MEUR)")


@pytest.mark.parametrize(
    ("text", "key", "scale"),
    [
        ("Price (FY24 $K)", "price", ("$", 3, 2024, "constant")),
        ("Price (2026 USD)", "price", ("USD", 0, 2026, "constant")),
        ("Price (EUR, 2024)", "price", ("EUR", 0, 2024, "constant")),
        ("Price (2024 prices)", "price", ("", 0, 2024, "constant")),
        ("Price (2026)", "price_2026", ("", 0, 2026, "constant")),
        ("Price (kEUR, excl. VAT)", "price_excl_vat", ("EUR", 3, None, "")),
        ("Preis TEUR", "preis", ("EUR", 3, None, "")),
        ("Cost SEK", "cost", ("SEK", 0, None, "")),
        ("Cost ($K) low", "cost_low", ("$", 3, None, "")),
        ("Cost in thousands (EUR)", "cost", ("EUR", 3, None, "")),
        ("Cost, real (kEUR)", "cost_real", ("EUR", 3, None, "constant")),
        ("Energy (2024 $/kWh)", "energy", ("$/kWh", 0, 2024, "constant")),
        ("Rent (k€/year, nominal)", "rent", ("€/year", 3, None, "day")),
        ("FY27 $K", "fy27", ("$", 3, None, "")),
        ("FY2027 (TY$M)", "fy2027", ("$", 6, None, "day")),
        ("FY27 (FY24 $K)", "fy27", ("$", 3, 2024, "constant")),
        ("Rent (k€ p.a.)", "rent", ("€/year", 3, None, "")),
        ("Price ($ mil)", "price", ("$", 6, None, "")),
        ("Price (mil €)", "price_mil", ("", 0, None, "")),
        ("Thickness (mil)", "thickness_mil", ("", 0, None, "")),
        ("Fee (% of $)", "fee_of", ("", 0, None, "")),
        ("Price EUR/USD", "price_eur_usd", ("", 0, None, "")),
        ("Cost ALL", "cost_all", ("", 0, None, "")),
        ("USD rate", "usd_rate", ("", 0, None, "")),
        ("Real time (h)", "real_time", ("h", 0, None, "")),
    ],
)
def test_a_header_gives_its_key_and_its_money(text, key, scale):
    header = read_headers({0: text}, ())[0]
    assert (header.key, header.scale) == (key, scale)


def test_an_everyday_word_stays_in_the_key_of_what_is_not_money():
    assert read_headers({0: "Power (nominal)"}, ())[0].key == "power_nominal"


def test_columns_that_differ_only_in_their_money_keep_apart():
    texts = ["Cost (BY24 $K)", "Cost (TY $K)", "Price (real)", "Price (nominal)"]
    headers = read_headers(dict(enumerate(texts)), ()).values()
    assert [header.key for header in headers] == [
        "cost_by24", "cost_ty", "price_real", "price_nominal"
    ]  # fmt: skip


@pytest.mark.parametrize("unit", ["EUR", "$", "£/h", "USD per year", ""])
@pytest.mark.parametrize("power", [0, 3, 6, 9])
@pytest.mark.parametrize("prices", [(None, ""), (2024, "constant"), (None, "day")])
def test_a_unit_that_a_remedy_offers_reads_back_as_itself(unit, power, prices):
    scale = Scale(unit, power, *prices)
    assert read_scale(str(scale)) == scale


@pytest.mark.parametrize(
    ("holding", "keys"),
    [
        ("money", "price unit_price repair_cost cost_per_year cost_per_unit stückpreis capex"),
        ("rate", "wage labour_rate cost_per_hour price_per_kg"),
        ("other", "weight qty hours price_index cost_centre price_year failure_rate lead_time"),
        ("unknown", "overhaul energy spares"),
    ],
)
def test_the_words_of_a_header_tell_what_it_holds(holding, keys):
    assert {key: holds(key) for key in keys.split()} == dict.fromkeys(keys.split(), holding)
