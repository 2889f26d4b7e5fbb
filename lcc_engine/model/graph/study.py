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
from lcc_engine.model.graph.graph import Definition, Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.timeline import check_years
from lcc_engine.model.graph.values import compile_value

# No input may have one of these names. The list is closed: a later name gives way to an input.
RESERVED = (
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
    "inputs",
    "alternatives",
    "support",
    "allocation",
    "and",
    "or",
    "not",
)
_DEFAULTS = Source("the engine's default")
# What to show in the remedy when a key without a default is needed.
_EXAMPLES = {
    "years": "12",
    "discount_rate": '"6 %"',
    "duration": '"3 h"',
    "repair_allowance": '"10 h"',
    "systems_needed": "3",
    "point_value": '"500 EUR"',
    "crew_cost": '"200 USD/day"',
    "downtime_cost": '"2500 USD/day"',
    "shipping_time": '"3 day"',
    "crews": "2",
    "renewed_every": '"500 h"',
    "maintenance_free_period": '"500 h"',
}
_MOST_OWN_UNITS = 100
_UNIT_WORD = re.compile(r"[^\W\d]{1,40}")


def units_of(design: Design, problems: list[Problem]) -> UnitSystem:
    """The units of an alternative: its year, its currencies and the things that it counts."""
    study = design.settings.study or Study()
    entry = design.tree.section("study")
    currency = currency_code(study.currency or "")
    if study.currency is not None and currency is None:
        # Without it, every amount would be refused too.
        cause = "study.currency is not a currency code"
        problem = entry.section("currency").problem(cause, 'Write it like "EUR".')
        raise CaseError([*problems, problem])
    foreign = []
    for key, rate in entry.section("exchange").table.items():
        if currency is not None and key != currency and currency_code(key) == key:
            foreign.append(key)
        else:
            remedy = (
                "Name each other currency by its three-letter code, and give the study a currency."
            )
            problems.append(rate.problem(f"study.exchange.{key} is not another currency", remedy))
    counted = [word for word in study.units[:_MOST_OWN_UNITS] if _UNIT_WORD.fullmatch(word)]
    if len(counted) < len(study.units):
        cause = f"study.units must be at most {_MOST_OWN_UNITS} single words, without digits"
        remedy = 'Write them like ["sortie", "truck_load"].'
        problems.append(entry.section("units").problem(cause, remedy))
    return unit_system(float(study.days_per_year), currency, tuple(foreign), tuple(counted))


def stated_or_default(scope: Scope, section: str, key: str, slot: Slot) -> Definition:
    """The value of a section's key. Raises `Missing` if it is neither stated nor has a default."""
    if entry := scope.tree.get(section, key):
        return compile_value(scope, entry, slot)
    if slot.default is None:
        scope.lacks(section, key, _EXAMPLES.get(key, "..."))
    return default_value(scope, slot)


def default_value(scope: Scope, slot: Slot) -> Definition:
    """The value of a key that the case leaves out."""
    node = compile_value(scope, entry_of(slot.default, _DEFAULTS), slot).node
    return Definition(node, source="default")


def declare_section(scope: Scope, section: str, schema: type[Section]) -> None:
    """Give each value key of a section its name in the graph, such as `mission.duration`."""
    for key, slot in schema.slots().items():
        build = partial(stated_or_default, scope, section, key, slot)
        scope.graph.declare((section, key), build, scope.tree.get(section, key))


def declare_study(scope: Scope) -> None:
    """Declare the inputs, the year, and the names that begin with `study` or `mission`."""
    graph = scope.graph
    _declare_inputs(scope)
    declare_section(scope, "study", Study)
    declare_section(scope, "mission", Mission)
    graph.declare(("study", "years"), partial(_years, scope), scope.tree.get("study", "years"))
    graph.declare(("year",), partial(_year, scope))
    if not graph.rule(("calendar_year",)):
        graph.declare(("calendar_year",), partial(_calendar_year, scope))
    graph.declare(("study", "days_per_year"), partial(_number, scope, scope.study.days_per_year))
    if scope.study.first_year:
        graph.declare(("study", "first_year"), partial(_number, scope, scope.study.first_year))
    for code in scope.units.foreign:
        entry = scope.tree.section("study", "exchange", code)
        graph.declare(("study", "exchange", code), partial(_exchange, scope, entry, code), entry)


def check_rate_basis(scope: Scope) -> None:
    """With inflation, the case must say whether its discount rate is real or nominal."""
    entry = scope.tree.get("study", "inflation")
    if entry is None:
        return
    inflation = scope.graph.attempt(("study", "inflation"))
    if inflation is None or scope.study.rate_basis:
        return
    if inflation.uncertainty or scope.graph.evaluate(inflation.node).any():
        cause = "the study has inflation but no rate_basis"
        remedy = (
            'Add rate_basis = "real" or "nominal", to say whether the discount rate includes it.'
        )
        scope.graph.problems.append(entry.problem(cause, remedy))


def input_paths(scope: Scope) -> list[Path]:
    """The names of the user's inputs."""
    return [(name,) for name in scope.tree.section("inputs").table if name not in RESERVED]


def _declare_inputs(scope: Scope) -> None:
    for name, entry in scope.tree.section("inputs").table.items():
        if name in RESERVED:
            cause = f"the input {name} has a reserved name"
            remedy = f"Rename it, for example to {name}_value."
            scope.graph.problems.append(entry.problem(cause, remedy))
        else:
            scope.graph.declare((name,), partial(compile_value, scope, entry), entry)


def _number(scope: Scope, value: float) -> Definition:
    return Definition(constant(value, scope.units.plain))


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


def _calendar_year(scope: Scope) -> Definition:
    if not scope.study.first_year:
        scope.lacks("study", "first_year", "2027")
    definition = scope.derive("year + (study.first_year - 1)")
    definition.label = "the calendar year"
    return definition


def _exchange(scope: Scope, entry: Entry, code: str) -> Definition:
    """Accepts `"1.17 EUR"`, `1.17` and `"1.17 EUR/GBP"`; by year, it must also price year 0."""
    if isinstance(entry.content, str):
        entry = Entry(re.sub(rf"\s*(/|\bper\b)\s*{code}\s*$", "", entry.content), entry.place)
    definition = compile_value(scope, entry, Slot("exchange", "positive"))
    node = definition.node
    if node.yearly:
        if not scope.graph.evaluate(node)[..., 0].all():
            remedy = 'Use by_year = { 0 = ..., "1-" = ... }.'
            raise Placed(Refusal("varies by year but leaves out year 0", remedy), entry)
        node.traits = 0
    return definition
