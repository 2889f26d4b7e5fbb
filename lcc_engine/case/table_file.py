"""How a case or a command names a table file, and says how it is to be read."""

import json
import re
import shlex
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from lcc_engine.case.code_pages import CODE_PAGES, WESTERN, codec_for
from lcc_engine.case.entries import Entry
from lcc_engine.errors import CaseError, Refusal, refuse, suggest

# For each option: its flag, and an example of it in TOML.
_OPTIONS = {
    "sheet": ("--sheet", '"Parts"'),
    "columns": ("--column", '{ quantity = "Qty per train" }'),
    "units": ("--unit", '{ price = "kEUR" }'),
    "codes": ("--code", '{ status = { CM = "failed" } }'),
    "where": ("--where", '{ Part = "Compressor" }'),
    "ignore": ("--ignore", '["Notes"]'),
    "encoding": ("--encoding", '"Windows-1251"'),
}
# The rows to keep, as a program gives them.
Where = Mapping[str, str | Sequence[str]] | str | Sequence[str]

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_CONDITION = re.compile(r"(.+?)(!=|==?)(.*)", re.DOTALL)


class Filter(NamedTuple):
    """Keeps the rows that have one of some texts in a column, or else the rows that have none."""

    column: str
    texts: tuple[str, ...]
    excludes: bool = False

    def __str__(self) -> str:
        verb = "is not" if self.excludes else "is"
        texts = " or ".join(text or "empty" for text in self.texts)
        return f"{self.column} {verb} {texts}"


@dataclass(frozen=True)
class TableFile:
    """A table file, and what the user has said about it.

    A column is named by its header, by the key that it supplies, or by its letter.

    Attributes:
        path: The file.
        sheet: The sheet of a workbook.
        columns: The column that supplies each key, where its header does not show it.
        units: The unit of a column, in place of whatever the file says.
        codes: For a column, what to read in place of each of the site's own codes.
        where: The conditions that a row must meet, all of them.
        ignore: The columns that are not read.
        encoding: The encoding of a text file, which is otherwise guessed.
        entry: Where a case names the file; None if a command does.
    """

    path: Path
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    units: Mapping[str, str] = field(default_factory=dict, hash=False)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict, hash=False)
    where: tuple[Filter, ...] = ()
    ignore: tuple[str, ...] = ()
    encoding: str | None = None
    entry: Entry | None = field(default=None, compare=False)

    @classmethod
    def given(cls, path: str | PathLike[str], **options: Any) -> "TableFile":
        """The table that a command or a program names. An option that is None is not given.

        Raises:
            CaseError: If an option has the wrong form.
        """
        read = {}
        for name, value in options.items():
            if value is None:
                continue
            try:
                read[name] = _read_option(name, value)
            except Refusal as refusal:
                raise refuse(f"{name} {refusal.cause}", refusal.remedy) from None
        return cls(Path(path), **read)

    def how_to(self, option: str, key: str, value: str | None = None) -> str:
        """One setting to paste, as a flag or as TOML, whichever named the file.

        Args:
            option: Such as "columns" or "ignore".
            key: What is set, such as "count"; or the setting itself, if there is no `value`.
            value: What it is set to, such as the header "Number".
        """
        if self.entry is None:
            flag = _OPTIONS[option][0] if option in _OPTIONS else f"--{option}"
            setting = key if value is None else f"{key}={value}"
            return f"{flag} {for_shell(setting)}"
        if value is not None:
            name = key if _BARE_KEY.fullmatch(key) else _quoted(key)
            return f"{option} = {{ {name} = {_quoted(value)} }}"
        if option == "ignore":
            return f"ignore = [{_quoted(key)}]"
        return f"{option} = {_quoted(key)}"

    def advice(self, option: str, key: str, value: str | None = None) -> str:
        """The same as a clause of a remedy, which says where the setting goes: "add ..."."""
        return self.adding(self.how_to(option, key, value))

    def adding(self, setting: str) -> str:
        """The clause of a remedy that says where to put a setting which is worded already."""
        if self.entry is None:
            return f"add {setting}"
        if self.entry.is_table:
            return f"add {setting} beside its file"
        return f"name the table as {{ file = {_quoted(self.entry.content)}, {setting} }}"

    @contextmanager
    def blaming_entry(self) -> Iterator[None]:
        """A context in which the fault of a file that does not exist lies where a case names it."""
        try:
            yield
        except CaseError as error:
            if self.entry is None or self.path.is_file():
                raise
            raise CaseError(
                self.entry.problem(f"{self.path}: {problem.cause}", problem.remedy)
                for problem in error.problems
            ) from None


def optional_table(path: str | PathLike[str] | None, name: str, **options: Any) -> TableFile | None:
    """The table that an optional argument called `name` gives. Without it, no option has a use."""
    if path is not None:
        return TableFile.given(path, **options)
    for option, value in options.items():
        if value is not None:
            remedy = f"Name it with --{name}. For a table that the case names, set {option} there."
            raise refuse(f"{option} is for a table of {name}, and none is given", remedy)
    return None


def table_file(entry: Entry, own_keys: Collection[str] = ()) -> TableFile:
    """The table that an entry names.

    Args:
        entry: A file's name, or a table of `file` and some options.
        own_keys: Further keys that this kind of table takes, which the caller reads.

    Raises:
        CaseError: If it names no file, or an option has the wrong form.
    """
    name = entry.get("file") or entry
    if not isinstance(name.content, str) or "\0" in name.content:
        remedy = 'Write "parts.csv", or { file = "parts.xlsx", sheet = "A" }.'
        raise entry.error("this must name a file", remedy)
    options = {}
    for key, member in entry.table.items():
        if key == "file" or key in own_keys:
            continue
        if key not in _OPTIONS:
            remedy = suggest(key, ["file", *_OPTIONS, *own_keys])
            raise member.error(f"{key} is not a key of a table file", remedy)
        try:
            options[key] = _read_option(key, member.plain())
        except Refusal as refusal:
            raise CaseError([member.refused(key, refusal)]) from None
    return TableFile(name.file(), entry=entry, **options)


def _read_option(name: str, value: Any) -> Any:
    """One option in the form that `TableFile` holds."""
    try:
        if name in ("columns", "units"):
            return _texts_by_name(value)
        if name == "codes":
            return {column: _texts_by_name(codes) for column, codes in _members(value)}
        if name == "where":
            return _filters(value)
        if name == "ignore":
            return _texts(value)
        if name == "encoding":
            return _encoding(_text(value))
        return _text(value)
    except TypeError:
        raise Refusal("has the wrong form", f"Write {name} = {_OPTIONS[name][1]}.") from None


def _encoding(name: str) -> str:
    try:
        codec_for(name)
    except LookupError:
        usual = ", ".join(["UTF-8", WESTERN, *CODE_PAGES])
        raise Refusal(f'is "{name}", which is not known', f"The usual ones are {usual}.") from None
    return name


def _members(value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, Mapping):
        raise TypeError
    for name, member in value.items():
        yield _text(name), member


def _texts_by_name(value: Any) -> dict[str, str]:
    return {name: _text(member) for name, member in _members(value)}


def _text(value: Any) -> str:
    """A header, a code or a name. One that looks like a number may be written without quotes."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | int | float):
        return str(value).strip()
    raise TypeError


def _texts(value: Any) -> tuple[str, ...]:
    if isinstance(value, list | tuple):
        return tuple(map(_text, value))
    return (_text(value),)


def _filters(value: Any) -> tuple[Filter, ...]:
    """The conditions in a table of columns and texts, or in texts such as "Part=Compressor"."""
    if isinstance(value, Mapping):
        return tuple(Filter(column, _texts(texts)) for column, texts in _members(value))
    return tuple(_conditions(_texts(value)))


def _conditions(written: Iterable[str]) -> Iterator[Filter]:
    """One filter for each column and sign, so that "Part=Fan" and "Part=Pump" keep both."""
    texts: dict[tuple[str, bool], list[str]] = {}
    for condition in written:
        match = _CONDITION.fullmatch(condition)
        if match is None:
            remedy = 'Write a header and a text, such as "Part=Compressor" or "Status!=Cancelled".'
            raise Refusal(f'is "{condition}", which is no condition', remedy)
        column, sign, text = match.groups()
        texts.setdefault((column.strip(), sign == "!="), []).append(text.strip())
    for (column, excludes), listed in texts.items():
        yield Filter(column, tuple(listed), excludes)


def _quoted(text: str) -> str:
    """A text as a TOML string."""
    return json.dumps(text, ensure_ascii=False)


def for_shell(argument: str) -> str:
    """An argument in the double quotes that sh, cmd and PowerShell all take, if it needs any.

    One that a shell would change even there, as it would $2, gets single quotes.
    """
    if re.search(r'[$`"]', argument):
        return shlex.quote(argument)
    return argument if re.fullmatch(r"[\w=.-]+", argument) else f'"{argument}"'
