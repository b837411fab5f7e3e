import csv
import json

import pytest

import oracle
import udn_gym

ROUTES = ["munich-routes", "--task", "handover", "--unit", "gain-db"]


def test_solve_gives_the_schedule_its_rates_and_a_picture(udn, tmp_path):
    flags = ["--first=10", "--power-dbm=0", "--out=o.csv", "--plot=p.png"]
    status, out, err = udn("solve", *ROUTES, *flags, "--json")
    result = json.loads(out)
    assert (status, result["optimal"], "100 slots" in err) == (0, True, True)
    assert result["mean_reward"] == result["upper_bound"] == pytest.approx(7.238065, abs=1e-6)
    trace = udn_gym.load_trace(udn_gym.MUNICH_ROUTES, "gain-db", first=10, power_dbm=0)
    rows = list(csv.DictReader((tmp_path / "o.csv").read_text().splitlines()))
    assert min(float(row["rate"]) for row in rows[-10:]) == trace.min_rates(result["schedule"])[-1]
    assert (tmp_path / "p.png").stat().st_size > 10_000
    table = udn("solve", *ROUTES, *flags[:2])[1].splitlines()
    assert float(table[1].split()[1]) == pytest.approx(3.80, abs=0.005)  # A3's
    assert table[-1].endswith("mean reward 7.238065 bit/s/Hz, proved optimal")


def test_the_rules_reach_the_trace(udn, write):
    write("time,ue,p,q\n0,a,7,1\n1,a,1,7\n")
    command = ["solve", "table.csv", "--task=handover", "--unit=snr", "--antennas=1", "--json"]
    rewards = [
        json.loads(udn(*command, "--handover-cost", cost)[1])["mean_reward"] for cost in (1, 5)
    ]
    assert rewards == pytest.approx([2.5, 2])


def test_score_on_a_suite_shows_replan_unless_declined(udn):
    command = ["score", "greedy", "a3:1:2", "--suite", "handover-v1", "--networks", 2]
    rows = [
        line.split()[0]
        for line in udn(*command, "--out=r.json", "--plot=p.pdf")[1].splitlines()[:4]
    ]
    assert rows == ["agent", "greedy", "a3:1:2", "replan"]
    assert len(oracle.load_report("r.json")["greedy"].rewards[0]) == 2
    assert "replan" not in udn(*command, "--no-replan")[1]


def test_a_site_that_is_one_trace_is_scored_once(udn):
    site = ["--site", *ROUTES, "--first=3"]
    assert "\n1 trace." in udn("score", "greedy", *site, "--n-slots=100")[1]
    assert "\n4 traces" in udn("score", "greedy", *site, "--networks=4")[1]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve munich-routes --unit gain-db", "--task handover"),
        ("solve munich --unit gain-db --delay 2", "--delay has no use without --task handover"),
        (
            "solve munich-routes --unit gain-db --task handover --method milp",
            "no model of handovers",
        ),
        ("score greedy --task handover --speed-mps -1", "speed_mps must be 0 or more"),
        ("score greedy --task handover --regret", "no use with traces"),
        ("score greedy --task assoc --suite handover-v1", "is for --task handover"),
        ("score greedy --suite handover-v1 --delay 0", "--delay has no use with --suite"),
        ("score greedy --n-slots 5", "without --task handover"),
        ("score greedy --no-replan", "without --task handover"),
        ("score replan --networks 1", "made for the handover task"),
        ("score a3:soon --task handover", "must be a3:HYSTERESIS_DB"),
        ("train --out run --task handover --method ppo", "Shortlist"),
    ],
)
def test_faults_are_named(udn, command, message):
    status, _, err = udn(*command.split())
    assert (status, message in err) == (2, True), err


def test_a_large_network_is_printed_by_its_loads(udn):
    out = udn("solve", "munich", "--unit=gain-db", "--first=60")[1]
    assert sum(int(line.split()[-1]) for line in out.splitlines() if " load " in line) == 60


def test_ues_that_come_and_go_are_solved_and_scored(udn, write, tmp_path):
    write("time,ue,p,q\n0,a,3.5,0\n1,a,1.5,0\n2,b,0,7.5\n3,c,0.5,0\n")
    file = ["table.csv", "--task=handover", "--unit=snr", "--antennas=2"]
    file += ["--absent=away", "--slot-s=1"]
    result = json.loads(udn("solve", *file, "--json", "--out=o.csv")[1])
    assert result["schedule"] == [[0, -1, -1], [0, -1, -1], [-1, 1, -1], [-1, -1, 0]]
    assert (result["version"], result["value"]) == (3, pytest.approx((3 + 2 + 4 + 1) / 4))
    rows = list(csv.reader((tmp_path / "o.csv").read_text().splitlines()))[1:]
    assert ["".join(row[:3]) for row in rows] == ["0ap", "1ap", "2bq", "3cp"]
    assert [float(row[3]) for row in rows] == pytest.approx([3, 2, 4, 1])
    assert udn("solve", *file)[1].splitlines()[3].split() == ["optimum", *["2.500000"] * 2, "0"]
    assert "1 trace. " in udn("score", "a3", "--site", *file)[1]
    assert "2 traces. " in udn("score", "a3", "--site", *file, "--n-slots=2", "--networks=2")[1]
