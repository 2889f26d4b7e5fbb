"""The texts above the years of a cost sheet: its title, and what may state its units."""

import re

from lcc_engine.case.cost_sheets.columns.heading import Heading
from lcc_engine.case.tables.grid import Grid, filled_rows, narrow
from lcc_engine.case.tables.money.statements import is_all_about_money

_MARKING = re.compile(
    r"\W*(?:(?:unclassified|cui|fouo|for official use only|official|sensitive|restricted|secret"
    r"|(?:strictly |company )?confidential|commercial[- ]in[- ]confidence|proprietary|draft"
    r"|internal(?: use)?(?: only)?|vertraulich|entwurf|confidentiel)\W*)+",
    re.I,
)
_ASIDE = re.compile(r"[(\[]([^()\[\]]+)[)\]]|[:,] ?([^:,()]+)$")
_RUPEES = re.compile(r"\b(?:Rs|[Rr]upees)\b")
_LONGEST_UNIT = 30


def title_of(grid: Grid, heading: Heading) -> str:
    """The first text above the heading that is no marking such as "Confidential", or ""."""
    firsts = (texts[min(texts)] for _, texts in filled_rows(grid.rows[: heading.rows.start]))
    return next((text for text in firsts if not _MARKING.fullmatch(text)), "")


def names_rupees(grid: Grid, year_row: int) -> bool:
    """Whether a text down to the years says "Rs.", which several countries write."""
    rows = filled_rows(grid.rows[: year_row + 1])
    return any(_RUPEES.search(text) for _, texts in rows for text in texts.values())


def possible_units(grid: Grid, heading: Heading) -> list[str]:
    """The short captions, not read as money, that stand where a statement of units would."""
    found = []
    for row, texts in filled_rows(grid.rows[: heading.rows.stop]):
        for column, text in texts.items():
            is_title = row < heading.rows.start
            if not is_title and column != min(texts) and column not in heading.periods:
                continue
            asides = [bracketed or last for bracketed, last in _ASIDE.findall(narrow(text))]
            is_on_its_own = is_title and len(texts) == 1 and text != title_of(grid, heading)
            found += asides or ([text] if is_on_its_own else [])
    return [text for text in dict.fromkeys(found) if _could_be_unit(text)]


def _could_be_unit(text: str) -> bool:
    is_known = _MARKING.fullmatch(text) or is_all_about_money(text)
    has_number = re.search("[2-9]|1(?![ ,.]?000)", text)
    return len(text) <= _LONGEST_UNIT and not is_known and not has_number
