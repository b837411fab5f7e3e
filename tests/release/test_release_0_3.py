"""What release 0.3.0 added stays as it was: objectives, the sleep task, and UEs that come and go.

`test_release.py` checks its names, flags and classes.
"""

import gzip
import json
import pickle
import shutil

import cases_0_3 as cases
import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
import safetensors.torch
import sleep_truth
import truth
from cases_0_3 import FOLDER, LISTS, PROBLEMS
from gymnasium.envs.registration import EnvSpec
from recording import CHECKPOINT, as_json, assert_holds, printed_solution, resume
from stable_baselines3 import PPO

import agents
import oracle
import udn_gym
from agents.learning.checkpoint import Checkpoint
from oracle.suites.store import read_suite
from oracle.tasks.registry import task_of
from udn_gym import Network, Trace
from udn_gym.model.objectives import objective_of

RESULTS = json.loads((FOLDER / "results.json").read_text())


def optimum(problem):
    """By enumeration, with no code of the packages."""
    if isinstance(problem, Network):
        return truth.enumerated_value(problem)
    if isinstance(problem, Trace):
        return truth.best_total_reward(problem) / problem.n_slots
    return sleep_truth.best_mean_reward(problem)


def value(problem, choice):
    if isinstance(problem, Network):
        return truth.plain_value(problem, choice)
    if isinstance(problem, Trace):
        return problem.mean_reward(choice)
    return sleep_truth.mean_reward(problem, choice)


def assert_optimal(solution, problem):
    reached = value(problem, task_of(problem).choice_of(solution))
    assert solution.optimal
    assert [solution.value, solution.upper_bound, reached] == pytest.approx([optimum(problem)] * 3)


def report_file(name):
    return json.loads((FOLDER / f"reports/{name}.json").read_text())


@pytest.fixture(scope="module")
def pickled():
    return pickle.loads(gzip.decompress((FOLDER / "objects.pickle.gz").read_bytes()))


@pytest.mark.parametrize("name", RESULTS["envs"])
def test_a_seeded_episode_is_the_same_and_a_pickled_env_finishes_it(name, pickled):
    then = RESULTS["envs"][name]
    assert_holds(cases.episode(cases.envs()[name]), then)
    assert_holds(cases.go_on(pickled["envs"][name]), then["rest"])


@pytest.mark.parametrize("name", RESULTS["env specs"])
def test_an_env_spec_makes_the_same_env(name):
    for env in (
        gym.make(EnvSpec.from_json(RESULTS["env specs"][name])),
        cases.made_by_gymnasium(name),
    ):
        assert_holds(cases.episode(env), RESULTS["by gymnasium"][name])


def test_seeded_days_and_the_seeded_channel_of_routes_are_the_same():
    assert_holds(cases.drawn(), RESULTS["drawn"])


def test_digests_are_the_same():
    digests = {name: problem.digest() for name, problem in PROBLEMS.items()}
    assert digests == RESULTS["digests"]
    assert len(set(digests.values())) == len(digests)


def test_pickled_problems_scenarios_and_solutions_open(pickled):
    old, new = dict(pickled["values"]), cases.pickled()
    for name, scenario in new.pop("scenarios").items():
        assert_same_draws(old["scenarios"][name], scenario)
    assert {name: old[name] for name in new} == new
    for name, problem in PROBLEMS.items():
        assert old[name].digest() == RESULTS["digests"][name]
        assert_optimal(pickled["solutions"][name], problem)


def assert_same_draws(old, new):
    """Two scenarios draw the same problems. A checkpoint keeps no names or positions."""
    digests = [[each.digest() for each in udn_gym.held_out(one, 2)] for one in (old, new)]
    assert (type(old), digests[0]) == (type(new), digests[1])


@pytest.mark.parametrize("name", ["handover", "visits", "sleep"])
def test_a_pickled_measurement_holds_what_the_env_shows(name, pickled):
    cases.begin(env := cases.envs()[name])
    old, new = pickled["measured"][name], env.measured
    of_ues = "snr association dwell ues own_slots ages handover_cost"
    fields = ("users awake slot an_cost wake_cost" if name == "sleep" else of_ues).split()
    for field in ("history", *fields):
        assert getattr(old, field) == pytest.approx(getattr(new, field)), field
    assert agents.replan(old).tolist() == agents.replan(new).tolist()


def test_pickled_agents_of_the_sleep_task_act_as_their_report_says(pickled):
    report = oracle.load_report(FOLDER / "reports/traffic.json")
    for name, agent in pickled["agents"].items():
        assert [[cases.choice(agent, day) for day in LISTS["traffic"]]] == report[name].associations


@pytest.mark.parametrize(
    ("name", "kind", "version"),
    [
        ("networks", "report", 2),
        ("traces", "trace report", 2),
        ("visits", "trace report", 3),
        ("traffic", "traffic report", 1),
    ],
)
def test_a_report_opens_whole(name, kind, version, pickled, tmp_path):
    problems, then = LISTS[name], report_file(name)
    assert (then["format"], then["version"]) == (f"udn-gym {kind}", version)
    optima = list(map(optimum, problems))
    for opened in oracle.load_report(FOLDER / f"reports/{name}.json"), pickled["comparisons"][name]:
        for report in opened.values():
            values = list(map(value, problems, report.associations[0]))
            assert report.networks == tuple(each.digest() for each in problems)
            assert report.optima == pytest.approx(optima)
            assert report.gaps == pytest.approx(1 - np.divide(values, optima), abs=1e-9)
        opened.save(tmp_path / "again.json")
        assert_holds(json.loads((tmp_path / "again.json").read_text()), then)


@pytest.mark.parametrize("name", LISTS)
def test_a_reports_csv_keeps_its_columns(name, tmp_path):
    oracle.load_report(FOLDER / f"reports/{name}.json").save(tmp_path / "again.csv")
    paths = tmp_path / "again.csv", FOLDER / f"reports/{name}.csv"
    assert_holds(*(pd.read_csv(path).to_dict("list") for path in paths))


def test_a_reports_schedules_hold_minus_one_where_a_ue_is_absent():
    for report in oracle.load_report(FOLDER / "reports/visits.json").values():
        for schedule, trace in zip(report.associations[0], LISTS["visits"], strict=True):
            assert np.array_equal(np.equal(schedule, -1), ~trace.present)


@pytest.mark.parametrize("name", cases.SUITES)
def test_a_suite_opens_with_its_optima(name, pickled):
    for suite in read_suite(FOLDER / f"suites/{name}.npz"), pickled["suites"][name]:
        assert (suite.name, suite.description, list(suite)) == (name, f"Some {name}.", LISTS[name])
        for solution, problem in zip(suite.solutions, LISTS[name], strict=True):
            assert_optimal(solution, problem)


def test_a_suites_further_optima_open(monkeypatch):
    monkeypatch.setattr("oracle.suites.store.FOLDER", FOLDER / "suites")
    suite = oracle.load_suite("networks", objective := cases.OBJECTIVES["utility"])
    assert suite.stored
    for solution, network in zip(suite.solutions, LISTS["networks"], strict=True):
        assert_optimal(solution, network.replace(objective=objective))


def test_a_later_release_uses_the_sweep_cache(tmp_path, monkeypatch):
    cache = shutil.copy(FOLDER / "sweep.sqlite", tmp_path)
    monkeypatch.setattr("oracle.sweeps.journal.package_versions", lambda: {"udn-gym": "later"})
    monkeypatch.setattr("oracle.sweeps.sweep.solve", None)
    for problem in PROBLEMS.values():
        assert_optimal(*oracle.solve_many([problem], cache=cache), problem)


def test_printed_solutions_are_the_same():
    versions = {"network": 2, "trace": 2, "visits": 3, "traffic": 1}
    for name, (arguments, problem) in cases.commands().items():
        then = RESULTS["solutions"][name]
        assert_holds(printed_solution(*arguments), then)
        reached = value(problem, then.get("association") or then["schedule"])
        assert [reached, then["upper_bound"]] == pytest.approx([optimum(problem)] * 2, rel=1e-5)
        assert then["version"] == versions[name]


@pytest.mark.parametrize(
    ("name", "problems"),
    [("equivariant", "networks"), ("central", "traffic"), ("shared", "traffic")],
)
def test_an_sb3_zip_acts_as_its_report_says(name, problems):
    model, then = (
        PPO.load(FOLDER / f"{name}.zip"),
        oracle.load_report(FOLDER / f"reports/{problems}.json"),
    )
    assert_holds(cases.logits(model, name), RESULTS["logits"][name], rel=1e-3)
    assert oracle.score(model, LISTS[problems]).associations == then[name].associations
    if name == "equivariant":
        assert model.policy.objective == cases.FAIR


@pytest.mark.parametrize(
    ("zip_file", "mark"),
    [
        ("release-0.3.0/equivariant.zip", "udn_objective"),
        ("release-0.3.0/central.zip", "udn_sleep_view"),
        ("release-0.2.0/shortlist.zip", "udn_view"),
    ],
)
def test_an_sb3_zip_of_a_newer_format_is_refused(zip_file, mark, tmp_path):
    model = PPO.load(FOLDER.parent / zip_file)
    getattr(model.observation_space, mark)["version"] += 1
    model.save(tmp_path / "newer.zip")
    with pytest.raises(ValueError, match="newer udn-gym"):
        oracle.SB3Agent(PPO.load(tmp_path / "newer.zip"))


@pytest.mark.parametrize("name", cases.AGENTS)
def test_a_saved_agent_acts_as_it_did(name):
    now = cases.saved_agent(name)
    assert now["for"] == objective_of(cases.AGENTS[name]).record()
    assert_holds(now, RESULTS["agents"][name])


@pytest.mark.parametrize("name", RESULTS["runs"])
def test_a_checkpoint_resumes_to_the_same_end(name, tmp_path):
    with cases.narrow_layers():
        agent, training = resume(FOLDER / "runs" / name, tmp_path)
    assert_holds(training, RESULTS["runs"][name], rel=1e-3)
    halfway = safetensors.torch.load_file(FOLDER / "runs" / name / CHECKPOINT)
    now, then = agent.module.state_dict(), agents.load(FOLDER / "agents" / name).module.state_dict()
    missed = sum((now[key] - then[key]).square().sum() for key in then).sqrt()
    moved = sum((halfway[f"weights/{key}"] - then[key]).square().sum() for key in then).sqrt()
    # This allows for another processor's rounding. If the optimizer's state is lost, the runs
    # "forecaster" and "sleep" miss by about half of their move.
    assert missed < 0.15 * moved


def test_what_older_releases_cannot_read_is_written_as_version_2(tmp_path):
    """They then ask for an upgrade, and do not call the file damaged."""
    plain = {"plain": udn_gym.MovingScenario(), "plain stack": udn_gym.StackScenario([cases.SITE])}
    for name, scenario in (cases.scenarios() | plain).items():
        cases.write_plan(scenario, tmp_path)
        with safetensors.safe_open(tmp_path / CHECKPOINT, "pt") as file:
            assert json.loads(file.metadata()["udn"])["version"] == (1 if name in plain else 2)
    for name in cases.AGENTS:
        agents.save(agents.load(FOLDER / "agents" / name), tmp_path, overwrite=True)
        version = json.loads((tmp_path / "agent.json").read_text())["version"]
        assert version == (1 if name == "visits" else 2)  # its weights suit any trace


def test_a_checkpoint_holds_each_kind_of_scenario():
    for name, scenario in cases.scenarios().items():
        plan = Checkpoint(FOLDER / "plans" / name).plan
        assert as_json(plan.record()) == as_json(agents.Plan(scenario).record())
        assert_same_draws(plan.scenario, scenario)
