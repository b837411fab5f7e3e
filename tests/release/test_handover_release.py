"""The handover task's episodes stay as release 0.2.0 made them, and its files keep opening."""

import json
import pickle
import shutil

import gymnasium as gym
import pytest
from gymnasium.envs.registration import EnvSpec
from record_handover import FOLDER, SIZE, digests, episodes, printed_solutions
from recording import resume
from stable_baselines3 import PPO
from truth import best_total_reward

import agents
import oracle
import udn_gym


@pytest.fixture
def stored():
    return pickle.loads((FOLDER / "objects.pickle").read_bytes())


def test_seeded_episodes_are_the_same():
    now = episodes()
    for name, then in json.loads((FOLDER / "episodes.json").read_text()).items():
        assert now[name] == pytest.approx(then, abs=1e-5)


def test_pickles_and_the_cache_open(stored, tmp_path, monkeypatch):
    trace = stored["trace"]
    assert udn_gym.held_out(stored["scenario"], 1)[0].snr == pytest.approx(trace.snr)
    assert stored["a3"] == agents.a3(1)
    monkeypatch.setattr("oracle.sweeps.sweep.solve", None)
    (cached,) = oracle.solve_many([trace], cache=shutil.copy(FOLDER / "sweep.sqlite", tmp_path))
    for best in (cached, stored["best"]):
        assert best.mean_reward == pytest.approx(best_total_reward(trace) / trace.n_slots)


def test_models_act_as_their_report_says(stored):
    report = oracle.load_report(FOLDER / "report.json")
    players = {name: PPO.load(FOLDER / f"{name}.zip") for name in ("shortlist", "shared")}
    now = oracle.score(players | {"pretrained": agents.pretrained_handover()}, [stored["trace"]])
    assert list(report) == list(now)
    for name in report:
        assert report[name].associations == now[name].associations
        assert report[name].replan.gaps == pytest.approx(now[name].replan.gaps)


def test_digests_and_printed_solutions_are_the_same():
    recorded = json.loads((FOLDER / "recorded.json").read_text())
    assert digests() == recorded["digests"]
    for now, then in zip(printed_solutions(), recorded["solutions"], strict=True):
        assert now == {k: pytest.approx(v) if type(v) is float else v for k, v in then.items()}


def test_pickled_envs_play_on_and_an_env_spec_makes_the_same_env():
    old = pickle.loads((FOLDER / "more-objects.pickle").read_bytes())
    from_spec = gym.make(EnvSpec.from_json((FOLDER / "env-spec.json").read_text()))
    fresh, listed = (udn_gym.UDNHandoverEnv(**SIZE) for _ in range(2))
    listed = agents.Shortlist(listed)
    for env in (from_spec, fresh, listed):
        env.reset(seed=1)
    assert agents.hedge(old["measured"]).tolist() == agents.hedge(fresh.measured).tolist()
    observation, reward, *_ = fresh.step([1, 0, 1])
    for env in (old["central"], from_spec):
        assert env.step([1, 0, 1])[:2] == (pytest.approx(observation), pytest.approx(reward))
    actions = {"ue_0": 1, "ue_1": 0, "ue_2": 1}
    assert old["parallel"].step(actions)[1]["ue_0"] == pytest.approx(reward)
    assert old["shortlist"].step(2)[0] == pytest.approx(listed.step(2)[0])
    assert old["central"].reset()[0] == pytest.approx(fresh.reset()[0])


def test_pickled_reports_suites_and_plans_open(stored):
    old = pickle.loads((FOLDER / "more-objects.pickle").read_bytes())
    now = oracle.score(agents.hedge, [stored["trace"]])
    assert old["comparison"]["hedge"].minus(now).mean == pytest.approx(0)
    assert "ping-pongs" in str(old["comparison"])
    assert oracle.score(agents.greedy, old["suite"]).proved.all()
    assert udn_gym.held_out(old["site"], 1)[0].snr.shape == (3, 2, 2)
    assert old["plan"] == agents.Plan(agents.VariedTraces())


def test_a_forecasters_checkpoint_resumes_to_the_same_end(tmp_path):
    _, now = resume(FOLDER / "forecaster", tmp_path)
    then = json.loads((FOLDER / "forecaster-finished.json").read_text())
    for record in (then, then["validation"]):
        record.pop("seconds", None)
    assert now.pop("validation") == pytest.approx(then.pop("validation"), rel=1e-3)
    assert now == then
