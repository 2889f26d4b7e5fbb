"""The distributions that can be fitted, and what their fits report.

A fit searches over the position and spread of a standard form, which `life/distributions.py`
describes. The mathematics is in `life/`; this table only says which of it each family uses.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lcc_engine.numerics.arrays import Array
from lcc_engine.ram.life import exponential, gamma, lognormal, normal, weibull
from lcc_engine.ram.life.base import LifeLaw, Values

_B10_HAZARD = -math.log(0.9)


@dataclass(frozen=True, eq=False)
class Family:
    """One kind of life distribution, as a fit sees it.

    Attributes:
        name: What users call it.
        distribution: Makes the distribution from its parameters, given by name.
        parameters: Their names. With only one, the spread stays at zero.
        log_density: Of the standard form, given deviations and a spread.
        cumulative_hazard: Likewise.
        deviation_at: The inverse of `cumulative_hazard`.
        offsets: For each named time that is not at the position, its deviation given the spread.
        spread_name: The estimate that depends on the spread alone.
        spread_power: That estimate is exp(spread_power x spread), on the family's axis.
        widest_spread: Draws stop here, since the moments overflow beyond it.
        extras: Estimates to report beside the parameters.
        logarithmic: Whether the axis is the logarithm of time, or time itself.
    """

    name: str
    distribution: Callable[..., LifeLaw]
    parameters: tuple[str, ...]
    log_density: Callable[[Array, float], Array]
    cumulative_hazard: Callable[[Array, float], Array]
    deviation_at: Callable[[Values, Values], Values]
    offsets: Mapping[str, Callable[[Values], Values]]
    spread_name: str
    spread_power: int
    widest_spread: float
    extras: tuple[str, ...] = ()
    logarithmic: bool = True

    def law(self, parameters: Mapping[str, float]) -> LifeLaw:
        """The distribution of this family that has these parameters."""
        return self.distribution(**parameters)

    def offset(self, name: str, spread: Values) -> Values:
        """How far from the position a named time lies, such as "mttf", "b10" or "scale"."""
        if name == "b10":
            return self.deviation_at(_B10_HAZARD, spread)
        if name == "mttf":
            name = "mean"
        if name in self.offsets:
            return self.offsets[name](spread)
        return 0.0

    def spread_value(self, spread: Values, centre: float) -> Values:
        """The estimate called `spread_name`. It is a time only where the axis is time itself."""
        value: Values = np.exp(self.spread_power * spread)
        if self.logarithmic:
            return value
        return centre * value

    def place(self, time: Array, centre: float) -> Array:
        """A time on this family's axis, which has the time `centre` at zero."""
        if self.logarithmic:
            return np.asarray(np.log(time / centre))
        # A record that starts at time 0 has no lower bound, so it takes in the whole lower tail.
        return np.where(time > 0, time / centre - 1, -np.inf)

    def time(self, place: Values, centre: float) -> Values:
        """The time at a place on this family's axis."""
        if self.logarithmic:
            return centre * np.exp(place)
        return centre * (1 + place)


_WEIBULL = Family(
    name="weibull",
    distribution=weibull.Weibull,
    parameters=("scale", "shape"),
    log_density=weibull.log_density,
    cumulative_hazard=weibull.cumulative_hazard,
    deviation_at=weibull.deviation_at,
    offsets={"mean": weibull.mean_offset},
    spread_name="shape",
    spread_power=-1,
    widest_spread=math.log(10),
)
_EXPONENTIAL = replace(
    _WEIBULL, name="exponential", distribution=exponential.with_mean, parameters=("mean",)
)
_GAMMA = Family(
    name="gamma",
    distribution=gamma.Gamma,
    parameters=("scale", "shape"),
    log_density=gamma.log_density,
    cumulative_hazard=gamma.cumulative_hazard,
    deviation_at=gamma.deviation_at,
    offsets={"scale": gamma.scale_offset},
    spread_name="shape",
    spread_power=-2,
    widest_spread=math.log(4),
)
_NORMAL = Family(
    name="normal",
    distribution=normal.Normal,
    parameters=("mean", "sd"),
    log_density=normal.log_density,
    cumulative_hazard=normal.cumulative_hazard,
    deviation_at=normal.deviation_at,
    offsets={},
    spread_name="sd",
    spread_power=1,
    widest_spread=math.inf,
    logarithmic=False,
)
_LOGNORMAL = replace(
    _NORMAL,
    name="lognormal",
    distribution=lognormal.Lognormal,
    offsets={"mean": lognormal.mean_offset, "sd": lognormal.sd_offset},
    spread_name="sigma",
    widest_spread=math.log(12),
    extras=("median", "sigma"),
    logarithmic=True,
)

FAMILIES = {family.name: family for family in (_EXPONENTIAL, _WEIBULL, _GAMMA, _NORMAL, _LOGNORMAL)}
