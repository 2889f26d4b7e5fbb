"""Finds the value that a user names on the command line: a name, or a formula over names."""

from lcc_engine.case.entries import Source, entry_of
from lcc_engine.errors import CaseError, refuse
from lcc_engine.formula.names import Path, formula_name, split_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.compiler import Model
from lcc_engine.model.graph.graph import Definition, Failed, Missing, Rule
from lcc_engine.model.graph.values import compile_value


def split_alternative(model: Model, name: str) -> tuple[Model, str]:
    """`alternatives.A.price` asks for `price` in A."""
    path = split_name(name)
    if path[:1] == ("alternatives",) and len(path) > 2:
        return model.narrowed(path[1]), formula_name(path[2:])
    return model, name


def _path(alternative: Alternative, name: str) -> Path | None:
    path = split_name(name)
    path = path[1:] if path[:1] == ("inputs",) else path
    path = path[:-1] if path[:1] == ("costs",) and path[-1] == "amount" else path
    return path if path and alternative.graph.rule(path) else None


def knows(alternative: Alternative, name: str) -> bool:
    return _path(alternative, name) is not None


def find(alternative: Alternative, name: str) -> Definition:
    graph = alternative.graph
    path, rule = _path(alternative, name), None
    if path is None:
        if not set(name) & set("=()+*/^<>") and (path := split_name(name)):
            remedy = graph.unknown(
                path, "Explain lcc.present_value to see the names in use."
            ).remedy
            raise refuse(f"the case has no value named {name}", remedy)
        entry = entry_of(f"={name.strip().removeprefix('=')}", Source("the formula given"))
        path, rule = (entry.content,), Rule(lambda: compile_value(alternative.scope, entry), entry)
    try:
        return graph.define(path, rule)
    except Missing as missing:
        raise CaseError([missing.needed_by(path)]) from None
    except Failed as failure:
        raise CaseError(failure.problems or graph.problems) from None
