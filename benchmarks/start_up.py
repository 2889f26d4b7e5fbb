"""A whole run of the radar case, against merely importing the usual scientific stack."""

from benchmarks.timing import CASES, lcc, medians, python, report

ours, stack = medians(
    lcc("run", CASES / "radar.toml"), python("-c", "import pandas, scipy.stats"), rounds=9
)
report(
    "lcc run radar / import pandas, scipy.stats",
    ours / stack,
    0.8,
    f"{ours:.2f} s and {stack:.2f} s",
)
