"""Reads the columns of money among items, tasks and series.

Any column may be the user's own, so only its unit, its cells or the words of its header can show
that it is money, and so that the multiple in a title is meant for it.
"""

import re
from collections.abc import Collection
from contextlib import suppress

from lcc_engine.case.schema import PRICE_KEYS
from lcc_engine.case.schema.ranges import PERCENTILE_KEYS
from lcc_engine.case.table_entries.prices import read_prices
from lcc_engine.case.table_entries.setting import Setting
from lcc_engine.case.table_entries.source import RANGE_ENDS, TableSource
from lcc_engine.case.tables import DataColumn, DataTable, Measured, as_money, header_key
from lcc_engine.case.tables.money.captions import Caption
from lcc_engine.case.tables.money.header_words import Holding, holds
from lcc_engine.case.tables.money.statements import one_currency
from lcc_engine.case.tables.scales import Scale, split_rate
from lcc_engine.case.tables.unit_names import is_currency
from lcc_engine.errors import CaseError

_RANGE_END = re.compile(f"_(?:{'|'.join((*RANGE_ENDS, *PERCENTILE_KEYS))})$")


def read_money_columns(source: TableSource, others: Collection[str] = ()) -> None:
    """Apply what is stated around a table to its columns of money, and query what is in doubt.

    Args:
        source: The table, whose columns have their keys.
        others: Keys that never hold money.
    """
    table = source.table
    setting = source.setting
    by_key = {}
    money = {}
    reference = table.named.entry
    is_dated = reference is not None and any(map(reference.get, PRICE_KEYS))
    for key, column in source.columns.items():
        stem = _RANGE_END.sub("", key)
        if _goes_by_long_key(table, column, setting):
            long_key = _restore_long_key(table, column, setting)
            by_key[long_key] = money[long_key] = column
            continue
        by_key[key] = column
        if stem in others:
            continue
        may_be_money = _apply_captions(table, column, stem, setting)
        if may_be_money or (is_dated and _holding(table, column, stem) in ("money", "rate")):
            money[key] = column
    source.columns = by_key
    read_prices(source, money)
    table.query_captions()


def refuse_conflicts(source: TableSource, used: Collection[str]) -> None:
    """Refuse a column of the user's own whose scale is stated in two ways, if the case uses it."""
    for key, column in source.columns.items():
        if key in used and _has_texts(column):
            column.values()


def _has_texts(column: DataColumn) -> bool:
    """Whether a column is free of cells such as #N/A, which are a fault of their own."""
    try:
        column.texts()
    except CaseError:
        return False
    return True


def _apply_captions(table: DataTable, column: DataColumn, stem: str, setting: Setting) -> bool:
    """Read a column as money if it is, or query it if it may be. Gives whether it may be."""
    if not table.captions:
        return bool(column.basis) and _holding(table, column, stem) != "other"
    holding = _holding(table, column, stem)
    if holding == "other":
        return False
    if holding == "money" and stem in setting.scaled and _leave_to_formula(table, column):
        return True
    if holding == "money":
        is_bare = _units(column) == {""} and not (column.stated.power or column.stated.is_given)
        as_money(table, column)
        if is_bare:
            _settle_currency(table, column, setting)
        return True
    _query_multiple(table, column)
    if holding == "rate":
        as_money(table, column, is_rate=True)
    return holding == "rate"


def _leave_to_formula(table: DataTable, column: DataColumn) -> bool:
    """Query a caption's multiple, for which a formula may make up already. Gives whether any is."""
    caption = _caption_with_multiple(table, column)
    if caption is None:
        return False
    table.heed(caption)
    statement = caption.statement
    cause = (
        f'{caption.name} says {statement.scale_in_words}, but "{column.header}" is read as it '
        "stands, since a formula that uses it has a scale or a currency of its own"
    )
    advice = table.named.advice(
        "units", column.key, str(Scale(statement.currency, statement.power))
    )
    remedy = f"Remove any factor that stands for that multiple or currency, and {advice}."
    table.warnings.append(column.header_problem(cause, remedy))
    return True


def _settle_currency(table: DataTable, column: DataColumn, setting: Setting) -> None:
    """Keep a formula that supplies the unit of bare prices from counting a caption again."""
    stated = column.stated
    if stated.power and not stated.unit:
        # As a bare number, it would be scaled again by a factor that is hidden in an input.
        table.restate(column, stated._replace(unit=setting.currency))
    elif not stated.power and any(one_currency(stated.unit, own) for own in setting.supplied):
        table.restate(column, stated._replace(unit=""))


def _holding(table: DataTable, column: DataColumn, stem: str) -> Holding:
    """What a column holds: by the unit of its numbers if they have one, or else by its words."""
    units = _units(column)
    if not units:
        return "money" if column.stated.conflict else "other"
    if not all(is_currency(split_rate(unit)[0]) for unit in units - {""}):
        return "other"
    by_words = holds(stem)
    if by_words == "unknown":
        by_words = holds(header_key(column.header))
    if by_words == "rate" and not any(split_rate(unit)[1] for unit in units):
        return "rate"
    if any(units):
        return "money"
    is_headed = any(
        caption.kind == "heading" and caption.statement and caption.covers(column.position)
        for caption in table.captions
    )
    return "money" if is_headed and by_words == "unknown" else by_words


def _units(column: DataColumn) -> set[str]:
    """The units of a column's numbers, with "" for bare ones. A column that is refused has none."""
    with suppress(CaseError):
        return {value.unit for value in column.values() if isinstance(value, Measured)}
    return set()


def _caption_with_multiple(table: DataTable, column: DataColumn) -> Caption | None:
    """The caption that would give a column its multiple, if the column states none itself."""
    stated = column.stated
    if stated.is_given or stated.power or column.is_shown_in_multiples:
        return None
    covering = (caption for caption in table.captions if caption.covers(column.position))
    return next((caption for caption in covering if caption.statement.power), None)


def _query_multiple(table: DataTable, column: DataColumn) -> None:
    """Warn that the multiple in a caption is not applied to a column that it could be meant for."""
    caption = _caption_with_multiple(table, column)
    if caption is None or column.stated.unit:
        return
    table.heed(caption)
    statement = caption.statement
    cause = (
        f'{caption.name} says {statement.scale_in_words}, but "{column.header}" '
        "is not known to hold amounts of money, so it is read as it stands"
    )
    if_so = table.named.advice("units", column.key, str(Scale(statement.currency, statement.power)))
    remedy = f'If the multiple is meant for it, {if_so}. If not, give it its own unit, or "1".'
    table.warnings.append(column.header_problem(cause, remedy))


def _goes_by_long_key(table: DataTable, column: DataColumn, setting: Setting) -> bool:
    """Whether the case calls a column by its whole header, as in `items.price_2024_prices`."""
    key = column.stated.long_key
    if not key or key == column.key or table.is_mapped(column):
        return False
    return key in setting.words or table.mentions(key)


def _restore_long_key(table: DataTable, column: DataColumn, setting: Setting) -> str:
    """Let a column go by its whole header, under which its numbers are as they stand."""
    stated = column.stated
    money = stated.scale.money
    rename = f"Call it {column.key}, which is read in {money.scale_in_words}"
    if stated.power:
        cause = f'as {stated.long_key}, "{column.header}" is read without its multiple'
        remedy = f"{rename}, and remove any factor that made up for that."
        table.warnings.append(column.header_problem(cause, remedy))
    elif money.currency and not one_currency(money.currency, setting.currency):
        cause = f'as {stated.long_key}, "{column.header}" is read without its currency'
        table.warnings.append(column.header_problem(cause, f"{rename}."))
    if not stated.is_given:
        table.restate(column, stated._replace(unit="", power=0))
    table.use(column, stated.long_key)
    return stated.long_key
