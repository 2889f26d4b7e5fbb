"""Fitting 100,000 censored records beside surpyval, then the whole command on them.

The records are invented.
"""

import tempfile
from pathlib import Path

import numpy as np
import surpyval

from benchmarks.timing import lcc, medians, report
from lcc_engine.ram.fitting import LifeData, fit_life

random = np.random.default_rng(1)
lives, watched = 5000 * random.weibull(1.8, 100_000), random.uniform(100, 9000, 100_000)
times, running = np.minimum(lives, watched), lives > watched


def ours():
    return list(fit_life(LifeData(times, np.where(running, np.inf, times))).parameters.values())


def peer():
    return surpyval.Weibull.fit(times, running.astype(int)).params


own, other = medians(ours, peer)
gap = np.abs(np.divide(ours(), peer()) - 1).max()
detail = f"{1000 * own:.0f} ms against {1000 * other:.0f} ms; parameters differ by {gap:.0e}"
report("Weibull fit of 100,000 censored records / surpyval", own / other, 0.2, detail)

with tempfile.TemporaryDirectory() as folder:
    log = Path(folder) / "log.csv"
    np.savetxt(
        log,
        np.column_stack([times, running]),
        ["%.4f", "%d"],
        ",",
        header="hours,censored",
        comments="",
    )
    report(
        "seconds for lcc fit on them: six laws, intervals and tests",
        medians(lcc("fit", log), rounds=1)[0],
        20,
    )
