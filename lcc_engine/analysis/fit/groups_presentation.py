"""Words the fits to each group of a log: one table, and the lines that state them in a case."""

from typing import Any

from lcc_engine.analysis.fit.charts import groups_plot
from lcc_engine.analysis.fit.data import fit_data
from lcc_engine.analysis.fit.item_text import item_lines, item_names
from lcc_engine.analysis.fit.presentation import (
    FitPresentation,
    log_conventions,
    method_conventions,
)
from lcc_engine.analysis.fit.record import FitRecord, GroupsRecord
from lcc_engine.analysis.fit.wording import DIGITS, share_text, time_text
from lcc_engine.analysis.readings import FilePresentation
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import listing, with_unit
from lcc_engine.results.presentation import Branch
from lcc_engine.results.tables import Cell, Column, Table

_MOST_REASONS = 10


class GroupsPresentation(FilePresentation):
    """The answer of `lcc fit --by`."""

    def __init__(self, record: GroupsRecord) -> None:
        first = record.first
        files = [first.path.absolute()]
        super().__init__(
            first.path.name, record.warnings, files=files, readings=[first.log.reading]
        )
        self.record = record
        names = item_names(first)
        self._items = {name: item_lines(fit, names[name]) for name, fit in record.fits.items()}

    @property
    def finding(self) -> str:
        record = self.record
        if record.first.demonstration:
            finding = _demonstrations_finding(record)
        else:
            finding = _lives_finding(record)
        if record.not_fitted:
            finding += f" There is no fit for {listing(list(record.not_fitted))}."
        return finding

    @property
    def own_conventions(self) -> list[str]:
        fits = self.record.fits.values()
        # What is said of the test of fit, and of r, belongs to the answer for one group.
        estimates, *_ = method_conventions(self.record.first)
        if self.record.first.method == "regression":
            estimates = "Estimates are by rank regression, and intervals come from the likelihood."
        lines = [estimates, *(line for fit in fits for line in log_conventions(fit))]
        if self.record.groups.compete:
            lines.append("The modes are taken to be independent, so their items are in series.")
        return list(dict.fromkeys(lines))

    def tree(self) -> list[Branch]:
        return [Branch(0, line or " ") for line in self._toml().splitlines()]

    def data(self) -> dict[str, Any]:
        record = self.record
        groups = {
            name: {
                "finding": FitPresentation(fit).finding,
                **fit_data(fit, _joined(self._items[name])),
            }
            for name, fit in record.fits.items()
        }
        left_out = {
            name: {
                "units": record.groups.lives[name].units,
                "failures": record.groups.lives[name].failures,
                "reason": f"{name} {error.cause}",
                "remedy": error.remedy,
            }
            for name, error in record.not_fitted.items()
        }
        return {
            "by": record.groups.header,
            "unit": record.first.unit or None,
            "groups": groups,
            "groups_not_fitted": left_out,
            "toml": self._toml(),
        }

    def tables(self) -> list[Table]:
        return [_groups_table(self.record)]

    def charts(self) -> list[Chart]:
        return [groups_plot(self.record)]

    def _toml(self) -> str:
        return "\n".join(map(_joined, self._items.values()))


def _joined(lines: list[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _lives_finding(record: GroupsRecord) -> str:
    """The groups with the shortest and the longest mean life."""
    ranked = sorted(record.fits.items(), key=lambda named: named[1].best.mttf)
    lives = [f"{time_text(fit.best.mttf, fit.unit)} for {name}" for name, fit in ranked]
    if len(lives) == 1:
        return f"By {record.groups.header}, the MTTF is {lives[0]}."
    return f"By {record.groups.header}, the MTTF runs from {lives[0]} to {lives[-1]}."


def _demonstrations_finding(record: GroupsRecord) -> str:
    tests = {name: fit.demonstration for name, fit in record.fits.items() if fit.demonstration}
    met = [name for name, test in tests.items() if test.demonstrated]
    missed = [name for name in tests if name not in met]
    verdicts = [
        f"{verdict} for {listing(names)}"
        for verdict, names in (("is demonstrated", met), ("is not demonstrated", missed))
        if names
    ]
    target = time_text(next(iter(tests.values())).target, record.first.unit)
    return f"A mean repair time within {target} {', and '.join(verdicts)}."


def _life_columns(fit: FitRecord) -> dict[Column, Cell]:
    best = fit.best
    parameters = [f"{name} {number(value, DIGITS)}" for name, value in best.parameters.items()]
    low, high = best.intervals["mttf"]
    return {
        Column("Law"): best.distribution,
        Column(with_unit("MTTF", fit.unit), "brief"): best.mttf,
        Column("MTTF low", "brief", short="Low"): low,
        Column("MTTF high", "brief", short="High"): high,
        Column(with_unit("B10 life", fit.unit), "brief"): best.b10,
        Column("Parameters"): ", ".join(parameters),
    }


def _demonstration_columns(fit: FitRecord) -> dict[Column, Cell]:
    test = fit.demonstration
    assert test is not None
    return {
        Column(with_unit("Mean", fit.unit), "brief"): test.mean,
        Column(with_unit("Upper limit", fit.unit), "brief"): test.upper_limit,
        Column("Demonstrated"): "yes" if test.demonstrated else "no",
    }


def _groups_table(record: GroupsRecord) -> Table:
    """A row for every group. One without a fit has only its counts, and its reason in the note."""
    title = f"The best law for each, with {share_text(record.first.confidence)} intervals"
    figures = _life_columns
    if record.first.demonstration:
        title = "Repair times"
        figures = _demonstration_columns
    own_columns = list(figures(record.first))
    columns = [Column(record.groups.header), Column("Units", "whole"), Column("Failures", "whole")]
    rows: list[list[Cell]] = []
    for name, lives in record.groups.lives.items():
        fit = record.fits.get(name)
        cells = figures(fit) if fit else dict.fromkeys(own_columns)
        rows.append([name, lives.units, lives.failures, *cells.values()])
    reasons = [f"{name} {error.cause}. {error.remedy}" for name, error in record.not_fitted.items()]
    if len(reasons) > _MOST_REASONS:
        reasons[_MOST_REASONS:] = ["--json gives the other reasons."]
    return Table("groups", title, [*columns, *own_columns], rows, note=" ".join(reasons))
