"""Where the holding of an asset starts: at its price if it is new, or at its market value."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from lcc_engine.case.cost_tree import Element
from lcc_engine.errors import CaseError, Problem
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.holding.resale import Resale
from lcc_engine.model.money.costs import Line
from lcc_engine.model.money.tax.checks import is_book_value
from lcc_engine.model.money.tax.depreciation import asset_value
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.tolerances import TOLERANCE

# None where no defender is named.
Role = Literal["defender", "challenger"] | None


@dataclass(frozen=True)
class Start:
    """The beginning of every holding period of one asset.

    Attributes:
        year: The year at whose end it begins, so that a life of n ends in `year` + n.
        market_value: The sale that is forgone by keeping an old asset; None if its costs buy it.
        due: The costs of year 0 that an old asset needs only if it is kept. Its others are sunk.
        instalments: The costs that pay a new asset's price over several years, each with the last
            of those years. They are owed however soon it is sold.
        book_value: What an old asset stands at in the tax books, in money of the day.
        is_bought_today: Whether it is a challenger whose price, in the last sunk year, counts.
        warnings: What had to be assumed.
    """

    year: int
    market_value: float | None = None
    due: list[Line] = field(default_factory=list)
    instalments: dict[Line, int] = field(default_factory=dict)
    book_value: float = 0.0
    is_bought_today: bool = False
    warnings: list[Problem] = field(default_factory=list)


def find_start(alternative: Alternative, resale: Resale, leaves: list[Line], role: Role) -> Start:
    """Whether an asset is new or old, and so from when and from what its lives are reckoned."""
    costs = {leaf: alternative.graph.evaluate(leaf.node)[0, 0] for leaf in leaves}
    today = max(alternative.timeline.first_counted - 1, 0)
    taxation = alternative.costs.taxation
    is_old = role == "defender" or any(is_book_value(taxation, leaf) for leaf in taxation.leaves)
    first_resale = float(resale.values[today + 1 : today + 2].sum())
    if role == "challenger" and not is_old and is_bought_today(alternative, leaves, first_resale):
        costs = costs_with_sunk(alternative, leaves)
        year = max(today, resale.years.start - 1)
        instalments = _instalments(alternative, costs, today)
        warnings = _early_service(alternative, costs, year, instalments)
        return Start(year, instalments=instalments, is_bought_today=True, warnings=warnings)
    paid_in = [int(np.argmax(amounts > 0)) for amounts in costs.values() if (amounts > 0).any()]
    first_paid = min(paid_in, default=today)
    instalments = _instalments(alternative, costs, first_paid)
    is_bought = bool(instalments) or _is_bought(alternative, resale, costs, first_paid)
    if is_bought and not is_old and not _was_in_service(alternative, resale, first_paid):
        year = max(today, first_paid - 1, resale.years.start - 1)
        warnings = _early_service(alternative, costs, year, instalments)
        if first_paid > year:
            warnings += _late_price(alternative, resale, costs, first_paid, role)
        return Start(year, instalments=instalments, warnings=warnings)
    paid_today = [leaf for leaf, amounts in costs.items() if amounts[today] > 0]
    if today in resale.years:
        start = _at_market_value(alternative, today, float(resale.values[today]), paid_today)
        is_plainly_old = is_old or resale.names_year_zero or alternative.timeline.first_counted
        if start.market_value and not (is_plainly_old or start.warnings):
            cause = (
                f"no cost stands out as the price of {alternative.name}, "
                "so it starts at its market value, study.resale in year 0"
            )
            remedy = (
                "If it is new, give its price a line of its own, with investment = true. "
                "If it is old, name year 0 in a by_year table, or use --defender. "
                "If it is leased, give it study.resale = 0."
            )
            start.warnings.append(resale.entry.problem(cause, remedy))
        return start
    year = alternative.timeline.label(today)
    remedy = f"Name year {year} in study.resale, as in {{ by_year = {{ {year} = ..., ... }} }}."
    if not paid_today:
        cause = f"{alternative.name} has neither a price that counts nor a market value today"
        raise CaseError([resale.entry.problem(cause, remedy)])
    cause = (
        f"study.resale has no year {year}, so the costs of {alternative.name} in that year "
        "are taken for its market value; what was once paid for it must not count"
    )
    return Start(today, warnings=[resale.entry.problem(cause, remedy)])


def costs_with_sunk(alternative: Alternative, leaves: list[Line]) -> dict[Line, Array]:
    """Each cost by year, with what falls in the sunk years."""
    graph = alternative.graph
    return {leaf: graph.evaluate(graph.node(*leaf.path))[0, 0] for leaf in leaves}


def is_bought_today(alternative: Alternative, leaves: list[Line], worth: float) -> bool:
    """Whether the first costs fall in the last sunk year, and buy an asset of this worth."""
    today = alternative.timeline.first_counted - 1
    costs = costs_with_sunk(alternative, leaves)
    if today < 0 or any(amounts[:today].any() for amounts in costs.values()):
        return False
    paid = {leaf: amounts for leaf, amounts in costs.items() if amounts[today] > 0}
    if any(leaf.investment for leaf in paid) or _instalments(alternative, costs, today):
        return True
    price = sum(amounts[today] for amounts in paid.values() if not amounts[today + 1])
    return bool(price > 0 and price >= worth * (1 - TOLERANCE))


def _instalments(alternative: Alternative, costs: dict[Line, Array], first: int) -> dict[Line, int]:
    """The investments and spread totals that run on from this year, each with its last year."""
    found = {}
    for leaf, amounts in costs.items():
        keys = alternative.costs.elements[leaf.path].keys
        unpaid = np.flatnonzero(amounts[first:] <= 0)
        # What is paid in every year to the end is a running cost, whatever it is called.
        is_run = unpaid.size and unpaid[0] > 1 and first + unpaid[0] < alternative.timeline.years
        if is_run and (leaf.investment or "spread" in keys):
            found[leaf] = first + int(unpaid[0]) - 1
    return found


def _running(costs: dict[Line, Array], year: int) -> list[Line]:
    """The running costs of a year: those that are no investment, and are paid in the next too."""
    return [
        leaf
        for leaf, amounts in costs.items()
        if not leaf.investment and (amounts[year : year + 2] > 0).all()
    ]


def _early_service(
    alternative: Alternative, costs: dict[Line, Array], year: int, instalments: dict[Line, int]
) -> list[Problem]:
    """A year of service before the lives begin is paid for, but adds nothing to their length."""
    running = [leaf for leaf in _running(costs, year) if leaf not in instalments]
    if not (year and running):
        return []
    label = alternative.timeline.label
    cause = (
        f"costs.{running[0].name} is paid in year {label(year)}, before the lives of "
        f"{alternative.name} begin, so they look too dear"
    )
    remedy = (
        f"If it serves in that year, buy it in year {label(year - 1)} and give study.resale for "
        f"year {label(year)} too. Otherwise start that cost in year {label(year + 1)}."
    )
    return [alternative.costs.elements[running[0].path].entry.problem(cause, remedy)]


def _late_price(
    alternative: Alternative, resale: Resale, costs: dict[Line, Array], year: int, role: Role
) -> list[Problem]:
    """A price in the first year of service misses that year's interest, or its depreciation."""
    price = max(costs, key=lambda leaf: costs[leaf][year])
    element = alternative.costs.elements[price.path]
    timeline = alternative.timeline
    label = timeline.label
    can_move = year > timeline.first_counted or role == "challenger"
    is_depreciated = alternative.costs.taxation.assets.methods.get(element, "none") != "none"
    if not costs[price][year]:
        return []
    if price.timing == "end":
        cause = (
            f"costs.{price.name} is paid at the end of year {label(year)}, which counts as the "
            "first year of service, so short lives look too cheap"
        )
    elif is_depreciated and can_move:
        cause = (
            f"costs.{price.name} is bought in year {label(year)}, its first year of service, "
            "but is depreciated only from the next, so its lives look too dear"
        )
    else:
        return []

    remedy = 'Give it timing = "start".'
    if can_move:
        remedy = f"Buy it as the year before ends: year = {label(year - 1)}"
        if price.timing != "end":
            remedy += ', timing = "end"'
        if year > max(timeline.first_counted, 1) and resale.years.start < year:
            remedy += f", and begin study.resale with year {label(year)}"
        remedy += "."
    if not _running(costs, year):
        remedy += f" If it serves only from year {label(year + 1)}, begin study.resale then."
    return [element.entry.problem(cause, remedy)]


def _was_in_service(alternative: Alternative, resale: Resale, first_paid: int) -> bool:
    """Whether the asset has a stated value before anything is paid."""
    return resale.names_year_zero and first_paid > 0 and not alternative.timeline.first_counted


def _is_bought(
    alternative: Alternative, resale: Resale, costs: dict[Line, Array], year: int
) -> bool:
    """Whether the first costs, which fall in this year, buy the asset rather than mend it."""
    timeline = alternative.timeline
    today = max(timeline.first_counted - 1, 0)
    once = {
        leaf: amounts[year]
        for leaf, amounts in costs.items()
        if amounts[year] > 0 and (year == 0 or not amounts[year + 1 : year + 2].any())
    }
    if today not in resale.years:
        return bool(once) or resale.years.start > today + 1
    if any(leaf.investment for leaf in once) and not resale.names_year_zero:
        return True
    if alternative.value("costs")[..., : timeline.first_counted].any():
        return False
    # Nobody is sold an asset for less than it would fetch.
    worth = resale.values[year : year + (1 if resale.names_year_zero else 2)].min()
    price = sum(once.values())
    if year == 0:
        # A deposit is followed by the balance.
        price += sum(amounts[1] for amounts in costs.values() if not amounts[2:3].any())
    return bool(once) and price >= worth * (1 - TOLERANCE)


def _at_market_value(
    alternative: Alternative, today: int, value: float, paid_today: list[Line]
) -> Start:
    """An old asset. A cost of year 0 could be its former price, or work that it needs now."""
    depreciated = alternative.costs.taxation.assets.methods
    due = []
    warnings = []
    for leaf in paid_today:
        element = alternative.costs.elements[leaf.path]
        subject = f"costs.{leaf.name} in year 0"
        is_its_value = alternative.graph.evaluate(leaf.node)[0, 0, 0] == value
        if element.setting("investment") is False:
            due.append(leaf)
            continue
        if element in depreciated:
            if is_book_value(alternative.costs.taxation, element):
                continue
            amount = f"{_book_value(alternative, [element], today):,.0f} {alternative.units.money}"
            cause = (
                f"{subject} is not paid, but is taken as the book value of {alternative.name} "
                f"today, {amount}, and is depreciated from there"
            )
            remedy = (
                "Name it book_value, and give it what is not yet written off and the years that "
                "are left. If it is work that is still to be paid for, give it investment = false."
            )
        elif leaf.investment or is_its_value:
            cause = f"{subject} is left out, as {alternative.name} starts at its market value"
            remedy = "If it is work that is still to be paid for, give it investment = false."
        else:
            due.append(leaf)
            cause = f"{subject} counts on top of the market value of {alternative.name}"
            remedy = (
                "If it was paid in the past, remove it. "
                "If it is work that is still to be paid for, give it investment = false."
            )
        warnings.append(element.entry.problem(cause, remedy))
    unpaid = [alternative.costs.elements[leaf.path] for leaf in due]
    owned = [element for element in depreciated if element not in unpaid]
    book_value = _book_value(alternative, owned, today)
    return Start(today, value, due, book_value=book_value, warnings=warnings)


def _book_value(alternative: Alternative, assets: list[Element], year: int) -> float:
    graph = alternative.graph
    nodes = [graph.node(*asset_value("book_value", asset)) for asset in assets]
    return float(sum(graph.evaluate(node)[0, 0, year] for node in nodes))
