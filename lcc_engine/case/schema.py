"""Every key of the case file. The key reference and the JSON Schema are generated from here."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Kind = Literal["any", "number", "rate", "time", "span", "interval", "frequency", "usage", "amount", "exchange"]
Domain = Literal["any", "positive", "non-negative", "share", "probability", "growth"]


@dataclass(frozen=True)
class Slot:
    """What the engine expects of a value."""

    kind: Kind = "any"
    domain: Domain = "any"
    default: str | None = None
    years: Literal["some", "all", "constant"] = "all"  # which years a series must cover, if it may be one


@dataclass(frozen=True)
class Members:
    """The schema of each table in a list. They are checked one by one, so that a fault gets its own line."""

    schema: type[BaseModel]


def value(description: str) -> Any:
    return Field(None, description=description)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def slots(cls) -> dict[str, Slot]:
        fields = cls.model_fields.items()
        return {key: each for key, field in fields for each in field.metadata if isinstance(each, Slot)}


class Described(Section):
    label: str | None = Field(None, description="The name to show in tables")
    source: str | None = Field(None, description="Where the figures come from")


class LongForm(Described):
    """The long form of a value."""

    value: Any = Field(None, description="A number, quantity, formula or list")
    by_year: dict[str, Any] | None = Field(None, description='In place of `value`: `{ 0 = 4, "3-7" = 6, "8-" = 2 }`')
    unit: str | None = Field(None, description="The unit of the bare numbers in this table")
    low: Any = Field(None, description="The lowest possible value")
    high: Any = Field(None, description="The highest possible value")
    sd: Any = Field(None, description="The standard deviation, for `normal` and `lognormal`")
    distribution: Literal["triangular", "uniform", "pert", "normal", "lognormal"] | None = Field(
        None, description="The law of an uncertain value; `triangular`, peaking at `value`, if it has `low` and `high`"
    )


class Study(Section):
    """The period, the money and the conventions of the study."""

    currency: str | None = Field(None, description="The three-letter code of the currency of all results")
    years: Annotated[Any, Slot("span", "positive", years="constant")] = value("The number of years after year 0")
    first_year: int | None = Field(None, ge=1000, le=9000, description="The calendar year that labels year 1")
    discount_rate: Annotated[Any, Slot("rate", "growth")] = value("The yearly discount rate; chained if given by year")
    inflation: Annotated[Any, Slot("rate", "growth", "0 %")] = value("General inflation a year")
    rate_basis: Literal["real", "nominal"] | None = Field(
        None, description="Whether the discount rate includes inflation; needed once there is any"
    )
    timing: Literal["end", "mid", "start"] = Field("end", description="When in its year a flow falls")
    days_per_year: float = Field(365, ge=1, le=366, description="The length of a year; a month is a twelfth")
    exchange: dict[str, Any] = Field({}, description='The price of each other currency: `{ GBP = "1.17 EUR" }`')
    units: list[str] = Field([], description='Further things that are counted: `["sortie", "page"]`')


class Fleet(Section):
    """The systems in service and their use."""

    size: Annotated[Any, Slot("number", "non-negative", "1")] = value("The number of systems in service in each year")
    usage_rate: Annotated[Any, Slot("usage", "non-negative", "24 h/day")] = value(
        "The use of one system per day, week, month or year"
    )
    usage_ratios: list[Any] = Field([], description='How units of use relate: `["12 cycle/h", "72 mi/h"]`')


class Row(Described):
    model_config = ConfigDict(extra="allow")


class Item(Row):
    """A part that fails. Any other key is an attribute of your own."""

    quantity: Annotated[Any, Slot("number", "non-negative", "1")] = value("How many each system has")
    duty: Annotated[Any, Slot("number", "non-negative", "1")] = value("Its use for each unit of the system's use")
    mtbf: Annotated[Any, Slot("interval", "positive")] = value("The mean use or calendar time between failures of one")
    failure_rate: Annotated[Any, Slot("frequency", "non-negative")] = value("In place of `mtbf`: its reciprocal")
    reliability: Annotated[Any, Slot("number", "probability")] = value(
        "In place of `mtbf`: the chance that one survives a mission"
    )
    mttr: Annotated[Any, Slot("time", "non-negative")] = value("The time that a repair takes")
    downtime: Annotated[Any, Slot("time", "non-negative", "=items.mttr")] = value(
        "How long the system is down for a repair"
    )
    delay: Annotated[Any, Slot("time", "non-negative", "0 h")] = value("The wait for parts and people at each failure")


class Task(Row):
    """Scheduled maintenance of each system. Any other key is an attribute of your own."""

    every: Annotated[Any, Slot("interval", "positive")] = value("The use or calendar time between actions")
    duration: Annotated[Any, Slot("time", "non-negative")] = value("The time that an action takes")
    downtime: Annotated[Any, Slot("time", "non-negative", "=tasks.duration")] = value(
        "How long the system is down for it"
    )
    includes: list[str] | str = Field([], description="The smaller tasks that it replaces when both fall due")


class Mission(Section):
    """The mission behind `system.reliability` and `system.dependability`."""

    duration: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "Its length, in use or calendar time"
    )
    age: Annotated[Any, Slot("interval", "non-negative", "0", "constant")] = value("The system's age when it starts")
    repair_allowance: Annotated[Any, Slot("time", "non-negative", years="constant")] = value(
        "The most repair time that a mission can absorb"
    )


class Cost(Described):
    """A group or leaf of the cost tree. A group hands its keys down; any other key is an element under it."""

    amount: Annotated[Any, Slot("amount", years="some")] = value(
        "Money in each of its years, or money per calendar time"
    )
    year: Any = Field(None, description="The one year in which it falls")
    years: Any = Field(None, description='The years in which it falls: `"3-17"`, `"3-"` or a list; 1 to N if not given')
    every: Annotated[Any, Slot("span", "positive", years="constant")] = value(
        "Falls in years n, 2n, ..., or every n years from the first of `years`"
    )
    escalation: Annotated[Any, Slot("rate", "growth")] = value("Real price change a year, on top of inflation")
    fixed_price: bool = Field(False, description="The amount is already in money of the day")
    timing: Literal["end", "mid", "start"] | None = Field(None, description="In place of `study.timing`")
    investment: bool | None = Field(
        None, description="Counts as investment in SIR and AIRR; true by default only with a `service_life`"
    )
    service_life: Annotated[Any, Slot("span", "positive", years="constant")] = value(
        "Years until it is bought again; what is left at the end is a residual value"
    )
    fund: str | None = Field(None, description="The budget that pays for it")
    external: bool = Field(False, description="Borne by others: in the life-cycle cost, but in no budget")
    code: str | int | None = Field(None, description="Its number in your own breakdown structure")


class Decision(Section):
    """How the alternatives are judged."""

    baseline: str | None = Field(
        None, description="The alternative that others are compared with; the first by default"
    )
    effectiveness: Annotated[Any, Slot("any", "non-negative", years="constant")] = value(
        "What the money buys; the most per unit of cost wins"
    )
    requirements: list[str] | str = Field([], description='Conditions to meet: `["system.mtbf >= 5000 h"]`')


class Correlation(Section):
    """How uncertain values move together."""

    between: list[str] = Field(description="Two or more names; every pair of them gets the correlation")
    rank: float = Field(ge=-1, le=1, description="Their rank correlation, from -1 to 1")


class Risk(Section):
    """What `lcc risk` needs beyond each value's own range."""

    correlations: Annotated[list[Any], Members(Correlation)] = Field(
        [], description='A list of `{ between = ["a", "b"], rank = 0.6 }`; pairs left out are uncorrelated'
    )


class Sections(Section):
    study: Study | None = None
    fleet: Fleet | None = None
    inputs: dict[str, Any] = Field({}, description="Your own named values")
    items: dict[str, Item] = {}
    tasks: dict[str, Task] = {}
    mission: Mission | None = None
    costs: dict[str, Any] = Field({}, description="The cost breakdown")
    decision: Decision | None = None


class Alternative(Sections, Described):
    """One design. It overlays any section of the case."""


class CaseFile(Sections):
    """A study."""

    format: Literal[1] = Field(1, description="The version of the file format")
    title: str | None = Field(None, description="The name of the study")
    extends: str | None = Field(None, description="A case file that this one overlays, relative to this one")
    risk: Risk | None = None
    alternatives: dict[str, Alternative] = Field({}, description="The designs to compare")


VALUE_KEYS = frozenset(LongForm.model_fields)
COST_KEYS = frozenset(Cost.model_fields) - {"amount"}
FAILURE_KEYS = frozenset({"mtbf", "failure_rate", "reliability", "life"})
