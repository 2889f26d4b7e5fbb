"""How reliable, available and maintainable each alternative is, and where it is weak."""

from typing import Any

import numpy as np

from lcc_engine.analysis.compare import tables as compare_tables
from lcc_engine.analysis.conventions import conventions, fleet_conventions
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.reliability.block_diagram import block_diagram
from lcc_engine.analysis.reliability.fmeca import failure_mode_table
from lcc_engine.analysis.reliability.profile import RamProfile
from lcc_engine.errors import CaseError
from lcc_engine.formula.names import join_name
from lcc_engine.model.compiler import Model
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Axis, Bars, BarSet, Chart
from lcc_engine.results.formats import Written, count, listing, probability
from lcc_engine.results.tables import Cell, Column, Table

_HEADLINES = {
    "reliability": "mission reliability",
    "operational_availability": "operational availability",
    "mtbcf": "MTBCF",
    "mtbf": "MTBF",
    "mttf": "MTTF",
}
_MOST_YEARLY_COLUMNS = 12
_MOST_STACKED = 8


class RamPresentation(CasePresentation):
    def __init__(self, model: Model) -> None:
        self._model = model
        self._profiles = [RamProfile(each) for each in model.alternatives.values()]
        # All are computed now, so that any fault in them becomes a warning.
        found = [
            part
            for each in self._profiles
            for part in (each.measures, each.items, each.weak_points, each.chains)
        ]
        if not any(found):
            remedy = 'Add [items] such as seal = { mtbf = "6000 h" }, or a [markov.NAME] chain.'
            raise CaseError(
                [model.first.scope.tree.problem("the case has no reliability model", remedy)]
            )
        omissions = dict.fromkeys(each for one in self._profiles for each in one.omissions)
        super().__init__(model, [*model.warnings, *omissions])

    @property
    def finding(self) -> str:
        return " ".join(self._sentence(each) for each in self._profiles[:4])

    def _sentence(self, one: RamProfile) -> str:
        figures = [
            f"{words} {number(each.value) if each.unit else probability(each.value)} {each.unit}".strip()
            for key, words in _HEADLINES.items()
            if (each := one.measures.get(key))
            and (key != "mtbcf" or each != one.measures.get("mtbf"))
        ][:3]
        figures += [
            f"availability {probability(chain['availability'])} in the chain {name}"
            for name, chain in one.chains.items()
            if chain["availability"] is not None
        ] or [
            f"MTTF {number(chain['mttf'])} {chain['unit']} in the chain {name}"
            for name, chain in one.chains.items()
            if chain["mttf"] is not None and np.isfinite(chain["mttf"])
        ]
        subject = one.name if len(self._profiles) > 1 else "The system"
        figures = figures or [
            count(len(one.chains), "Markov chain") if one.chains else count(len(one.items), "item")
        ]
        weakest = next(iter(one.weak_points.importance), None) if one.weak_points else None
        return f"{subject} has {listing(figures)}{f'; {weakest} is the most critical' if weakest else ''}."

    @property
    def conventions(self) -> list[str]:
        chains = ["A chain's figures are for one copy, from its start at the beginning of year 1."]
        notes = dict.fromkeys(
            note for each in self._profiles if each.weak_points for note in each.weak_points.notes
        )
        return [
            *conventions(self._model, fleet_conventions),
            *chains * any(each.chains for each in self._profiles),
            *notes,
        ]

    def data(self) -> dict[str, Any]:
        return {
            "alternatives": {
                each.name: {
                    **each.system_data(),
                    "items": each.items,
                    **(each.weak_points.data() if each.weak_points else {}),
                    "maintenance_free_periods": each.free_periods,
                    "failure_modes": each.failure_modes,
                    "markov": each.chains,
                }
                for each in self._profiles
            }
        }

    def tables(self) -> list[Table]:
        tables = [
            compare_tables.system(self._profiles),
            compare_tables.dependability(self._profiles),
            self._free_periods(),
        ]
        for one in self._profiles:
            several = len(self._profiles) > 1
            prefix, owner = (f"{join_name((one.name,))}.", f"{one.name}: ") if several else ("", "")
            tables += [_items(one, prefix, owner), _yearly(one, prefix, owner)]
            tables += one.weak_points.tables(prefix, owner) if one.weak_points else []
            tables.append(
                failure_mode_table(
                    one.failure_modes, f"{prefix}failure_modes", owner, self._model.currency
                )
            )
            tables += [table for name in one.chains for table in _chain(one, name, prefix, owner)]
        return [table for table in tables if table.rows]

    def charts(self) -> list[Chart]:
        charts: list[Chart] = []
        for one in self._profiles:
            owner = f"{one.name}: " * (len(self._profiles) > 1)
            charts += block_diagram(one.alternative, f"{owner}Reliability block diagram")
            failures = {name: each["failures"] for name, each in one.items.items()}
            charts += _stacked(
                one,
                join_name(("failures", one.name)),
                f"{owner}Expected failures by year",
                "Failures",
                failures,
            )
            for name, chain in one.chains.items():
                times = {state: each["time_in"] for state, each in chain["states"].items()}
                charts += _stacked(
                    one,
                    join_name((name, one.name)),
                    f"{owner}Time in each state of {name}",
                    f"Time ({chain['unit']})",
                    times,
                )
        return charts

    def _free_periods(self) -> Table:
        having = [each for each in self._profiles if each.free_periods]
        rows = [
            [period, *row]
            for period, row in enumerate(
                zip(*(each.free_periods for each in having), strict=True), 1
            )
        ]
        columns = [
            Column("Period", "whole"),
            *(Column(each.name, "probability") for each in having),
        ]
        return Table(
            "maintenance_free_periods",
            "Chance of lasting each maintenance-free period",
            columns,
            rows,
        )


def _total(values: Any) -> float | None:
    return None if values is None else float(np.sum(values))


def _items(one: RamProfile, prefix: str, owner: str) -> Table:
    def life(item: dict[str, Any], key: str) -> Written | None:
        return (
            Written(item[key], f"{number(item[key], 5)} {item['unit']}")
            if item.get(key) is not None
            else None
        )

    columns = [
        Column("Item"),
        Column("Life"),
        Column("MTTF", "number"),
        Column("B10 life", "number"),
    ]
    columns += [
        Column("Mission reliability", "probability"),
        Column("Failures", "brief"),
        Column("Planned", "brief"),
    ]
    rows: list[list[Cell]] = [
        [
            name,
            each["life"],
            life(each, "mttf"),
            life(each, "b10_life"),
            each["reliability"],
            *map(_total, (each["failures"], each["replacements"])),
        ]
        for name, each in sorted(
            one.items.items(), key=lambda pair: -(_total(pair[1]["failures"]) or 0)
        )
    ]
    note = f"Reliability is of one unit. Counts are for the fleet over {count(one.years, 'year')}."
    if not any(row[-1] for row in rows):
        columns, rows = columns[:-1], [row[:-1] for row in rows]
    return Table(f"{prefix}items", f"{owner}Items", columns, rows, note=note, most=25)


def _by_year(one: RamProfile, name: str, title: str, series: dict[str, Any]) -> Table:
    known = {key: values for key, values in series.items() if values is not None}
    largest = sorted(known, key=lambda key: -np.sum(known[key]))[:_MOST_YEARLY_COLUMNS]
    shown = [key for key in known if key in largest]
    label = one.alternative.timeline.label
    rows = [
        [label(year), *(float(known[key][year]) for key in shown)]
        for year in range(1, one.years + 1)
        if shown
    ]
    note = (
        f"The largest {len(shown)} of {len(known):,}; --json gives them all."
        if len(shown) < len(known)
        else ""
    )
    return Table(
        name,
        title,
        [Column("Year"), *(Column(key, "number") for key in shown)],
        rows,
        "by_year",
        note,
    )


def _stacked(
    one: RamProfile, name: str, title: str, axis: str, series: dict[str, Any]
) -> list[Bars]:
    known = sorted(
        ((key, each[1:]) for key, each in series.items() if each is not None),
        key=lambda pair: -pair[1].sum(),
    )
    sets = [BarSet(*pair) for pair in known[:_MOST_STACKED]]
    sets += [BarSet("Other", np.sum([each for _, each in known[_MOST_STACKED:]], axis=0))] * (
        len(known) > _MOST_STACKED
    )
    years = [str(one.alternative.timeline.label(year)) for year in range(1, one.years + 1)]
    return (
        [Bars(name, title, Axis(axis, "from_zero"), years, sets, "yearly")]
        if sets and one.years > 1
        else []
    )


def _yearly(one: RamProfile, prefix: str, owner: str) -> Table:
    failures = {name: each["failures"] for name, each in one.items.items()}
    return _by_year(one, f"{prefix}failures", f"{owner}Failures by year", failures)


def _chain(one: RamProfile, name: str, prefix: str, owner: str) -> list[Table]:
    chain, key = one.chains[name], prefix + join_name(("markov", name))
    columns = [
        Column("State"),
        Column("Long-run share", "probability"),
        Column(f"Time ({chain['unit']})", "number"),
    ]
    rows: list[list[Cell]] = [
        [state, each["share"], _total(each["time_in"]), _total(each["visits"])]
        for state, each in chain["states"].items()
    ]
    mttf = f"MTTF: {number(chain['mttf'])} {chain['unit']}. " if chain["mttf"] is not None else ""
    note = f"{mttf}Time and visits are over {count(one.years, 'year')}. {chain['note']}".strip()
    times = {state: each["time_in"] for state, each in chain["states"].items()}
    return [
        Table(
            key,
            f"{owner}Markov chain {name}",
            [*columns, Column("Visits", "number")],
            rows,
            note=note,
            most=25,
        ),
        _by_year(
            one, f"{key}.time_in", f"{owner}Time in each state of {name} ({chain['unit']})", times
        ),
    ]
