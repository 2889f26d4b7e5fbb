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
