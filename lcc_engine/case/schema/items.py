"""The items of a system."""

from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from lcc_engine.case.schema.base import ANY_CASE, Described, Section, Slot, value


class Row(Described):
    """An item or a task, whose unknown keys are attributes of the user's own."""

    model_config = ConfigDict(extra="allow")


class Item(Row):
    """A part that fails. Any other key is an attribute of your own."""

    quantity: Annotated[Any, Slot("number", "non-negative", "1", whole="as stated")] = value(
        "How many each system has"
    )
    duty: Annotated[Any, Slot("number", "non-negative", "1")] = value(
        "Its use for each unit of the system's use"
    )
    mtbf: Annotated[Any, Slot("interval", "positive")] = value(
        "The mean use or calendar time between failures of one"
    )
    failure_rate: Annotated[Any, Slot("frequency", "non-negative")] = value(
        "In place of `mtbf`: its reciprocal"
    )
    reliability: Annotated[Any, Slot("number", "probability")] = value(
        "In place of `mtbf`: the chance that one survives a mission"
    )
    mttr: Annotated[Any, Slot("time", "non-negative")] = value("The time that a repair takes")
    downtime: Annotated[Any, Slot("time", "non-negative", "=items.mttr")] = value(
        "How long the system is down for a repair"
    )
    delay: Annotated[Any, Slot("time", "non-negative", "0 h")] = value(
        "A fixed wait at each failure, before any for a spare or a crew"
    )
    life: Annotated[
        Literal["exponential", "weibull", "gamma", "normal", "lognormal"] | None, ANY_CASE
    ] = Field(
        None,
        description=(
            "In place of `mtbf`: "
            "the law of its life, with the [parameters](#parameters-of-a-life) beside it"
        ),
    )
    repair: Annotated[
        Any, Slot("number", "share", "replace", "constant", (("replace", 1), ("minimal", 0)))
    ] = value("`replace`, `minimal`, or the share of its age that a repair removes")
    replace_at: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "The age of planned replacement"
    )
    inspect_every: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "The interval between inspections of a unit; one that shows a defect is replaced"
    )
    defect_warning: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "For inspection: how long a defect shows before the failure"
    )
    defect_warning_law: Annotated[Literal["fixed", "exponential"], ANY_CASE] = Field(
        "fixed", description="For inspection: the law of that time, whose mean is `defect_warning`"
    )
    defect_detection: Annotated[Any, Slot("number", "share", "100 %", "constant")] = value(
        "For inspection: the chance that one finds a defect that shows"
    )
    examine_first: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "The age of a unit's first examination; the wear that is measured sets the next"
    )
    wear_limit: Annotated[Any, Slot("number", "probability", years="constant")] = value(
        "For examination: the measured share of its life at which a unit is replaced"
    )
    wear_error: Annotated[Any, Slot("number", "share", "0", "constant")] = value(
        "For examination: the relative standard deviation of a measurement"
    )
    inspection_downtime: Annotated[Any, Slot("time", "non-negative", "0 h", "constant")] = value(
        "How long the system is down to inspect or examine one unit"
    )
    no_fault_found: Annotated[Any, Slot("number", "non-negative", "0")] = value(
        "Needless removals for each failure"
    )
    induced_failures: Annotated[Any, Slot("number", "non-negative", "0")] = value(
        "Failures caused by maintenance, for each failure of its own"
    )
    needed: Annotated[Any, Slot("number", "non-negative", years="constant", whole="as stated")] = (
        value("How many must work; `quantity` by default, or 1 in a stage")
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
    repair_sd: Annotated[Any, Slot("time", "non-negative")] = value(
        "The standard deviation of a lognormal repair time"
    )
    crew: Annotated[Any, Slot("number", "non-negative", "1", whole="as stated")] = value(
        "How many people a repair takes"
    )
    repair_priority: Annotated[Any, Slot("number", years="constant")] = value(
        "Crews serve the lowest number first, and items without one last"
    )
    spares_held: Annotated[Any, Slot("number", "non-negative", whole="as stated")] = value(
        "The stock for the fleet, in place of the one that would be chosen; "
        "with bases, also by place: `{ depot = 2, bases = [1, 1, 0] }`"
    )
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
    shipping_time: Annotated[
        Any, Slot("time", "non-negative", "=support.shipping_time", "constant")
    ] = value("With bases: from ordering at the depot to arrival")
    severity: Annotated[Any, Slot("number", "rating", years="constant")] = value(
        "FMECA rating of its failure, 1 to 10"
    )
    occurrence: Annotated[Any, Slot("number", "rating", years="constant")] = value(
        "FMECA rating, 1 to 10"
    )
    detection: Annotated[Any, Slot("number", "rating", years="constant")] = value(
        "FMECA rating, 1 to 10; 10 goes unseen"
    )


class LifeParameters(Section):
    """Keys of an item that are read only when its `life` takes them."""

    scale: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "For `weibull` and `gamma`"
    )
    shape: Annotated[Any, Slot("number", "positive", years="constant")] = value(
        "For `weibull` and `gamma`"
    )
    data: Any = Field(
        None,
        description=(
            "In place of the parameters: a failure log to fit, or `{ file, sheet, unit, columns, "
            "units, codes, where, ignore, failed, running, end }`"
        ),
    )
    location: Annotated[Any, Slot("interval", "non-negative", "0", "constant")] = value(
        "For `weibull`: the age before any failure"
    )
    mean: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "For `normal`, `lognormal` and `exponential`"
    )
    sd: Annotated[Any, Slot("interval", "positive", years="constant")] = value(
        "For `normal` and `lognormal`: of the life itself"
    )
