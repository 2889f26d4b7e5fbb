"""What every question returns, and how it is saved."""

import io
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lcc_engine.case.files import files_read
from lcc_engine.errors import Problem
from lcc_engine.results.presentation import Presentation

if TYPE_CHECKING:
    import pandas as pd

_TEXT_WIDTH = 80


class Result:
    """The answer to one question: a sentence, data and tables.

    Attributes:
        title: The title of the case, or the name of the file.
        presentation: What the outputs render. It is internal, and may change in any release.
    """

    def __init__(self, presentation: Presentation) -> None:
        self.presentation = presentation
        self.title: str = presentation.title

    @property
    def finding(self) -> str:
        """The answer in plain words."""
        return self.presentation.finding

    @property
    def conventions(self) -> list[str]:
        """What the answer assumes."""
        return self.presentation.conventions

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """What to know before relying on the answer."""
        return self.presentation.warnings

    @property
    def written(self) -> dict[str, str]:
        """The alternatives that `write` added, each by the name of the one that it is based on."""
        written = self.presentation.written
        return dict(written.alternatives) if written else {}

    @cached_property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Every table as a pandas data frame, by name."""
        import pandas as pd

        frames = {}
        for table in self.presentation.shown_tables():
            name_header, *headers = (column.header for column in table.columns)
            rows = table.plain_rows()
            index = pd.Index([row[0] for row in rows], name=name_header)
            cells = [row[1:] for row in rows]
            frames[table.name] = pd.DataFrame(cells, index=index, columns=headers)
        return frames

    def to_dict(self) -> dict[str, Any]:
        """The same data as `--json`."""
        return self.presentation.to_dict()

    def to_text(self) -> str:
        """The answer as its command prints it, without the warnings."""
        from rich.console import Console

        from lcc_engine.output.terminal import render

        text = io.StringIO()
        console = Console(
            file=text, width=_TEXT_WIDTH, highlight=False, color_system=None, force_jupyter=False
        )
        render(self.presentation, console)
        return text.getvalue()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.finding}>"

    def _repr_html_(self) -> str:
        from lcc_engine.output.html import as_fragment

        return as_fragment(self.presentation)


def save(result: Result, path: str | PathLike[str]) -> None:
    """Write a result to a file, as `-o` does. A file that the result was read from is refused.

    Args:
        result: The answer to any question.
        path: Its ending chooses the form: `.html`, `.xlsx`, `.csv` or `.json`, or `.svg` or `.png`
            for the main chart.
    """
    from lcc_engine.output import files

    presentation = result.presentation
    files.save(presentation, Path(path), [*presentation.files, *files_read.get()])
