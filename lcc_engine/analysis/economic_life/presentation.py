"""Words and arranges the annual cost of each holding period."""

import math
from functools import partial
from typing import Any

import numpy as np

from lcc_engine.analysis.conventions import conventions, fleet_conventions, money_conventions
from lcc_engine.analysis.draws.undrawn import assumed_events, has_open_events
from lcc_engine.analysis.economic_life.record import EconomicLifeRecord, Lives, Replacement
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.formula.names import join_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.counted.keys import counted_keys
from lcc_engine.model.money.costs import Line
from lcc_engine.results.charts import Axis, Chart, Marker, Plot, Series
from lcc_engine.results.formats import count, listing
from lcc_engine.results.tables import Cell, Column, Table

_MOST_IN_FINDING = 3
_MOST_TICKS = 15


class EconomicLifePresentation(CasePresentation):
    """How long to keep each asset, and what each other period would cost."""

    follows_view = True

    def __init__(self, record: EconomicLifeRecord) -> None:
        super().__init__(record.model, record.warnings)
        self.record = record
        self._money = self.view.constant

    @property
    def finding(self) -> str:
        record = self.record
        if record.replacement:
            return self._when_to_replace(record.replacement)
        names = sorted(record.lives, key=lambda name: record.lives[name].least_annual)
        return " ".join(self._best_life(name) for name in names[:_MOST_IN_FINDING])

    def _best_life(self, name: str) -> str:
        lives = self.record.lives[name]
        period = count(lives.best_life, "year")
        if lives.best_life == lives.longest:
            period += " or more"
        amount = f"{self._money.amount(abs(lives.least_annual))} a year"
        if lives.least_annual < 0:
            return f"{name} earns most if it is kept for {period}: a net {amount}."
        return f"{name} costs least if it is kept for {period}: {amount}."

    def _when_to_replace(self, replacement: Replacement) -> str:
        defender = replacement.defender
        challenger = replacement.challenger
        years = replacement.keep_years
        if not years:
            return f"Replace {defender} with {challenger} now. {self._best_life(challenger)}"
        period = count(years, "more year")
        if years == self.record.lives[defender].longest:
            period = f"at least {period}"
        saving = self._money.amount(replacement.savings[years])
        return (
            f"Keep {defender} for {period}, and then replace it with {challenger}. "
            f"That saves {saving} at present value against replacing it now. "
            f"{self._best_life(challenger)}"
        )

    def counted(self) -> set[str]:
        record = self.record
        figures: list[Node | str] = ["study.resale"]
        for name, lives in record.lives.items():
            figures += [*(leaf.node for leaf in lives.sale.leaves), *lives.sale.tax_lines]
            if record.replacement:
                requirements = record.model.alternatives[name].requirements
                figures += [requirement.met for requirement in requirements]
        return counted_keys(record.model.alternatives.values(), figures)

    @property
    def own_conventions(self) -> list[str]:
        record = self.record
        lines = [
            "Each life ends in a sale at study.resale, in constant money, as its last year ends."
        ]
        if replacement := record.replacement:
            lines.append(
                f"{replacement.challenger} is taken to be bought again and again, at equal cost."
            )
            if others := [name for name in replacement.ruled_out if name != replacement.defender]:
                lines.append(f"Ruled out as a replacement by a requirement: {listing(others)}.")
        for name, lives in record.lives.items():
            lines += [f"{name}: {line}" for line in self._treatment(name, lives)]
        if has_open_events(record.model):
            lines.append(
                f"{assumed_events(record.model)}; --set events.NAME.happens=true counts one."
            )
        until_sale = partial(money_conventions, with_leftovers=False)
        return [*lines, *conventions(record.model, until_sale, fleet_conventions)]

    def _treatment(self, name: str, lives: Lives) -> list[str]:
        """Where the lives of an alternative start, and what a sale does to its costs."""
        start = lives.start
        sale = lives.sale
        lines = []
        if start.market_value is not None:
            value = self._money.amount(start.market_value)
            lines.append(f"It is old, and starts at its market value of {value}.")
        label = self.record.model.alternatives[name].timeline.label
        if start.year:
            lines.append(f"Its lives begin with year {label(start.year + 1)}.")
        if start.is_bought_today:
            lines.append(
                f"It is yet to be bought, so its costs of {label(start.year)} are not sunk."
            )
        if start.instalments:
            lines.append(f"Every life pays all the instalments of {_names([*start.instalments])}.")
        costs = self.record.model.alternatives[name].costs
        if costs.loans.financed:
            lines.append("What is owed on a loan is repaid at the sale.")
        if costs.taxation.applies:
            lines.append("Tax is charged on the resale value less the book value.")
            if start.market_value is not None and not costs.taxation.assets.methods:
                lines.append("It has no depreciated cost, so its book value is taken as zero.")
            elif start.market_value is not None:
                value = self.view.day.amount(start.book_value)
                lines.append(f"Its book value today is {value}, and is depreciated from there.")
        if replaced := [*sale.residuals, *sale.closing_credits]:
            lines.append(f"The resale value takes the place of {_names(replaced)}.")
        if sale.closing_costs:
            lines.append(f"The year of sale bears {_names(sale.closing_costs)}.")
        if sale.last_year_costs:
            lines.append(
                f"Only a life to the end of the study bears {_names(sale.last_year_costs)}."
            )
        return lines

    def data(self) -> dict[str, Any]:
        record = self.record
        replacement = record.replacement
        return {
            "currency": record.model.currency,
            "alternatives": {name: _lives_data(lives) for name, lives in record.lives.items()},
            "defender": replacement and replacement.defender,
            "challenger": replacement and replacement.challenger,
            "keep_years": replacement and replacement.keep_years,
            "saving_by_years_kept": replacement and replacement.savings,
        }

    def tables(self) -> list[Table]:
        columns = [
            Column("Alternative"),
            Column("Best life (years)", "whole"),
            Column("Annual cost", "money"),
        ]
        rows: list[list[Cell]] = [
            [name, lives.best_life, lives.least_annual] for name, lives in self.record.lives.items()
        ]
        note = ""
        if self.record.replacement:
            note = (
                "An old asset is kept for as long as saves most, which need not be its best life."
            )
        summary = Table(
            "summary", f"Economic life ({self._money.heading})", columns, rows, note=note
        )
        return [
            self._money.table(table) for table in (summary, *map(self._by_life, self.record.lives))
        ]

    def _by_life(self, name: str) -> Table:
        lives = self.record.lives[name]
        figures = {
            "Resale": lives.resale,
            "Present value": lives.present_values,
            "Annual cost": lives.annual,
            "Marginal cost": lives.marginal,
        }
        replacement = self.record.replacement
        if replacement and name == replacement.defender:
            figures["Saving"] = replacement.savings[1:]
        columns = [Column("Years kept", "whole"), *(Column(header, "money") for header in figures)]
        by_life = np.column_stack(list(figures.values())).tolist()
        rows = [[life, *row] for life, row in enumerate(by_life, 1)]
        title = f"{name} by years kept ({self._money.heading})"
        return Table(join_name(("by_life", name)), title, columns, rows)

    def main_table(self) -> Table:
        columns = [
            Column("alternative"),
            Column("life", "whole"),
            *(Column(header, "money") for header in ("present_value", "annual", "marginal")),
        ]
        rows: list[list[Cell]] = []
        for name, lives in self.record.lives.items():
            by_life = np.column_stack([lives.present_values, lives.annual, lives.marginal])
            rows += [[name, life, *row] for life, row in enumerate(by_life.tolist(), 1)]
        return self._money.table(Table("lives", "Cost of each life", columns, rows, "never"))

    def charts(self) -> list[Chart]:
        record = self.record
        axis = Axis(f"{self._money.heading} a year")
        series = []
        for name, lives in record.lives.items():
            series.append(Series(name, _periods(lives), lives.annual))
            series.append(Series(name, [lives.best_life], [lives.least_annual], "points"))
        title = "Annual cost of each life"
        longest = max(lives.longest for lives in record.lives.values())
        charts = [Plot("annual_by_life", title, _years_kept(longest), axis, series)]
        if replacement := record.replacement:
            old = record.lives[replacement.defender]
            level = [record.lives[replacement.challenger].least_annual] * old.longest
            series = [
                Series(replacement.defender, _periods(old), old.marginal),
                Series(replacement.defender, _periods(old), old.marginal, "points"),
                Series(replacement.challenger, _periods(old), level, "dashes"),
            ]
            markers = [Marker(replacement.keep_years, "replace")]
            title = f"Each further year of {replacement.defender}, against {replacement.challenger}"
            charts.append(Plot("marginal", title, _years_kept(old.longest), axis, series, markers))
        return [self._money.plot(chart) for chart in charts]


def _names(lines: list[Line]) -> str:
    return listing([f"costs.{line.name}" for line in lines])


def _years_kept(longest: int) -> Axis:
    """An axis of whole numbers of years, which are not years of the calendar."""
    step = math.ceil(longest / _MOST_TICKS)
    return Axis("Years kept", ticks=[(life, str(life)) for life in range(step, longest + 1, step)])


def _periods(lives: Lives) -> list[int]:
    return list(range(1, lives.longest + 1))


def _lives_data(lives: Lives) -> dict[str, Any]:
    return {
        "best_life": lives.best_life,
        "annual": lives.least_annual,
        "annual_by_life": [None, *lives.annual.tolist()],
        "marginal_by_life": [None, *lives.marginal.tolist()],
        "market_value": lives.start.market_value,
    }
