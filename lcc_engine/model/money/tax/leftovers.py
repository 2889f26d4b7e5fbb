"""What the tax of a study leaves over at its end, in money of the day and at the stated values."""

import numpy as np

from lcc_engine.case.cost_tree import Element
from lcc_engine.formula.names import Path
from lcc_engine.model.money.tax.depreciation import asset_value
from lcc_engine.model.money.tax.taxation import Taxation
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE


def book_values_left(taxation: Taxation) -> dict[Element, float]:
    """The book value of each asset that is neither written off nor sold, apart from land."""
    left = {
        leaf: _last(taxation, asset_value("book_value", leaf))
        for leaf, method in taxation.assets.methods.items()
        if method != "none"
    }
    return {leaf: value for leaf, value in left.items() if value}


def losses_left(taxation: Taxation) -> float:
    """The losses that no profit of the study has absorbed."""
    return _last(taxation, ("tax", "losses_carried"))


def late_tax(taxation: Taxation) -> Array:
    """The tax that falls due in each of the years after the study, as many as the lag."""
    lag = taxation.lag
    charges = np.concatenate([np.zeros(lag), _series(taxation, ("tax", "charge"))])
    return charges[len(charges) - lag :]


def late_tax_flows(taxation: Taxation) -> Array:
    """The same in constant money, at the inflation of the last year."""
    if not taxation.lag:
        return np.zeros(0)
    last_level = taxation.graph.evaluate(taxation.scope.timeline.inflation("end"))[0, 0, -1]
    growth = 1 + _series(taxation, ("study", "inflation"))[-1]
    return np.asarray(late_tax(taxation) / last_level / growth ** np.arange(1, taxation.lag + 1))


def _series(taxation: Taxation, path: Path) -> Array:
    graph = taxation.graph
    return np.asarray(graph.evaluate(graph.node(*path))[0, 0])


def _last(taxation: Taxation, path: Path) -> float:
    """The value of the last year, unless it is only what rounding has left of earlier ones."""
    values = _series(taxation, path)
    return float(values[-1]) if abs(values[-1]) > TOLERANCE * np.abs(values).max() else 0.0
