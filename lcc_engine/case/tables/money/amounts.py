"""Reads a table's columns of money in the light of its title, corner, headings and notes."""

from collections import defaultdict
from collections.abc import Iterable

from lcc_engine.case.tables.columns import DataColumn
from lcc_engine.case.tables.headers import Header
from lcc_engine.case.tables.mapping import with_unit
from lcc_engine.case.tables.money.captions import Caption, is_amount
from lcc_engine.case.tables.money.doubts import unread_multiple
from lcc_engine.case.tables.money.statements import MoneyStatement, joined
from lcc_engine.case.tables.scales import Conflict, Scale, split_rate
from lcc_engine.case.tables.table import DataTable
from lcc_engine.errors import Problem
from lcc_engine.formula.currencies import currency_code


def as_money(
    table: DataTable, column: DataColumn, key: str = "", *, is_rate: bool = False
) -> DataColumn:
    """The same column, read from now on as money in whatever is stated around the table.

    Its `unit`, `price_year` and `basis` are then those of all sources together, and its numbers
    have any multiple once. Asking for its numbers raises `CaseError` if the sources conflict.

    Args:
        table: The table.
        column: A column that the reader knows to hold money.
        key: A name under which the user can give one unit to all such columns, such as "amount".
        is_rate: Whether it is for each hour or the like, although its unit does not say so.
            A rate takes only the price year and the basis from around the table.
    """
    header = column.stated._replace(unit_key=key)
    given = table.take_unit(key)
    if given is not None and not (header.is_given or header.are_prices_given):
        header = with_unit(header, given)
    is_rate = is_rate or not is_amount(split_rate(header.unit)[1])
    captions = []
    for caption in table.captions:
        if caption.statement and caption.covers(column.position):
            table.heed(caption)
            captions.append(caption._replace(statement=_in_force(caption, header, is_rate)))
            if header.is_given and caption.statement.power and not (header.power or is_rate):
                table.note(f"the multiple in {caption.name} is not applied to {header.name}")
    stated = _under_captions(header, captions)
    table.restate(column, stated)
    if stated.source != header.source:
        whole = stated.scale.money.scale_in_words
        table.note(f"{header.name} is in {whole}, as {stated.source} says")
    if not (is_rate or stated.unit or stated.power or stated.is_given):
        _query_headings_beside(table, column)
    if not (is_rate or stated.power or stated.is_given or column.is_shown_in_multiples):
        _query_unread_multiple(table, column, captions)
    return column


def _query_unread_multiple(table: DataTable, column: DataColumn, captions: list[Caption]) -> None:
    """Warn where a currency has been read, but not what stands beside it."""
    header = column.stated
    currency = header.scale.money.currency
    texts = [unread_multiple(caption.text) for caption in captions]
    text = next(filter(None, texts), "") or unread_multiple(header.text, is_header=True)
    cause = f'"{text}" is read as plain {currency}, but may state a multiple'
    if not (currency and text) or any(cause == told.cause for told in table.warnings):
        return
    code = currency_code(currency) or currency
    key = header.unit_key or table.name_of(column)
    remedy = (
        f"If it means thousands, {table.named.advice('units', key, str(Scale(code, 3)))}; "
        f"{Scale(code, 6)} is millions. If not, add {table.named.how_to('units', key, code)}."
    )
    table.warnings.append(column.header_problem(cause, remedy))


def _query_headings_beside(table: DataTable, column: DataColumn) -> None:
    """Warn of bare money beside a heading with a multiple, which may be meant for all the table."""
    for caption in table.captions:
        statement = caption.statement
        if caption.kind == "heading" and statement.power and not column.is_shown_in_multiples:
            cause = (
                f"{caption.name} says {statement.scale_in_words}, but is not above "
                f'"{column.header}", which is read as it stands'
            )
            unit = str(Scale(statement.currency, statement.power))
            advice = table.named.advice("units", table.name_of(column), unit)
            remedy = f"If it holds there too, {advice}. If not, give the column its own unit."
            table.warnings.append(column.header_problem(cause, remedy))
            return


def _under_captions(header: Header, captions: list[Caption]) -> Header:
    """A header with the parts that it lacks taken from captions, or with their conflict."""
    own = header.scale.money
    per = split_rate(header.unit)[1]
    if header.conflict or (header.unit and not own.currency):
        return header
    # What is stated so far, and by what.
    sources = [(header.source, own)]
    for caption in captions:
        statement = caption.statement
        for source, earlier in sources:
            if earlier.contradicts(statement) or (
                earlier is own and _lacks_multiple(own, statement)
            ):
                cause = f"{source} says {earlier}, but {caption.name} says {statement}"
                choices = [
                    _either(earlier, statement, sources, per),
                    _either(statement, earlier, sources, per),
                ]
                return header._replace(conflict=Conflict(cause, tuple(choices)))
        sources.append((caption.name, statement))
    whole = joined(statement for _, statement in sources)
    scaled = header.stating(Scale(whole.currency + per, *whole[1:]))
    if whole.power != own.power:
        return scaled._replace(source=next(name for name, part in sources if part.power))
    if whole.currency and not own.currency:
        return scaled._replace(source=next(name for name, part in sources if part.currency))
    return scaled


def _in_force(caption: Caption, header: Header, is_rate: bool) -> MoneyStatement:
    """The parts of a caption that hold for a column, or that it must agree with."""
    statement = caption.statement
    own = header.scale.money
    gives_way = header.is_given or caption.allows_exceptions
    if is_rate or (gives_way and own.currency):
        statement = statement._replace(currency="", power=0)
    if header.is_given or (gives_way and own.power):
        statement = statement._replace(power=0)
    if own.basis and (gives_way or header.are_prices_given):
        statement = statement._replace(price_year=None, basis="")
    return statement


def _lacks_multiple(own: MoneyStatement, caption: MoneyStatement) -> bool:
    """Whether a header says "EUR" where a caption says "kEUR". Mere "thousands" adds to it."""
    return bool(own.currency and caption.currency and caption.power and not own.power)


def _either(
    chosen: MoneyStatement,
    other: MoneyStatement,
    sources: Iterable[tuple[str, MoneyStatement]],
    per: str,
) -> Scale:
    """The unit that settles a conflict in favour of one statement."""
    whole = chosen.filled_from(other)
    for _, statement in sources:
        whole = whole.filled_from(statement)
    if _lacks_multiple(chosen, other):
        whole = whole._replace(power=0)
    if whole.basis == "day":
        whole = whole._replace(price_year=None)
    return Scale(whole.currency + per, *whole[1:])


def price_warnings(
    table: DataTable, columns: Iterable[DataColumn], taken: str, remedy: str, accepted: str
) -> list[Problem]:
    """Warnings that some columns state other prices than those that they are taken to be in.

    Args:
        table: The table.
        columns: The columns. Those that state the same prices share one warning.
        taken: The prices that they are taken to be in, in words.
        remedy: How to get the right amounts.
        accepted: The unit by which the user can accept the reading, such as "constant money".
    """
    by_prices: dict[str, list[DataColumn]] = defaultdict(list)
    for column in columns:
        by_prices[column.stated.scale.money.prices_in_words].append(column)
    warnings = []
    for prices, (first, *others) in by_prices.items():
        subject = f'"{first.header}" is'
        if others:
            subject = f'"{first.header}" and {len(others):,} more are'
        cause = f"{subject} in {prices}, but taken unchanged as {taken}"
        header = first.stated
        unit = accepted
        if header.is_given:
            unit = f"{Scale(header.unit, header.power)}, {accepted}"
        advice = table.named.advice("units", header.unit_key or header.key, unit)
        warnings.append(first.header_problem(cause, f"{remedy} To end this warning, {advice}."))
    return warnings
