"""What a sample says about a quantity, and how far that can be trusted."""

from dataclasses import dataclass

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import ROUNDING

Z_95 = 1.959963984540054
PERCENTILES = (1, 5, 10, 20, 25, 30, 40, 50, 60, 70, 75, 80, 85, 90, 95, 99)


def varies(values: Array, size: float | None = None) -> bool:
    """Whether values differ by more than rounding. `size` is that of the terms they were computed from."""
    return bool(np.ptp(values) > ROUNDING * (np.abs(values).max() if size is None else size))


def quantiles(ordered: Array, shares: Array) -> Array:
    """Linear between the order statistics, which are on the first axis."""
    place = np.clip(shares, 0, 1) * (len(ordered) - 1)
    below = np.minimum(place.astype(int), len(ordered) - 2)
    weight = (place - below).reshape(place.shape + (1,) * (ordered.ndim - 1))
    return np.asarray(ordered[below] + weight * (ordered[below + 1] - ordered[below]))


def chance_error(chance: float, samples: int) -> float:
    """How far Wilson's 95 % interval reaches from an observed share, which is above zero even at 0 and 1."""
    spread = Z_95**2 / samples
    half_width = np.sqrt(spread * chance * (1 - chance) + spread**2 / 4)
    return float((spread * abs(0.5 - chance) + half_width) / (1 + spread))


@dataclass(frozen=True)
class Spread:
    """Errors are half-widths of 95 % intervals for independent draws; stratified draws do better."""

    mean: float
    mean_error: float
    sd: float
    varies: bool
    percentiles: dict[str, float]
    percentile_errors: dict[str, float]
    point_estimate: float
    point_percentile: float | None
    curve: Array  # the value at each whole percentile, from 1 to 99

    @classmethod
    def of(cls, values: Array, point: float) -> "Spread":
        ordered, shares = np.sort(values), np.array(PERCENTILES) / 100
        moving = varies(ordered[[0, -1]])
        sd = float(values.std(ddof=1)) if moving else 0.0
        reach = Z_95 * np.sqrt(shares * (1 - shares) / len(values))
        errors = (
            (quantiles(ordered, shares + reach) - quantiles(ordered, shares - reach)) / 2 * moving
        )
        keys = [str(each) for each in PERCENTILES]
        return cls(
            mean=float(values.mean()),
            mean_error=Z_95 * sd / len(values) ** 0.5,
            sd=sd,
            varies=moving,
            percentiles=dict(zip(keys, quantiles(ordered, shares).tolist(), strict=True)),
            percentile_errors=dict(zip(keys, errors.tolist(), strict=True)),
            point_estimate=point,
            point_percentile=np.searchsorted(ordered, point + ROUNDING * abs(point)) / len(values)
            if moving
            else None,
            curve=quantiles(ordered, np.arange(1, 100) / 100),
        )
