"""How many of each item give the best design within the limits."""

from typing import TYPE_CHECKING, Any

from lcc_engine.analysis.appraisal import Verdict
from lcc_engine.analysis.conventions import conventions, money_conventions
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.settings import whole_number
from lcc_engine.errors import CaseError, refuse
from lcc_engine.formula.names import join_name
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.results.charts import Axis, Chart, Plot, Series
from lcc_engine.results.formats import Written, count, listing, measured, percent
from lcc_engine.results.tables import Cell, Column, Table

if TYPE_CHECKING:
    from lcc_engine.analysis.allocate.design import Allocated

DEFAULT_SECONDS = 60.0
DEFAULT_POINTS = 8


class AllocationPresentation(CasePresentation):
    """The best quantities for each alternative that has an `[allocation]`."""

    def __init__(
        self, model: Model, time_limit: float | None = None, frontier: int | None = None
    ) -> None:
        seconds = DEFAULT_SECONDS if time_limit is None else time_limit
        if not 0 < seconds < 1e7:
            raise refuse(f"the time limit is {seconds:g}", "Give a number of seconds above zero.")
        points = whole_number(
            "the number of frontier points",
            DEFAULT_POINTS if frontier is None else frontier,
            0,
            200,
        )
        if not (
            asking := [
                name for name, each in model.alternatives.items() if each.allocation.objective
            ]
        ):
            remedy = 'Add [allocation] with maximise = "system.reliability" and subject_to, or apportion a --target.'
            raise CaseError(
                [
                    model.first.scope.tree.section("allocation").problem(
                        "the case has nothing to allocate", remedy
                    )
                ]
            )
        from lcc_engine.analysis.allocate.design import Allocated

        self._model = model.narrowed(asking)
        self._answers = [
            Allocated(each, seconds, points) for each in self._model.alternatives.values()
        ]
        missed = [
            one.space.entry.problem(
                f"the design for {one.name} misses the requirement {verdict.text}",
                "Add it to subject_to.",
            )
            for one in self._answers
            for verdict in (one.appraisal.verdicts if one.appraisal else [])
            if not verdict.met
        ]
        super().__init__(self._model, [*model.warnings, *missed])
        self.files = model.files

    @property
    def is_answered(self) -> bool:
        return any(each.choice for each in self._answers)

    def designs(self) -> dict[str, dict[tuple[str, ...], Any]]:
        """For each alternative, what it must state to have its design."""
        return {
            each.name: each.space.settings(each.design)
            for each in self._answers
            if each.design is not None
        }

    @property
    def finding(self) -> str:
        several = len(self._answers) > 1
        return " ".join(
            f"{each.name}: " * several + self._sentence(each) for each in self._answers[:4]
        )

    def _sentence(self, one: "Allocated") -> str:
        if one.status == "infeasible":
            texts = list(dict.fromkeys(each["text"] for each in one.conflict))
            nearest = [
                measured(each["nearest"], each["unit"]) + f" for {each['text']}" * (len(texts) > 1)
                for each in one.conflict
                if each["nearest"] is not None
            ]
            reach = f" The nearest attainable is {', or '.join(nearest)}." if nearest else ""
            return f"No design meets {listing(texts) or 'the limits'}{' together' * (len(texts) > 1)}.{reach}"
        settings, value = one.space.original.allocation, one.measure("allocation.objective")
        units = count(sum((one.quantities(one.design) or {}).values()), "unit")
        reached = f"{settings.objective} = {measured(value.value, value.unit) if value else 'undefined'}, with {units}"
        if one.status == "optimal":
            return f"The optimal design has {reached}."
        if one.is_additive:
            return f"The best design found in the time limit has {reached}. It is feasible, with a gap of {percent(one.gap or 0)}."
        tried = (
            f"the best of all {one.search.size:,} designs"
            if one.search.is_listed
            else "the best that a local search found"
        )
        doubt = "The objective is not additive over stages, so the programme proves nothing"
        return f"A feasible design has {reached}. {doubt}; this is {tried}."

    @property
    def conventions(self) -> list[str]:
        lines = []
        for each in self._answers:
            settings = each.space.original.allocation
            most = (
                f"up to {settings.max_per_stage} units"
                if settings.max_per_stage
                else "as many units as the limits allow"
            )
            lines.append(
                f"Each stage has {most}, {'in any mix' if settings.mixing else 'all of one kind'}."
            )
            if each.conflict and not settings.max_per_stage:
                caps = zip(each.space.stages, each.search.caps, strict=True)
                tried = listing([f"{cap} in {stage.name}" for stage, cap in caps])
                lines.append(f"The conflict was examined with units up to {tried}.")
        return [
            *dict.fromkeys(lines),
            "Figures come from the full model of the design.",
            *conventions(self._model, money_conventions),
        ]

    def data(self) -> dict[str, Any]:
        def data(one: "Allocated") -> dict[str, Any]:
            names = {
                "reliability": "system.reliability",
                "unreliability": "system.unreliability",
                "present_value": "lcc.present_value",
            }
            values = {
                key: one.measure(name)
                for key, name in (names | {"objective": "allocation.objective"}).items()
            }
            return {
                "status": one.status,
                "gap": one.gap,
                "additive": one.is_additive,
                **{key: each and each.value for key, each in values.items()},
                "quantities": one.quantities(one.design),
                "limits": [vars(each) | {"slack": _slack(each)} for each in one.limits],
                "conflict": one.conflict,
                "frontier": one.frontier,
                "frontier_axes": one.axes and {"cost": one.axes[1], "value": one.axes[3]},
            }

        return {"alternatives": {each.name: data(each) for each in self._answers}}

    def tables(self) -> list[Table]:
        tables = []
        for one in self._answers:
            prefix, owner = (
                (f"{join_name((one.name,))}.", f"{one.name}: ")
                if len(self._answers) > 1
                else ("", "")
            )
            tables += [
                Table(prefix + name, owner + title, columns, rows)
                for name, title, columns, rows in _parts(one)
                if rows
            ]
        return tables

    def main_table(self) -> Table:
        rows: list[list[Cell]] = [
            [one.name, row, units]
            for one in self._answers
            for row, units in (one.quantities(one.design) or {}).items()
        ]
        return Table(
            "quantities",
            "",
            [Column("alternative"), Column("item"), Column("quantity", "whole")],
            rows,
        )

    def charts(self) -> list[Chart]:
        charts: list[Chart] = []
        for one in self._answers:
            if one.axes and len(one.frontier) > 1:
                costs, values = (
                    [point[key] for point in one.frontier] for key in ("cost", "value")
                )
                chosen = next(point for point in one.frontier if point["chosen"])
                series = [
                    Series("Best for its cost", costs, values, mark) for mark in ("steps", "points")
                ]
                series.append(
                    Series("Chosen design", [chosen["cost"]], [chosen["value"]], "points")
                )
                across, up = (Axis(title) for title in _axis_titles(one))
                title = f"{one.name}: " * (len(self._answers) > 1) + "What more reliability costs"
                charts.append(Plot(join_name(("frontier", one.name)), title, across, up, series))
        return charts


def _slack(verdict: Verdict) -> float | None:
    return (
        None
        if verdict.actual is None or verdict.limit is None
        else abs(verdict.limit - verdict.actual)
    )


def _axis_titles(one: "Allocated") -> list[str]:
    pairs = (one.axes[:2], one.axes[2:]) if one.axes else ()
    return [
        f"{name} ({unit})" if (unit := str(shown_unit(node.unit))) else name for node, name in pairs
    ]


def _parts(one: "Allocated") -> list[tuple[str, str, list[Column], list[list[Cell]]]]:
    def written(value: float | None, unit: str) -> Written | None:
        return None if value is None else Written(value, measured(value, unit))

    chosen = one.quantities(one.design) or {}
    design: list[list[Cell]] = [
        [
            stage.name,
            stage.needed,
            sum(chosen[row] for row in stage.rows),
            ", ".join(f"{chosen[row]} × {row}" for row in stage.rows if chosen[row]),
        ]
        for stage in one.space.stages
        if chosen
    ]
    limits: list[list[Cell]] = [
        [each.text, written(each.actual, each.unit), written(_slack(each), each.unit)]
        for each in one.limits
    ]
    names = {
        "Mission reliability": "system.reliability",
        "Mission unreliability": "system.unreliability",
    }
    names |= {
        "Operational availability": "system.operational_availability",
        "Present value": "lcc.present_value",
    }
    results: list[list[Cell]] = [
        [words, written(each.value, each.unit)]
        for words, name in names.items()
        if (each := one.measure(name))
    ]
    conflict: list[list[Cell]] = [
        [each["text"], written(each["nearest"], each["unit"])] for each in one.conflict
    ]
    frontier: list[list[Cell]] = [
        [
            Written(each["cost"], measured(each["cost"], "")),
            each["value"],
            "chosen" * each["chosen"],
        ]
        for each in one.frontier
    ]
    across, up = _axis_titles(one) or ("", "")
    return [
        (
            "design",
            "Design",
            [Column("Stage"), Column("Needed", "whole"), Column("Units", "whole"), Column("Items")],
            design,
        ),
        ("results", "Results", [Column("Measure"), Column("Value", "number")], results),
        (
            "limits",
            "Limits",
            [Column("Limit"), Column("Design", "number"), Column("Slack", "number")],
            limits,
        ),
        (
            "conflict",
            "Limits in conflict",
            [Column("Limit"), Column("Nearest attainable", "number")],
            conflict,
        ),
        (
            "frontier",
            "Frontier",
            [Column(across, "number"), Column(up, "probability"), Column("Design")],
            frontier,
        ),
    ]
