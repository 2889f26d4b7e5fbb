"""100,000 draws of the engine case, whose eleven Weibull shapes and scales are all uncertain."""

import lcc_engine
from benchmarks.timing import CASES, medians, report

(seconds,) = medians(
    lambda: lcc_engine.load(CASES / "engine.toml").risk(samples=100_000).to_dict(), rounds=1
)
report("100,000 draws of the engine case, s", seconds, 10)
limits = lcc_engine.load(CASES / "engine-life-limits.toml")
(seconds,) = medians(lambda: limits.risk(samples=100_000).to_dict(), rounds=1)
report("the same beside a second alternative with age replacement, s", seconds, 10)
