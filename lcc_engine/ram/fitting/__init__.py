"""Life laws fitted to failure records."""

from lcc_engine.ram.fitting.data import LifeData
from lcc_engine.ram.fitting.fits import DISTRIBUTIONS, LifeFit, fit_life

__all__ = ["DISTRIBUTIONS", "LifeData", "LifeFit", "fit_life"]
