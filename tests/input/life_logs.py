"""What the tests of failure logs share: a reader of short texts, and an independent fit."""

from pathlib import Path

import numpy as np
from scipy import optimize

from lcc_engine.case.logs.life_data import LogFile, read_life_data
from lcc_engine.case.table_file import TableFile

FILES = Path(__file__).parent / "files"
INF = np.inf


def write(folder, text, name="log.csv"):
    """Save a log whose rows are parted by |."""
    (folder / name).write_text(text.replace("|", "\n"), encoding="utf-8")
    return folder / name


def read_log(path, by=None, failed=None, running=None, end=None, **options):
    table = TableFile.given(path, **options)
    return read_life_data(LogFile.given(table, failed=failed, running=running, end=end), by)


def bounds(data):
    """The lower and upper age of each record, in order of age."""
    return sorted(zip(data.lower.round(6).tolist(), data.upper.round(6).tolist(), strict=True))


def causes(log):
    return " ".join(warning.cause for warning in log.warnings)


def weibull_by_its_score(ages, failed):
    """The scale and shape from the likelihood equation for right-censored ages (Cohen, 1965)."""
    ages = np.asarray(ages, dtype=float)
    relative = ages / ages.max()

    def score(shape):
        weights = relative**shape
        return (
            1 / shape + np.log(relative[failed]).mean() - weights @ np.log(relative) / weights.sum()
        )

    shape = optimize.brentq(score, 0.1, 30, xtol=1e-12)
    return {"scale": ((ages**shape).sum() / np.sum(failed)) ** (1 / shape), "shape": shape}
