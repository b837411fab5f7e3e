"""Agents, scoring and training on traces whose UEs come and go."""

from types import SimpleNamespace

import numpy as np
import pytest
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.env_checker import check_env
from truth import KINDS, awkward_trace, best_total_reward, coming_and_going

import agents
import oracle
import udn_gym
from agents.handover import hedging, learners
from agents.handover.histories import SPAN, link_features, own_levels, past_levels
from agents.handover.recalling import recall
from agents.learning.checkpoint import Checkpoint, Position, write_checkpoint
from oracle.tasks.registry import TASKS
from udn_gym import MovingScenario, Network, Trace, held_out, play
from udn_gym.handover.episode import Episode

MOVING = held_out(MovingScenario(4, 3, n_slots=7), 1)[0]
PRESENT = np.array([[1, 1, 1, 0, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 1, 0, 1, 1, 0], [0] * 7]).T
VISITED = MOVING.replace(present=PRESENT)
STATIC = "random greedy best_single best_response pricing switch_off local_search look_ahead"


def just(trace):
    return SimpleNamespace(n_ues=trace.n_ues, n_ans=trace.n_ans, sample=lambda rng: trace)


@pytest.fixture(scope="module")
def shipped():
    return agents.pretrained_handover()


@pytest.fixture(scope="module")
def over_time(shipped):
    return agents.a3(0, 1), agents.replan, agents.best_measured, agents.hedge, shipped


def measured_in(trace, slot):
    episode = Episode(trace)
    for _ in range(slot):
        episode.step(episode.association)
    return episode.measured()


def test_every_agent_plays_in_the_env_as_in_play_also_with_nobody(over_time):
    static = [*(getattr(agents, name) for name in STATIC.split()), agents.pretrained()]
    env = udn_gym.UDNHandoverEnv(just(VISITED))
    for agent in (*static, *over_time):
        env.reset()
        rewards = [env.step(agent(env.measured))[1] for _ in range(7)]
        assert rewards == pytest.approx(VISITED.rewards(schedule := play(agent, VISITED)))
        if agent in static:  # in slot 5, UE 1 arrives, and the others were measured in slot 4
            assert schedule[5].tolist() == [*agent(Network(MOVING.snr[[4, 5, 4], [0, 1, 2]])), -1]


def test_absent_ues_and_empty_slots_change_nobodys_play(over_time):
    present = np.zeros((7, 4), bool)
    present[2:, [0, 2, 3]] = True
    for agent in over_time:
        plain = play(agent, MOVING.subset([0, 2, 3], slice(2, None)))
        assert np.array_equal(play(agent, MOVING.replace(present=present))[2:, [0, 2, 3]], plain)


def test_a3_plays_each_visit_as_a_trace_of_its_own():
    rng = np.random.default_rng(0)
    for number in range(24):
        trace = coming_and_going(rng, awkward_trace(rng, KINDS[number % 6], max_slots=14))
        agent, expected = agents.a3(number % 2, number % 3), np.full(trace.present.shape, -1)
        for ue, flags in enumerate(trace.present.T):
            for first, end in np.flatnonzero(np.diff([0, *flags, 0])).reshape(-1, 2):
                visit = Trace(trace.snr[first:end, [ue]], delay=trace.delay)
                expected[first:end, [ue]] = play(agent, visit)
        assert play(agent, trace).tolist() == agent.schedule(trace).tolist() == expected.tolist()


def test_hedge_draws_no_change_from_the_repeats_of_an_arrival(monkeypatch):
    """Links double in every slot. UE 1 has seen that once, UE 2 not yet, and UE 3 just arrives."""
    snr = 2.0 ** np.arange(9)[:, None, None] * np.ones((4, 2))
    trace = Trace(snr, present=np.arange(9)[:, None] >= [0, 6, 7, 8])
    monkeypatch.setattr(hedging, "best_on_average", lambda guesses: guesses.snr)
    assert hedging.hedge(measured_in(trace, 8), boldness=1) == pytest.approx(256)


def test_the_forecaster_sees_only_a_ues_own_slots_and_trusts_an_arrival(shipped, monkeypatch):
    known = measured_in(MOVING.replace(present=np.arange(7)[:, None] >= [0, 0, 3, 6]), 6)
    levels = own_levels(known.history, known.own_slots)
    assert np.isfinite(past_levels(levels)).sum(axis=0)[:, 0].tolist() == [6, 6, 3, 1]
    alone = link_features(np.log10(MOVING.snr[3:6, [2]]), 1)[0][0]
    of_others = [10, 11]  # the two features that compare with other UEs' links
    features = link_features(levels, known.ages)[0][2]
    assert np.array_equal(np.delete(features, of_others, 1), np.delete(alone, of_others, 1))
    monkeypatch.setattr("agents.handover.forecaster.best_on_average", lambda guesses: guesses.snr)
    guessed = shipped(known) / MOVING.snr[6, :, :, None]
    assert [np.allclose(each, 1, rtol=1e-4) for each in guessed] == [False, False, False, True]


def test_observations_can_be_turned_back_into_what_was_measured(shipped):
    rng = np.random.default_rng(0)
    for delay in (0, 1, 3):
        trace = coming_and_going(rng, MovingScenario(4, 3, n_slots=12, delay=delay).sample(rng))
        env, memory = udn_gym.UDNHandoverEnv(just(trace)), None
        seen, _ = env.reset()
        for _ in range(12):
            (recalled, memory), known = recall(seen, memory), env.measured
            for name in ("ues", "own_slots", "ages", "association", "history"):
                assert getattr(recalled, name) == pytest.approx(getattr(known, name), rel=1e-4)
            seen, *_ = env.step(rng.integers(3, size=4))
    env = udn_gym.UDNHandoverEnv(just(VISITED))
    seen, state = env.reset()[0], None
    for association in play(shipped, VISITED):
        action, state = shipped.predict(seen, state)
        assert action.tolist() == np.maximum(association, 0).tolist()
        assert shipped.predict(seen)[0] in env.action_space
        seen, *_ = env.step(action)


def test_a_shortlist_offers_associations_of_those_present():
    env = agents.Shortlist(udn_gym.UDNHandoverEnv(just(VISITED)))
    seen, info = env.reset()
    for slot in range(7):
        assert agents.Shortlist.could_show(seen[None])
        assert ((env.candidates >= 0) == PRESENT[slot]).all()
        assert env.candidates[0].tolist() == info["association"].tolist()
        seen, *_, info = env.step(slot)
    assert not agents.Shortlist.could_show(np.zeros_like(seen)[None])
    check_env(env), check_env(env.unwrapped)


def test_a_shared_policy_is_scored_and_its_actor_learns_nothing_from_absent_ues():
    envs = agents.SharedVecEnv(scenario=just(VISITED))
    model = PPO(agents.SharedPolicy, envs, n_steps=8, batch_size=32, n_epochs=1).learn(32)
    report = oracle.score(model, [VISITED], replan=False)
    seen, rewards = envs.reset(), []
    for _ in range(7):
        seen, reward, *_ = envs.step(model.predict(seen, deterministic=True)[0])
        rewards.append(reward[0])
    assert report.rewards[0, 0] == pytest.approx(np.mean(rewards))
    model.policy.zero_grad()
    model.policy.evaluate_actions(torch.as_tensor(seen[3:]), torch.tensor([1]))[1].backward()
    assert max(x.grad.abs().max() for x in model.policy.parameters() if x.grad is not None) < 1e-6


def test_the_measures_by_hand(tmp_path):
    """UE 0 returns to its first AN, once within a visit and once across two."""
    present = [[1, 0], [1, 1], [1, 1], [0, 0], [1, 0]]
    trace = Trace(np.tile([3.0, 0.0], (5, 2, 1)), 2, present=present, objective="sum-rate")
    schedule = [[1, -1], [0, 0], [1, 0], [-1, -1], [0, -1]]
    answers = iter([[an for an in ans if an >= 0] for ans in schedule if max(ans) >= 0])
    oracle.score(lambda _: next(answers), [trace], replan=False).save(tmp_path / "report.json")
    (report,) = oracle.load_report(tmp_path / "report.json").values()
    assert report.associations == [[schedule]]
    assert TASKS["handover"].count_decisions(schedule) == 4
    shared, alone = np.log2(1 + 3 / 2), np.log2(1 + 2 * 3)
    expected = {"handovers": 3 / 6, "ping_pongs": 2 / 6, "active_ans": 5 / 5}
    expected |= {"mean_rates": (2 * shared + 2 * alone) / 6, "min_rates": (shared + alone) / 5}
    assert {name: report.measures[name].item() for name in expected} == pytest.approx(expected)


def test_an_exam_and_the_cache_agree_with_score_and_the_truth(tmp_path, monkeypatch):
    for trace in (VISITED, VISITED.replace(objective="proportional-fair")):
        scored = oracle.score(agents.hedge, [trace], cache=tmp_path / "cache")
        with monkeypatch.context() as patch:
            patch.setattr("oracle.sweeps.sweep.solve", None)
            env = udn_gym.UDNHandoverEnv(exam := oracle.Exam([trace], cache=tmp_path / "cache"))
            env.reset()
            spare = udn_gym.UDNHandoverEnv(exam)
            assert spare.reset()[1]["present"].all()
            while not exam.done:
                env.step(agents.hedge(env.measured))
            report = exam.report()
        assert report.associations == scored.associations
        assert report.optima == pytest.approx([best_total_reward(trace) / 7])


def test_a_suite_refuses_to_lose_the_mask():
    with pytest.raises(ValueError, match="cannot say which UEs are present, and trace 1"):
        TASKS["handover"].pack([MOVING, VISITED])


def test_the_forecaster_is_trained_on_what_it_will_see():
    stays = learners._stays(VISITED)
    for slot in (1, 2, 5, 6):
        known, example = measured_in(VISITED, slot), learners._example(VISITED, slot, stays[slot])
        levels = own_levels(known.recent(SPAN), known.own_slots)
        assert np.array_equal(example.features, link_features(levels, known.ages)[0])
        stayed = PRESENT[slot] & PRESENT[slot - 1] == 1
        assert known.ues[example.wanted].tolist() == np.flatnonzero(stayed).tolist()
        changes = np.log10(MOVING.snr[slot] / MOVING.snr[slot - 1])[stayed]
        assert example.changes[example.wanted] == pytest.approx(changes, abs=1e-6)


def test_a_checkpoint_keeps_the_mask_and_a_site_without_stays_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(learners, "_FORECAST_LINKS", 1)
    plan = agents.Plan(udn_gym.TraceScenario(VISITED, 3, 7))
    learner = learners.ForecastLearner(plan, torch.device("cpu"))
    assert learner.advance(np.random.default_rng(0), 0) == 8
    assert all(each.isfinite().all() for each in learner.agent.module.parameters())
    write_checkpoint(tmp_path, plan, learner, Position())
    assert Checkpoint(tmp_path).plan.scenario.site.digest() == VISITED.digest()
    fleeting = MOVING.replace(present=np.eye(7, 4))
    with pytest.raises(ValueError, match="nothing to forecast"):
        agents.Plan(udn_gym.TraceScenario(fleeting, 3, 7))
    with pytest.raises(ValueError, match="nothing to forecast"):
        learners._examples(just(fleeting), np.random.default_rng(0))
