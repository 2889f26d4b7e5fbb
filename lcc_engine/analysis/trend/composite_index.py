"""The composite index of each system in a log, over overlapping windows."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from lcc_engine.analysis.trend.parts import Part
from lcc_engine.analysis.trend.units import headed, spoken
from lcc_engine.case.logs.repair_log import RepairLog
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import refuse
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import close
from lcc_engine.ram.trend.composite_index import (
    FEWEST_FAILURES,
    PARAMETERS,
    CompositeIndex,
    moving_average,
    windows,
)
from lcc_engine.results.charts import Axis, Chart, Plot, Series
from lcc_engine.results.formats import count
from lcc_engine.results.tables import Column, Table

_MEASURES = ("reliability", "availability", "maintainability")
_LABELS = ("Weibull scale", "Weibull shape", "Up time", "Down time", "MTTR")
_CHANGE = 0.1
_MOST_WINDOWS = 20_000
_MOST_CHARTED = 8


def checked_weights(weights: Sequence[float]) -> tuple[float, ...]:
    numbers = all(isinstance(each, Real) and each >= 0 for each in weights)
    if len(weights) != len(_MEASURES) or not numbers or not close(sum(weights), 1):
        raise refuse(
            f"the weights are {', '.join(map(str, weights))}",
            "Give three that add up to 1, for reliability, availability and maintainability, such as 0.5,0.3,0.2.",
        )
    return tuple(map(float, weights))


def _usual_window(log: RepairLog) -> float:
    """A round length near a sixth of the log, or longer if that would hold under ten failures."""
    longest = float(log.ends.max())
    wanted = min(longest, max(longest / 6, 10 * float(log.ends.sum()) / int(log.failed.sum())))
    lengths = np.array([1, 1.5, 2, 3, 5, 7.5, 10]) * 10.0 ** math.floor(math.log10(wanted))
    return float(
        min(
            lengths[lengths <= max(longest, lengths[0])],
            key=lambda each: abs(math.log(each / wanted)),
        )
    )


class Index(Part):
    key = "index"

    def __init__(
        self,
        log: RepairLog,
        repairs: Array,
        downtimes: Array,
        index: CompositeIndex,
        window: float | None,
        step: float | None,
    ) -> None:
        window = window or _usual_window(log)
        step = step or window / 2
        if np.maximum(log.ends - window, 0).sum() > _MOST_WINDOWS * step:
            raise refuse(
                f"the log would have over {_MOST_WINDOWS:,} windows", "Give a longer --step."
            )
        self._unit, self._several, calendar = log.unit, len(log.names) > 1, log.reading == "dates"
        self._windows: list[dict[str, Any]] = []
        for name, end, rows in zip(log.names, log.ends.tolist(), log.rows_by_system(), strict=True):
            rows = rows[log.failed[rows]]
            found = windows(
                log.times[rows],
                repairs[rows],
                downtimes[rows],
                end=end,
                length=window,
                step=step,
                calendar=calendar,
            )
            parameters = np.reshape([each.parameters for each in found], (-1, len(PARAMETERS)))
            values = index.values(parameters)
            figures = np.column_stack(
                [parameters, index.measures(parameters), values, moving_average(values)]
            )
            self._windows += [
                {
                    "system": name or None,
                    "start": each.start,
                    "end": each.end,
                    "failures": each.failures,
                }
                | dict(zip((*PARAMETERS, *_MEASURES, "index", "moving_average"), row, strict=True))
                | {"note": each.note or None}
                for each, row in zip(found, figures.tolist(), strict=True)
            ]
        known = [each for each in self._windows if not each["note"]]
        self.data = {
            "window": window,
            "step": step,
            "weights": dict(zip(_MEASURES, index.weights, strict=True)),
        }
        self.data |= {
            "mission": index.mission,
            "repair_limit": index.repair_limit,
            "windows": self._windows,
        }
        self.data |= {"mean": None, "response": {}}
        self.finding = "No window has a composite index."
        if known:
            values = np.array([each["index"] for each in known])
            parameters = np.array([[each[name] for name in PARAMETERS] for each in known])
            moves = zip(
                PARAMETERS,
                index.response(parameters, -_CHANGE),
                index.response(parameters, _CHANGE),
                strict=True,
            )
            self.data |= {
                "mean": values.mean(),
                "response": {name: {"lower": down, "higher": up} for name, down, up in moves},
            }
            self.finding = f"The composite index averages {values.mean():.3f} over {count(len(known), 'window')}."
        reliability, availability, maintainability = map(number, index.weights)
        length, stride = (spoken(each, log.unit) for each in (window, step))
        hours = conversion(log.unit, "h") or math.nan
        mission, limit = (spoken(each * hours, "h") for each in (index.mission, index.repair_limit))
        self.conventions = [
            f"The index is {reliability} R({mission}) + {availability} A + {maintainability} M({limit}), over whole "
            f"windows of {length} every {stride}{' of each system' * self._several}; the moving average is of five, centred.",
            f"R is from a Weibull fit to the gaps that end in the window, at least {FEWEST_FAILURES}. A = up / (up + down), "
            f"where up is the sum of those gaps{' less downtime' * calendar} and down is the sum of "
            f'"{log.columns.get("downtime", log.columns["repair"]).header}". M = 1 - exp(-{limit} / MTTR).',
        ]

    def tables(self) -> list[Table]:
        def named(window: dict[str, Any]) -> str:
            return (
                f"{window['system']}: " * self._several
                + f"{number(window['start'])} to {number(window['end'])}"
            )

        def table(name: str, title: str, columns: dict[str, Column], **options: Any) -> Table:
            rows = [[named(each), *(each[key] for key in columns)] for each in self._windows]
            return Table(
                name,
                title,
                [Column(headed("Window", self._unit)), *columns.values()],
                rows,
                **options,
            )

        columns = {"failures": Column("Failures", "whole")} | {
            key: Column(key[0].upper(), "index") for key in _MEASURES
        }
        columns |= {
            "index": Column("Index", "index"),
            "moving_average": Column("Moving average", "index"),
        }
        if any(each["note"] for each in self._windows):
            columns["note"] = Column("Note")
        note = (
            "" if self._windows else "The window is longer than the log; give a shorter --window."
        )
        parameters = {
            key: Column(label, "brief") for key, label in zip(PARAMETERS, _LABELS, strict=True)
        }
        tables = [
            table("index", "Composite index", columns, most=40, note=note),
            table("windows", "Parameters of each window", parameters, shown="never"),
        ]
        if response := self.data["response"]:
            headers = [
                Column("Parameter"),
                *(Column(f"{100 * _CHANGE:g} % {way}", "index") for way in ("lower", "higher")),
            ]
            rows = [
                [label, *response[key].values()]
                for key, label in zip(PARAMETERS, _LABELS, strict=True)
            ]
            tables.append(Table("response", "Change in the mean index", headers, rows))
        return tables

    def charts(self) -> list[Chart]:
        series = []
        systems = list(dict.fromkeys(each["system"] for each in self._windows if not each["note"]))
        for system in systems[:_MOST_CHARTED]:
            own = [each for each in self._windows if each["system"] == system]
            middles = [(each["start"] + each["end"]) / 2 for each in own]
            points, line = (system, system) if self._several else ("Index", "Moving average")
            series.append(Series(points, middles, [each["index"] for each in own], "points"))
            series.append(Series(line, middles, [each["moving_average"] for each in own]))
        title = "Composite index" + f", first {_MOST_CHARTED} systems" * (
            len(systems) > _MOST_CHARTED
        )
        axis = Axis(headed("Middle of the window", self._unit), "from_zero")
        return [Plot("index", title, axis, Axis("Index"), series)] if series else []
