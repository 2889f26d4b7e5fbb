"""A decision on several criteria as formulas: each criterion's measure, score and points."""

from lcc_engine.analysis.ranking import DecisionRule, Standing
from lcc_engine.formula.nodes import Node
from lcc_engine.model.decision.criteria import Criterion
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.output.workbook.book import Sheet
from lcc_engine.output.workbook.text import ATOM, scaled
from lcc_engine.output.workbook.translation import Translation
from lcc_engine.results.formats import with_unit

_TITLE_ROW, _NOTE_ROW, _HEADER_ROW, _FIRST_ROW = range(4)
_NAME, _TOTAL, _FIRST_CRITERION = range(3)
# Each criterion has three columns.
_PER_CRITERION = 3
_MEASURE, _SCORE, _POINTS = range(_PER_CRITERION)
_NAME_WIDTH = 30
_FIGURE_WIDTH = 14
_FORMAT = "0.0000"
_PAIRWISE = "Weights and priorities from pairwise judgements are fixed numbers in these formulas."


class ScoreSheet:
    """The sheet of scores, with the alternatives in the order of the summary.

    In its methods, `number` is the place of a criterion, and `index` that of an alternative.

    Args:
        sheet: The sheet to fill.
        rule: A rule with criteria.
        standing: How the alternatives stand under it, as the case is written.
        translations: The translation of each alternative.
        feasible: The summary's range that holds 1 for each alternative that qualifies, or else 0.
    """

    def __init__(
        self,
        sheet: Sheet,
        rule: DecisionRule,
        standing: Standing,
        translations: list[Translation],
        feasible: str,
    ) -> None:
        if standing.scores is None or standing.weights is None:
            raise ValueError("the decision has no criteria")
        self._sheet = sheet
        self._rule = rule
        self._translations = translations
        self._feasible = feasible
        # The engine's values, as criteria x alternatives.
        self._scores = rule.raw_scores(rule.point, standing.feasible)[..., 0]
        self._weights = standing.weights[..., 0]
        self._points = (standing.scores * standing.weights)[..., 0]

    def write(self) -> list[str]:
        """Fill the sheet, and give the address of each alternative's total."""
        sheet = self._sheet
        sheet.text(_TITLE_ROW, 0, "Scores on the criteria", "title")
        if self._rule.method == "ahp":
            sheet.text(_NOTE_ROW, 0, _PAIRWISE, "note")
        titles = ["Alternative", "Total points"]
        for number, by_alternative in enumerate(self._rule.criteria):
            first = by_alternative[0]
            title = first.name
            scale = 1.0
            if first.measure:
                unit = shown_unit(first.measure.unit)
                title = with_unit(title, str(unit))
                scale = unit.scale
            titles += [title, "Score", "Points"]
            for index, criterion in enumerate(by_alternative):
                self._write_score(number, index, criterion, scale)
                self._write_points(number, index, criterion)
        widths = [_NAME_WIDTH, *(_FIGURE_WIDTH for _ in titles[1:])]
        sheet.headers(_HEADER_ROW, titles, widths, _TOTAL)
        sheet.grid.freeze_panes(_FIRST_ROW, 1)
        return [self._write_total(index) for index in range(len(self._translations))]

    def _write_score(self, number: int, index: int, criterion: Criterion, scale: float) -> None:
        """Write a measure and its score. A score without a measure is a fixed number."""
        row = _FIRST_ROW + index
        score = float(self._scores[number, index])
        if not criterion.measure:
            self._sheet.number(row, _column(number, _SCORE), score, "fixed", num_format=_FORMAT)
            return
        measure = float(self._rule.point(criterion.measure).item()) / scale
        formula = self._reference(index, criterion.measure, scale)
        self._sheet.formula(row, _column(number, _MEASURE), formula, measure)
        formula = self._score_formula(number, index, criterion, scale)
        self._sheet.formula(row, _column(number, _SCORE), formula, score, num_format=_FORMAT)

    def _score_formula(self, number: int, index: int, criterion: Criterion, scale: float) -> str:
        own = self._cell(index, _column(number, _MEASURE))
        if criterion.scoring == "linear":
            worst = self._reference(index, criterion.worst, scale)
            best = self._reference(index, criterion.best, scale)
            return f"MAX(0,MIN(1,({own}-{worst})/({best}-{worst})))"
        measures = self._range(_column(number, _MEASURE))
        # Those that are ruled out set no yardstick, unless all are.
        counted = f"({self._feasible}=MAX({self._feasible}))"
        if criterion.scoring == "lowest_over_bid":
            return f"MIN(1,1/SUMPRODUCT(MAX({counted}/{measures}))/{own})"
        highest = f"SUMPRODUCT(MAX({counted}*{measures}))"
        return f"MIN(1,{own}/IF({highest}>0,{highest},1))"

    def _write_points(self, number: int, index: int, criterion: Criterion) -> None:
        weight = self._weight_formula(number, index, criterion)
        formula = f"{weight}*{self._cell(index, _column(number, _SCORE))}"
        if self._rule.shares_scores:
            total = f"SUM({self._range(_column(number, _SCORE))})"
            formula += f"/IF({total}=0,1,{total})"
        points = float(self._points[number, index])
        row = _FIRST_ROW + index
        self._sheet.formula(row, _column(number, _POINTS), formula, points, num_format=_FORMAT)

    def _weight_formula(self, number: int, index: int, criterion: Criterion) -> str:
        if self._rule.method == "ahp":
            return repr(float(self._weights[number, index]))
        return self._reference(index, criterion.weight)

    def _write_total(self, index: int) -> str:
        """Write an alternative's name and total, and give the total's address for other sheets."""
        row = _FIRST_ROW + index
        columns = [_column(number, _POINTS) for number in range(len(self._rule.criteria))]
        formula = "+".join(self._cell(index, column) for column in columns)
        total = float(self._points[:, index].sum())
        self._sheet.text(row, _NAME, self._rule.alternatives[index].name)
        self._sheet.formula(row, _TOTAL, formula, total, "strong", num_format=_FORMAT)
        return self._sheet.address(row, _TOTAL)

    def _reference(self, index: int, node: Node | None, scale: float = 1.0) -> str:
        """The formula for a value of one alternative, in a unit of this scale."""
        if node is None:
            return "0"
        return scaled(self._translations[index].reference(node), 1 / scale).at_least(ATOM)

    def _cell(self, index: int, column: int, lock: str = "") -> str:
        return self._sheet.address(_FIRST_ROW + index, column, self._sheet, lock)

    def _range(self, column: int) -> str:
        """The address of one figure of all the alternatives."""
        last = len(self._translations) - 1
        return f"{self._cell(0, column, 'r')}:{self._cell(last, column, 'r')}"


def _column(number: int, figure: int) -> int:
    """The column of a criterion's measure, score or points."""
    return _FIRST_CRITERION + _PER_CRITERION * number + figure
