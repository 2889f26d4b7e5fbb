"""`lcc spares`, as a whole command, on invented parts lists."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import lcc, medians, peak_megabytes, report

CASE = """
study = { currency = "USD", years = 30, discount_rate = "4 %" }
fleet = { size = { by_year = { "1-3" = 80, "4-" = 200 } }, usage_rate = "2000 h/year" }
tables.items = "FILE"
"""
BASES = 'support = { bases = [48, 36, 28, 24, 18, 14, 12, 9, 7, 4], shipping_time = "5 day" }'
HEADER = (
    "Name,Qty,MTBF (h),Turnaround (day),Base repair share (%),Base turnaround (day),Price (USD)"
)


def write_case(folder: Path, parts: int, support: str = "") -> Path:
    """Lives and prices span three orders of magnitude, and pipelines 0.005 to some 200 units."""
    generator = np.random.default_rng(1)
    lives, prices = (np.round(10 ** generator.uniform(low, low + 3, parts)) for low in (3.3, 2))
    quantities, turnarounds, shares, repairs = (
        generator.integers(low, high, parts) for low, high in ((1, 5), (20, 120), (0, 60), (2, 10))
    )
    cells = zip(quantities, lives, turnarounds, shares, repairs, prices, strict=True)
    rows = (
        f"P-{index:05},{','.join(f'{cell:.0f}' for cell in row)}" for index, row in enumerate(cells)
    )
    (folder / f"{parts}.csv").write_text("\n".join([HEADER, *rows]))
    (folder / f"{parts}.toml").write_text(CASE.replace("FILE", f"{parts}.csv") + support)
    return folder / f"{parts}.toml"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        network, one_site = write_case(Path(folder), 5_000, BASES), write_case(Path(folder), 10_000)
        target, budget, fill_rate = medians(
            lcc("spares", network),
            lcc("spares", network, "--budget", "9e8 USD", "--json"),
            lcc("spares", one_site),
            rounds=3,
        )
        memory = f"{peak_megabytes('spares', network):.0f} MB"
        report("5,000 parts and 10 bases for 95 %, seconds", target, 10, memory)
        report("the same for a budget, as JSON, seconds", budget, 10)
        report("fill rates of 10,000 parts over 30 years, seconds", fill_rate, 10)
