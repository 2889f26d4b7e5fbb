"""The stock list that buys the most availability, for a depot with bases or for one site."""

from typing import Any, NamedTuple

import numpy as np

from lcc_engine.analysis.spares.demand import MOST_ROWS, Provision, known
from lcc_engine.errors import CaseError
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.fleet.spares import price_key
from lcc_engine.numerics.arrays import Array
from lcc_engine.numerics.notation import number
from lcc_engine.numerics.tolerances import TOLERANCE, close
from lcc_engine.ram.spares.vari_metric import Counts, Curve, Network
from lcc_engine.results.charts import Series
from lcc_engine.results.formats import chance, count, listing
from lcc_engine.results.tables import Cell, Column, Table

DEFAULT_AVAILABILITY = 0.95
_MOST_BASES = 200
_MOST_POINTS = 500
_END_OF_CURVE = 0.9999
_MILESTONES = (0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.999)


class Goal(NamedTuple):
    """With both, the budget limits the search for the availability."""

    budget: float | None
    availability: float | None


class StockList(Provision):
    def __init__(self, alternative: Alternative, year: int | None, goal: Goal) -> None:
        super().__init__(alternative, year)
        self.is_default = goal == (None, None)
        self.budget, self.target = (
            goal.budget,
            DEFAULT_AVAILABILITY if self.is_default else goal.availability,
        )
        self.has_depot = alternative.scope.tree.get("support", "bases") is not None
        self.network = self._network()
        self.price = self._price()
        self.curve = Curve(self.network, self.price)
        self.totals = self._choose()
        self.depot, self.bases = self.curve.places(self.totals)
        self.service = self.network.service(self.depot, self.bases)
        self.fill_rates = np.where(
            self.demand[:, self.year] > 0, self.service.fill_rates @ self.network.shares, np.nan
        )
        self.investment = float(self.totals @ self.price)
        self.points = self._points()
        self._explain()

    def _systems(self) -> Array:
        sizes = self.alternative.value("fleet.size")[0, 0]
        size, peak, tree = float(sizes[self.year]), float(sizes.max()), self.alternative.scope.tree
        if not size:
            raise CaseError(
                [
                    tree.section("fleet", "size").problem(
                        f"nothing is in service in {self.when}",
                        "Choose another --year, or correct fleet.size.",
                    )
                ]
            )
        support = self.alternative.scope.design.settings.support
        if support is None or (bases := support.bases) is None:
            return np.array([size])

        def refused(cause: str, remedy: str) -> CaseError:
            return CaseError(
                [tree.section("support", "bases").problem(f"support.bases {cause}", remedy)]
            )

        if not 1 <= (many := bases if isinstance(bases, int) else len(bases)) <= _MOST_BASES:
            raise refused(f"gives {many} bases", f"Give from 1 to {_MOST_BASES}.")
        if isinstance(bases, int):
            if bases > max(peak, 1):
                raise refused(
                    f"is {bases}, but fleet.size is at most {number(peak)}",
                    "Give fleet.size for all bases together.",
                )
            return np.full(bases, size / bases)
        if min(bases) <= 0:
            raise refused(
                "has a base without systems", "Give each a number above zero, or leave it out."
            )
        if not close(sum(bases), size):
            if not close(sum(bases), peak):
                cause = f"adds up to {number(sum(bases))} systems, but fleet.size is {number(size)} in {self.when}"
                raise refused(
                    cause, "Make it add up to the fleet of that year, or to the largest fleet."
                )
            self.notes.append(
                f"The {number(size)} systems of {self.when} are spread in proportion to support.bases."
            )
        return np.asarray(np.multiply(bases, size / sum(bases)))

    def _network(self) -> Network:
        systems, year = self._systems(), self.year
        demand, quantity, turnaround = (
            self.demand[:, year],
            self.column("quantity")[:, year],
            self.turnaround[:, year],
        )
        if not self.has_depot:
            return Network(np.zeros(len(demand)), demand * turnaround, quantity, systems)
        share = np.minimum(self.column("base_repair_share")[:, year], 1.0)
        at_base = (
            self.where_stated("base_turnaround")[0][:, year] / self.alternative.units.year.scale
        )
        self.require(
            "base_turnaround",
            np.flatnonzero(np.isnan(at_base) & (share > 0)).tolist(),
            "base_repair_share",
        )
        if (
            idle := np.flatnonzero(~np.isnan(at_base))
        ).size and "base_repair_share" not in self.items.stated:
            entry = self.items.entries[self.names[idle[0]]].section("base_turnaround")
            self.warnings.append(
                entry.problem("base_turnaround has no effect without base_repair_share", "Add it.")
            )
        local = (
            share * np.nan_to_num(at_base) + (1 - share) * self.years_of("shipping_time")[:, year]
        )
        return Network(demand * (1 - share) * turnaround, demand * local, quantity, systems)

    def _price(self) -> Array:
        price, needed, key = (
            self.prices[:, self.year],
            self.demand[:, self.year] > 0,
            price_key(self.items),
        )
        self.require(key, np.flatnonzero(np.isnan(price) & needed).tolist(), "spares")
        if free := [self.names[index] for index in np.flatnonzero((price == 0) & needed)]:
            cause = f"spares of {listing(free)} cost nothing, so they are stocked until no backorders are left"
            self.warnings.append(
                self.items.entries[free[0]].section(key).problem(cause, "Give each its price.")
            )
        return np.nan_to_num(price)

    def _choose(self) -> Counts:
        budget = np.inf if self.budget is None else self.budget
        if self.target is not None:
            # Any pipeline leaves some chance of a backorder, even where rounding hides it.
            flows = self.network.depot_pipeline.any() or self.network.base_pipeline.any()
            totals = None if self.target == 1 and flows else self.curve.reaching(self.target)
            if totals is not None and totals @ self.price <= budget * (1 + TOLERANCE):
                return totals
        totals = self.curve.within(budget)
        if self.target is not None:
            reached = self.network.service(*self.curve.places(totals)).availability
            self.is_answered = self.target < 1 and reached >= self.target
        return totals

    def _points(self) -> Counts:
        """Those worth showing: each better than all before it, and on a long curve evenly spread along both axes."""
        availability, investment = self.curve.availability, self.curve.investment
        best = np.maximum.accumulate(availability)
        end = max(
            np.searchsorted(best, _END_OF_CURVE), np.searchsorted(investment, self.investment)
        )
        points = np.flatnonzero(np.diff(best[: end + 1], prepend=-1.0) > 0)
        if len(points) <= _MOST_POINTS:
            return points
        axes, marks = (availability[points], investment[points]), _MOST_POINTS // 2
        chosen = np.unique(
            [np.searchsorted(each, np.linspace(each[0], each[-1], marks)) for each in axes]
        )
        return np.asarray(points[chosen])

    def _explain(self) -> None:
        self.notes += [
            f"VARI-METRIC for a depot and {count(len(self.network.systems), 'base')}, which share the demand by their"
            " systems and do not lend to each other. Every unit is repaired, with no queue."
            if self.has_depot
            else "[support] has no bases, so the fleet is one site with one store.",
            "Supply availability is the share of systems that wait for no spare, in a steady state and without"
            " cannibalising. It leaves out the time that maintenance takes.",
        ]
        if self.has_depot:
            self.notes.append(
                "A fill rate is the share of demands met at once at a base: 0 % where only the depot has stock."
            )
        if any(
            path[0] == "items" and path[-1].startswith("spares")
            for path in self.alternative.scope.asked
        ):
            self.notes.append(
                "Formulas that use items.spares get the stock for a fill rate at one site, not this list."
            )
        if not self.alternative.system.is_series:
            cause = "supply availability counts every missing unit as stopping its system, so it ignores the redundancy"
            remedy = "Read it as a lower limit."
            self.warnings.append(
                self.alternative.scope.tree.section("items").problem(cause, remedy)
            )

    @property
    def sentence(self) -> str:
        stock = f"{count(int(self.totals.sum()), 'spare')} for {self.amount(self.investment)}"
        reached = f"{chance(self.service.availability)} in {self.when}"
        limit = "" if self.budget is None else f" within {self.amount(self.budget)}"
        if self.target is None:
            return f"The best list found{limit} has {stock}, and gives a supply availability of {reached}."
        target = f"{number(100 * self.target, 12)} %"
        if not self.is_answered and self.target == 1 and self.budget is None:
            return f"No list reaches a supply availability of 100 %, as a shortage is always possible. The nearest is {stock}."
        if not self.is_answered:
            return f"No list found{limit} reaches a supply availability of {target}. The nearest is {reached}, with {stock}."
        assumed = ", as no --budget or --availability was given" * self.is_default
        return f"Holding {stock} gives a supply availability of {reached}. The target is {target}{limit}{assumed}."

    def _curve(self, points: Counts) -> dict[str, Array]:
        return {
            key: getattr(self.curve, key)[points]
            for key in ("investment", "availability", "backorders")
        }

    def _by_base(self) -> list[dict[str, Any]]:
        columns = {
            "systems": self.network.systems,
            "stock": self.bases.sum(axis=0),
            "investment": self.price @ self.bases,
            "backorders": self.service.backorders.sum(axis=0),
            "availability": self.service.base_availability,
        }
        return [
            dict(zip(columns, row, strict=True))
            for row in zip(*(each.tolist() for each in columns.values()), strict=True)
        ]

    def data(self) -> dict[str, Any]:
        columns = {
            "demand": self.demand[:, self.year],
            "price": self.prices[:, self.year],
            "stock": self.totals,
            **({"depot": self.depot, "bases": self.bases} if self.has_depot else {}),
            "backorders": self.service.backorders.sum(axis=1),
            "fill_rate": self.fill_rates,
            "investment": self.totals * self.price,
        }
        rows = zip(self.names, *(each.tolist() for each in columns.values()), strict=True)
        return {
            "method": "vari_metric" if self.has_depot else "one_site",
            "year": self.alternative.timeline.label(self.year),
            "budget": self.budget,
            "target": self.target,
            "feasible": self.is_answered,
            "investment": self.investment,
            "availability": self.service.availability,
            "backorders": self.service.backorders.sum(),
            **({"bases": self._by_base()} if self.has_depot else {}),
            "items": {name: dict(zip(columns, row, strict=True)) for name, *row in rows},
            "curve": self._curve(self.points),
        }

    def tables(self, prefix: str, owner: str) -> list[Table]:
        investment, backorders = (
            Column(f"Investment ({self.currency})", "money"),
            Column("Backorders", "brief"),
        )
        availability = Column("Availability", "chance")
        bases = [f"Base {index}" for index in range(1, len(self.network.systems) + 1)]
        places = ["Stock", "Depot", *bases] if self.has_depot else ["Stock"]
        stock = np.column_stack([self.totals, self.depot, self.bases])[:, : len(places)]
        spent, waiting = self.totals * self.price, self.service.backorders.sum(axis=1)
        rows: list[list[Cell]] = [
            [
                self.names[index],
                float(spent[index]),
                float(waiting[index]),
                known(self.fill_rates[index]),
                *stock[index].tolist(),
            ]
            for index in np.argsort(-spent, kind="stable").tolist()
        ]
        columns = [Column("Item"), investment, backorders, Column("Fill rate", "chance")]
        columns += [Column(place, "whole") for place in places]
        total = ["Total", self.investment, float(waiting.sum()), None, *stock.sum(axis=0).tolist()]
        tables = [
            Table(
                f"{prefix}stock",
                f"{owner}Stock in {self.when}",
                columns,
                rows,
                total=total,
                most=MOST_ROWS,
            )
        ]
        if self.has_depot:
            columns = [
                Column("Base"),
                Column("Systems", "brief"),
                Column("Stock", "whole"),
                investment,
                backorders,
            ]
            rows = [
                [name, *each.values()] for name, each in zip(bases, self._by_base(), strict=True)
            ]
            tables.append(
                Table(
                    f"{prefix}bases",
                    f"{owner}Bases",
                    [*columns, availability],
                    rows,
                    most=MOST_ROWS,
                )
            )
        milestones = np.unique(
            np.searchsorted(np.maximum.accumulate(self.curve.availability), (0, *_MILESTONES))
        )
        milestones = milestones[milestones < len(self.curve.availability)]
        title, columns = (
            f"{owner}Availability against investment",
            [investment, availability, backorders],
        )
        few, every = (
            np.column_stack(list(self._curve(each).values())).tolist()
            for each in (milestones, self.points)
        )
        return [
            *tables,
            Table(f"{prefix}milestones", title, columns, few),
            Table(f"{prefix}curve", title, columns, every, "never"),
        ]

    def series(self) -> list[Series]:
        curve = self._curve(self.points)
        return [
            Series(self.name, curve["investment"], curve["availability"]),
            Series(self.name, [self.investment], [self.service.availability], "points"),
        ]
