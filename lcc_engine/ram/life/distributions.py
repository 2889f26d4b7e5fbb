"""The life distributions, gathered for import.

`base.py` derives what they share. Each distribution's own module holds all of its mathematics:
the class, in the parameters that users state, and the functions of its standard form.

The standard form is what fitting searches over. It puts time on an axis, which is the logarithm of
time for all but the normal distribution, and writes

    place of a life on the axis = position + deviation,

where the distribution of the deviation depends on one number, the spread. A spread is the logarithm
of a width on the axis, so every position and spread is valid. A fit calls these functions thousands
of times, which is why they check nothing and leave floating-point warnings to their caller.

Meeker and Escobar, Statistical Methods for Reliability Data, chapters 4 and 5.
"""

from lcc_engine.ram.life.base import LifeLaw
from lcc_engine.ram.life.exponential import Exponential
from lcc_engine.ram.life.gamma import Gamma
from lcc_engine.ram.life.lognormal import Lognormal
from lcc_engine.ram.life.normal import Normal
from lcc_engine.ram.life.weibull import Weibull

__all__ = ["Exponential", "Gamma", "LifeLaw", "Lognormal", "Normal", "Weibull"]
