"""The costs of a live workbook in the chosen money and scale, as formulas over its other sheets."""

from lcc_engine.analysis.view import View
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.money.costs import Line
from lcc_engine.output.workbook.book import DEEPEST_INDENT, Sheet
from lcc_engine.output.workbook.text import PRODUCT
from lcc_engine.output.workbook.translation import Translation
from lcc_engine.results.money import SCALES

_TITLE_ROW, _LEVEL_ROW, _SCALE_ROW, _, _FIRST_ROW = range(5)
_NAME, _PRESENT_VALUE, _TOTAL, _FIRST_YEAR = range(4)
_NAME_WIDTH = 50
_FIGURE_WIDTH = 18


class ShownSheet:
    """Writes each alternative's cost tree by year, one under the other."""

    def __init__(self, sheet: Sheet, view: View, model: Model) -> None:
        self._sheet = sheet
        self._view = view
        self._model = model
        self._level = sheet.address(_LEVEL_ROW, 1, sheet, "cr")
        self._scale = sheet.address(_SCALE_ROW, 1, sheet, "cr")
        self._format = "#,##0" if view.constant.scale == "units" else "#,##0.00"

    def write(self, translations: list[Translation]) -> None:
        """Fill the sheet. The translations are those of the alternatives, in declared order."""
        view = self._view
        title = f"Costs in {view.yearly.explicit_heading}"
        if view.is_mixed:
            title += f"; present values in {view.constant.heading}"
        self._sheet.text(_TITLE_ROW, _NAME, title, "title")
        self._write_factors(
            translations[list(self._model.alternatives).index(self._model.baseline)]
        )
        row = _FIRST_ROW
        for alternative, translation in zip(
            self._model.alternatives.values(), translations, strict=True
        ):
            row = self._write_tree(row, alternative, translation) + 2
        self._sheet.grid.freeze_panes(0, 1)

    def _write_factors(self, translation: Translation) -> None:
        """The price level, which follows inflation, and the scale."""
        sheet = self._sheet
        money = self._view.constant
        formula = translation.reference(self._view.level_node(self._model.first)).text
        sheet.text(_LEVEL_ROW, _NAME, "Constant prices, against those of year 0")
        sheet.formula(_LEVEL_ROW, 1, formula, money.price_level, num_format="0.000000")
        sheet.text(_SCALE_ROW, _NAME, "Divided by")
        sheet.number(_SCALE_ROW, 1, SCALES[money.scale], num_format="#,##0")

    def _write_tree(self, top: int, alternative: Alternative, translation: Translation) -> int:
        """Write one alternative, and return its last row."""
        timeline = alternative.timeline
        years = [self._view.years.of(timeline.label(year)) for year in range(timeline.years + 1)]
        widths: list[float] = [_NAME_WIDTH, *(_FIGURE_WIDTH for _ in range(len(years) + 2))]
        self._sheet.headers(top, [alternative.name, "Present value", "Total", *years], widths, 1)
        lines = list(alternative.lines)
        for position, line in enumerate(lines):
            row = top + 1 + position
            depth = min(len(line.path) - 2, DEEPEST_INDENT)
            look = "plain" if line.is_leaf else "strong"
            self._sheet.text(row, _NAME, line.label or line.path[-1], look, indent=depth)
            amounts = self._view.yearly.of(self._view.by_year(alternative, line)).tolist()
            if line.is_leaf:
                formulas = self._leaf_formulas(alternative, line, translation)
            else:
                members = sum(other.path[: len(line.path)] == line.path for other in lines) - 1
                formulas = self._subtotals(row + 1, row + members, len(years))
            self._write_years(row, formulas, amounts, look)
            present_value = timeline.present_value(line.node)
            self._write_present_value(row, alternative, present_value, translation, look)
        row = top + 1 + len(lines)
        self._sheet.text(row, _NAME, "Total", "strong")
        total = alternative.value("lcc.then_year" if self._view.is_of_the_day else "lcc.by_year")
        amounts = self._view.yearly.of(total[0, 0]).tolist()
        self._write_years(row, self._subtotals(top + 1, row - 1, len(years)), amounts, "strong")
        present_value = alternative.node("lcc.present_value")
        self._write_present_value(row, alternative, present_value, translation, "strong")
        return row

    def _leaf_formulas(
        self, alternative: Alternative, leaf: Line, translation: Translation
    ) -> list[str]:
        formulas = []
        for year in range(alternative.timeline.years + 1):
            level = self._level
            if self._view.is_of_the_day:
                inflation = alternative.timeline.inflation(leaf.timing)
                level = translation.in_year(inflation, year).at_least(PRODUCT)
            amount = translation.in_year(leaf.node, year).at_least(PRODUCT)
            formulas.append(f"{amount}*{level}/{self._scale}")
        return formulas

    def _subtotals(self, first: int, last: int, years: int) -> list[str]:
        """For each year, the sum of the leaves in some rows."""
        if last < first:
            return ["0"] * years
        columns = range(_FIRST_YEAR, _FIRST_YEAR + years)
        return [f"SUBTOTAL(9,{self._at(first, one)}:{self._at(last, one)})" for one in columns]

    def _write_years(self, row: int, formulas: list[str], amounts: list[float], look: str) -> None:
        for column, (formula, amount) in enumerate(
            zip(formulas, amounts, strict=True), _FIRST_YEAR
        ):
            self._put(row, column, formula, amount, look)
        years = f"{self._at(row, _FIRST_YEAR)}:{self._at(row, _FIRST_YEAR + len(amounts) - 1)}"
        self._put(row, _TOTAL, f"SUM({years})", sum(amounts), look)

    def _write_present_value(
        self, row: int, alternative: Alternative, node: Node, translation: Translation, look: str
    ) -> None:
        formula = f"{translation.reference(node).at_least(PRODUCT)}*{self._level}/{self._scale}"
        value = self._view.constant.of(alternative.graph.evaluate.number(node))
        self._put(row, _PRESENT_VALUE, formula, value, look)

    def _put(self, row: int, column: int, formula: str, value: float, look: str) -> None:
        self._sheet.formula(row, column, formula, value, look, num_format=self._format)

    def _at(self, row: int, column: int) -> str:
        return self._sheet.address(row, column, self._sheet)
