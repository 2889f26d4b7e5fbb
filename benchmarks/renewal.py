"""Failure counts: the renewal function beside relife and repyability, then many draws at once.

The parts are invented.
"""

import time
from functools import partial

import numpy as np
import surpyval
from relife import lifetime_models
from relife.stochastic_processes import RenewalProcess
from repyability import RepairableRBD
from scipy import special

from benchmarks.timing import medians, report
from lcc_engine.ram.life.distributions import Gamma, Weibull
from lcc_engine.ram.renewal.counts import expected_counts, renewal_function

POINTS = 301


def ours(shape, times):
    return renewal_function(Gamma(1, shape), times)


def relife(shape, times):
    return RenewalProcess(lifetime_models.Gamma(shape, 1.0)).renewal_function(
        times[-1], len(times)
    )[1]


def repyability(shape, times):
    part = {"reliability": surpyval.Gamma.from_params([shape, 1.0]), "repairability": "instant"}
    return RepairableRBD([("in", "part"), ("part", "out")], {"part": part}).expected_failures(times)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


# Gamma lives, because their renewal function is known exactly.
for shape, lives in [(0.5, 10), (3.0, 10), (30.0, 100)]:
    times = np.linspace(0, lives * shape, POINTS)
    exact = special.gammainc(shape * np.arange(1, 400)[:, None], times).sum(axis=0)
    contenders = [partial(method, shape, times) for method in (ours, relife, repyability)]
    first, taken = seconds(contenders[0]), medians(*contenders)
    details = [
        f"{run.func.__name__} {1000 * each:.2f} ms, error {np.abs(run() - exact).max():.0e}"
        for run, each in zip(contenders, taken, strict=True)
    ]
    detail = "; ".join([*details, f"our first call, which builds tables, {1000 * first:.0f} ms"])
    report(
        f"gamma shape {shape:g} to {lives} lives / fastest peer",
        taken[0] / min(taken[1:]),
        1,
        detail,
    )

random = np.random.default_rng(1)


def engine():
    for _ in range(40):
        shapes, scales = (
            random.uniform(0.8, 1.2, (2, 2500, 11, 1))
            * np.linspace([2.2, 5], [4, 25], 11).T[:, None, :, None]
        )
        renewal_function(Weibull(1, shapes), np.arange(21) / scales)


report("seconds for 100,000 draws x 11 Weibull lives x 21 times", seconds(engine), 3)
shapes, times = random.uniform(1.5, 4, (10_000, 1)), np.linspace(0, 8, 21)
for name, law, policy in [
    ("age replacement", Weibull(1, shapes), {"replace_at": random.uniform(0.4, 0.8, shapes.shape)}),
    ("imperfect repair", Weibull(1, shapes), {"repair": random.uniform(0.3, 0.8, shapes.shape)}),
    ("a Weibull with a location", Weibull(1, shapes, 0.3), {}),
]:
    report(
        f"seconds for 10,000 draws of {name}",
        seconds(partial(expected_counts, law, times, **policy)),
        5,
    )
