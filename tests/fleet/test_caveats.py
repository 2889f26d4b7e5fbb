"""What an answer says of its own limits. All figures are invented."""

import pytest

import lcc_engine

CASE = """
[study]
currency = "EUR"
years = 1
discount_rate = "0 %"
[fleet]
size = 6
usage_rate = "6000 h/year"
[items.seal]
life = "weibull"
scale = "4000 h"
shape = 3
mttr = "4 h"
turnaround = "30 day"
price = "100 EUR"
[costs]
stock = "=sum(items.spares_added * items.price)"
work = "=sum(items.failures) * 900 EUR + sum(items.replacements) * 100 EUR"
"""


@pytest.mark.parametrize("command", ["maintain", "sensitivity"])
def test_a_list_that_is_chosen_afresh_is_said_to_jump_until_it_is_written(
    lcc_json, write, tmp_path, command
):
    def speaks_of_jumps(*case):
        return any("lcc spares --write" in line for line in lcc_json(command, *case)["conventions"])

    path = write(CASE + '[support]\navailability = "99 %"\n')
    assert speaks_of_jumps(path)
    held = tmp_path / "held.toml"
    (name,) = lcc_engine.load(path).spares(write=held).written.values()
    assert not speaks_of_jumps(held, "-a", name)


@pytest.mark.parametrize("runs", [0, 100])
def test_a_workbook_warns_that_it_holds_no_simulation_if_one_was_asked_for(
    lcc, write, tmp_path, monkeypatch, runs
):
    # The histories are slow, and the warning does not rest on them.
    monkeypatch.setattr("lcc_engine.analysis.report.record.ReportRecord.simulation", None)
    result = lcc("report", write(CASE), "--runs", str(runs), "-o", tmp_path / "study.xlsx")
    assert result.exit_code == 0
    assert ("does not hold the simulation" in result.stderr) == bool(runs)
