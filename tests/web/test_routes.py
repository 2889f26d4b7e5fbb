import io

import httpx
import openpyxl
import pytest

import lcc_engine
from lcc_engine.web.guard import LARGEST_REQUEST
from lcc_engine.web.server import listening


@pytest.fixture
def client(serve, radar):
    with httpx.Client(base_url=serve(radar), trust_env=False, timeout=120) as connected:
        yield connected


def ask(client, question, **body):
    response = client.post(f"/api/{question}", json=body)
    assert response.status_code == 200, response.text
    return response.json()


def present_values(result):
    return {row["name"]: row["cells"][0]["text"] for row in result["ranking"]["rows"]}


def test_inputs_come_by_influence_with_their_units_and_switch_values(client):
    inputs = ask(client, "inputs")
    rate = next(control for control in inputs if control["name"] == "study.discount_rate")
    assert (rate["value"], rate["unit"]) == (10, "%")
    assert [switch["value"] for switch in rate["switches"] if switch["preferred"] == "B"] == [
        pytest.approx(15.4445, abs=5e-5)
    ]
    assert [control["influence"] for control in inputs] == sorted(
        (control["influence"] for control in inputs), reverse=True
    )


def test_switch_values_follow_the_other_changes(client, radar):
    changes = {
        "alternatives.A.system_price": "24300",
        "study.discount_rate": "12",
        "fleet.size": "1.1",
    }
    found = ask(client, "switches", changes=changes, names=list(changes))
    for name, switches in found.items():
        value = next(switch["value"] for switch in switches if switch["preferred"] == "B")
        sides = [
            ask(client, "update", changes=changes | {name: repr(value * factor)})["preferred"]
            for factor in (0.9999, 1.0001)
        ]
        assert sorted(sides) == ["A", "B"]
    assert found.keys() == changes.keys()


def test_a_change_on_the_page_gives_the_figures_of_the_same_set(client, radar, lcc_json):
    changes = {"study.discount_rate": "15.5", "alternatives.B.items.b.mtbf": "900"}
    sets = ["--set", "study.discount_rate=15.5 %", "--set", "alternatives.B.items.b.mtbf=900 h"]
    page = ask(client, "update", changes=changes)
    run = lcc_json("run", radar, *sets)
    assert (page["finding"], page["faults"]) == (run["finding"], {})
    assert page["finding"] != page["stated_finding"]
    for row in page["ranking"]["rows"]:
        figures = run["alternatives"][row["name"]]
        totals = [f"{figures[total]:,.0f}" for total in ("present_value", "annual", "total")]
        assert [cell["text"] for cell in row["cells"][:3]] == totals
    expected = lcc_json("sensitivity", radar, *sets)["finding"]
    assert ask(client, "sensitivity", changes=changes)["finding"] == expected


def test_a_page_for_some_alternatives_leaves_out_the_rest_after_a_change(serve, write):
    case = write("""
        costs.purchase = "=price"
        alternatives.dear.inputs.price = "300 EUR"
        alternatives.middle.inputs.price = "200 EUR"
        alternatives.cheap.inputs.price = "100 EUR"
    """)
    address = serve(case, ["dear", "middle"])
    with httpx.Client(base_url=address, trust_env=False, timeout=120) as client:
        changes = {"alternatives.dear.price": "190"}
        assert list(present_values(ask(client, "update", changes=changes))) == ["dear", "middle"]
        found = ask(client, "switches", changes=changes, names=list(changes))
        (switch,) = found["alternatives.dear.price"]
        assert (switch["value"], switch["preferred"]) == (pytest.approx(200), "middle")
        left_out = {"name": "lcc.annual", "alternative": "cheap"}
        assert client.post("/api/explain", json=left_out).status_code == 422


def test_a_series_takes_a_factor_and_a_value_takes_any_unit(client, radar):
    sizes = [
        1.5 * size
        for size in (0, 0, 20, 40, 70, 105, 105, 105, 105, 104, 104, 103, 102, 101, 100, 50, 10)
    ]
    expected = lcc_engine.load(radar, {"fleet.size": sizes, "swap_time": "15 min"}).run()
    assert (
        ask(client, "update", changes={"fleet.size": "1.5", "swap_time": "0.25 h"})["finding"]
        == expected.finding
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [("-5", "above zero"), ("abc", "number"), ("5 kg", "kg"), ("=1/0 * 1 h", "zero")],
)
def test_a_bad_value_is_blamed_on_its_field_and_the_rest_still_counts(client, text, words):
    result = ask(
        client, "update", changes={"study.discount_rate": "16", "alternatives.A.items.a.mtbf": text}
    )
    assert list(result["faults"]) == ["alternatives.A.items.a.mtbf"]
    assert words in result["faults"]["alternatives.A.items.a.mtbf"]
    assert result["preferred"] == "B"


def test_only_listed_inputs_can_be_changed(client):
    result = ask(client, "update", changes={"tables.items": "other.csv"})
    assert list(result["faults"]) == ["tables.items"]
    assert present_values(result) == {"A": "4,226,914", "B": "4,289,068"}


def test_the_downloaded_case_extends_the_original_and_gives_the_same_figures(client, radar):
    changes = {
        "study.discount_rate": "16",
        "alternatives.A.costs.development.system": "0.9",
        "repair_material": "310",
    }
    saved = radar.with_name("what-if.toml")
    saved.write_bytes(
        client.post("/api/download", json={"changes": changes, "form": "toml"}).content
    )
    assert 'extends = "radar.toml"' in saved.read_text()
    assert lcc_engine.load(saved).run().finding == ask(client, "update", changes=changes)["finding"]


def test_the_workbook_downloads_with_the_changes_and_no_file_is_written(client, radar):
    before = {path: path.read_bytes() for path in radar.parent.iterdir()}
    content = client.post(
        "/api/download", json={"changes": {"study.discount_rate": "16"}, "form": "xlsx"}
    ).content
    rows = openpyxl.load_workbook(io.BytesIO(content), data_only=True)["Summary"].iter_rows(
        values_only=True
    )
    assert ("Preferred", "B") in [row[:2] for row in rows]
    assert {path: path.read_bytes() for path in radar.parent.iterdir()} == before


def test_a_broken_file_shows_its_errors_and_keeps_the_last_good_result(client, radar):
    good = radar.read_text()
    radar.write_text(good.replace("years = 17", "years = 17\nyeers = 3"))
    state = ask(client, "state")
    assert state["version"] == 0
    assert "yeers" in state["problems"][0]
    assert present_values(ask(client, "update"))["A"] == "4,226,914"
    radar.write_text(good.replace('paperwork = "30 USD"', 'paperwork = "0 USD"'))
    assert (ask(client, "state")["version"], ask(client, "state")["problems"]) == (1, [])
    assert present_values(ask(client, "update"))["A"] != "4,226,914"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.test"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused(client, headers):
    assert client.get("/", headers=headers).status_code == 403
    assert client.post("/api/update", json={}, headers=headers).status_code == 403


@pytest.mark.parametrize(
    "path", ["/radar.toml", "/static/page.js", "/%2e%2e/app.py", "/api/../app.py"]
)
def test_no_other_file_is_served(client, path):
    assert client.get(path).status_code == 404


def test_requests_must_be_small_json(client):
    kind = {"Content-Type": "application/json"}
    assert (
        client.post("/api/update", content=b" " * (LARGEST_REQUEST + 1), headers=kind).status_code
        == 413
    )
    assert client.post("/api/update", content=iter([b"{}"]), headers=kind).status_code == 411
    assert (
        client.post(
            "/api/update", content=b"{}", headers={"Content-Type": "text/plain"}
        ).status_code
        == 415
    )
    assert client.post("/api/update", content=b"[1", headers=kind).status_code == 400


def test_it_listens_on_loopback_and_a_taken_port_is_an_error(lcc, radar):
    with listening(0) as taken:
        host, port = taken.getsockname()
        result = lcc("serve", radar, "--port", port)
    assert host == "127.0.0.1"
    assert result.exit_code == 2
    assert f"port {port} cannot be used" in result.stderr


def test_a_wrong_unit_is_answered_with_the_right_one(serve, write):
    text = '[inputs]\nwage = "80 EUR/h"\n[items]\nseal = { mtbf = "1 year", quantity = 2 }\n'
    text += '[costs]\nwork = "=wage * 2 [h] * sum(items.quantity)"\n'
    with httpx.Client(base_url=serve(write(text)), trust_env=False, timeout=120) as client:
        assert (
            "Give it in EUR/h" in ask(client, "update", changes={"wage": "5 kg"})["faults"]["wage"]
        )
        assert {control["name"]: control["range"]["step"] for control in ask(client, "inputs")}[
            "items.seal.quantity"
        ] == 1


def test_each_criterion_shows_its_points_and_explains_its_measure(serve, write):
    text = """
    [costs]
    purchase = "100 EUR"
    [alternatives]
    X.inputs.noise = 78
    Y.inputs.noise = 70
    [decision]
    method = "points"
    criteria.quiet = { measure = "=noise", weight = 30, scoring = "linear", worst = 85, best = 65 }
    """
    with httpx.Client(base_url=serve(write(text)), trust_env=False, timeout=120) as client:
        cells = ask(client, "update")["tables"][0]["rows"][0]["cells"]
        assert [float(cell["text"]) for cell in cells] == [30 * 7 / 20, 30 * 15 / 20]
        assert "78" in ask(client, "explain", name=cells[0]["name"], alternative="X")["finding"]
