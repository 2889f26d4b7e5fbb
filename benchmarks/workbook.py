"""`lcc report` as a live workbook, for 10,000 invented parts, 50 years and 3 alternatives."""

import tempfile
from pathlib import Path

from benchmarks.parts_list import write_case
from benchmarks.timing import lcc, medians, report

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "parts.xlsx"
        (seconds,) = medians(
            lcc("report", write_case(Path(folder), 10_000), "-o", target), rounds=1
        )
        report(
            "workbook for 10,000 parts, seconds",
            seconds,
            30,
            f"{target.stat().st_size / 1e6:.1f} MB",
        )
