"""Seeded random studies that combine the fleet's features, and how `run` and `simulate` compare.

All the figures are invented. They are drawn from what an ordinary study holds: parts that fail
every few years or a few times a year, repairs of hours, and stocks and crews that mostly suffice.
"""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import lcc_engine
from lcc_engine.errors import Approximation

FEATURES = (
    "ageing",
    "redundancy",
    "standby",
    "part-time use",
    "deliveries",
    "tasks",
    "stock",
    "bases",
    "crews",
)
# The share by which `run` may differ from `simulate` without a warning.
ALLOWED = 0.10

YEAR = 8760
COSTS = """
[costs]
repairs = "=sum(items.corrective_actions * items.price) * 30 %"
planned = "=sum(items.replacements * items.price) * 20 %"
lost_time = "=system.downtime * 150 [EUR/h]"
"""


def features_of(seed):
    """One case in five has a single feature, each in turn. The others have two to six."""
    if seed % 5 == 0:
        return (FEATURES[seed // 5 % len(FEATURES)],)
    random = np.random.default_rng([seed, 1])
    chosen = random.choice(len(FEATURES), random.integers(2, 7), replace=False)
    return tuple(FEATURES[position] for position in sorted(chosen))


class RandomFleet:
    """One study. `text` is its case file. A harsh one is no longer ordinary."""

    def __init__(self, seed, harsh=False):
        self.features = features_of(seed)
        self.random = np.random.default_rng([seed, 2])
        self.years = self.whole(10, 25)
        self.size = self.whole(8, 40) if "bases" in self.features else round(self.spread(1, 40))
        self.hours = YEAR
        self.fleet = {"size": self.size}
        self.support = {}
        self.items = {f"part{number}": self.item() for number in range(self.whole(2, 4))}
        self.tasks = {}
        for feature in self.features:
            getattr(self, "add_" + feature.replace("-", "_").replace(" ", "_"))()
        if harsh:
            self.make_harsh()

    def whole(self, low, high):
        return int(self.random.integers(low, high + 1))

    def spread(self, low, high):
        """A number whose logarithm is uniform."""
        return math.exp(self.random.uniform(math.log(low), math.log(high)))

    def pick(self, *choices):
        return choices[self.whole(0, len(choices) - 1)]

    def happens(self, probability):
        return self.random.random() < probability

    def item(self):
        item = {
            "mtbf": round(self.spread(4000, 40000)),
            "mttr": round(self.spread(2, 24)),
            "repair_time": self.pick("fixed", "exponential"),
            "price": round(self.spread(1000, 50000)),
        }
        if self.happens(0.3):
            item["delay"] = round(self.spread(2, 24))
        if self.happens(0.2):
            item["no_fault_found"] = 0.2
        return item

    def add_ageing(self):
        for number, item in enumerate(self.items.values()):
            if number and self.happens(0.4):
                continue
            scale = item.pop("mtbf")
            item |= {"life": "weibull", "scale": scale, "shape": round(self.spread(1.3, 3.5), 1)}
            if self.happens(0.4):
                item["replace_at"] = round(scale * self.spread(0.4, 0.9))
                item["repair"] = self.pick("replace", "replace", "minimal")
        if self.happens(0.2):
            self.fleet["age"] = f"{self.whole(1, 10)} year"

    def add_redundancy(self):
        # A long time out, so that the group has a real share in the downtime.
        needed = self.pick(1, 1, 2)
        self.items["part0"] |= {"quantity": needed + 1, "needed": needed}
        self.items["part0"]["delay"] = round(self.spread(0.01, 0.04) * self.life("part0"))

    def add_standby(self):
        item = self.items["part1"]
        item["delay"] = round(self.spread(0.01, 0.04) * self.life("part1"))
        item["standby"] = self.pick("cold", "cold", "warm")
        if item["standby"] == "warm":
            item["dormant_share"] = 0.3
        if self.happens(0.6):
            item |= {"quantity": 2, "needed": 1}
        else:
            item["stage"] = "pair"
            self.items["backup"] = self.item() | {"stage": "pair", "mtbf": self.whole(1000, 5000)}

    def add_part_time_use(self):
        self.hours = self.whole(1500, 6000)
        self.fleet["usage_rate"] = f"{self.hours} h/year"
        if self.happens(0.4):
            self.fleet["usage_rate"] = f"{40 * self.hours} km/year"
            self.fleet["usage_ratios"] = ["40 km/h"]

    def add_deliveries(self):
        ramp = self.whole(2, 5)
        sizes = [math.ceil(self.size * min(year / ramp, 1)) for year in range(1, self.years + 1)]
        if self.happens(0.4):
            sizes[-2:] = [math.ceil(self.size * 0.7), math.ceil(self.size * 0.4)]
        self.fleet["size"] = sizes

    def add_tasks(self):
        months = self.pick(3, 6, 12)
        by_use = self.happens(0.5)

        def every(months):
            return f"{self.hours * months / 12:g} h" if by_use else f"{months} month"

        service = {"every": every(months), "duration": self.whole(2, 12), "price": 900}
        overhaul = {"every": every(12 * self.whole(3, 8)), "duration": self.whole(50, 300)}
        overhaul |= {"price": 40000, "includes": ["service"], "renews": []}
        if self.happens(0.6):
            overhaul["renews"] = [name for name, item in self.items.items() if "life" in item]
        self.tasks = {"service": service, "overhaul": overhaul}

    def add_stock(self):
        for item in self.items.values():
            item["turnaround"] = f"{self.whole(14, 90)} day"
        self.support["fill_rate"] = self.pick(0.9, 0.95, 0.98)

    def add_bases(self):
        self.add_stock()
        del self.support["fill_rate"]
        self.support["bases"] = self.whole(2, 4)
        self.support["shipping_time"] = f"{self.whole(1, 5)} day"
        self.support["availability"] = self.pick(0.98, 0.99, 0.995)
        for item in self.items.values():
            if self.happens(0.4):
                item |= {"base_repair_share": 0.4, "base_turnaround": f"{self.whole(2, 10)} day"}

    def add_crews(self, busy=0.6):
        work = sum(
            item.get("quantity", 1) * item["mttr"] / self.life(name)
            for name, item in self.items.items()
        )
        self.support["crews"] = math.ceil(work * self.size * self.hours / YEAR / busy)

    def make_harsh(self):
        """Long repairs and resupply, thin stocks, sharp wear and several units of an item."""
        for item in self.items.values():
            item["mttr"] = round(item["mttr"] * self.spread(1, 8))
            if "delay" in item:
                item["delay"] = round(item["delay"] * self.spread(1, 4))
            if "turnaround" in item:
                item["turnaround"] = f"{round(self.spread(30, 500))} day"
            if "shape" in item:
                item["shape"] = round(item["shape"] * self.spread(1, 2), 1)
            if "needed" not in item and "stage" not in item:
                item["quantity"] = self.pick(1, 1, 2, 4)
        if "fill_rate" in self.support:
            self.support["fill_rate"] = self.pick(0.5, 0.7, 0.9)
        if "crews" in self.support:
            self.add_crews(busy=0.95)
        if self.tasks:
            self.tasks["overhaul"]["duration"] *= self.whole(1, 8)
        if self.happens(0.3):
            self.fleet["workload"] = "lost"

    def life(self, name):
        item = self.items[name]
        return item.get("mtbf") or item["scale"]

    @property
    def text(self):
        lines = ["[study]", 'currency = "EUR"', f"years = {self.years}", 'discount_rate = "4 %"']
        sections = {"fleet": self.fleet, "support": self.support}
        sections |= {f"items.{name}": item for name, item in self.items.items()}
        sections |= {f"tasks.{name}": task for name, task in self.tasks.items()}
        for name, keys in sections.items():
            lines += [f"[{name}]", *(_line(key, value) for key, value in keys.items())]
        lines.append(COSTS.strip())
        if self.tasks:
            lines.append('tasks = "=sum(tasks.actions * tasks.price)"')
        if "turnaround" in self.items["part0"]:
            lines.append('spares = "=sum(items.spares_added * items.price)"')
        return "\n".join(lines) + "\n"


def _line(key, value):
    if key in ("mtbf", "scale", "replace_at", "mttr", "delay", "duration"):
        value = f"{value} h"
    elif key == "price":
        value = f"{value} EUR"
    return f"{key} = {json.dumps(value)}"


@dataclass(frozen=True)
class Gap:
    """How far a figure of `run` is from the simulated mean, and half the width of its interval.

    Both are shares of that mean.
    """

    share: float
    error: float

    @classmethod
    def of(cls, expected, simulated):
        mean = simulated["mean"]
        return cls(expected / mean - 1, (simulated["high"] - mean) / mean)

    @property
    def is_too_wide(self):
        """Whether it is beyond what is allowed by more than the simulation's own error."""
        return abs(self.share) - self.error > ALLOWED


@dataclass(frozen=True)
class Comparison:
    """`run` against `simulate`, with the warnings that `run` has left its range."""

    downtime: Gap
    cost: Gap
    warnings: list[str]

    @property
    def misleads(self):
        return not self.warnings and (self.downtime.is_too_wide or self.cost.is_too_wide)


def range_warnings(case):
    return [warning.cause for warning in case.warnings if isinstance(warning, Approximation)]


def compare(fleet, folder):
    """Both answers for one study. Smaller fleets get more histories, for a like precision."""
    path = Path(folder) / "fleet.toml"
    path.write_text(fleet.text)
    case = lcc_engine.load(path)
    expected = case.run().to_dict()["alternatives"]["base"]
    runs = max(200, 150_000 // (fleet.size * fleet.years))
    simulated = case.simulate(runs=runs, seed=1).to_dict()["alternatives"]["base"]
    downtime = float(np.sum(case.explain("system.downtime", unit="h").value))
    return Comparison(
        Gap.of(downtime, simulated["downtime"]),
        Gap.of(expected["present_value"], simulated["present_value"]),
        range_warnings(case),
    )
