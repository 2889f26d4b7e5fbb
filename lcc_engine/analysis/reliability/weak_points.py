"""Where a structure is weak: the importance of each component, and the minimal cut and path sets."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from lcc_engine.errors import ModelError
from lcc_engine.ram.structure.layout import Chances
from lcc_engine.results.formats import count
from lcc_engine.results.tables import Cell, Column, Table

if TYPE_CHECKING:
    from lcc_engine.ram.structure.structure import Sets, Structure

_MEASURES = {
    "unreliability": "Chance failed",
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
    "fussell_vesely": "Fussell-Vesely",
    "risk_achievement": "Risk achievement",
    "risk_reduction": "Risk reduction",
}
_MOST_SETS = 200


class WeakPoints:
    """Components that the structure does not name are in series with it. Without `states`, only sets are found."""

    def __init__(
        self, structure: "Structure | None", names: list[str], states: Mapping[str, Chances] | None
    ) -> None:
        self._structure, self._states = structure, states
        inside = set(structure.components if structure else ())
        self._series = [name for name in names if name not in inside]
        self.notes: list[str] = []
        try:
            self.importance = self._importance(states) if states else {}
        except ModelError as error:
            self.importance = {}
            self.notes.append(f"Importance is left out: the structure {error.cause}.")
        self.cut_sets, self.cut_set_count = self._cut_sets()
        self.path_sets, self.path_set_count = self._path_sets()

    def _importance(self, states: Mapping[str, Chances]) -> dict[str, dict[str, float]]:
        # For each component: its part, Birnbaum within it, and the part's failure given it failed, sound, or to blame.
        parts = [states[name] for name in self._series]
        own: dict[str, tuple[Any, ...]] = {
            name: (index, 1.0, 1.0, 0.0, states[name].failed)
            for index, name in enumerate(self._series)
        }
        if structure := self._structure:
            working, failed = np.array([states[name] for name in structure.components]).T
            parts.append(Chances(*structure.probabilities(failed, working)))
            inner, top = structure.importance(failed, working), parts[-1].failed
            for name, (birnbaum, _, blamed, achievement, reduction) in zip(
                structure.components, np.array(list(asdict(inner).values())).T, strict=True
            ):
                with np.errstate(all="ignore"):
                    given = (
                        (top * achievement, top / reduction, top * blamed)
                        if top
                        else (birnbaum, 0.0, 0.0 * top)
                    )
                own[name] = (len(parts) - 1, birnbaum, *given)
        hazards = np.array([part.hazard for part in parts])
        before, after = (np.append(0, np.cumsum(each)[:-1]) for each in (hazards, hazards[::-1]))
        others, whole = (
            Chances.of_hazard(before + after[::-1]),
            Chances.of_hazard(hazards.sum()).failed,
        )
        found = {}
        with np.errstate(all="ignore"):
            for name, (part, birnbaum, if_failed, if_sound, blamed) in own.items():
                rest, chance = others.working[part], states[name].failed
                values = (chance, rest * birnbaum, rest * birnbaum * chance / whole, blamed / whole)
                ratios = (
                    (others.failed[part] + rest * if_failed) / whole,
                    whole / (others.failed[part] + rest * if_sound),
                )
                found[name] = dict(zip(_MEASURES, map(float, (*values, *ratios)), strict=True))
        return dict(sorted(found.items(), key=lambda pair: -np.nan_to_num(pair[1]["criticality"])))

    def _listed(
        self, kind: str, find: Callable[["Structure"], "Sets"]
    ) -> tuple[list[tuple[str, ...]], int | None]:
        try:
            found = find(self._structure) if self._structure else None
        except ModelError as error:
            self.notes.append(f"The {kind} sets are left out: the structure {error.cause}.")
            return [], None
        return (found.sets, found.count) if found else ([], 0)

    def _chance(self, names: tuple[str, ...]) -> float | None:
        return (
            math.prod(float(self._states[name].failed) for name in names) if self._states else None
        )

    def _cut_sets(self) -> tuple[list[tuple[str, ...]], int | None]:
        def find(structure: "Structure") -> "Sets":
            chances = (
                [self._states[each].failed for each in structure.components]
                if self._states
                else None
            )
            return structure.cut_sets(_MOST_SETS, chances)

        sets, total = self._listed("cut", find)
        if total is None:
            return [], None
        ranked = sorted(
            [*sets, *((name,) for name in self._series)],
            key=lambda each: (-(self._chance(each) or 0), len(each)),
        )
        return ranked[:_MOST_SETS], total + len(self._series)

    def _path_sets(self) -> tuple[list[tuple[str, ...]], int | None]:
        sets, total = (
            self._listed("path", lambda structure: structure.path_sets(_MOST_SETS))
            if self._structure
            else ([()], 1)
        )
        return [(*each, *self._series) for each in sets], total

    def data(self) -> dict[str, Any]:
        infinite = {
            name: values | {"infinite": [key for key, value in values.items() if math.isinf(value)]}
            for name, values in self.importance.items()
        }
        sets = {"cut_sets": self.cut_sets, "cut_set_count": self.cut_set_count}
        return {
            "importance": infinite,
            **sets,
            "path_sets": self.path_sets,
            "path_set_count": self.path_set_count,
        }

    def tables(self, prefix: str, owner: str) -> list[Table]:
        columns = [Column("Component"), *(Column(header, "brief") for header in _MEASURES.values())]
        rows: list[list[Cell]] = [
            [name, *values.values()] for name, values in self.importance.items()
        ]
        tables = [Table(f"{prefix}importance", f"{owner}Importance", columns, rows, most=15)]
        if self._structure:
            rows = [[", ".join(each), self._chance(each)] for each in self.cut_sets]
            title = f"{owner}{count(self.cut_set_count or 0, 'minimal cut set')}"
            tables.append(
                Table(
                    f"{prefix}cut_sets",
                    title,
                    [Column("Fails if all fail"), Column("Chance", "brief")],
                    rows,
                    most=10,
                )
            )
            rows = [[", ".join(each), len(each)] for each in self.path_sets]
            title, columns = (
                f"{owner}{count(self.path_set_count or 0, 'minimal path set')}",
                [Column("Works if all work"), Column("Size", "whole")],
            )
            short = max(map(len, self.path_sets), default=0) <= 12
            tables.append(
                Table(
                    f"{prefix}path_sets",
                    title,
                    columns,
                    rows,
                    "always" if short else "never",
                    most=5,
                )
            )
        return tables
