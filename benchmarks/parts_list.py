"""`lcc run` on an invented parts list, over 50 years and 3 alternatives."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import lcc, medians, peak_megabytes, python, report

CASE = """
study = { currency = "EUR", years = 50, discount_rate = "4 %" }
fleet = { size = { by_year = { "1-5" = 10, "6-" = 25 } }, usage_rate = "8 h/day" }
tables.items = "FILE"
inputs.wage = "60 EUR/h"
[costs]
purchase = "=fleet.added * sum(items.quantity * items.price)"
labour = "=sum(items.failures * items.mttr) * wage"
parts = "=sum(items.failures * items.price)"
[alternatives]
base = {}
busy.fleet.usage_rate = "12 h/day"
changed.items."P-000007".mtbf = "900000 h"
"""


def write_case(folder: Path, parts: int) -> Path:
    generator = np.random.default_rng(1)
    columns = (
        generator.integers(low, high, parts)
        for low, high in ((1, 9), (10**5, 10**7), (1, 40), (100, 900_000))
    )
    rows = (
        f"P-{index:06},Part {index},{quantity},{mtbf},{mttr / 4},{cents / 100}"
        for index, (quantity, mtbf, mttr, cents) in enumerate(zip(*columns, strict=True))
    )
    (folder / f"{parts}.csv").write_text(
        "\n".join(["Name,Description,Qty,MTBF (h),MTTR (h),Price (EUR)", *rows])
    )
    (folder / f"{parts}.toml").write_text(CASE.replace("FILE", f"{parts}.csv"))
    return folder / f"{parts}.toml"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        small, large = (write_case(Path(folder), parts) for parts in (10_000, 100_000))
        few, many, stack = medians(
            lcc("run", small),
            lcc("run", large),
            python("-c", "import pandas, scipy.stats"),
            rounds=3,
        )
        report(
            "10,000 parts, seconds",
            few,
            3,
            f"{few / stack:.2f} times importing pandas and scipy.stats",
        )
        report("100,000 / 10,000 parts", many / few, 10, f"{many:.1f} s")
        report("peak memory for 100,000 parts, MB", peak_megabytes("run", large), 2000)
