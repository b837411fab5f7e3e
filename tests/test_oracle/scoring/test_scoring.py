import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from truth import ROOT, awkward_network, enumerated_optimum

import oracle
from oracle.heuristics.baselines import greedy, switch_off
from udn_gym import Network, Scenario, held_out

SHARED = Network([[100.0, 90.0], [90.0, 100.0]], antennas=9)  # one AN for both is best
APART = Network([[100.0, 0.0], [0.0, 100.0]], antennas=9)  # greedy is optimal
GAP = 1 - np.log2(1 + 900 / 91) / np.log2(361)


def test_a_report_by_hand():
    report = oracle.score(greedy, [SHARED, APART])
    assert report.gaps == pytest.approx([GAP, 0])
    assert (report.mean_gap, report.worst_gap) == pytest.approx((GAP / 2, GAP))
    assert np.isnan(report.interval).all()
    assert report.gap_range == pytest.approx((GAP / 2, GAP / 2))
    assert report.share_optimal == 0.5
    assert report.active_ans.tolist() == [[2, 2]]
    assert f"{50 * GAP:.2f}" in str(report)


def test_the_intervals_match_the_normal_approximation():
    reports = oracle.score([greedy, switch_off], held_out(Scenario(6, 6), 600))
    ours, theirs = reports["switch_off"], reports["greedy"]
    for (mean, interval), values in [
        ((ours.mean_gap, ours.interval), ours.gaps),
        (ours.minus(theirs), ours.gaps - theirs.gaps),
    ]:
        half = 1.96 * values.std() / np.sqrt(600)
        assert mean == pytest.approx(values.mean())
        assert interval == pytest.approx((mean - half, mean + half), abs=0.15 * half)
    assert ours.minus(ours).mean == 0
    with pytest.raises(ValueError, match="different networks"):
        ours.minus(oracle.score(greedy, [SHARED]))


def test_each_network_is_solved_once(monkeypatch):
    solved = []
    monkeypatch.setattr(
        "oracle.sweeps.sweep.solve", lambda n, **o: solved.append(n) or oracle.solve(n)
    )
    assert len(oracle.score([greedy, switch_off, greedy], iter([SHARED, APART]))) == 3
    assert solved == [SHARED, APART]


def suite_with(min_rate, upper_bound, optimal):
    solution = oracle.Solution(
        np.array([0, 1]), min_rate, upper_bound, optimal, "" if optimal else "open"
    )
    return oracle.Suite("made-up", "", (SHARED,), (solution,))


def test_unproved_gaps_are_marked_and_a_new_record_is_reported():
    known, optimum = SHARED.min_rate([0, 1]), np.log2(361)
    reports = oracle.score([greedy, switch_off], suite_with(known, 10.0, False))
    assert reports["greedy"].gap_range == pytest.approx((0, 1 - known / 10))
    assert reports["greedy"].share_optimal == 0
    assert (reports["greedy"].beaten, reports["switch_off"].beaten) == ([], [0])
    assert reports["switch_off"].gap_range == pytest.approx((0, 1 - optimum / 10))
    assert "0.00*" in str(reports)
    assert "switch_off beat the best known value on network 0." in str(reports)
    with pytest.raises(ValueError, match="Regret needs every optimum proved"):
        oracle.score(greedy, suite_with(known, 10.0, False), regret=True)
    with pytest.raises(RuntimeError, match="bound is wrong"):
        oracle.score(switch_off, suite_with(known, known, True))


def test_regrets_match_enumeration_and_sum_to_the_gap():
    rng = np.random.default_rng(0)
    networks = [awkward_network(rng, "moderate", 5, 3) for _ in range(40)]
    report = oracle.score(lambda n: rng.integers(n.n_ans, size=n.n_ues), networks, regret=True)
    assert report.regrets.sum(axis=1) == pytest.approx(report.gaps)
    for network, chosen, regrets in zip(
        networks, report.associations[0], report.regrets, strict=True
    ):
        partial = [-1] * network.n_ues
        values = [enumerated_optimum(network)]
        for ue in np.argsort(network.snr.max(axis=1)):
            partial[ue] = chosen[ue]
            values.append(enumerated_optimum(network, partial))
        assert regrets[: network.n_ues] * values[0] == pytest.approx(-np.diff(values), abs=1e-9)


def test_a_network_that_nothing_can_serve_has_no_gap():
    report = oracle.score(greedy, [Network([[1, 0], [1, 0]], antennas=1)], regret=True)
    assert (report.mean_gap, report.share_optimal, report.regrets.sum()) == (0, 1, 0)


def test_anything_with_predict_is_played_through_the_env():
    class AlwaysOne:
        def predict(self, observation):
            return np.array(1), None

    assert oracle.score(AlwaysOne(), [SHARED]).associations == [[[1, 1]]]


def test_bad_agents_and_arguments_are_refused():
    for arguments, message in [
        ((3, [SHARED]), "neither"),
        (({}, [SHARED]), "no agent"),
        ((greedy, []), "no networks"),
        ((greedy, [SHARED.snr]), "Network"),
        (({"mine": lambda network: [0, 5]}, [SHARED]), "mine, on network 0: UE 1 is given AN 5"),
        ((greedy, suite_with(1, 9, False), "milp"), "Leave out method"),
    ]:
        with pytest.raises(ValueError, match=message):
            oracle.score(*arguments)


def test_json_keeps_everything(tmp_path):
    reports = oracle.score({"a": greedy, "b": [greedy, switch_off]}, [SHARED, APART], regret=True)
    reports.save(tmp_path / "report.json")
    loaded = oracle.load_report(tmp_path / "report.json")
    assert str(loaded) == str(reports)
    assert loaded["b"].associations == reports["b"].associations
    assert loaded["a"].settings["packages"]["numpy"] == np.__version__
    record = json.loads((tmp_path / "report.json").read_text())
    for change, message in [
        ({"version": 4}, "newer"),
        ({"reports": [{}]}, "damaged"),
        ({"format": 1}, "not a"),
    ]:
        (tmp_path / "other.json").write_text(json.dumps(record | change))
        with pytest.raises(ValueError, match=message):
            oracle.load_report(tmp_path / "other.json")


def test_a_version_1_report_opens():
    report = oracle.load_report(ROOT / "tests/data/report-v1.json")["greedy"]
    assert report.gaps == pytest.approx([GAP, 0])
    assert report.regrets.sum() == pytest.approx(GAP)


def test_names_stay_text(tmp_path):
    report = replace(oracle.score(greedy, [SHARED]), name="=1+1;@a \\input{x}|<b>_%")
    for suffix in ("csv", "tex", "md"):
        report.save(tmp_path / f"r.{suffix}")
    (row,) = csv.DictReader((tmp_path / "r.csv").read_text().splitlines())
    assert row["agent"] == "'=1+1;'@a \\input{x}|<b>_%"
    assert float(row["gap"]) == pytest.approx(GAP)
    latex = r"\textbackslash{}input\{x\}\textbar{}\textless{}b\textgreater{}\_\% & "
    assert latex in (tmp_path / "r.tex").read_text()
    assert r"\\input{x}\|\<b\>\_% |" in (tmp_path / "r.md").read_text()
    with pytest.raises(ValueError, match="suffix"):
        report.save(tmp_path / "r.doc")


def proved_and_unproved():
    optimum = np.log2(361)
    sure = oracle.score(greedy, suite_with(optimum, optimum, True))
    unsure = oracle.score(switch_off, suite_with(optimum, 10.0, False))
    return sure, replace(unsure, settings={"time_limit": 1.0})


@pytest.mark.parametrize("order", [1, -1])
def test_proved_and_unproved_reports_share_a_table(order, tmp_path):
    comparison = oracle.Comparison(proved_and_unproved()[::order])
    assert f"{100 * GAP:.2f} " in str(comparison)
    assert "0.00*" in str(comparison)
    for suffix, mark, count in [("md", "|", 10), ("tex", "&", 8)]:
        comparison.save(tmp_path / f"t.{suffix}")
        lines = (tmp_path / f"t.{suffix}").read_text().splitlines()
        assert {line.count(mark) for line in lines} == {0, count}


def test_a_pool_does_not_depend_on_the_order_of_its_reports():
    one, other = (oracle.Report.pool(proved_and_unproved()[::way], "p") for way in (1, -1))
    assert (one.proved.all(), one.share_optimal) == (other.proved.all(), other.share_optimal)
    assert (one.proved.all(), one.share_optimal) == (True, 0.5)
    assert one.settings == other.settings
    assert one.settings["time_limit"] == [1.0, None]
    players = [greedy, switch_off, lambda network: network.snr.argmin(axis=1)]
    seeds = list(oracle.score(players, held_out(Scenario(4, 3), 40)).values())
    assert oracle.Report.pool(seeds, "p").interval == oracle.Report.pool(seeds[::-1], "p").interval
