"""What the name of a row suggests that it is. The sums of the sheet have the last word."""

import re
import unicodedata

_TOTAL_WORD = (
    r"(?:grand |overall |sub[- ]?|sous[- ])?tota(?:ls?|le|les|ux|al)"
    r"|(?:gesamt|zwischen|end)?summe|(?:ins)?gesamt(?:kosten|ergebnis)?|somme|suma"
    r"|итого|всего|[合小总総][计計]"
)
_WHOLE = r"(?:life[- ]?cycle|whole[- ]life) costs?|lcc|tco|net (?:costs?|cash ?flow|outlay|spend)"
_TOTAL = re.compile(
    rf"(?:{_TOTAL_WORD})\b.*|.*\b(?:{_TOTAL_WORD})|sum(?: of .*)?|(?:{_WHOLE})"
    r"|(?:annual|yearly|project|programme|program) total\b.*"
)
_GRAND_TOTAL = re.compile(
    r"(?:(?:grand|overall|annual|yearly|project|programme|program|net) )?"
    r"(?:tota(?:ls?|le|ux|al)|sum|(?:gesamt|end)?summe|(?:ins)?gesamt(?:kosten|ergebnis)?|итого"
    r"|всего|[合总総][计計])"
    r"(?: (?:g[eé]n[eé]ral|annual|yearly|project|programme|program|estimated?|all|costs?|per year"
    rf"|expenditure|spend|of ownership|{_WHOLE}))*|grand total\b.*|{_WHOLE}"
)
_TOTAL_WORDS_AROUND = re.compile(
    rf"^(?:{_TOTAL_WORD}|sum)\b(?: (?:of|for)\b)?[-–:, ]*|[-–:, ]*\b(?:{_TOTAL_WORD})[: ]*$", re.I
)
_MEMO = re.compile(
    r"^[ck]umul\w*\.?(?: (?:total|costs?|spend\w*|cash|pv|net|nominal|real)\b.*)?$|[ck]umul\w*\)?$"
    r"|running total|\bnpv\b|present (?:value|cost|worth)|\bbarwert|\birr\b"
    r"|discounted (?:costs?|cash|total|value|spend)|\bdiscounted\)?$|^pv(?:$| of | factor| @| at )"
    r"|discount(?:ing)? (?:factor|rate)|(?:inflation|escalation|price) (?:index|factor|rate)\b"
    r"|^(?:deflator|cpi|index|exchange rate|check|variance|difference|average|year)$"
    r"|equivalent annual|^(?:of which|thereof|davon|dont|memo)\b|^(?:as )?(?:a )?%|^share of"
    r"|^(?!.*(?:cost|[0-9])).*(?:\bhead ?count|\bftes?\b|%\)?$)"
)
_QUANTITY = re.compile(
    r"^(?:number|no\.?|#) of\b|^(?:fleet size|quantity|volume|output|production volume)$"
    r"|\b[ck]umul|^(?:(?:net|gross|operating) )?(?:profit|margin|surplus|ebitda?|result)$"
    r"|\bin service$|^(?:operating|running|flying|flight|annual) (?:hours|km|mileage)$"
    r"|\b(?:cost|price|rate|total) per (?!year|annum)|^unit (?:cost|price)"
    r"|^qty\b|^(?:units|quantities)$|\b(?:cost|tax|overhead) base$"
)
_BALANCE = re.compile(r"(?:net|gross|overall|netto|brutto)\b.*|.*\b(?:net|gross)")
_FUNDING = re.compile(
    r"(?:to be )?(?:funded|financed|met|paid for) (?:by|from)|sources? of (?:funds|finance)"
    r"|(?:sources? of )?(?:funding|financing)(?: sources?)?"
    r"|finanzierung|financement|財源(?:内訳)?"
)
_RATE = re.compile(r"inflation|escalation|\bindex|\bfactor\b|\brate\b|growth")
_MEMO_HEADING = re.compile(
    r"(?:memo(?:randum)?|notes?|(?:key )?(?:assumptions|figures|metrics|drivers)|for information"
    r"|statistics|ratios|kpis?|checks?|nachrichtlich)(?: items?| lines?| only)?"
)
_INCOME = re.compile(
    r"^(?:less|minus|deduct)\b|\b(?:revenues?|income(?! tax)|savings?|benefits|salvage|resale"
    r"|residual value|scrap value|proceeds|grants?|subsid(?:y|ies)|rebates?|trade[- ]in)$"
)
_OPTION = re.compile(
    r"\b(?:option|alternative|scenario|variant\w*|bid(?:der)?|offer|case|baseline|nominal|real"
    r"|constant|discounted|escalated|then.year|summary)\b"
)
# The mark by which a later row refers to a total: "Sub Total (A)", "Total (A+B)".
_REFERENCE = re.compile(r"\((?:(?:[A-Za-z]|[IVX]+|[0-9]{1,2})(?: ?[-+=] ?|(?=\))))+\)")
_ASIDE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def is_total(label: str) -> bool:
    """Whether a name says that its row adds up others: "Total spares", "Spares subtotal"."""
    return bool(_TOTAL.fullmatch(_bare(label)))


def is_grand_total(label: str) -> bool:
    """Whether a name is that of a total of everything, since it names no part."""
    return bool(_GRAND_TOTAL.fullmatch(_bare(label)))


def may_be_total(label: str) -> bool:
    """Whether a name such as "Net revenue cost" is that of a total, if the sums bear it out."""
    return bool(_BALANCE.fullmatch(_bare(label)))


def heads_funding(label: str) -> bool:
    """Whether a heading may be that of the sources of the money, such as "Funded by:"."""
    return bool(_FUNDING.fullmatch(_bare(label)))


def subject_of(label: str) -> str:
    """What a total is of: "Spares" for "Total spares", and "" for "Subtotal"."""
    subject = _TOTAL_WORDS_AROUND.sub("", label).strip()
    if _REFERENCE.fullmatch(subject):
        return ""
    return subject[:1].upper() + subject[1:]


def is_memo(label: str) -> bool:
    """Whether a name is surely not that of a cost: a running total, a factor, a share."""
    return bool(_MEMO.search(label.casefold()) or _MEMO.search(_bare(label)))


def is_quantity(label: str) -> bool:
    """Whether a name is likely that of a count, a unit price or a balance."""
    return bool(_QUANTITY.search(_bare(label)))


def may_be_rate(label: str) -> bool:
    """Whether a name is that of a rate if its figures are small, and else that of an allowance."""
    return bool(_RATE.search(label.casefold()))


def heads_memos(label: str) -> bool:
    """Whether a heading says that the rows under it are no costs."""
    return bool(_MEMO_HEADING.fullmatch(_bare(label)))


def is_income(label: str) -> bool:
    """Whether a name is that of money that comes in, which a sheet may show without a minus."""
    return bool(_INCOME.search(_bare(label)))


def is_option(label: str) -> bool:
    """Whether a name is that of one of several options, or of one way to show the same costs."""
    return bool(_OPTION.search(label.casefold()))


def gist(label: str) -> str:
    """A name without its letter case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", label).casefold()))


def _bare(label: str) -> str:
    return " ".join(_ASIDE.sub(" ", label.casefold()).split()).strip("-=*:. ")
