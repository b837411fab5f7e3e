"""Write `tests/data/release-0.3.0`, which must not exist yet. Run on that release only."""

import gzip
import pickle
import shutil
import tempfile
from pathlib import Path

import cases_0_3 as cases
import pandas as pd
import record
import torch
from cases_0_3 import FOLDER, LISTS, PROBLEMS
from recording import printed_solution, resume, stop_halfway, write_json
from stable_baselines3 import PPO

import agents
import oracle
import udn_gym
from agents.assoc.learned import MlpAgent
from oracle.suites.store import write_optima, write_suite


def record_inputs():
    """A user's files. On the routes, one UE leaves early, and one has a gap."""
    folder, site = FOLDER / "inputs", cases.SITE
    folder.mkdir()
    links = pd.DataFrame(site.snr, pd.Index(site.ue_names, name="ue"), site.an_names)
    links.to_csv(folder / "site.csv")
    users = pd.DataFrame(cases.TRAFFIC.users, columns=site.ue_names)
    users.to_csv(folder / "users.csv", index=False)
    (folder / "ans.csv").write_text("name,x,y\nwest,0,0\neast,120,30\n")
    times = {"bus": range(5), "car": range(5), "bike": range(3), "van": (0, 1, 4)}
    rows = [
        (time, name, 10 + 25 * lane + (20 - 11 * lane) * time, 15 * lane + 2 * time)
        for time in range(5)
        for lane, name in enumerate(times)
        if time in times[name]
    ]
    pd.DataFrame(rows, columns=["time", "id", "x", "y"]).to_csv(folder / "routes.csv", index=False)


def record_envs():
    specs = {name: cases.made_by_gymnasium(name).spec.to_json() for name in cases.SPECS}
    return {
        "env specs": specs,
        "by gymnasium": {name: cases.episode(cases.made_by_gymnasium(name)) for name in specs},
        "envs": {name: cases.episode(env) for name, env in cases.envs().items()},
    }


def record_models():
    """SB3 zips. Returns the models."""
    short = {"n_steps": 16, "batch_size": 16, "seed": 0, "learning_rate": 0.02}
    static = udn_gym.UDNAssocEnv(**cases.STATIC, objective=cases.FAIR)
    mlp = "MlpPolicy", {"net_arch": [4]}
    settings = {
        "equivariant": (
            static,
            agents.EquivariantPolicy,
            {"width": 4, "link_width": 4, "rounds": 1},
        ),
        "central": (udn_gym.UDNSleepEnv(cases.DAILY), *mlp),
        "shared": (agents.SharedSleepVecEnv(scenario=cases.DAILY), *mlp),
    }
    models = {}
    for name, (env, policy, shape) in settings.items():
        PPO(policy, env, policy_kwargs=shape, **short).learn(64).save(FOLDER / f"{name}.zip")
        models[name] = PPO.load(FOLDER / f"{name}.zip")
    return models


def record_reports(models):
    """Returns the comparisons."""
    players = {
        "networks": {"equivariant": models["equivariant"], "greedy": agents.greedy},
        "traces": {"a3": agents.a3(), "greedy": agents.greedy},
        "visits": {"a3": agents.a3(), "greedy": agents.greedy},
        "traffic": {name: models[name] for name in ("central", "shared")} | cases.sleep_agents(),
    }
    comparisons = {}
    for name, problems in LISTS.items():
        comparisons[name] = oracle.score(players[name], problems, regret=name == "networks")
        for suffix in ("json", "csv"):
            comparisons[name].save(FOLDER / f"reports/{name}.{suffix}")
    return comparisons


def record_optima():
    """Suites, further optima of a suite, and a sweep cache. Returns the suites."""
    suites = {}
    for name in cases.SUITES:
        solutions = tuple(oracle.solve_many(LISTS[name]))
        suites[name] = oracle.Suite(name, f"Some {name}.", tuple(LISTS[name]), solutions)
        write_suite(suites[name], FOLDER / f"suites/{name}.npz")
    others = tuple(
        each.replace(objective=cases.OBJECTIVES["utility"]) for each in LISTS["networks"]
    )
    further = oracle.Suite("networks", "", others, tuple(oracle.solve_many(others)))
    write_optima(further, FOLDER / "suites/optima/networks.utility.npz")
    for problem in PROBLEMS.values():
        oracle.solve_many([problem], cache=FOLDER / "sweep.sqlite")
    return suites


def record_runs():
    """Runs that were stopped halfway, and the agents that they end with. Returns their records."""
    records = {}
    for name, plan in cases.runs().items():
        stopped, kept = FOLDER / "runs" / name, FOLDER / "agents" / name
        kept.mkdir(parents=True)
        with cases.narrow_layers(), tempfile.TemporaryDirectory() as folder:
            stop_halfway(plan, stopped)
            _, records[name] = resume(stopped, folder)
            for file in ("agent.json", "weights.safetensors"):
                shutil.copy(Path(folder, file), kept)
    return records


def record_agents():
    """Add the one kind of agent that no run ends with. Returns what each saved agent does."""
    torch.manual_seed(0)
    mlp = MlpAgent.blank(4, 3, [4])
    mlp.trained_for = cases.FAIR
    agents.save(mlp, FOLDER / "agents/mlp")
    return {name: cases.saved_agent(name) for name in cases.AGENTS}


def record_pickles(comparisons, suites):
    envs = cases.envs()
    for env in envs.values():
        cases.begin(env)
    objects = {
        "values": cases.pickled(),
        "envs": envs,
        "measured": {name: envs[name].measured for name in ("handover", "visits", "sleep")},
        "agents": cases.sleep_agents(),
        "solutions": {name: oracle.solve(problem) for name, problem in PROBLEMS.items()},
        "comparisons": comparisons,
        "suites": suites,
    }
    (FOLDER / "objects.pickle.gz").write_bytes(gzip.compress(pickle.dumps(objects)))


if __name__ == "__main__":
    FOLDER.mkdir()
    torch.set_num_threads(1)  # as in the tests
    record_inputs()
    models = record_models()
    record_pickles(record_reports(models), record_optima())
    for name, scenario in cases.scenarios().items():
        cases.write_plan(scenario, FOLDER / "plans" / name)
    results = record_envs() | {
        "drawn": cases.drawn(),
        "digests": {name: problem.digest() for name, problem in PROBLEMS.items()},
        "solutions": {
            name: printed_solution(*each) for name, (each, _) in cases.commands().items()
        },
        "logits": {name: cases.logits(model, name) for name, model in models.items()},
        "runs": record_runs(),
        "agents": record_agents(),
    }
    write_json(FOLDER / "results.json", results)
    write_json(FOLDER / "recorded.json", record.interface())
