"""Every key of the case file. The key reference and the JSON Schema are generated from here."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Kind = Literal["any", "number", "rate", "time", "span", "interval", "frequency", "usage", "amount", "exchange"]
Domain = Literal["any", "positive", "non-negative", "share", "probability", "growth", "rating", "score"]


@dataclass(frozen=True)
class Slot:
    """What the engine expects of a value."""

    kind: Kind = "any"
    domain: Domain = "any"
    default: str | None = None
    years: Literal["some", "all", "constant"] = "all"  # which years a series must cover, if it may be one
    words: tuple[tuple[str, float], ...] = ()  # words that stand for values


@dataclass(frozen=True)
class Members:
    """The schema of each table in a list. They are checked one by one, so that a fault gets its own line."""

    schema: type[BaseModel]


def value(description: str) -> Any:
    return Field(None, description=description)


def _folded(word: object) -> object:
    return word.strip().lower() if isinstance(word, str) else word


ANY_CASE = BeforeValidator(_folded)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    @cache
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
    age: Annotated[Any, Slot("interval", "non-negative", "0", "constant")] = value(
        "How long the systems in service in year 1 have already run"
    )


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
    life: Annotated[Literal["exponential", "weibull", "gamma", "normal", "lognormal"] | None, ANY_CASE] = Field(
        None,
        description="In place of `mtbf`: the law of its life, with the [parameters](#parameters-of-a-life) beside it",
    )
    repair: Annotated[Any, Slot("number", "share", "replace", "constant", (("replace", 1), ("minimal", 0)))] = value(
        "`replace`, `minimal`, or the share of its age that a repair removes"
    )
    replace_at: Annotated[Any, Slot("interval", "positive", years="constant")] = value("The age of planned replacement")
    no_fault_found: Annotated[Any, Slot("number", "non-negative", "0")] = value("Needless removals for each failure")
    induced_failures: Annotated[Any, Slot("number", "non-negative", "0")] = value(
        "Failures caused by maintenance, for each failure of its own"
    )
    needed: Annotated[Any, Slot("number", "non-negative", years="constant")] = value(
        "How many must work; `quantity` by default, or 1 in a stage"
    )
    stage: str | int | None = Field(None, description="Items that share a stage back each other up")
    standby: Annotated[Literal["cold", "warm", "hot", True, False], ANY_CASE] = Field(
        False, description="Spare units wait, `cold`, `warm` or `hot`, until they are switched in"
    )
    dormant_share: Annotated[Any, Slot("number", "share", years="constant")] = value(
        "For `warm` standby: how fast a waiting unit ages, as a share of a running one"
    )
    switch_reliability: Annotated[Any, Slot("number", "share", years="constant")] = value(
        "For standby: the chance that a changeover works; 1 by default"
    )
    repair_time: Annotated[Literal["fixed", "exponential", "lognormal"], ANY_CASE] = Field(
        "fixed", description="The law of the repair time, whose mean is `mttr`"
    )
    repair_sd: Annotated[Any, Slot("time", "non-negative")] = value("The standard deviation of a lognormal repair time")
    crew: Annotated[Any, Slot("number", "non-negative", "1")] = value("How many people a repair takes")
    turnaround: Annotated[Any, Slot("time", "non-negative")] = value(
        "The time from removal until the stock is made good; with bases, the depot's repair time"
    )
    fill_rate: Annotated[Any, Slot("number", "share", "=support.fill_rate", "constant")] = value(
        "The share of demands to be met from stock at once"
    )
    base_repair_share: Annotated[Any, Slot("number", "share", "0", "constant")] = value(
        "With bases: the share that is repaired at the base"
    )
    base_turnaround: Annotated[Any, Slot("time", "non-negative", years="constant")] = value(
        "With bases: the repair time there"
    )
    shipping_time: Annotated[Any, Slot("time", "non-negative", "=support.shipping_time", "constant")] = value(
        "With bases: from ordering at the depot to arrival"
    )
    severity: Annotated[Any, Slot("number", "rating", years="constant")] = value("FMECA rating of its failure, 1 to 10")
    occurrence: Annotated[Any, Slot("number", "rating", years="constant")] = value("FMECA rating, 1 to 10")
    detection: Annotated[Any, Slot("number", "rating", years="constant")] = value(
        "FMECA rating, 1 to 10; 10 goes unseen"
    )


class LifeParameters(Section):
    """Keys of an item that are read only when its `life` takes them."""

    scale: Annotated[Any, Slot("interval", "positive", years="constant")] = value("For `weibull` and `gamma`")
    shape: Annotated[Any, Slot("number", "positive", years="constant")] = value("For `weibull` and `gamma`")
    data: Any = Field(None, description="In place of the parameters: a failure log to fit, or `{ file, sheet, unit }`")
    location: Annotated[Any, Slot("interval", "non-negative", "0", "constant")] = value(
        "For `weibull`: the age before any failure"
    )
    mean: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "For `normal`, `lognormal` and `exponential`"
    )
    sd: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "For `normal` and `lognormal`: of the life itself"
    )


class Task(Row):
    """Scheduled maintenance of each system. Any other key is an attribute of your own."""

    every: Annotated[Any, Slot("interval", "positive")] = value("The use or calendar time between actions")
    duration: Annotated[Any, Slot("time", "non-negative")] = value("The time that an action takes")
    downtime: Annotated[Any, Slot("time", "non-negative", "=tasks.duration")] = value(
        "How long the system is down for it"
    )
    crew: Annotated[Any, Slot("number", "non-negative", "1")] = value("How many people it takes")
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
    systems: Annotated[Any, Slot("number", "positive", years="constant")] = value(
        "How many systems set out; the peak of `fleet.size` by default"
    )
    systems_needed: Annotated[Any, Slot("number", "positive", years="constant")] = value(
        "How many of them must complete it"
    )


class System(Section):
    """How the items make up the system. Those that it does not name are in series."""

    structure: str | None = Field(
        None, description='A block diagram: `"series(a, parallel(b, c), k_of_n(2, d, e, f))"`'
    )
    links: list[Annotated[list[str], Field(min_length=2, max_length=2)]] = Field(
        [], description='A directed network: `[["in", "a"], ["a", "out"]]`'
    )
    fault_tree: str | None = Field(
        None, description='`"or(a, and(b, c))"`, with `at_least`, `not` and `xor`; or an Open-PSA file'
    )
    gates: dict[str, str] = Field({}, description="Named gates for the fault tree")
    renewed_every: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "The interval behind `system.renewed_mttf`; it does not change the counts"
    )
    maintenance_free_period: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "The period behind `system.maintenance_free_survival`"
    )


class Transition(Section):
    """A move between two states of a Markov chain."""

    origin: str = Field(alias="from", description="The state that it leaves")
    to: str = Field(description="The state that it enters")
    rate: Annotated[Any, Slot("frequency", "non-negative")] = value("Per elapsed time")
    probability: Annotated[Any, Slot("number", "share")] = value("In place of `rate`: per `step`")


class Markov(Described):
    """A Markov chain."""

    start: str | None = Field(None, description="The state at the beginning of year 1")
    up: list[str] | str = Field([], description="The working states")
    step: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "The use or calendar time of one step, for a chain of probabilities"
    )
    transitions: Annotated[list[Any], Members(Transition)] = Field(
        [], description='A list of `{ from = "a", to = "b", rate = "0.01 /h" }`'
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


class Allocation(Section):
    """What `lcc allocate` seeks, by choosing `items.quantity`."""

    maximise: str | None = Field(None, description='A name or formula, such as `"system.reliability"`')
    minimise: str | None = Field(None, description='In place of `maximise`, such as `"lcc.present_value"`')
    subject_to: list[str] | str = Field([], description='Limits: `["sum(items.quantity * items.weight) <= 1000 lb"]`')
    max_per_stage: int | None = Field(
        None, ge=1, le=2000, description="The most units in a stage; else the limits must bound it"
    )
    mixing: bool = Field(True, description="Whether a stage may hold more than one kind of item")

    @property
    def objective(self) -> str:
        return (self.maximise or self.minimise or "").strip().removeprefix("=")


class Correlation(Section):
    """How uncertain values move together."""

    between: list[str] = Field(description="Two or more names; every pair of them gets the correlation")
    rank: float = Field(ge=-1, le=1, description="Their rank correlation, from -1 to 1")


class Risk(Section):
    """What `lcc risk` needs beyond each value's own range."""

    correlations: Annotated[list[Any], Members(Correlation)] = Field(
        [], description='A list of `{ between = ["a", "b"], rank = 0.6 }`; pairs left out are uncorrelated'
    )


class Support(Section):
    """The crews and spares behind the fleet."""

    crews: Annotated[Any, Slot("number", "positive", years="constant")] = value("How many repairs can go on at once")
    crew_cost: Annotated[Any, Slot("amount", "non-negative", years="constant")] = value(
        "For `lcc maintain`: one crew for a year, or per day"
    )
    downtime_cost: Annotated[Any, Slot("any", "non-negative", years="constant")] = value(
        'For `lcc maintain`: one system down, per time: `"2500 USD/day"`'
    )
    fill_rate: Annotated[Any, Slot("number", "share", "95 %", "constant")] = value(
        "The share of demands to be met from stock at once"
    )
    bases: int | list[float] | None = Field(
        None, description="How many equal bases a depot serves, or the systems at each"
    )
    shipping_time: Annotated[Any, Slot("time", "non-negative", years="constant")] = value(
        "From ordering at the depot to arrival at a base"
    )
    price: str = Field("price", description="The attribute that holds the price of an item's spare")


class Tables(Section):
    """Files of rows: CSV, TSV or xlsx. Each is a name, `{ file = "a.xlsx", sheet = "B" }`, or a list of those."""

    items: Any = Field(None, description="A row for each item, and a column for each key")
    tasks: Any = Field(None, description="A row for each task")
    series: Any = Field(None, description="A row for each year, and a column for each input")


class Sections(Section):
    study: Study | None = None
    fleet: Fleet | None = None
    inputs: dict[str, Any] = Field({}, description="Your own named values")
    tables: Tables | None = None
    items: dict[str, Item] = {}
    tasks: dict[str, Task] = {}
    mission: Mission | None = None
    system: System | None = None
    markov: dict[str, Markov] = {}
    costs: dict[str, Any] = Field({}, description="The cost breakdown")
    allocation: Allocation | None = None
    support: Support | None = None
    decision: Decision | None = None


class Alternative(Sections, Described):
    """One design. It overlays any section of the case."""

    based_on: str | None = Field(None, description="An earlier alternative that this one overlays")


class CaseFile(Sections):
    """A study."""

    format: Literal[1] = Field(1, description="The version of the file format")
    title: str | None = Field(None, description="The name of the study")
    extends: str | None = Field(None, description="A case file that this one overlays, relative to this one")
    risk: Risk | None = None
    alternatives: dict[str, Alternative] = Field({}, description="The designs to compare")


VALUE_KEYS = frozenset(LongForm.model_fields)
COST_KEYS = frozenset(Cost.model_fields) - {"amount"}
STRUCTURE_KEYS = ("structure", "links", "fault_tree")
FAILURE_KEYS = frozenset({"mtbf", "failure_rate", "reliability", "life"})
