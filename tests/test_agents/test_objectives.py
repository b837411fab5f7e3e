"""Agents, training and the command under other objectives."""

import json

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import PPO
from truth import plain_value

import agents
import oracle
import udn_gym
from udn_gym import FairRate, MovingScenario, Satisfied, Scenario, held_out

# A cap with a dear AN asks for other associations than the min-rate does.
THRIFTY = FairRate(0, max_rate=9, an_cost=0.5)


@pytest.mark.parametrize(
    ("agent", "scenario"),
    [
        (agents.look_ahead, Scenario(6, 5, snr_db=10, objective=THRIFTY)),
        (agents.hedge, MovingScenario(5, 4, snr_db=10, n_slots=8, objective=THRIFTY)),
        (agents.best_measured, MovingScenario(5, 4, snr_db=10, n_slots=8, objective=THRIFTY)),
    ],
)
def test_baselines_gain_by_following_the_objective(agent, scenario):
    def blind(network):
        return agent(network._under(udn_gym.MinRate()))

    ours, theirs = oracle.score([agent, blind], held_out(scenario, 30)).values()
    assert ours.mean_gap < 0.7 * theirs.mean_gap


def test_the_shortlist_shows_the_objectives_values():
    env = agents.Shortlist(gym.make("UDNHandover-v0", n_slots=3, objective=Satisfied(6, 0.01)))
    env.reset(seed=0)
    rows, network = env.step(4)[0].reshape(13, 8), env.unwrapped.measured
    moves = (env.candidates != network.association).sum(axis=1)
    bits = 10 * (np.array([plain_value(network, each) for each in env.candidates]) - 0.1 * moves)
    assert rows[:, 0] == pytest.approx((bits - bits.max()) / (2 + bits.max() - bits), abs=1e-5)
    assert agents.Shortlist.could_show(rows.reshape(1, -1))


@pytest.mark.parametrize(
    ("agent", "scenario"),
    [
        (lambda: agents.pretrained(4), Scenario(5, 4)),
        (agents.pretrained_handover, MovingScenario(4, 3, n_slots=4)),
    ],
)
def test_the_shipped_agents_play_as_they_are_and_the_table_says_so(agent, scenario):
    problems = held_out(scenario, 4)
    usual = oracle.score(agent(), problems)
    other = oracle.score(agent(), [each.replace(objective=THRIFTY) for each in problems])
    assert other.associations == usual.associations
    assert "trained for another objective, min-rate" in str(other)
    assert "trained for" not in str(usual)


@pytest.mark.parametrize(
    "flags",
    [
        "--method imitate --n-ues 4 --n-ans 3 --steps 600",
        "--method reinforce --n-ues 4 --n-ans 3 --steps 600",
        "--method ppo --site munich --unit gain-db --n-ues 3 --steps 1500",
        "--task handover --site munich-routes --unit gain-db --n-ues 3 --n-slots 4 --steps 600",
    ],
)
def test_each_method_trains_and_resumes_for_an_objective(flags, udn, tmp_path, monkeypatch):
    flags = [*flags.split(), "--objective=sum-rate", "--max-rate=9", "--an-cost=0.5"]
    with monkeypatch.context() as patch:
        patch.setattr(
            "agents.learning.loop.write_curve", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt)
        )
        assert udn("train", "--out=run", "--validation-networks=1", *flags)[0] == 130
    assert udn("train", "--out=run", "--resume")[0] == 0
    assert agents.load("run").trained_for == THRIFTY
    assert json.loads((tmp_path / "run/agent.json").read_text())["version"] == 2


@pytest.mark.parametrize("varied", [agents.VariedScenarios, agents.VariedTraces])
def test_varied_scenarios_keep_their_objective_in_a_checkpoints_record(varied):
    plan = agents.Plan(varied(objective=THRIFTY))
    assert agents.Plan.restore(json.loads(json.dumps(plan.record())), None) == plan
    rng = np.random.default_rng(0)
    assert {plan.scenario.choose(rng).sample(rng).objective for _ in range(30)} == {THRIFTY}


def test_imitation_learns_the_objective_that_it_is_given(tmp_path):
    scenario = Scenario(5, 4, snr_db=10, objective=THRIFTY)
    plan = agents.Plan(scenario, steps=6000, validation_networks=1)
    trained = agents.train(tmp_path, plan, progress=False)
    ours, shipped = oracle.score([trained, agents.pretrained()], held_out(scenario, 50)).values()
    assert ours.minus(shipped).mean < -0.03
    assert "trained for" not in str(ours)
    assert "mean_value" in (tmp_path / "curve.csv").read_text()


def test_the_equivariant_policy_takes_its_envs_objective_into_a_saved_agent(tmp_path):
    envs = agents.SB3VecEnv(2, n_ues=4, n_ans=3, objective=THRIFTY)
    short = {"n_steps": 8, "batch_size": 16, "seed": 0, "policy_kwargs": {"rounds": 1}}
    PPO(agents.EquivariantPolicy, envs, **short).learn(16).save(tmp_path / "model.zip")
    agents.save(model := PPO.load(tmp_path / "model.zip"), tmp_path / "saved")
    saved = agents.load(tmp_path / "saved")
    zipped, kept = oracle.score([model, saved], held_out(envs.scenario, 10)).values()
    assert (saved.trained_for, kept.associations) == (THRIFTY, zipped.associations)


def test_the_command_solves_and_scores_under_an_objective(udn):
    munich = ["munich", "--unit=gain-db", "--first=10", "--power-dbm=0"]
    best = json.loads(
        udn("solve", *munich, "--objective=proportional-fair", "--an-cost=0.5", "--json")[1]
    )
    assert (best["version"], best["objective"]["an_cost"]) == (2, 0.5)
    assert best["value"] == best["upper_bound"] == pytest.approx(10.398951, abs=1e-6)
    out = udn("solve", *munich, "--objective=utility:5=0,5=1", "--an-cost=0.02", "--plot=p.png")[1]
    assert "optimum: utility of 2 points (an_cost 0.02) 0.960000, proved optimal" in out
    command = ["score", "greedy", "--suite=paper-v1", "--networks=3", "--max-rate=7.4"]
    assert "The objective is min-rate (max_rate 7.4)." in udn(*command, "--workers=1")[1]
    assert udn("score", "greedy", "--networks=2", "--objective=fair:2", "--out=r.json")[0] == 0
    assert oracle.load_report("r.json")["greedy"].objective == FairRate(2)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("score greedy --objective fairness", "'fairness' is no objective"),
        ("score greedy --an-cost -1", "an_cost must be 0 or more"),
        ("score greedy --objective satisfied:2 --max-rate 5", "--max-rate has no use"),
        ("score greedy --objective utility:0=1,2=0", "must never fall"),
        ("score greedy --objective utility:0,1", "needs a number or points"),
        ("score greedy --suite paper-v1 --objective sum-rate --workers 1", "which is solved"),
        ("suites --verify paper-v1 --objective satisfied:2", "stores no optima"),
    ],
)
def test_faults_are_named(udn, command, message):
    status, _, err = udn(*command.split())
    assert (status, message in err) == (2, True), err
