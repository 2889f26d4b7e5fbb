"""The equations of the life-cycle cost."""

from lcc_engine.model.equations.book import Book, Equation, Lookup, when
from lcc_engine.model.graph.scope import Scope


@when("the study has a `from_year`")
def has_sunk_years(scope: Scope) -> bool:
    return bool(scope.study.from_year)


TOTAL_EQUATIONS = Book[Scope](
    "Life-cycle cost",
    [
        Equation(
            "lcc.total",
            "total(COUNTED_COSTS)",
            meaning="All costs that count, undiscounted.",
            unit="money",
        ),
        Equation(
            "lcc.present_value",
            "pv(COUNTED_COSTS)",
            meaning="All costs that count, discounted to the base date.",
            unit="money",
        ),
        Equation(
            "lcc.annual",
            "lcc.present_value / pv(year >= FROM_YEAR)",
            meaning="The equal payment in each year that counts, with the same present value.",
            when=has_sunk_years,
            unit="money",
        ),
        Equation(
            "lcc.annual",
            "lcc.present_value / pv(1)",
            meaning="The equal payment in each year of service, with the same present value.",
            unit="money",
        ),
        Equation(
            "COUNTED_COSTS",
            "lcc.by_year",
            meaning="The costs by year, without those that are sunk.",
            when=has_sunk_years,
        ),
        Equation("COUNTED_COSTS", "costs", meaning="The whole cost tree, by year."),
    ],
    [
        Lookup(
            "FROM_YEAR",
            meaning="The first year that counts: `study.from_year`.",
            write=lambda scope: str(scope.study.from_year),
        )
    ],
)
