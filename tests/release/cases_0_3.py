"""The problems, envs and plans whose results release 0.3.0 recorded. They must never change.

Whatever has a digest is made of whole numbers, so that it is the same on every machine.
"""

import math
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import gymnasium as gym
import numpy as np
import pandas as pd
import torch
from pettingzoo import ParallelEnv
from recording import as_json

import agents
import udn_gym
from agents.assoc.equivariant import EquivariantNet
from agents.handover.forecaster import Forecaster
from agents.learning.checkpoint import Position, write_checkpoint
from udn_gym import FairRate, MinRate, Network, Satisfied, Trace, Traffic, Utility

FOLDER = Path(__file__).parents[1] / "data/release-0.3.0"


def uneven(*shape, below=211):
    """Whole numbers in no simple order."""
    return ((np.arange(math.prod(shape)) + 3) ** 3 * 37 % 1009 % below).reshape(shape)


def snr(*shape):
    """Many weak links and a few strong ones, so that optima do not simply reach a cap."""
    return uneven(*shape) ** 4 // 4_000_000 + 1


FAIR = FairRate(1, max_rate=7.5, an_cost=0.05)
OBJECTIVES = {
    "capped": MinRate(max_rate=5.5, an_cost=0.1),
    "fair": FAIR,
    "satisfied": Satisfied(4.5, an_cost=0.01),
    "utility": Utility([0, 2, 2, 9], [0, 0.5, 0.8, 1], an_cost=0.02),
}
PRESENT = [[1, 0, 1], [1, 1, 1], [1, 1, 0], [0, 1, 1], [0, 0, 0], [1, 0, 1]]

NETWORK = Network(snr(4, 3), 8, objective=FAIR)
TRACE = Trace(snr(6, 3, 2), 8, 0.25, 2, slot_s=0.5, objective=FAIR)
VISITS = Trace(TRACE.snr, 8, 0.25, present=PRESENT)
SITE = Network(
    snr(5, 3),
    9,
    ue_positions=uneven(5, 2),
    an_positions=uneven(3, 2, below=97),
    ue_names=list("abcde"),
    an_names=["north", "east", "west"],
)
RULES = {"target": 2, "an_cost": 0.75, "wake_cost": 1.5, "slot_s": 21_600}
TWO_DAYS = Traffic(SITE, uneven(8, 5, below=5), **RULES, start_s=21_600)
TRAFFIC = TWO_DAYS.split(4)[0]
DAILY = udn_gym.DailyScenario(SITE, 12, [1, 4, 2], **RULES | {"slot_s": 14_400, "delay": 2})

PROBLEMS = {
    **{f"network-{name}": NETWORK.replace(objective=each) for name, each in OBJECTIVES.items()},
    **{f"trace-{name}": TRACE.replace(objective=each) for name, each in OBJECTIVES.items()},
    "visits": VISITS,
    "visits-fair": VISITS.replace(objective=FAIR),
    "traffic": TRAFFIC,
}

# The problems of each stored report. All but the visits are also stored as a suite.
LISTS = {
    "networks": [NETWORK, NETWORK.replace(snr=NETWORK.snr[::-1, ::-1] + 2, antennas=12)],
    "traces": [TRACE, TRACE.replace(snr=TRACE.snr[::-1], handover_cost=0.5)],
    "visits": [VISITS, VISITS.replace(present=np.flip(PRESENT, axis=1))],
    "traffic": TWO_DAYS.split(4),
}
SUITES = ("networks", "traces", "traffic")

# The problem that each saved agent plays.
AGENTS = {
    "static": NETWORK,
    "mlp": NETWORK,
    "forecaster": TRACE,
    "visits": VISITS,
    "sleep": TRAFFIC,
}

STATIC, MOVING = {"n_ues": 4, "n_ans": 3, "antennas": 8}, {"n_ues": 3, "n_ans": 2, "n_slots": 6}
SPECS = {
    "static": ("UDNAssoc-v0", STATIC | {"objective": OBJECTIVES["utility"], "dense_reward": True}),
    "handover": ("UDNHandover-v0", MOVING | {"objective": "fair:2"}),
    "sleep": ("UDNSleep-v0", {"peak_users": 150, "an_cost": 4, "slot_s": 14_400}),
}


def made_by_gymnasium(name):
    env_id, keywords = SPECS[name]
    return gym.make(env_id, **keywords)


def envs():
    """New envs of all kinds, by name."""
    moving = udn_gym.MovingScenario(**MOVING, objective=FAIR)
    visits = udn_gym.TraceScenario(VISITS, 3, 6)
    made = {
        f"static-{name}": udn_gym.UDNAssocEnv(**STATIC, objective=each, dense_reward=each != FAIR)
        for name, each in OBJECTIVES.items()
    }
    made["static-vector"] = gym.make_vec("UDNAssoc-v0", 2, **STATIC, objective=FAIR)
    for name, scenario in (("handover", moving), ("visits", visits)):
        made[name] = udn_gym.UDNHandoverEnv(scenario)
        made[f"{name}-parallel"] = udn_gym.parallel_env(scenario)
        made[f"{name}-shortlist"] = agents.Shortlist(udn_gym.UDNHandoverEnv(scenario))
    made["sleep"] = udn_gym.UDNSleepEnv(DAILY)
    made["sleep-parallel"] = udn_gym.parallel_sleep_env(DAILY)
    made["sleep-own"] = udn_gym.UDNSleepEnv(udn_gym.TrafficScenario(TWO_DAYS))
    return made


def action(space, number):
    """One of a fixed series of actions."""
    if isinstance(space, gym.spaces.Discrete):
        return number * 5 // 3 % space.n
    return (np.arange(space.shape[0]) + 2 * number) * 2 // 3 % getattr(space, "nvec", 2)


def step(env, number):
    """Take the action of this number. Returns the outcome, and whether the episode has ended."""
    if isinstance(env, ParallelEnv):
        names = enumerate(env.agents)
        outcome = env.step({name: action(env.action_space(name), number + i) for i, name in names})
        return as_json(outcome), not env.agents
    outcome = env.step(action(env.action_space, number))
    return as_json(outcome), np.any(outcome[2:4])


def begin(env):
    """The spaces, and the first three steps of a seeded episode."""
    spaces = env.observation_space, env.action_space
    if isinstance(env, ParallelEnv):
        spaces = [{name: space(name) for name in env.possible_agents} for space in spaces]
    first = as_json(env.reset(seed=1))
    return [repr(spaces), first, *(step(env, number)[0] for number in range(3))]


def go_on(env):
    """The rest of that episode, and the start of the next."""
    outcomes, ended = [], False
    while not ended:
        outcome, ended = step(env, 3 + len(outcomes))
        outcomes.append(outcome)
    return [*outcomes, as_json(env.reset())]


def episode(env):
    return {"begin": begin(env), "rest": go_on(env)}


def drawn():
    """Seeded draws that no episode above shows."""
    routes, ans = (pd.read_csv(FOLDER / f"inputs/{name}.csv") for name in ("routes", "ans"))
    read = partial(udn_gym.load_trace, routes, an_positions=ans, absent="away")
    traces = read(), read(channel_seed=5, path_loss="tr38901-umi")
    (day,) = udn_gym.held_out(udn_gym.DailyScenario(), 1)
    unplaced = udn_gym.DailyScenario(Network(SITE.snr, 16), 12, slot_s=14_400)
    return as_json(
        {
            "routes": [{"log snr": np.log1p(t.snr), "present": t.present} for t in traces],
            "the default day": [day.users.sum(axis=1), day.users.sum(axis=0)[:40]],
            "a day without positions": udn_gym.held_out(unplaced, 1)[0].users,
        }
    )


def commands():
    """By name, the arguments of `udn solve`, and the problem that they describe."""
    site, users, routes, ans = (
        FOLDER / f"inputs/{name}.csv" for name in ("site", "users", "routes", "ans")
    )
    static = [site, "--unit=snr", "--antennas=9"]
    moving = [routes, "--task=handover", "--an-positions", ans]
    rules = [f"--{name.replace('_', '-')}={value}" for name, value in RULES.items()]
    trace = partial(udn_gym.load_trace, routes, an_positions=ans)
    return {
        "network": ([*static, "--objective=fair:2"], SITE.replace(objective="fair:2")),
        "trace": (
            [*moving, "--absent=drop", "--objective=sum-rate"],
            trace(absent="drop", objective="sum-rate"),
        ),
        "visits": ([*moving, "--absent=away"], trace(absent="away")),
        "traffic": ([*static, "--task=sleep", "--users", users, *rules], TRAFFIC),
    }


def pickled():
    """Objects that are equal to their copies."""
    return PROBLEMS | {
        "objectives": OBJECTIVES,
        "scenarios": scenarios(),
        "plan": agents.Plan(DAILY, steps=5),
        "agents": [agents.all_on, agents.threshold(2, 4), agents.smooth_replan(2, 0.5)],
    }


def sleep_agents():
    return {
        "threshold": agents.threshold(2, 4),
        "smooth-replan": agents.smooth_replan(2, 0.5),
        "timetable": agents.timetable(TWO_DAYS, 0.5),
    }


def scenarios():
    """One of each kind that a checkpoint can hold."""
    return {
        "drops": udn_gym.Scenario(**STATIC, objective=OBJECTIVES["satisfied"]),
        "varied": agents.VariedScenarios(objective=OBJECTIVES["capped"]),
        "site": udn_gym.SiteScenario(Network(SITE.snr, 16), 3, objective=OBJECTIVES["utility"]),
        "stack": udn_gym.StackScenario([NETWORK, NETWORK.replace(snr=NETWORK.snr[::-1])]),
        "moving": udn_gym.MovingScenario(**MOVING, objective=FAIR),
        "varied-traces": agents.VariedTraces(objective=FAIR),
        "trace-site": udn_gym.TraceScenario(TRACE, 2, 4),
        "visits": udn_gym.TraceScenario(VISITS, 2, 4),
        "daily": DAILY,
        "traffic": udn_gym.TrafficScenario(TWO_DAYS, 2),
    }


def write_plan(scenario, folder):
    """Write a checkpoint that holds a plan for this scenario, and no weights."""
    learner = SimpleNamespace(agent=SimpleNamespace(module=torch.nn.Module()), optimizers=[])
    write_checkpoint(folder, agents.Plan(scenario), learner, Position())


def runs():
    """By name, the plan of a run of a few iterations."""
    plan = partial(agents.Plan, seed=3, validation_networks=1)
    return {
        "static": plan(udn_gym.Scenario(**STATIC, objective=FAIR), steps=600),
        "forecaster": plan(udn_gym.MovingScenario(**MOVING, objective=FAIR), steps=1300),
        "visits": plan(udn_gym.TraceScenario(VISITS, 3, 6), steps=2000),
        "sleep": plan(udn_gym.TrafficScenario(TWO_DAYS), steps=9216),
    }


@contextmanager
def narrow_layers():
    """Train narrow neural networks, since a checkpoint of the usual ones takes megabytes.

    The shipped agents and the checkpoint of release 0.2.0 hold the usual widths in place.
    """
    with (
        mock.patch("agents.assoc.learners.EquivariantNet", partial(EquivariantNet, 4, 4, 1)),
        mock.patch("agents.handover.learners.Forecaster", partial(Forecaster, 4, 1, 2)),
    ):
        yield


def choice(agent, problem):
    return as_json(agent(problem) if isinstance(problem, Network) else udn_gym.play(agent, problem))


def saved_agent(name):
    """A saved agent's objective, the sum of each of its tensors, and its choice on one problem."""
    agent = agents.load(FOLDER / "agents" / name)
    sums = {key: each.double().sum().item() for key, each in agent.module.state_dict().items()}
    return {"for": agent.trained_for.record(), "sums": sums, "choice": choice(agent, AGENTS[name])}


def logits(model, name):
    """An SB3 model's logits at the start of the first problem that it is scored on."""
    if name == "equivariant":
        seen = udn_gym.UDNAssocEnv(**STATIC, objective=FAIR).reset(options={"network": NETWORK})[0]
    else:
        env = udn_gym.UDNSleepEnv(DAILY)
        seen = env.reset(options={"traffic": TRAFFIC})[0]
        seen = env.local_observations() if name == "shared" else seen
    policy = model.policy
    return policy.get_distribution(policy.obs_to_tensor(seen)[0]).distribution.logits.tolist()
