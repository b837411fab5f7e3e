import copy
import multiprocessing
import pickle

import gymnasium as gym
import numpy as np
import pytest
from truth import python

import oracle
import udn_gym
from oracle.heuristics import greedy
from udn_gym import MovingScenario, Scenario, held_out
from udn_gym.assoc.observation import layout

NETWORKS = held_out(Scenario(4, 3), 7)
TRACES = [
    trace.subset(slots=slice(length))
    for trace, length in zip(held_out(MovingScenario(4, 3), 5), (6, 2, 9, 3, 4), strict=True)
]
AT = layout(4, 3)


def strongest(observations):
    return observations[..., AT.own_snr : AT.load].argmax(axis=-1)


def strongest_for_all(observations):
    return observations[..., :12].reshape(*observations.shape[:-1], 4, 3).argmax(axis=-1)


TASKS = [("UDNAssoc-v0", NETWORKS, strongest), ("UDNHandover-v0", TRACES, strongest_for_all)]


def play(env, policy):
    observation, _ = env.reset()
    ended = False
    while not ended:
        observation, _, terminated, truncated, _ = env.step(policy(observation))
        ended = terminated or truncated


def is_greedys(exam, problems):
    ours, theirs = exam.report("mine"), oracle.score(greedy, problems)
    return (ours.associations, ours.mean_gap) == (theirs.associations, theirs.mean_gap)


@pytest.mark.parametrize(("name", "problems", "policy"), TASKS)
def test_a_plain_loop_gets_the_report_that_score_gives(name, problems, policy, tmp_path):
    exam = oracle.Exam(problems)
    env = gym.make(name, scenario=exam)
    env.reset()  # offers the same problem again
    for played in range(len(problems)):
        with pytest.raises(ValueError, match=f"unfinished: {played} of its {len(problems)}"):
            exam.report()
        play(env, policy)
    play(env, lambda _: env.action_space.sample())
    assert exam.done
    assert is_greedys(exam, problems)
    exam.report("mine").save(tmp_path / "r.json")
    assert "mine was played in a loop of its own" in str(oracle.load_report(tmp_path / "r.json"))


@pytest.mark.parametrize(("name", "problems", "policy"), TASKS)
@pytest.mark.parametrize("count", [2, 9])
@pytest.mark.parametrize("mode", [None, "sync"])
def test_vector_envs_with_autoreset_play_each_problem_once(name, problems, policy, count, mode):
    exam = oracle.Exam(problems)
    envs = gym.make_vec(name, count, mode, scenario=exam)
    observations, _ = envs.reset(seed=0)
    while not exam.done:
        observations, *_ = envs.step(policy(observations))
    assert is_greedys(exam, problems)


def test_each_ue_as_an_agent_takes_an_exam():
    exam = oracle.Exam(TRACES)
    ues = udn_gym.parallel_env(scenario=exam)
    while not exam.done:
        seen, _ = ues.reset()
        while ues.agents:
            seen, *_ = ues.step({ue: own[:3].argmax() for ue, own in seen.items()})
    assert is_greedys(exam, TRACES)
    assert exam.report().replan.name == "replan"


def test_a_spare_episode_shows_no_problem_that_is_still_to_be_played():
    exam = oracle.Exam(TRACES[:1])
    counted, spare = (udn_gym.UDNHandoverEnv(exam) for _ in range(2))
    counted.reset()
    play(spare, strongest_for_all)
    assert not exam.done
    assert not np.isin(spare.trace.snr, counted.trace.snr).any()


def test_what_would_spoil_an_exam_is_refused_and_loses_nothing():
    exam = oracle.Exam(NETWORKS)
    env = udn_gym.UDNAssocEnv(Scenario(4, 3))
    env.scenario = exam
    observation, _ = env.reset()
    for _ in range(4):
        observation, *_ = env.step(strongest(observation))
        if not exam.n_played:
            with pytest.raises(ValueError, match=r"reset after \d step.* problem 0"):
                env.reset()
    with pytest.raises(ValueError, match="takes no option 'network'"):
        env.reset(options={"network": NETWORKS[0]})
    with pytest.raises(ValueError, match="exam with 1 of 7 problems played"):
        env.scenario = Scenario(4, 3)
    while not exam.done:
        play(env, strongest)
    assert is_greedys(exam, NETWORKS)
    env.scenario = Scenario(4, 3)
    for call, message in [
        (lambda: gym.make("UDNHandover-v0", scenario=exam), "plays a Trace.*Exam of Networks"),
        (lambda: oracle.Exam([*NETWORKS, *held_out(Scenario(), 1)]), "an exam for each size"),
        (lambda: oracle.Exam(TRACES, "milp"), "no model of handovers"),
        (lambda: oracle.Exam(NETWORKS, workers=0), "workers"),
        (lambda: oracle.Exam(oracle.load_suite("paper-v1"), time_limit=1), "already solved"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_an_idle_env_gives_its_problem_back_or_is_named():
    exam = oracle.Exam(NETWORKS)
    dropped, closed, env = (udn_gym.UDNAssocEnv(exam) for _ in range(3))
    dropped.reset(), closed.reset()
    del dropped
    with pytest.raises(ValueError, match="problem 1 is held by an env that nobody plays"):
        while not exam.done:
            play(env, strongest)
    closed.close()
    play(env, strongest)
    assert is_greedys(exam, NETWORKS)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_copies_of_an_env_share_the_exam_but_not_an_episode(clone):
    exam = oracle.Exam(NETWORKS)
    env = clone(udn_gym.UDNAssocEnv(exam))
    env.reset()
    trial = clone(env)
    for _ in range(4):
        trial.step(0)
    assert exam.n_played == 0
    while not exam.done:
        play(env, strongest)
    assert is_greedys(exam, NETWORKS)


def test_an_exam_refuses_another_process(tmp_path):
    exam = oracle.Exam(NETWORKS)
    with pytest.raises(ValueError, match="another process"):
        multiprocessing.get_context("spawn").Process(target=print, args=[exam]).start()
    (tmp_path / "exam").write_bytes(pickle.dumps(exam))
    code = """
import os, pickle, oracle, udn_gym
def fault(call):
    try:
        call()
    except ValueError as error:
        print(error, flush=True)
fault(lambda: pickle.load(open("exam", "rb")))
env = udn_gym.UDNAssocEnv(oracle.Exam(udn_gym.Network([[1.0]])))
os.wait() if os.fork() else fault(env.reset)
"""
    assert python(code, tmp_path).stdout.count("cannot be copied into another process") == 2


def test_a_wrapper_that_drops_the_options_or_changes_the_infos_is_scored_as_it_played():
    class Forgetful(gym.Wrapper):
        def reset(self, seed=None, options=None):
            return self.env.reset(seed=seed)

        def step(self, action):
            return *self.env.step(action)[:4], {}

    for _, problems, policy in TASKS:
        report = oracle.score(oracle.from_policy(policy, Forgetful), problems)
        assert report.associations == oracle.score(greedy, problems).associations
    with pytest.raises(ValueError, match=r"must wrap the env that it is given.*Exam"):
        oracle.from_policy(strongest, lambda _: udn_gym.UDNAssocEnv(n_ues=4, n_ans=3))(NETWORKS[0])


def test_a_curriculums_wrapper_is_scored_on_the_given_problems_or_refused():
    class Curriculum(gym.Wrapper):
        def reset(self, seed=None, options=None):
            self.unwrapped.scenario = Scenario(4, 3, snr_db=0)
            return self.env.reset(seed=seed, options=options or {"network": NETWORKS[0]})

    class Stubborn(gym.Wrapper):
        def reset(self, seed=None, options=None):
            return self.env.reset(seed=seed, options={"network": NETWORKS[0]})

    report = oracle.score(oracle.from_policy(strongest, Curriculum), NETWORKS)
    assert report.associations == oracle.score(greedy, NETWORKS).associations
    with pytest.raises(ValueError, match=r"on network 1: .* a problem of its own.*oracle\.Exam"):
        oracle.score(oracle.from_policy(strongest, Stubborn), NETWORKS)


def test_reports_are_joined_by_a_comparison_and_not_by_score():
    report = oracle.score(greedy, NETWORKS)
    joined = oracle.Comparison({"one": report, "other": report})
    assert [each.name for each in joined.values()] == ["one", "other"]
    for given in (report, oracle.Exam(NETWORKS)):
        with pytest.raises(ValueError, match=r"call oracle\.Comparison"):
            oracle.score({"mine": given}, NETWORKS)
