"""Seeded quantiles for the uncertain values, in blocks that any worker can make on its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # Its submodules load on first use, which a plain run never makes.

from lcc_engine.model.evaluation.correlations import Correlations, normal_correlations
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

# The most draws in one block. Blocks are seeded by number, so their size decides every draw.
BLOCK = 16_384
METHODS = {"latin": "Latin hypercube", "sobol": "scrambled Sobol"}

_SMALLEST_BLOCK = 64
_VALUES_IN_A_BLOCK = 2**22
# Quantiles stay this far from 0 and 1, where an unbounded distribution is infinite.
_EDGE = 2.0**-53
# Sobol points are multiples of 2^-30, which include zero.
_HALF_A_SOBOL_STEP = 2.0**-31


@dataclass(frozen=True)
class Sampler:
    """Makes the quantiles of any block of draws. Correlations come from a Gaussian copula.

    Attributes:
        dimensions: The number of uncertain values.
        samples: The number of draws in all blocks together.
        method: A key of `METHODS`.
        seed: With the number of a block, it decides that block's draws.
        correlated: The rows of the values that are correlated with another.
        mixing: The matrix that turns their independent normal scores into correlated ones.
    """

    dimensions: int
    samples: int
    method: str
    seed: int
    correlated: tuple[int, ...]
    mixing: Array

    @classmethod
    def of(
        cls, names: Sequence[str], ranks: Correlations, samples: int, method: str, seed: int
    ) -> "Sampler":
        """The sampler for the named values, with those rank correlations that link two of them."""
        drawn = set(names)
        paired = {name for pair in ranks if drawn.issuperset(pair) for name in pair}
        rows = tuple(row for row, name in enumerate(names) if name in paired)
        correlations = normal_correlations([names[row] for row in rows], ranks)
        return cls(len(names), samples, method, seed, rows, _symmetric_root(correlations))

    @property
    def block_size(self) -> int:
        """The draws in a full block: a power of two, and fewer when there are many values."""
        fitting = _VALUES_IN_A_BLOCK >> self.dimensions.bit_length()
        return min(BLOCK, max(_SMALLEST_BLOCK, fitting))

    @property
    def blocks(self) -> range:
        """The numbers of all blocks."""
        return range(math.ceil(self.samples / self.block_size))

    def size(self, block: int) -> int:
        """The draws in one block. The last may be short."""
        return min(self.block_size, self.samples - block * self.block_size)

    def __call__(self, block: int) -> Array:
        """One block's quantiles, values x draws, strictly between 0 and 1.

        Each block is a complete design of its own.
        """
        quantiles = self.independent(block)
        np.clip(quantiles, _EDGE, 1 - _EDGE, out=quantiles)
        if self.correlated:
            rows = list(self.correlated)
            scores = np.einsum("ij,jd->id", self.mixing, scipy.special.ndtri(quantiles[rows]))
            quantiles[rows] = np.clip(scipy.special.ndtr(scores), _EDGE, 1 - _EDGE)
        return quantiles

    def independent(self, block: int) -> Array:
        """One block's quantiles, before any are correlated."""
        return self.design(block, np.random.default_rng([self.seed, block]))

    def design(self, block: int, generator: np.random.Generator) -> Array:
        """Independent quantiles for as many draws as a block has, from any stream."""
        if self.method == "sobol" and self.dimensions:
            return _sobol_points(self.dimensions, self.size(block), generator)
        return _latin_hypercube(self.dimensions, self.size(block), generator)


def _symmetric_root(correlations: Array) -> Array:
    """A square root of the matrix. Unlike Cholesky's, it exists at a correlation of one."""
    eigenvalues, eigenvectors = np.linalg.eigh(correlations)
    roots = np.sqrt(np.where(eigenvalues > TOLERANCE, eigenvalues, 0))
    return np.asarray(eigenvectors * roots @ eigenvectors.T)


def _latin_hypercube(dimensions: int, draws: int, generator: np.random.Generator) -> Array:
    """For each dimension, one random point in each of `draws` equal strata, in random order."""
    quantiles = generator.random((dimensions, draws))
    for row in quantiles:
        row += generator.permutation(draws)
    quantiles /= draws
    return quantiles


def _sobol_points(dimensions: int, draws: int, generator: np.random.Generator) -> Array:
    """The first points of a scrambled Sobol sequence, dimensions x draws."""
    from scipy.stats import qmc

    exponent = (draws - 1).bit_length()
    points = qmc.Sobol(dimensions, rng=generator).random_base2(exponent)[:draws]
    return np.ascontiguousarray(points.T) + _HALF_A_SOBOL_STEP
