"""One block of histories, simulated, priced and summed wherever it runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lcc_engine.model.simulation.frame import Frame
from lcc_engine.model.simulation.histories import (
    AVAILABILITIES,
    INTERVALS,
    amounts,
    named_values,
    time_down,
)
from lcc_engine.model.simulation.in_history import HistoryProgram
from lcc_engine.numerics.arrays import Array
from lcc_engine.statistics.tally import Tally

# Histories are dealt into groups, whose scatter shows whether a verdict could be chance.
GROUPS = 40
# The yearly percentiles come from the first histories, so that memory does not grow with the rest.
KEPT = 4_096
TOTALS = ("present_value", "total", "annual")
BY_ITEM = ("failures", "replacements", "inspections", "stock_outs")


class Inputs(NamedTuple):
    plan: Mapping[str, Array]
    given: Sequence[Array]  # to the pricing


@dataclass(frozen=True)
class Design:
    """The pricing gives `TOTALS`, the cost by year, and the present value of each line."""

    frame: Frame
    pricing: HistoryProgram | None
    stated: Inputs
    grouped: bool  # whether the decision reads more than the cost


class Block(NamedTuple):
    first: int
    size: int
    drawn: Sequence[Inputs] | None


@dataclass
class Sums:
    """A tally by year has the whole study as one more year, at the end."""

    events: int
    tallies: dict[str, Tally]
    each: dict[str, list[Array]]  # for every history, or for those that are kept
    groups: dict[str, Array]

    @property
    def count(self) -> int:
        return self.tallies["up"].count

    def of_each(self, key: str) -> Array:
        return np.concatenate(self.each[key])

    def add(self, other: "Sums") -> None:
        self.events += other.events
        self.tallies = {key: tally + other.tallies[key] for key, tally in self.tallies.items()}
        self.groups = {key: sums + other.groups[key] for key, sums in self.groups.items()}
        for key, parts in other.each.items():
            self.each[key] += parts


def run_block(designs: Sequence[Design], seed: int, block: Block) -> list[Sums]:
    inputs = block.drawn or [design.stated for design in designs]
    return [_run(design, own, seed, block) for design, own in zip(designs, inputs, strict=True)]


def _with_total(values: Array) -> Array:
    return np.concatenate([values, values.sum(axis=-1, keepdims=True)], axis=-1)


def _run(design: Design, inputs: Inputs, seed: int, block: Block) -> Sums:
    from lcc_engine.ram.simulation.kernel import simulate

    frame, plan = design.frame, design.frame.plan(inputs.plan)
    histories = simulate(plan, seed, block.first, block.size)
    measured = amounts(histories, frame, inputs.plan["usage_rate"])
    yearly = {
        key: _with_total(values.sum(axis=1)) for key, values in measured.items() if key != "down"
    }
    up, down = yearly["up"], yearly["system.downtime"]
    tallies = {key: Tally.of(values) for key, values in yearly.items()}
    tallies["causes"] = Tally.of(_with_total(measured["down"]))
    tallies["tasks"] = Tally.of(histories.task_actions.sum(axis=2))
    tallies["items"] = Tally.of(
        np.stack([measured[f"items.{key}"].sum(axis=2) for key in BY_ITEM], axis=1)
    )
    # As the share that is lost, which keeps its digits when it is small.
    for name, causes in AVAILABILITIES.items():
        lost = _with_total(time_down(measured, causes)[:, 0])
        tallies[name] = Tally.of(lost, up + lost)
    tallies |= {name: Tally.of(yearly["usage"], yearly[ends]) for name, ends in INTERVALS.items()}
    if "crews" in inputs.plan:
        capacity = _with_total(
            plan.crews[:, None] * frame.year_hours * (np.arange(frame.years + 1) > 0)
        )
        tallies["crew_utilisation"] = Tally.of(*np.broadcast_arrays(yearly["crew_hours"], capacity))
    each = {"up": up[:, -1].copy(), "down": down[:, -1].copy()}
    with np.errstate(invalid="ignore"):
        kept: dict[str, Array] = {"yearly_availability": (up / (up + down))[:, :-1]}
    if design.pricing:
        outputs = design.pricing(inputs.given, named_values(measured))
        priced = [
            np.broadcast_to(output[:, 0], (block.size, output.shape[2])) for output in outputs
        ]
        totals, by_year, lines = (
            priced[: len(TOTALS)],
            priced[len(TOTALS)],
            priced[len(TOTALS) + 1 :],
        )
        each |= {
            name: values[:, 0].copy()
            for name, values in zip(TOTALS, totals, strict=True)
            if name != "total"
        }
        tallies |= {
            name: Tally.of(values[:, 0]) for name, values in zip(TOTALS, totals, strict=True)
        }
        tallies |= {"cost": Tally.of(_with_total(by_year)), "lines": Tally.of(np.hstack(lines))}
        measured |= {
            f"lcc.{name}": values[:, None] for name, values in zip(TOTALS, totals, strict=True)
        }
        kept["yearly_cost"] = by_year
    each |= kept if block.first < KEPT else {}
    groups = (
        {key: _by_group(values, block) for key, values in measured.items()}
        if design.grouped
        else {}
    )
    return Sums(
        int(histories.events.sum()),
        tallies,
        {key: [values] for key, values in each.items()},
        groups,
    )


def _by_group(values: Array, block: Block) -> Array:
    sums = np.zeros((GROUPS, *values.shape[1:]))
    np.add.at(sums, np.arange(block.first, block.first + block.size) % GROUPS, values)
    return sums
