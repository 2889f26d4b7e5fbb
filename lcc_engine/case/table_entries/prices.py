"""Which prices the columns of money in a table of items, tasks or series are stated in."""

from lcc_engine.case.entries import Entry, Place
from lcc_engine.case.schema import PRICE_KEYS
from lcc_engine.case.table_entries.source import TableSource
from lcc_engine.case.tables import DataColumn, DataTable
from lcc_engine.case.tables.money.amounts import price_warnings

_HOW_TO_MOVE = (
    "To have it converted, give [study] a first_year and one rate of inflation, "
    "or name an index beside the file."
)


def read_prices(source: TableSource, money: dict[str, DataColumn]) -> None:
    """Give each column of money the keys `index` and `price_year` that its table has for it.

    An option beside the file wins over what a header or a title says. Whether a year that only the
    table states can be honoured depends on the study, so it comes with the warning for if not.
    """
    table = source.table
    setting = source.setting
    for word in PRICE_KEYS:
        option = table.named.entry.get(word) if table.named.entry else None
        for key, entry in _by_column(source, money, word, option).items():
            source.prices.setdefault(key, {})[word] = entry

    year = f" ({setting.year_zero})" if setting.year_zero else ""
    taken = f"prices of the study's year 0{year}"
    unmoved = []
    for key, column in money.items():
        if column.basis != "constant" or not column.price_year:
            continue
        if not setting.year_zero and key not in source.prices:
            unmoved.append(column)
            continue
        keys = ("",) * (source.depth + source.by_row) + (key,)
        found = Entry(column.price_year, Place(source, keys))
        source.prices.setdefault(key, {}).setdefault("price_year", found)
        warnings = price_warnings(table, [column], taken, _HOW_TO_MOVE, "constant money")
        source.if_unmoved[found] = warnings[0]
    table.warnings += price_warnings(table, unmoved, taken, _HOW_TO_MOVE, "constant money")

    of_the_day = [column for column in money.values() if column.basis == "day"]
    remedy = "Give the costs that use it fixed_price = true, so that they are not inflated again."
    table.warnings += price_warnings(table, of_the_day, taken, remedy, "constant money")


def _by_column(
    source: TableSource, money: dict[str, DataColumn], word: str, option: Entry | None
) -> dict[str, Entry]:
    """An option for each column that it is for: those that it names, or else all of money."""
    if option is None:
        return {}
    if not option.is_table:
        keys = [key for key, column in money.items() if column.basis != "day"]
        if not keys:
            cause = f"{word} has no effect, since no column is known to hold constant money"
            remedy = f"Name the column that it is for: {word} = {{ price = ... }}."
            raise option.error(cause, remedy)
        return dict.fromkeys(keys, option)
    keys_by_column = {column: key for key, column in source.columns.items()}
    entries = {}
    for name, entry in option.table.items():
        column = source.columns.get(name) or source.table.column_named(name)
        _check_can_follow_index(source.table, column, word, entry, column in keys_by_column)
        entries[keys_by_column[column]] = entry
    return entries


def _check_can_follow_index(
    table: DataTable, column: DataColumn, word: str, entry: Entry, has_values: bool
) -> None:
    if not has_values:
        raise entry.error(f'{word} names "{column.header}", which holds no money', "Remove it.")
    if column.basis == "day":
        cause = f'{word} names "{column.header}", which is in money of the day'
        advice = table.named.advice("units", table.name_of(column), "constant money")
        raise entry.error(cause, f"Remove it. If the table is wrong about that, {advice}.")
