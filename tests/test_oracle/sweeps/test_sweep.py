import gc
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing

import numpy as np
import pytest

import oracle
from udn_gym import Network, Scenario, held_out

NETWORKS = held_out(Scenario(20, 20), 300)


def essence(solutions):
    return [(each.association.tolist(), each.min_rate, each.optimal) for each in solutions]


@pytest.fixture(scope="module")
def expected():
    return essence(map(oracle.solve, NETWORKS))


@pytest.fixture
def solved(monkeypatch):
    """The networks that this process solves."""
    calls = []
    monkeypatch.setattr(
        "oracle.sweeps.sweep.solve", lambda n, **o: calls.append(n) or oracle.solve(n, **o)
    )
    return calls


def test_results_are_the_same_for_any_number_of_workers(expected, solved):
    assert essence(oracle.solve_many(NETWORKS, workers=2)) == expected
    assert not solved
    assert essence(oracle.solve_many(NETWORKS, workers=1)) == expected


def test_a_killed_sweep_resumes(tmp_path, expected, solved):
    cache = tmp_path / "cache.sqlite"
    script = f"""
import os, oracle, udn_gym
networks = udn_gym.held_out(udn_gym.Scenario(20, 20), 300)
from oracle.sweeps import sweep
sweep.solve = lambda n, **o: os._exit(9) if n is networks[299] else oracle.solve(n, **o)
oracle.solve_many(networks, workers=1, cache={str(cache)!r})
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert essence(oracle.solve_many(NETWORKS, workers=1, cache=cache)) == expected
    assert 0 < len(solved) < 150


def test_a_cache_is_never_used_for_other_settings(tmp_path, solved):
    cache, network = tmp_path / "cache", held_out(Scenario(3, 3), 1)[0]
    for _ in range(2):
        for each, options in [
            (network, {}),
            (network, {"method": "milp"}),
            (network, {"time_limit": 5}),
            (Network(network.snr, antennas=50), {}),
        ]:
            oracle.solve_many([each], cache=cache, **options)
        assert len(solved) == 4


def test_a_foreign_or_newer_cache_is_refused_and_left_alone(tmp_path, write):
    foreign = write("my notes, which are long enough to be no empty database")
    with pytest.raises(ValueError, match="not a udn-gym sweep cache"):
        oracle.solve_many(NETWORKS[:1], cache=foreign)
    assert foreign.read_text().startswith("my notes")
    oracle.solve_many(NETWORKS[:1], cache=tmp_path / "cache")
    with closing(sqlite3.connect(tmp_path / "cache")) as database, database:
        database.execute("UPDATE header SET json = replace(json, '1', '2')")
    with pytest.raises(ValueError, match="newer"):
        oracle.solve_many(NETWORKS[:1], cache=tmp_path / "cache")


def test_conflicting_options_are_refused():
    with pytest.raises(ValueError, match="not both"):
        oracle.solve_many(NETWORKS, workers=2, scheduler="tcp://127.0.0.1:1")
    with pytest.raises(ValueError, match="workers"):
        oracle.solve_many(NETWORKS, workers=0)


# A killed worker's sockets may be left to the garbage collector.
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_a_dask_cluster_survives_a_dead_worker(expected):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **local) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", "1"]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--no-nanny"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        killed = threading.Event()

        def kill_a_busy_worker():
            for _ in range(6000):
                states = list(cluster.scheduler.workers.values())
                if len(states) == 2 and all(state.processing for state in states):
                    workers[0].kill()
                    return killed.set()
                time.sleep(0.01)

        try:
            cluster.wait_for_workers(2, timeout=60)
            killer = threading.Thread(target=kill_a_busy_worker)
            killer.start()
            assert essence(oracle.solve_many(NETWORKS * 2, scheduler=address)) == expected * 2
            killer.join()
            assert killed.is_set()
            suite = oracle.load_suite("handover-v1")[:3]
            spread = oracle.solve_many(suite, scheduler=address)
            assert all(each.optimal for each in spread) and not suite.disagreements(spread)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    gc.collect()


def test_only_the_searchs_proofs_outlive_a_version(tmp_path, monkeypatch, solved):
    cache, small = tmp_path / "cache", held_out(Scenario(3, 3), 1)[0]
    hopeless, large = Network([[1, 0], [1, 0]], 1), held_out(Scenario(90, 90), 1)[0]
    for version in ("0.1.0", "7.0"):
        monkeypatch.setattr(
            "oracle.sweeps.journal.package_versions", lambda v=version: {"udn-gym": v}
        )
        solved.clear()
        oracle.solve_many([small, hopeless, large], time_limit=0.01, workers=1, cache=cache)
        oracle.solve_many([small], "milp", cache=cache)
    assert solved == [hopeless, large, small]


def test_a_fully_cached_sweep_needs_no_scheduler(tmp_path, monkeypatch, expected):
    oracle.solve_many(NETWORKS[:2], cache=tmp_path / "cache")
    monkeypatch.setattr("oracle.sweeps.sweep._on_cluster", None)
    again = oracle.solve_many(NETWORKS[:2], cache=tmp_path / "cache", scheduler="gone")
    assert essence(again) == expected[:2]


@pytest.mark.skipif(sys.platform == "win32", reason="resource limits")
def test_a_full_disk_is_named_and_loses_nothing(tmp_path, solved):
    import resource

    cache, limits = tmp_path / "cache", resource.getrlimit(resource.RLIMIT_FSIZE)
    oracle.solve_many(NETWORKS[:1], cache=cache)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        assert oracle.solve_many(NETWORKS[:1], cache=cache)[0].optimal
        for path in (cache, tmp_path / "new"):
            with pytest.raises(OSError, match=r"Cannot use the sweep cache .*disk full"):
                oracle.solve_many(NETWORKS[:2], cache=path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    oracle.solve_many(NETWORKS[:1], cache=cache)
    assert solved == NETWORKS[:2]


def test_a_long_solve_says_which_it_is_and_how_to_end_it(monkeypatch, caplog):
    def slow(network, progress, **_):
        progress(oracle.Solution(np.zeros(20, int), 4.0, 5.0, False, "stopped early"))
        while network is NETWORKS[1] and "not proved" not in caplog.text:
            time.sleep(0.001)
            assert time.monotonic() < deadline

    deadline = time.monotonic() + 30
    monkeypatch.setattr("oracle.sweeps.watch._TICK_SECONDS", 0.01)
    monkeypatch.setattr("oracle.sweeps.watch._FIRST_SECONDS", 0.1)
    monkeypatch.setattr("oracle.sweeps.sweep.solve", slow)
    oracle.solve_many(NETWORKS[:3], workers=1)
    assert "network 1 is not proved" in caplog.text
    assert "is 4, and the upper bound is 5, 25.00% higher. Give time_limit=" in caplog.text
