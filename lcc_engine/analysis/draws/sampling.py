"""Seeded quantiles for the uncertain values, in blocks that any worker can make on its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lcc_engine.model.evaluation.correlations import Correlations, normal_correlations
from lcc_engine.numerics.arrays import Array

BLOCK = 16_384
METHODS = {"latin": "Latin hypercube", "sobol": "scrambled Sobol"}

_EDGE = 2.0**-53
_VALUES_IN_A_BLOCK = 2**22


@dataclass(frozen=True)
class Sampler:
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
        paired = {name for pair in ranks if set(pair) <= set(names) for name in pair}
        rows = tuple(row for row, name in enumerate(names) if name in paired)
        # The symmetric root also exists at a correlation of one, where Cholesky's does not.
        roots, axes = np.linalg.eigh(normal_correlations([names[row] for row in rows], ranks))
        return cls(
            len(names),
            samples,
            method,
            seed,
            rows,
            axes * np.sqrt(np.where(roots > 1e-9, roots, 0)) @ axes.T,
        )

    @property
    def block_size(self) -> int:
        return min(BLOCK, max(64, _VALUES_IN_A_BLOCK >> self.dimensions.bit_length()))

    @property
    def blocks(self) -> range:
        return range(-(-self.samples // self.block_size))

    def size(self, block: int) -> int:
        return min(self.block_size, self.samples - block * self.block_size)

    def __call__(self, block: int) -> Array:
        """Inputs x draws, strictly between 0 and 1. Each block is a complete design of its own."""
        draws, generator = self.size(block), np.random.default_rng([self.seed, block])
        if self.method == "sobol" and self.dimensions:
            from scipy.stats import qmc

            points = qmc.Sobol(self.dimensions, rng=generator).random_base2(
                (draws - 1).bit_length()
            )[:draws]
            quantiles = np.ascontiguousarray(points.T) + 2.0**-31
        else:
            quantiles = generator.random((self.dimensions, draws))
            for row in quantiles:
                row += generator.permutation(draws)
            quantiles /= draws
        np.clip(quantiles, _EDGE, 1 - _EDGE, out=quantiles)
        if rows := list(self.correlated):
            scores = np.einsum("ij,jd->id", self.mixing, special.ndtri(quantiles[rows]))
            quantiles[rows] = np.clip(special.ndtr(scores), _EDGE, 1 - _EDGE)
        return quantiles
