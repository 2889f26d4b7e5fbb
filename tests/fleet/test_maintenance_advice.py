"""`maintain` advises by the same picture of the fleet as `run` and `simulate`."""

from pathlib import Path

import numpy as np
import pytest

import lcc_engine

CASES = Path(__file__).parent / "cases"


def test_the_written_overhaul_wins_at_the_cost_of_a_hand_sum(tmp_path):
    case = lcc_engine.load(CASES / "overhaul-renews.toml", {"tasks.overhaul.renews": ["a"]})
    result = case.maintain(write=tmp_path / "advice.toml")
    # Up to two years, or 8,000 h, overhauls are a rate. Beyond, each is paid when it is due.
    intervals = np.arange(2000.05, 41000, 0.1)[:, None]
    ages = 4000.0 * np.arange(11)
    done = ages // intervals
    failures = done * (intervals / 6000) ** 3 + (ages % intervals / 6000) ** 3
    overhauls = np.where(intervals > 8000, done, ages / intervals)
    expected = (np.diff(3000 * failures + 5000 * overhauls) @ 1.05 ** -np.arange(1, 11)).min()
    assert result.changes["rare"] == result.changes["often"]
    run = lcc_engine.load(tmp_path / "advice.toml").run()
    assert run.present_value["often_maintained"] == pytest.approx(expected)
    assert result.best_present_value["often"] == pytest.approx(expected)
    assert run.ranking[2:] == ["often", "rare"]


def test_maintain_and_run_agree_on_three_crews(tmp_path):
    case = lcc_engine.load(CASES / "crews.toml")
    run = case.run()
    result = case.maintain(alternative=["one", "three", "five"], write=tmp_path / "advice.toml")
    assert (run.preferred, set(result.crews.values())) == ("three", {3})
    options = result.to_dict()["alternatives"]["one"]["crews"]["study"]["options"]
    costs = [option["present_value"] for option in options[:5]]
    assert costs == pytest.approx([run.present_value[name] for name in case.alternatives])
    written = lcc_engine.load(tmp_path / "advice.toml").run().present_value
    assert written["one_maintained"] == pytest.approx(run.present_value["three"])


def test_the_planned_pair_costs_what_an_independent_simulation_gives():
    case = lcc_engine.load(CASES / "planned-pair.toml", {"items.p.replace_at": "6064.7 h"})
    found = case.maintain().to_dict()["alternatives"]["base"]
    assert found["present_value"] == pytest.approx(670_000, rel=0.03)
    assert found["best_present_value"] == pytest.approx(found["present_value"], rel=1e-3)
    assert found["items"]["p"]["long_run"]["interval"] == pytest.approx(6064.7, rel=0.01)
