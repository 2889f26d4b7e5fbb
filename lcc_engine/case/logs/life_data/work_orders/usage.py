"""How fast each asset's meter runs, which gives the use of a stint that lacks a reading."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lcc_engine.case.logs.life_data.work_orders.stints import Stints
from lcc_engine.errors import Problem
from lcc_engine.numerics.arrays import Array

# A rate over fewer days than this says less about an asset than the fleet's rate does.
_SHORTEST_RECORD = 60
# Readings this many days of use apart may have been logged in either order.
_DAYS_OF_SLACK = 2
# If more of the steps than this share run backwards, each unit has a meter of its own.
_LARGEST_SHARE_OF_SLIPS = 0.1


class _History(NamedTuple):
    """The readings of one asset's meter, in order of date."""

    days: Array
    readings: Array


class Usage:
    """The use of each asset over time, as the dated readings of a log show it.

    Between two readings of an asset its meter runs evenly. Beyond them it runs at the asset's
    mean rate. Where the readings are not those of one meter, only their rate is used.

    Attributes:
        fleet_rate: The use in a day over all stints that show it; NaN if none does.
        slips: A warning for each asset whose meter runs backwards.
    """

    def __init__(self, stints: Stints) -> None:
        self._stints = stints
        days = stints.end.days - stints.start.days
        use = stints.end.readings - stints.start.readings
        shows_rate = (days > 0) & (use >= 0)
        self.fleet_rate = np.nan
        if shows_rate.any():
            self.fleet_rate = float(use[shows_rate].sum() / days[shows_rate].sum())
        self.slips: list[Problem] = []
        self._rates: dict[str, float] = {}
        self._histories: dict[str, _History] = {}

        by_asset = defaultdict(list)
        for index, asset in enumerate(stints.assets.tolist()):
            by_asset[asset].append(index)
        by_asset.pop("", None)
        for asset, indices in by_asset.items():
            shown = [index for index in indices if shows_rate[index]]
            if days[shown].sum() >= _SHORTEST_RECORD:
                self._rates[asset] = float(use[shown].sum() / days[shown].sum())
        self._follow_meters(by_asset)

    def rate(self, asset: str) -> float:
        """An asset's mean use in a day, or the fleet's if the log does not show its own."""
        return self._rates.get(asset, self.fleet_rate)

    def has_own_rate(self, asset: str) -> bool:
        """Whether the log shows this asset's rate of use."""
        return asset in self._rates

    def use(self, asset: str, days: tuple[float, float], readings: tuple[float, float]) -> float:
        """The use of a stint, from the days and readings at its ends. NaN is one not known."""
        if asset not in self._histories:
            return self.rate(asset) * (days[1] - days[0])
        start, end = (
            self._reading(asset, day) if np.isnan(reading) else reading
            for day, reading in zip(days, readings, strict=True)
        )
        return float(np.maximum(end - start, 0))

    def _reading(self, asset: str, day: float) -> float:
        days, readings = self._histories[asset]
        beyond = day - np.clip(day, days[0], days[-1])
        return float(np.maximum(np.interp(day, days, readings) + self.rate(asset) * beyond, 0))

    def _follow_meters(self, by_asset: dict[str, list[int]]) -> None:
        """Keep the history of each asset whose readings rise with their dates."""
        stints = self._stints
        slack = _DAYS_OF_SLACK * np.nan_to_num(self.fleet_rate)
        all_steps = 0
        backward_steps = 0
        for asset, indices in by_asset.items():
            # On one day, a removal comes before an installation.
            days = np.concatenate([stints.end.days[indices], stints.start.days[indices]])
            readings = np.concatenate(
                [stints.end.readings[indices], stints.start.readings[indices]]
            )
            known = np.flatnonzero(~np.isnan(days + readings))
            order = known[np.argsort(days[known], kind="stable")]
            falls = np.flatnonzero(np.diff(readings[order]) < -slack)
            all_steps += max(len(order) - 1, 0)
            backward_steps += len(falls)
            if len(falls):
                earlier, later = order[falls[0] : falls[0] + 2].tolist()
                self.slips.append(self._slip(indices, earlier, later))
            elif len(order):
                self._histories[asset] = _History(days[order], readings[order])
        if backward_steps > max(1, _LARGEST_SHARE_OF_SLIPS * all_steps):
            self.slips.clear()
            self._histories.clear()
        for asset, (days, readings) in self._histories.items():
            if days[-1] - days[0] >= _SHORTEST_RECORD:
                self._rates[asset] = float((readings[-1] - readings[0]) / (days[-1] - days[0]))

    def _slip(self, indices: list[int], earlier: int, later: int) -> Problem:
        """The warning for two readings, which count through the removals and then the starts."""
        cells = [
            (moments.column, int(moments.rows[index]))
            for moments in (self._stints.end, self._stints.start)
            for index in indices
        ]
        before, before_row = cells[earlier]
        column, row = cells[later]
        cause = (
            f"the meter runs backwards: it reads {column.texts()[row]} here, "
            f"after {before.texts()[before_row]} in {before.cell(before_row)}"
        )
        remedy = "Correct the reading or its date. If the meter was changed, add on the old one's."
        return column.problem(row, cause, remedy)
