"""Fitting a life distribution that is chosen by name."""

from lcc_engine.errors import ModelError, suggest
from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.families import FAMILIES
from lcc_engine.ram.fitting.fits import FamilyFit, LifeFit
from lcc_engine.ram.fitting.location import LocatedFit

DISTRIBUTIONS = ("exponential", "weibull", "weibull3", "gamma", "normal", "lognormal")


def fit_life(data: LifeData, distribution: str = "weibull") -> LifeFit:
    """Fit a life distribution by maximum likelihood.

    Args:
        data: The records, which may be censored and may enter late.
        distribution: One of `DISTRIBUTIONS`.

    Returns:
        The fit, in the records' unit of time.

    Raises:
        ModelError: If the name is unknown, or the records give no finite estimate.

    Meeker and Escobar, Statistical Methods for Reliability Data, chapters 7, 8 and 11.
    """
    if distribution == "weibull3":
        return LocatedFit(data)
    if distribution not in FAMILIES:
        raise ModelError(
            f'cannot be fitted with a law called "{distribution}"',
            suggest(distribution, DISTRIBUTIONS),
        )
    return FamilyFit(data, FAMILIES[distribution])
