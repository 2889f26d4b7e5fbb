"""The simulation's event loop on one core.

It is timed beside repyability's, from an empty cache and at scale, and its memory is measured. The
models are invented.
"""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from itertools import pairwise

import numpy as np
import surpyval
from repyability import RepairableRBD

from benchmarks.timing import medians, report
from lcc_engine.ram.simulation.kernel import simulate
from lcc_engine.ram.simulation.sizing import memory_bytes
from lcc_engine.ram.structure.structure import Structure
from tests.ram.test_simulation_plans import item, plan_of

HOURS, HISTORIES, REPAIR = 100_000, 2000, 20
FIRST_CALL = """
import time
start = time.process_time()
from lcc_engine.ram.simulation.kernel import simulate
from tests.ram.test_simulation_plans import item, plan_of
simulate(plan_of(item(100)), 1, 0, 1)
print(time.process_time() - start)
"""


def part(scale, **stated):
    return item(scale, law="weibull", shape=2, mttr=REPAIR, repair_laws="exponential", **stated)


def beside_peer(what, links):
    """Time one network in both simulators.

    The peer's units age while the system is down, so ours do too. Both then have the same failures
    and repairs.
    """
    names = sorted({name for link in links for name in link} - {"in", "out"})
    scales = np.linspace(800, 1600, len(names))
    plan = plan_of(
        *(part(each, by_calendar=True) for each in scales),
        hours=HOURS,
        structure=Structure.from_links(links),
    )
    repair = surpyval.Exponential.from_params([1 / REPAIR])
    parts = [
        {"reliability": surpyval.Weibull.from_params([each, 2]), "repairability": repair}
        for each in scales
    ]
    # Its quickest settings: no exact control, and next to no availability curve.
    settings = {
        "engine": "numba",
        "n_jobs": 1,
        "curve_points": 1,
        "control_variate": False,
        "conditional": False,
    }
    diagram = RepairableRBD(links, dict(zip(names, parts, strict=True)))
    ours = partial(simulate, plan, 1, 0, HISTORIES)
    theirs = partial(diagram.availability, HOURS, mc_samples=HISTORIES, seed=1, **settings)
    histories, (our_time, their_time) = ours(), medians(ours, theirs)
    events = 2 * histories.failures.sum() / 1e6
    detail = f"{events / our_time:.1f} against {events / their_time:.1f}"
    detail += " million failures and repairs a second"
    detail += f"; availability {histories.up.mean() / HOURS:.4f}"
    detail += f" and {theirs().sample_mean_availability:.4f}"
    report(f"{what} / repyability", our_time / their_time, 1, detail)


beside_peer("ten in series", list(pairwise(["in", *"abcdefghij", "out"])))
bridge = ["in a", "in b", "a c", "b c", "a d", "b e", "c d", "c e", "d out", "e out"]
beside_peer("a bridge of five", [tuple(link.split()) for link in bridge])

with tempfile.TemporaryDirectory() as cache:
    command, environment = (
        [sys.executable, "-c", FIRST_CALL],
        {**os.environ, "NUMBA_CACHE_DIR": cache},
    )
    cold, warm = (float(subprocess.check_output(command, env=environment)) for _ in range(2))
report(
    "processor seconds for a first call, with an empty cache",
    cold,
    20,
    f"{warm:.1f} once it is cached",
)

for what, plan, count in [
    ("10 items", plan_of(*[part(1e4)] * 10, hours=1e5, size=[1] * 10), 1000),
    ("5,000 items", plan_of(*[part(5e6)] * 5000, hours=1e7, size=[1] * 10), 10),
    ("500 systems", plan_of(*[part(1e4)] * 10, hours=1e4, size=[500] * 10), 20),
    (
        "500 systems that share their work",
        plan_of(*[part(1e4)] * 10, hours=1e4, size=[500] * 10, utilisation=0.5),
        20,
    ),
    (
        "with crews and spares",
        plan_of(*[part(1e4, stock=9, turnaround=99)] * 10, size=[500] * 100, crews=12),
        10,
    ),
]:
    work = partial(simulate, plan, 1, 0, count)
    rate = work().events.sum() / medians(work, rounds=3)[0]
    print(f"  {what}: {rate / 1e6:.1f} million events a second")

plan, beyond = plan_of(*[part(1e4)] * 10, size=[20] * 2), []
for count in (100, 100_000):
    tracemalloc.start()
    results = simulate(plan, 1, 0, count)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    beyond.append(peak - sum(each.nbytes for each in results))
detail = f"{beyond[0] / 1e3:.0f} and {beyond[1] / 1e3:.0f} kB; in all {peak / 1e6:.1f} MB"
detail += f", estimated at {memory_bytes(plan, count) / 1e6:.1f}"
report("memory beyond the results, 100,000 histories / 100", beyond[1] / beyond[0], 1.05, detail)
