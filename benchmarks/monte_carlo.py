"""A million draws of an invented case, against the same model by hand in NumPy.

The case has 30 years and 20 uncertain inputs.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

import lcc_engine
from benchmarks.timing import medians, peak_megabytes, report

YEARS, FLEET = 30, np.minimum(np.arange(1.0, 31) * 5, 40)
INPUTS = {
    "rate": (0.04, ""),
    "use": (8, "h/day"),
    "price": (90_000, "EUR"),
    "power": (15, "kW"),
    "tariff": (0.2, "EUR/kWh"),
    "energy_growth": (0.02, ""),
    "wage": (60, "EUR/h"),
    "wage_growth": (0.01, ""),
    "interval": (500, "h"),
    "service": (4, "h"),
    "overhaul": (12_000, "EUR"),
    **{f"mtbf{item}": (2000 * (item + 1), "h") for item in range(3)},
    **{f"mttr{item}": (3 + item, "h") for item in range(3)},
    **{f"parts{item}": (400 * (item + 1), "EUR") for item in range(3)},
}
LOW, HIGH = 0.7, 1.5
ITEMS = "\n".join(
    f'part{n} = {{ mtbf = "=mtbf{n}", mttr = "=mttr{n}", parts = "=parts{n}" }}' for n in range(3)
)
CASE = f"""
study = {{ currency = "EUR", years = {YEARS}, discount_rate = "=rate" }}
fleet = {{ size = {FLEET.tolist()}, usage_rate = "=use" }}
tasks.check = {{ every = "=interval", duration = "=service" }}
[costs]
purchase = "=fleet.added * price"
energy = {{ amount = "=fleet.usage * power * tariff", escalation = "=energy_growth" }}
labour.amount = "=(sum(items.failures * items.mttr) + sum(tasks.actions * tasks.duration)) * wage"
labour.escalation = "=wage_growth"
parts = "=sum(items.failures * items.parts)"
overhauls = {{ amount = "=fleet.size * overhaul", every = 5 }}
[items]
{ITEMS}
[inputs]
""" + "\n".join(
    f'{name} = {{ value = {value}, low = {LOW * value}, high = {HIGH * value}, unit = "{unit}" }}'
    for name, (value, unit) in INPUTS.items()
)


def by_hand(samples: int, chunk: int = 10_000) -> float:
    """Latin hypercube draws in chunks that fit the cache, which is the fastest plain form."""
    generator, years = np.random.default_rng(1), np.arange(1, YEARS + 1)
    added, overhauled, peak = (
        np.diff(FLEET, prepend=0),
        FLEET * (years % 5 == 0),
        (1 - LOW) / (HIGH - LOW),
    )
    totals = []
    for _ in range(samples // chunk):
        drawn = {}
        for name, (value, _) in INPUTS.items():
            quantile = (generator.permutation(chunk) + generator.random(chunk)) / chunk
            share = np.where(
                quantile < peak, np.sqrt(quantile * peak), 1 - np.sqrt((1 - quantile) * (1 - peak))
            )
            drawn[name] = (value * (LOW + (HIGH - LOW) * share))[:, None]
        usage = drawn["use"] * 365 * FLEET
        hours = (
            sum(drawn[f"mttr{n}"] / drawn[f"mtbf{n}"] for n in range(3))
            + drawn["service"] / drawn["interval"]
        )
        per_hour = drawn["power"] * drawn["tariff"] * (1 + drawn["energy_growth"]) ** years
        per_hour += hours * drawn["wage"] * (1 + drawn["wage_growth"]) ** years
        per_hour += sum(drawn[f"parts{n}"] / drawn[f"mtbf{n}"] for n in range(3))
        costs = usage * per_hour + drawn["price"] * added + drawn["overhaul"] * overhauled
        totals.append((costs * (1 + drawn["rate"]) ** -years).sum(axis=1))
    return np.percentile(np.concatenate(totals), [10, 50, 80, 90])[2]


def salib_alone() -> None:
    problem = {"num_vars": len(INPUTS), "names": list(INPUTS), "bounds": [[0, 1]] * len(INPUTS)}
    design = sampling.sample(problem, 16_384, calc_second_order=False, seed=1)
    analysis.analyze(problem, design.sum(axis=1), calc_second_order=False, seed=1)


with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "case.toml"
    path.write_text(CASE)

    def engine(samples: int) -> float:
        return (
            lcc_engine.load(path)
            .risk(samples=samples)
            .to_dict()["alternatives"]["base"]["percentiles"]["80"]
        )

    if abs(engine(10**6) / by_hand(10**6) - 1) > 2e-3:
        sys.exit("the two models disagree")
    ours, theirs, more = medians(
        lambda: engine(10**6), lambda: by_hand(10**6), lambda: engine(10**7), rounds=3
    )
    report(
        "a million draws / NumPy by hand", ours / theirs, 1.5, f"{ours:.2f} s and {theirs:.2f} s"
    )
    report("ten million draws / a million", more / ours, 11, f"{more:.2f} s")
    report("peak memory of lcc risk, MB", peak_megabytes("risk", path, "--samples", 10**6), 500)
    ours, theirs = medians(
        lambda: lcc_engine.load(path).sensitivity("sobol", samples=16_384), salib_alone, rounds=3
    )
    report(
        "Sobol at N = 16,384 / SALib alone", ours / theirs, 1.5, f"{ours:.2f} s and {theirs:.2f} s"
    )
