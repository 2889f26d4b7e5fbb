"""What the stock of one alternative assumes."""

from lcc_engine.analysis.spares.record import FillRateStock, Provision, StockList
from lcc_engine.numerics.notation import number
from lcc_engine.results.formats import chance, count, listing, percent


def provision_conventions(provision: Provision) -> list[str]:
    """The conventions of a stock, whichever way it is sized."""
    basis = provision.basis
    lines = []
    if basis.price_source:
        price = f"items.{basis.price_source.attribute}"
        if basis.price_source.is_bare and basis.currency:
            price += f", taken to be in {basis.currency}"
        lines.append(f"Investment is at {price}, neither escalated nor discounted.")
    if basis.held_items:
        lines.append(f"The stock of {listing(list(basis.held_items))} is as spares_held states it.")
    if basis.unlimited:
        lines.append(
            f"The stock of {listing(list(basis.unlimited))} has no limit and is left out: "
            "an item needs a turnaround, and a fill rate below 100 %."
        )
    lines.append(
        "The shelf serves corrective actions, and replacements on condition, "
        "as a Poisson stream that is steady within each year."
    )
    if isinstance(provision, FillRateStock):
        return lines + _fill_rate_conventions(provision)
    return [*lines, *_year_conventions(provision), *_stock_list_conventions(provision)]


def _fill_rate_conventions(provision: FillRateStock) -> list[str]:
    basis = provision.basis
    lines = []
    if not basis.is_year_given and len(basis.year_labels) > 2:
        lines.append(f"Demand peaks in year {basis.year_label}; --year shows another.")
    held = set(basis.held_items)
    rates = provision.wanted_fill_rates[[item not in held for item in basis.items]]
    if rates.size:
        lowest = chance(rates.min())
        highest = chance(rates.max())
        wanted = lowest if lowest == highest else f"{lowest} to {highest}"
        each = "Each other item" if held else "Each item"
        lines.append(f"{each} is stocked to meet {wanted} of its demands at once, from one store.")
    return lines


def _year_conventions(provision: StockList) -> list[str]:
    basis = provision.basis
    if len(basis.year_labels) == 2:
        return []
    if provision.is_for_one_year:
        return [f"The list is for year {basis.year_label} alone, and may not serve another."]
    lines = []
    if provision.curve and not provision.is_steady:
        lines.append(
            "The list is for every year. A spare is bought in the first year that needs it, "
            "and is then kept; the curve gives the availability of the worst year."
        )
    if not (basis.is_year_given or provision.is_steady):
        lines.append(
            f"The stock is shown in year {basis.year_label}, the hardest once it is all bought."
        )
    return lines


def _stock_list_conventions(provision: StockList) -> list[str]:
    lines = []
    if provision.has_bases:
        systems = provision.achievement.systems[provision.basis.year]
        if provision.is_scaled:
            lines.append(
                f"The {number(systems.sum())} systems of year {provision.basis.year_label} "
                "are spread in proportion to support.bases."
            )
        lines.append(
            f"VARI-METRIC for a depot and {count(len(systems), 'base')}, "
            "which share the demand by their systems and do not lend to each other. "
            "Every unit is repaired, with no queue."
        )
        lines.append(
            "A fill rate is the share of demands met at once at a base: "
            "0 % where only the depot has stock."
        )
    else:
        lines.append("[support] has no bases, so the fleet is one site with one store.")
    lines.append(
        "Supply availability is the share of systems that wait for no spare, in a steady state "
        "and without cannibalising."
    )
    lines.append(_difference_from_run(provision))
    if provision.origin != "case":
        lines.append(
            "Other commands use the case's own stock, items.spares. To make it this list, "
            "use --write, or state the goal as support.availability or support.budget."
        )
    return lines


def _difference_from_run(provision: StockList) -> str:
    difference = (
        "It is not the operational availability of lcc run. That covers the whole study, adds the "
        "time of maintenance and of other waits, and allows for redundancy. On the operating basis "
        "it sets downtime against hours of use, and not against the calendar."
    )
    if provision.in_run is None:
        return difference
    stock = "this stock" if provision.origin == "case" else "the case's own stock"
    return (
        f"{difference} With {stock} it is {chance(provision.in_run.operational_availability)}, "
        f"and waits for spares take {percent(provision.in_run.waiting_share)} of the calendar."
    )
