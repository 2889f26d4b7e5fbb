"""Writes a commented case around a cost sheet."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lcc_engine.case import limits
from lcc_engine.case.cost_sheets.entries import named
from lcc_engine.case.cost_sheets.options import SheetFile
from lcc_engine.case.cost_sheets.reading import read_cost_sheet
from lcc_engine.case.cost_sheets.sheet import CostSheet, SheetCost
from lcc_engine.case.cost_sheets.titles import names_rupees
from lcc_engine.case.files import relative_path
from lcc_engine.case.table_file import TableFile
from lcc_engine.case.tables.unit_names import same_currency
from lcc_engine.errors import printable, refuse
from lcc_engine.formula.currencies import SIGNS, currency_code

_COMMENT_COLUMN = 28
_MOST_LISTED_COSTS = 40
_RATE = "5 %"


@dataclass(frozen=True)
class NewCase:
    """A case that has been written around a sheet.

    Attributes:
        path: The case file.
        sheet: The sheet as it was read.
        to_review: The settings that are only placeholders or guesses, as they are written.
    """

    path: Path
    sheet: CostSheet
    to_review: list[str]


def write_case(file: SheetFile, target: Path, currency: str | None) -> NewCase:
    """Write a case whose costs are those of a sheet. Nothing is ever overwritten.

    Args:
        file: The sheet, and what the user has said about it.
        target: The file to write, or a folder in which it takes the sheet's name.
        currency: The currency of the study, which is needed if the sheet names none.
    """
    if target.is_dir():
        target = target / f"{file.table.path.stem}.toml"
    elif not target.suffix:
        target = target.with_suffix(".toml")
    if target.exists():
        raise refuse(f"{target} already exists", "Choose another name, or remove that file.")
    if currency is not None and currency_code(currency) is None:
        raise refuse(f"{currency} is not a currency code", "Write it like --currency EUR.")
    remedy = "Add --currency EUR, or the code of whichever it is in."
    sheet = read_cost_sheet(file, lacking_currency="" if currency else remedy)
    guess = "INR" if names_rupees(sheet.grid, sheet.year_row) else ""
    code = currency_code(currency or sheet.currency or guess) or ""
    if sheet.currency and not same_currency(sheet.currency, code):
        cause = f"the sheet is in {sheet.currency}, not {code}"
        remedy = (
            f"Leave --currency out. If the sheet is wrong, add --unit amount={code}, "
            f"or k{code} if its figures are in thousands."
        )
        raise refuse(cause, remedy)
    text = _Text(sheet, target, code, is_currency_sure=bool(currency) or sheet.currency not in "$¥")
    content = "\n".join(text.lines()) + "\n"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding="utf-8") as stream:
            stream.write(content)
    except OSError as error:
        cause = f"{target} cannot be written: {error.strerror}"
        raise refuse(cause, "Choose a folder that you can write to.") from None
    return NewCase(target, sheet, text.to_review)


class _Text:
    """The lines of the case. With no inflation, every answer's years tie to those of the sheet."""

    def __init__(
        self, sheet: CostSheet, target: Path, currency: str, is_currency_sure: bool
    ) -> None:
        self.sheet = sheet
        self.target = target
        self.currency = currency
        self.is_currency_sure = is_currency_sure
        self.to_review: list[str] = []

    def lines(self) -> Iterator[str]:
        sheet = self.sheet
        path = sheet.file.table.path
        name = printable(self.target.name)
        yield f"# A study around {printable(path.name)}, which is read afresh by every command."
        yield "# A line that says REVIEW holds a placeholder or a guess: put your own value there."
        yield f"#   lcc run {name}       the life-cycle cost"
        yield f"#   lcc budget {name}    each year's cash, to set beside the sheet"
        yield f"#   lcc check {name}     how the sheet is read"
        yield f"format = {limits.FORMAT}"
        yield f"title = {_toml(sheet.title or path.stem)}"
        yield ""
        yield "[study]"
        yield from self._years()
        yield from self._money()
        yield ""
        yield "[tables.costs]"
        yield from self._table()
        yield ""
        yield from self._costs()

    def _setting(self, key: str, value: Any, comment: str = "", review: bool = False) -> str:
        setting = f"{key} = {_toml(value)}"
        if review:
            self.to_review.append(setting)
            comment = f"REVIEW: {comment}"
        return f"{setting:{_COMMENT_COLUMN - 1}} # {comment}" if comment else setting

    def _years(self) -> Iterator[str]:
        sheet = self.sheet
        first = sheet.years[0]
        last = sheet.years[-1]
        if not sheet.is_on_calendar:
            yield self._setting("years", max(last, 1), "year 0 is the base date")
            return
        # Constant money is that of year 0, so a sheet that starts in its price year starts then.
        zero = first if sheet.price_year == first and last > first else first - 1
        is_shown = sheet.year_zero is not None and sheet.year_zero <= first
        if sheet.year_zero is not None and is_shown:
            zero = sheet.year_zero
        comment = f"year 1; costs are discounted to year 0, {zero}"
        yield self._setting("first_year", zero + 1, comment, review=not is_shown)
        yield self._setting("years", max(last - zero, 1), f"to {last}, where the sheet ends")

    def _money(self) -> Iterator[str]:
        sheet = self.sheet
        comment = "" if self.is_currency_sure else f"the sheet says only {sheet.currency or 'Rs.'}"
        yield self._setting("currency", self.currency, comment, review=bool(comment))
        is_nominal = sheet.prices == "nominal"
        basis = "including" if is_nominal else "without"
        yield self._setting("discount_rate", _RATE, f"your rate, {basis} inflation", review=True)
        comment = "whether that rate includes inflation (nominal) or not (real)"
        yield self._setting("rate_basis", "nominal" if is_nominal else "real", comment)
        comment = "turns the sheet's constant money into budgets"
        if is_nominal:
            comment = "turns the sheet's money of the day into constant money"
        yield self._setting("inflation", "0 %", comment, review=True)
        stated = dict.fromkeys(line.currency for line in sheet.lines if line.currency)
        foreign = [money for money in stated if not same_currency(money, self.currency)]
        if foreign:
            rates = {SIGNS.get(money, money): f"? {self.currency}" for money in foreign}
            yield self._setting("exchange", rates, "the price of one unit of each", review=True)

    def _table(self) -> Iterator[str]:
        file = self.sheet.file
        folder = self.target.resolve().parent
        yield self._setting("file", relative_path(file.table.path.resolve(), folder))
        for key, value in (_options(file.table) | dict(file.lists)).items():
            if value:
                yield self._setting(key, value)
        if file.prices:
            yield self._setting("prices", file.prices)
        elif self.sheet.prices is None:
            comment = 'or "nominal", if the figures include inflation; the sheet does not say'
            yield "# " + self._setting("prices", "constant", comment, review=True)

    def _costs(self) -> Iterator[str]:
        names = list(_names(self.sheet.costs, ""))
        line = next(name for name, cost in names if not cost.members)
        yield "# The sheet's groups and lines go by these names, after `costs.`:"
        width = max(len(name) for name, _ in names[:_MOST_LISTED_COSTS])
        for name, cost in names[:_MOST_LISTED_COSTS]:
            yield f"#   {name:{width}}  {printable(cost.label)}"
        if len(names) > _MOST_LISTED_COSTS:
            yield f"#   and {len(names) - _MOST_LISTED_COSTS:,} more, which lcc explain lists"
        yield "# Whatever is stated here lies on top of them, for a line or for a whole group."
        yield "[costs]"
        yield f'# {line} = {{ low = "-10 %", high = "+30 %", fund = "Operations" }}'
        yield f'# further_line = {{ amount = "5000 {self.currency}", year = 1 }}'


def _names(costs: list[SheetCost], prefix: str) -> Iterator[tuple[str, SheetCost]]:
    for name, cost in named(costs).items():
        yield prefix + _key(name), cost
        yield from _names(cost.members, f"{prefix}{_key(name)}.")


def _options(table: TableFile) -> dict[str, Any]:
    """The options of a table as a case states them."""
    conditions = [
        f"{condition.column}{'!=' if condition.excludes else '='}{text}"
        for condition in table.where
        for text in condition.texts
    ]
    return {
        "sheet": table.sheet,
        "encoding": table.encoding,
        "columns": table.columns,
        "units": table.units,
        "codes": table.codes,
        "where": conditions,
        "ignore": table.ignore,
    }


def _key(name: str) -> str:
    is_bare = name.isascii() and name.replace("_", "").replace("-", "").isalnum()
    return name if is_bare else _toml(name)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        members = (f"{_key(name)} = {_toml(member)}" for name, member in value.items())
        return f"{{ {', '.join(members)} }}"
    if isinstance(value, str):
        return json.dumps(printable(value), ensure_ascii=False)
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list | tuple) else str(value)
