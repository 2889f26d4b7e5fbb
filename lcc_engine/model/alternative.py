"""Compiles one alternative, section by section, into its graph."""

from functools import cached_property

from lcc_engine.case.alternatives import Design
from lcc_engine.case.schema import Allocation, Decision, Support
from lcc_engine.errors import Problem
from lcc_engine.formula.nodes import Node
from lcc_engine.model.decision.conditions import Condition, compile_allocation, compile_conditions
from lcc_engine.model.decision.criteria import Criterion, compile_criteria, declare_criteria
from lcc_engine.model.fleet.fleet import Fleet
from lcc_engine.model.fleet.items import Items
from lcc_engine.model.fleet.markov import Chains
from lcc_engine.model.fleet.spares import declare_spares
from lcc_engine.model.fleet.system import System
from lcc_engine.model.fleet.tasks import Tasks
from lcc_engine.model.graph.scope import Scope
from lcc_engine.model.graph.study import check_rate_basis, declare_section, declare_study, units_of
from lcc_engine.model.money.budget import BudgetPlan
from lcc_engine.model.money.costs import Costs, Line
from lcc_engine.model.money.totals import TOTALS, declare_totals
from lcc_engine.numerics.arrays import Array


class Alternative:
    def __init__(self, design: Design, problems: list[Problem]) -> None:
        self.name, self.label = design.name, design.settings.label
        self.decision = design.settings.decision or Decision()
        self.scope = scope = Scope(design, units_of(design, problems))
        self.graph, self.timeline, self.units = scope.graph, scope.timeline, scope.units
        declare_study(scope)
        self.fleet = Fleet(scope)
        self.items = Items(scope, self.fleet)
        declare_spares(self.items)
        self.tasks = Tasks(scope, self.fleet)
        self.system = System(scope, self.fleet, self.items)
        self.chains = Chains(scope, self.fleet)
        self.costs = Costs(scope)
        declare_totals(scope, self.costs)
        declare_section(scope, "decision", Decision)
        declare_section(scope, "support", Support)
        self.allocation = design.settings.allocation or Allocation()
        self.allocation_limits: list[Condition] = []
        declare_criteria(scope)
        self.budget = BudgetPlan(scope)
        self.criteria: list[Criterion] = []
        self.requirements: list[Condition] = []
        self.effectiveness: Node | None = None

    @property
    def has_costs(self) -> bool:
        return bool(self.costs.root.children)

    @cached_property
    def lines(self) -> list[Line]:
        return self.costs.lines()

    def node(self, name: str) -> Node:
        return self.graph.node(*name.split("."))

    def value(self, name: str) -> Array:
        return self.graph.evaluate(self.node(name))

    def check(self) -> None:
        """Build all that the case states, so that every fault is found in one pass."""
        graph, scope = self.graph, self.scope
        if self.has_costs and scope.study.currency is None:
            remedy = 'Add it under [study]: currency = "EUR".'
            graph.problems.append(
                scope.tree.section("study").problem("[study] has no currency", remedy)
            )
        self.system.redundancy.build()
        for path, rule in list(graph.rules.items()):
            if rule.entry is None or (path == ("costs",) and not self.has_costs):
                continue
            # An input that lacks something is a fault only if a cost or the decision needs it.
            (graph.attempt if len(path) == 1 else graph.require)(path)
        check_rate_basis(scope)
        self.items.check_all()
        self.tasks.check_all()
        for name in self.chains.chains:
            graph.attempt(("markov", name, "rates"))
        for name in TOTALS if self.has_costs else ():
            if not graph.require(("lcc", name)):
                break  # the other totals would only repeat the fault
        self.requirements = compile_conditions(scope, "decision", "requirements")
        self.criteria = compile_criteria(scope, self.decision)
        self.allocation_limits = compile_allocation(scope)
        effectiveness = graph.definitions.get(("decision", "effectiveness"))
        self.effectiveness = effectiveness.node if effectiveness else None
