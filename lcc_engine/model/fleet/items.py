"""How often each item fails: in a year across the fleet, and in one mission."""

from collections.abc import Callable
from functools import cached_property, partial

from lcc_engine.case.schema import FAILURE_KEYS, Item, LifeParameters, Slot
from lcc_engine.errors import Refusal
from lcc_engine.formula.names import formula_name, join_name
from lcc_engine.formula.nodes import Node
from lcc_engine.formula.units import Unit
from lcc_engine.model.fleet.condition_policies import ConditionPolicies
from lcc_engine.model.fleet.fitted_lives import FittedLives
from lcc_engine.model.fleet.fleet import Fleet
from lcc_engine.model.fleet.life_functions import LAWS, LIFE_FUNCTIONS
from lcc_engine.model.fleet.table import Recipe, Table
from lcc_engine.model.graph.faults import undefined
from lcc_engine.model.graph.graph import Definition, Failed, Missing
from lcc_engine.model.graph.scope import Scope

_SHARES = ("no_fault_found", "induced_failures")
_PARAMETER_SLOTS = LifeParameters.slots()


class Items(Table):
    """Ages are plain numbers, in multiples of an item's scale or mean, so that unlike items share a column."""

    def __init__(self, scope: Scope, fleet: Fleet) -> None:
        super().__init__(scope, "items", Item)
        self.fleet, plain = fleet, scope.units.plain
        self.fitted = FittedLives(scope, fleet)
        self.stated |= {
            key: None for row in self.alike if self._has_data(row) for key in LAWS[self.law(row)]
        }
        self._related: set[tuple[Unit, str]] = set()
        self.functions |= LIFE_FUNCTIONS
        computed = {
            "failures": Recipe(self._failures, plain, self._counted),
            "replacements": Recipe(self._replacements, plain, self._counted),
            "corrective_actions": Recipe(partial(self._with_shares, "items.failures"), plain),
            "running_actions": Recipe(self._running_actions, plain, self._counted),
            "running_share": Recipe(self._running_share, plain),
            "mission_failures": Recipe(self._mission_failures, plain, fleet.typical),
            "yearly_ageing": Recipe(
                lambda row: self._ageing(row, fleet.system_exposure(self.interval(row))), plain
            ),
            "mission_ageing": Recipe(self._mission_ageing, plain, fleet.typical),
            "unit_ageing": Recipe(
                lambda row: self._over(row, f"1 [{self.life_unit}]", self.life_unit),
                plain,
                fleet.typical,
            ),
            "mission_hazard": Recipe(self._mission_hazard, plain, fleet.typical),
            "mission_start": Recipe(self._mission_start, plain, fleet.typical),
            "replacement_age": Recipe(self._replacement_age, plain, _one_clock),
            "law_shape": Recipe(self._law_shape, plain),
            "law_offset": Recipe(
                lambda row: self._relative(row, "location") if self.law(row) == "weibull" else "0",
                plain,
            ),
        }
        self.computed = tuple(computed)
        self.recipes |= computed | {
            "mtbf": Recipe(self._mtbf),
            "failure_rate": Recipe(self._failure_rate),
            "reliability": Recipe(
                lambda row: f"exp(-{self._mission_hazard(row)})", plain, fleet.typical
            ),
            "switch_reliability": Recipe(
                lambda row: self.stage_value(row, "switch_reliability", "1"), plain
            ),
            "dormant_share": Recipe(self._dormant_share, plain),
        }
        self.policies = ConditionPolicies(self)

    def slot(self, row: str, attribute: str) -> Slot | None:
        if attribute in _PARAMETER_SLOTS and self._failure_keys(row) == ["life"]:
            law = self.law(row)
            if attribute in LAWS[law] or (law, attribute) == ("weibull", "location"):
                return _PARAMETER_SLOTS[attribute]
        return super().slot(row, attribute)

    def is_own(self, row: str, key: str) -> bool:
        return not (key == "data" and self._has_data(row)) and super().is_own(row, key)

    def _has_data(self, row: str) -> bool:
        return self.states(row, "data") and self._failure_keys(row) == ["life"]

    def supplied(self, row: str, attribute: str) -> Callable[[], Definition] | None:
        if self._has_data(row) and attribute in LAWS[self.law(row)]:
            return partial(
                self.fitted.parameter, self.entries[row].table["data"], self.law(row), attribute
            )
        return None

    def check_all(self) -> None:
        self.check()
        for row in self.alike:
            entry = self.entries[row]
            if self._has_data(row) and (
                stated := [key for key in entry.table if key in _PARAMETER_SLOTS]
            ):
                cause = f"{join_name(('items', row))} has both data and {stated[0]}"
                self.graph.problems.append(
                    entry.table[stated[0]].problem(
                        cause, "Keep one: the data gives every parameter."
                    )
                )
            name, rivals = join_name(("items", row)), self._failure_keys(row)
            if len(rivals) > 1:
                cause = f"{name} has both {rivals[0]} and {rivals[1]}"
                self.graph.problems.append(entry.table[rivals[1]].problem(cause, "Keep one."))
            elif rivals == ["life"] and all(
                self.graph.require(("items", row, key)) for key in LAWS[self.law(row)]
            ):
                for key in ("law_shape", "law_offset", "replacement_age"):
                    self.graph.require(("items", row, key))
            if len(rivals) == 1 and rivals != ["reliability"]:
                self._check_clock(row)
            if (
                len(rivals) == 1
                and (duty := entry.get("duty"))
                and self._is_sound(row)
                and not self._has_duty(row)
            ):
                cause = f"{name}.duty has no effect, because its {rivals[0]} does not count use"
                self.graph.warnings.append(
                    duty.problem(cause, "Give the life in hours of use, or remove duty.")
                )
            self.policies.check(row)

    def _check_clock(self, row: str) -> None:
        """A life must relate to the use and the mission that the case states, or their measures would just be missing."""
        for section, key, derived in (
            ("fleet", "usage_rate", "yearly_ageing"),
            ("mission", "duration", "mission_ageing"),
        ):
            stated = self.scope.tree.get(section, key) and self.graph.attempt((section, key))
            if (
                stated
                and self._is_sound(row)
                and (self.interval(row), section) not in self._related
            ):
                self._related.add((self.interval(row), section))
                try:
                    self.recipes[derived].formula(row)
                except Refusal as refusal:
                    entry = self.entries[row].section(self.basis(row))
                    self.graph.problems.append(
                        entry.refused(join_name(("items", row, self.basis(row))), refusal)
                    )
                except (Failed, Missing):
                    pass

    def _is_sound(self, row: str) -> bool:
        return self.graph.attempt(("items", row, self.basis(row))) is not None

    @property
    def has_shares(self) -> bool:
        return any(key in self.stated for key in _SHARES)

    @cached_property
    def life_unit(self) -> Unit:
        """The unit of the system's own life: the mission's, or else the fleet's, or else the first item's."""
        if self.scope.tree.get("mission", "duration"):
            return self.graph.node("mission", "duration").unit.simplified()
        if self.scope.tree.get("fleet", "usage_rate") or not self.entries:
            return self.fleet.use_unit
        return self.interval(self.rows.names[0]).simplified()

    def _failure_keys(self, row: str) -> list[str]:
        keys = [key for key in self.entries[row].table if key in FAILURE_KEYS]
        redundant = len(keys) > 1 and self.setting(row, "life") == "exponential"
        return (
            [key for key in keys if key != "life"]
            if redundant
            else keys or ["life"] * self.states(row, "data")
        )

    def law(self, row: str) -> str:
        return self.setting(row, "life") or ("weibull" if self._has_data(row) else "exponential")

    def basis(self, row: str) -> str:
        """The key that sets the length of the item's life."""
        for key in self._failure_keys(row):
            return LAWS[self.law(row)][0] if key == "life" else key
        self.lacks(row, "mtbf, failure_rate, reliability or life")

    def interval(self, row: str) -> Unit:
        """The unit in which the item's life is counted."""
        basis = self.basis(row)
        if basis == "reliability":
            return self.graph.node("mission", "duration").unit
        return self.unit(row, basis) ** (-1 if basis == "failure_rate" else 1)

    def waits(self, row: str) -> bool:
        return (
            any(self.setting(each, "standby") for each in self.stage_of(row))
            if "standby" in self.mentioned
            else False
        )

    def stage_of(self, row: str) -> list[str]:
        return (
            self.stages.get(str(self.setting(row, "stage")), [row])
            if self.states(row, "stage")
            else [row]
        )

    @cached_property
    def stages(self) -> dict[str, list[str]]:
        stages: dict[str, list[str]] = {}
        for row in (row for row in self.entries if self.states(row, "stage")):
            stages.setdefault(str(self.setting(row, "stage")), []).append(row)
        return stages

    def stage_value(self, row: str, key: str, otherwise: str) -> str:
        """The name of a value that one member states for its whole stage."""
        return next(
            (
                formula_name(("items", each, key))
                for each in self.stage_of(row)
                if self.states(each, key)
            ),
            otherwise,
        )

    def _has_duty(self, row: str) -> bool:
        return self.basis(row) != "reliability" and self.interval(row).clock == "use"

    def _per_life(self, row: str, length: str) -> str:
        basis = self.basis(row)
        rate = {
            "failure_rate": "* items.failure_rate",
            "reliability": "/ mission.duration * -ln(items.reliability)",
        }
        if basis in rate and (self.states(row, "replace_at") or self.policies.of(row)):
            # Ages are counted in lives, so an item that never fails still needs one for its replacements to fall due.
            least = f"1e-30 / 1 [{self.interval(row)}]"
            rate = {
                "failure_rate": f"* max(items.failure_rate, {least})",
                "reliability": "/ mission.duration * max(-ln(items.reliability), 1e-30)",
            }
        return f"{length} {rate.get(basis, f'/ items.{basis}')}"

    def _ageing(self, row: str, exposure: str) -> str:
        """How far a running unit ages over an exposure of its system."""
        return self._per_life(
            row,
            exposure
            + (" * items.duty" if self.states(row, "duty") and self._has_duty(row) else ""),
        )

    def _over(self, row: str, length: str, unit: Unit) -> str:
        return self._ageing(row, self.fleet.measured(length, unit, self.interval(row)))

    def at_age(self, row: str, section: str) -> str:
        is_renewed = self.states(row, "replace_at") or self.policies.of(row)
        if self.law(row) == "exponential" and not (section == "fleet" and is_renewed):
            return "0"
        return (
            "0"
            if self.scope.is_zero(section, "age")
            else self._over(row, f"{section}.age", self.graph.node(section, "age").unit)
        )

    def _relative(self, row: str, key: str) -> str:
        if not self.supplied(row, key) and self.scope.is_zero("items", row, key):
            return "0"
        unit, interval = self.unit(row, key), self.interval(row)
        if not unit.matches(interval) or unit.clock != interval.clock:
            cause = f"needs its {key} and its {self.basis(row)} on one clock, not in {unit.describe()} and {interval.describe()}"
            raise Refusal(
                cause, "Hours and shorter count use; days and longer count calendar time."
            )
        return self._per_life(row, f"items.{key}")

    def _law_shape(self, row: str) -> str:
        second = LAWS[self.law(row)][-1]
        return (
            self._relative(row, "sd")
            if second == "sd"
            else "items.shape"
            if second == "shape"
            else "1"
        )

    def _replacement_age(self, row: str) -> str:
        return self.as_age(row, "replace_at") if self.states(row, "replace_at") else "0"

    def as_age(self, row: str, key: str) -> str:
        """The formula for an interval of the item's, in multiples of its life's scale."""
        unit, interval = self.unit(row, key), self.interval(row)
        length = self.fleet.measured(f"items.{key}", unit, interval)
        if unit.clock == interval.clock:
            return self._per_life(row, length)
        return self._ageing(row, length)

    def _renewals(self, row: str, kind: str, share: str) -> str:
        start = self.at_age(row, "fleet")
        limit = "items.replacement_age" if self.states(row, "replace_at") else "0"
        if limit != "0" and self.unit(row, "replace_at").clock == "calendar":
            # The calendar runs for a waiting unit too, so it is replaced at a lower age.
            limit += share
        ages = f"items.yearly_ageing{share}, {start}{share * (start != '0')}"
        return f"items.quantity * {self.law(row)}_{kind}(fleet.size, {ages}, items.law_shape, items.law_offset, items.repair, {limit})"

    def _failures(self, row: str, running: bool = False) -> str:
        share = " * items.running_share" if self.waits(row) and not running else ""
        if self.policies.of(row):
            return self.policies.counts(row, "failures", share)
        if self.law(row) != "exponential":
            return self._renewals(row, "failures", share)
        return (
            f"items.quantity{share} * {self._ageing(row, self.fleet.exposure(self.interval(row)))}"
        )

    def _replacements(self, row: str) -> str:
        if self.policies.of(row):
            return self.policies.counts(row, "replacements")
        if not self.states(row, "replace_at"):
            return "0 * fleet.size"
        return self._renewals(
            row, "replacements", " * max(items.running_share, 1e-12)" * self.waits(row)
        )

    def _counted(self, node: Node) -> Node:
        node = self.fleet.in_service(node)
        ageing = self.mentioned.keys() & {
            "life",
            "data",
            "replace_at",
            "inspect_every",
            "examine_first",
        }
        if ageing and undefined(self.graph, node, self.graph.evaluate):
            raise Refusal(
                "cannot be computed accurately", "Check the life's parameters and their units."
            )
        return node

    def _with_shares(self, failures: str, row: str) -> str:
        shares = [f" + items.{key}" for key in _SHARES if self.states(row, key)]
        return f"{failures} * (1{''.join(shares)})" if shares else failures

    def _running_actions(self, row: str) -> str:
        return (
            self._with_shares(self._failures(row, running=True), row)
            if self.waits(row)
            else "items.corrective_actions"
        )

    def _dormant_share(self, row: str) -> str:
        kinds = {self.setting(each, "standby") for each in self.stage_of(row)}
        stated = self.stage_value(row, "dormant_share", "")
        if "warm" in kinds and not stated:
            self.lacks(row, "dormant_share")
        return stated or ("1" if "hot" in kinds else "0")

    def _running_share(self, row: str) -> str:
        """In a stage the first units run, since a repair is short beside a life."""
        if not self.waits(row):
            return "1"
        stage = self.stage_of(row)
        ahead = "".join(
            f" - {formula_name(('items', each, 'quantity'))}" for each in stage[: stage.index(row)]
        )
        running = f"min(max({self.stage_value(row, 'needed', '1')}{ahead}, 0) / max(items.quantity, 1), 1)"
        return f"items.dormant_share + (1 - items.dormant_share) * {running}"

    def _mission_ageing(self, row: str) -> str:
        if self.basis(row) == "reliability":
            return "-ln(items.reliability)"
        return self._over(row, "mission.duration", self.graph.node("mission", "duration").unit)

    def _mission_start(self, row: str) -> str:
        age = self.at_age(row, "mission")
        return (
            f"since_replacement({age}, items.replacement_age)"
            if age != "0" and self.states(row, "replace_at")
            else age
        )

    def _mission_hazard(self, row: str) -> str:
        if self.law(row) == "exponential":
            return (
                f"({self._mission_ageing(row)})"
                if self.basis(row) == "reliability"
                else self._mission_ageing(row)
            )
        return f"{self.law(row)}_hazard(items.mission_start, items.mission_ageing, items.law_shape, items.law_offset)"

    def _mission_failures(self, row: str) -> str:
        return f"items.quantity{' * items.running_share' * self.waits(row)} * {self._mission_hazard(row)}"

    def _mtbf(self, row: str) -> str:
        basis, law = self.basis(row), self.law(row)
        constant = {
            "failure_rate": "1 / items.failure_rate",
            "reliability": "mission.duration / -ln(items.reliability)",
        }
        return constant.get(basis, f"items.{basis} * {law}_mean(items.law_shape, items.law_offset)")

    def _failure_rate(self, row: str) -> str:
        return (
            "-ln(items.reliability) / mission.duration"
            if self.basis(row) == "reliability"
            else "1 / items.mtbf"
        )


def _one_clock(node: Node) -> Node:
    if node.yearly:
        raise Refusal(
            "changes by year, as the use or the life does",
            "Give replace_at on the clock of the life.",
        )
    return node
