"""Write what release 0.2.0 adds to `tests/data`. Run on that release only."""

import json
import pickle
import tempfile
from pathlib import Path

import gymnasium as gym
import record
from recording import printed_solution, resume, stop_halfway, write_json
from stable_baselines3 import PPO

import agents
import oracle
import udn_gym

FOLDER = Path(__file__).parents[1] / "data/release-0.2.0"
SIZE = {"n_ues": 3, "n_ans": 2, "n_slots": 6}


def episodes():
    """What each env shows in one seeded episode, as flat lists of numbers."""
    central, ues = gym.make("UDNHandover-v0", **SIZE), udn_gym.parallel_env(**SIZE)
    listed = agents.Shortlist(gym.make("UDNHandover-v0", **SIZE))
    seen = {"central": [*central.reset(seed=1)[0]], "shortlist": [*listed.reset(seed=1)[0]]}
    seen["parallel"] = [*ues.reset(seed=1)[0]["ue_1"]]
    for slot in range(SIZE["n_slots"]):
        association = [slot % 2, slot // 3, 0]
        observations, rewards, *_ = ues.step(dict(zip(ues.agents, association, strict=True)))
        seen["parallel"] += [*observations["ue_1"], rewards["ue_1"]]
        for name, step in (
            ("central", central.step(association)),
            ("shortlist", listed.step(slot)),
        ):
            seen[name] += [*step[0], step[1]]
    return {name: [round(float(x), 6) for x in values] for name, values in seen.items()}


def record_interface():
    """The names, flags and classes; env specs, digests, more pickles, and the command's JSON."""
    (FOLDER / "env-spec.json").write_text(gym.make("UDNHandover-v0", **SIZE).spec.to_json())
    scenario = udn_gym.MovingScenario(**SIZE)
    trace = udn_gym.held_out(scenario, 1)[0]
    envs = {"central": udn_gym.UDNHandoverEnv(scenario), "parallel": udn_gym.parallel_env(**SIZE)}
    envs["shortlist"] = agents.Shortlist(udn_gym.UDNHandoverEnv(scenario))
    for env in envs.values():
        env.reset(seed=1)
    objects = envs | {
        "comparison": oracle.score([agents.a3(), agents.hedge], [trace]),
        "suite": oracle.load_suite("walking-v1")[:1],
        "measured": envs["central"].measured,
        "site": udn_gym.TraceScenario(trace, 2, 3),
        "plan": agents.Plan(agents.VariedTraces()),
    }
    (FOLDER / "more-objects.pickle").write_bytes(pickle.dumps(objects))
    results = {"digests": digests(), "solutions": printed_solutions()}
    write_json(FOLDER / "recorded.json", record.interface() | results)


def digests():
    return {name: oracle.load_suite(name)[0].digest() for name in ("paper-v1", "handover-v1")}


def printed_solutions():
    files = ["munich"], ["munich-routes", "--task=handover"]
    return [printed_solution(*file, "--unit=gain-db", "--first=2") for file in files]


def record_forecaster():
    """A run that was stopped halfway, and the learning curve's end had it gone on."""
    plan = agents.Plan(udn_gym.MovingScenario(**SIZE), steps=2000, validation_networks=1)
    stop_halfway(plan, FOLDER / "forecaster")
    with tempfile.TemporaryDirectory() as folder:
        _, training = resume(FOLDER / "forecaster", folder)
    write_json(FOLDER / "forecaster-finished.json", training)


def record_models():
    trace = udn_gym.held_out(udn_gym.MovingScenario(**SIZE), 1)[0]
    short = {"n_steps": 16, "batch_size": 16, "seed": 0}
    listed = agents.Shortlist(gym.make("UDNHandover-v0", **SIZE))
    models = {
        "shortlist": PPO("MlpPolicy", listed, policy_kwargs={"net_arch": [4]}, **short),
        "shared": PPO(agents.SharedPolicy, agents.SharedVecEnv(**SIZE), **short),
    }
    for name, model in models.items():
        model.learn(64).save(FOLDER / f"{name}.zip")
    players = models | {"pretrained": agents.pretrained_handover()}
    oracle.score(players, [trace], cache=FOLDER / "sweep.sqlite").save(FOLDER / "report.json")
    objects = {"trace": trace, "scenario": udn_gym.MovingScenario(**SIZE), "a3": agents.a3(1)}
    (FOLDER / "objects.pickle").write_bytes(pickle.dumps(objects | {"best": oracle.solve(trace)}))
    (FOLDER / "episodes.json").write_text(json.dumps(episodes()))


if __name__ == "__main__":
    FOLDER.mkdir()
    record_models()
    record_interface()
    record_forecaster()
