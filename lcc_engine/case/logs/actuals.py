"""Reads a table of money spent: a row for each amount, or a column for each year."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from lcc_engine.case.tables import DataColumn, DataTable, Measured, header_key, read_table
from lcc_engine.errors import CaseError, Problem

_YEARS = ("year", "fiscal_year", "financial_year", "budget_year", "fy")
_ELEMENTS = ("element", "cost_element", "name", "item", "line", "category", "code", "wbs")
_FUNDS = ("fund", "funds", "appropriation")
_AMOUNTS = (
    "actual",
    "actuals",
    "actual_cost",
    "actual_amount",
    "spent",
    "spend",
    "amount",
    "cost",
    "value",
)
_CURRENCIES = ("currency", "unit")
# FY27 is not accepted, since it could as well be year 27 of the study.
_YEAR = re.compile(r"(?:actuals?_)?(?:(?:year|y)?_?([0-9]{1,4})|fy_?([0-9]{4}))(?:_actuals?)?")
MOST_FAULTS = 20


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
    """One amount as written. Without an element or a fund, it is for the whole budget."""

    year: int
    amount: float
    unit: str
    element: Field | None
    fund: Field | None
    year_field: Field
    amount_field: Field


def read_actuals(path: Path, sheet: str | None = None) -> tuple[list[Actual], DataTable]:
    table = read_table(
        path, sheet, expect=(*_YEARS, *_ELEMENTS, *_FUNDS, *_AMOUNTS), prefer_sheet="actuals"
    )
    years, amounts, currencies = (
        table.find(*_YEARS),
        table.find(*_AMOUNTS),
        table.find(*_CURRENCIES),
    )
    if years and amounts:
        columns = [(amounts, _years(years))]
    elif not years and (headed := _year_columns(table)):
        columns = [(column, [year] * len(table.rows)) for year, column in headed.items()]
    else:
        remedy = "Give it the columns year, element (or fund) and amount; or element (or fund) and one for each year."
        raise CaseError(
            [table.problem(f"the table has no {'amount' if years else 'year'} column", remedy)]
        )
    names = _names(table, [years, currencies, *(column for column, _ in columns)])
    actuals = []
    for column, numbers in columns:
        # In a column for each year, an empty cell states nothing: the years to come are often there already.
        values, unit = column.numbers(required=bool(years))
        units = _units(column, unit, currencies)
        for index, (year, amount) in enumerate(zip(numbers, values.tolist(), strict=True)):
            if not math.isnan(amount):
                where = Field(str(year), years or column, index), Field(str(amount), column, index)
                actuals.append(Actual(year, amount, units[index], *names[index], *where))
    if not actuals:
        raise CaseError(
            [table.problem("the table has no amounts", "Fill in the money spent so far.")]
        )
    return actuals, table


def _year(key: str) -> int | None:
    match = _YEAR.fullmatch(key)
    return int(match[1] or match[2]) if match else None


def _years(column: DataColumn) -> list[int]:
    years, problems = [], []
    for index, text in enumerate(column.texts()):
        year = _year(header_key(text)) if text[:1].isalnum() else None
        if (
            year is None
            and isinstance(value := column.values()[index], Measured)
            and not value.unit
        ):
            year = int(value.number) if value.number.is_integer() else None
        if year is None:
            cause = f'"{text}" is not a year' if text else "the row has no year"
            problems.append(
                column.problem(index, cause, "Write one year, such as 3, 2029 or FY2029.")
            )
        else:
            years.append(year)
    if problems:
        raise CaseError(problems[:MOST_FAULTS])
    return years


def _year_columns(table: DataTable) -> dict[int, DataColumn]:
    columns: dict[int, DataColumn] = {}
    unclear = []
    for key, column in table.columns.items():
        if (year := _year(key)) is None:
            unclear += [column.header] if re.search("[0-9]{2}", key) else []
        elif columns.setdefault(year, column) is not column:
            raise CaseError([table.problem(f"two columns are for year {year}", "Keep one.")])
    if unclear:
        cause = f'the header "{unclear[0]}" is not a year'
        raise CaseError(
            [table.problem(cause, "Head it with one year, such as FY2029, or remove the column.")]
        )
    return columns


def _names(
    table: DataTable, taken: list[DataColumn | None]
) -> list[tuple[Field | None, Field | None]]:
    """The element and the fund of each row."""
    elements, funds = table.find(*_ELEMENTS), table.find(*_FUNDS)
    if not (elements or funds):
        elements = next((column for column in table.columns.values() if column not in taken), None)
    names = list(zip(_fields(table, elements), _fields(table, funds), strict=True))
    if (column := elements or funds) and (
        bare := [index for index, each in enumerate(names) if not any(each)]
    ):
        raise CaseError(
            column.problem(
                index, "the row names no element or fund", "Fill it in, or remove the row."
            )
            for index in bare[:MOST_FAULTS]
        )
    return names


def _fields(table: DataTable, column: DataColumn | None) -> list[Field | None]:
    if column is None:
        return [None] * len(table.rows)
    return [
        Field(text, column, index) if text else None for index, text in enumerate(column.texts())
    ]


def _units(amounts: DataColumn, unit: str, currencies: DataColumn | None) -> list[str]:
    if currencies is None:
        return [unit] * len(amounts.texts())
    texts = currencies.texts()
    for index, text in enumerate(texts):
        if unit and text and text.casefold() != unit.casefold():
            raise CaseError(
                [
                    currencies.problem(
                        index, f"the row is in {text}, but its amount is in {unit}", "Keep one."
                    )
                ]
            )
    return [text or unit for text in texts]
