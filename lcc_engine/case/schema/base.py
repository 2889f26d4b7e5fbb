"""What the sections share: how a value is described, and its long form."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Kind = Literal[
    "any", "number", "rate", "time", "span", "interval", "frequency", "usage", "amount", "exchange"
]
Domain = Literal[
    "any", "positive", "non-negative", "share", "probability", "growth", "rating", "score"
]


@dataclass(frozen=True)
class Slot:
    """What the engine expects of a value."""

    kind: Kind = "any"
    domain: Domain = "any"
    default: str | None = None
    years: Literal["some", "all", "constant"] = (
        "all"  # which years a series must cover, if it may be one
    )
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
    model_config = ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True
    )

    @classmethod
    @cache
    def slots(cls) -> dict[str, Slot]:
        fields = cls.model_fields.items()
        return {
            key: each for key, field in fields for each in field.metadata if isinstance(each, Slot)
        }


class Described(Section):
    label: str | None = Field(None, description="The name to show in tables")
    source: str | None = Field(None, description="Where the figures come from")


class LongForm(Described):
    """The long form of a value."""

    value: Any = Field(None, description="A number, quantity, formula or list")
    by_year: dict[str, Any] | None = Field(
        None, description='In place of `value`: `{ 0 = 4, "3-7" = 6, "8-" = 2 }`'
    )
    unit: str | None = Field(None, description="The unit of the bare numbers in this table")
    low: Any = Field(None, description="The lowest possible value")
    high: Any = Field(None, description="The highest possible value")
    sd: Any = Field(None, description="The standard deviation, for `normal` and `lognormal`")
    distribution: Literal["triangular", "uniform", "pert", "normal", "lognormal"] | None = Field(
        None,
        description="The law of an uncertain value; `triangular`, peaking at `value`, if it has `low` and `high`",
    )
