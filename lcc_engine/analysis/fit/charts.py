"""A fit beside its data: on probability paper, and as a survival curve."""

import numpy as np
from scipy import special

from lcc_engine.analysis.fit.record import Candidate, FitRecord, GroupsRecord
from lcc_engine.analysis.fit.wording import share_text
from lcc_engine.numerics.arrays import Array
from lcc_engine.results.charts import Axis, Plot, Series
from lcc_engine.results.formats import with_unit

# The shares failed that probability paper marks.
_TAIL_MARKS = (1e-6, 1e-5, 1e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05)
_MARKS = np.array([*_TAIL_MARKS, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999])
_MOST_DISTRIBUTIONS = 3
_MOST_GROUPS = 8
_POINTS = 120
# The fitted lines run this factor beyond the first and the last age in the log.
_AGE_MARGIN = 1.2


def probability_plot(record: FitRecord) -> Plot:
    """The failures and the best fits, on the paper that makes the best one straight.

    A distribution that has no paper of its own is drawn on Weibull paper.
    """
    paper = "Weibull"
    if record.best.distribution in ("normal", "lognormal"):
        paper = record.best.distribution

    times, shares = _plotting_positions(record)
    span = times if len(times) else record.survival.times
    ages = np.geomspace(span[0] / _AGE_MARGIN, span[-1] * _AGE_MARGIN, _POINTS)
    # The paper runs on to a third of the lowest share failed, and a fifth of the lowest surviving.
    lowest = shares.min(initial=0.1) / 3
    highest = 1 - (1 - shares.max(initial=0.01)) / 5

    series = [Series("data", times, _height(paper, shares), "points")]
    for fit in record.fits[:_MOST_DISTRIBUTIONS]:
        failed = _share_failed(fit, ages)
        shown = (lowest <= failed) & (failed <= highest)
        heights = _height(paper, failed[shown])
        if fit is record.best:
            series.append(Series(fit.distribution, ages[shown], heights, "line"))
        else:
            series.append(Series(fit.distribution, ages[shown], heights, "dashes"))

    marks = _MARKS[(lowest <= _MARKS) & (highest >= _MARKS)]
    ticks = list(zip(_height(paper, marks).tolist(), map(share_text, marks), strict=True))
    across = Axis(_age_title(record), "linear" if paper == "normal" else "log")
    upward = Axis("Share failed", ticks=ticks)
    return Plot("probability", f"Probability plot, on {paper} paper", across, upward, series)


def survival_plot(record: FitRecord) -> Plot:
    """The log's own survival curve with its limits, and that of the best fit."""
    survival = record.survival
    end = max(record.lives.lower.max(), survival.times[-1])
    edges = np.concatenate([[0], survival.times, [end]])
    levels = np.concatenate([[1], survival.surviving, survival.surviving[-1:]])
    ages = np.linspace(0, end, _POINTS)
    series = [
        Series(record.estimator, edges, levels, "steps"),
        Series(record.best.distribution, ages, 1 - _share_failed(record.best, ages)),
    ]
    if np.isfinite(survival.low).any():
        # A band has no steps of its own, so each limit is given at both ends of its step.
        corners = np.repeat(edges[1:], 2)[1:-1]
        low = np.repeat(survival.low, 2)
        high = np.repeat(survival.high, 2)
        series.append(Series(record.estimator, corners, low, "band", high))
    across = Axis(_age_title(record), "from_zero")
    return Plot("survival", "Survival", across, Axis("Share surviving", "percent"), series)


def groups_plot(record: GroupsRecord) -> Plot:
    """The survival curve of the best fit to each of the groups with the most failures."""
    largest = sorted(record.fits.items(), key=lambda named: -named[1].lives.failures)
    series = []
    for name, group in largest[:_MOST_GROUPS]:
        ages = np.linspace(0, max(group.lives.lower.max(), group.survival.times[-1]), _POINTS)
        series.append(Series(name, ages, 1 - _share_failed(group.best, ages)))
    title = f"Fitted survival by {record.groups.header}"
    if len(largest) > _MOST_GROUPS:
        title += f", for the {_MOST_GROUPS} with the most failures"
    across = Axis(_age_title(record.first), "from_zero")
    return Plot("survival", title, across, Axis("Share surviving", "percent"), series)


def _age_title(record: FitRecord) -> str:
    return with_unit("Repair time" if record.demonstration else "Age", record.unit)


def _height(paper: str, shares: Array) -> Array:
    """Where shares failed lie on probability paper."""
    with np.errstate(divide="ignore"):
        if paper == "Weibull":
            return np.log(-np.log1p(-shares))
        return special.ndtri(shares)


def _share_failed(fit: Candidate, ages: Array) -> Array:
    """A fit's distribution function. A normal is drawn as it was fitted, without truncation."""
    if fit.distribution == "normal":
        return special.ndtr((ages - fit.parameters["mean"]) / fit.parameters["sd"])
    return fit.life.unreliability(ages)


def _plotting_positions(record: FitRecord) -> tuple[Array, Array]:
    """The ages of the failures, and the share that had failed by each."""
    if record.ranks:
        return record.ranks.times, record.ranks.shares
    # At an exact failure, the middle of the step; at an inspection, all that had failed by then.
    survival = record.survival
    before = np.concatenate([[1], survival.surviving[:-1]])
    is_exact = np.isin(survival.times, record.lives.upper[record.lives.exact])
    shares = 1 - np.where(is_exact, (before + survival.surviving) / 2, survival.surviving)
    on_paper = shares < 1
    return survival.times[on_paper], shares[on_paper]
