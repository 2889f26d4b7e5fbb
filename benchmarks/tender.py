"""`lcc tender score`, as a whole command, on 50 invented workbooks of 200 entries each."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from openpyxl import load_workbook

from benchmarks.timing import lcc, medians, peak_megabytes, report

BIDS, ITEMS = 50, 66
CASE = """
title = "Fifty bids"
study = { currency = "EUR", years = 25, discount_rate = "4 %" }
fleet = { size = 30, usage_rate = "12 h/day" }
inputs = { price = "2e5 EUR", quality = 50, fitter = "80 EUR/h" }
costs.purchase = { amount = "=30 * price", year = 0 }
costs.repairs = "=sum(items.failures * (items.mttr * fitter + items.parts))"
decision.method = "points"
decision.requirements = ["system.mtbf >= 200 h"]
decision.criteria.cost.measure = "=lcc.present_value"
decision.criteria.cost.weight = 80
decision.criteria.cost.scoring = "lowest_over_bid"
decision.criteria.quality.measure = "=quality"
decision.criteria.quality.weight = 20
decision.criteria.quality.scoring = "linear"
decision.criteria.quality.worst = 0
decision.criteria.quality.best = 100
"""
ATTRIBUTES = {"mtbf": ("h", 20_000), "mttr": ("h", 5), "parts": ("EUR", 1_500)}


def write_tender(folder: Path) -> list[Path]:
    """The case, then its bids.

    A third of the entries are claims, so a winning value is sought 3,332 times.
    """
    typical = {"price": ("EUR", 200_000), "quality": ("", 50)}
    typical |= {
        f"items.part{index}.{key}": each
        for index in range(ITEMS)
        for key, each in ATTRIBUTES.items()
    }
    estimates = [
        f'{name} = "{value} {unit}"' for name, (unit, value) in typical.items() if "." in name
    ]
    entries = ", ".join(
        f'{{ name = "{name}", unit = "{unit}" }}' for name, (unit, _) in typical.items()
    )
    case, form = folder / "tender.toml", folder / "form.xlsx"
    case.write_text("\n".join([CASE, *estimates, f"tender.entries = [{entries}]"]))
    subprocess.run(
        [sys.executable, "-m", "lcc_engine", "tender", "form", case, "-o", form],
        check=True,
        capture_output=True,
    )
    book, generator = load_workbook(form), np.random.default_rng(1)
    bids = [folder / f"bid-{index:02}.xlsx" for index in range(BIDS)]
    for bid in bids:
        for name, _, cell, *_ in book["Bid"].iter_rows():
            if name.value in typical:
                cell.value = round(typical[name.value][1] * generator.uniform(0.7, 1.3), 2)
        book.save(bid)
    return [case, *bids]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        command = ("tender", "score", *write_tender(Path(folder)))
        tables, data = medians(lcc(*command), lcc(*command, "--json"), rounds=3)
        report("50 bids of 200 entries, seconds", tables, 10, f"{peak_megabytes(*command):.0f} MB")
        report("the same as JSON, seconds", data, 10)
