"""Tells a purchase, which tax law writes off over years, from a running cost."""

import re

import numpy as np

from lcc_engine.case.cost_tree import Element
from lcc_engine.case.event_costs import GROUP as EVENT_COSTS
from lcc_engine.model.graph.dependence import sources_of
from lcc_engine.model.graph.graph import Graph
from lcc_engine.model.money.financing.terms import key_of
from lcc_engine.model.money.tax.taxation import Taxation

# A cost is large if its highest year is this share of an average year's spending. More is asked
# of one whose only sign of being a purchase is that it falls in few years.
_LARGE = 0.1
_LARGE_WITHOUT_SIGN = 0.25
_FEW_OF_THE_YEARS = 1 / 3

_CAPITAL = re.compile(r"capex|capital|invest|acqui|procure|purchas", re.IGNORECASE)
_RUNNING = re.compile(
    r"opex|operat(?:ing|ion)|running|maint|overhaul|repair|servic|inspect|train|insur|dispos"
    r"|decommis|(?<![a-z])(?:rent(?:al)?|lease|fee|wage|labou?r|fuel|energy)s?(?![a-z])",
    re.IGNORECASE,
)
# The counts of the work that keeps a fleet running.
_WORK = {"actions", "failures", "replacements", "corrective_actions", "inspections"}


def yearly_spending(taxation: Taxation) -> float:
    """What is paid out in an average year, with no income set against it."""
    graph = taxation.graph
    amounts = (graph.evaluate(graph.node(*leaf.path)) for leaf in taxation.leaves)
    total = sum(np.maximum(by_year, 0).sum() for by_year in amounts)
    return float(total / taxation.scope.timeline.years)


def seems_purchase(graph: Graph, leaf: Element, spending: float) -> bool:
    """Whether a cost looks like an asset that is bought. `spending` is the `yearly_spending`."""
    node = graph.node(*leaf.path)
    by_year = graph.evaluate(node)[0, 0]
    is_bought_first = by_year[0] > 0 and not by_year[1:].any()
    if is_bought_first or key_of(leaf, "sold") or key_of(leaf, "loan"):
        return True
    if by_year.max() < _LARGE * spending or leaf.path[1] == EVENT_COSTS:
        return False
    sources = {graph.named[source].path for source in sources_of([node]) if source in graph.named}
    if any(path[0] in ("items", "tasks", "system") and path[-1] in _WORK for path in sources):
        return False
    fund = str(leaf.setting("fund", ""))
    words = " ".join([fund, *leaf.path[1:]])
    if _CAPITAL.search(fund):
        return True
    if _RUNNING.search(words):
        return False
    if ("fleet", "added") in sources:
        return True
    years_paid = np.count_nonzero(by_year)
    years = len(by_year) - 1
    if _CAPITAL.search(words):
        return bool(years_paid < years)
    is_occasional = years_paid <= _FEW_OF_THE_YEARS * years
    return bool(is_occasional and by_year.max() >= _LARGE_WITHOUT_SIGN * spending)
