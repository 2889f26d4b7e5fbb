"""The first sheet of a live workbook: the ranking, the requirements, the measures and charts."""

from itertools import cycle, islice
from typing import Any

from lcc_engine.analysis.ranking import DecisionRule
from lcc_engine.analysis.view import View
from lcc_engine.formula.nodes import Node
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.numerics.tolerances import TOLERANCE
from lcc_engine.output.drawing.style import ALTERNATIVE_COLOURS
from lcc_engine.output.workbook.book import Sheet
from lcc_engine.output.workbook.sheets.alternative import YEARS_ROW, AlternativeSheet
from lcc_engine.output.workbook.sheets.scores import ScoreSheet
from lcc_engine.output.workbook.sheets.workings import FIRST_YEAR
from lcc_engine.output.workbook.text import PRODUCT, literal, scaled
from lcc_engine.output.workbook.translation import Translation

# A value and its number format, by the name of its row.
Figures = dict[str, tuple[Node, str]]

# Rows and columns count from 0.
_TITLE_ROW, _STALE_ROW, _PREFERRED_ROW, _NOTE_ROW, _HEADER_ROW, _FIRST_ROW = range(6)
_NAME, _RANK, _VALUE, _ANNUAL, _TOTAL, _SAVINGS, _FEASIBLE, _MERIT = range(8)
_NAME_WIDTH = 44
_FIGURE_WIDTH = 17

# From this many alternatives on, the headers scroll with the rest.
_LONG_RANKING = 12
_MOST_CURVES = 8
_LOWEST_WINS = ("cost", "value", "price_per_point")
# A cell cannot hold the infinite price per point of an alternative without points.
_INFINITE = 1e300
_STALE = (
    "Out of date: an input was changed that part of this workbook does not follow. "
    "Change the case, and run it again."
)


class SummarySheet:
    """Writes formulas that rank the alternatives from their own sheets, as the rule does.

    Each formula is stored with the engine's value for it. An `index` is the place of an
    alternative in declared order.
    """

    def __init__(
        self,
        sheet: Sheet,
        model: Model,
        rule: DecisionRule,
        sheets: list[AlternativeSheet],
        translations: list[Translation],
    ) -> None:
        self._sheet = sheet
        self._model = model
        self._money = View(model).base.heading
        self._rule = rule
        self._sheets = sheets
        self._translations = translations
        self._standing = rule.point_standing()
        self._count = len(sheets)
        self._money_format = sheets[0].money_format
        self._cost_column = _ANNUAL if rule.by_annual_cost else _VALUE
        self._requirements = [
            {condition.text: (condition.met, '"met";;"MISSED"') for condition in one.requirements}
            for one in rule.alternatives
        ]
        self._requirements_row = _FIRST_ROW + self._count + 1

    def write(self, measures: list[Figures], scores: Sheet | None) -> None:
        """Fill the sheet, and that of the `scores` if the decision has criteria."""
        self._write_headers()
        for index in range(self._count):
            self._write_costs(index)
            self._write_feasibility(index)
            self._write_figure_of_merit(index)
        if scores:
            self._write_scores(scores)
        for index in range(self._count):
            self._write_rank(index)
        self._write_preferred()
        row = self._side_by_side(self._requirements_row, "Requirement", self._requirements)
        row = self._side_by_side(row, "Measure", measures)
        self._insert_charts(row)
        self._write_note()

    def warn_when_stale(self, ignored_changes: str) -> None:
        """Add a warning that shows when a formula counts changes that the workbook ignores."""
        formula = f'IF({ignored_changes}>0,"{_STALE}","")'
        self._sheet.formula(_STALE_ROW, 0, formula, "", "strong", font_color="#C00000")

    def _cell(self, index: int, column: int) -> str:
        """The address of one alternative's figure."""
        return self._sheet.address(_FIRST_ROW + index, column, self._sheet)

    def _column(self, column: int) -> str:
        """The fixed address of a figure of all the alternatives."""
        first = self._sheet.address(_FIRST_ROW, column, self._sheet, "cr")
        last = self._sheet.address(_FIRST_ROW + self._count - 1, column, self._sheet, "cr")
        return f"{first}:{last}"

    def _put(self, index: int, column: int, formula: str, value: float, **look: Any) -> None:
        """Write one figure in an alternative's row."""
        self._sheet.formula(_FIRST_ROW + index, column, formula, float(value), **look)

    def _link(self, index: int, row: int, column: int, node: Node, number_format: str) -> None:
        """Show a value from an alternative's own sheet, in its own unit."""
        scale = shown_unit(node.unit).scale
        formula = scaled(self._translations[index].reference(node), 1 / scale).text
        value = self._rule.alternatives[index].graph.evaluate.number(node) / scale
        self._sheet.formula(row, column, formula, value, num_format=number_format)

    def _write_headers(self) -> None:
        savings = "Annual savings" if self._rule.by_annual_cost else "Savings"
        titles = [
            "Alternative",
            "Rank",
            "Present value",
            "Annual",
            "Undiscounted",
            f"{savings} against {self._model.baseline}",
            "Meets all requirements",
        ]
        if not self._rule.is_by_cost:
            titles.append(self._rule.merit_title)
        widths: list[float] = [_NAME_WIDTH, *(_FIGURE_WIDTH for _ in range(_MERIT))]
        self._sheet.text(_TITLE_ROW, 0, self._model.title, "title")
        self._sheet.headers(_HEADER_ROW, titles, widths, 1)
        self._sheet.grid.freeze_panes(_FIRST_ROW if self._count < _LONG_RANKING else 0, 1)

    def _write_costs(self, index: int) -> None:
        alternative = self._rule.alternatives[index]
        row = _FIRST_ROW + index
        self._sheet.text(row, _NAME, alternative.name)
        for column, name in ((_VALUE, "present_value"), (_ANNUAL, "annual"), (_TOTAL, "total")):
            self._link(index, row, column, alternative.node(f"lcc.{name}"), self._money_format)
        baseline = list(self._model.alternatives).index(self._model.baseline)
        cost = self._cost_column
        formula = f"{self._cell(baseline, cost)}-{self._cell(index, cost)}"
        saving = self._standing.cost[baseline, 0] - self._standing.cost[index, 0]
        self._put(index, _SAVINGS, formula, saving, num_format=self._money_format)

    def _write_feasibility(self, index: int) -> None:
        """Whether an alternative meets all in its column of the requirements below."""
        rows = len({text for own in self._requirements for text in own})
        formula = "1"
        if rows:
            first = self._sheet.address(self._requirements_row + 1, 1 + index, self._sheet)
            last = self._sheet.address(self._requirements_row + rows, 1 + index, self._sheet)
            formula = f"MIN(1,{first}:{last})"
        feasible = self._standing.feasible[index, 0]
        self._put(index, _FEASIBLE, formula, feasible, num_format='"yes";;"no"', align="right")

    def _write_figure_of_merit(self, index: int) -> None:
        """Effectiveness over cost, if the decision goes by that."""
        node = self._rule.alternatives[index].effectiveness
        if not (node and self._rule.effectiveness):
            return
        effectiveness = self._translations[index].reference(node).at_least(PRODUCT)
        cost = self._cell(index, self._cost_column)
        formula = f"IF({cost}>0,{effectiveness}/{cost},NA())"
        self._put(index, _MERIT, formula, self._standing.merit[index, 0], num_format="0.00000E+00")

    def _write_scores(self, sheet: Sheet) -> None:
        """Fill the sheet of scores, and give each alternative the figure that is published."""
        rule = self._rule
        published = rule.scores(self._standing)
        if published is None:
            return
        feasible = self._sheet.prefix + self._column(_FEASIBLE)
        totals = ScoreSheet(sheet, rule, self._standing, self._translations, feasible).write()
        for index, points in enumerate(totals):
            cost = self._cell(index, self._cost_column)
            if rule.method == "value":
                point_value = self._translations[index].reference(rule.point_values[index])
                formula = f"{cost}-{point_value.at_least(PRODUCT)}*{points}"
            elif rule.method == "price_per_point":
                formula = f"IF({points}>0,{cost}/{points},{_INFINITE:.0E})"
            else:
                formula = points
            value = min(published[index, 0], _INFINITE)
            self._put(index, _MERIT, formula, value, num_format="#,##0.0000")

    def _write_rank(self, index: int) -> None:
        """One more than the number ahead: those that qualify first, and then by more than a tie."""
        column = self._cost_column if self._rule.is_by_cost else _MERIT
        own = self._cell(index, column)
        others = self._column(column)
        lead = f"{own}-{others}" if self._rule.method in _LOWEST_WINS else f"{others}-{own}"
        better = f"({lead}>{literal(TOLERANCE)}*ABS({own}))"
        own_meets = self._cell(index, _FEASIBLE)
        others_meet = self._column(_FEASIBLE)
        formula = f"1+SUMPRODUCT(({others_meet}>{own_meets})+({others_meet}={own_meets})*{better})"

        merit = self._standing.merit[:, 0]
        feasible = self._standing.feasible[:, 0]
        is_better = merit - merit[index] > TOLERANCE * abs(merit[index])
        is_ahead = (feasible > feasible[index]) | ((feasible == feasible[index]) & is_better)
        self._put(index, _RANK, formula, 1 + is_ahead.sum())

    def _write_preferred(self) -> None:
        best = self._standing.best[:, 0]
        if not best.any():
            name = "none"
        elif best.sum() > 1:
            name = "a tie"
        else:
            name = self._rule.alternatives[int(best.argmax())].name
        ranks = self._column(_RANK)
        first = f"INDEX({self._column(_NAME)},MATCH(1,{ranks},0))"
        leader = f'IF(COUNTIF({ranks},1)>1,"a tie",{first})'
        formula = f'IF(MAX({self._column(_FEASIBLE)})=0,"none",{leader})'
        self._sheet.text(_PREFERRED_ROW, 0, "Preferred", "strong")
        self._sheet.formula(_PREFERRED_ROW, 1, formula, name, "strong")

    def _write_note(self) -> None:
        """The conventions. They come last, when it is known whether any value is fixed."""
        note = f"Money is in {self._money}. Ranked by {self._rule.words}."
        if self._rule.method == "ahp" or any(sheet.fixed_notes() for sheet in self._sheets):
            note += " Some values are fixed: see About."
        self._sheet.text(_NOTE_ROW, 0, note, "note")

    def _side_by_side(self, top: int, title: str, figures: list[Figures]) -> int:
        """Write a table with a column for each alternative, and return the next free row."""
        names = list(dict.fromkeys(name for own in figures for name in own))
        if not names:
            return top
        self._sheet.headers(top, [title, *self._model.alternatives], [], 1)
        self._sheet.grid.set_column(1, max(self._count, _MERIT), _FIGURE_WIDTH)
        for row, name in enumerate(names, top + 1):
            self._sheet.text(row, 0, name, "wrapped")
            for index, own in enumerate(figures):
                if name in own:
                    self._link(index, row, 1 + index, *own[name])
        return top + len(names) + 2

    def _insert_charts(self, row: int) -> None:
        colours = list(islice(cycle(ALTERNATIVE_COLOURS), self._count))
        bars = self._cost_bars(colours)
        from_zero = bool((self._standing.cost >= 0).all())
        self._finish(bars, self._rule.cost_words.capitalize(), from_zero=from_zero)
        self._sheet.grid.insert_chart(row, _NAME, bars)
        curves = self._cumulative_curves(colours)
        self._finish(curves, "Cumulative present value", from_zero=False)
        self._sheet.grid.insert_chart(row, _ANNUAL, curves)

    def _cost_bars(self, colours: list[str]) -> Any:
        """A chart of the cost that the decision goes by."""
        chart = self._sheet.book.workbook.add_chart({"type": "column"})
        name = self._sheet.name
        last_row = _FIRST_ROW + self._count - 1
        series = {
            "categories": [name, _FIRST_ROW, _NAME, last_row, _NAME],
            "values": [name, _FIRST_ROW, self._cost_column, last_row, self._cost_column],
            "points": [{"fill": {"color": colour}} for colour in colours],
            "gap": 80,
        }
        chart.add_series(series)
        chart.set_legend({"none": True})
        return chart

    def _cumulative_curves(self, colours: list[str]) -> Any:
        """A chart of the best alternatives' cumulative present values."""
        chart = self._sheet.book.workbook.add_chart({"type": "line"})
        best = self._standing.order()[:_MOST_CURVES]
        # The axis takes its years from the first curve, which must therefore be the longest.
        for index in sorted(best, key=lambda index: (-self._sheets[index].years, index)):
            own = self._sheets[index]
            name = own.sheet.name
            last_year = FIRST_YEAR + own.years
            series = {
                "name": [self._sheet.name, _FIRST_ROW + index, _NAME],
                "categories": [name, YEARS_ROW, FIRST_YEAR, YEARS_ROW, last_year],
                "values": [name, own.cumulative_row, FIRST_YEAR, own.cumulative_row, last_year],
                "line": {"color": colours[index], "width": 2},
            }
            chart.add_series(series)
        chart.set_x_axis({"name": "Year"})
        chart.set_legend({"position": "bottom"})
        return chart

    def _finish(self, chart: Any, title: str, *, from_zero: bool) -> None:
        """Give a chart its title, its axis of money and its size."""
        axis: dict[str, Any] = {
            "name": self._money,
            "num_format": "#,##0",
            "major_gridlines": {"visible": True, "line": {"color": "#E6E6E6"}},
        }
        if from_zero:
            axis["min"] = 0
        chart.set_title({"name": title, "name_font": {"size": 12}})
        chart.set_y_axis(axis)
        chart.set_size({"width": 490, "height": 300})
