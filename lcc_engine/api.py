"""A loaded case, and the questions that can be put to it."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any

from lcc_engine.analysis.allocate import Allocation
from lcc_engine.analysis.break_even import BreakEven
from lcc_engine.analysis.compare import Comparison
from lcc_engine.analysis.explain import Explanation
from lcc_engine.analysis.ram import Ram
from lcc_engine.analysis.report import Report
from lcc_engine.analysis.result import Result
from lcc_engine.analysis.risk import Risk
from lcc_engine.analysis.sensitivity import Sensitivity
from lcc_engine.analysis.settings import as_list
from lcc_engine.case.reader import read_document
from lcc_engine.errors import Problem
from lcc_engine.model.compiler import Model, compile_case
from lcc_engine.output import files

Names = str | Sequence[str] | None


class Case:
    """A checked and compiled study. Get one from `load`."""

    def __init__(self, model: Model) -> None:
        self._model = model

    @property
    def title(self) -> str:
        return self._model.title

    @property
    def alternatives(self) -> list[str]:
        """Their names, in declared order."""
        return list(self._model.alternatives)

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self._model.warnings

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Case":
        """A new case with some values replaced, as by `--set`. This one is unchanged."""
        earlier = {name: value for name, value in self._model.overrides.items() if name not in overrides}
        return Case(compile_case(self._model.document, earlier | deepcopy(dict(overrides))))

    def run(self, *, alternative: Names = None) -> Comparison:
        """Cost and rank the alternatives, or only those named."""
        return Comparison(self._model.narrowed(alternative))

    def explain(self, name: str, *, alternative: str | None = None, unit: str | None = None) -> Explanation:
        """Trace a named value, or a formula, down to its inputs; in the baseline unless told otherwise."""
        return Explanation(self._model.narrowed(alternative), name, unit)

    def break_even(self, *, inputs: Names = None, sweep: Names = None, alternative: Names = None) -> Result:
        """The crossing of each pair and the switch value of each input. A sweep is `NAME` or `NAME=LOW..HIGH`."""
        return BreakEven(self._model.narrowed(alternative), as_list(inputs), as_list(sweep))

    def sensitivity(
        self,
        method: str = "tornado",
        *,
        of: str | None = None,
        inputs: Names = None,
        samples: int | None = None,
        seed: int | None = None,
        second_order: bool = False,
        alternative: Names = None,
    ) -> Result:
        """What drives the cost, or the value `of`, by the `tornado`, `morris` or `sobol` method."""
        return Sensitivity(self._model.narrowed(alternative), method, of, as_list(inputs), samples, seed, second_order)

    def risk(
        self, *, samples: int | None = None, seed: int | None = None, method: str = "latin", alternative: Names = None
    ) -> Result:
        """The costs and the decision over `latin` hypercube or `sobol` draws of the uncertain values."""
        return Risk(self._model.narrowed(alternative), samples, seed, method)

    def simulate(
        self,
        *,
        runs: int | None = None,
        seed: int | None = None,
        precision: float | str | None = None,
        uncertain: bool = False,
        alternative: Names = None,
    ) -> Result:
        """Histories of the fleet with its crews and spares, each priced by the cost tree."""
        from lcc_engine.analysis.simulation import Simulation

        return Simulation(
            self._model.narrowed(alternative), runs=runs, seed=seed, precision=precision, uncertain=uncertain
        )

    def ram(self, *, alternative: Names = None) -> Result:
        """Reliability, availability and maintainability, with importance, cut sets and Markov chains."""
        return Ram(self._model.narrowed(alternative))

    def allocate(
        self, *, time_limit: float | None = None, frontier: int | None = None, alternative: Names = None
    ) -> Result:
        """The quantities that best meet `[allocation]`, and the best design at `frontier` other budgets."""
        return Allocation(self._model.narrowed(alternative), time_limit, frontier)

    def apportion(self, target: str | float, *, by: str = "rates", alternative: Names = None) -> Result:
        """Each item's share of a system reliability or MTBF: by `rates`, `equal`, or at least `cost`."""
        from lcc_engine.analysis.apportion import Apportionment

        return Apportionment(self._model.narrowed(alternative), target, by)

    def spares(
        self,
        *,
        budget: str | float | None = None,
        availability: str | float | None = None,
        year: int | None = None,
        alternative: Names = None,
    ) -> Result:
        """The stock for a fill rate; with bases, a `budget` or an `availability`, the best stock list."""
        from lcc_engine.analysis.spares import Spares

        return Spares(self._model.narrowed(alternative), budget=budget, availability=availability, year=year)

    def maintain(self, *, items: Names = None, alternative: Names = None) -> Result:
        """The best replacement interval of each item, and the cheapest number of crews."""
        from lcc_engine.analysis.maintain import Maintenance

        return Maintenance(self._model.narrowed(alternative), as_list(items) or None)

    def budget(
        self,
        *,
        confidence: str | float | None = None,
        by: str | int = "fund",
        actuals: str | PathLike[str] | None = None,
        samples: int | None = None,
        seed: int | None = None,
        alternative: Names = None,
    ) -> Result:
        """Money of the day by year, and by fund or a level of the tree."""
        from lcc_engine.analysis.budget import Budget

        table = None if actuals is None else Path(actuals)
        result = Budget(
            self._model.narrowed(alternative), confidence=confidence, by=by, actuals=table, samples=samples, seed=seed
        )
        return _of_file(result, table) if table else result

    def diff(self, new: "Case", *, alternative: Names = None) -> Result:
        """What changed from this case to `new`, with a bridge from the old cost to the new."""
        from lcc_engine.analysis.diff import Difference

        return Difference(self._model.narrowed(alternative), new._model.narrowed(alternative))

    def tender_form(self, path: str | PathLike[str]) -> None:
        """Write the workbook that bidders fill in."""
        from lcc_engine.analysis.tender_form import BidForm
        from lcc_engine.output.tender import write_form

        write_form(BidForm(self._model), Path(path))

    def tender_score(
        self,
        bids: Sequence[str | PathLike[str]],
        *,
        shortfall: str | float | None = None,
        debriefs: str | PathLike[str] | None = None,
    ) -> Comparison:
        """Check, cost and rank the returned forms. `debriefs` is a folder for a page to each bidder."""
        from lcc_engine.analysis.tender import Award
        from lcc_engine.output.tender import write_debriefs

        award = Award(self._model, [Path(each) for each in bids], shortfall=shortfall)
        if debriefs is not None:
            write_debriefs(award, Path(debriefs))
        return award

    def report(
        self, *, samples: int | None = None, runs: int | None = None, seed: int | None = None, alternative: Names = None
    ) -> Result:
        """The whole study. `save` writes it as a page, or as a live workbook."""
        return Report(self._model.narrowed(alternative), samples, seed, runs)

    def __repr__(self) -> str:
        return f"<Case {self.title!r}: {', '.join(self.alternatives)}>"


def load(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Case:
    """Read, check and compile a case file. Raises `CaseError` with every problem found."""
    return Case(compile_case(read_document(Path(path)), deepcopy(dict(overrides or {}))))


def fit(
    path: str | PathLike[str],
    *,
    distribution: str | None = None,
    method: str = "likelihood",
    confidence: float = 0.95,
    target: str | float | None = None,
    sheet: str | None = None,
) -> Result:
    """Fit life laws to a failure log, best first."""
    from lcc_engine.analysis.fit import Fit

    return _of_file(
        Fit(Path(path), distribution=distribution, method=method, confidence=confidence, target=target, sheet=sheet),
        path,
    )


def trend(
    path: str | PathLike[str],
    *,
    window: str | float | None = None,
    step: str | float | None = None,
    weights: Sequence[float] = (0.5, 0.3, 0.2),
    mission: str | float | None = None,
    repair_limit: str | float | None = None,
    end: str | float | None = None,
    times: str | None = None,
    delay_limit: str | float | None = None,
    departures: int | None = None,
    sheet: str | None = None,
) -> Result:
    """Whether a repairable system is getting better or worse. The keywords are the options of `lcc trend`."""
    from lcc_engine.analysis.trend import Trend

    found = Trend(
        Path(path),
        window=window,
        step=step,
        weights=weights,
        mission=mission,
        repair_limit=repair_limit,
        end=end,
        times=times,
        delay_limit=delay_limit,
        departures=departures,
        sheet=sheet,
    )
    return _of_file(found, path)


def _of_file(result: Result, path: str | PathLike[str]) -> Result:
    result._read.append(Path(path).absolute())
    return result


def save(result: Result, path: str | PathLike[str]) -> None:
    """Write a result as `.html`, `.xlsx`, `.csv` or `.json`, or its main chart as `.svg` or `.png`."""
    files.save(result, Path(path), result._sources())


def _as_html(result: Result) -> str:
    from lcc_engine.output.html import as_fragment

    return as_fragment(result)


Result._as_html = _as_html
