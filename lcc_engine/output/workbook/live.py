"""A whole case as a workbook that recalculates: the summary with its ranking and charts, over the alternatives' sheets."""

from itertools import cycle

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.report import Report
from lcc_engine.arrays import TOLERANCE
from lcc_engine.formula.nodes import Node
from lcc_engine.model.slots import shown_unit
from lcc_engine.output.charts import ALTERNATIVE_COLOURS
from lcc_engine.output.workbook.alternative_sheet import FIRST_YEAR, AlternativeSheet
from lcc_engine.output.workbook.book import Book, Sheet
from lcc_engine.output.workbook.formulas import literal, scaled
from lcc_engine.output.workbook.inputs import Inputs
from lcc_engine.output.workbook.tables import write_prose
from lcc_engine.output.workbook.translation import Translation

_TOP = 5
_RANK, _VALUE, _ANNUAL, _TOTAL, _SAVINGS, _FEASIBLE, _MERIT = range(1, 8)
_MOST_CURVES = 8


def as_live_workbook(report: Report) -> bytes:
    model, book = report._model, Book(report.title)
    rule = DecisionRule(model)
    summary, about = book.sheet("Summary"), book.sheet("About")
    longest = max(rule.alternatives, key=lambda each: each.timeline.years).timeline
    inputs = Inputs(book, [longest.label(year) for year in range(longest.years + 1)])
    sheets = [AlternativeSheet(book, each) for each in rule.alternatives]
    _Summary(summary, report, rule, sheets, [each.fill(inputs) for each in sheets]).write()
    fixed = [line for each in sheets for line in each.fixed_notes()] or ["None: every figure follows the inputs."]
    lines = [
        f"As written: {report.finding}",
        "",
        *report.conventions,
        "",
        "Fixed values",
        *fixed,
        "",
        *report._provenance_lines(),
    ]
    write_prose(about, "About this workbook", lines)
    return book.content()


class _Summary:
    def __init__(
        self,
        sheet: Sheet,
        report: Report,
        rule: DecisionRule,
        sheets: list[AlternativeSheet],
        translations: list[Translation],
    ) -> None:
        self.sheet, self.report, self.rule, self.sheets, self.translations = sheet, report, rule, sheets, translations
        self.standing, self.count, self.money = rule.point_standing(), len(sheets), sheets[0].money

    def _at(self, index: int, column: int) -> str:
        return self.sheet.address(_TOP + index, column, self.sheet)

    def _all(self, column: int) -> str:
        return ":".join(self.sheet.address(_TOP + index, column, self.sheet, "cr") for index in (0, self.count - 1))

    def _link(self, index: int, row: int, column: int, node: Node, style: str) -> None:
        scale = shown_unit(node.unit).scale
        text = scaled(self.translations[index].reference(node), 1 / scale).text
        self.sheet.formula(
            row, column, text, self.rule.alternatives[index].graph.evaluate.number(node) / scale, num_format=style
        )

    def write(self) -> None:
        sheet, model = self.sheet, self.report._model
        sheet.text(0, 0, self.report.title, "title")
        titles = ["Alternative", "Rank", "Present value", "Annual", "Undiscounted", f"Savings against {model.baseline}"]
        sheet.headers(_TOP - 1, [*titles, "Meets all requirements", self.rule.merit_title], [40, *[15] * 7], 1)
        sheet.grid.set_row(_TOP - 1, 32)
        sheet.grid.freeze_panes(_TOP if self.count < 12 else 0, 1)
        for index in range(self.count):
            self._costs(index)
        self._ranks()
        below = self._measures(self._requirements(_TOP + self.count + 1))
        self._charts(below)
        fixed = " Some values are fixed: see About." * any(each.fixed for each in self.sheets)
        sheet.text(3, 0, f"Money is in {model.currency}. Ranked by {self.rule.words}.{fixed}", "note")

    def _costs(self, index: int) -> None:
        alternative, row, model = self.rule.alternatives[index], _TOP + index, self.report._model
        self.sheet.text(row, 0, alternative.name)
        for column, name in ((_VALUE, "present_value"), (_ANNUAL, "annual"), (_TOTAL, "total")):
            self._link(index, row, column, alternative.node(f"lcc.{name}"), self.money)
        baseline, cost = list(model.alternatives).index(model.baseline), _ANNUAL if self.rule.by_annual_cost else _VALUE
        saving = float(self.standing.cost[baseline, 0] - self.standing.cost[index, 0])
        self.sheet.formula(
            row, _SAVINGS, f"{self._at(baseline, cost)}-{self._at(index, cost)}", saving, num_format=self.money
        )
        met = ",".join(["1", *(self.translations[index].reference(each.met).text for each in alternative.requirements)])
        self.sheet.formula(
            row,
            _FEASIBLE,
            f"MIN({met})",
            float(self.standing.feasible[index, 0]),
            num_format='"yes";;"no"',
            align="right",
        )
        merit = f"-{self._at(index, cost)}"
        if alternative.effectiveness:
            merit = (
                f"{self.translations[index].reference(alternative.effectiveness).at_least(2)}/{self._at(index, cost)}"
            )
        style = self.money if self.rule.is_by_cost else "0.00000E+00"
        self.sheet.formula(row, _MERIT, merit, float(self.standing.merit[index, 0]), num_format=style)

    def _ranks(self) -> None:
        merits, feasible = self.standing.merit[:, 0], self.standing.feasible[:, 0]
        for index in range(self.count):
            own, meets = self._at(index, _MERIT), self._at(index, _FEASIBLE)
            better = f"({self._all(_MERIT)}-{own}>{literal(TOLERANCE)}*ABS({own}))"
            text = f"1+SUMPRODUCT(({self._all(_FEASIBLE)}>{meets})+({self._all(_FEASIBLE)}={meets})*{better})"
            ahead = (feasible > feasible[index]) | (
                (feasible == feasible[index]) & (merits - merits[index] > TOLERANCE * abs(merits[index]))
            )
            self.sheet.formula(_TOP + index, _RANK, text, 1.0 + ahead.sum())
        best = self.standing.best[:, 0]
        name = (
            "none" if not best.any() else "a tie" if best.sum() > 1 else self.rule.alternatives[int(best.argmax())].name
        )
        leader = f'IF(COUNTIF({self._all(_RANK)},1)>1,"a tie",INDEX({self._all(0)},MATCH(1,{self._all(_RANK)},0)))'
        self.sheet.text(2, 0, "Preferred", "strong")
        self.sheet.formula(2, 1, f'IF(MAX({self._all(_FEASIBLE)})=0,"none",{leader})', name, "strong")

    def _side_by_side(self, row: int, title: str, cells: list[dict[str, tuple[Node, str]]]) -> int:
        """A row for each name, and a column for each alternative."""
        if not (names := list(dict.fromkeys(name for own in cells for name in own))):
            return row
        self.sheet.headers(row, [title, *(each.name for each in self.rule.alternatives)], [], 1)
        self.sheet.grid.set_column(1, max(self.count, _MERIT), 15)
        for line, name in enumerate(names, row + 1):
            self.sheet.text(line, 0, name)
            for index, own in enumerate(cells):
                if name in own:
                    self._link(index, line, 1 + index, *own[name])
        return row + len(names) + 2

    def _requirements(self, row: int) -> int:
        cells = [
            {each.text: (each.met, '"met";;"MISSED"') for each in one.requirements} for one in self.rule.alternatives
        ]
        return self._side_by_side(row, "Requirement", cells)

    def _measures(self, row: int) -> int:
        cells = [
            {
                f"system.{key}{f' ({each.unit})' if each.unit else ''}": (
                    one.node(f"system.{key}"),
                    "#,##0.00" if each.unit else "0.00000000",
                )
                for key, each in Appraisal(one).measures.items()
            }
            for one in self.rule.alternatives
        ]
        return self._side_by_side(row, "Measure", cells)

    def _charts(self, row: int) -> None:
        workbook, currency, name = self.sheet.book.workbook, self.report._model.currency, self.sheet.name
        colours = [colour for colour, _ in zip(cycle(ALTERNATIVE_COLOURS), self.sheets)]
        bars, curves = workbook.add_chart({"type": "column"}), workbook.add_chart({"type": "line"})
        last = _TOP + self.count - 1
        points = [{"fill": {"color": colour}} for colour in colours]
        bars.add_series(
            {
                "categories": [name, _TOP, 0, last, 0],
                "values": [name, _TOP, _VALUE, last, _VALUE],
                "points": points,
                "gap": 80,
            }
        )
        bars.set_legend({"none": True})
        for index in sorted(self.standing.order()[:_MOST_CURVES]):
            own = self.sheets[index]
            years, values = (
                [own.sheet.name, line, FIRST_YEAR, line, FIRST_YEAR + own.years] for line in (2, own.cumulative_row)
            )
            curves.add_series(
                {
                    "name": [name, _TOP + index, 0],
                    "categories": years,
                    "values": values,
                    "line": {"color": colours[index], "width": 2},
                }
            )
        curves.set_x_axis({"name": "Year"})
        curves.set_legend({"position": "bottom"})
        for chart, title, column in ((bars, "Present value", 0), (curves, "Cumulative present value", 3)):
            chart.set_title({"name": title, "name_font": {"size": 12}})
            floor = {"min": 0} if chart is bars and (self.standing.cost >= 0).all() else {}
            chart.set_y_axis(
                {
                    "name": currency,
                    "num_format": "#,##0",
                    "major_gridlines": {"visible": True, "line": {"color": "#E6E6E6"}},
                    **floor,
                }
            )
            chart.set_size({"width": 490, "height": 300})
            self.sheet.grid.insert_chart(row, column, chart)
