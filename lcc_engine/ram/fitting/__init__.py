"""Life distributions fitted to failure records."""

from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.estimation import DISTRIBUTIONS, fit_life
from lcc_engine.ram.fitting.fits import LifeFit

__all__ = ["DISTRIBUTIONS", "LifeData", "LifeFit", "fit_life"]
