"""Columns that give the unit of another, row by row, as "MTBF unit" and "Currency" do."""

import re
from contextlib import suppress

from lcc_engine.case.schema import Row
from lcc_engine.case.tables import DataColumn, DataTable, Measured
from lcc_engine.case.tables.unit_names import conversion, is_currency, is_unit
from lcc_engine.errors import CaseError

_UNIT_OF = re.compile(r"(.+)_(?:units?|uom|currency)")
_ANY_UNIT = re.compile(r"units?|uom|unit_of_measure|(?:time|rate)_units?")
_CURRENCY = re.compile(r"currency|ccy|curr|währung|devise")
_MONEY = re.compile(r"price|cost|amount|value|preis|prix")
_MEASURED_KINDS = ("time", "interval", "frequency")


def names_units(key: str) -> bool:
    """Whether a column's key says that it gives the units of another, as `mtbf_unit` does."""
    return bool(_UNIT_OF.fullmatch(key))


def apply_unit_columns(table: DataTable, columns: dict[str, DataColumn], schema: type[Row]) -> None:
    """Give numbers the unit of their row, and query a column of units that is for no column.

    A time or a rate always takes it. An attribute of the user's own takes it only if the user maps
    the column, since the case's formulas may supply the unit already.
    """
    measured = [key for key, slot in schema.slots().items() if slot.kind in _MEASURED_KINDS]
    by_own_header = {column.key: key for key, column in columns.items()}
    for units_key, units in list(columns.items()):
        match = _UNIT_OF.fullmatch(units_key)
        key = by_own_header.get(match[1], match[1]) if match else None
        if key in columns and (table.is_mapped(units) or (key in measured and _holds_units(units))):
            columns[key].take_units(units)
            table.use(units, f"{key}_unit")
        elif _holds_units(units):
            for subject in _subjects(units_key, key, columns, measured):
                _query(table, units, subject, columns[subject])


def _subjects(
    units_key: str, named: str | None, columns: dict[str, DataColumn], measured: list[str]
) -> list[str]:
    """The keys whose unit a column could give."""
    if named in columns:
        return [named]
    if _CURRENCY.fullmatch(units_key):
        return [key for key in columns if _MONEY.search(key)]
    if _ANY_UNIT.fullmatch(units_key):
        return [key for key in columns if key in measured]
    return []


def _holds_units(column: DataColumn) -> bool:
    with suppress(CaseError):
        texts = set(column.texts()) - {""}
        return bool(texts) and all(map(is_unit, texts))
    return False


def _query(table: DataTable, units: DataColumn, key: str, column: DataColumn) -> None:
    """Warn at the first row whose number is not in the unit beside it, if the units vary."""
    texts = units.texts()
    is_mixed = len(set(texts) - {""}) > 1
    with suppress(CaseError):
        for index, (value, text) in enumerate(zip(column.values(), texts, strict=True)):
            if not (text and isinstance(value, Measured)):
                continue
            if value.unit:
                factor = conversion(value.unit, text)
                is_other_money = is_currency(text) and is_currency(value.unit) and factor is None
                differs = is_other_money or factor not in (None, 1)
            else:
                differs = is_mixed or is_currency(text)
            if differs:
                taken = f"is in {value.unit}" if value.unit else "has no unit"
                cause = f'"{units.header}" is not used, so {column.header} {taken} here, not {text}'
                advice = table.named.advice("columns", f"{key}_unit", table.name_of(units))
                otherwise = table.named.how_to("ignore", table.name_of(units))
                remedy = f"If it gives that unit, {advice}. If not, add {otherwise}."
                table.warnings.append(column.problem(index, cause, remedy))
                return
