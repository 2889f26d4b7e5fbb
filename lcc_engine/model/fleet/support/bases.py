"""The bases that a depot serves, and the share of the fleet at each."""

from lcc_engine.case.schema import Support
from lcc_engine.errors import Refusal
from lcc_engine.model.graph.graph import Placed
from lcc_engine.model.graph.scope import Scope
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import close

MOST_BASES = 200


class Bases:
    """What `support.bases` states.

    Attributes:
        entry: Where it is stated. None for a fleet at one site.
        shares: Each base's share of the fleet. One site is one base, and so is a faulty list.
        stated_systems: What a list of the systems at each base adds up to. None without a list.
    """

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._stated = (scope.design.settings.support or Support()).bases
        self.entry = scope.tree.get("support", "bases")
        self.shares: tuple[float, ...] = (1.0,)
        self.stated_systems: float | None = None
        if self._stated is None or self._fault_in_form():
            return
        if isinstance(self._stated, int):
            self.shares = (1 / self._stated,) * self._stated
        else:
            self.stated_systems = sum(self._stated)
            self.shares = tuple(systems / self.stated_systems for systems in self._stated)

    def check(self) -> None:
        """Refuse bases that do not fit the fleet. Call it from a rule of the graph.

        A case whose stock is pooled never asks, so it runs whatever it says of its bases.
        """
        if self.entry and (fault := self._fault_in_form() or self._fault_in_size()):
            raise Placed(fault, self.entry)

    def _fault_in_form(self) -> Refusal | None:
        stated = self._stated or []
        count = stated if isinstance(stated, int) else len(stated)
        if not 1 <= count <= MOST_BASES:
            return Refusal(f"gives {count} bases", f"Give from 1 to {MOST_BASES}.")
        if isinstance(stated, list) and min(stated) <= 0:
            remedy = "Give each a number above zero, or leave it out."
            return Refusal("has a base without systems", remedy)
        return None

    def _fault_in_size(self) -> Refusal | None:
        graph = self._scope.graph
        sizes = graph.evaluate(graph.node("fleet", "size"))
        largest = float(sizes.max())
        if self.stated_systems is None:
            if len(self.shares) <= max(largest, 1):
                return None
            cause = f"is {len(self.shares)}, but fleet.size is at most {number(largest)}"
            return Refusal(cause, "Give fleet.size for all bases together.")
        if close(sizes, self.stated_systems).any():
            return None
        cause = f"adds up to {number(self.stated_systems)} systems, which fleet.size is in no year"
        return Refusal(cause, f"Make it add up to the largest fleet, {number(largest)}.")
