"""Tables of monotone probabilities by time: piecewise polynomials on logarithmic axes.

A place on the axis of time runs from 0 at the start of a draw's table to 1 at its end.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from lcc_engine.numerics.arrays import Array, Indices
from lcc_engine.numerics.roots import HALVINGS_TO_ROUNDING
from lcc_engine.ram.standby.panels import (
    LEAST_PROBABILITY,
    MOST_PANELS,
    NODES,
    TO_HIGHEST,
    TO_SERIES,
    slack,
    unsettled,
)

# Several monotone probabilities, as (curves, rows, nodes). The arguments are the draw of each row,
# the times as (rows, nodes), and which of the curves are wanted.
Curves = Callable[[Indices, Array, slice], Array]

# The relative error allowed in a probability.
_TOLERANCE = 1e-6
# No polynomial follows the logarithm at a location parameter. So in a panel that spans less than
# this in the logarithm of time, the tolerance may be met by the absolute error.
_NARROW = 1e-3


class _Panels(NamedTuple):
    """Polynomials for the logarithms of the curves.

    Attributes:
        draws: The draw that each panel belongs to.
        begins: The place at which each begins.
        widths: Its width.
        series: Its Chebyshev coefficients, (curves, panels, coefficients).
        bounds: The least and greatest of its values at the nodes, (curves, panels, 2).
    """

    draws: Indices
    begins: Array
    widths: Array
    series: Array
    bounds: Array


def tabulate(curves: Curves, start: Array, end: Array) -> Curves:
    """A cheap copy of `curves`, from the time `start` to the time `end` of each draw."""
    origin = np.log(start)
    span = np.log(end) - origin
    return _Table(_fit(curves, origin, span), origin, span)


def _fit(curves: Curves, origin: Array, span: Array) -> _Panels:
    """Starts with one panel for each draw, and halves those whose error is too large."""
    draws = np.arange(len(origin))
    begins = np.zeros(len(origin))
    width = 1.0
    fitted = []
    while len(draws):
        if len(draws) > MOST_PANELS:
            raise unsettled()
        places = begins[:, None] + width * (NODES + 1) / 2
        times = np.exp(origin[draws, None] + span[draws, None] * places)
        probabilities = curves(draws, times, slice(None))
        logs = np.log(np.maximum(probabilities, LEAST_PROBABILITY))

        error = np.abs(logs @ TO_HIGHEST).sum(axis=-1)
        largest = probabilities.max(axis=-1)
        absolute_error = np.minimum(np.ptp(probabilities, axis=-1), error * largest)
        settled = error <= _TOLERANCE * slack(largest)
        settled |= (width * span[draws] < _NARROW) & (absolute_error < _TOLERANCE)
        done = settled.all(axis=0) | (width < 2.0**-HALVINGS_TO_ROUNDING)

        series = logs @ TO_SERIES.T
        bounds = np.stack([logs.min(axis=-1), logs.max(axis=-1)], axis=-1)
        widths = np.full(done.sum(), width)
        fitted.append(_Panels(draws[done], begins[done], widths, series[:, done], bounds[:, done]))

        width /= 2
        draws = np.tile(draws[~done], 2)
        begins = np.append(begins[~done], begins[~done] + width)
    return _Panels(
        draws=np.concatenate([panels.draws for panels in fitted]),
        begins=np.concatenate([panels.begins for panels in fitted]),
        widths=np.concatenate([panels.widths for panels in fitted]),
        series=np.concatenate([panels.series for panels in fitted], axis=1),
        bounds=np.concatenate([panels.bounds for panels in fitted], axis=1),
    )


class _Table:
    """Curves that are looked up in panels. `origin` and `span` are in the logarithm of time."""

    def __init__(self, panels: _Panels, origin: Array, span: Array) -> None:
        self._panels = panels
        self._origin = origin
        self._span = span
        # Complex numbers sort by their real part first, so one search finds the draw and the panel.
        keys = panels.draws + 1j * panels.begins
        self._order = np.argsort(keys)
        self._keys = keys[self._order]
        self._coefficients = np.ascontiguousarray(panels.series.transpose(2, 0, 1))

        # Before the start, a small probability goes on as a power of time.
        first = self._order[np.searchsorted(self._keys, np.arange(len(origin)))]
        derivatives = chebyshev.chebder(self._coefficients[:, :, first])
        slopes = chebyshev.chebval(-1.0, derivatives) * 2 / panels.widths[first]
        is_small = panels.bounds[:, first, 0] < np.log(0.5)
        self._early_slopes = np.where(is_small, np.maximum(slopes, 0.0), 0.0)

    def __call__(self, draws: Indices, times: Array, wanted: slice) -> Array:
        panels = self._panels
        draws = draws[:, None]
        log_times = np.log(np.maximum(times, np.finfo(float).tiny))
        places = (log_times - self._origin[draws]) / self._span[draws]
        inside = np.clip(places, 0.0, 1.0)
        panel = self._order[np.searchsorted(self._keys, draws + 1j * inside, side="right") - 1]

        within_panel = 2 * (inside - panels.begins[panel]) / panels.widths[panel] - 1
        coefficients = self._coefficients[:, wanted].take(panel, axis=-1)
        logs = chebyshev.chebval(within_panel, coefficients, tensor=False)
        logs = np.clip(logs, panels.bounds[wanted, panel, 0], panels.bounds[wanted, panel, 1])
        logs += self._early_slopes[wanted, draws] * np.minimum(places, 0.0)
        return np.where(logs > np.log(LEAST_PROBABILITY) + 1, np.exp(logs), 0.0)
