import csv

import numpy as np
import pytest

import oracle
from oracle.heuristics import greedy
from oracle.hindsight.online import A3, replan
from oracle.suites.store import read_suite, write_suite
from udn_gym import MovingScenario, Network, Trace, held_out

# One UE, whose two ANs give 3 and 1 bit/s/Hz in turn. Greedy is always a slot late.
FLICKER = Trace([[[7, 1]], [[1, 7]]] * 2, antennas=1, handover_cost=0.5)
TRACES = held_out(MovingScenario(4, 3, n_slots=10), 6)


def test_a_report_by_hand():
    report = oracle.score(greedy, [FLICKER])
    assert report.associations == [[[[0], [0], [1], [0]]]]
    assert (report.optima, report.rewards) == (
        pytest.approx([3 - 1.5 / 4]),
        pytest.approx(np.array([[1.25]])),
    )
    assert report.mean_gap == pytest.approx(1 - 1.25 / 2.625)
    figures = report.min_rates, report.handovers, report.ping_pongs, report.active_ans
    assert [each.item() for each in figures] == pytest.approx([1.5, 0.5, 0.25, 1])
    table = str(report)
    assert table.splitlines()[1].split()[:4] == ["greedy", "1.250", "1.500", "52.38"]
    assert "no agent can reach gap 0" in table


def test_replan_is_shown_once_unless_declined():
    for agents, options, count in [
        ([greedy], {}, 1),
        ([replan, greedy], {}, 1),
        ([greedy], {"replan": False}, 0),
    ]:
        reports = oracle.score(agents, TRACES, **options)
        assert len(reports) == len(agents)
        assert str(reports).count("\nreplan ") == str(reports).count("minus replan") == count
    assert oracle.score(greedy, TRACES).replan.mean_gap == oracle.score(replan, TRACES).mean_gap


def test_needless_handovers_in_an_outage_are_a_gap():
    nothing = Trace(np.zeros((2, 1, 2)))
    assert [
        each.mean_gap for each in oracle.score([greedy, lambda _: [1]], [nothing]).values()
    ] == [0, 1]


def test_files_keep_everything_and_seeds_pool(tmp_path):
    reports = oracle.score({"seeds": [greedy, A3()]}, TRACES)
    for suffix in ("json", "csv", "md", "tex"):
        reports.save(tmp_path / f"r.{suffix}")
    loaded = oracle.load_report(tmp_path / "r.json")
    assert str(loaded) == str(reports)
    assert loaded["seeds"].handovers[1] == pytest.approx(oracle.score(A3(), TRACES).handovers[0])
    assert oracle.Report.pool([loaded["seeds"]] * 2, "twice").rewards.shape == (4, 6)
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    schedule = [list(map(int, slot.split())) for slot in rows[-1]["schedule"].split("/")]
    assert float(rows[-1]["mean_reward"]) == TRACES[-1].mean_reward(schedule)
    assert "ping-pongs" in (tmp_path / "r.tex").read_text()


def test_workers_and_the_cache_give_the_same_schedules(tmp_path, monkeypatch):
    expected = [oracle.solve(trace).schedule.tolist() for trace in TRACES]
    spread = oracle.solve_many(TRACES, workers=2, cache=tmp_path / "cache")
    monkeypatch.setattr("oracle.sweeps.sweep.solve", None)
    cached = oracle.solve_many(TRACES, cache=tmp_path / "cache")
    for solutions in (spread, cached):
        assert [each.schedule.tolist() for each in solutions] == expected
    assert [str(each) for each in cached] == [str(each) for each in spread]


def test_a_suite_of_traces_is_stored_exactly(tmp_path):
    traces = [t.replace(snr=np.float32(t.snr).round(), delay=n) for n, t in enumerate(TRACES)]
    write_suite(
        oracle.Suite("s", "", tuple(traces), tuple(map(oracle.solve, traces))), tmp_path / "s.npz"
    )
    suite = read_suite(tmp_path / "s.npz")
    assert [each.digest() for each in suite] == [each.digest() for each in traces]
    assert suite.disagreements(map(oracle.solve, traces)) == []
    assert len(suite.disagreements([suite.solutions[0]] * 6)) == 5


def test_faults_are_named():
    network = Network([[1.0]])
    for arguments, options, message in [
        ((greedy, [FLICKER, network]), {}, "Item 1 is a network and item 0 is a trace"),
        ((replan, [network]), {}, "made for the handover task"),
        ((A3, [FLICKER]), {}, r"Call agents\.a3\(\)"),
        ((lambda _: [2], [FLICKER]), {}, "on trace 0: In slot 0: UE 0 is given AN 2"),
        ((greedy, [FLICKER]), {"regret": True}, "no use with traces"),
        ((greedy, [network]), {"replan": False}, "no use with networks"),
    ]:
        with pytest.raises(ValueError, match=message):
            oracle.score(*arguments, **options)
