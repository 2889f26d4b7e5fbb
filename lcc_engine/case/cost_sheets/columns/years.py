"""Puts the money of each column into years, or says what the user must settle first."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lcc_engine.case.cost_sheets.columns.layout import Layout
from lcc_engine.case.cost_sheets.columns.periods import Period, is_in_era
from lcc_engine.case.cost_sheets.findings import Findings
from lcc_engine.case.cost_sheets.tree.nesting import allowance
from lcc_engine.case.tables.grid import column_letters
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

_EACH_YEAR = re.compile(r"\b(?:each|p ?a|per (?:year|annum)|annual\w*|yearly|a year)\b")
_SUM = re.compile(r"total|\bsum\b|full year")
_PAST = re.compile(r"prior|previous|earlier|before|\bpre\b|to date|sunk|spent|vorjahr|<", re.I)
_MOST_LISTED = 6


@dataclass
class Years:
    """The years in which the money of a sheet falls.

    Attributes:
        shares: For each column that is counted, the share of its figures that falls in each year.
        totals: For each column that is only checked, the sets of columns that it may add up.
        year_zero: The year that the sheet itself takes as year 0, if it shows one.
    """

    shares: dict[int, dict[int, float]] = field(default_factory=dict)
    totals: dict[int, list[list[int]]] = field(default_factory=dict)
    year_zero: int | None = None

    @property
    def all(self) -> list[int]:
        """Every year that has a column, in order."""
        return sorted({year for shares in self.shares.values() for year in shares})


class Dater:
    """Dates the columns of one sheet.

    Args:
        layout: What the columns are for.
        figures: The figures of each column of money, with NaN where there is none.
        step: The step to which those are rounded.
        findings: Gets what is in doubt.
    """

    def __init__(
        self, layout: Layout, figures: dict[int, Array], step: float, findings: Findings
    ) -> None:
        self.layout = layout
        self.figures = figures
        self.step = step
        self.findings = findings
        self.file = findings.file
        self.years = Years()
        # The columns that hold money of their own, even if the user leaves them out.
        self.periods = _with_two_year_spans(layout.periods)
        self.undated = list(layout.undated)

    def date(self, year_zero: int | None) -> Years:
        """The years of the columns. `year_zero` is the one that the heading shows, if any."""
        self.years.year_zero = year_zero
        self._join_calendars()
        self._set_totals_apart()
        kept = {at: period for at, period in self.periods.items() if at not in self.layout.ignored}
        for column, period in sorted(kept.items()):
            self.years.shares[column] = self._shares(column, period)
        self._check_twins(kept)
        if self.years.shares:
            self._query_undated()
            self._describe(kept)
        return self.years

    def _holds_money(self, column: int) -> bool:
        return bool(np.nan_to_num(self.figures[column]).any())

    def _join_calendars(self) -> None:
        """Beside calendar years, a "Year 0" is the one before them, and other counts unknown."""
        calendar = [period.first for period in self.periods.values() if period.is_calendar]
        for column, period in list(self.periods.items()):
            if period.is_calendar or not calendar:
                continue
            if period.last == 0:
                self.years.year_zero = min(calendar) - 1
                self.periods[column] = Period(min(calendar) - 1, min(calendar) - 1)
            else:
                del self.periods[column]
                self.undated.append(column)

    def _set_totals_apart(self) -> None:
        """A year beside its quarters is their total, and so is a span beside its years."""
        totals = self.years.totals
        stated = {column: self.periods.pop(column, None) for column in self.layout.totals}
        for column, period in list(self.periods.items()):
            within = [at for at, other in self.periods.items() if _is_within(other, period)]
            if within and column not in self.layout.mapped | self.layout.counted:
                stated[column] = period
        for column in stated:
            self.periods.pop(column, None)
        money = sorted([*self.periods, *self.undated])
        previous = -1
        for column, span in sorted(stated.items()):
            if span:
                terms = [[at for at, period in self.periods.items() if _is_in(period, span)]]
            else:
                terms = [money, [at for at in money if previous < at < column], list(self.periods)]
                previous = column
            terms += [[at for at in columns if at not in self.layout.ignored] for columns in terms]
            if column not in self.layout.ignored and any(terms):
                totals[column] = [columns for columns in terms if columns]

    def _is_proven(self, weights: dict[int, int]) -> bool:
        """Whether a total takes in these columns so many times each, and the others once."""
        for total, (terms, *_) in self.years.totals.items():
            if not set(weights) <= set(terms):
                continue
            sums = sum(np.nan_to_num(self.figures[at]) * weights.get(at, 1) for at in terms)
            stated = self.figures[total]
            slack = allowance(self.step, len(terms)) + TOLERANCE * np.abs(stated)
            telling = ~np.isnan(stated) & (np.nan_to_num(self.figures[max(weights)]) != 0)
            if telling.any() and (np.abs(sums - stated) <= slack)[telling].mean() > 1 / 2:
                return True
        return False

    def _shares(self, column: int, period: Period) -> dict[int, float]:
        years = range(period.first, period.last + 1)
        if len(years) == 1:
            return {period.first: 1.0}
        name = self.layout.quoted(column)
        span = f"{period.first} to {period.last}"
        is_mapped = column in self.layout.mapped
        is_yearly = bool(_EACH_YEAR.search(period.words))
        if is_yearly or (not is_mapped and self._is_proven({column: len(years)})):
            self.findings.note(f"{name} falls in each of {span}")
            for terms in self.years.totals.values():
                terms += [[*at, *[column] * (len(years) - 1)] for at in terms if column in at]
            return dict.fromkeys(years, 1.0)
        self.findings.note(f"{name} is spread evenly over {span}")
        if not is_mapped and self._holds_money(column) and not self._is_proven({column: 1}):
            key = f"{period.first}-{period.last}"
            table = self.file.table
            cause = f"{name} is taken as the sum of {len(years)} years, and spread evenly over them"
            remedy = (
                f"If it is for each of them, "
                f"{table.advice('columns', f'{key} each', self.layout.name_of(column))}. "
                f"If not, add {table.how_to('columns', key, self.layout.name_of(column))}."
            )
            self.findings.warn_of_column(column, cause, remedy)
        return dict.fromkeys(years, 1 / len(years))

    def _check_twins(self, periods: dict[int, Period]) -> None:
        """Two columns for one time are rivals, such as budget and actual, unless they add up."""
        by_time = defaultdict(list)
        for column, period in sorted(periods.items()):
            if self._holds_money(column) and column not in self.layout.mapped:
                by_time[period.first, period.last, period.part].append(column)
        rivals = []
        for columns in by_time.values():
            if len(columns) == 1:
                continue
            if set(columns[1:]) <= self.layout.counted or self._is_proven(
                dict.fromkeys(columns, 1)
            ):
                self.findings.note("columns for the same year are added")
            else:
                rivals.append(columns)
        if not rivals:
            return
        first, second = rivals[0][:2]
        later = self._names([column for columns in rivals for column in columns[1:]])
        cause = (
            f"{self.layout.quoted(first)} in column {column_letters(first)} and "
            f"{self.layout.quoted(second)} in column {column_letters(second)} are for the same year"
        )
        remedy = (
            f"To keep the first, {self.file.advice('ignore', later)}. "
            f"If they add up, add {self.file.how_to('count', later)}."
        )
        self.findings.refuse_column(second, cause, remedy)

    def _names(self, columns: list[int]) -> list[str]:
        """Few names for some columns: the words that only they have, or their range of letters."""
        words = {self.periods[column].words for column in columns}
        saying = {column for column, period in self.periods.items() if period.words in words}
        if len(columns) > 1 and saying == set(columns) and all(map(_is_plain, words)):
            return sorted(words)
        if len(columns) > 2 and max(columns) - min(columns) + 1 == len(columns):
            return [f"{column_letters(min(columns))}:{column_letters(max(columns))}"]
        return list(map(self.layout.name_of, columns))

    def _query_undated(self) -> None:
        for column in self.undated:
            if column not in self.layout.ignored and self._holds_money(column):
                cause = f"{self.layout.quoted(column)} holds money, but names no year"
                self.findings.refuse_column(column, cause, self._dating_remedy(column))
        for column in self.layout.unknown:
            cause = f"{self.layout.quoted(column)} has figures, but is no year, and is not counted"
            self.findings.warn_of_column(column, cause, self._dating_remedy(column))

    def _dating_remedy(self, column: int) -> str:
        name = self.layout.name_of(column)
        years = self.years.all
        is_before = column < min(self.years.shares)
        year = max(years[0] - 1, 0) if is_before else years[-1] + 1
        mapping = self.file.table.how_to("columns", str(year), name)
        if _PAST.search(self.layout.headers[column].text):
            return (
                f"If it is sunk, {self.file.advice('ignore', [name])}. To count it, add {mapping}."
            )
        remedy = f"To count it in {year}, {self.file.table.adding(mapping)}"
        if not is_before:
            remedy += f"; years such as {year}-{year + 4} spread it evenly"
        return f"{remedy}. To leave it out, add {self.file.how_to('ignore', [name])}."

    def _describe(self, periods: dict[int, Period]) -> None:
        ordered = sorted(periods.items())
        for column, period in ordered:
            if period.is_split or is_in_era(self.layout.headers[column].text):
                self.findings.note(f"{self.layout.quoted(column)} is taken as {period.first}")
                break
        years_of_parts = [period.first for period in periods.values() if period.part]
        if len(set(years_of_parts)) < len(years_of_parts):
            self.findings.note("parts of a year are added up")
        elif years_of_parts:
            column, period = next(pair for pair in ordered if pair[1].part)
            self.findings.note(f"{self.layout.quoted(column)} is taken as {period.first}")
        named = {year for period in self.periods.values() for year in _years_of(period)}
        years = self.years.all
        if gaps := [year for year in range(years[0], years[-1]) if year not in named]:
            cause = f"there is no column for {_listed(gaps)}, so nothing is spent then"
            remedy = "If that is not meant, add those years, or map a column to a span of years."
            self.findings.warn_of_column(None, cause, remedy)


def _years_of(period: Period) -> range:
    return range(period.first, period.last + 1)


def _is_plain(words: str) -> bool:
    return bool(re.fullmatch(r"[\w ]+", words))


def _listed(years: Sequence[int]) -> str:
    listed = ", ".join(map(str, years[:_MOST_LISTED]))
    return f"{listed} ..." if len(years) > _MOST_LISTED else listed


def _is_in(period: Period, span: Period) -> bool:
    return span.first <= period.first and period.last <= span.last


def _is_within(part: Period, whole: Period) -> bool:
    """Whether one column is a part of another."""
    if not _is_in(part, whole):
        return False
    if (part.first, part.last) != (whole.first, whole.last):
        return True
    if part.part != whole.part:
        return not whole.part
    return bool(_SUM.search(whole.words)) and not _SUM.search(part.words)


def _with_two_year_spans(periods: dict[int, Period]) -> dict[int, Period]:
    """The periods, with 2031-32 as two years where the columns beside it leave room for both."""
    ordered = sorted(periods.items())
    read = dict(ordered)
    for (column, period), (_, following) in pairwise(ordered):
        if period.is_split and following.first == period.first + 2:
            read[column] = period._replace(last=period.first + 1, is_split=False)
    if len(ordered) > 1:
        column, period = ordered[-1]
        if period.is_split and not any(read[before].is_split for before, _ in ordered[:-1]):
            read[column] = period._replace(last=period.first + 1, is_split=False)
    return read
