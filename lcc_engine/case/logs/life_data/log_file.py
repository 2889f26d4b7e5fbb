"""How a case or a command names a failure log: as any table, with its codes and its end."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from lcc_engine.case.entries import Entry
from lcc_engine.case.table_file import TableFile, table_file
from lcc_engine.case.tables.mapping import folded
from lcc_engine.errors import CaseError, Refusal, refuse

_OWN_KEYS = ("failed", "running", "end")
# Mapping one of these to another column picks other lives from the same rows.
_SELECTING_ROLES = ("time", "lower", "upper", "status", "censored")


@dataclass(frozen=True)
class LogFile:
    """A failure log, and what the user has said about it.

    Attributes:
        table: The file, with the options that every table takes.
        failed: The site's own codes for a failure.
        running: Its codes for a unit that had not failed.
        end: When the units in service were last seen: a date, a meter reading, or a column.
    """

    table: TableFile
    failed: tuple[str, ...] = ()
    running: tuple[str, ...] = ()
    end: str | float | None = None

    def __post_init__(self) -> None:
        running = set(map(folded, self.running))
        for code in self.failed:
            if folded(code) in running:
                raise self.error(f'"{code}" is given as both failed and running', "Keep one.")

    @classmethod
    def given(cls, table: TableFile, **options: Any) -> "LogFile":
        """The log that a command or a program names. An option that is None is not given."""
        read: dict[str, Any] = {}
        for name, value in options.items():
            try:
                if value is not None:
                    read[name] = _end(value) if name == "end" else _codes(name, value)
            except Refusal as refusal:
                raise _error(table, f"{name} {refusal.cause}", refusal.remedy) from None
        return cls(table, **read)

    @classmethod
    def of(cls, entry: Entry) -> "LogFile":
        """The log that an item's `data` names. Its `unit` is left to the caller."""
        table = table_file(entry, own_keys=["unit", *_OWN_KEYS])
        options = {key: entry.table[key].plain() for key in _OWN_KEYS if key in entry.table}
        return cls.given(table, **options)

    @property
    def selection(self) -> str:
        """Which of the file's lives are fitted, in one spelling: "part is fan". "" for all."""
        table = self.table
        clauses = []
        for condition in table.where:
            texts = tuple(sorted(set(map(folded, condition.texts))))
            clauses.append(str(condition._replace(texts=texts)))
        for role, header in table.columns.items():
            if role in _SELECTING_ROLES:
                clauses.append(f"{role} from {header}")
        for codes in table.codes.values():
            clauses += [f"{code} as {meaning}" for code, meaning in codes.items()]
        if self.failed:
            clauses += [f"{code} as failed" for code in self.failed]
        else:
            clauses += [f"{code} as running" for code in self.running]
        return ", ".join(sorted(set(map(folded, clauses))))

    def error(self, cause: str, remedy: str) -> CaseError:
        """An error in the options, which is placed in the case if one gives them."""
        return _error(self.table, cause, remedy)


def _error(table: TableFile, cause: str, remedy: str) -> CaseError:
    if table.entry:
        return table.entry.error(cause, remedy)
    return refuse(cause, remedy)


def _codes(name: str, value: Any) -> tuple[str, ...]:
    codes = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(code, str | int | float) for code in codes):
        raise Refusal("has the wrong form", f'Write {name} = "A", or {name} = ["A", "B"].')
    return tuple(str(code).strip() for code in codes)


def _end(value: Any) -> str | float:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    remedy = 'Give a date such as "2025-12-31", a reading such as "60000 h", or a header.'
    raise Refusal("has the wrong form", remedy)
