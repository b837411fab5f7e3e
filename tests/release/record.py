"""Record what a release offers and stores: `python tests/release/record.py FOLDER` at its commit.

`test_release.py` holds every later commit to each recording. A recording never changes.
"""

import argparse
import importlib
import inspect
import pickle
import pkgutil
import sys
from pathlib import Path

import gymnasium as gym
import numpy as np
from recording import as_json, write_json

import agents
import oracle
import udn_gym
from udn_cli.main import _parser
from udn_gym.files.options import Options

SIZE = {"n_ues": 4, "n_ans": 3, "antennas": 2}


def parameters(function):
    """[name, kind, default] for each parameter. A required one has the default None."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def signatures():
    """Every public name, and every public member that our own classes define."""
    found = {}
    for package in (udn_gym, oracle, agents):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            found[path] = parameters(value) if callable(value) else None
            for owner in getattr(value, "__mro__", []):
                if owner.__module__.partition(".")[0] in ("udn_gym", "oracle", "agents"):
                    for member in (each for each in vars(owner) if not each.startswith("_")):
                        method = getattr(value, member)
                        is_function = inspect.isfunction(method)
                        found[f"{path}.{member}"] = parameters(method) if is_function else None
    return found | {"the keywords of udn_gym.load_network": parameters(Options)}


def flags():
    """For each command, each flag's number of values and its default."""
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: [action.nargs, action.default]
            for action in command._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, command in commands.choices.items()
    }


def class_paths():
    """Where each class is defined, which is how a pickle names it."""
    paths = []
    for package in (udn_gym, oracle, agents):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            module = importlib.import_module(found.name)
            paths += [
                f"{found.name}:{name}"
                for name, value in vars(module).items()
                if inspect.isclass(value) and value.__module__ == found.name and name[0] != "_"
            ]
    return [path for path in paths if path.split(":")[1] in STORED_CLASSES]


STORED_CLASSES = {
    *udn_gym.__all__,
    *oracle.__all__,
    *agents.__all__,
    *("Channel", "Drops", "Episodes", "Setting", "Viewer", "UDNAssocVectorEnv", "Estimate"),
    *("EquivariantAgent", "EquivariantNet", "MlpAgent"),
    *("A3", "Episode", "Observer", "TraceSupply", "UDNHandoverParallelEnv", "Results"),
    *("ForecastAgent", "Forecaster", "Peers"),
    *("Visits", "VisitsObserver", "Crowd", "TrafficSupply", "UDNSleepParallelEnv", "OnDemand"),
    *("Threshold", "SmoothReplan", "Timetable", "SleepAgent"),
}


def episodes():
    """Two seeded episodes in a row, with each reward and in the vector env."""
    rng, played = np.random.default_rng(0), []
    for dense in (False, True):
        env = gym.make("UDNAssoc-v0", dense_reward=dense, **SIZE)
        played.append([repr(env.observation_space), repr(env.action_space)])
        for seed in (7, None):
            played.append(env.reset(seed=seed))
            played += [env.step(action) for action in rng.integers(3, size=4)]
    envs = gym.make_vec("UDNAssoc-v0", 2, **SIZE)
    played.append(envs.reset(seed=7))
    played += [envs.step(actions) for actions in rng.integers(3, size=(6, 2))]
    return as_json(played)


def interface():
    """What `test_release.py` reads from the `recorded.json` of every release."""
    names = {"signatures": signatures(), "flags": flags(), "classes": class_paths()}
    return names | {"episodes": episodes()}


def networks():
    return udn_gym.held_out(udn_gym.Scenario(**SIZE), 5)


def store(folder):
    from sb3_contrib import MaskablePPO

    env = gym.make("UDNAssoc-v0", dense_reward=True, **SIZE)
    (folder / "env-spec.json").write_text(env.spec.to_json())
    shape = {"width": 8, "link_width": 4, "rounds": 1}
    settings = {"n_steps": 16, "batch_size": 16, "n_epochs": 1, "seed": 0, "policy_kwargs": shape}
    model = MaskablePPO(agents.EquivariantPolicy, env, **settings).learn(32)
    model.save(folder / "equivariant.zip")
    report = oracle.score(model, networks(), cache=folder / "sweep.sqlite")

    scenario = udn_gym.Scenario(**SIZE)
    network = udn_gym.held_out(scenario, 1)[0]
    env = udn_gym.UDNAssocEnv(scenario)
    env.reset(seed=7)
    env.step(1)
    objects = {
        "network": network,
        "scenario": scenario,
        "site": udn_gym.SiteScenario(network, 2),
        "solution": oracle.solve(network),
        "comparison": oracle.Comparison([report]),
        "suite": oracle.load_suite("paper-v1")[:1],
        "plan": agents.Plan(agents.VariedScenarios()),
        "functions": [agents.greedy, agents.look_ahead, agents.local_search, oracle.score],
        "env": env,
    }
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))
    return {"associations": report.associations, "optima": report.optima.tolist()}


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True)
    write_json(target / "recorded.json", interface() | store(target))
