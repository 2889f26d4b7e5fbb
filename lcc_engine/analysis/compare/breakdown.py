"""The present value of each cost element, with the alternatives side by side in one tree."""

from collections.abc import Iterable, Sequence

from lcc_engine.analysis.appraisal import Appraisal
from lcc_engine.formula.names import Path
from lcc_engine.model.money.costs import Line
from lcc_engine.results.tables import Cell, Column, Label, Table

# A path starts with "costs", so that of an element at the top of the tree has two parts.
TOP_LEVEL = 2

_MOST_ROWS = 70
_LARGEST_KEPT = 35

_Row = list[Cell | Label]
_TAX_LINES = ("tax", "late tax")


def in_tree_order(paths: Iterable[Path]) -> list[Path]:
    """The paths of several cost trees, each under its own group and otherwise as given."""
    positions = {path: position for position, path in enumerate(paths)}

    def ancestry(path: Path) -> list[int]:
        return [positions[path[:length]] for length in range(TOP_LEVEL, len(path) + 1)]

    return sorted(positions, key=ancestry)


def breakdown_tables(appraisals: Sequence[Appraisal], currency: str) -> list[Table]:
    """The table of every element and then, if that is too long to print, one of the largest."""
    title = f"Present value by element ({currency})"
    columns = [Column("Element")]
    total: _Row = [Label("total", "Total")]
    for appraisal in appraisals:
        columns.append(Column(appraisal.name, "money"))
        columns.append(Column(f"{appraisal.name} share", "percent", short="share"))
        present_value = appraisal.number("lcc.present_value")
        total += [present_value, 1.0 if present_value > 0 else None]
    rows = _rows(appraisals)
    if len(rows) <= _MOST_ROWS:
        return [Table("costs", title, columns, list(rows.values()), total=total)]
    largest = _largest(rows)
    note = f"The largest {len(largest)} of {len(rows):,} elements; --csv and --json give them all."
    return [
        Table("costs", title, columns, list(rows.values()), "never", total=total),
        Table("largest_costs", title, columns, largest, note=note, total=total),
    ]


def _rows(appraisals: Sequence[Appraisal]) -> dict[Path, _Row]:
    """For each element: its label, then its present value and share in each alternative."""
    trees = [{line.path: line for line in appraisal.alternative.lines} for appraisal in appraisals]
    merged: dict[Path, Line] = {}
    for tree in trees:
        for path, line in tree.items():
            merged.setdefault(path, line)
    rows = {}
    # Tax stays last, after the lines that only later alternatives have.
    for path in sorted(in_tree_order(merged), key=lambda path: merged[path].kind in _TAX_LINES):
        line = merged[path]
        row: _Row = [Label(line.name, line.label or path[-1], len(path) - TOP_LEVEL)]
        for appraisal, tree in zip(appraisals, trees, strict=True):
            if path in tree:
                # A share of a net income has the wrong sign for a reader.
                is_cost = appraisal.number("lcc.present_value") > 0
                share = appraisal.share(tree[path]) if is_cost else None
                row += [appraisal.present_value(tree[path]), share]
            else:
                row += [None, None]
        rows[path] = row
    return rows


def _largest(rows: dict[Path, _Row]) -> list[_Row]:
    """The rows of the largest elements and of the groups that they stand under, in tree order."""

    def size(path: Path) -> float:
        present_values = rows[path][1::2]
        return max(abs(value) for value in present_values if isinstance(value, float))

    kept: set[Path] = set()
    for path in sorted(rows, key=size, reverse=True)[:_LARGEST_KEPT]:
        kept.update(path[:length] for length in range(TOP_LEVEL, len(path) + 1))
    return [row for path, row in rows.items() if path in kept]
