"""Reads a risk register: a table with a row for each event."""

import re
from collections.abc import Iterator
from typing import Any

from lcc_engine.case.entries import Entry, Keys, Place
from lcc_engine.case.table_entries.column_faults import one_for_each_fault
from lcc_engine.case.table_entries.columns import (
    Contents,
    join_ranges,
    lend_units,
    ranged_keys,
    row_indices,
)
from lcc_engine.case.table_entries.money import read_money_columns
from lcc_engine.case.table_entries.source import TableSource
from lcc_engine.case.tables import DataColumn, DataTable, Measured, Role
from lcc_engine.errors import CaseError, Problem

_COST = r"(?:(?:cost|financial)_(?:impact|consequence|effect)|impact_cost|cost|impact)"
_DELAY = r"(?:(?:schedule|time)_(?:impact|delay)|delay|slip(?:page)?)"
_LIKELY = r"(?:most_likely|likely|ml)"
_ENDS = {
    "low": r"(?:low|lower(?:_bound)?|min|minimum|best(?:_case)?|optimistic)",
    "high": r"(?:high|upper(?:_bound)?|max|maximum|worst(?:_case)?|pessimistic)",
    "p10": "p10",
    "p90": "p90",
}

_NAME = Role("name", ("(?:risk_)?(?:id|ref|reference|no|nr|number|code)",))
_LABEL = Role("label", ("(?:risk|event)(?:_name|_title|_event)?|title", "(?:risk_)?description"))
_PROBABILITY = Role(
    "probability",
    ("prob|probability_of_occurrence|p", "likelihood|chance"),
    resembles="prob|likelihood|chance",
)
_STATUS = Role("status", ("risk_status|state",), "status", "every risk counts as open")
_OPTIONAL = (
    Role(
        "cost",
        (f"{_COST}_{_LIKELY}|{_LIKELY}_{_COST}", "(?:cost|financial)_impact", _LIKELY, _COST),
        resembles="cost|impact|amount|consequence",
        assumed="the events have no cost",
    ),
    Role(
        "delay",
        (f"{_DELAY}_{_LIKELY}|{_LIKELY}_{_DELAY}", _DELAY),
        resembles="delay|slip|schedule",
        assumed="the events cause no delay",
    ),
    *(
        Role(f"cost_{end}", (f"{_COST}_{words}|{words}_{_COST}", words))
        for end, words in _ENDS.items()
    ),
    *(
        Role(f"delay_{end}", (f"{_DELAY}_{words}|{words}_{_DELAY}",))
        for end, words in _ENDS.items()
    ),
    Role(
        "year",
        ("(?:impact|fiscal|financial|calendar|budget)_year|year_of_impact|fy",),
        resembles="year|date|when",
        assumed="the costs have no year",
    ),
    Role(
        "fund",
        ("funding(?:_source)?|appropriation|budget_line",),
        resembles="fund|appropriation",
        assumed="the costs have no fund",
    ),
    Role("source", ("basis(?:_of_estimate)?",)),
)
_ROLES = (_NAME, _LABEL, _PROBABILITY, _STATUS, *_OPTIONAL)
# The headers by which a register's header row is found.
REGISTER_HEADERS = ("id", "risk", "likelihood", "cost_impact", *(role.key for role in _ROLES))

_TEXT_KEYS = ("label", "fund", "source")
_FISCAL = re.compile(r"^FY ?(?=[0-9]{4}$)", re.IGNORECASE)
_CLOSED = re.compile(
    r"closed|retired|expired|cancell?ed|withdrawn|rejected|resolved|avoided|inactive"
    r"|occurred|reali[sz]ed|materiali[sz]ed",
    re.IGNORECASE,
)
# Registers score likelihood and impact from 1 to 5, or at most to 10.
_HIGHEST_SCORE = 10


def read_register(source: TableSource, keys: Keys) -> dict[str, Entry]:
    """The events of a register, by name. `keys` lead to their section."""
    table = source.table
    table.refuse_unknown_keys(_ROLES)
    found = {role.key: table.column_for(role) for role in _ROLES}
    names = found.pop("name") or found["label"]
    status = found.pop("status")
    if names is None:
        raise table.lacks(_NAME)
    if found["probability"] is None:
        raise table.lacks(_PROBABILITY)
    source.indices = row_indices(names, "name")
    source.columns = {key: column for key, column in found.items() if column}
    read_money_columns(source, others=[key for key in found if not key.startswith("cost")])
    table.query_unused([_STATUS, *_OPTIONAL])
    if status:
        _query_closed(table, status)

    contents = {key: _cells(key, column) for key, column in source.columns.items()}
    ranged = ranged_keys(contents)
    lend_units(ranged, source.columns, contents)
    problems = [
        *_probability_faults(table, source.columns["probability"]),
        *_impact_faults(source, contents),
    ]
    if problems:
        raise CaseError(one_for_each_fault(problems))
    _query_fractions(table, source.columns["probability"])

    events = {}
    for name, index in source.indices.items():
        cells = {
            key: Entry(column[index], Place(source, (*keys, name, key)))
            for key, column in contents.items()
            if column[index] is not None
        }
        join_ranges(cells, ranged)
        events[name] = Entry(cells, Place(source, (*keys, name)))
    # Whether an event happens is in no cell, so it is placed at the event's name.
    source.columns["happens"] = names
    return events


def _cells(key: str, column: DataColumn) -> list[Any]:
    if key == "year":
        return [_FISCAL.sub("", text) or None for text in column.texts()]
    if key in _TEXT_KEYS:
        return [text or None for text in column.texts()]
    return column.values()


def _is_score(cell: object) -> bool:
    """Whether a cell is a small whole number without a unit, as a score on a scale is."""
    if not isinstance(cell, Measured) or cell.unit:
        return False
    return cell.number in range(1, _HIGHEST_SCORE + 1)


def _probability_faults(table: DataTable, column: DataColumn) -> Iterator[Problem]:
    """The cells that are empty, or that could be a score or a word on a scale of likelihood."""
    cells = column.values()
    texts = column.texts()
    bare = [cell.number for cell in cells if isinstance(cell, Measured) and not cell.unit]
    has_fractions = any(0 < number < 1 for number in bare)
    for index, cell in enumerate(cells):
        if cell is None:
            yield column.problem(index, "the risk has no probability", "Fill it in.")
    for index, cell in enumerate(cells):
        if isinstance(cell, Measured):
            # A bare 1 is a certainty among fractions, and otherwise the lowest score.
            is_fraction = cell.number < 1 or (cell.number == 1 and has_fractions)
            is_probability = bool(cell.unit) or is_fraction
        else:
            is_probability = cell is None or str(cell).startswith("=")
        if is_probability:
            continue
        code = f'codes = {{ probability = {{ "{texts[index]}" = "30 %" }} }}'
        remedy = (
            "If it is a point on a scale, give each point its probability: "
            f"for instance, {table.named.adding(code)}."
        )
        if isinstance(cell, Measured):
            remedy += f" If it is in per cent, {table.named.advice('units', 'probability', '%')}."
        cause = f'"{column.header}" holds {texts[index]}, which is not a probability'
        yield column.problem(index, cause, remedy)
        return


def _query_fractions(table: DataTable, column: DataColumn) -> None:
    """Warn of a column in per cent whose bare numbers are all small enough to be fractions."""
    texts = column.texts()
    bare = {
        index: cell.number
        for index, cell in enumerate(column.values())
        if isinstance(cell, Measured) and cell.unit == "%" and "%" not in texts[index]
    }
    fractions = [index for index, number in bare.items() if 0 < number < 1]
    is_settled = not table.named.units.keys().isdisjoint({"probability", column.key})
    if is_settled or not fractions or max(bare.values()) > 1:
        return
    number = bare[fractions[0]]
    cause = (
        f'"{column.header}" holds no number above 1, and {number:g} is read as {number:g} %, '
        f"not as {number * 100:g} %"
    )
    remedy = (
        "If they are fractions, take the % out of the header. "
        f"If they are in per cent, {table.named.advice('units', 'probability', '%')}."
    )
    table.warnings.append(column.problem(fractions[0], cause, remedy))


def _impact_faults(source: TableSource, contents: Contents) -> Iterator[Problem]:
    """The impacts that are scores or lack a unit, and the ranges that lack a part."""
    named = source.table.named
    ranged = ranged_keys(contents)
    for key, cells in contents.items():
        column = source.columns[key]
        stem, _, end = key.partition("_")
        filled = [index for index, cell in enumerate(cells) if cell is not None]
        if not filled or stem not in ("cost", "delay"):
            continue
        ignore = named.how_to("ignore", source.table.name_of(column))
        if end and end not in ranged.get(stem, ()):
            cause = (
                f'"{column.header}" needs a column for the likeliest {stem}, and one pair of ends'
            )
            remedy = f"Map them as {stem}, {stem}_low and {stem}_high, or add {ignore}."
            yield column.header_problem(cause, remedy)
        elif end:
            for index in filled:
                if contents[stem][index] is None:
                    cause = f"the risk has a range, but no likeliest {stem}"
                    yield column.problem(index, cause, "Fill that in.")
        elif all(_is_score(cells[index]) for index in filled) or _lacks_time_unit(stem, cells):
            unit = "month" if stem == "delay" else source.setting.currency
            cause = f'"{column.header}" has no unit, and could be a score'
            remedy = (
                f"If it is the {stem}, give its unit: for instance, "
                f"{named.advice('units', stem, unit)}. If not, add {ignore}."
            )
            yield column.problem(filled[0], cause, remedy)


def _lacks_time_unit(key: str, cells: list[Any]) -> bool:
    return key == "delay" and any(
        isinstance(cell, Measured) and cell.number and not cell.unit for cell in cells
    )


def _query_closed(table: DataTable, status: DataColumn) -> None:
    """Warn of risks that are no longer open, unless the user has chosen rows by their status."""
    texts = status.texts()
    closed = [index for index, text in enumerate(texts) if _CLOSED.match(text)]
    if not closed or table.filters_by(status.position):
        return
    cause = f'the risk is "{texts[closed[0]]}", but is still drawn'
    if len(closed) > 1:
        cause += f", as are {len(closed) - 1:,} more that are not open"
    header = table.name_of(status)
    states = dict.fromkeys(texts[index] for index in closed)
    conditions = ", ".join(f'"{header}!={state}"' for state in states)
    remedy = (
        f"To leave those rows out, {table.named.adding(f'where = [{conditions}]')}. "
        "A risk that has happened belongs among the costs."
    )
    table.warnings.append(status.problem(closed[0], cause, remedy))
