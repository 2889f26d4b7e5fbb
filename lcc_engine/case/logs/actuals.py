"""Reads a table of money spent: a row for each amount, or a column for each year."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass

from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables import (
    MOST_FAULTS,
    DataColumn,
    DataTable,
    Measured,
    Role,
    as_money,
    header_key,
    read_table,
)
from lcc_engine.case.tables.money.amounts import price_warnings
from lcc_engine.case.tables.numerals import shifted
from lcc_engine.case.tables.scales import Scale, read_scale
from lcc_engine.case.tables.unit_names import conversion
from lcc_engine.errors import CaseError, Problem
from lcc_engine.numerics.arrays import Array

_YEARS = Role("year", ("fiscal_year", "financial_year", "budget_year", "fy"))
_DATES = Role("date", ("(?:posting|document|invoice|payment|transaction)_date", "paid(?:_on)?"))
_ELEMENTS = Role(
    "element",
    ("cost_element", "name", "item", "line", "category", "code", "wbs"),
    resembles="element|cost_(?:line|item|type)|line_item|account",
    assumed="each amount is set against its whole fund",
)
_FUNDS = Role("fund", ("funds", "appropriation", "funding_source|source_of_funds"))
_AMOUNTS = Role(
    "amount",
    ("actuals?", "actual_cost", "actual_amount", "spent", "spend", "cost", "value", "expenditure"),
)
_CURRENCIES = Role(
    "currency",
    ("unit", "ccy|curr|currency_code|währung"),
    resembles="curr|unit|uom|scale",
    assumed="the amounts are taken as their header and cells state them",
)
_QUANTITIES = Role(
    "quantity",
    resembles="qty|quantity|^count$|^number$",
    assumed="each amount is the whole of its row, and not a price for one",
)
_ROLES = (_YEARS, _DATES, _ELEMENTS, _FUNDS, _AMOUNTS, _CURRENCIES, _QUANTITIES)
# Beside a column headed "Amount", these headers say more surely what was spent.
_SPENT = ("actual", "actuals", "actual_cost", "actual_amount", "spent", "spend")
_NOT_SPENT = {"budget", "plan", "planned", "forecast", "commitment", "committed", "estimate"}
# Headers of what numbers a ledger's entries.
_REFERENCE = re.compile(r"(?:^|_)(?:doc|document|voucher|invoice|journal|transaction|entry)(?:_|$)")
# FY27 is not accepted, since it could as well be year 27 of the study.
_YEAR = re.compile(r"(?:actuals?_)?(?:(?:year|y)?_?([0-9]{1,4})|fy_?([0-9]{4}))(?:_actuals?)?")


@dataclass(frozen=True)
class Field:
    """What one cell says, and where it is."""

    text: str
    column: DataColumn
    index: int

    def problem(self, cause: str, remedy: str = "") -> Problem:
        return self.column.problem(self.index, cause, remedy)

    @property
    def cell(self) -> str:
        return self.column.cell(self.index)


@dataclass(frozen=True)
class Actual:
    """One amount as written. Without an element or a fund, it is for the whole budget.

    Attributes:
        year: The year of the study or of the calendar, as written.
        amount: The money spent, in `unit`.
        unit: The currency as written, or "".
        element: The cell that names its cost element.
        fund: The cell that names its fund.
        year_field: The cell to point at for a fault in the year.
        amount_field: The cell that holds the amount.
        date: Its date as written, in a table that gives dates and not years.
    """

    year: int
    amount: float
    unit: str
    element: Field | None
    fund: Field | None
    year_field: Field
    amount_field: Field
    date: str


def read_actuals(file: TableFile, default_unit: str = "") -> tuple[list[Actual], DataTable]:
    """The amounts in a table file, and the table, which holds the warnings.

    Args:
        file: The table.
        default_unit: The unit of the amounts to which their header, cell and row give none.

    Raises:
        CaseError: With the cell of each fault.
    """
    expected = {word for role in _ROLES[:-1] for word in (role.key, *role.headers)}
    table = read_table(file, expect=expected, prefer_sheet="actuals")
    table.refuse_unknown_keys(_ROLES)
    year_column, amount_columns = _amount_columns(table)
    currencies = table.column_for(_CURRENCIES)
    quantities = _quantities(table)
    names = _names(table)
    _query_other_figures(table)
    table.query_unused(_ROLES)

    dates = [""] * len(table.rows)
    if year_column and _DATES.rank(year_column.key) is not None:
        dates = year_column.texts()
    actuals = []
    for column, years in amount_columns.items():
        default = "" if _has_own_unit(column) else default_unit
        as_money(table, column, _AMOUNTS.key)
        # In a column for each year, an empty cell states nothing: the years to come are often
        # there already.
        amounts, unit = column.numbers(required=year_column is not None)
        amounts = amounts * quantities
        scales = _row_scales(column, unit, currencies, default)
        for index, (year, amount) in enumerate(zip(years, amounts.tolist(), strict=True)):
            if math.isnan(amount):
                continue
            element, fund = names[index]
            year_field = Field(str(year), year_column or column, index)
            amount_field = Field(str(amount), column, index)
            scale = scales[index]
            actuals.append(
                Actual(
                    year,
                    shifted(amount, scale.power),
                    scale.unit,
                    element,
                    fund,
                    year_field,
                    amount_field,
                    dates[index],
                )
            )
    if not actuals:
        raise table.error("the table has no amounts", "Fill in the money spent so far.")
    _warn_of_constant_money(table, amount_columns)
    table.query_captions()
    return actuals, table


def _amount_columns(table: DataTable) -> tuple[DataColumn | None, dict[DataColumn, list[int]]]:
    """The column that gives each row's year, if any; and each column of amounts, with its years."""
    year_column = table.column_for(_YEARS)
    if year_column:
        return year_column, {_amounts(table): _years(year_column)}
    by_year = {} if "date" in table.named.columns else _columns_by_year(table)
    if by_year:
        for year, column in by_year.items():
            table.use(column, column.key if str(year) in column.key else str(year))
        return None, {column: [year] * len(table.rows) for year, column in by_year.items()}
    dates = table.column_for(_DATES)
    if dates is None:
        advice = table.named.advice("columns", "year", "HEADER")
        remedy = (
            "Give it the columns year, element (or fund) and amount; or element (or fund) and one "
            f"for each year. If a column holds the years, {advice}."
        )
        raise table.error("the table has no year column", remedy)
    table.note(f"each amount falls in the calendar year of its {dates.header}")
    return dates, {_amounts(table): [date.year for date in dates.dates() if date]}


def _amounts(table: DataTable) -> DataColumn:
    """The one column of amounts, in a table with a row for each."""
    spent = None if "amount" in table.named.columns else table.find(*_SPENT)
    if spent:
        table.use(spent, _AMOUNTS.key)
    amounts = spent or table.column_for(_AMOUNTS)
    if amounts is None:
        raise table.lacks(_AMOUNTS)
    return amounts


def _quantities(table: DataTable) -> Array | float:
    """What multiplies each amount. An amount is a price for one only if the user says so."""
    column = table.column_for(_QUANTITIES) if "quantity" in table.named.columns else None
    return column.numbers()[0] if column else 1.0


def _query_other_figures(table: DataTable) -> None:
    """Warn of a column which shows that some rows hold a plan, and not money that was spent."""
    for column in table.unused:
        with suppress(CaseError):
            words = {header_key(text): text for text in column.texts()}
            actual = words.get("actual") or words.get("actuals")
            others = [text for word, text in words.items() if word in _NOT_SPENT]
            if actual and others:
                cause = f'the rows that "{column.header}" marks as {others[0]} count as spent too'
                advice = table.named.advice("where", table.name_of(column), actual)
                table.warn(cause, f"To count only what was spent, {advice}.")


def _year(key: str) -> int | None:
    """The year in a key such as 2029, year_3 or fy2029_actual."""
    match = _YEAR.fullmatch(key)
    return int(match[1] or match[2]) if match else None


def _years(column: DataColumn) -> list[int]:
    """The year in each cell of a column."""
    years = []
    problems = []
    for index, text in enumerate(column.texts()):
        year = _year(header_key(text)) if text[:1].isalnum() else None
        if year is None:
            year = _whole_number(column.values()[index])
        if year is None:
            cause = f'"{text}" is not a year' if text else "the row has no year"
            remedy = "Write one year, such as 3, 2029 or FY2029."
            problems.append(column.problem(index, cause, remedy))
        else:
            years.append(year)
    if problems:
        raise CaseError(problems[:MOST_FAULTS])
    return years


def _whole_number(value: object) -> int | None:
    if isinstance(value, Measured) and not value.unit and value.number.is_integer():
        return int(value.number)
    return None


def _columns_by_year(table: DataTable) -> dict[int, DataColumn]:
    """The columns that are headed by a year. Any other header with two digits in it is refused."""
    columns: dict[int, DataColumn] = {}
    unclear = []
    for column in table.unused:
        key = column.key
        year = _year(key)
        if year in columns:
            raise table.error(f"two columns are for year {year}", "Keep one.")
        if year is not None:
            columns[year] = column
        elif re.search("[0-9]{2}", key):
            unclear.append(column.header)
    if unclear:
        advice = table.named.advice("ignore", unclear[0])
        remedy = f"Head it with one year, such as FY2029. To leave it out, {advice}."
        raise table.error(f'the header "{unclear[0]}" is not a year', remedy)
    return columns


def _names(table: DataTable) -> list[tuple[Field | None, Field | None]]:
    """The element and the fund of each row. Without either header, a free column has elements."""
    elements = table.column_for(_ELEMENTS)
    funds = table.column_for(_FUNDS)
    if not (elements or funds) and table.unused:
        elements = _likeliest_elements(table.unused)
        table.use(elements, _ELEMENTS.key)
    names = list(zip(_fields(table, elements), _fields(table, funds), strict=True))
    column = elements or funds
    unnamed = [index for index, (element, fund) in enumerate(names) if not (element or fund)]
    if column and unnamed:
        cause = "the row names no element or fund"
        remedy = "Fill it in, or remove the row."
        raise CaseError(column.problem(index, cause, remedy) for index in unnamed[:MOST_FAULTS])
    return names


def _likeliest_elements(free: list[DataColumn]) -> DataColumn:
    """The first free column, unless it numbers the entries and another could name elements."""
    if not _REFERENCE.search(free[0].key):
        return free[0]
    return next((column for column in free if _ELEMENTS.could_be(column.key)), free[0])


def other_element_column(table: DataTable, column: DataColumn) -> DataColumn | None:
    """The column to offer for the elements, if this one was taken only for want of a header."""
    if table.is_mapped(column) or _ELEMENTS.could_be(column.key):
        return None
    likely = [other for other in table.unused if _ELEMENTS.could_be(other.key)]
    return next(iter(likely or table.unused), None)


def _fields(table: DataTable, column: DataColumn | None) -> list[Field | None]:
    """The cells of a column, with None for each that is empty or absent."""
    if column is None:
        return [None] * len(table.rows)
    return [
        Field(text, column, index) if text else None for index, text in enumerate(column.texts())
    ]


def _has_own_unit(amounts: DataColumn) -> bool:
    """Whether the header or the cells of a column give it a unit."""
    with suppress(CaseError):
        return any(isinstance(value, Measured) and value.unit for value in amounts.values())
    return True


def _row_scales(
    amounts: DataColumn, unit: str, currencies: DataColumn | None, default: str
) -> list[Scale]:
    """The unit of each row, and its multiple unless the amount has that already.

    Args:
        amounts: The column of amounts.
        unit: The unit of its numbers.
        currencies: A column that gives a unit for each row, which must agree with that.
        default: The unit of a row that has none.
    """
    texts = currencies.texts() if currencies else [""] * len(amounts.texts())
    scales = {text: read_scale(text) or Scale(text) for text in {*texts, default}}
    units = []
    for index, text in enumerate(texts):
        scale = scales[text or default]
        applied = amounts.multiple_at(index)
        is_other_money = bool(unit and scale.unit) and conversion(unit, scale.unit) != 1
        is_other_multiple = bool(applied) and scale.power not in (0, applied)
        if is_other_money or is_other_multiple:
            stated = Scale(unit, applied)
            if currencies and text:
                cause = f"the row is in {text}, but its amount is in {stated}"
                raise currencies.error(index, cause, "Keep one.")
            cause = f"the amount is in {stated}, but the case gives the table the unit {default}"
            raise amounts.error(index, cause, "Keep one.")
        units.append(Scale(unit or scale.unit, 0 if applied else scale.power))
    return units


def _warn_of_constant_money(table: DataTable, columns: dict[DataColumn, list[int]]) -> None:
    """Warn of amounts in the prices of another year than that in which they were spent."""
    constant = [
        column
        for column, years in columns.items()
        if column.basis == "constant" and set(years) != {column.price_year}
    ]
    remedy = "Actuals are what was paid, so give them in the money of each year."
    basis = "money of the day"
    table.warnings += price_warnings(table, constant, basis, remedy, accepted=basis)
