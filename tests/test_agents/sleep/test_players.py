import itertools

import numpy as np
import pytest
import sleep_truth

import agents
import oracle
import udn_gym
from oracle.sleep import online
from udn_gym import DailyScenario, Network, Scenario, Traffic, held_out, play

ONE_AN = Network([[100.0]])


def small_days(count, seed=0):
    site = Scenario(30, 4, antennas=20).sample(np.random.default_rng(1))
    daily = DailyScenario(site, 30, an_cost=1.5, wake_cost=4, slot_s=7200)
    return held_out(daily, count, seed, "validation")


@pytest.mark.parametrize(("n_slots", "share"), [(1, 1), (3, 0.5)])
def test_replan_takes_the_best_set_for_the_measured_slots(n_slots, share):
    rng = np.random.default_rng(0)
    agent = agents.replan if n_slots == 1 else agents.smooth_replan(n_slots, share)
    for traffic in (sleep_truth.small_traffic(rng) for _ in range(80)):
        before = [1] * traffic.n_ans
        for slot, awake in enumerate(play(agent, traffic).astype(int).tolist()):
            seen, values = range(max(slot - 1, 0) + 1)[-n_slots:], {}
            for each in itertools.product((0, 1), repeat=traffic.n_ans):
                woken = sum(map(int.__gt__, each, before))
                values[each] = np.mean([sleep_truth.satisfied(traffic, t, each) for t in seen])
                values[each] -= traffic.an_cost * sum(each) + share * traffic.wake_cost * woken
            assert values[tuple(awake)] == pytest.approx(max(values.values()))
            assert awake == before or values[tuple(awake)] > values[tuple(before)]
            before = awake


def test_on_a_large_site_replan_climbs_until_no_switch_or_swap_gains(monkeypatch):
    monkeypatch.setattr(online, "has_table", lambda site: False)
    (day,) = small_days(1)
    schedule, single = play(agents.replan, day), np.eye(4, dtype=bool)
    assert day.wake_ups(schedule).any()
    for slot, (before, awake) in enumerate(itertools.pairwise(schedule)):
        swaps = [off | on for off in single[awake] for on in single[~awake]]
        tried = [awake, before, *(awake ^ move for move in [*single, *swaps])]
        values = [sleep_truth.satisfied(day, slot, x) - x @ (1.5 + 4 * ~before) for x in tried]
        assert values[0] == max(values)


def test_threshold_has_a_hysteresis_and_acts_a_slot_late():
    traffic = Traffic(ONE_AN, [[2], [1], [4], [5], [2], [1], [9]])
    assert play(agents.threshold(2, 4), traffic).ravel().tolist() == [1, 1, 0, 0, 1, 1, 0]
    assert play(agents.all_on, traffic).all()


def test_a_timetable_of_the_very_same_day_plays_its_optimum():
    (day,) = small_days(1)
    quiet_night = day.replace(users=day.users * (np.arange(12) < 8)[:, None])
    schedule = play(agents.timetable([quiet_night] * 2), quiet_night)
    assert quiet_night.mean_reward(schedule) == pytest.approx(oracle.solve(quiet_night).value)


def test_a_timetable_follows_the_clock_and_what_is_unusual_today():
    usual = Traffic(ONE_AN, [[0], [0], [0], [30]], an_cost=5, wake_cost=1, slot_s=21_600)
    evening = usual.replace(users=[[0], [30]], start_s=43_200)
    assert play(agents.timetable(usual), evening).ravel().tolist() == [0, 1]
    crowded = usual.replace(users=[[0], [30], [30], [30]])
    assert play(agents.timetable(usual), crowded).ravel().tolist() == [0, 0, 1, 1]
    assert play(agents.timetable(usual, trust=0), crowded).ravel().tolist() == [0, 0, 0, 1]
    with pytest.raises(ValueError, match="No past day has a slot at 00:00"):
        play(agents.timetable(evening), usual)
    with pytest.raises(ValueError, match="is for an_cost 5, as on past day 0, and this traffic"):
        play(agents.timetable(usual), usual.replace(an_cost=1))
    with pytest.raises(ValueError, match="past day 1 has another"):
        agents.timetable([usual, usual.replace(site=Network([[9.0]]))])


@pytest.mark.parametrize(
    ("agent", "message"),
    [
        (agents.threshold, r"Call agents.threshold\(\)"),
        (agents.timetable, "give it a list of Traffic"),
        (agents.greedy, "given no Network, but a MeasuredTraffic"),
        (agents.hedge, "made for the handover task"),
    ],
)
def test_what_is_no_agent_of_this_task_is_named(agent, message):
    with pytest.raises(ValueError, match=message):
        oracle.score(agent, Traffic(ONE_AN, [[1]]))
    with pytest.raises(ValueError, match="all_on was made for the sleep task"):
        oracle.score(agents.all_on, ONE_AN)


def test_a_report_by_hand_and_through_its_files(tmp_path):
    traffic = Traffic(ONE_AN, [[9], [0], [0], [9]], an_cost=2, wake_cost=3)
    scored = oracle.score([agents.all_on, agents.replan], [traffic])
    scored.save(tmp_path / "report.json")
    loaded = oracle.load_report(tmp_path / "report.json")
    assert str(loaded) == str(scored)
    assert [line.split()[:8] for line in str(loaded).splitlines()[1:4]] == [
        ["all_on", "2.500", "9.09", "-", "9.09", "1.000", "1.00", "0.0"],
        ["replan", "1.250", "54.55", "-", "54.55", "0.500", "0.50", "0.0"],
        ["optimum", "2.750", "0.00", "-", "-", "1.000", "0.50", "1.0"],
    ]
    assert "mean reward is 2.750 users" in str(loaded)
    assert loaded["all_on"].replan is None  # it was among the agents, and is not played again
    row = loaded.to_frame().iloc[1]
    assert (row["schedule"], row["satisfied_share"]) == ("1 / 1 / 0 / 0", 0.5)
    with pytest.raises(ValueError, match="has no min-rates"):
        _ = loaded["all_on"].mean_min_rate


def test_an_exam_on_each_env_gives_scores_report():
    days = small_days(3)
    expected = oracle.score(agents.threshold(2, 5), days)
    exam = oracle.Exam(days)
    ans = udn_gym.parallel_sleep_env(exam)
    while not exam.done:
        ans.reset()
        while ans.agents:
            awake = agents.threshold(2, 5)(ans.central.measured)
            ans.step(dict(zip(ans.agents, awake, strict=True)))
    assert exam.report().associations == expected.associations
    assert exam.report().mean_gap == expected.mean_gap
    exam = oracle.Exam(days)
    envs = agents.SleepVecEnv(4, scenario=exam)  # one more than there are days
    envs.reset()
    while not exam.done:
        envs.step(np.ones((4, 4)))
    assert np.array_equal(exam.report().scores, oracle.score(agents.all_on, days).scores)


def test_a_sweep_keeps_its_schedules_in_a_cache(tmp_path, monkeypatch):
    days = small_days(3)
    solved = oracle.solve_many(days, cache=tmp_path / "cache", workers=1)
    monkeypatch.setattr("oracle.sweeps.sweep.solve", None)
    for old, new in zip(solved, oracle.solve_many(days, cache=tmp_path / "cache"), strict=True):
        assert (new.schedule.dtype, new.optimal, new.value) == (bool, True, old.value)
        assert np.array_equal(new.schedule, old.schedule)


def test_a_suite_keeps_its_site_and_takes_no_objective():
    assert oracle.load_suite("sleep-v1")[0].site == DailyScenario().site
    with pytest.raises(ValueError, match="takes no objective"):
        oracle.load_suite("munich-days-v1", objective="min-rate")
