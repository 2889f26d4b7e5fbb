"""How an answer shows money and years, from `[show]` and the options that replace its keys.

A view changes only what is presented. Records, decisions and the fields of the JSON never see it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from lcc_engine.errors import CaseError, Refusal, refuse
from lcc_engine.formula.names import split_name
from lcc_engine.formula.nodes import Node
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.timeline import FIRST_CALENDAR_YEAR
from lcc_engine.model.money.costs import Line
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import close
from lcc_engine.results.money import OF_THE_DAY, SCALES, Money
from lcc_engine.results.year_labels import YearLabels

_MONEY_REMEDY = "Give a year such as 2024, or constant for year 0, or day for money of the day."
_MOST_YEARS_AWAY = 100
_CONSTANT_TOTALS = ("lcc.present_value", "lcc.annual", "lcc.total", "lcc.by_year", "lcc.discounted")


def settings_of(model: Model) -> dict[str, Any]:
    """The keys of `[show]` that hold for a model, with any options in their place."""
    section = model.document.root.section("show").table
    settings = {key: entry.content for key, entry in section.items()} | dict(model.shown)
    return {key: value for key, value in settings.items() if value is not None}


def without_view(model: Model) -> Model:
    """The model with each of its settings switched off, for an answer that takes no view."""
    return replace(model, shown=dict.fromkeys(settings_of(model)))


def constant_money(model: Model) -> Money:
    """The money in which a model's present values, and its other constant amounts, are shown."""
    return View(model).constant


def is_cost(model: Model, name: str) -> bool:
    """Whether a name is that of a cost or a total in constant money.

    Any other amount, such as an input or a formula, may be in the prices of any year.
    """
    if name.strip() in _CONSTANT_TOTALS:
        return True
    path = split_name(name)
    return any(path in alternative.costs.elements for alternative in model.alternatives.values())


class View:
    """The money and the years that a case's answers are shown in.

    Attributes:
        settings: The keys that were chosen.
        constant: For amounts in constant money, which present values always are.
        base: The same as records hold them, in full and of year 0.
        day: For amounts in money of the day.
        is_of_the_day: Whether money of the day was asked for.
        is_constant: Whether constant money was asked for.
        year: The year of the constant money, counted from the base date.
        years: How years are written.

    Raises:
        CaseError: A setting cannot be read, or the case cannot honour it.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._timeline = model.first.timeline
        self.year = 0
        self.settings = settings_of(model)
        with self._reading("scale"):
            scale = _scale(self.settings.get("scale", "units"))

        word = str(self.settings.get("money", "")).strip().lower()
        is_chosen = "money" in self.settings
        self.is_of_the_day = word == "day"
        self.is_constant = is_chosen and not self.is_of_the_day
        level = 1.0
        if self.is_constant and word != "constant":
            with self._reading("money"):
                self.year = self._study_year(word)
                level = self._price_level()
        prices = self._year_name(self.year) if self._has_inflation() else ""
        self.constant = Money(model.currency, prices, level, scale, is_chosen)
        self.base = Money(model.currency, prices and self._year_name(0))
        self.day = Money(model.currency, OF_THE_DAY, 1.0, scale, is_chosen)

        self.years = YearLabels()
        if "year_labels" in self.settings:
            with self._reading("year_labels"):
                example = self.settings["year_labels"]
                self.years = YearLabels.like(example, self._timeline.study.first_year)

    @property
    def yearly(self) -> Money:
        """For yearly costs and their undiscounted totals, which can be in either money."""
        return self.day if self.is_of_the_day else self.constant

    @property
    def is_mixed(self) -> bool:
        """Whether yearly costs are shown in other money than present values are."""
        return self.is_of_the_day and bool(self.constant.prices)

    def by_year(self, alternative: Alternative, line: Line) -> Array:
        """A cost line by year, ready for `yearly` to convert.

        In money of the day each of its leaves is inflated to its own timing.
        """
        evaluate = alternative.graph.evaluate
        amounts = np.zeros(alternative.timeline.years + 1)
        if not self.is_of_the_day:
            return np.asarray(amounts + evaluate(line.node)[0, 0])
        for leaf in [line] if line.is_leaf else alternative.lines:
            if leaf.is_leaf and leaf.path[: len(line.path)] == line.path:
                prices = evaluate(alternative.timeline.inflation(leaf.timing))
                amounts += (evaluate(leaf.node) * prices)[0, 0]
        return amounts

    @property
    def conventions(self) -> list[str]:
        """How the figures were converted, if they were."""
        lines = []
        base = self._year_name(0)
        if self.year:
            lines.append(
                f"Converted to constant {self._model.currency} of {self.constant.prices}: "
                f"that of {base} times {number(self.constant.price_level)}, "
                f"by general inflation at its stated value{self._assumption}. "
                f"Any present value is still discounted to {base}. "
                "Inputs and requirements are as stated."
            )
        if self.years.digits:
            first = self._timeline.label(1)
            lines.append(f"Year {first} is written {self.years.of(first)}.")
        return lines

    def data(self) -> dict[str, Any]:
        """The JSON fields that say how the finding and the tables are shown."""
        return {
            "money": "day" if self.is_of_the_day else "constant" if self.is_constant else None,
            "price_year": self._timeline.label(self.year),
            "price_level": self.constant.price_level,
            "scale": self.constant.scale,
            "year_labels": self.settings.get("year_labels"),
        }

    def _has_inflation(self) -> bool:
        """Whether money of one year differs from that of another."""
        return bool(self.year) or any(
            alternative.timeline.has_inflation and alternative.value("study.inflation").any()
            for alternative in self._model.alternatives.values()
        )

    def _year_name(self, year: int) -> str:
        if self._timeline.study.first_year:
            return str(self._timeline.label(year))
        return f"year {year}"

    def _study_year(self, word: str) -> int:
        """A year as written, counted from the base date. It may lie outside the study."""
        digits = word.removeprefix("fy").strip()
        if not (digits.isascii() and digits.isdigit() and len(digits) <= 4):
            raise Refusal("names no kind of money", _MONEY_REMEDY)
        year = int(digits)
        if year >= FIRST_CALENDAR_YEAR:
            if not self._timeline.study.first_year:
                remedy = "Set study.first_year, or count the year from 0."
                raise Refusal("is a calendar year, but the study has none", remedy)
            year -= self._timeline.label(0)
        elif digits != word or (year and self._timeline.study.first_year):
            example = self._timeline.label(0) if self._timeline.study.first_year else 2024
            raise Refusal("could mean several years", f"Write the year in full, such as {example}.")
        if abs(year) > _MOST_YEARS_AWAY:
            raise Refusal(f"is over {_MOST_YEARS_AWAY} years from year 0", "Choose a nearer year.")
        return year

    def _price_level(self) -> float:
        """General prices in the chosen year, over those of year 0. It is one for the whole case."""
        if not self.year:
            return 1.0
        first, *others = map(self._level_in, self._model.alternatives.values())
        if not all(close(first, other) for other in others):
            raise Refusal(
                "has no one meaning, since the alternatives differ in inflation",
                "Show one at a time with --alternative, or choose constant or day.",
            )
        return first

    def level_node(self, alternative: Alternative) -> Node:
        """General prices in the year of the constant money, over those of year 0."""
        timeline = alternative.timeline
        if self.year and not timeline.has_inflation:
            remedy = "State study.inflation, with study.rate_basis."
            raise Refusal("needs a rate of inflation, and the study has none", remedy)
        try:
            return alternative.scope.prices.inflation.level(timeline.label(self.year))
        except Refusal as refusal:
            span = f"{timeline.label(0)} to {timeline.label(timeline.years)}"
            raise Refusal(refusal.cause, f"Choose a year from {span}.") from None

    def _level_in(self, alternative: Alternative) -> float:
        return alternative.graph.evaluate.number(self.level_node(alternative))

    @property
    def _assumption(self) -> str:
        """The rate that is assumed for a year outside the study, as a clause."""
        rates = self._model.first.value("study.inflation")
        if rates.size > 1 or 0 <= self.year <= self._timeline.years:
            return ""
        return f", taken to be {number(100 * rates.item())} % outside the study's years too"

    @contextmanager
    def _reading(self, key: str) -> Iterator[None]:
        """Blame a refusal on the option, or else on the key's line in the case."""
        try:
            yield
        except Refusal as refusal:
            if key in self._model.shown:
                option = f"--{key.replace('_', '-')} {self.settings[key]}"
                raise refuse(f"{option} {refusal.cause}", refusal.remedy) from None
            entry = self._model.document.root.section("show", key)
            problem = entry.problem(f"show.{key} {refusal.cause}", refusal.remedy)
            raise CaseError([problem]) from None


def _scale(written: object) -> str:
    word = str(written).strip().lower()
    for scale in SCALES:
        if word in (scale, scale.removesuffix("s")):
            return scale
    raise Refusal("is not a scale", f"Choose from {', '.join(SCALES)}.")
