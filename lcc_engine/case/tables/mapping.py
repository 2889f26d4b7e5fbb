"""Applies what the user has said about a table's columns and rows, without editing the file."""

from collections.abc import Iterable

from lcc_engine.case.table_file import Filter, TableFile
from lcc_engine.case.tables.grid import column_letters, tidy
from lcc_engine.case.tables.headers import Header, header_key, possible_keys
from lcc_engine.case.tables.scales import Scale, read_scale
from lcc_engine.errors import Refusal, suggest


def folded(text: str) -> str:
    """A text as it is compared with another: whatever its letter case and spacing."""
    return tidy(text).casefold()


def named_keys(file: TableFile) -> set[str]:
    """The keys of the headers that the user names, which help to find the row of headers."""
    names = [*file.columns.values(), *(condition.column for condition in file.where)]
    return {key for name in names for key in possible_keys(name)}


def position_of(name: str, headers: dict[int, Header]) -> int | None:
    """The column that a name means: by its header, or else its key, or else its letter.

    Raises:
        Refusal: If two columns answer to it.
    """
    key = header_key(name)
    ways = [
        [column for column, header in headers.items() if folded(header.text) == folded(name)],
        [column for column, header in headers.items() if header.key == key],
        [column for column, header in headers.items() if key in possible_keys(header.text)],
        [column for column in headers if column_letters(column) == name],
    ]
    found = next(filter(None, ways), [])
    if len(found) > 1:
        first, second = map(column_letters, found[:2])
        cause = f'"{name}" could be column {first} or column {second}'
        raise Refusal(cause, "Name the column by its letter.")
    return found[0] if found else None


def required_position(name: str, headers: dict[int, Header]) -> int:
    """The same, for a name that must mean a column."""
    position = position_of(name, headers)
    if position is None:
        raise no_such_column(name, headers.values())
    return position


def no_such_column(name: str, headers: Iterable[Header]) -> Refusal:
    """The refusal of a name that means no column."""
    texts = [header.text for header in headers if header.text]
    return Refusal(f'the table has no column "{name}"', suggest(name, texts))


def mapped_positions(file: TableFile, headers: dict[int, Header]) -> dict[int, str]:
    """The key that the user gives to each mapped column."""
    keys: dict[int, str] = {}
    for key, name in file.columns.items():
        position = required_position(name, headers)
        if position in keys:
            raise Refusal(f'"{name}" is mapped to both {keys[position]} and {key}', "Keep one.")
        keys[position] = header_key(key)
    return keys


def with_keys(headers: dict[int, Header], keys: dict[int, str]) -> dict[int, Header]:
    """The headers with their mapped keys. A column that loses its key goes by its letter."""
    taken = set(keys.values())
    renamed = {}
    for position, header in headers.items():
        key = header.key
        if position in keys:
            key = keys[position]
        elif key in taken:
            key = f"column_{column_letters(position).lower()}"
        renamed[position] = header._replace(key=key)
    return renamed


def with_unit(header: Header, unit: str) -> Header:
    """A header with the unit that the user gives it. A word that is no unit may be the study's."""
    scale = read_scale(unit) or Scale(unit)
    if scale.basis:
        header = header._replace(
            price_year=scale.price_year, basis=scale.basis, are_prices_given=True
        )
        # "2024 prices" leaves the currency and the multiple as the file has them.
        if not scale.unit and not scale.power:
            return header
    header = header._replace(unit=scale.unit, power=scale.power, aside="", conflict=None)
    return header._replace(source="the unit that is given", is_given=True)


def kept(texts: list[str], condition: Filter) -> list[bool]:
    """Whether each of a column's texts meets a condition.

    Raises:
        Refusal: If no row has one of the texts that are to be kept, which is then likely misspelt.
    """
    cells = list(map(folded, texts))
    present = set(cells)
    for text in condition.texts:
        if folded(text) not in present and not condition.excludes:
            remedy = suggest(text, dict.fromkeys(filter(None, texts)))
            raise Refusal(f'no row has "{text}" under {condition.column}', remedy)
    wanted = set(map(folded, condition.texts))
    return [(cell in wanted) != condition.excludes for cell in cells]
