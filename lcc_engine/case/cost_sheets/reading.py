"""From a file to a cost sheet: its years, its figures, its tree, and the checks of its totals."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from lcc_engine.case import limits
from lcc_engine.case.cost_sheets import grids, titles
from lcc_engine.case.cost_sheets.columns.figures import AMOUNT, FigureReader, Figures
from lcc_engine.case.cost_sheets.columns.heading import Heading, find_heading
from lcc_engine.case.cost_sheets.columns.layout import Layout, lay_out
from lcc_engine.case.cost_sheets.columns.years import Dater, Years
from lcc_engine.case.cost_sheets.findings import Findings
from lcc_engine.case.cost_sheets.options import Prices, SheetFile
from lcc_engine.case.cost_sheets.sheet import CostSheet, SheetCost
from lcc_engine.case.cost_sheets.tree import wording
from lcc_engine.case.cost_sheets.tree.audit import Audit, written
from lcc_engine.case.cost_sheets.tree.nesting import Branch
from lcc_engine.case.cost_sheets.tree.rows import SheetRow, read_rows
from lcc_engine.case.cost_sheets.tree.selection import Selection, Selector, without
from lcc_engine.case.table_reading import ColumnReading, How, Reading
from lcc_engine.case.tables.grid import Grid, filled
from lcc_engine.case.tables.money.statements import Basis, MoneyStatement, mentions
from lcc_engine.case.tables.scales import Scale
from lcc_engine.case.tables.workbooks import mention_withheld
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.formula.currencies import currency_code
from lcc_engine.numerics.arrays import Array

_BASES: dict[Prices | None, Basis] = {"constant": "constant", "nominal": "day", None: ""}
_MOST_CAPTIONS = 3
_PRICES = {basis: prices for prices, basis in _BASES.items()}


def read_cost_sheet(file: SheetFile, *, lacking_currency: str = "") -> CostSheet:
    """The costs in a file.

    Args:
        file: The file, and what the user has said about it.
        lacking_currency: The remedy for a sheet that states no currency, if that is a fault.

    Raises:
        CaseError: With all that the user has to settle before the sheet can be read.
    """
    with file.table.blaming_entry():
        grid = grids.cells_of(file)
    heading = find_heading(grid, file.table.columns)
    if heading is None:
        raise _without_years(grid, file)
    findings = Findings(grid, file, heading.year_row)
    try:
        return _Reader(heading, findings).read(lacking_currency)
    except Refusal as refusal:
        findings.refuse_column(None, refusal.cause, refusal.remedy)
        raise CaseError(findings.problems) from None
    except CaseError as error:
        raise CaseError([*findings.problems, *error.problems]) from None


def _without_years(grid: Grid, file: SheetFile) -> CaseError:
    where = f" on sheet {grid.sheet}" if grid.sheet else ""
    remedy = (
        "A cost sheet has a row for each line, and a column for each year, headed such as 2027, "
        "FY27 or Year 1. If its years are headed otherwise, "
        f"{file.table.advice('columns', '2027', 'B')}, and so on for each year, "
        "by letter or header. A table with a row for each year goes under tables.series."
    )
    return CaseError([Problem(f"has no row of years{where}", remedy, grid.file)])


class _Reader:
    """The steps of reading one sheet, each of which builds on those before."""

    def __init__(self, heading: Heading, findings: Findings) -> None:
        self.heading = heading
        self.findings = findings
        self.grid = findings.grid
        self.file = findings.file
        body = grids.body_of(heading, findings)
        if len(body) > limits.MOST_COST_ELEMENTS:
            cause = f"the sheet has {len(body):,} rows; the limit is {limits.MOST_COST_ELEMENTS:,}"
            raise Refusal(cause, "Group some of them.")
        self.layout: Layout = lay_out(self.grid, heading, body, self.file)
        self.body = grids.without_notes(body, self.layout, self.grid)
        if not self.body or not self.layout.periods:
            raise Refusal("the sheet has no figures under its years", "Check the file and sheet.")
        grids.check_cells(self.body, heading, self.layout, findings)
        self.figures: Figures = FigureReader(heading, self.layout, self.body, findings).read()
        dater = Dater(self.layout, self.figures.by_column, self.figures.step, findings)
        self.years: Years = dater.date(heading.year_zero)
        if not self.years.shares:
            raise Refusal("the sheet has no year that is not ignored", "Ignore fewer columns.")

    def read(self, lacking_currency: str) -> CostSheet:
        rows = self._rows()
        selector = Selector(rows, self.layout, self.figures, self.findings)
        selection = selector.select()
        Audit(selection, selector.names, self.layout, self.figures, self.years).run()
        if not selection.lines:
            remedy = "Check the file and sheet, and what is left out."
            self.findings.refuse_column(None, "the sheet has no line of costs", remedy)
        prices, price_year = self._prices()
        is_unit_in_doubt = self._refuse_stray_multiple()
        if not self.figures.currency and not is_unit_in_doubt:
            self._query_units(lacking_currency)
        self.findings.raise_problems()

        columns: dict[int, dict[int, str]] = defaultdict(dict)
        for column, shares in self.years.shares.items():
            for year in shares:
                columns[year][column] = self.layout.name_of(column)
        read = {at: name for names in columns.values() for at, name in names.items()}
        counted = [line.index for line in selection.lines]
        read[self.layout.tiers[-1]] = self.layout.name_of(self.layout.tiers[-1])
        self._mention_withheld(selection, counted, read)
        costs = [self._cost(branch, selection) for branch in _top_level(selection)]
        money = MoneyStatement(price_year=price_year, basis=_BASES[prices])
        return CostSheet(
            file=self.file,
            grid=self.grid,
            year_row=self.heading.year_row,
            title=titles.title_of(self.grid, self.heading),
            costs=costs,
            columns=dict(columns),
            year_zero=self.years.year_zero,
            currency=self.figures.currency,
            prices=prices,
            price_year=price_year,
            summary=self._summary(costs, selection, money),
        )

    def _query_units(self, lacking_currency: str) -> None:
        """Where the currency was not understood, a multiple may have been missed with it."""
        table = self.file.table
        cause = "the sheet names no currency"
        if titles.names_rupees(self.grid, self.heading.year_row):
            lacking_currency = ""
        if table.units or any(money.power for money in self.figures.money.values()):
            if lacking_currency:
                self.findings.refuse_column(None, cause, lacking_currency)
            return
        if captions := titles.possible_units(self.grid, self.heading):
            quoted = " or ".join(f'"{text}"' for text in captions[:_MOST_CAPTIONS])
            cause += f" that can be read, and {quoted} may state its units"
        in_thousands = table.how_to("units", AMOUNT, "kEUR")
        if lacking_currency:
            remedy = f"If it is in thousands, write {in_thousands} instead; MEUR is millions."
            self.findings.refuse_column(None, cause, f"{lacking_currency} {remedy}")
        elif captions:
            remedy = (
                f"The figures are taken as they stand. If they are in thousands, "
                f"{table.adding(in_thousands)}, with the code of their currency. "
                "If not, add the same without the k."
            )
            self.findings.warn_of_column(None, cause, remedy)

    def _refuse_stray_multiple(self) -> bool:
        """Refuse a multiple around the table that may or may not be that of its figures."""
        table = self.file.table
        if table.units or any(money.power for money in self.figures.money.values()):
            return False
        for caption in self.figures.table.captions:
            stated = [mention.statement for mention in mentions(caption.text)]
            money = next((statement for statement in stated if statement.power), None)
            if money and not caption.statement:
                currency = money.currency or self.figures.currency or "EUR"
                code = currency_code(currency) or currency
                cause = f'"{caption.text}" may mean that the figures are in {money.scale_in_words}'
                remedy = (
                    f"If so, {table.advice('units', AMOUNT, str(Scale(code, money.power)))}. "
                    f"If not, add {table.how_to('units', AMOUNT, code)}."
                )
                self.findings.refuse(caption.row, caption.column, cause, remedy)
                return True
        return False

    def _mention_withheld(
        self, selection: Selection, counted: list[int], columns: dict[int, str]
    ) -> None:
        """A collapsed outline hides lines that are meant to count, as their total shows."""
        grouped = {row for row in self.grid.hidden if self.grid.outline_levels.get(row)}
        vouched = {row.index for row in selection.stated.lines}
        self.grid.hidden[:] = [row for row in self.grid.hidden if row not in grouped]
        rows = [row for row in counted if row not in vouched]
        mention_withheld(self.grid, self.heading.year_row, rows, columns, self.file.table)

    def _rows(self) -> list[SheetRow]:
        amounts = {}
        for row in self.body:
            stated = self._amounts(row)
            if stated is not None:
                amounts[row] = stated
        return read_rows(self.grid, self.layout, self.body, amounts, len(self.years.shares))

    def _amounts(self, row: int) -> Array | None:
        """A row's figures in the columns that count. None if it has none, and so is a heading."""
        counted = list(self.years.shares)
        figures = self.figures.of(row, counted)
        is_faulty = np.array([(row, column) in self.figures.faults for column in counted])
        dated = [column for column in self.layout.money if column not in self.years.totals]
        if is_faulty.any() or not np.isnan(self.figures.of(row, dated)).all():
            return np.where(is_faulty, np.nan, np.nan_to_num(figures))
        has_total = any(map(wording.is_total, filled(self.grid.rows[row]).values()))
        has_figure = not np.isnan(self.figures.of(row, self.layout.money)).all()
        return figures if has_total and has_figure else None

    def _prices(self) -> tuple[Prices | None, int | None]:
        """Which money the sheet is in, and the year of its prices."""
        stated = {self.figures.money[column][2:]: column for column in self.years.shares}
        stated.pop((None, ""), None)
        price_year, basis = next(iter(stated), (None, ""))
        # Columns for the same year in two kinds of money have been refused as such.
        if len(stated) > 1 and self.file.prices != "nominal" and not self.findings.problems:
            first, second = list(stated.values())[:2]
            words = [self.figures.money[column].prices_in_words for column in (first, second)]
            cause = (
                f"{self.layout.quoted(first)} is in {words[0]}, "
                f"but {self.layout.quoted(second)} is in {words[1]}"
            )
            advice = self.file.table.advice("units", AMOUNT, words[1])
            remedy = f"Ignore the columns of one kind. To take them all as one, {advice}."
            self.findings.refuse_column(second, cause, remedy)
        prices = self.file.prices or _PRICES.get(basis)
        return prices, price_year if prices == "constant" else None

    def _cost(self, branch: Branch, selection: Selection) -> SheetCost:
        row = branch.row
        assert row is not None
        members = [self._cost(member, selection) for member in branch.children]
        by_year: dict[int, float] = defaultdict(float)
        if not members:
            amounts = -row.known if row in selection.credits else row.known
            for amount, shares in zip(amounts.tolist(), self.years.shares.values(), strict=True):
                for year, share in shares.items():
                    by_year[year] += amount * share
        return SheetCost(
            label=branch.label or f"Row {self.grid.line(row.index)}",
            row=row.index,
            column=row.column,
            code=row.code,
            fund=row.fund,
            currency=self.figures.currencies.get(row.index, self.figures.currency),
            by_year={year: amount for year, amount in sorted(by_year.items()) if amount},
            members=members,
        )

    def _summary(
        self, costs: list[SheetCost], selection: Selection, money: MoneyStatement
    ) -> Reading:
        lines = [line for cost in costs for line in cost.lines]
        totals: dict[str, float] = defaultdict(float)
        for line in lines:
            totals[line.currency] += sum(line.by_year.values())
        in_all = " and ".join(f"{written(total)} {code}".strip() for code, total in totals.items())
        years = self.years.all
        span = f"{years[0]} to {years[-1]}" if len(years) > 1 else str(years[0])
        notes = [f"years {span}" if len(years) > 1 else f"year {span}", f"{in_all} in all"]
        if money:
            notes[-1] += f", in {money.prices_in_words}"
        if any(cost.members for cost in costs):
            notes.append(f"grouped by {selection.nesting.depths.evidence}")
        shared = self.figures.table.reading()
        columns = map(self._column_reading, self.layout.headers, shared.columns)
        scale_notes = [note for note in shared.notes if self._tells_of_multiple(note)]
        return replace(
            shared,
            rows=len(lines),
            columns=tuple(columns),
            notes=(*notes, *scale_notes[:1], *self.findings.notes),
        )

    def _tells_of_multiple(self, note: str) -> bool:
        return "format" in note or any(money.power for money in self.figures.money.values())

    def _column_reading(self, column: int, shared: ColumnReading) -> ColumnReading:
        layout = self.layout
        uses = {at: key.split()[0] for key, at in reversed(layout.roles.items())}
        uses |= dict.fromkeys(layout.tiers, "group") | {layout.tiers[-1]: "name"}
        uses |= dict.fromkeys(self.years.totals, "total, checked")
        key = uses.get(column, "")
        if shares := self.years.shares.get(column):
            key = " to ".join(map(str, sorted({min(shares), max(shares)})))
        how: How = "named"
        if column in layout.ignored:
            how = "ignored"
        elif not key:
            how = "unused"
        elif column in layout.mapped:
            how = "mapped"
        elif key in ("fund", "unit") and key != layout.headers[column].key:
            how = "recognised"
        unit = shared.unit if column in layout.money and key else ""
        return replace(shared, key=key, how=how, unit=unit)


def _top_level(selection: Selection) -> list[Branch]:
    """The top of the tree. A total of everything is the whole, and no group in it."""
    nesting = selection.nesting
    members = nesting.root.children
    while len(members) == 1 and members[0].children and members[0].row in nesting.roles.totals:
        members = members[0].children
    # Nor is it one where the user counts or ignores lines that are outside it.
    kept = without(replace(nesting.root, children=members), selection.left_out)
    groups = [member for member in kept if member.children]
    if len(groups) == 1 and _is_whole(groups[0], selection):
        kept = [part for member in kept for part in member.children or [member]]
    return _without_bare_subtotals(kept)


def _is_whole(group: Branch, selection: Selection) -> bool:
    row = group.row
    if row is None or wording.is_grand_total(row.label):
        return row is not None
    has_groups = any(member.children for member in group.children)
    is_net = row in selection.nesting.roles.totals and wording.may_be_total(row.label)
    return has_groups and (is_net or row in selection.stated.totals)


def _without_bare_subtotals(members: list[Branch]) -> list[Branch]:
    """A "Subtotal" of nothing in particular names no group, so its lines stand in its place."""
    kept = []
    for member in members:
        children = _without_bare_subtotals(member.children)
        if children and member.label and not wording.subject_of(member.label):
            kept += children
        else:
            kept.append(replace(member, children=children))
    return kept
