import numpy as np
import pandas as pd
import pytest

import lcc_engine

CASE = """
title = "Rent"
costs.rent = "=price"
alternatives.a.inputs.price = "100 EUR"
alternatives.b.inputs.price = "200 EUR"
"""


def totals(case):
    return case.run().tables["summary"]["Undiscounted"].to_dict()


def test_every_public_name_exists():
    assert all(getattr(lcc_engine, name) for name in lcc_engine.__all__)
    assert not hasattr(lcc_engine, "nothing")


def test_a_case_loads_from_a_path_in_text(write):
    case = lcc_engine.load(str(write(CASE)))
    assert (case.title, case.alternatives) == ("Rent", ["a", "b"])


def test_a_case_without_alternatives_has_one_named_base(load):
    assert load("costs.x = 100").alternatives == ["base"]


def test_a_missing_file_is_a_case_error(tmp_path):
    with pytest.raises(lcc_engine.CaseError, match=r"absent\.toml"):
        lcc_engine.load(tmp_path / "absent.toml")


def test_overrides_make_a_new_case(load):
    case = load(CASE)
    assert totals(case.with_overrides({"alternatives.b.price": "50 EUR"})) == {"a": 500, "b": 250}
    assert totals(case) == {"a": 500, "b": 1000}


def test_overrides_accumulate_and_the_last_wins(load):
    case = load(CASE, {"price": "1 EUR", "study.years": 2}).with_overrides({"price": "3 EUR"})
    assert totals(case) == {"a": 6, "b": 6}


def test_a_later_override_of_all_alternatives_replaces_an_earlier_one_of_one(load):
    case = load(CASE, {"alternatives.b.price": "1 EUR"}).with_overrides({"price": "3 EUR"})
    assert totals(case) == {"a": 15, "b": 15}


def test_a_case_keeps_its_own_copy_of_its_overrides(load):
    sizes = [1, 1, 1, 1, 1]
    case = load('costs.x = "=fleet.size * 1 EUR"', {"fleet.size": sizes})
    sizes[0] = 99
    assert totals(case.with_overrides({})) == {"base": 5}


@pytest.mark.parametrize(
    "size",
    [2, np.int64(2), np.float64(2), [2] * 5, (2,) * 5, np.full(5, 2), {"by_year": {1: 2, "2-": 2}}],
)
def test_an_override_takes_what_a_notebook_holds(load, size):
    assert totals(load('costs.x = "=fleet.size * 1 EUR"', {"fleet.size": size})) == {"base": 10}


def test_a_misspelt_override_is_refused(load):
    with pytest.raises(lcc_engine.CaseError, match="Did you mean price"):
        load(CASE, {"prise": "1 EUR"})


def test_a_run_can_be_narrowed(load):
    case = load(CASE)
    assert case.run(alternative="b").ranking == ["b"]
    assert list(case.run(alternative=["b", "a"]).to_dict()["alternatives"]) == ["a", "b"]
    with pytest.raises(lcc_engine.CaseError, match="no alternative c"):
        case.run(alternative="c")


def test_results_are_data_frames_and_print_nothing(cases, capsys):
    tables = lcc_engine.load(cases / "radar.toml").run().tables
    assert {"summary", "comparisons", "costs", "requirements", "system", "by_year.A"} <= set(tables)
    assert all(isinstance(table, pd.DataFrame) for table in tables.values())
    assert tables["system"].loc["MTBF (h)", "A"] == pytest.approx(830.516, abs=5e-4)
    assert capsys.readouterr() == ("", "")


def test_the_data_are_those_of_the_command(cases, lcc_json):
    assert lcc_engine.load(cases / "pumps.toml").run().to_dict() == lcc_json(
        "run", cases / "pumps.toml"
    )


def test_changing_a_result_does_not_change_the_case(load):
    case = load(CASE)
    case.explain("costs").value[:] = 0
    case.run().to_dict()["ranking"].clear()
    assert totals(case) == {"a": 500, "b": 1000}


@pytest.mark.parametrize(
    ("case", "method", "command"),
    [
        ("pumps", "break_even", "break-even"),
        ("pumps", "risk", "risk"),
        ("workshop", "ram", "ram"),
        ("optical", "allocate", "allocate"),
        ("depot", "spares", "spares"),
        ("budget", "budget", "budget"),
    ],
)
def test_a_method_gives_what_its_command_prints(cases, lcc_json, case, method, command):
    path = cases / f"{case}.toml"
    assert getattr(lcc_engine.load(path), method)().to_dict() == lcc_json(command, path)


def test_a_tender_and_a_diff_from_python(cases, lcc_json, tmp_path):
    tender, bids = lcc_engine.load(cases / "tender.toml"), sorted(cases.glob("tender-bid-*.csv"))
    tender.tender_form(tmp_path / "form.xlsx")
    assert (
        tender.tender_score(bids).ranking
        == lcc_json("tender", "score", cases / "tender.toml", *bids)["ranking"]
    )
    assert (tmp_path / "form.xlsx").read_bytes().startswith(b"PK")
    old = lcc_engine.load(cases / "pumps.toml")
    change = old.diff(old.with_overrides({"alternatives.premium.price": "15000 EUR"})).to_dict()[
        "alternatives"
    ]["premium"]["change"]
    assert change == pytest.approx(1000 * (4 + 6 / 1.06))


def test_logs_from_python(cases, lcc_json, tmp_path):
    (tmp_path / "log.csv").write_text("time\n17\n21\n33\n37\n39\n42\n56\n98\n")
    assert lcc_engine.fit(tmp_path / "log.csv", distribution="exponential").to_dict()["fits"][0][
        "parameters"
    ]["mean"] == pytest.approx(343 / 8)
    assert lcc_engine.trend(cases / "helicopter-log.csv").to_dict() == lcc_json(
        "trend", cases / "helicopter-log.csv"
    )


def test_the_version_is_that_of_the_command(lcc):
    assert lcc("--version").stdout.split() == ["lcc-engine", lcc_engine.__version__]


def test_costs_before_a_year_can_be_left_out(load):
    summary = load(CASE).run(from_year=4).tables["summary"]
    assert summary["Undiscounted"].to_dict() == {"a": 200, "b": 400}


def test_an_explanation_can_stop_at_a_depth(load):
    case = load(CASE)
    assert "price" in case.explain("lcc.present_value").to_dict()["values"]
    top = case.explain("lcc.present_value", depth=1)
    assert set(top.to_dict()["values"]) == {"costs.rent", "study.discount_rate"}
    with pytest.raises(lcc_engine.CaseError, match="the depth is -1"):
        case.explain("lcc.present_value", depth=-1)


def test_a_target_is_apportioned_by_allocate(cases, lcc_json):
    path = cases / "radar.toml"
    apportioned = lcc_engine.load(path).allocate(target="1000 h", by="equal").to_dict()
    assert apportioned == lcc_json("allocate", path, "--target", "1000 h", "--by", "equal")


@pytest.mark.parametrize("flags", [(), ("--by-year",)])
def test_the_text_is_what_the_command_prints(cases, lcc, flags):
    path = cases / "pumps.toml"
    text = lcc_engine.load(path).run(by_year=bool(flags)).to_text()
    assert text == lcc("run", path, *flags).stdout
    assert ("Year" in text) == bool(flags)


def test_a_fault_tree_file_from_python(tmp_path):
    events = "".join(
        f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
        for name, value in (("a", 0.1), ("b", 0.2))
    )
    gate = '<define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or>'
    tree = f'<define-fault-tree name="t">{gate}</define-gate>{events}</define-fault-tree>'
    (tmp_path / "tree.xml").write_text(f"<opsa-mef>{tree}</opsa-mef>")
    assert "0.28" in lcc_engine.fault_tree(tmp_path / "tree.xml").finding


def test_a_case_can_be_compared_with_a_file(load, write):
    later = write(CASE.replace("200 EUR", "300 EUR"), "later.toml")
    assert load(CASE).diff(later).change["b"] == pytest.approx(100 * (1 - 1.1**-5) / 0.1)
