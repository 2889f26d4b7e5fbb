"""How often each item fails: in a year across the fleet, and in one mission."""

from lcc_engine.case.schema import FAILURE_KEYS, Item
from lcc_engine.formula.names import join_name
from lcc_engine.formula.units import Unit
from lcc_engine.model.fleet import Fleet
from lcc_engine.model.scope import Scope
from lcc_engine.model.table import Recipe, Table

COMPUTED = ("failures", "replacements", "mission_failures")


class Items(Table):
    def __init__(self, scope: Scope, fleet: Fleet) -> None:
        super().__init__(scope, "items", Item)
        self.fleet = fleet
        plain = scope.units.plain
        self.recipes |= {
            "failures": Recipe(self._failures, plain, fleet.in_service),
            "replacements": Recipe(lambda row: "0 * fleet.size", plain),
            "mission_failures": Recipe(self._mission_failures, plain, fleet.typical),
            "mtbf": Recipe(self._mtbf),
            "failure_rate": Recipe(self._failure_rate),
            "reliability": Recipe(self._reliability, plain, fleet.typical),
        }

    def check_all(self) -> None:
        self.check(COMPUTED)
        for row, entry in self.entries.items():
            name = join_name(("items", row))
            if len(rivals := [key for key in entry.table if key in FAILURE_KEYS]) > 1:
                cause = f"{name} has both {rivals[0]} and {rivals[1]}"
                self.graph.problems.append(entry.table[rivals[1]].problem(cause, "Keep one."))
            elif (
                rivals
                and (duty := entry.get("duty"))
                and self.graph.attempt(("items", row, rivals[0]))
                and not self._has_duty(row)
            ):
                cause = f"{name}.duty has no effect, because its {rivals[0]} does not count use"
                self.graph.warnings.append(duty.problem(cause, "Give the life in hours of use, or remove duty."))

    def _basis(self, row: str) -> str:
        """The key that says how the item fails."""
        for key in self.entries[row].table:
            if key in FAILURE_KEYS:
                return key
        self.lacks(row, "mtbf, failure_rate or reliability")

    def _interval(self, row: str) -> Unit:
        """The unit in which the item's life is counted."""
        basis = self._basis(row)
        if basis == "reliability":
            return self.graph.node("mission", "duration").unit
        return self.unit(row, basis) ** (1 if basis == "mtbf" else -1)

    def _has_duty(self, row: str) -> bool:
        return self._basis(row) != "reliability" and self._interval(row).clock == "use"

    def _hazard(self, row: str, exposure: str) -> str:
        """The expected failures of one unit over an exposure of its system."""
        duty = " * items.duty" if self._has_duty(row) and self.states(row, "duty") else ""
        rate = {
            "mtbf": "/ items.mtbf",
            "failure_rate": "* items.failure_rate",
            "reliability": "/ mission.duration * -ln(items.reliability)",
        }
        return f"{exposure}{duty} {rate[self._basis(row)]}"

    def _failures(self, row: str) -> str:
        return f"items.quantity * {self._hazard(row, self.fleet.exposure(self._interval(row)))}"

    def _mission_hazard(self, row: str) -> str:
        if self._basis(row) == "reliability":
            return "-ln(items.reliability)"
        return self._hazard(row, self.fleet.mission_exposure(self._interval(row)))

    def _mission_failures(self, row: str) -> str:
        return f"items.quantity * {self._mission_hazard(row)}"

    def _reliability(self, row: str) -> str:
        return f"exp(-{self._mission_hazard(row)})"

    def _mtbf(self, row: str) -> str:
        return (
            "1 / items.failure_rate"
            if self._basis(row) == "failure_rate"
            else "mission.duration / -ln(items.reliability)"
        )

    def _failure_rate(self, row: str) -> str:
        return "1 / items.mtbf" if self._basis(row) == "mtbf" else "-ln(items.reliability) / mission.duration"
