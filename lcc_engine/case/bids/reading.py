"""Reads a returned form. Nothing leaves here but the bidder's name and one checked number for each listed entry."""

import math
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path as FilePath

from lcc_engine.case.bids.sheet import (
    BIDDER,
    ENTRY,
    FORM_VERSION,
    FORMAT,
    FORMULA,
    TENDER,
    UNIT,
    VALUE,
    read_cells,
)
from lcc_engine.case.tables.grid import Cell, Grid, Measured, Unreadable, text_of
from lcc_engine.case.tables.numerals import read_number
from lcc_engine.case.tables.unit_names import is_currency, same_currency
from lcc_engine.errors import CaseError, Problem, Refusal, printable, suggest
from lcc_engine.formula.names import Path
from lcc_engine.formula.quantity import QuantityError
from lcc_engine.formula.unit_text import read_unit
from lcc_engine.formula.units import UnitSystem

_LONGEST_TEXT = 80
_MOST_UNLISTED = 5
_ORIGINAL = "Ask the bidder to fill in the current form."


@dataclass(frozen=True)
class Asked:
    """One entry of the form. Its limits are in its unit."""

    name: str
    path: Path  # in the case file
    unit: str
    label: str
    lowest: float
    highest: float

    def spell(self, value: float) -> str:
        return f"{value:,.15g} {self.unit}".strip()

    def admits(self, value: float) -> bool:
        return self.lowest <= value <= self.highest

    @property
    def limits(self) -> str:
        if math.isinf(self.highest):
            return f"at least {self.spell(self.lowest)}"
        return f"from {self.lowest:,.15g} to {self.spell(self.highest)}"


@dataclass(eq=False)
class Bid:
    """With any problem, it is set aside."""

    bidder: str
    file: FilePath
    fingerprint: str = ""
    values: dict[str, float] = field(default_factory=dict)
    places: dict[str, tuple[int, str]] = field(
        default_factory=dict
    )  # the line and cell of each entry and heading
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def problem(self, name: str, cause: str, remedy: str) -> Problem:
        line, cell = self.places.get(name, (None, ""))
        return Problem(cause, remedy, str(self.file), line, cell=cell)


def heading(label: str) -> str:
    """The key of a heading among the places, which no entry's name can take."""
    return f"\n{label}"


def read_bid(
    path: FilePath, asked: Mapping[str, Asked], fingerprints: list[str], units: UnitSystem
) -> Bid:
    bid = Bid(_shortened(path.stem) or "unnamed", path)
    try:
        _FormReader(bid, read_cells(path), asked, units).read(fingerprints)
    except Refusal as refusal:
        bid.problems.append(Problem(f"the file {refusal.cause}", refusal.remedy, str(path)))
    except CaseError as error:
        bid.problems += error.problems
    return bid


def _shortened(text: str) -> str:
    return printable(unicodedata.normalize("NFC", text)).strip()[:_LONGEST_TEXT].strip()


class _FormReader:
    def __init__(self, bid: Bid, grid: Grid, asked: Mapping[str, Asked], units: UnitSystem) -> None:
        self.bid, self.grid, self.asked, self.units = bid, grid, asked, units

    def cell(self, row: int, column: int) -> Cell:
        cells = self.grid.rows[row]
        return cells[column] if column < len(cells) else ""

    def fault(self, row: int, column: int, cause: str, remedy: str) -> None:
        self.bid.problems.append(self.grid.problem(row, column, cause, remedy))

    def read(self, fingerprints: list[str]) -> None:
        headings: dict[str, tuple[int, int]] = {}
        for row, cells in enumerate(self.grid.rows):
            texts = [text_of(cell).capitalize() for cell in cells]
            if {ENTRY, VALUE, UNIT} <= set(texts):
                if self._is_current(headings, fingerprints):
                    self._entries(row, *map(texts.index, (ENTRY, VALUE, UNIT)))
                return
            if (
                column := next((index for index, text in enumerate(texts) if text), None)
            ) is not None:
                headings.setdefault(texts[column], (row, column + 1))
        raise Refusal(
            f"is not a bid form: no row has the headers {ENTRY}, {VALUE} and {UNIT}", _ORIGINAL
        )

    def _is_current(self, headings: dict[str, tuple[int, int]], fingerprints: list[str]) -> bool:
        if BIDDER in headings:
            row, column = headings[BIDDER]
            self.bid.places[heading(BIDDER)] = self.grid.line(row), self.grid.address(row, column)
            if isinstance(name := self.cell(row, column), Unreadable):
                self.fault(
                    row,
                    column,
                    f"the bidder's name cannot be read: {name.cause}",
                    "Type the name itself.",
                )
            else:
                self.bid.bidder = _shortened(text_of(name)) or self.bid.bidder
        checks = (
            (FORMAT, [FORM_VERSION], "has another format"),
            (TENDER, fingerprints, "is for another version of the tender"),
        )
        for label, accepted, fault in checks:
            if label not in headings:
                raise Refusal(f"has lost its {label} row, so its version is unknown", _ORIGINAL)
            if (found := _shortened(text_of(self.cell(*headings[label])))) not in accepted:
                self.fault(
                    *headings[label], f'the form {fault}: "{found}", not "{accepted[0]}"', _ORIGINAL
                )
                return False
        self.bid.fingerprint = found
        return True

    def _entries(self, header: int, names: int, values: int, units: int) -> None:
        unlisted = []
        for row in range(header + 1, len(self.grid.rows)):
            written = self.cell(row, names)
            name = written.strip() if isinstance(written, str) else text_of(written)
            if name not in self.asked:
                if text_of(self.cell(row, values)):
                    unlisted.append((row, _shortened(name)))
                elif name:
                    self.grid.warn(
                        [row],
                        "this row is no entry, and is ignored",
                        "Check that it qualifies nothing.",
                        names,
                    )
            elif name in self.bid.places:
                self.fault(row, values, f"{name} is given twice", "Keep one row for it.")
            else:
                self.bid.places[name] = self.grid.line(row), self.grid.address(row, values)
                self._entry(self.asked[name], row, values, units)
        for row, name in unlisted[:_MOST_UNLISTED]:
            cause = (
                f'"{name}" is not an entry of this tender'
                if name
                else "this value belongs to no entry"
            )
            self.fault(row, values, cause, suggest(name, self.asked, "Remove the row."))
        for name in (name for name in self.asked if name not in self.bid.places):
            self.fault(
                header, names, f"{name} is missing: no row under this header names it", _ORIGINAL
            )
        self.bid.warnings += self.grid.warnings[:_MOST_UNLISTED]

    def _entry(self, asked: Asked, row: int, values: int, units: int) -> None:
        column = units
        try:
            if (unit := self.cell(row, units)) is FORMULA or not self._is_unit(
                text_of(unit), asked
            ):
                raise _wrong_unit(text_of(unit), asked)
            column = values
            number, own = self._number(asked, row, values)
            # A currency format says only which money: under EUR/h, a cell that shows €70 is a rate.
            is_sign = is_currency(own) and same_currency(
                own, re.split("/| per ", asked.unit)[0].strip()
            )
            if own and not (is_sign or self._is_unit(own, asked)):
                raise _wrong_unit(own, asked)
            if not asked.admits(number):
                raise Refusal(
                    f"is {asked.spell(number)}, but must be {asked.limits}",
                    "Keep to the limits on the form.",
                )
            self.bid.values[asked.name] = number
        except Refusal as refusal:
            self.fault(row, column, f"{asked.name} {refusal.cause}", refusal.remedy)

    def _is_unit(self, text: str, asked: Asked) -> bool:
        """In any spelling. Nothing is converted, since a buyer may not alter a bid."""
        with suppress(Refusal):
            return text == asked.unit or read_unit(text, self.units) == read_unit(
                asked.unit, self.units
            )
        return False

    def _number(self, asked: Asked, row: int, column: int) -> Measured:
        cell = self.cell(row, column)
        if isinstance(cell, Unreadable):
            raise Refusal(f"cannot be read: {cell.cause}", cell.remedy)
        if isinstance(cell, float | Measured):
            return Measured(cell, "") if isinstance(cell, float) else cell
        if not (text := text_of(cell)):
            raise Refusal("is blank", "Give it a value. A blank is never read as zero.")
        try:
            point, comma = (read_number(text, mark) for mark in ".,")
        except QuantityError:
            raise Refusal(
                f'is "{_shortened(text)}", which is not a number', "Type one plain number."
            ) from None
        # Whatever separates its cells with commas writes a decimal point.
        if point.number == comma.number or (self.grid.separator == "," and "." in text):
            taken, doubt = point, point.reading or ""
        elif asked.admits(point.number) and asked.admits(comma.number):
            cause = f'is "{text}", which could be {point.number:g} or {comma.number:g}'
            raise Refusal(cause, "Write it without a thousands mark, and not with three decimals.")
        else:
            taken, doubt = (
                comma if asked.admits(comma.number) else point,
                "Its other reading is outside the limits.",
            )
        if doubt:
            self.grid.warn(
                [row],
                f'{asked.name} is "{text}", and is read as {taken.number:.15g}',
                doubt,
                column,
            )
        return Measured(taken.number, taken.unit)


def _wrong_unit(found: str, asked: Asked) -> Refusal:
    stated = f'is in "{_shortened(found)}"' if found else "has no unit"
    return Refusal(
        f"{stated}, but the form asks for {asked.unit or 'a plain number'}",
        "Keep the unit of the form.",
    )
