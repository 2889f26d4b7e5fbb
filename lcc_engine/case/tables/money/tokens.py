"""Cuts a text into the words that can say something about money, and those that cannot."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from lcc_engine.case.tables.grid import narrow
from lcc_engine.case.tables.unit_names import is_currency
from lcc_engine.formula.currencies import NAMED_CENTS

Kind = Literal[
    "currency",  # EUR, $, dollars
    "multiple",  # thousands, '000, Mio.
    "letter",  # the k of k€, which is a multiple only beside a currency
    "round",  # 1,000, which is a multiple after "in" and an amount after "under"
    "year",  # 2024, FY24
    "base",  # base year, Preisstand
    "constant",
    "day",  # then-year, nominal
    "prices",  # the noun of "2024 prices" and "real terms"
    "in",
    "per",  # /kWh, per hour
    "filler",  # all, figures, are
    "number",
    "word",
    "break",
]


class Token(NamedTuple):
    """A piece of a text, which runs from `start` to `end`."""

    kind: Kind
    text: str
    start: int
    end: int


_POWERS = {
    3: r"thousands?|tsd|tausend|milliers?|milhares|migliaia|duizend(?:en)?|tusen(?:tals?)?|tusinde?"
    r"|tuhat(?:ta)?|thous|ths|tys|tysi[ąę]c(?:e|y|ach)?|tisíc(?:e|ích)?|ezer|tkr|тыс"
    r"|тысяч(?:и|ах)?|тис",
    5: r"lakhs?",
    6: r"millions?|millionen|millones|milh[õo]es|milioni|miljoen(?:en)?|mil[jl]ioner|miljoner"
    r"|miljoonaa?|milion(?:y|ów|ach|ů)|millió|milyon|mkr|mnkr|mio|mln|млн|миллион(?:ы|ах|ов)",
    7: r"crores?",
    9: r"billions?|milliards?|milliarden|mrd|mld|mds|млрд|миллиард(?:ы|ах|ов)",
}
# These are other words too, and mean thousands only before a currency: "miles de euros".
_THOUSANDS_OF = "miles|bin|tis"
# Chinese, Japanese and Korean join the multiple to the currency, and both to the word before.
_EASTERN_POWERS = {
    2: "百|백",
    3: "千|仟|천",
    4: "[万萬]|만",
    5: "十[万萬]|십만",
    6: "[百佰][万萬]|백만",
    7: "[千仟][万萬]|천만",
    8: "[億亿]|억",
    9: "十[億亿]|십억",
    12: "兆|[万萬][億亿]|조",
}
_EASTERN_CURRENCIES = {
    "[円圓]|日元": "JPY",
    "元?人民[币幣]|元": "CNY",
    "新?[台臺]幣": "TWD",
    "港[元币幣]": "HKD",
    "원": "KRW",
    "美元|米ドル": "USD",
    "ドル|달러": "$",
    "[欧歐]元|ユーロ|유로": "EUR",
}
_LETTERS = {"k": 3, "t": 3, "m": 6, "mm": 6, "mn": 6, "mil": 6, "mill": 6, "b": 9, "bn": 9}
_CURRENCY_NAMES = {
    r"u\.?s\.? dollars?": "USD",
    r"canadian dollars?": "CAD",
    r"australian dollars?": "AUD",
    r"new zealand dollars?": "NZD",
    r"singapore dollars?": "SGD",
    r"hong kong dollars?": "HKD",
    r"dollars?": "$",
    r"euro(?:s|['’]s|a)?": "EUR",
    r"(?:pounds? )?sterling|british pounds?": "GBP",
    r"swiss francs?": "CHF",
    r"yen": "JPY",
    r"yuan|renminbi|rmb": "CNY",
    r"r(?:ou|u)bles?|руб(?:л(?:ей|ях|и|ь)|\.)?": "RUB",
    r"грн\.?": "UAH",
    r"тенге": "KZT",
    r"евро": "EUR",
    **_EASTERN_CURRENCIES,
}
# A word ends before 単位 (unit), although no space follows it.
_END = r"(?:(?![^\W\d_])|(?=単位))"
_EASTERN_MULTIPLE = (
    rf"(?<![一二三四五六七八九十百千数])(?:{'|'.join(_EASTERN_POWERS.values())})"
    rf"(?= ?(?:{'|'.join(_EASTERN_CURRENCIES)}){_END})"
)
_LETTERS_OF_WORD = rf"(?:(?!{_EASTERN_MULTIPLE})[^\W\d_])+"
_SIGN = r"(?:US|AU|CA|NZ|HK|MX|NT|[ACRS])?\$|[€£¥₹₩₽₺₪₫₦₱₴฿]"
_MONEY = rf"(?:{_SIGN}|(?:[A-Z]{{3}}|TL|Kč|(?i:{'|'.join(_CURRENCY_NAMES)})){_END})"
_THOUSAND = r"1(?:[ ,.'’]?000)+(?![0-9])"
_PRICES = r"prices?|money|terms|values|preisen?|prix"
# The number after one of these is no amount: "Lot 2 kEUR".
_NUMBERED = "lot|table|phase|line|option|stage|annex|appendix|version|rev|block|year|case|plant"
_YEAR = r"(?:19[5-9]|20[0-9])[0-9]"
_MARKED_YEAR = rf"(?:[FBC]Y ?['’]?(?:{_YEAR}|[0-9]{{2}})|{_YEAR})"


def _words(pattern: str) -> str:
    return rf"(?i:{pattern}){_END}"


# The first pattern that matches at a place gives the token.
_PATTERNS: list[tuple[Kind, str]] = [
    # The currency in "€ct" is not that of the numbers. A pattern here may have no groups.
    ("word", re.sub(r"\?P<\w+>", "?:", NAMED_CENTS.pattern)),
    ("multiple", r"['’]?000(?:[ ,.'’]?000)*(?:['’]?s)?(?![0-9]|[.,][0-9])"),
    ("multiple", r"[x×] ?1(?:[ ,.'’]?000)+(?![0-9])|1(?:[ ,.'’]?000)+['’]?s\b"),
    ("multiple", rf"{_THOUSAND} ?[x×](?= ?{_MONEY}|\)|$)"),
    ("in", rf"[xX×](?= ?{_MONEY} ?{_THOUSAND})"),
    ("multiple", rf"(?i:{_THOUSANDS_OF}){_END}\.?(?= ?(?i:de )?{_MONEY})|(?i:miles(?= de\b))"),
    ("multiple", _EASTERN_MULTIPLE),
    ("round", r"1(?:[ ,.'’]?000)+(?![0-9]|[.,][0-9])"),
    ("multiple", _words("|".join(_POWERS.values())) + r"\.?"),
    # A span of years is what a table covers, but 2024/25 and 2024-25 are one financial year.
    ("word", rf"{_MARKED_YEAR} ?(?:[-–]|to) ?(?:FY ?[0-9]{{2,4}}|{_YEAR})"),
    ("year", rf"{_MARKED_YEAR}(?:[-/–](?:{_YEAR}|[0-9]{{2}}))?(?![0-9]|[.,][0-9]{{1,2}}\b)"),
    ("word", rf"(?i:{_NUMBERED})\.? ?[0-9]{{1,2}}(?![0-9]|[.,][0-9]{{3}})(?:\.[0-9]+)*"),
    ("number", r"[0-9]+(?:[.,'’][0-9]+)*"),
    ("base", _words(r"price (?:base|basis|level|year)(?: year)?|preis(?:stand|basis)") + ":?"),
    ("base", _words(r"(?:base|dollar)[- ]year") + ":?"),
    ("constant", _words(r"constant(?:[- ]year|s)?|konstanten?|real|today['’]s|un-?escalated")),
    ("constant", rf"[BC]Y(?= ?[kKM]?(?:{_SIGN}))"),
    ("day", _words(r"then[- ]year|money[- ]of[- ]the[- ]day|year[- ]of[- ]expenditure")),
    ("day", _words(r"nominal|out-?turn|escalated|current|cash(?= (?:terms|prices))")),
    ("day", _words(r"courants|laufenden?|jeweiligen?") + rf"|(?:TY|YOE){_END}"),
    ("prices", _words(_PRICES)),
    ("currency", rf"{_SIGN}|{_words('|'.join(_CURRENCY_NAMES))}"),
    ("letter", rf"(?i:{'|'.join(_LETTERS)})(?:{_END}|(?=US\$))(?![&-]\w)(?:(?<=ill)\.)?"),
    ("in", _words("in|en|at|в")),
    ("per", r"(?i:p\.a)\b\.?"),
    ("per", r"(?:/ ?|(?i:per) )(?:(?! (?i:in|at|real|nominal|constant)\b)[^,;:()\[\]])+"),
    ("break", _words("unless|except|excl|excluding|incl|including|and")),
    (
        "filler",
        _words(r"all|alle|are|is|as|of|von|de|di|d['’]?|the|notes?|nb|n\.b|hinweis|angaben"),
    ),
    ("filler", _words(r"amounts?|figures|numbers|costs?|beträge|werte|kosten|montants")),
    ("filler", _words(r"bedragen|importes|importi|cifras|valores|valori|belopp|beløb|beløp")),
    ("filler", _words(r"shown|stated|expressed|given|reported|presented|currency|units?")),
    ("filler", _words("(?:金[額额])?[単单單]位|金[額额]|단위|금액")),
    ("word", rf"{_LETTERS_OF_WORD}(?:[&'’][^\W\d_]+)*|%"),
    ("break", r"[,;:()\[\]|=]|\.(?!\S)|(?<!\S)[-–—]+(?!\S)|[–—]"),
]
_TOKEN = re.compile("|".join(f"({pattern})" for _, pattern in _PATTERNS))
_LETTER = "|".join(sorted(_LETTERS, key=len, reverse=True))
# A code and its multiple in one word: kEUR, TEUR, USDm.
_JOINED = [
    re.compile(rf"(?P<letter>{_LETTER}|mio)(?P<currency>[a-z]{{3}}|euros?)", re.I),
    re.compile(rf"(?P<currency>[a-z]{{3}})(?P<letter>{_LETTER})", re.I),
]
# In a word of capitals, other codes are there by chance: TALL, MOPT, BAMB.
USUAL_CODES = frozenset(
    "USD EUR GBP CHF JPY CNY INR AUD NZD SEK NOK DKK PLN CZK HUF ZAR BRL MXN KRW SGD HKD".split()  # noqa: SIM905
)


def tokens(text: str) -> list[Token]:
    """The tokens of a text, from left to right."""
    found: list[Token] = []
    for match in _TOKEN.finditer(narrow(text)):
        kind = _PATTERNS[(match.lastindex or 1) - 1][0]
        token = Token(kind, match[0], match.start(), match.end())
        found.extend(_within_word(token) if kind == "word" else [token])
    return found


def _within_word(word: Token) -> Iterator[Token]:
    """A word as the currency and the multiple that it is made of, or else as it is."""
    if is_currency(word.text):
        yield word._replace(kind="currency")
        return
    for match in filter(None, (pattern.fullmatch(word.text) for pattern in _JOINED)):
        code = match["currency"]
        is_usual = code.upper() in USUAL_CODES or code.upper() in ("CAD", "EURO", "EUROS")
        if is_currency(code) and (is_usual or match["letter"].islower()):
            kinds: list[Kind] = ["currency", "letter"]
            for kind in sorted(kinds, key=match.start):
                start, end = match.span(kind)
                yield Token(kind, match[kind], word.start + start, word.start + end)
            return
    yield word


def power_of(multiple: Token) -> int:
    """The power of ten that a multiple stands for."""
    name = multiple.text.lower().rstrip(".")
    powers = [*_POWERS.items(), *_EASTERN_POWERS.items(), (3, _THOUSANDS_OF)]
    named = (power for power, names in powers if re.fullmatch(names, name))
    return _LETTERS.get(name) or next(named, name.count("0"))


def currency_of(currency: Token) -> str:
    """The code or sign of a currency. Dollars are "$", since many countries have them."""
    names = _CURRENCY_NAMES.items()
    return next(
        (code for name, code in names if re.fullmatch(name, currency.text, re.I)), currency.text
    )


def year_of(year: Token) -> int:
    """The calendar year in FY24, 2024 or 2024/25."""
    number = int(re.findall("[0-9]+", year.text)[0])
    if number >= 100:
        return number
    return number + (1900 if number >= 70 else 2000)
