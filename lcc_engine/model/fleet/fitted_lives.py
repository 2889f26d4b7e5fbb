"""Life laws fitted to failure logs at load. A fit's uncertainty enters as standard normal scores."""

import os
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path as FilePath
from typing import TYPE_CHECKING

from lcc_engine.case.entries import Entry, Source, entry_of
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

if TYPE_CHECKING:
    from lcc_engine.ram.fitting import LifeFit

_SCORES = ("life", "spread")
_SCORE = Slot("number", "score")


def fitted_parameter(*scores: Array, fit: "LifeFit", name: str) -> Array:
    return fit.at_scores(*scores)[name]


@dataclass(frozen=True)
class Fitted:
    fit: "LifeFit"
    name: str
    unit: str
    unit_is_assumed: bool


class FittedLives:
    def __init__(self, scope: Scope, fleet: Fleet) -> None:
        self.scope, self.graph, self.fleet = scope, scope.graph, fleet
        self.fits: dict[tuple[str, str, str], Fitted | None] = {}

    def parameter(self, entry: Entry, law: str, name: str) -> Definition:
        if (fitted := self.of(entry, law)) is None:
            raise Failed
        units = self.scope.units
        scores = [self._score(fitted, score) for score in _SCORES[: len(fitted.fit.parameters)]]
        node = apply(
            fitted_parameter,
            units.plain,
            *(self.graph.node(*each) for each in scores),
            fit=fitted.fit,
            name=name,
        )
        if name != "shape":
            unit = conform(
                quantity(1, read_unit(fitted.unit, units), self.scope), "interval", bare=True
            )
            node = apply(operations.multiply, unit.unit, node, unit)
        return Definition(
            node,
            entry=entry,
            source=f"maximum likelihood fit to {fitted.fit.failures:g} failures in {fitted.name}",
        )

    def _score(self, fitted: Fitted, score: str) -> Path:
        """Named after the log, so that every item and alternative that uses it takes the same draw."""
        path, plain = ("data", fitted.name, score), self.scope.units.plain

        def define(entry: Entry) -> Definition:
            node, label = constant(0, plain), f"error of the fit's {score}, in standard deviations"
            return Definition(
                node, None, entry, node, _SCORE, Uncertainty("normal", sd=constant(1, plain)), label
            )

        self.graph.declare(
            path, partial(define, entry_of({"value": 0, "sd": 1}, Source(fitted.name)))
        )
        return path

    def of(self, entry: Entry, law: str) -> Fitted | None:
        from lcc_engine.case.table_entries import table_reference

        try:
            path, sheet = table_reference(entry)
            key = (
                self._name(path, sheet),
                law,
                str(unit.content) if (unit := entry.get("unit")) else "",
            )
            if key not in self.fits:
                self.fits[key] = None  # a faulty log is reported once, however many items name it
                self.fits[key] = self._fit(entry, path, sheet, *key)
            return self.fits[key]
        except CaseError as error:
            self.graph.problems += error.problems
            return None

    def _name(self, path: FilePath, sheet: str | None) -> str:
        """One name for each log, however and from whichever folder it is referred to."""
        case, log = self.scope.tree.place.source.file, os.path.realpath(path)
        # On Windows, no relative path leads to another drive.
        with suppress(ValueError):
            log = os.path.relpath(log, os.path.realpath(case.parent) if case else None)
        return FilePath(log).as_posix() + (f" ({sheet})" if sheet else "")

    def _fit(
        self, entry: Entry, path: FilePath, sheet: str | None, name: str, law: str, stated: str
    ) -> Fitted:
        from lcc_engine.case.logs.life_data import read_life_data
        from lcc_engine.ram.fitting import fit_life

        self.scope.files.append(path)
        if not path.is_file():
            raise CaseError(
                [entry.problem(f"{path} does not exist", "Name the log relative to this file.")]
            )
        try:
            log = read_life_data(path, sheet)
            fit = fit_life(log.data, law)
            units = [read_unit(each, self.scope.units) for each in (log.unit, stated) if each]
            if units and units[0] != units[-1]:
                raise Refusal(f"is in {log.unit}, but its unit is given as {stated}", "Keep one.")
        except Refusal as refusal:
            raise CaseError(
                [entry.problem(f"{path.name} {refusal.cause}", refusal.remedy)]
            ) from None
        self.graph.warnings += log.warnings
        return Fitted(fit, name, log.unit or stated or str(self.fleet.use_unit), not units)
