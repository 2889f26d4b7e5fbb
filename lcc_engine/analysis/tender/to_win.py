"""The price, or the reliability, with which a losing bid would have come level with the best of the others."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lcc_engine.analysis.tender.field import Field
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

LARGEST_FACTOR = 1e6

_QUALIFIES, _LEADS, _WINS = 1, 2, 3
# Steps along a path, fine at both ends: a score of lowest / bid changes fastest near a price of zero.
_STEPS = np.unique(
    [*np.linspace(0, 1, 17), *np.geomspace(1e-3, 0.05, 5), *(1 - np.geomspace(1e-9, 0.03, 5))]
)
_DRAWS_A_ROUND, _FEWEST_SPLITS = 256, 4
_FINEST = 1e-16
_ROUNDING = 1e-14

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class ToWin:
    """Each in the unit of its entry; None where no value within the limits would win."""

    price: float | None
    claims: dict[str, float | None]
    claims_factor: float | None


def to_win(field: Field, bidder: str) -> ToWin:
    search = _Search(field, bidder)
    found = search.solve() if field.movable else {}
    claims = {
        claim.asked.name: found.get(row)
        for row, claim in enumerate(field.terms.claims, field.first_claim)
    }
    return ToWin(found.get(0) if field.terms.price else None, claims, found.get(len(field.movable)))


class _Search:
    """Path i moves entry i alone, and its setting is that entry's value. The last moves all claims by a factor."""

    def __init__(self, field: Field, bidder: str) -> None:
        self.field, self.bidder, self.stated = field, bidder, field.stated(bidder)
        self.index, self.together = field.names.index(bidder), len(field.movable)
        self.lowest = np.array([each.lowest for each in field.movable])[:, None]
        self.highest = np.array([each.highest for each in field.movable])[:, None]

    def _all_stretched(self, factors: Array) -> Array:
        values = np.repeat(self.stated, len(factors), axis=1)
        for row, claim in enumerate(self.field.terms.claims, self.field.first_claim):
            values[row] = claim.stretched(self.stated[row, 0], factors)
        return np.asarray(np.clip(values, self.lowest, self.highest))

    def _paths(self) -> Array:
        factors = LARGEST_FACTOR**_STEPS
        paths = self._all_stretched(factors)
        if self.field.terms.price:
            paths[0] = self.lowest[0] + (self.stated[0] - self.lowest[0]) * (1 - _STEPS)
        return np.vstack([paths, factors]) if self.field.terms.claims else paths

    def _states(self, paths: Indices, settings: Array) -> Indices:
        """Whether the bid qualifies, and whether it leads those that do, for a row of settings on each path."""
        rows, flat = np.repeat(paths, settings.shape[1]), settings.ravel()
        values, alone = np.repeat(self.stated, flat.size, axis=1), rows != self.together
        values[rows[alone], np.flatnonzero(alone)] = flat[alone]
        if not alone.all():
            values[:, ~alone] = self._all_stretched(flat[~alone])
        standing, valid = self.field.moved({self.bidder: values})
        rivals = np.where(standing.feasible, standing.merit, -np.inf)
        rivals[self.index] = -np.inf
        # Far inside the tolerance for ties, so that the value found is the crossing itself.
        best = rivals.max(axis=0)
        leads = standing.merit[self.index] >= best - _ROUNDING * np.abs(best)
        states = (standing.feasible[self.index] * _QUALIFIES + leads * _LEADS) * valid
        return np.asarray(states).reshape(settings.shape)

    def solve(self) -> dict[int, float]:
        grid = self._paths()
        states = self._states(np.arange(len(grid)), grid)
        has_won = np.logical_or.accumulate(states == _WINS, axis=1)
        paths, steps = np.nonzero(_may_hold_a_win(states) & ~has_won[:, :-1])
        if not paths.size:
            return {}
        pairs = (paths[:, None], np.column_stack([steps, steps + 1]))
        brackets, ends = self._narrowed(paths, grid[pairs], states[pairs])
        won = ends[:, 1] == _WINS
        paths, brackets, ends = paths[won], brackets[won], ends[won]
        settings = brackets[:, 1]
        if (barred := ends[:, 0] != _QUALIFIES).any():
            settings[barred] = self._on_the_limit(
                paths[barred], settings[barred], grid[paths[barred]]
            )
        return dict(reversed(list(zip(paths.tolist(), settings.tolist(), strict=True))))

    def _narrowed(self, paths: Indices, brackets: Array, ends: Indices) -> tuple[Array, Indices]:
        splits = max(_FEWEST_SPLITS, _DRAWS_A_ROUND // len(paths))
        shares = np.linspace(0, 1, splits + 1)[1:-1]
        for _ in range(int(np.ceil(np.log(_FINEST) / -np.log(splits)))):
            inner = brackets[:, :1] + shares * np.diff(brackets)
            settings = np.hstack([brackets[:, :1], inner, brackets[:, 1:]])
            states = np.hstack([ends[:, :1], self._states(paths, inner), ends[:, 1:]])
            first = _may_hold_a_win(states).argmax(axis=1)[:, None] + [0, 1]
            brackets, ends = (
                np.take_along_axis(settings, first, axis=1),
                np.take_along_axis(states, first, axis=1),
            )
        return brackets, ends

    def _on_the_limit(self, paths: Indices, settings: Array, grid: Array) -> Array:
        """A requirement gives way within a tolerance. Report its limit itself, or else a value safely past the edge."""
        rounded = np.array([float(f"{each:.8g}") for each in settings])
        past = settings + np.sign(grid[:, -1] - grid[:, 0]) * np.abs(settings) * TOLERANCE / 100
        past = np.clip(past, grid.min(axis=1), grid.max(axis=1))
        rounded = np.where(
            np.abs(rounded - settings) <= 3 * TOLERANCE * np.abs(settings), rounded, past
        )
        choices = np.column_stack([rounded, past, settings])
        return np.asarray(
            choices[np.arange(len(paths)), (self._states(paths, choices) == _WINS).argmax(axis=1)]
        )


def _may_hold_a_win(states: Indices) -> NDArray[np.bool_]:
    """The steps that end in a win, or that trade qualifying for leading and so may pass over one."""
    return np.asarray((states[:, 1:] == _WINS) | (states[:, 1:] ^ states[:, :-1] == _WINS))
