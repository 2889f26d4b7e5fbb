"""The answers that the page fetches on request, and the parts that every answer shares."""

from collections.abc import Sequence

from lcc_engine.api.result import Result
from lcc_engine.output.charts import specification
from lcc_engine.output.html import table_view, templates
from lcc_engine.results.charts import Chart, Diagram
from lcc_engine.web.study import WhatIf
from lcc_engine.web.views import Data

_MOST_CHARTS = 2
_MOST_WARNINGS = 10


def explanation_view(what_if: WhatIf, name: str, alternative: str) -> Data:
    """What one figure of one alternative is made of."""
    # This refuses an alternative that the case has, but that the page was told to leave out.
    within = list(what_if.model.narrowed(alternative).alternatives)
    explanation = what_if.case.explain(name, alternative=within)
    tree = [
        {"depth": branch.depth, "text": branch.text, "notes": branch.notes}
        for branch in explanation.presentation.tree()
    ]
    return {"finding": f"{alternative}: {explanation.finding}", "tree": tree}


def analysis_view(result: Result) -> Data:
    """Any result: its finding, its first charts, and its tables as HTML."""
    presentation = result.presentation
    macros = templates().get_template("table.html").module
    as_html = getattr(macros, "show")  # noqa: B009 (a macro is unknown to the type checker)
    tables = [table for table in presentation.shown_tables() if table.shown == "always"]
    return {
        "finding": result.finding,
        "charts": drawn(presentation.shown_charts()[:_MOST_CHARTS], presentation.alternatives),
        "tables": "".join(as_html(table_view(table)) for table in tables),
        "notes": notes(result),
    }


def drawn(charts: Sequence[Chart], alternatives: list[str]) -> list[Data]:
    """The Vega-Lite specification of each chart that has one."""
    return [
        specification(chart, alternatives, narrow=True)
        for chart in charts
        if not isinstance(chart, Diagram)
    ]


def notes(result: Result) -> list[str]:
    """The conventions of a result, and its first warnings."""
    return [*result.conventions, *result.presentation.warning_notes()[:_MOST_WARNINGS]]
