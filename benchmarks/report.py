"""The radar's whole page, from the start of the command to the finished file."""

import tempfile
from pathlib import Path

from benchmarks.timing import CASES, lcc, medians, report

with tempfile.TemporaryDirectory() as folder:
    page = Path(folder) / "radar.html"
    (seconds,) = medians(lcc("report", CASES / "radar.toml", "-o", page), rounds=3)
    report("the radar's page, s", seconds, 8, f"{page.stat().st_size / 1000:.0f} kB")
