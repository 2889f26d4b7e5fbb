"""A fit beside its data: on probability paper, and as a survival curve."""

import numpy as np
from scipy import special

from lcc_engine.analysis.fit.candidates import Candidate
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.ram.fitting import LifeData
from lcc_engine.ram.fitting.ranks import Ranks
from lcc_engine.ram.fitting.survival import Survival
from lcc_engine.results.charts import Axis, Plot, Series

_SHARES = np.array(
    [
        1e-6,
        1e-5,
        1e-4,
        0.001,
        0.002,
        0.005,
        0.01,
        0.02,
        0.05,
        0.1,
        0.2,
        0.3,
        0.5,
        0.7,
        0.9,
        0.99,
        0.999,
    ]
)
_MOST_LAWS = 3
_POINTS = 120


def _failed_by(fit: Candidate, times: Array) -> Array:
    """A normal law is drawn as it was fitted, without truncation."""
    if fit.distribution == "normal":
        return special.ndtr((times - fit.parameters["mean"]) / fit.parameters["sd"])
    return fit.law.unreliability(times)


def _plotting_positions(
    data: LifeData, ranks: Ranks | None, survival: Survival
) -> tuple[Array, Array]:
    if ranks:
        return ranks.times, ranks.shares
    # At an exact failure, the middle of the step; at an inspection, all that had failed by then.
    before = np.concatenate([[1], survival.surviving[:-1]])
    exact = np.isin(survival.times, data.upper[data.exact])
    shares = 1 - np.where(exact, (before + survival.surviving) / 2, survival.surviving)
    return survival.times[shares < 1], shares[shares < 1]


def probability_plot(
    fits: list[Candidate], data: LifeData, ranks: Ranks | None, survival: Survival, title: str
) -> Plot:
    """On the best law's paper; on Weibull paper for the laws that have none."""
    paper = fits[0].distribution if fits[0].distribution in ("normal", "lognormal") else "Weibull"

    def height(shares: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(-np.log1p(-shares)) if paper == "Weibull" else special.ndtri(shares)

    times, shares = _plotting_positions(data, ranks, survival)
    span = times if len(times) else survival.times
    ages = np.geomspace(span[0] / 1.2, span[-1] * 1.2, _POINTS)
    least, most = shares.min(initial=0.1) / 3, 1 - (1 - shares.max(initial=0.01)) / 5
    series = [Series("data", times, height(shares), "points")]
    for fit in fits[:_MOST_LAWS]:
        failed = _failed_by(fit, ages)
        shown = (failed >= least) & (failed <= most)
        series.append(
            Series(
                fit.distribution,
                ages[shown],
                height(failed[shown]),
                "line" if fit is fits[0] else "dashes",
            )
        )
    marks = _SHARES[(least <= _SHARES) & (most >= _SHARES)]
    ticks = [
        (float(place), f"{number(100 * share)} %")
        for place, share in zip(height(marks), marks, strict=True)
    ]
    across = Axis(title, "linear" if paper == "normal" else "log")
    return Plot(
        "probability",
        f"Probability plot, on {paper} paper",
        across,
        Axis("Share failed", ticks=ticks),
        series,
    )


def survival_plot(
    best: Candidate, data: LifeData, survival: Survival, name: str, title: str
) -> Plot:
    end = max(data.lower.max(), survival.times[-1])
    edges, ages = np.concatenate([[0], survival.times, [end]]), np.linspace(0, end, _POINTS)
    corners = np.repeat(edges, 2)[3:-1]
    series = [
        Series(
            name, edges, np.concatenate([[1], survival.surviving, survival.surviving[-1:]]), "steps"
        ),
        Series(best.distribution, ages, 1 - _failed_by(best, ages)),
    ]
    if np.isfinite(survival.low).any():
        series.append(
            Series(name, corners, np.repeat(survival.low, 2), "band", np.repeat(survival.high, 2))
        )
    return Plot(
        "survival", "Survival", Axis(title, "from_zero"), Axis("Share surviving", "percent"), series
    )
