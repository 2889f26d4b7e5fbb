"""The tables and the chart of a comparison between two versions of a case."""

from collections.abc import Mapping

from lcc_engine.analysis.diff.budgets.presentation import budget_rows
from lcc_engine.analysis.diff.budgets.record import BudgetComparison
from lcc_engine.analysis.diff.changes import Change
from lcc_engine.analysis.diff.record import Bridge, Movement, SharedChange
from lcc_engine.analysis.view import View
from lcc_engine.results.charts import Axis, Bars, BarSet
from lcc_engine.results.formats import listing
from lcc_engine.results.money import Money
from lcc_engine.results.tables import Cell, Column, Table

_MOST_ROWS = 30
_LONGEST_QUOTE = 120
_MOVEMENT_COLUMNS = (Column("Old", "money"), Column("New", "money"), Column("Change", "money"))


def summary_table(bridges: Mapping[str, Bridge], money: Money) -> Table:
    """The old and the new present value of each alternative."""
    rows: list[list[Cell]] = []
    for name, bridge in bridges.items():
        share = bridge.change / bridge.old if bridge.old > 0 else None
        rows.append([name, bridge.old, bridge.new, bridge.change, share])
    columns = [Column("Alternative"), *_MOVEMENT_COLUMNS, Column("Share", "change")]
    return money.table(Table("summary", f"Present value ({money.heading})", columns, rows))


def changes_table(name: str, title: str, changes: list[SharedChange], shared_count: int) -> Table:
    """A list of changes. `shared_count` is the number of alternatives that both cases have."""
    rows: list[list[Cell]] = []
    for shared in changes:
        change = shared.change
        is_for_all = len(shared.alternatives) in (0, shared_count)
        owners = "all" if is_for_all else listing(shared.alternatives)
        rows.append([change.name, owners, change.kind, _old_and_new(change)])
    columns = [Column("Name"), Column("For"), Column("Kind"), Column("Change")]
    return Table(name, title, columns, rows, most=_MOST_ROWS)


def cause_table(name: str, bridge: Bridge, money: Money) -> Table:
    """The steps of one alternative. It has no rows if there are none."""
    rows: list[list[Cell]] = []
    if bridge.by_cause:
        rows.append(["Old case", None, bridge.old])
    for step in bridge.by_cause:
        rows.append([step.name, step.change, step.present_value])
    table = Table(
        f"{name}: by cause",
        f"{name}: by cause ({money.heading})",
        [Column("Step"), Column("Change", "money"), Column("Present value", "money")],
        rows,
        total=["New case", bridge.change, bridge.new],
    )
    return money.table(table)


def element_table(name: str, bridge: Bridge, money: Money) -> Table:
    """The cost elements that moved, the largest movement first, and the others as one row."""
    elements = bridge.by_element
    moved = [element for element, movement in elements.items() if movement.change]
    moved.sort(key=lambda element: -abs(elements[element].change))
    rows = [_movement_row(element, elements[element]) for element in moved]
    unchanged = [movement.old or 0.0 for movement in elements.values() if not movement.change]
    if moved and unchanged:
        amount = sum(unchanged)
        rows.append([f"{len(unchanged):,} unchanged", amount, amount, 0.0])
    table = Table(
        f"{name}: by element",
        f"{name}: by cost element ({money.heading})",
        [Column("Element"), *_MOVEMENT_COLUMNS],
        rows,
        total=["Total", bridge.old, bridge.new, bridge.change],
        most=_MOST_ROWS,
    )
    return money.table(table)


def bridges_table(bridges: Mapping[str, Bridge], budgets: BudgetComparison, view: View) -> Table:
    """Every step and every element of every alternative, for a file that holds one table."""
    money = view.constant
    rows: list[list[Cell]] = []
    for name, bridge in bridges.items():
        for step in bridge.by_cause:
            rows.append([name, "cause", step.name, money.of(step.change)])
        for element, movement in bridge.by_element.items():
            rows.append([name, "element", element, money.of(movement.change)])
    of_budgets = list(budget_rows(budgets, view.day))
    columns = [
        Column("Alternative"),
        Column("Bridge"),
        Column("Name"),
        Column(f"Change ({money.scale_heading})", "money"),
    ]
    title = "Both bridges" if of_budgets else money.titled("Both bridges")
    named = money.in_file
    if of_budgets and money.is_chosen:
        named = f"bridges in {money.heading}; budgets in {view.day.heading}"
    return Table("bridges", title, columns, [*rows, *of_budgets], "never", money=named)


def bridge_chart(name: str, bridge: Bridge, money: Money) -> Bars:
    """A bar for each step of one alternative."""
    return Bars(
        f"{name}: bridge",
        f"{name}: from {money.figure(bridge.old)} to {money.amount(bridge.new)}",
        Axis(f"Change in present value ({money.heading})"),
        [step.name for step in bridge.by_cause],
        [BarSet(name, [money.of(step.change) for step in bridge.by_cause])],
    )


def _movement_row(name: str, movement: Movement) -> list[Cell]:
    return [name, movement.old, movement.new, movement.change]


def _old_and_new(change: Change) -> str:
    old = _shortened(change.old_text or "")
    new = _shortened(change.new_text or "")
    if change.is_added_or_removed and not (old and new):
        return new or old
    return f"{old or 'none'} -> {new or 'none'}"


def _shortened(quote: str) -> str:
    if len(quote) <= _LONGEST_QUOTE:
        return quote
    return f"{quote[:_LONGEST_QUOTE]}..."
