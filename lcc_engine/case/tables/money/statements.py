"""Reads what a text, such as "Running costs (FY24 $K)", states about the money of a table."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from lcc_engine.case.tables.money.tokens import (
    USUAL_CODES,
    Token,
    currency_of,
    power_of,
    tokens,
    year_of,
)
from lcc_engine.case.tables.unit_names import same_currency
from lcc_engine.errors import Refusal

# Constant money is in the prices of one year. Money of the day is what is paid in each year.
Basis = Literal["", "constant", "day"]

_LONGEST = 1000
_EDGE = Token("break", "", 0, 0)
_MULTIPLES = {
    3: "thousands",
    4: "tens of thousands",
    5: "lakhs",
    6: "millions",
    7: "crores",
    8: "hundreds of millions",
    9: "billions",
}
# After one of these, money is mentioned for another reason: "converted from USD".
_ASIDE = re.compile("from|to|into|than|over|under|above|below|nearest|vs|several|few|multi", re.I)
# These say which prices only beside money: not in "real estate" or "nominal power".
_EVERYDAY = re.compile(r"real|nominal|constants?|current|today.s|(?:un-?)?escalated|out-?turn|ty")
_ZEROS_OR_PRICES = re.compile(r"^[^0-9]*000|[0-9] [a-z]{5}", re.I)
_ON_RATES = re.compile(r"%|\b(?:rates?|discount\w*|wacc|interest)\b", re.I)
_OF_OTHER_THINGS = re.compile(
    r"\b(?:hours|hrs|times?|km|kilomet\w+|miles|cycles|tonnes|tons|litres|quantit\w+|volumes?"
    r"|passengers|population|distances?|mileage|counts?)\W*$",
    re.I,
)


class MoneyStatement(NamedTuple):
    """Which money some amounts are in. A part that is not stated is "", 0 or None.

    Attributes:
        currency: A code or a sign.
        power: The power of ten that multiplies the amounts.
        price_year: The calendar year whose prices they are in.
        basis: "constant" for constant money, and "day" for money of the day.
    """

    currency: str = ""
    power: int = 0
    price_year: int | None = None
    basis: Basis = ""

    def __bool__(self) -> bool:
        return any(self)

    def __str__(self) -> str:
        """In words, such as "thousands of EUR, 2024 prices"."""
        return ", ".join(filter(None, (self.scale_in_words, self.prices_in_words)))

    @property
    def scale_in_words(self) -> str:
        """Such as "thousands of EUR"."""
        multiple = _MULTIPLES.get(self.power, f"units of 1e{self.power}") if self.power else ""
        return " of ".join(filter(None, (multiple, self.currency)))

    @property
    def prices_in_words(self) -> str:
        """Such as "2024 prices" or "money of the day"."""
        if self.basis == "day":
            return "money of the day"
        if self.price_year:
            return f"{self.price_year} prices"
        return "constant money" if self.basis else ""

    def contradicts(self, other: "MoneyStatement") -> bool:
        """Whether some part is stated by both, and differently."""
        if self.currency and other.currency and not one_currency(self.currency, other.currency):
            return True
        return any(own and its and own != its for own, its in zip(self[1:], other[1:], strict=True))

    def filled_from(self, other: "MoneyStatement") -> "MoneyStatement":
        """This statement, with the parts that it lacks taken from another."""
        currency = self.currency or other.currency
        # "CAD" says more than "$".
        if not currency.isalpha() and other.currency.isalpha():
            currency = other.currency if same_currency(currency, other.currency) else currency
        return MoneyStatement(
            currency,
            self.power or other.power,
            self.price_year or other.price_year,
            self.basis or other.basis,
        )


class Mention(NamedTuple):
    """A run of words in a text that states something about money.

    Attributes:
        statement: What it states.
        per: What the money is for each of, such as "/kWh", or "".
        span: Where the words that state it start and end in the text.
        ends_phrase: Whether its phrase ends with it.
        is_alone: Whether its phrase has no other subject, as "all figures in thousands" has none.
    """

    statement: MoneyStatement
    per: str
    span: tuple[int, int]
    ends_phrase: bool
    is_alone: bool


def one_currency(first: str, second: str) -> bool:
    """Whether two codes or signs can stand for the same currency."""
    return same_currency(first, second) or same_currency(second, first)


def read_money(text: str) -> MoneyStatement:
    """What a text states about money. The statement is false if it states nothing.

    >>> read_money("Running costs (BY2024$K)")
    MoneyStatement(currency='$', power=3, price_year=2024, basis='constant')

    Raises:
        Refusal: If the text contradicts itself.
    """
    return joined(mention.statement for mention in mentions(text))


def joined(statements: Iterable[MoneyStatement]) -> MoneyStatement:
    """Several statements as one. What two of them agree on counts once.

    Raises:
        Refusal: If two of them contradict each other.
    """
    whole = MoneyStatement()
    for statement in statements:
        if whole.contradicts(statement):
            raise Refusal(f"states both {whole} and {statement}", "Keep one.")
        whole = whole.filled_from(statement)
    if whole.price_year and not whole.basis:
        return whole._replace(basis="constant")
    return whole


def mentions(text: str) -> list[Mention]:
    """Each place where a text states something about money."""
    return [mention for run in _runs(text[:_LONGEST]) for mention in run.mentions()]


def is_all_about_money(text: str) -> bool:
    """Whether a text states something about money, and has no other subject."""
    is_pure = all(token.kind not in ("word", "number") for token in tokens(text[:_LONGEST]))
    return is_pure and bool(mentions(text))


def is_statement_in_digits(text: str) -> bool:
    """Whether a text is like "£000" or "2024 prices", which could pass for a number."""
    if not _ZEROS_OR_PRICES.search(text):
        return False
    kinds = {token.kind for token in tokens(text)}
    return not kinds.isdisjoint(("multiple", "prices")) and is_all_about_money(text)


def _runs(text: str) -> Iterator["_Run"]:
    """The unbroken runs of tokens that could be about money."""
    before = _EDGE
    run: list[Token] = []
    for token in [*_without_amounts(tokens(text)), _EDGE]:
        if token.kind not in ("word", "number", "break"):
            run.append(token)
            continue
        if run:
            yield _Run(text, before, run, token)
        before = token
        run = []


def _without_amounts(found: list[Token]) -> list[Token]:
    """The tokens, with mere words for those of an amount such as "$5 million" or "1.1 USD"."""
    found = list(found)
    for index, token in enumerate(found):
        if token.kind != "number":
            continue
        for step in (-1, 1):
            beside = index + step
            while 0 <= beside < len(found) and found[beside].kind in (
                "currency",
                "multiple",
                "letter",
            ):
                found[beside] = found[beside]._replace(kind="word")
                beside += step
    return found


class _Run:
    """Tokens that could be about money, between two that are not.

    Args:
        text: The whole text.
        before: The token before the run.
        run: Its tokens.
        after: The token after it.
    """

    def __init__(self, text: str, before: Token, run: list[Token], after: Token) -> None:
        self._text = text
        self._tokens = [before, *run, after]
        self._kinds = [token.kind for token in self._tokens]
        self._ends_phrase = after.kind == "break"
        self._is_alone = before.kind == "break" and self._ends_phrase

    def mentions(self) -> Iterator[Mention]:
        """One mention, or several if the run contradicts itself."""
        if _ASIDE.fullmatch(self._tokens[0].text):
            return
        parts = {index: self._part(index) for index in range(1, len(self._tokens) - 1)}
        stating = [index for index, part in parts.items() if part]
        if not stating:
            return
        statements = [parts[index] for index in stating]
        per = self._per(stating[0])
        # The words between and beside those that state something go with them.
        first = stating[0]
        last = stating[-1]
        while self._kinds[first - 1] in ("in", "base"):
            first -= 1
        while self._kinds[last + 1] in ("prices", "per"):
            last += 1
        span = (self._tokens[first].start, self._tokens[last].end)
        # A letter that could be a multiple, but is not read as one, is a word like any other.
        has_stray = any(self._kinds[index] == "letter" and not parts[index] for index in parts)
        is_alone = self._is_alone and not has_stray
        whole = MoneyStatement()
        for statement in statements:
            if whole.contradicts(statement):
                yield Mention(statement, per, span, self._ends_phrase, is_alone)
            whole = whole.filled_from(statement)
        yield Mention(whole, per, span, self._ends_phrase, is_alone)

    def _per(self, start: int) -> str:
        per = next(
            (token.text.strip() for token in self._tokens[start:] if token.kind == "per"), ""
        )
        if per.lower().startswith("p.a"):
            return "/year"
        return f" {per}" if per[:1].isalpha() else per

    def _part(self, index: int) -> MoneyStatement:
        """What one token states, given those around it."""
        token = self._tokens[index]
        if token.kind == "currency" and self._is_currency(index):
            return MoneyStatement(currency=currency_of(token))
        if token.kind in ("multiple", "letter", "round") and self._is_multiple(index):
            return MoneyStatement(power=power_of(token))
        if token.kind == "year" and self._is_price_year(index):
            # A base year may stand beside money of the day; "2024 prices" may not.
            is_base = self._kinds[index - 1] == "base"
            return MoneyStatement(price_year=year_of(token), basis="" if is_base else "constant")
        if token.kind == "constant" and self._is_basis(index):
            return MoneyStatement(basis="constant")
        if token.kind == "day" and self._is_basis(index):
            return MoneyStatement(basis="day")
        if token.kind == "base" and self._kinds[index + 1] in ("currency", "prices"):
            return MoneyStatement(basis="constant")
        return MoneyStatement()

    def _beside(self, index: int) -> set[str]:
        return {self._kinds[index - 1], self._kinds[index + 1]}

    def _is_announced(self, index: int) -> bool:
        """Whether a token follows "in", or is in a phrase that is about nothing else."""
        return self._is_alone or "in" in self._kinds[1:index]

    def _is_currency(self, index: int) -> bool:
        """Not so in "CAD drawings", "TOP level" and "Euro pallets"."""
        text = self._tokens[index].text
        if not text.isalpha() or text.upper() in USUAL_CODES:
            return True
        is_qualified = self._beside(index) & {"multiple", "letter", "constant", "day", "year"}
        if self._kinds[index + 1] in ("word", "prices", "filler"):
            return "multiple" in self._kinds[1:index]
        return bool(is_qualified) or self._is_announced(index)

    def _is_multiple(self, index: int) -> bool:
        token = self._tokens[index]
        before = self._tokens[index - 1]
        after = self._tokens[index + 1]
        if token.kind == "letter":
            # TEUR is thousands, but $T is not. And "Option B EUR" is not in billions.
            if before.kind == "currency":
                return token.text.lower() != "t" and (
                    before.end == token.start or after.kind != "word"
                )
            is_own_word = before.kind == "word" and token.end < after.start and token.text != "k"
            # Before a currency, "mil" is a thousand in Spanish and Portuguese.
            return after.kind == "currency" and not is_own_word and token.text.lower() != "mil"
        if token.kind == "round":
            return "currency" in self._beside(index) and self._is_announced(index)
        if "currency" in self._kinds:
            # Not so in "multi-million euro programme".
            return self._ends_phrase or self._is_announced(index) or not token.text.isalpha()
        # Not so in "Thousand Oaks", "in thousands of hours" and "Flying hours (thousands)".
        subject = re.sub(r"(?i)\b(?:are|is|in)\b", "", self._text[: token.start])
        is_of_other_things = _OF_OTHER_THINGS.search(subject)
        is_complete = self._ends_phrase or (after.kind == "word" and after.text in ("for", "by"))
        is_announced = self._is_announced(index) or before.kind in ("filler", "prices")
        return is_complete and is_announced and not is_of_other_things

    def _is_price_year(self, index: int) -> bool:
        """Not so in "Budget 2027 in EUR" and "FY27 TY$M", where it is the year of the spending."""
        text = self._tokens[index].text
        before = self._kinds[index - 1]
        after = self._kinds[index + 1]
        if before in ("base", "constant") or text.startswith("BY"):
            return True
        if "day" in self._kinds:
            return False
        if after in ("prices", "constant", "base"):
            return self._tokens[index + 1].text.lower() != "price" or self._ends_phrase
        if "prices" in self._kinds[max(index - 3, 1) : index] and after == "break":
            return True
        if "currency" not in self._kinds or not self._beside(index) & {
            "currency",
            "multiple",
            "letter",
        }:
            return False
        if not text[0].isdigit():
            return True
        follows_subject = before == "filler" and self._tokens[index - 1].text.lower() not in (
            "of",
            "de",
        )
        return self._is_announced(index) and not follows_subject

    def _is_basis(self, index: int) -> bool:
        text = self._tokens[index].text.lower()
        if not _EVERYDAY.fullmatch(text) and not text.startswith(("lauf", "konst", "jew")):
            return True
        beside = self._beside(index)
        if text == "current":
            # A "current price" is today's. Only "in current prices" is the economist's term.
            return self._kinds[index + 1] == "currency" or (
                self._tokens[index + 1].text.lower() == "prices" and self._is_announced(index)
            )
        if beside & {"currency", "multiple", "letter", "prices"}:
            return True
        if self._kinds[index + 1] == "year":
            return True
        return self._is_alone and not _ON_RATES.search(self._text)
