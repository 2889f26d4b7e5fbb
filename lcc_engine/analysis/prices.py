"""What an answer says of price years and indices."""

from lcc_engine.analysis.spent_before import spent_before_conventions
from lcc_engine.formula.names import Path, join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.prices.index import Index
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import listing

_MOST_USERS_NAMED = 4


def price_conventions(alternative: Alternative, is_budget: bool = False) -> list[str]:
    """Each index and price year in use, whether it is weighted, and any money before year 0."""
    users = alternative.scope.prices.users
    lines = []
    for prices, paths in users.items():
        names = listing(_names(alternative, list(paths)), _MOST_USERS_NAMED)
        lines.append(f"In {prices} in whole years: {names}.")
    for index in dict.fromkeys(prices.series for prices in users):
        if index.outlays:
            lines.append(_outlays(alternative, index, is_budget))
    return [*lines, *spent_before_conventions(alternative)]


def _names(alternative: Alternative, paths: list[Path]) -> list[str]:
    """Some costs and values, with a group in place of its leaves if they are all among them."""
    listed = set(paths)
    elements = alternative.costs.elements
    is_whole: dict[Path, bool] = {}
    names = []
    for path in paths:
        groups = [path[:length] for length in range(2, len(path))] if path in elements else []
        for group in groups:
            if group not in is_whole:
                leaves = (leaf.path for leaf in elements[group].walk() if leaf.amount)
                is_whole[group] = listed.issuperset(leaves)
        names.append(join_name(next(filter(is_whole.get, groups), path)))
    return list(dict.fromkeys(names))


def _outlays(alternative: Alternative, index: Index, is_budget: bool) -> str:
    if not is_budget:
        return f"These figures use the raw {index.name}; only budgets weight it by its outlays."
    graph = alternative.graph
    shares = [number(100 * graph.evaluate.number(graph.node(*path))) for path in index.outlays]
    return (
        f"The budget weights {index.name} by outlays of {listing(shares, len(shares))} %, "
        "as 1 / sum(share / raw index). Present values use the raw index."
    )
