"""Words the stock of spares that each alternative should hold."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from lcc_engine.analysis.conventions import conventions, fleet_conventions
from lcc_engine.analysis.presentation import CasePresentation
from lcc_engine.analysis.spares.charts import availability_plot, stock_bars
from lcc_engine.analysis.spares.data import spares_data
from lcc_engine.analysis.spares.record import (
    Basis,
    FillRateStock,
    Provision,
    SparesRecord,
    StockList,
)
from lcc_engine.analysis.spares.tables import provision_tables
from lcc_engine.formula.names import join_name
from lcc_engine.model.alternative import Alternative
from lcc_engine.model.counted.keys import counted_keys
from lcc_engine.model.counted.settings import Method
from lcc_engine.numerics.notation import number
from lcc_engine.results.charts import Bars, Chart
from lcc_engine.results.formats import chance, count, listing, money
from lcc_engine.results.tables import Table, one_table

_MOST_IN_FINDING = 4
_MOST_UNPRICED = 4
# Enough to repeat a target such as 99.99999 % as it was given.
_TARGET_DIGITS = 12
# What every stock is sized from, and what bases add to that.
_DEMAND = ("items.corrective_actions", "items.replacements", "items.turnaround")
_RESUPPLY = ("items.base_repair_share", "items.base_turnaround", "items.shipping_time")

Block = TypeVar("Block", Table, Bars)


class SparesPresentation(CasePresentation):
    """The answer of `lcc spares`."""

    def __init__(self, record: SparesRecord) -> None:
        super().__init__(record.model, record.warnings)
        self.record = record

    @property
    def is_answered(self) -> bool:
        return all(map(_is_feasible, self.record.provisions.values()))

    @property
    def finding(self) -> str:
        provisions = self.record.provisions
        # Those that miss their target come first, so that they are not the ones left out.
        names = sorted(provisions, key=lambda name: _is_feasible(provisions[name]))
        shown = names[:_MOST_IN_FINDING]
        return " ".join(self._titled(name, _finding(provisions[name])) for name in shown)

    def counted(self) -> set[str]:
        counted: set[str] = set()
        for name, provision in self.record.provisions.items():
            figures = [*_DEMAND]
            if isinstance(provision, FillRateStock):
                figures += ["items.spares", "items.fill_rate"]
            elif provision.echelons:
                figures += _RESUPPLY
            alternative = self.record.model.alternatives[name]
            counted |= counted_keys([alternative], figures, [Method.STOCK])
        return counted

    @property
    def own_conventions(self) -> list[str]:
        def spares_conventions(alternative: Alternative) -> list[str]:
            return _conventions(self.record.provisions[alternative.name])

        return conventions(self.record.model, spares_conventions, fleet_conventions)

    def data(self) -> dict[str, Any]:
        return spares_data(self.record)

    def tables(self) -> list[Table]:
        return [
            self._owned(name, table)
            for name, provision in self.record.provisions.items()
            for table in provision_tables(provision)
        ]

    def main_table(self) -> Table:
        """The stock of all alternatives as one table, so that none is silently left out."""
        provisions = self.record.provisions
        if len(provisions) == 1:
            return super().main_table()
        return one_table({name: provision_tables(provisions[name])[0] for name in provisions})

    def charts(self) -> list[Chart]:
        stock_lists = []
        charts: list[Chart] = []
        for name, provision in self.record.provisions.items():
            if isinstance(provision, StockList):
                stock_lists.append(provision)
            else:
                charts.append(self._owned(name, stock_bars(provision)))
        if stock_lists:
            charts.insert(0, availability_plot(stock_lists, self.record.model.currency))
        return charts

    def _titled(self, alternative: str, text: str) -> str:
        """A text about one alternative, led by its name if there are several."""
        return f"{alternative}: {text}" if len(self.record.provisions) > 1 else text

    def _owned(self, alternative: str, block: Block) -> Block:
        """A table or chart of one alternative, named for it if there are several."""
        if len(self.record.provisions) == 1:
            return block
        name = f"{join_name((alternative,))}.{block.name}"
        return replace(block, name=name, title=self._titled(alternative, block.title))


def _is_feasible(provision: Provision) -> bool:
    return isinstance(provision, FillRateStock) or provision.is_feasible


def _amount(value: float, basis: Basis) -> str:
    return f"{money(value)} {basis.currency}".strip()


def _finding(provision: Provision) -> str:
    if isinstance(provision, FillRateStock):
        return _fill_rate_finding(provision)
    return _stock_list_finding(provision)


def _fill_rate_finding(provision: FillRateStock) -> str:
    basis = provision.basis
    if not basis.demand[:, basis.year].any():
        return f"No spares are needed in year {basis.year_label}: there is no demand."
    spares = count(int(provision.held.sum()), "spare")
    fill_rate = chance(provision.yearly_fill_rate[basis.year])
    finding = f"Holding {spares} in year {basis.year_label} meets {fill_rate} of demands at once."
    if not provision.is_priced.any():
        return finding
    cost = _amount(provision.investment, basis)
    unpriced = [basis.items[position] for position in np.flatnonzero(~provision.is_priced)]
    if unpriced:
        cost += f", leaving out {listing(unpriced, _MOST_UNPRICED)} for lack of a price"
    return f"{finding} Building up the stock over the study costs {cost}."


def _stock_list_finding(provision: StockList) -> str:
    basis = provision.basis
    spares = count(int(provision.held.sum()), "spare")
    stock = f"{spares} for {_amount(provision.investment, basis)}"
    reached = f"{chance(provision.availability)} in year {basis.year_label}"
    limit = ""
    if provision.budget is not None:
        limit = f" within {_amount(provision.budget, basis)}"
    if provision.target is None:
        return (
            f"The best list found{limit} has {stock}, and gives a supply availability of {reached}."
        )

    target = f"{number(100 * provision.target, _TARGET_DIGITS)} %"
    if provision.is_feasible:
        goal = f"{target}{limit}"
        if provision.is_default_target:
            goal += ", as no --budget or --availability was given"
        return f"Holding {stock} gives a supply availability of {reached}. The target is {goal}."
    if provision.target == 1 and provision.budget is None:
        return (
            "No list reaches a supply availability of 100 %, as a shortage is always possible. "
            f"The nearest is {stock}."
        )
    return (
        f"No list found{limit} reaches a supply availability of {target}. "
        f"The nearest is {reached}, with {stock}."
    )


def _conventions(provision: Provision) -> list[str]:
    """What the stock of one alternative assumes."""
    basis = provision.basis
    lines = []
    if basis.price_source:
        price = f"items.{basis.price_source.attribute}"
        if basis.price_source.is_bare and basis.currency:
            price += f", taken to be in {basis.currency}"
        lines.append(f"Investment is at {price}, neither escalated nor discounted.")
    if basis.is_peak_year:
        lines.append(f"Demand peaks in year {basis.year_label}; --year shows another.")
    if isinstance(provision, FillRateStock):
        return lines + _fill_rate_conventions(provision)
    return lines + _stock_list_conventions(provision)


def _fill_rate_conventions(provision: FillRateStock) -> list[str]:
    lowest = chance(provision.wanted_fill_rates.min())
    highest = chance(provision.wanted_fill_rates.max())
    wanted = lowest if lowest == highest else f"{lowest} to {highest}"
    return [
        f"Each item is stocked to meet {wanted} of its demands at once, from one store.",
        "Demand is corrective actions and planned replacements, "
        "as a Poisson stream that is steady within each year.",
    ]


def _stock_list_conventions(provision: StockList) -> list[str]:
    echelons = provision.echelons
    lines = []
    if echelons is None:
        lines.append("[support] has no bases, so the fleet is one site with one store.")
    else:
        if echelons.is_scaled:
            systems = number(sum(base.systems for base in echelons.bases))
            lines.append(
                f"The {systems} systems of year {provision.basis.year_label} "
                "are spread in proportion to support.bases."
            )
        lines.append(
            f"VARI-METRIC for a depot and {count(len(echelons.bases), 'base')}, "
            "which share the demand by their systems and do not lend to each other. "
            "Every unit is repaired, with no queue."
        )
    lines.append(
        "Supply availability is the share of systems that wait for no spare, in a steady state "
        "and without cannibalising. It leaves out the time that maintenance takes."
    )
    if echelons:
        lines.append(
            "A fill rate is the share of demands met at once at a base: "
            "0 % where only the depot has stock."
        )
    if provision.formulas_use_spares:
        lines.append(
            "Formulas that use items.spares get the stock for a fill rate at one site, "
            "not this list."
        )
    return lines
