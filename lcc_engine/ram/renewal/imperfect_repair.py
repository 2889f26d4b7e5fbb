"""Failures under imperfect repair: Kijima's type II, in which a repair keeps a share of the whole virtual age.

The failures m(t, a) to come in time t from virtual age a obey

    dm/dt = dm/da + hazard(a) x (1 + m(t, kept x a) - m(t, a)),    m(0, a) = 0.

Polynomials in age (a discontinuous Galerkin method) make that a linear system, which is carried to any time by
repeated squaring. A law with a location has two pieces, because its hazard is not smooth there.
"""

from functools import cache

import numpy as np
from scipy import special

from lcc_engine.numerics.arrays import Array, Mask
from lcc_engine.ram.life.distributions import LifeLaw
from lcc_engine.ram.renewal.refinement import Rows, advance, grading, interpolation, refine, select

_NODES = (16, 22, 30, 42, 60, 84, 120, 170, 240)
_STEPS_PER_NODE = 256
_MOST_SPANS = 1e6
# The L-stable third-order step, as a cubic in the inverse of (1 - _IMPLICIT x step x system).
_IMPLICIT = 0.43586652150845900
_CUBIC = np.linalg.solve([[1, 1, 1], [1, 2, 3], [1, 3, 6]], [1, 1 / _IMPLICIT, 0.5 / _IMPLICIT**2])


def imperfect_repair(law: LifeLaw, time: Array, kept: Array) -> Array:
    """Expected failures at rows x points, where each repair keeps the share `kept` of the age."""
    start = law.percentile_life(0)
    worn = law.cumulative_hazard(time)
    # While a second failure is rare, the count lies too near the chance of a first for the repair to matter.
    result = np.where(worn < 1e-4, (worn - np.expm1(-worn)) / 2, np.nan)
    oldest = _oldest(law, kept, start) - start
    wearing = time - start
    wanted = (worn >= 1e-4) & (wearing < _MOST_SPANS * oldest)
    # Early times get a shorter span of ages, though still twice what they can reach.
    levels = np.where(wanted, np.maximum(np.floor(np.log2(oldest / wearing / 2) / 4), 0), -1)
    for level in np.unique(levels[wanted]):
        for located in (False, True):
            here = (levels == level) & ((start > 0) == located)
            if here.any():
                counts = _refined(law, np.where(here, wearing, 0), kept, oldest / 16**level, here)
                result = np.where(here, counts, result)
    return result


def _oldest(law: LifeLaw, kept: Array, start: Array) -> Array:
    """An age that is all but never reached, since the unit would have to get there from kept x age without failing."""
    low, high = np.zeros(kept.shape), np.full(kept.shape, 32.0)
    median = law.percentile_life(0.5) - start
    for _ in range(12):
        middle = (low + high) / 2
        age = start + median * 2**middle
        enough = law.cumulative_hazard(age) - law.cumulative_hazard(kept * age) >= 20
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.asarray(start + median * 2**high)


def _refined(law: LifeLaw, wearing: Array, kept: Array, span: Array, wanted: Mask) -> Array:
    power = grading(law, span)
    located = bool((law.percentile_life(0) > 0)[wanted.any(axis=1)].any())

    def solve(rows: Rows, size: int) -> Array:
        system, reading = _system(select(law, rows), kept[rows], span[rows], power[rows], size)
        return _carry(system, reading, wearing[rows], span[rows] / (size * _STEPS_PER_NODE))[None]

    def judge(size: int, latest: Array, previous: Array, older: Array) -> tuple[Array, Mask]:
        # One agreement could be luck, above all where kinks make convergence slow and uneven.
        change = np.maximum(
            np.abs(latest - previous), np.abs(latest - older) / (2 if located else 8)
        )
        scale = (
            np.maximum(latest, 1)
            if located and size == _NODES[-1]
            else np.maximum(latest / 3000, 1)
        )
        return latest, (change < 5e-5 * scale * np.clip(latest, 0.05, 1))[0]

    smallest = np.minimum(span, law.mttf) / np.sqrt(law.variance)
    points = wearing.shape[1]
    counts = refine(
        solve,
        judge,
        _NODES,
        smallest,
        wanted,
        parts=1,
        numbers_per_row=lambda size: size * (2 * size + points),
    )
    return np.asarray(counts[0])


@cache
def _legendre(size: int) -> tuple[Array, Array, Array, Array, Array]:
    """Nodes on (0, 1), barycentric weights, the polynomials at both ends, d/dy, and the effect of a value at y = 1."""
    points, masses = special.roots_legendre(size)
    nodes, weights = (1 + points) / 2, (-1.0) ** np.arange(size) * np.sqrt((1 - points**2) * masses)
    derivative = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(size))
    derivative -= np.diag(derivative.sum(axis=1))
    ends = interpolation(nodes, weights, np.array([0.0, 1.0]))
    return nodes, weights, ends, derivative, 2 * ends[1] / masses


def _system(law: LifeLaw, kept: Array, span: Array, power: Array, size: int) -> tuple[Array, Array]:
    """The rate of change of (m at the nodes, 1), and the weights that give m at the age where wear begins."""
    nodes, weights, (young, old), derivative, inflow = _legendre(size)
    start = law.percentile_life(0)
    located = bool(start.any())
    past = span * nodes**power
    # Measured from the location, which would otherwise swallow the smallest ages in rounding.
    hazard = (type(law)(*law.parameters[:2]) if located else law).hazard(past)
    # Ageing fades out just short of the oldest age. A sudden stop would make a kink that polynomials fit badly.
    # A fade much steeper than the hazard there is unstable.
    fade = np.minimum(4 * size, power * np.maximum(40, 1.5 * span * hazard[:, -1:]))
    speed = nodes / (power * past) * (1 - nodes**fade) ** 2
    landing = kept * (start + past) - start
    jumps = interpolation(nodes, weights, (np.maximum(landing, 0) / span) ** (1 / power))
    total = size * (1 + located) + 1
    system = np.zeros((len(span), total, total))
    system[:, :size, :size] = speed[..., None] * derivative
    system[:, :size, :size] += hazard[..., None] * (
        (landing >= 0)[..., None] * jumps - np.eye(size)
    )
    system[:, :size, -1] = hazard
    if located:
        sound = (1 - kept) * start
        jumps = interpolation(nodes, weights, 1 + np.minimum(landing, 0) / sound)
        system[:, :size, size:-1] = (hazard * (landing < 0))[..., None] * jumps
        system[:, size:-1, size:-1] = (derivative - np.outer(inflow, old)) / sound[..., None]
        system[:, size:-1, :size] = np.outer(inflow, young) / sound[..., None]
    return system, np.pad(young, (0, total - size))


def _carry(system: Array, reading: Array, time: Array, step: Array) -> Array:
    """The reading at each time, starting from no failures."""
    inverse = np.linalg.inv(np.eye(len(reading)) - _IMPLICIT * step[..., None] * system)
    square = inverse @ inverse
    stride = _CUBIC[0] * inverse + _CUBIC[1] * square + _CUBIC[2] * square @ inverse
    whole, part = np.divmod(time / step, 1)
    states = stride[:, :, -1:] * part[:, None]
    states[:, -1] = 1
    return np.asarray(reading @ advance(stride, states, whole, _conserve))


def _conserve(stride: Array) -> None:
    """Make the chances of all ages add up to 1 again, since rounding would be multiplied by millions of steps."""
    stride[:, :-1, :-1] /= stride[:, :-1, :-1].sum(axis=2, keepdims=True)
    stride[:, -1, :-1], stride[:, -1, -1] = 0, 1
