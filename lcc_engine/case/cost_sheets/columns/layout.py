"""Tells what each column of a cost sheet is for, by its header, its cells and the user's word."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from lcc_engine.case.cost_sheets.columns.heading import Heading
from lcc_engine.case.cost_sheets.columns.periods import Period, stated_period
from lcc_engine.case.cost_sheets.options import SheetFile
from lcc_engine.case.cost_sheets.tree import wording
from lcc_engine.case.tables import mapping
from lcc_engine.case.tables.grid import Grid, column_letters, filled, text_of
from lcc_engine.case.tables.headers import Header, header_key, possible_keys
from lcc_engine.case.tables.numerals import figure
from lcc_engine.case.tables.roles import Role
from lcc_engine.errors import Refusal, suggest

_OF_COST = r"(?:cost_|budget_|wbs_|cbs_)?"
_NAME = Role(
    "name",
    (
        rf"{_OF_COST}(?:line|line_item|item|element)(?:_name|_description)?",
        r"description|title|activity|task|account(?:_name)?|costs?|expense|bezeichnung|kostenart"
        r"|position|poste|libell[eé]|d[eé]signation|concepto",
    ),
)
_CODE = Role(
    "code",
    (
        r"(?:cost_|account_|wbs_|cbs_)?code|wbs|cbs|ces|(?:wbs|cbs|item|line|account)_(?:no|id|number)",
        r"ref|no|nr|id|pos",
    ),
)
_LEVEL = Role("level", (r"(?:wbs_|cbs_|outline_)?(?:level|lvl)|indenture|indent|ebene|niveau",))
_FUND = Role("fund", (r"funds?|funding(?:_source)?|appropriation|appn|funded_by|budget",))
_UNIT = Role("unit", (r"units|uom|currency|ccy|einheit|w[aä]hrung",))
_GROUP = Role(
    "group",
    (
        rf"{_OF_COST}(?:sub_?)*(?:category|group|heading|section|phase|stage|area|kategorie"
        r"|cat[eé]gorie)|(?:level|l|tier)_?[0-9]|life_?cycle_(?:phase|stage)",
    ),
)
_KEYS = ("name", "code", "level", "fund", "unit", "group", "subgroup", "total")

_TOTAL = re.compile(r"total|\bsum\b|summe|gesamt|all years|lifetime|whole.life|life.?cycle|\blcc\b")
# Figures that stand beside the money, and are no part of it.
_NO_MONEY = re.compile(
    r"\b(?:n?pv|present|discount\w*|cumul\w*|average|avg|mean|variance|var|diff\w*|change|check"
    r"|share|qty|quantity|menge|count|rate|unit (?:cost|price)|escalation|inflation|index|life"
    r"|interval|frequency|start|end|base year|hours|ftes?)\b|%|^(?:price|years?)\b(?! ?[0-9])"
)
_UNDATED = re.compile(
    r"\b(?:prior|previous|earlier|before|pre|to date|sunk|spent|initial|up-?front|one.?(?:off|time)"
    r"|thereafter|beyond|after|post|later|future|onwards?|out-? ?years?|to complet\w+|remaining"
    r"|balance|subsequent|folgejahre|vorjahre|ff)\b|[0-9] ?\+|[<>]"
)
_ACCOUNT = re.compile(
    r"(?:(?:sach)?konto|kostenstelle|account|acct|g/?l(?: account)?|cost cent(?:re|er)"
    r"|compte|cuenta|conto)[-. ]*(?:nr|no|number|nummer|code)?\.?",
    re.I,
)
_NOTES = re.compile("note|comment|remark|source|basis|bemerkung", re.I)
_CODE_LIKE = re.compile(r"[A-Z]{0,3}[-. ]?[0-9]+(?:[-.,][0-9]+)*\.?[a-z]?|[A-Z]\.?|[IVX]+\.?")
_LETTER_RANGE = re.compile(r"([A-Z]{1,3}):([A-Z]{1,3})")
_MOSTLY = 0.7
_LONGEST_CURRENCY = 4


@dataclass
class Layout:
    """What the columns of a cost sheet are for. A column is its place in the grid.

    Attributes:
        headers: Every column that has a header or a cell.
        periods: The columns of money whose years are known.
        undated: Those whose header names no years, such as "Thereafter".
        totals: Those that add up others.
        unknown: Those that hold figures, and could be money.
        tiers: The columns of categories from the widest down, and then that of the names.
        roles: The columns of codes, levels, funds and units, by those keys.
        mapped: The columns whose use the user has stated.
        ignored: Those that the user leaves out.
        counted: Those that the user counts, although their year has another.
        claimed: The names on the user's lists that are those of columns.
    """

    headers: dict[int, Header]
    periods: dict[int, Period] = field(default_factory=dict)
    undated: list[int] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)
    unknown: list[int] = field(default_factory=list)
    tiers: list[int] = field(default_factory=list)
    roles: dict[str, int] = field(default_factory=dict)
    mapped: set[int] = field(default_factory=set)
    ignored: set[int] = field(default_factory=set)
    counted: set[int] = field(default_factory=set)
    claimed: set[str] = field(default_factory=set)

    @property
    def money(self) -> list[int]:
        """The columns whose figures are read, from left to right."""
        return sorted({*self.periods, *self.undated, *self.totals})

    def name_of(self, column: int) -> str:
        """A name by which the user can point to a column, and which no shell changes."""
        text = self.headers[column].text
        texts = [mapping.folded(header.text) for header in self.headers.values()]
        if text and texts.count(mapping.folded(text)) == 1 and set(text).isdisjoint('"$%`!\\='):
            return text
        return column_letters(column)

    def quoted(self, column: int) -> str:
        """What a sentence calls a column."""
        text = self.headers[column].text
        return f'"{text}"' if text else f"column {column_letters(column)}"


def lay_out(grid: Grid, heading: Heading, body: list[int], file: SheetFile) -> Layout:
    """What each column is for.

    Raises:
        Refusal: If the user names a column that the sheet lacks, or no column has names.
    """
    return _Surveyor(grid, heading, body, file).layout()


class _Surveyor:
    """Gives the columns their uses: first those that the user maps, then money, then text."""

    def __init__(self, grid: Grid, heading: Heading, body: list[int], file: SheetFile) -> None:
        self.heading = heading
        self.file = file
        used = {column for row in body for column in filled(grid.rows[row])}
        headers = {
            column: Header(header_key(heading.text(column)), heading.text(column))
            for column in sorted(used.union(heading.texts))
        }
        self.found = Layout(headers)
        self.cells = {
            column: [text_of(grid.cell(row, column)) for row in body] for column in headers
        }
        self.free = list(headers)

    def layout(self) -> Layout:
        self.found.ignored = self._listed("ignore")
        self.found.counted = self._listed("count")
        stated = self._mapped()
        for column in list(self.free):
            self._try_as_money(column)
        self.free = [column for column in self.free if column not in self.found.ignored]
        self._choose_roles()
        self._choose_tiers(stated)
        self.found.unknown = [column for column in self.free if self._could_be_money(column)]
        return self.found

    def _listed(self, option: str) -> set[int]:
        """The columns on one of the user's lists. "Actual" is every column that says so."""
        columns: set[int] = set()
        for name in self.file.listed(option):
            if named := self._saying(name) or self._lettered(name):
                self.found.claimed.add(name)
                columns.update(named)
        return columns

    def _saying(self, name: str) -> list[int]:
        wanted = mapping.folded(name)
        whole = [at for at, header in self.found.headers.items() if header.key == header_key(name)]
        return (whole if header_key(name) else []) or [
            column
            for column, texts in self.heading.texts.items()
            if wanted in map(mapping.folded, texts)
            or header_key(name) in possible_keys(self.heading.text(column))
            or (column in self.heading.periods and self.heading.periods[column].words == wanted)
        ]

    def _lettered(self, name: str) -> list[int]:
        ends = _LETTER_RANGE.fullmatch(name)
        first, last = ends.groups() if ends else (name, name)
        letters = {column_letters(column): column for column in self.found.headers}
        if first not in letters or last not in letters:
            return []
        return [column for column in letters.values() if letters[first] <= column <= letters[last]]

    def _mapped(self) -> dict[str, int]:
        """Apply the user's mapping, and give the columns of names and groups in it."""
        found = self.found
        tiers = {}
        for key, name in self.file.table.columns.items():
            column = mapping.required_position(name, found.headers)
            if column in found.mapped | found.ignored:
                raise Refusal(f'"{name}" is given two uses', "Keep one.")
            found.mapped.add(column)
            self.free.remove(column)
            if key in ("group", "subgroup", "name"):
                tiers[key] = column
            elif key == "total":
                found.totals.append(column)
            elif key in _KEYS:
                found.roles[key] = column
            elif period := stated_period(key):
                found.periods[column] = period
            else:
                otherwise = (
                    f"Choose a year such as 2031, years such as 2031-2035, or {', '.join(_KEYS)}."
                )
                raise Refusal(f"a column cannot be mapped to {key}", suggest(key, _KEYS, otherwise))
        return tiers

    def _try_as_money(self, column: int) -> None:
        found = self.found
        period = self.heading.periods.get(column)
        text = self.heading.text(column).casefold()
        # The corner may say "FY24 $K", above the names.
        if self._is_text(column) and not (period and self._has_text_before(column)):
            return
        if _NO_MONEY.search(period.words if period else text) and not _is_year_end(period):
            return
        is_one_year = period is not None and period.first == period.last
        if (
            (_TOTAL.search(text) or wording.is_total(text))
            and not is_one_year
            and not _UNDATED.search(text)
        ):
            found.totals.append(column)
            if period:
                found.periods[column] = period
        elif _UNDATED.search(text) and not _is_qualified(period):
            found.undated.append(column)
        elif period:
            found.periods[column] = period
        else:
            return
        self.free.remove(column)

    def _texts(self, column: int) -> list[str]:
        return [text for text in self.cells[column] if text]

    def _is_text(self, column: int) -> bool:
        texts = self._texts(column)
        return sum(map(_is_words, texts)) > len(texts) / 2

    def _has_text_before(self, column: int) -> bool:
        return any(self._is_text(other) for other in self.found.headers if other < column)

    def _is_codes(self, column: int) -> bool:
        texts = self._texts(column)
        return sum(bool(_CODE_LIKE.fullmatch(text)) for text in texts) > _MOSTLY * len(texts)

    def _rank(self, role: Role, column: int) -> int | None:
        texts = self.heading.texts.get(column, [])
        ranks = [role.rank(key) for text in texts for key in possible_keys(text)]
        return min((rank for rank in ranks if rank is not None), default=None)

    def _best(self, role: Role, columns: list[int]) -> int | None:
        ranks = {column: self._rank(role, column) for column in columns}
        ranked = sorted((rank, column) for column, rank in ranks.items() if rank is not None)
        return ranked[0][1] if ranked else None

    def _choose_roles(self) -> None:
        used = [column for column in self.free if self._texts(column)]
        words = [column for column in used if self._is_text(column)]
        # The first column of words names the lines, whatever its header, unless another can.
        beside_names = words if len(words) > 1 else []
        first_words = min((column for column in words if not self._is_codes(column)), default=0)
        leading = [column for column in used if column < first_words and self._is_codes(column)]
        level = self._best(_LEVEL, [column for column in used if column not in words])
        code = self._best(_CODE, [column for column in used if column not in words] + beside_names)
        if code is None:
            code = next(
                (at for at in leading if at != level and not self._holds_no_money(at)), None
            )
        choices = {
            "level": level,
            "code": code,
            "fund": self._best(_FUND, beside_names),
            "unit": self._best(_UNIT, used),
        }
        for key, column in choices.items():
            if column is not None and key not in self.found.roles:
                self.found.roles[key] = column
                self.free.remove(column)

    def _choose_tiers(self, stated: dict[str, int]) -> None:
        words = [column for column in self.free if self._is_text(column)]
        first_money = min(self.found.periods, default=0)
        before = [column for column in words if column < first_money] or words
        name = stated.get("name", self._best(_NAME, words))
        if name is None:
            name = self._likeliest_names(before)
        groups = [stated[key] for key in ("group", "subgroup") if key in stated]
        if not groups:
            groups = [column for column in words if self._holds_groups(column, name)]
        # Where each level has a column of its own, only the first may have a header.
        levels = [name]
        for column in before:
            if column != name and self._is_staggered(column, levels):
                levels.append(column)
        groups = [column for column in groups if column not in levels]
        self.found.tiers = [*groups, *sorted(levels)]
        self.free = [column for column in self.free if column not in self.found.tiers]

    def _likeliest_names(self, columns: list[int]) -> int:
        """The last column of categories or the first of others, passing over any that repeat."""
        if not columns:
            advice = self.file.table.advice("columns", "name", "A")
            raise Refusal("the sheet has no column of names", f"If one has them, {advice}.")
        for column, following in pairwise(columns):
            is_category = self._rank(_GROUP, column) is not None or self._repeats(column, following)
            is_note = _NOTES.search(self.heading.text(following))
            if is_note or not is_category:
                return column
        return columns[-1]

    def _repeats(self, column: int, beside: int) -> bool:
        """Whether a column has far fewer texts than another, as one of categories has."""
        return len(set(self._texts(column))) <= _MOSTLY * len(set(self._texts(beside)))

    def _holds_groups(self, column: int, name: int) -> bool:
        if column == name:
            return False
        if self._rank(_GROUP, column) is not None:
            return True
        return column < name and self._repeats(column, name)

    def _is_staggered(self, column: int, others: list[int]) -> bool:
        """Whether a column names the rows that have no name in some others."""
        rows = zip(*(self.cells[at] for at in (column, *others)), strict=True)
        alone = [not any(beside) for text, *beside in rows if text]
        is_note = _NOTES.search(self.heading.text(column))
        return sum(alone) > len(alone) / 2 and not is_note

    def _holds_no_money(self, column: int) -> bool:
        return bool(_NO_MONEY.search(self.heading.text(column).casefold()))

    def _could_be_money(self, column: int) -> bool:
        has_figures = any(map(figure, self._texts(column))) and not self._is_text(column)
        is_account = _ACCOUNT.fullmatch(self.heading.text(column))
        return has_figures and not is_account and not self._holds_no_money(column)


def _is_words(text: str) -> bool:
    """Whether a text is a name, rather than a figure with or without its currency."""
    letters = sum(map(str.isalpha, text))
    return letters > _LONGEST_CURRENCY or (letters > 0 and figure(text) is None)


def _is_year_end(period: Period | None) -> bool:
    return period is not None and bool(
        re.fullmatch(r"year end\w*|(?:year )?start\w*", period.words)
    )


def _is_qualified(period: Period | None) -> bool:
    """Whether a header such as "2027 remaining" names one year, with a word on which part."""
    return period is not None and bool(
        re.search(
            r"initial|remaining|to date|spent|one.?off|up.?front|(?:prior|previous) year$",
            period.words,
        )
    )
