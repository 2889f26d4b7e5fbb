"""A whole case as a workbook that recalculates: the summary with its ranking and charts, over the alternatives' sheets."""

from itertools import cycle

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.report.presentation import ReportPresentation
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.output.charts import ALTERNATIVE_COLOURS
from lcc_engine.output.workbook.alternative_sheet import FIRST_YEAR, AlternativeSheet
from lcc_engine.output.workbook.book import Book, Sheet
from lcc_engine.output.workbook.inputs import Inputs
from lcc_engine.output.workbook.scores import ScoreSheet
from lcc_engine.output.workbook.tables import write_prose
from lcc_engine.output.workbook.text import PRODUCT, literal, scaled
from lcc_engine.output.workbook.translation import Translation

_TOP = 5
_RANK, _VALUE, _ANNUAL, _TOTAL, _SAVINGS, _FEASIBLE, _MERIT = range(1, 8)
_MOST_CURVES = 8
_LOWEST_WINS = ("cost", "value", "price_per_point")
_STALE = "Out of date: an input was changed that part of this workbook does not follow. Change the case, and run it again."

Figures = dict[str, tuple[Node, str]]  # a value and its number format, by name


def as_live_workbook(report: ReportPresentation) -> bytes:
    model, book = report._model, Book(report.title)
    rule = DecisionRule(model)
    summary, about = book.sheet("Summary"), book.sheet("About")
    scores = book.sheet("Scores") if rule.criteria else None
    # Asking for the measures compiles the last of the stated numbers, so it comes before they are listed.
    measures = [_measures(each) for each in rule.alternatives]
    inputs = Inputs(book, rule.alternatives)
    sheets = [AlternativeSheet(book, each) for each in rule.alternatives]
    _Summary(summary, report, rule, sheets, [each.fill(inputs) for each in sheets]).write(
        measures, scores
    )
    fixed = [line for each in sheets for line in each.fixed_notes()]
    fixed += ["What comes from pairwise judgements is fixed."] * (rule.method == "ahp")
    inputs.write()
    summary.formula(
        1, 0, f'IF({inputs.changed_in_vain()}>0,"{_STALE}","")', "", "strong", font_color="#C00000"
    )
    lines = [
        f"As written: {report.finding}",
        "",
        *report.conventions,
        "",
        "The length of the study, the years that each cost covers and the structure stay as written.",
        "",
        "Fixed values",
        *(fixed or ["None."]),
        "",
        *report._provenance_lines(),
    ]
    write_prose(about, "About this workbook", lines)
    return book.content()


def _measures(alternative: Alternative) -> Figures:
    return {
        f"system.{key}{f' ({each.unit})' if each.unit else ''}": (
            alternative.node(f"system.{key}"),
            "#,##0.00" if each.unit else "0.00000000",
        )
        for key, each in Appraisal(alternative).measures.items()
    }


class _Summary:
    def __init__(
        self,
        sheet: Sheet,
        report: ReportPresentation,
        rule: DecisionRule,
        sheets: list[AlternativeSheet],
        translations: list[Translation],
    ) -> None:
        self.sheet, self.report, self.rule, self.sheets, self.translations = (
            sheet,
            report,
            rule,
            sheets,
            translations,
        )
        self.standing, self.count, self.money = rule.point_standing(), len(sheets), sheets[0].money
        self.cost = _ANNUAL if rule.by_annual_cost else _VALUE

    def _at(self, index: int, column: int) -> str:
        return self.sheet.address(_TOP + index, column, self.sheet)

    def _all(self, column: int) -> str:
        return ":".join(
            self.sheet.address(_TOP + index, column, self.sheet, "cr")
            for index in (0, self.count - 1)
        )

    def _link(self, index: int, row: int, column: int, node: Node, style: str) -> None:
        scale = shown_unit(node.unit).scale
        text = scaled(self.translations[index].reference(node), 1 / scale).text
        self.sheet.formula(
            row,
            column,
            text,
            self.rule.alternatives[index].graph.evaluate.number(node) / scale,
            num_format=style,
        )

    def write(self, measures: list[Figures], scores: Sheet | None) -> None:
        sheet, model, rule = self.sheet, self.report._model, self.rule
        sheet.text(0, 0, self.report.title, "title")
        savings = (
            f"{'Annual savings' if rule.by_annual_cost else 'Savings'} against {model.baseline}"
        )
        titles = [
            "Alternative",
            "Rank",
            "Present value",
            "Annual",
            "Undiscounted",
            savings,
            "Meets all requirements",
        ]
        sheet.headers(
            _TOP - 1, titles + [rule.merit_title] * (not rule.is_by_cost), [44, *[17] * _MERIT], 1
        )
        sheet.grid.freeze_panes(_TOP if self.count < 12 else 0, 1)
        for index in range(self.count):
            self._costs(index)
        if scores:
            self._scores(scores)
        self._ranks()
        below = self._side_by_side(self._requirements(_TOP + self.count + 1), "Measure", measures)
        self._charts(below)
        fixed = " Some values are fixed: see About." * bool(
            rule.method == "ahp" or any(each.fixed for each in self.sheets)
        )
        sheet.text(
            3, 0, f"Money is in {model.currency}. Ranked by {self.rule.words}.{fixed}", "note"
        )

    def _costs(self, index: int) -> None:
        alternative, row, model = self.rule.alternatives[index], _TOP + index, self.report._model
        self.sheet.text(row, 0, alternative.name)
        for column, name in ((_VALUE, "present_value"), (_ANNUAL, "annual"), (_TOTAL, "total")):
            self._link(index, row, column, alternative.node(f"lcc.{name}"), self.money)
        baseline, cost = list(model.alternatives).index(model.baseline), self.cost
        saving = float(self.standing.cost[baseline, 0] - self.standing.cost[index, 0])
        self.sheet.formula(
            row,
            _SAVINGS,
            f"{self._at(baseline, cost)}-{self._at(index, cost)}",
            saving,
            num_format=self.money,
        )
        count, first = (
            len({each.text for one in self.rule.alternatives for each in one.requirements}),
            _TOP + self.count + 2,
        )
        met = ":".join(
            self.sheet.address(line, 1 + index, self.sheet) for line in (first, first + count - 1)
        )
        self.sheet.formula(
            row,
            _FEASIBLE,
            f"MIN(1,{met})" if count else "1",
            float(self.standing.feasible[index, 0]),
            num_format='"yes";;"no"',
            align="right",
        )
        if alternative.effectiveness and self.rule.effectiveness:
            effect, spent = (
                self.translations[index].reference(alternative.effectiveness),
                self._at(index, cost),
            )
            merit = f"IF({spent}>0,{effect.at_least(PRODUCT)}/{spent},NA())"
            self.sheet.formula(
                row, _MERIT, merit, float(self.standing.merit[index, 0]), num_format="0.00000E+00"
            )

    def _scores(self, sheet: Sheet) -> None:
        rule = self.rule
        if (shown := rule.scores(self.standing)) is None:
            return
        totals = ScoreSheet(
            sheet, rule, self.standing, self.translations, self.sheet.prefix + self._all(_FEASIBLE)
        ).write()
        for index, points in enumerate(totals):
            cost = self._at(index, self.cost)
            worth = (
                self.translations[index].reference(rule.point_values[index]).at_least(PRODUCT)
                if rule.point_values
                else ""
            )
            texts = {
                "value": f"{cost}-{worth}*{points}",
                "price_per_point": f"IF({points}>0,{cost}/{points},1E+300)",
            }
            value = min(float(shown[index, 0]), 1e300)
            self.sheet.formula(
                _TOP + index, _MERIT, texts.get(rule.method, points), value, num_format="#,##0.0000"
            )

    def _ranks(self) -> None:
        merits, feasible = self.standing.merit[:, 0], self.standing.feasible[:, 0]
        for index in range(self.count):
            column = self.cost if self.rule.is_by_cost else _MERIT
            own, meets = self._at(index, column), self._at(index, _FEASIBLE)
            lead = (
                f"{own}-{self._all(column)}"
                if self.rule.method in _LOWEST_WINS
                else f"{self._all(column)}-{own}"
            )
            better = f"({lead}>{literal(TOLERANCE)}*ABS({own}))"
            text = f"1+SUMPRODUCT(({self._all(_FEASIBLE)}>{meets})+({self._all(_FEASIBLE)}={meets})*{better})"
            ahead = (feasible > feasible[index]) | (
                (feasible == feasible[index])
                & (merits - merits[index] > TOLERANCE * abs(merits[index]))
            )
            self.sheet.formula(_TOP + index, _RANK, text, 1.0 + ahead.sum())
        best = self.standing.best[:, 0]
        name = (
            "none"
            if not best.any()
            else "a tie"
            if best.sum() > 1
            else self.rule.alternatives[int(best.argmax())].name
        )
        leader = f'IF(COUNTIF({self._all(_RANK)},1)>1,"a tie",INDEX({self._all(0)},MATCH(1,{self._all(_RANK)},0)))'
        self.sheet.text(2, 0, "Preferred", "strong")
        self.sheet.formula(
            2, 1, f'IF(MAX({self._all(_FEASIBLE)})=0,"none",{leader})', name, "strong"
        )

    def _side_by_side(self, row: int, title: str, cells: list[Figures]) -> int:
        """A row for each name, and a column for each alternative."""
        if not (names := list(dict.fromkeys(name for own in cells for name in own))):
            return row
        self.sheet.headers(row, [title, *(each.name for each in self.rule.alternatives)], [], 1)
        self.sheet.grid.set_column(1, max(self.count, _MERIT), 17)
        for line, name in enumerate(names, row + 1):
            self.sheet.text(line, 0, name, "wrapped")
            for index, own in enumerate(cells):
                if name in own:
                    self._link(index, line, 1 + index, *own[name])
        return row + len(names) + 2

    def _requirements(self, row: int) -> int:
        cells = [
            {each.text: (each.met, '"met";;"MISSED"') for each in one.requirements}
            for one in self.rule.alternatives
        ]
        return self._side_by_side(row, "Requirement", cells)

    def _charts(self, row: int) -> None:
        workbook, currency, name = (
            self.sheet.book.workbook,
            self.report._model.currency,
            self.sheet.name,
        )
        colours = [colour for colour, _ in zip(cycle(ALTERNATIVE_COLOURS), self.sheets)]
        bars, curves = workbook.add_chart({"type": "column"}), workbook.add_chart({"type": "line"})
        last = _TOP + self.count - 1
        points = [{"fill": {"color": colour}} for colour in colours]
        bars.add_series(
            {
                "categories": [name, _TOP, 0, last, 0],
                "values": [name, _TOP, self.cost, last, self.cost],
                "points": points,
                "gap": 80,
            }
        )
        bars.set_legend({"none": True})
        # The axis takes its years from the first curve, which must therefore be the longest.
        for index in sorted(
            self.standing.order()[:_MOST_CURVES], key=lambda each: (-self.sheets[each].years, each)
        ):
            own = self.sheets[index]
            years, values = (
                [own.sheet.name, line, FIRST_YEAR, line, FIRST_YEAR + own.years]
                for line in (2, own.cumulative_row)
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
        for chart, title, column in (
            (bars, self.rule.cost_words.capitalize(), 0),
            (curves, "Cumulative present value", 3),
        ):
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
