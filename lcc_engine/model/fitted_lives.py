"""Life laws fitted to failure logs at load. A fit's uncertainty enters as standard normal scores."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from lcc_engine.arrays import Array
from lcc_engine.case.entries import Entry, Place, Source
from lcc_engine.case.schema import Slot
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.builder import quantity
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import apply, constant
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.model.fleet import Fleet
from lcc_engine.model.graph import Definition, Failed, Uncertainty
from lcc_engine.model.scope import Scope
from lcc_engine.model.slots import conform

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
        self.fits: dict[tuple[Place, str], Fitted | None] = {}

    def parameter(self, entry: Entry, law: str, name: str) -> Definition:
        if (entry.place, law) not in self.fits:
            self.fits[entry.place, law] = self._fitted(entry, law)
        if (fitted := self.fits[entry.place, law]) is None:
            raise Failed
        units = self.scope.units
        scores = [self._score(fitted, score) for score in _SCORES[: len(fitted.fit.parameters)]]
        node = apply(
            fitted_parameter, units.plain, *(self.graph.node(*each) for each in scores), fit=fitted.fit, name=name
        )
        if name != "shape":
            unit = conform(quantity(1, read_unit(fitted.unit, units), self.scope), "interval", bare=True)
            node = apply(operations.multiply, unit.unit, node, unit)
        return Definition(
            node, entry=entry, source=f"maximum likelihood fit to {fitted.fit.failures:g} failures in {fitted.name}"
        )

    def _score(self, fitted: Fitted, score: str) -> Path:
        """Named after the log, so that every item and alternative that uses it takes the same draw."""
        path, plain = ("data", fitted.name, score), self.scope.units.plain

        def define(entry: Entry) -> Definition:
            node, label = constant(0, plain), f"error of the fit's {score}, in standard deviations"
            return Definition(node, None, entry, node, _SCORE, Uncertainty("normal", sd=constant(1, plain)), label)

        self.graph.declare(path, partial(define, Entry(0, Place(Source(fitted.name), ()))))
        return path

    def _fitted(self, entry: Entry, law: str) -> Fitted | None:
        from lcc_engine.case.life_data import read_life_data
        from lcc_engine.case.table_entries import table_reference
        from lcc_engine.ram.fitting import fit_life

        try:
            path, sheet = table_reference(entry)
            self.scope.files.append(path)
            if not path.is_file():
                raise CaseError([entry.problem(f"{path} does not exist", "Name the log relative to this file.")])
            log = read_life_data(path, sheet)
            name = str((entry.get("file") or entry).content) + (f" ({sheet})" if sheet else "")
            fit = fit_life(log.data, law)
        except CaseError as error:
            self.graph.problems += error.problems
            return None
        except Refusal as refusal:
            self.graph.problems.append(entry.refused(path.name, refusal))
            return None
        self.graph.warnings += log.warnings
        stated = str(unit.content) if (unit := entry.get("unit")) else ""
        if stated and log.unit and read_unit(stated, self.scope.units) != read_unit(log.unit, self.scope.units):
            self.graph.problems.append(
                Problem(f"the log is in {log.unit}, but its unit is given as {stated}", "Keep one.", str(path))
            )
        unit_text = log.unit or stated
        return Fitted(fit, name, unit_text or str(self.fleet.use_unit), not unit_text)
