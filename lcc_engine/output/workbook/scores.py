"""A decision on several criteria as formulas: a sheet with each criterion's measure, score and points."""

from lcc_engine.analysis.ranking import DecisionRule, Standing
from lcc_engine.formula.nodes import Node
from lcc_engine.model.decision.criteria import Criterion
from lcc_engine.model.graph.slots import shown_unit
from lcc_engine.output.workbook.book import Sheet
from lcc_engine.output.workbook.text import ATOM, scaled
from lcc_engine.output.workbook.translation import Translation

_TOP = 3
_PER_CRITERION = 3


class ScoreSheet:
    """Alternatives run down, in the order of the summary. `feasible` is the summary's range of ones and zeros."""

    def __init__(
        self,
        sheet: Sheet,
        rule: DecisionRule,
        standing: Standing,
        translations: list[Translation],
        feasible: str,
    ) -> None:
        self.sheet, self.rule, self.translations, self.feasible = (
            sheet,
            rule,
            translations,
            feasible,
        )
        self.count = len(translations)
        if standing.scores is None or standing.weights is None:
            raise ValueError("the decision has no criteria")
        self.points = (standing.scores * standing.weights)[..., 0]
        self.weights, self.scores = (
            standing.weights[..., 0],
            rule.raw_scores(rule.point, standing.feasible)[..., 0],
        )

    def _range(self, column: int) -> str:
        return ":".join(
            self.sheet.address(_TOP + index, column, self.sheet, "r")
            for index in (0, self.count - 1)
        )

    def _shown(self, index: int, node: Node | None, scale: float = 1.0) -> str:
        return (
            scaled(self.translations[index].reference(node), 1 / scale).at_least(ATOM)
            if node
            else "0"
        )

    def write(self) -> list[str]:
        """Gives the address of each alternative's total."""
        sheet, titles = self.sheet, ["Alternative", "Total points"]
        sheet.text(0, 0, "Scores on the criteria", "title")
        if self.rule.method == "ahp":
            sheet.text(
                1,
                0,
                "Weights and priorities from pairwise judgements are fixed numbers in these formulas.",
                "note",
            )
        for number, forms in enumerate(self.rule.criteria):
            unit = shown_unit(forms[0].measure.unit) if forms[0].measure else None
            titles += [
                forms[0].name + (f" ({unit})" if unit and str(unit) else ""),
                "Score",
                "Points",
            ]
            for index, form in enumerate(forms):
                self._criterion(number, index, form, unit.scale if unit else 1.0)
        sheet.headers(_TOP - 1, titles, [30, *[14] * (len(titles) - 1)], 1)
        sheet.grid.freeze_panes(_TOP, 1)
        for index, alternative in enumerate(self.rule.alternatives):
            cells = (
                sheet.address(_TOP + index, column, sheet)
                for column in range(1 + _PER_CRITERION, len(titles), _PER_CRITERION)
            )
            sheet.text(_TOP + index, 0, alternative.name)
            sheet.formula(
                _TOP + index,
                1,
                "+".join(cells),
                float(self.points[:, index].sum()),
                "strong",
                num_format="0.0000",
            )
        return [sheet.address(_TOP + index, 1) for index in range(self.count)]

    def _criterion(self, number: int, index: int, form: Criterion, scale: float) -> None:
        sheet, row, column = self.sheet, _TOP + index, 2 + _PER_CRITERION * number
        score = float(self.scores[number, index])
        if form.measure:
            sheet.formula(
                row,
                column,
                self._shown(index, form.measure, scale),
                float(self.rule.point(form.measure).item()) / scale,
            )
            sheet.formula(
                row, column + 1, self._score(index, form, column, scale), score, num_format="0.0000"
            )
        else:
            sheet.number(row, column + 1, score, "fixed", num_format="0.0000")
        weight = (
            repr(float(self.weights[number, index]))
            if self.rule.method == "ahp"
            else self._shown(index, form.weight)
        )
        total = f"SUM({self._range(column + 1)})"
        share = (
            sheet.address(row, column + 1, sheet)
            + f"/IF({total}=0,1,{total})" * self.rule.shares_scores
        )
        sheet.formula(
            row,
            column + 2,
            f"{weight}*{share}",
            float(self.points[number, index]),
            num_format="0.0000",
        )

    def _score(self, index: int, form: Criterion, column: int, scale: float) -> str:
        own, measures = self.sheet.address(_TOP + index, column, self.sheet), self._range(column)
        if form.scoring == "linear":
            worst, best = (
                self._shown(index, form.worst, scale),
                self._shown(index, form.best, scale),
            )
            return f"MAX(0,MIN(1,({own}-{worst})/({best}-{worst})))"
        # Those that are ruled out set no yardstick, unless all are.
        counted = f"({self.feasible}=MAX({self.feasible}))"
        if form.scoring == "lowest_over_bid":
            return f"MIN(1,1/SUMPRODUCT(MAX({counted}/{measures}))/{own})"
        highest = f"SUMPRODUCT(MAX({counted}*{measures}))"
        return f"MIN(1,{own}/IF({highest}>0,{highest},1))"
