"""Decides which key each column of a table of items or tasks supplies.

A header is its own key, so any column can be an attribute of the user's own. A usual header for one
of the engine's keys supplies that key instead, unless the case uses the attribute by its own name.
"""

import re
from collections.abc import Collection
from contextlib import suppress

from lcc_engine.case.schema import FAILURE_KEYS, Item, LifeParameters, Row
from lcc_engine.case.table_entries.source import RANGE_ENDS
from lcc_engine.case.tables import DataColumn, DataTable, Measured, Role
from lcc_engine.errors import CaseError

NAME_HEADERS = (
    "name",
    "item",
    "item_name",
    "task",
    "task_name",
    "part",
    "part_name",
    "component",
    "id",
    "part_number",
    "part_no",
)
# These stand for the engine's key whatever the case says.
_ALIASES = {"qty": "quantity", "description": "label", "interval": "every"}

_IDENTIFIER = re.compile(
    r"(?:^|_)(?:id|code|wbs|pos|position|ref|serial|pn|nsn|sku|material)(?:_|$)"
)
_HOW_MANY = "(?:qty|quantity|number|no|nr|count|units|pcs)"
_ONE_SYSTEM = (
    "(?:system|sys|assy|assembly|nha|parent|end_item|ei|unit|set|shipset|train|trainset|vehicle"
    "|bus|truck|locomotive|loco|tram|aircraft|a_c|ac|ship|vessel|machine|turbine|engine|equipment)"
)
_QUANTITY = Role(
    "quantity",
    (
        f"{_HOW_MANY}_(?:per_|each_)?{_ONE_SYSTEM}|qp(?:a|e|ei|s|sys)",
        f"{_HOW_MANY}_(?:installed|fitted|off)|(?:installed|fitted)_{_HOW_MANY}",
        "count|anzahl|menge|stückzahl|quantité|qté|cantidad|quantità|aantal|количество|数量",
    ),
    resembles=(
        "qty|quant|(?:^|_)count(?:_|$)|pieces|pcs|population|multiplicity|installed|fitted"
        "|^(?:n|num|number|units|number_of_(?:units|items|parts))$|^(?:no|number|units)_per_"
    ),
    assumed="every quantity is 1",
)
_ITEM_ROLES = (
    _QUANTITY,
    Role("mtbf", ("mttf|m[dkc]bf|mean_(?:time|distance|cycles)_(?:between_failures?|to_failure)",)),
    Role("failure_rate", ("lambda|λ|(?:unit|part|predicted)_failure_rate|fail_rate",)),
    Role("mttr", ("mean_time_to_repair|mean_repair_time|mct",)),
    Role(
        "duty",
        resembles="duty|utili[sz]ation|usage_factor|operating_ratio",
        assumed="every item runs whenever the system does",
    ),
    Role(
        "turnaround",
        resembles="^r?tat(?:_|$)|turn_?around",
        assumed="no wait for a spare is counted",
    ),
)
_TASK_ROLES = (
    Role("every", ("(?:task|maintenance|service|pm)_interval|periodicity",)),
    Role("duration", ("(?:task|elapsed)_(?:time|duration)",)),
    Role(
        "crew",
        resembles="crew|people|persons?|manning|staff|fitters|mechanics|tech|workers|heads|^men$|team",
        assumed="each task takes one person",
    ),
)
# A quantity is a bare number. Each other key that a usual header supplies needs a unit.
_BARE_KEYS = {"quantity"}


def engine_keys(schema: type[Row]) -> set[str]:
    """The keys of a row that the engine itself reads."""
    return {*schema.model_fields, *LifeParameters.model_fields}


def roles_of(schema: type[Row]) -> tuple[Role, ...]:
    """The engine's keys that often go by another header."""
    return _ITEM_ROLES if schema is Item else _TASK_ROLES


def name_column(table: DataTable, schema: type[Row]) -> DataColumn:
    """The column that names the rows: one with a usual header, or else the first."""
    free = [column for column in table.unused if not table.is_mapped(column)]
    names = table.find(*NAME_HEADERS) or next(iter(free), None)
    if names is None or names.key in engine_keys(schema) - {"label"}:
        advice = table.named.advice("columns", "name", "HEADER")
        remedy = f'Add one headed "name". If a column holds the names, {advice}.'
        raise table.error("the table has no column of names", remedy)
    table.use(names, "name")
    if names.key not in NAME_HEADERS:
        _query_numbers_as_names(table, names)
    return names


def columns_by_key(
    table: DataTable, schema: type[Row], own_words: Collection[str]
) -> dict[str, DataColumn]:
    """The columns beside the names, by the key that each supplies.

    Args:
        table: The table, which records each use.
        schema: The kind of its rows.
        own_words: The attributes that the case may use by name.
    """
    known = engine_keys(schema)
    aliases = {
        word: key for word, key in _ALIASES.items() if key in known and key not in table.columns
    }
    for role in roles_of(schema):
        supplied = {*table.columns, *(aliases.get(key, key) for key in table.columns)}
        rivals = FAILURE_KEYS if role.key in FAILURE_KEYS else {role.key}
        if supplied.isdisjoint(rivals) and (column := _usual_column(table, role, own_words)):
            aliases[column.key] = role.key
    columns = {_aliased(column.key, aliases): column for column in table.unused}
    for key, column in columns.items():
        table.use(column, key)
    return columns


def query_own_columns(
    table: DataTable, columns: dict[str, DataColumn], schema: type[Row]
) -> set[str]:
    """Warn of each attribute that may be meant as one of the engine's keys, and give their keys."""
    known = engine_keys(schema)
    queried = set()
    for role in roles_of(schema):
        if role.key in columns or not role.assumed:
            continue
        for key, column in columns.items():
            is_own = key not in known and not key.endswith(RANGE_ENDS)
            if (
                is_own
                and role.could_be(key)
                and not table.is_mapped(column)
                and _has_figures(column)
            ):
                table.query(column, role)
                queried.add(key)
    return queried


def _query_numbers_as_names(table: DataTable, names: DataColumn) -> None:
    """Warn if the first column holds figures, which are lost if they name the rows."""
    numbers = [number.number for number in _numbers(names)]
    counts_rows = numbers == list(range(1, len(numbers) + 1))
    if counts_rows or _IDENTIFIER.search(names.key):
        return
    for column in table.unused:
        if not _numbers(column):
            advice = table.named.advice("columns", "name", table.name_of(column))
            cause = f'the numbers under "{names.header}" name the rows, and count as nothing else'
            table.warn(cause, f"If another column holds the names, {advice}.")
            return


def _usual_column(table: DataTable, role: Role, own_words: Collection[str]) -> DataColumn | None:
    """The one column with a usual header for a role, if it is fit for it and free to take."""
    usual = [column for column in table.unused if role.rank(column.key) is not None]
    if len(usual) != 1:
        return None
    [column] = usual
    if table.is_mapped(column) or column.key in own_words or table.mentions(f".{column.key}"):
        return None
    if role.key in _BARE_KEYS:
        is_fit = all(not number.unit and number.number >= 0 for number in _numbers(column))
    else:
        has_stated_unit = role.key in table.named.units
        is_fit = has_stated_unit or all(number.unit for number in _numbers(column))
    return column if is_fit and _numbers(column) else None


def _numbers(column: DataColumn) -> list[Measured]:
    """The cells of a column that are not empty, if they are all numbers; otherwise none."""
    with suppress(CaseError):
        filled = [value for value in column.values() if value is not None]
        numbers = [value for value in filled if isinstance(value, Measured)]
        if len(numbers) == len(filled):
            return numbers
    return []


def _has_figures(column: DataColumn) -> bool:
    """Whether any cell is a number. A column with a faulty cell may well be one of numbers."""
    try:
        return any(isinstance(value, Measured) for value in column.values())
    except CaseError:
        return True


def _aliased(header: str, aliases: dict[str, str]) -> str:
    """The key that a column supplies: if `qty` is `quantity`, then `qty_low` is `quantity_low`."""
    stem, _, end = header.rpartition("_")
    if end in RANGE_ENDS and stem in aliases:
        return f"{aliases[stem]}_{end}"
    return aliases.get(header, header)
