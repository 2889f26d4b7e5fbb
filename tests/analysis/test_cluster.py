"""Everything here runs on loopback, on a cluster that the tests start and stop."""

import socket
import sys

import pytest

import lcc_engine
from lcc_engine.analysis.draws import cluster, work

distributed = pytest.importorskip("distributed")
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def two_workers():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, silence_logs=50, **LOOPBACK
    ) as running:
        yield running


@pytest.mark.parametrize(
    "command",
    [
        ("risk", "radar", "--samples", 40_000),
        ("risk", "engine", "--samples", 2_000),
        ("sensitivity", "radar", "--method", "morris"),
        ("simulate", "policies", "--precision", "0.8 %", "--uncertain"),
        ("simulate", "cooling", "--runs", 300),
    ],
    ids=lambda command: "-".join(command[:2]),
)
def test_a_seed_gives_the_same_answer_on_one_core_and_on_a_cluster(
    lcc_json, cases, two_workers, monkeypatch, command
):
    name, case, *options = command
    arguments = (name, cases / f"{case}.toml", "--seed", 5, *options)
    remote = lcc_json(*arguments, "--scheduler", two_workers.scheduler_address)
    monkeypatch.setattr(work, "cores", lambda: 1)
    assert remote == lcc_json(*arguments)


def test_a_worker_killed_in_mid_run_changes_nothing(cases, two_workers):
    case, killed = lcc_engine.load(cases / "radar.toml"), []

    def kill_one(activity, done, total):
        if done == 1 and not killed:
            victim = next(iter(two_workers.workers.values()))
            killed.append(victim.pid)
            victim.process.process._process.kill()

    token = work.observer.set(kill_one)
    try:
        with lcc_engine.using_cluster(two_workers.scheduler_address):
            remote = case.risk(samples=200_000).to_dict()
    finally:
        work.observer.reset(token)
    assert killed
    assert remote == case.risk(samples=200_000).to_dict()


def test_an_unreachable_scheduler_is_an_error(lcc, cases, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECTION_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        result = lcc("risk", cases / "pumps.toml", "--scheduler", address)
    assert result.exit_code == 2
    assert f"the scheduler at {address} did not answer" in result.stderr


@pytest.mark.parametrize(
    "form", ["http://127.0.0.1:{port}", "tcp://127.0.0.1:{port}/status", "tcp://127.0.0.1:port"]
)
def test_a_malformed_address_is_refused_with_the_right_form(lcc, cases, form):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        result = lcc(
            "risk", cases / "pumps.toml", "--scheduler", form.format(port=reserved.getsockname()[1])
        )
    assert result.exit_code == 2
    assert "cannot be used" in result.stderr
    assert "tcp://HOST:8786" in result.stderr


def test_a_scheduler_without_workers_is_an_error(lcc, cases, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.3)
    with distributed.LocalCluster(n_workers=0, silence_logs=50, **LOOPBACK) as empty:
        result = lcc("risk", cases / "pumps.toml", "--scheduler", empty.scheduler_address)
    assert result.exit_code == 2
    assert "has no workers" in result.stderr


def test_without_the_extra_the_command_says_how_to_install_it(lcc, cases, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = lcc("risk", cases / "pumps.toml", "--scheduler", "tcp://127.0.0.1:1")
    assert result.exit_code == 2
    assert "[cluster]" in result.stderr
