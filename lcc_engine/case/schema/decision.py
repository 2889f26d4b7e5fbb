"""How alternatives are judged, optimised and drawn."""

from typing import Annotated, Any, Literal

from pydantic import Field

from lcc_engine.case.schema.base import ANY_CASE, Described, Members, Section, Slot, value


class Criterion(Described):
    """One respect in which the alternatives are scored."""

    measure: Annotated[Any, Slot("any", years="constant")] = value(
        'What is scored: `"=lcc.present_value"`'
    )
    weight: Annotated[Any, Slot("number", "non-negative", years="constant")] = value(
        "The points for a full score"
    )
    scoring: Annotated[
        Literal["lowest_over_bid", "bid_over_highest", "linear"] | None, ANY_CASE
    ] = Field(
        None,
        description="`lowest_over_bid`, `bid_over_highest`, or `linear` from `worst` to `best`",
    )
    worst: Annotated[Any, Slot("any", years="constant")] = value("The measure that earns nothing")
    best: Annotated[Any, Slot("any", years="constant")] = value(
        "The measure that earns the whole weight"
    )
    judgements: list[Any] = Field(
        [], description="For `ahp`, in place of a measure: the alternatives judged in pairs"
    )


class Decision(Section):
    """How the alternatives are judged."""

    baseline: str | None = Field(
        None, description="The alternative that others are compared with; the first by default"
    )
    effectiveness: Annotated[Any, Slot("any", "non-negative", years="constant")] = value(
        "What the money buys; the most per unit of cost wins"
    )
    requirements: list[str] | str = Field(
        [], description='Conditions to meet: `["system.mtbf >= 5000 h"]`'
    )
    method: Annotated[
        Literal["figure_of_merit", "points", "price_per_point", "value", "ahp"] | None, ANY_CASE
    ] = Field(
        None,
        description=(
            "`figure_of_merit` by default; "
            "`points`, `price_per_point`, `value` or `ahp` use the criteria"
        ),
    )
    criteria: dict[str, Criterion] = Field({})
    point_value: Annotated[Any, Slot("amount", "non-negative", years="constant")] = value(
        "For `value`: what one quality point is worth"
    )
    judgements: list[Any] = Field(
        [],
        description=(
            'For `ahp`: the criteria judged in pairs, as `["cost", "quality", 3]` or a matrix'
        ),
    )


class Allocation(Section):
    """What `lcc allocate` seeks, by choosing `items.quantity`."""

    maximise: str | None = Field(
        None, description='A name or formula, such as `"system.reliability"`'
    )
    minimise: str | None = Field(
        None, description='In place of `maximise`, such as `"lcc.present_value"`'
    )
    subject_to: list[str] | str = Field(
        [], description='Limits: `["sum(items.quantity * items.weight) <= 1000 lb"]`'
    )
    max_per_stage: int | None = Field(
        None, ge=1, le=2000, description="The most units in a stage; else the limits must bound it"
    )
    mixing: bool = Field(True, description="Whether a stage may hold more than one kind of item")

    @property
    def objective(self) -> str:
        return (self.maximise or self.minimise or "").strip().removeprefix("=")


class Correlation(Section):
    """How uncertain values move together."""

    between: list[str] = Field(
        description="Two or more names; every pair of them gets the correlation"
    )
    rank: float = Field(ge=-1, le=1, description="Their rank correlation, from -1 to 1")


class Risk(Section):
    """What `lcc risk` needs beyond each value's own range."""

    correlations: Annotated[list[Any], Members(Correlation)] = Field(
        [],
        description=(
            'A list of `{ between = ["a", "b"], rank = 0.6 }`; pairs left out are uncorrelated'
        ),
    )
