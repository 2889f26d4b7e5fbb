"""The whole study in the order that a decision maker reads it. Each part appears as far as the case has it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, TypeVar

from lcc_engine.analysis.allocate.presentation import AllocationPresentation
from lcc_engine.analysis.assumptions import assumptions, for_reading, inputs_hash
from lcc_engine.analysis.break_even.presentation import BreakEvenPresentation
from lcc_engine.analysis.compare.charts import MOST_DRAWN
from lcc_engine.analysis.compare.presentation import ComparisonPresentation
from lcc_engine.analysis.draws.positions import spelt
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.reliability.presentation import RamPresentation
from lcc_engine.analysis.report.plain_words import briefly, reworded, rounded_switch
from lcc_engine.analysis.risk.charts import cumulative_chart
from lcc_engine.analysis.risk.presentation import RiskPresentation
from lcc_engine.analysis.sensitivity.presentation import SensitivityPresentation
from lcc_engine.analysis.settings import checked_seed, whole_number
from lcc_engine.errors import CaseError
from lcc_engine.formula.names import join_name
from lcc_engine.model.compiler import Model
from lcc_engine.results.charts import Chart
from lcc_engine.results.formats import Written, chance, listing
from lcc_engine.results.presentation import Presentation, Section
from lcc_engine.results.tables import Table

if TYPE_CHECKING:
    from lcc_engine.analysis.simulate.presentation import SimulationPresentation

Found = TypeVar("Found", bound=Presentation)

_SIMULATED_KEYS = {"spares_held", "inspect_every", "examine_first"}
_DETAILED = 3  # alternatives with parts of their own
_MOST_SEARCHED = 40
_MOST_IN_SOBOL = 15
_SOBOL_SAMPLES = 1024
_FIRMNESS = ((0.95, "is firm"), (0.75, "is likely to hold"), (0.0, "is open"))


def _picked(result: Presentation | None, *names: str) -> list[Chart | Table]:
    """Its charts and tables whose name is one of these or begins with one, in the order given."""
    parts: list[Chart | Table] = [*result.charts(), *result.tables()] if result else []
    return [
        part for name in names for part in parts if name in (part.name, part.name.split(".")[0])
    ]


class ReportPresentation(CasePresentation):
    """The recommendation, how firm it is, the evidence, and every assumption."""

    def __init__(
        self,
        model: Model,
        samples: int | None = None,
        seed: int | None = None,
        runs: int | None = None,
    ) -> None:
        super().__init__(model)
        self._model, self._samples, self._seed = model, samples, checked_seed(seed)
        self._runs = runs if runs is None else whole_number("runs", runs, 0, 10**7)
        self._left_out: list[str] = []
        costed = any(each.has_costs for each in model.alternatives.values())
        self._comparison = ComparisonPresentation(model) if costed else None
        self._ranking = self._comparison.ranking if self._comparison else list(model.alternatives)
        if len(self._ranking) > MOST_DRAWN + 2:
            # Of many, the best take the colours, since only they are drawn.
            self.alternatives = self._ranking
        self._best = model.narrowed(self._ranking[:_DETAILED])
        if not (costed or self._ram):
            model.require_costs()

    def _attempt(self, what: str, analyse: Callable[[], Found]) -> Found | None:
        try:
            result = analyse()
        except CaseError as error:
            self._left_out.append(f"{what} is left out: {error.problems[0].cause}.")
            return None
        self.warnings = tuple(dict.fromkeys([*self.warnings, *result.warnings]))
        return result

    @cached_property
    def _tornado(self) -> SensitivityPresentation | None:
        return (
            self._attempt("Sensitivity", lambda: SensitivityPresentation(self._best))
            if self._comparison
            else None
        )

    def _strongest(self, most: int, uncertain: bool = False) -> list[str]:
        """The inputs with most effect on the gap or on any cost, taking turns."""
        rankings = (
            [list(each.inputs) for each in reversed(self._tornado._drivers)]
            if self._tornado
            else []
        )
        merged = (
            own[place]
            for place in range(max(map(len, rankings), default=0))
            for own in rankings
            if place < len(own)
        )
        return list(
            dict.fromkeys(each.name for each in merged if each.distribution or not uncertain)
        )[:most]

    @cached_property
    def _switches(self) -> BreakEvenPresentation | None:
        if not self._comparison or (
            len(self._model.alternatives) == 1 and not self._model.first.requirements
        ):
            return None
        many = len(names := self._strongest(2 * _MOST_SEARCHED + 1)) > 2 * _MOST_SEARCHED
        if many:
            self._left_out.append(
                f"Switch values are sought only for the {_MOST_SEARCHED} inputs with most effect."
            )
        return self._attempt(
            "The search for switch values",
            lambda: BreakEvenPresentation(self._model, names[:_MOST_SEARCHED] if many else ()),
        )

    @cached_property
    def _is_uncertain(self) -> bool:
        return bool(self._comparison) and any(
            each.uncertainty
            for one in self._model.alternatives.values()
            for each in one.graph.definitions.values()
        )

    @cached_property
    def _sobol(self) -> SensitivityPresentation | None:
        if not (self._is_uncertain and (names := self._strongest(_MOST_IN_SOBOL, uncertain=True))):
            return None
        return self._attempt(
            "Sobol's method",
            lambda: SensitivityPresentation(
                self._best, "sobol", None, names, _SOBOL_SAMPLES, self._seed
            ),
        )

    @cached_property
    def _risk(self) -> RiskPresentation | None:
        return (
            self._attempt("Risk", lambda: RiskPresentation(self._model, self._samples, self._seed))
            if self._is_uncertain
            else None
        )

    @cached_property
    def _ram(self) -> RamPresentation | None:
        modelled = any(
            each.items.entries or each.chains.chains for each in self._best.alternatives.values()
        )
        return (
            self._attempt("Reliability", lambda: RamPresentation(self._best)) if modelled else None
        )

    @cached_property
    def _allocation(self) -> AllocationPresentation | None:
        asked = any(each.allocation.objective for each in self._best.alternatives.values())
        return (
            self._attempt("The allocation", lambda: AllocationPresentation(self._best))
            if asked
            else None
        )

    @cached_property
    def _simulation(self) -> "SimulationPresentation | None":
        """On request, or where the case states what only a simulation shows."""
        from lcc_engine.analysis.simulate.presentation import SimulationPresentation

        stated = any(
            each.scope.tree.get("support", "crews") or each.items.mentioned.keys() & _SIMULATED_KEYS
            for each in self._best.alternatives.values()
        )
        if not (stated if self._runs is None else self._runs):
            return None
        return self._attempt(
            "The simulation",
            lambda: SimulationPresentation(self._best, runs=self._runs, seed=self._seed),
        )

    @property
    def finding(self) -> str:
        lead = self._comparison or self._allocation or self._ram
        if self._is_overturned and self._simulation and lead:
            return (
                "The expected counts and the simulation disagree. On expected counts, which have no waits for crews or "
                f"spares, {lead.finding} In the simulation, {self._simulation.finding}"
            )
        return lead.finding if lead else ""

    @cached_property
    def _is_overturned(self) -> bool:
        """Whether the simulation prefers another alternative, by more than chance."""
        if not (self._comparison and self._comparison.preferred and self._simulation):
            return False
        decision = self._simulation._decision
        leaders = (decision.preferred, *decision.ties)
        return (
            bool(decision.rule)
            and decision.is_resolved
            and self._comparison.preferred not in leaders
        )

    @cached_property
    def _firmness(self) -> list[str]:
        if self._is_overturned:
            return ["The switch values, sensitivity and risk below rest on the expected counts."]
        preferred = self._comparison and self._comparison.preferred
        words = []
        if self._risk and preferred and len(self._model.alternatives) > 1:
            share = self._risk._preferred[preferred]
            verdict = next(text for least, text in _FIRMNESS if share >= least)
            words.append(
                f"The choice {verdict}: over the declared ranges, {preferred} comes first in {chance(share)} of the draws."
            )
        elif self._risk:
            words.append(self._risk.finding)
        elif self._comparison and not self._is_uncertain:
            words.append("The case declares no ranges, so the chance that this holds is not known.")
        if self._switches and (preferred or not self._switches._leaders):
            words.append(self._said(self._switches).removeprefix(f"{preferred} is preferred. "))
            nearest = next(iter(self._switches._switches), None)
            if self._risk and nearest and not nearest.distribution:
                words[-1] += (
                    f" The draws do not test {self._plain(nearest.name)}, which has no declared range."
                )
        return words

    def _plain(self, text: str) -> str:
        variables = [
            *(self._tornado._variables if self._tornado else ()),
            *(self._switches._found if self._switches else ()),
        ]
        return reworded(text, variables, self._model.alternatives).replace(
            "lcc risk honours", "the cost risk honours"
        )

    def _said(self, result: Presentation) -> str:
        text = result.finding
        if isinstance(result, BreakEvenPresentation):
            for variable, switch in list((result._switches or result._limits).items())[:1]:
                exact = spelt(variable, variable.shown(switch.position))
                for verb in ("rises above", "falls below"):
                    text = text.replace(
                        f"{verb} {exact}", f"{verb} {rounded_switch(variable, switch.position)}"
                    )
        return self._plain(text)

    def _switch_blocks(self) -> list[Chart | Table]:
        if not self._switches:
            return []
        found = {"switch_values": self._switches._switches, "limits": self._switches._limits}
        blocks = _picked(self._switches, *found)
        for index, table in enumerate(blocks):
            if isinstance(table, Table):
                rows = [
                    [
                        *row[:2],
                        Written(
                            variable.shown(each.position), rounded_switch(variable, each.position)
                        ),
                        *row[3:],
                    ]
                    for row, (variable, each) in zip(
                        table.rows, found[table.name].items(), strict=True
                    )
                ]
                blocks[index] = replace(table, rows=rows)
        return blocks

    @property
    def conventions(self) -> list[str]:
        lead = self._comparison or self._ram
        return lead.conventions if lead else []

    @cached_property
    def _provenance(self) -> dict[str, Any]:
        files = [file.name for file in self._model.files]
        return {
            "version": version("lcc-engine"),
            "seed": self._seed,
            "files": files,
            "inputs_sha256": inputs_hash(self._model),
        }

    def _provenance_lines(self) -> list[str]:
        made = self._provenance
        read = f"Made by lcc-engine {made['version']} from {listing(made['files'], 30)}, with seed {made['seed']}."
        return [read, f"SHA-256 of the inputs: {made['inputs_sha256']}"]

    def _part(
        self, title: str, result: Presentation | None, blocks: Sequence[Chart | Table] | None = None
    ) -> list[Section]:
        if result is None:
            return []
        notes = [self._plain(line) for line in result.conventions if line not in self.conventions]
        said = [] if result.finding == self.finding else [self._said(result)]
        return [
            Section(title, said, result.sections()[0].blocks if blocks is None else blocks, notes)
        ]

    def _costs(self) -> list[Section]:
        comparison = self._comparison
        if comparison is None:
            return []
        tables = [each for each in _picked(comparison, "by_year") if isinstance(each, Table)]
        shown = {join_name(("by_year", name)) for name in self._best.alternatives}
        yearly = [
            each
            for each in _picked(comparison, "by_year")
            if each not in tables or each.name in shown
        ]
        is_many = len(self._ranking) > MOST_DRAWN
        elements = _picked(
            ComparisonPresentation(self._best) if is_many else comparison, "largest_costs", "costs"
        )
        notes = [
            f"The elements are those of the best {_DETAILED} of {len(self._ranking)} alternatives."
        ] * is_many
        return [
            Section("Requirements", [], _picked(comparison, "requirements")),
            Section(
                "Cost against effectiveness",
                [],
                _picked(comparison, "effectiveness", "scores", "weights", "judgements"),
            ),
            Section(
                "Where the money goes",
                [],
                [*_picked(comparison, "breakdown", "drivers"), *elements],
                notes,
            ),
            Section("Year by year", [], yearly),
            Section("Break-even", [], _picked(comparison, "cumulative", "savings", "comparisons")),
        ]

    def _leading(self, result: Presentation | None) -> list[Chart | Table]:
        """The chart for the gap and for the best alternative; the tables are folded away."""
        blocks = _picked(result, "difference", join_name(("alternatives", self._ranking[0])))
        folded = [replace(each, shown="by_year") for each in blocks if isinstance(each, Table)]
        return [*(each for each in blocks if not isinstance(each, Table)), *folded]

    def _risk_blocks(self) -> list[Chart | Table]:
        if not self._risk:
            return []
        tables = [each for each in self._risk.tables() if each.shown != "never"]
        blocks = [
            each for each in (*self._risk.charts(), *tables) if self._concerns_best(each.name)
        ]
        if len(self._ranking) <= MOST_DRAWN:
            return blocks
        spreads = {name: self._risk._spreads[name] for name in self._ranking[:MOST_DRAWN]}
        curves = cumulative_chart(spreads, self._risk._rule.cost_words, self._model.currency)
        curves = replace(
            curves, title=f"{curves.title}: the best {MOST_DRAWN} of {len(self._ranking)}"
        )
        folded = [
            replace(each, shown="by_year")
            if isinstance(each, Table) and len(each.columns) > len(self._ranking)
            else each
            for each in blocks
        ]
        return [curves if each.name == curves.name else each for each in folded]

    def sections(self) -> list[Section]:
        summary = [
            briefly(each)
            for each in _picked(self._comparison, "summary")
            if isinstance(each, Table)
        ]
        allocated = (
            [f"If the quantities are free: {self._said(self._allocation)}"]
            if self._comparison and self._allocation
            else []
        )
        heading = "Recommendation" if self._comparison or self._allocation else "Finding"
        sections = [
            Section(heading, [self.finding, *self._firmness, *allocated], summary, is_lead=True),
            *self._costs(),
            *self._part("What would change the choice", self._switches, self._switch_blocks()),
            *self._part("Which inputs matter most", self._tornado, self._leading(self._tornado)),
            *self._part(
                "Where the uncertainty comes from", self._sobol, self._leading(self._sobol)
            ),
            *self._part("Cost risk", self._risk, self._risk_blocks()),
            *self._part("Reliability, availability and maintainability", self._ram),
            *self._part("The fleet, simulated", self._simulation),
            *self._part("The best design within the limits", self._allocation),
        ]
        doubts = [f"Warning: {each.cause}." for each in self.warnings[:50]]
        notes = [*self.conventions, *self._left_out, *doubts, *self._provenance_lines()]
        sections.append(Section("Assumptions", [], for_reading(assumptions(self._model)), notes))
        return [each for each in sections if each.paragraphs or each.blocks]

    def _concerns_best(self, name: str) -> bool:
        owner = name.partition(".")[2]
        return not owner or owner in {join_name((each,)) for each in self._best.alternatives}

    def _parts(self) -> dict[str, Presentation]:
        parts = {
            "run": self._comparison,
            "break_even": self._switches,
            "tornado": self._tornado,
            "sobol": self._sobol,
        }
        found = parts | {
            "risk": self._risk,
            "ram": self._ram,
            "simulate": self._simulation,
            "allocate": self._allocation,
        }
        return {name: each for name, each in found.items() if each}

    def data(self) -> dict[str, Any]:
        return {
            **self._provenance,
            **{name: each.to_dict() for name, each in self._parts().items()},
        }

    def tables(self) -> list[Table]:
        own = [
            replace(table, name=f"{name}.{table.name}")
            for name, each in self._parts().items()
            for table in each.tables()
        ]
        return [*own, assumptions(self._model)]

    def main_table(self) -> Table:
        return next(iter(self._parts().values())).main_table()

    def charts(self) -> list[Chart]:
        lead = self._comparison or self._ram
        return lead.charts() if lead else []
