"""Life distributions that are fitted to failure logs when a case is loaded.

The parameters of a fit are uncertain, and not independently so. They therefore enter the graph as
functions of two independent standard normal scores, `data.LOG.life` and `data.LOG.spread`. The
scores are zero in the point estimate, and a risk analysis draws them like any uncertain input.
"""

import math
import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, NamedTuple

from lcc_engine.case.entries import Entry, Source, entry_of
from lcc_engine.case.files import lost_backslash, relative_path
from lcc_engine.case.schema import Slot
from lcc_engine.errors import CaseError, Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.builder import quantity
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import apply, constant
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.fleet.fleet import Fleet
from lcc_engine.model.graph.graph import Definition, Failed, Uncertainty
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.slots import conform
from lcc_engine.numerics.arrays import Array

# Fitting loads much of SciPy, so it is imported only for a case that has a log.
if TYPE_CHECKING:
    from lcc_engine.case.logs.life_data import LifeLog, LogFile
    from lcc_engine.ram.fitting import LifeFit

_SCORES = ("life", "spread")
_SCORE_SLOT = Slot("number", "score")


def fitted_parameter(*scores: Array, fit: "LifeFit", name: str) -> Array:
    """One parameter of a fit, at these standard normal scores."""
    return fit.at_scores(*scores)[name]


@dataclass(frozen=True)
class Fitted:
    """A distribution fitted to a log.

    Attributes:
        fit: The fit, in the log's unit.
        name: The log's path from the case file, with its sheet and which of its lives are fitted.
        unit: The unit of the log's times.
        unit_is_assumed: Whether that is the fleet's unit of use, for want of a stated one.
        from_dates: Whether the ages are the calendar time between dates.
    """

    fit: "LifeFit"
    name: str
    unit: str
    unit_is_assumed: bool
    from_dates: bool


class _Request(NamedTuple):
    """What is to be fitted. Items that ask for the same thing share one fit."""

    log: "LogFile"
    distribution: str
    stated_unit: str


class FittedLives:
    """The fits that the items of one alternative ask for with their key `data`.

    Attributes:
        fits: Each fit that has been asked for. None stands for a faulty log.
    """

    def __init__(self, scope: Scope, fleet: Fleet) -> None:
        self.scope = scope
        self.graph = scope.graph
        self.fleet = fleet
        self.fits: dict[_Request, Fitted | None] = {}

    def parameter(self, entry: Entry, distribution: str, name: str) -> Definition:
        """One parameter of an item's life, such as its `scale`, as a value in the graph.

        Args:
            entry: The item's key `data`, which names the log.
            distribution: The family to fit, such as `weibull`.
            name: The parameter.
        """
        fitted = self.of(entry, distribution)
        if fitted is None:
            raise Failed
        units = self.scope.units
        scores = []
        for score in _SCORES[: len(fitted.fit.parameters)]:
            scores.append(self.graph.node(*self._declare_score(fitted, score)))
        node = apply(fitted_parameter, units.plain, *scores, fit=fitted.fit, name=name)
        if name != "shape":
            one_unit = quantity(1, read_unit(fitted.unit, units), self.scope)
            one_unit = conform(one_unit, "interval", bare=True)
            node = apply(operations.multiply, one_unit.unit, node, one_unit)
        source = f"maximum likelihood fit to {fitted.fit.failures:g} failures in {fitted.name}"
        return Definition(node, entry=entry, source=source)

    def of(self, entry: Entry, distribution: str) -> Fitted | None:
        """The fit to the log that `entry` names. None if it is faulty, which is then reported."""
        from lcc_engine.case.logs.life_data import LogFile

        try:
            file = LogFile.of(entry)
            unit = entry.get("unit")
            stated_unit = str(unit.content) if unit else ""
            located = replace(file.table, path=FilePath(os.path.realpath(file.table.path)))
            request = _Request(replace(file, table=located), distribution, stated_unit)
            if request not in self.fits:
                # If the fit fails this stays, so the log is reported once however many name it.
                self.fits[request] = None
                self.fits[request] = self._fit(entry, file, request)
            return self.fits[request]
        except CaseError as error:
            self.graph.problems += error.problems
            return None

    def _declare_score(self, fitted: Fitted, score: str) -> Path:
        """Declare a score under its log's name, so that all who use the log take the same draw."""
        path = ("data", fitted.name, score)
        entry = entry_of({"value": 0, "sd": 1}, Source(fitted.name))
        self.graph.declare(path, partial(self._score, score, entry))
        return path

    def _score(self, score: str, entry: Entry) -> Definition:
        plain = self.scope.units.plain
        node = constant(0, plain)
        return Definition(
            node,
            entry=entry,
            stated=node,
            slot=_SCORE_SLOT,
            uncertainty=Uncertainty("normal", sd=constant(1, plain)),
            label=f"error of the fit's {score}, in standard deviations",
        )

    def _log_name(self, log: "LogFile") -> str:
        """One name for each set of lives, however and from whichever folder it is referred to."""
        case_file = self.scope.tree.place.source.file
        case_folder = case_file.parent if case_file else FilePath()
        name = relative_path(FilePath(os.path.realpath(log.table.path)), case_folder)
        details = ", ".join(filter(None, (log.table.sheet, log.selection)))
        return f"{name} ({details})" if details else name

    def _fit(self, entry: Entry, named: "LogFile", request: _Request) -> Fitted:
        from lcc_engine.case.logs.life_data import read_life_data
        from lcc_engine.ram.fitting import fit_life

        file = named.table.path
        self.scope.files.append(file)
        if not file.is_file():
            missing = Refusal("does not exist", "Name the log relative to this file.")
            raise CaseError([entry.refused(str(file), lost_backslash(file) or missing)])
        name = self._log_name(named)
        try:
            log = read_life_data(named)
            fit = fit_life(log.data, request.distribution)
            self._check_units(log, request.stated_unit)
        except Refusal as refusal:
            subject = f"{file.name} ({named.selection})" if named.selection else file.name
            raise CaseError([entry.problem(f"{subject} {refusal.cause}", refusal.remedy)]) from None
        self.graph.warnings += log.warnings
        self.scope.readings.append(log.reading)
        unit = log.unit or request.stated_unit
        return Fitted(
            fit,
            name,
            unit or str(self.fleet.use_unit),
            unit_is_assumed=not unit,
            from_dates=log.from_dates,
        )

    def _check_units(self, log: "LifeLog", stated: str) -> None:
        """Refuse a unit that is unknown, or a log whose own unit is not the stated one."""
        units = [read_unit(text, self.scope.units) for text in (log.unit, stated) if text]
        if stated and log.power and not log.unit and units[0].multiplier != 1:
            cause = f"has a multiple in its header, and another in its unit {stated}"
            raise Refusal(cause, "Give the unit without its multiple.")
        if len(units) < 2 or units[0] == units[1]:
            return
        # Under "Kilocycles" the unit may be stated as the file has it, with its multiple.
        own, given = (written.unit.scale * written.multiplier for written in units)
        is_same_kind = units[0].unit.matches(units[1].unit)
        if log.power and is_same_kind and math.isclose(own * 10**log.power, given):
            return
        if log.from_dates:
            cause = f"has dates, which give calendar time, but its unit is given as {stated}"
            raise Refusal(cause, "Leave the unit out. For ages in use, add meter readings.")
        raise Refusal(f"is in {log.unit}, but its unit is given as {stated}", "Keep one.")
