"""A program written against this release, with invented figures. It runs in files/.

Its variables also serve as examples of the public classes, whose members are read from them.
"""

import math

import numpy as np

import lcc_engine
from lcc_engine import economics, ram

case = lcc_engine.load("fans.toml", {"tariff": "0.2 EUR/kWh"})
assert case.alternatives == ["belt", "direct"]

comparison = case.run()
assert comparison.ranking == ["belt", "direct"]
stated = comparison.to_dict()["alternatives"]["belt"]["present_value"]
assert comparison.tables["summary"].loc["belt", "Present value"] == stated
assert case.with_overrides({"tariff": "0.9 EUR/kWh"}).run().preferred == "direct"

# Four fans with two belts each run for 3,650 h in year 1, and a belt lasts 6,000 h.
explanation = case.explain("items.belt.failures", alternative="belt")
assert math.isclose(explanation.value[1], 4 * 2 * 3650 / 6000)

tornado = case.sensitivity("tornado", inputs=["tariff", "stoppage"])
assert len(tornado.tables["difference"]) == 2
assert lcc_engine.fit("bearing-lives.csv", distribution="weibull").to_dict()["failures"] == 10
assert lcc_engine.trend("repair-log.csv").to_dict()["failures"] == 14

lcc_engine.save(comparison, "comparison.json")

try:
    lcc_engine.load("fans.toml", {"tariff": "0.2 EUR/h"})
except lcc_engine.CaseError as raised:
    error = raised
problem = error.problems[0]
assert isinstance(problem, lcc_engine.Problem)

assert np.allclose(economics.discount_factors(0.25, 2), [1, 0.8, 0.64])
assert np.allclose(economics.internal_rates_of_return([-100, 0, 121]), [0.1])

exponential = ram.Exponential(1 / 500)
weibull = ram.Weibull(scale=1000, shape=2)
gamma = ram.Gamma(scale=100, shape=3)
normal = ram.Normal(1000, 10)
lognormal = ram.Lognormal(800, 200)
means = [life.mttf for life in (exponential, weibull, gamma, normal, lognormal)]
assert np.allclose(means, [500, 500 * math.sqrt(math.pi), 300, 1000, 800])

failures, replacements = ram.expected_counts(exponential, [1000, 2000])
assert np.allclose([failures, replacements], [[2, 4], [0, 0]])
assert ram.expected_counts(exponential, [1000]).failures == failures[0]

structure = ram.Structure.from_blocks("series(a, parallel(b, c))")
reliability, unreliability = structure.probabilities([0.01, 0.1, 0.1])
assert np.allclose([reliability, unreliability], [0.99 * 0.99, 1 - 0.99 * 0.99])

chain = ram.MarkovChain([("up", "down"), ("down", "up")], start="up", up=["up"])
assert np.allclose(chain.steady_state([0.01, 0.19]), [0.95, 0.05])

# The allowance holds one repair, so the mission survives no failure or one.
table = ram.dependability_by_failures([0.5], [10], 15)
assert math.isclose(table.cumulative[-1], 1.5 * math.exp(-0.5))
assert math.isclose(ram.dependability([0.5], repair_times=[10], allowance=15), table.cumulative[-1])
