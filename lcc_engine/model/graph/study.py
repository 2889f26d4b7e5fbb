"""The study's own settings, its inputs and the mission, as names in the graph."""

import re
from functools import partial

from lcc_engine.case.alternatives import Design
from lcc_engine.case.entries import Entry, Source, entry_of
from lcc_engine.case.schema import Mission, Section, Slot, Study
from lcc_engine.errors import CaseError, Problem, Refusal
from lcc_engine.formula import operations
from lcc_engine.formula.currencies import currency_code
from lcc_engine.formula.names import Path
from lcc_engine.formula.nodes import apply, constant
from lcc_engine.formula.units import UnitSystem, unit_system
from lcc_engine.model.graph.graph import Definition, at
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import check_years
from lcc_engine.model.graph.values import compile_value

RESERVED: tuple[str, ...] = (
    "year",
    "study",
    "fleet",
    "items",
    "tasks",
    "mission",
    "system",
    "costs",
    "lcc",
    "decision",
    "markov",
)
RESERVED += ("inputs", "alternatives", "support", "allocation", "and", "or", "not")
_DEFAULTS = Source("the engine's default")
_EXAMPLES = {
    "years": "12",
    "discount_rate": '"6 %"',
    "duration": '"3 h"',
    "repair_allowance": '"10 h"',
    "systems_needed": "3",
}
_EXAMPLES |= {
    "point_value": '"500 EUR"',
    "crew_cost": '"200 USD/day"',
    "downtime_cost": '"2500 USD/day"',
    "shipping_time": '"3 day"',
    "crews": "2",
}
_EXAMPLES |= dict.fromkeys(("renewed_every", "maintenance_free_period"), '"500 h"')


def units_of(design: Design, problems: list[Problem]) -> UnitSystem:
    study, entry = design.settings.study or Study(), design.tree.section("study")
    currency = currency_code(study.currency or "")
    if study.currency is not None and currency is None:
        # Without it, every amount would be refused too.
        problem = entry.section("currency").problem(
            "study.currency is not a currency code", 'Write it like "EUR".'
        )
        raise CaseError([*problems, problem])
    foreign = []
    for key, rate in entry.section("exchange").table.items():
        if currency_code(key) != key or key == currency or currency is None:
            remedy = (
                "Name each other currency by its three-letter code, and give the study a currency."
            )
            problems.append(rate.problem(f"study.exchange.{key} is not another currency", remedy))
        else:
            foreign.append(key)
    counted = [word for word in study.units[:100] if re.fullmatch(r"[^\W\d]{1,40}", word)]
    if len(counted) < len(study.units):
        cause = "study.units must be at most 100 single words, without digits"
        problems.append(
            entry.section("units").problem(cause, 'Write them like ["sortie", "truck_load"].')
        )
    return unit_system(float(study.days_per_year), currency, tuple(foreign), tuple(counted))


def stated_or_default(scope: Scope, section: str, key: str, slot: Slot) -> Definition:
    if entry := scope.tree.get(section, key):
        return compile_value(scope, entry, slot)
    if slot.default is None:
        scope.lacks(section, key, _EXAMPLES.get(key, "..."))
    return default_value(scope, slot)


def default_value(scope: Scope, slot: Slot) -> Definition:
    return Definition(
        compile_value(scope, entry_of(slot.default, _DEFAULTS), slot).node, source="default"
    )


def declare_section(scope: Scope, section: str, schema: type[Section]) -> None:
    for key, slot in schema.slots().items():
        scope.graph.declare(
            (section, key),
            partial(stated_or_default, scope, section, key, slot),
            scope.tree.get(section, key),
        )


def declare_study(scope: Scope) -> None:
    graph, units = scope.graph, scope.units
    for name, entry in scope.tree.section("inputs").table.items():
        if name in RESERVED:
            graph.problems.append(
                entry.problem(
                    f"the input {name} has a reserved name",
                    f"Rename it, for example to {name}_value.",
                )
            )
        else:
            graph.declare((name,), partial(compile_value, scope, entry), entry)
    declare_section(scope, "study", Study)
    declare_section(scope, "mission", Mission)
    graph.declare(("study", "years"), partial(_years, scope), scope.tree.get("study", "years"))
    graph.declare(("year",), partial(_year, scope))
    days = scope.study.days_per_year
    graph.declare(("study", "days_per_year"), lambda: Definition(constant(days, units.plain)))
    if first_year := scope.study.first_year:
        graph.declare(
            ("study", "first_year"), lambda: Definition(constant(first_year, units.plain))
        )
    for code in units.foreign:
        entry = scope.tree.section("study", "exchange", code)
        graph.declare(("study", "exchange", code), partial(_exchange, scope, entry, code), entry)


def check_rate_basis(scope: Scope) -> None:
    entry = scope.tree.get("study", "inflation")
    inflation = entry and scope.graph.attempt(("study", "inflation"))
    if (
        entry
        and inflation
        and not scope.study.rate_basis
        and (inflation.uncertainty or scope.graph.evaluate(inflation.node).any())
    ):
        remedy = (
            'Add rate_basis = "real" or "nominal", to say whether the discount rate includes it.'
        )
        scope.graph.problems.append(
            entry.problem("the study has inflation but no rate_basis", remedy)
        )


def input_paths(scope: Scope) -> list[Path]:
    return [(name,) for name in scope.tree.section("inputs").table if name not in RESERVED]


def _years(scope: Scope) -> Definition:
    if not scope.tree.get("study", "years") and not scope.tree.section("costs").table:
        # Reliability alone needs no period.
        return Definition(constant(1, scope.units.plain), source="default")
    definition = stated_or_default(scope, "study", "years", Study.slots()["years"])
    check_years(scope.fix(definition.node))
    return definition


def _year(scope: Scope) -> Definition:
    node = apply(operations.year_numbers, scope.units.plain, years=scope.timeline.years)
    node.yearly = True
    return Definition(node, label="the number of the year")


def _exchange(scope: Scope, entry: Entry, code: str) -> Definition:
    """Accepts `"1.17 EUR"`, `1.17` and `"1.17 EUR/GBP"`; by year, it must also price year 0."""
    if isinstance(entry.content, str):
        entry = Entry(re.sub(rf"\s*(/|\bper\b)\s*{code}\s*$", "", entry.content), entry.place)
    definition = compile_value(scope, entry, Slot("exchange", "positive"))
    node = definition.node
    if node.yearly:
        with at(entry):
            if not scope.graph.evaluate(node)[..., 0].all():
                raise Refusal(
                    "varies by year but leaves out year 0", 'Use by_year = { 0 = ..., "1-" = ... }.'
                )
        node.traits = 0
    return definition
