"""How calendar years are written in tables and charts: 2027, FY27, FY2027 or 2027/28."""

import re
from dataclasses import dataclass, replace

from lcc_engine.errors import Refusal
from lcc_engine.results.charts import Bars, Chart, Plot
from lcc_engine.results.tables import Cell, Label, Table

_EXAMPLE = re.compile(
    r"(?P<prefix>[^\W\d_]{0,4} ?)(?P<start>[0-9]{4}|[0-9]{2})"
    r"(?:(?P<separator>[/-])(?P<end>[0-9]{4}|[0-9]{2}))?"
)
_CALENDAR_YEAR = re.compile(r"[0-9]{4}")
_YEAR_HEADER = "Year"


@dataclass(frozen=True)
class YearLabels:
    """A way to write years. The default writes each as its number.

    Attributes:
        prefix: What stands before the digits, such as "FY".
        digits: How many of a year's last digits are written, or 0 for the plain number.
        separator: What stands between the two calendar years that a fiscal year spans.
        end_digits: The digits of the second of those, or 0 if only one year is written.
        start_offset: -1 if a year's number is that of the second of the two, and otherwise 0.
    """

    prefix: str = ""
    digits: int = 0
    separator: str = ""
    end_digits: int = 0
    start_offset: int = 0

    @classmethod
    def like(cls, example: object, first_year: int | None) -> "YearLabels":
        """The labels that an example stands for.

        Year 2027 is 2027/28 to some and 2026/27 to others, so an example of that form must be the
        label of year 1.
        """
        year = first_year or 2027
        forms = [f"FY{year % 100:02}", f"FY{year}", _span(year), _span(year - 1)]
        match = _EXAMPLE.fullmatch(str(example).strip())
        if not match:
            raise Refusal(
                "is no way to write a year", f"Write year 1 as one of {', '.join(forms)}."
            )
        if not first_year:
            remedy = "Set study.first_year, the calendar year of year 1."
            raise Refusal("needs calendar years", remedy)
        labels = cls(match["prefix"], len(match["start"]))
        if not match["end"]:
            return labels
        labels = replace(labels, separator=match["separator"], end_digits=len(match["end"]))
        for candidate in (labels, replace(labels, start_offset=-1)):
            if candidate.of(first_year) == match[0]:
                return candidate
        raise Refusal(
            f"is not a label of year 1, which is {first_year}",
            f"Write {_span(year)} if that year starts in {year}, "
            f"or {_span(year - 1)} if it ends then.",
        )

    def of(self, year: int) -> str:
        """The label of a calendar year."""
        if not self.digits:
            return str(year)
        start = year + self.start_offset
        label = self.prefix + str(start)[-self.digits :]
        if self.end_digits:
            label += self.separator + str(start + 1)[-self.end_digits :]
        return label

    def table(self, table: Table) -> Table:
        """A table with labels in its column `Year`, and over its yearly columns of money."""
        if not self.digits:
            return table
        columns = list(table.columns)
        rows = [list(row) for row in table.rows]
        for index, column in enumerate(table.columns):
            if column.header == _YEAR_HEADER:
                columns[index] = column._replace(style="text")
                for row in rows:
                    row[index] = self._cell(row[index])
            elif column.is_year:
                columns[index] = column._replace(header=self._text(column.header))
        return replace(table, columns=columns, rows=rows)

    def chart(self, chart: Chart) -> Chart:
        """A chart with labels along its axis of years."""
        if not self.digits:
            return chart
        if isinstance(chart, Bars) and chart.layout == "yearly":
            return replace(chart, categories=[self._text(year) for year in chart.categories])
        if isinstance(chart, Plot) and chart.x.kind == "year":
            return replace(chart, x=chart.x._replace(year_label=self._year))
        return chart

    def _year(self, year: int) -> str:
        return self._text(str(year))

    def _text(self, text: str) -> str:
        """A year's label. One that is counted from the base date stays a number."""
        return self.of(int(text)) if _CALENDAR_YEAR.fullmatch(text) else text

    def _cell(self, cell: Cell | Label) -> Cell | Label:
        return self._text(str(cell)) if isinstance(cell, int | str) else cell


def _span(start: int) -> str:
    return f"{start}/{(start + 1) % 100:02}"
