"""What every analysis returns. Each output can render any result from these parts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np

from lcc_engine.analysis.charts import Chart
from lcc_engine.analysis.figures import Figure, Style, Written
from lcc_engine.errors import Problem

if TYPE_CHECKING:
    import pandas as pd

_MOST_CHARTS = 12

Shown = Literal["always", "by_year", "never"]
Cell = str | float | int | bool | Figure | Written | None


class Column(NamedTuple):
    header: str
    style: Style = "text"
    short: str = ""  # a header for reading, when the column belongs to the one before it


class Label(NamedTuple):
    """A row's name in a breakdown: short and indented for reading, in full for data."""

    key: str
    text: str
    depth: int = 0


class Branch(NamedTuple):
    """One line of an explanation, with the notes that stand under it."""

    depth: int
    text: str
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """Its first column names the rows. `shown` says when a terminal prints it."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell | Label]]
    shown: Shown = "always"
    note: str = ""
    total: Sequence[Cell | Label] = ()
    most: int | None = None  # rows to print; data has every row

    def plain_rows(self) -> list[list[str | float | None]]:
        return [[cell[0] if isinstance(cell, Figure | Written | Label) else cell for cell in row] for row in self.rows]


@dataclass(frozen=True)
class Section:
    """A part of a page."""

    title: str
    paragraphs: Sequence[str]
    blocks: Sequence[Chart | Table]
    notes: Sequence[str] = ()
    is_lead: bool = False


class Result(ABC):
    """The answer to one question: a sentence, data and tables."""

    # Set by the public API, which may know the outputs.
    _as_html: ClassVar[Callable[["Result"], str] | None] = None

    def __init__(self, title: str, warnings: Sequence[Problem] = ()) -> None:
        self.title = title
        self.warnings = tuple(warnings)
        self._read: list[Path] = []

    @property
    @abstractmethod
    def finding(self) -> str:
        """The answer in plain words."""

    @property
    def conventions(self) -> list[str]:
        """What the answer assumes."""
        return []

    def to_dict(self) -> dict[str, Any]:
        """The same data as `--json`."""
        warnings = [
            {
                "cause": each.cause,
                "remedy": each.remedy,
                "file": each.file,
                "line": each.line,
                "cell": each.cell or None,
            }
            for each in self.warnings
        ]
        whole = {"title": self.title, "finding": self.finding, **self._data()}
        return {
            key: _strict(value)
            for key, value in (whole | {"conventions": self.conventions, "warnings": warnings}).items()
        }

    @cached_property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Every table as a pandas data frame, by name."""
        import pandas as pd

        frames = {}
        for table in self._tables():
            headers = [column.header for column in table.columns]
            rows = table.plain_rows()
            index = pd.Index([row[0] for row in rows], name=headers[0])
            frames[table.name] = pd.DataFrame([row[1:] for row in rows], index=index, columns=headers[1:])
        return frames

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.finding}>"

    def _repr_html_(self) -> str | None:
        return Result._as_html(self) if Result._as_html else None

    @abstractmethod
    def _data(self) -> dict[str, Any]: ...

    def _tables(self) -> list[Table]:
        return []

    def _charts(self) -> list[Chart]:
        """The main one first."""
        return []

    def _alternatives(self) -> list[str]:
        """In declared order, which gives each its colour."""
        model = vars(self).get("_model")
        return list(model.alternatives) if model else []

    def _sources(self) -> list[Path]:
        """The files behind it, which no output may overwrite."""
        model = vars(self).get("_model")
        return [*self._read, *(model.files if model else [])]

    def _is_answered(self) -> bool:
        """False for an optimisation with no feasible answer."""
        return True

    def _sections(self) -> list[Section]:
        tables = [table for table in self._tables() if table.shown != "never"]
        notes = [*self.conventions, *(f"Warning: {each.cause}." for each in self.warnings[:50])]
        return [Section("", [self.finding], [*self._charts()[:_MOST_CHARTS], *tables], notes, is_lead=True)]

    def _tree(self) -> list[Branch]:
        return []

    def _export(self) -> Table:
        """The table that `--csv` writes."""
        return self._tables()[0]


def _strict(value: Any) -> Any:
    """Plain Python values, with None for anything that is not a finite number."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else _strict(value.tolist())
    if isinstance(value, dict):
        return {key: _strict(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
