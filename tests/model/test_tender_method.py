"""A tender publishes all that decides its ranking, and no more. All figures are invented."""

import pytest

CASE = """
inputs = { price = "900 EUR", term = 3, last_paid = "800 EUR" }
tender.entries = [{ name = "price", unit = "EUR" }]
costs.buy = { amount = "=price", year = 0 }
"""


@pytest.mark.parametrize(
    "use",
    [
        'costs.fee = { amount = 10, year = "=term" }',
        'costs.fee = { amount = 10, every = "=term" }',
        'costs.fee = { amount = 10, year = 0, service_life = "=term * 1 year" }',
        'decision.requirements = ["price <= term * 1000 EUR"]',
    ],
)
def test_an_input_that_decides_in_any_way_is_published_and_fingerprinted(
    write, lcc_json, tmp_path, use
):
    def form(text):
        return lcc_json("tender", "form", write(text), "-o", tmp_path / "form.xlsx")

    stated = form(CASE + use)
    assert "term" in stated["method"]
    assert "last_paid" not in stated["method"]
    longer = form(CASE.replace("term = 3", "term = 4") + use)
    assert longer["fingerprint"] != stated["fingerprint"]
