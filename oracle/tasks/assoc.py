"""`UDNAssoc-v0`: one association for one network."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces

from oracle.search.driver import search
from oracle.solution import Solution
from oracle.tasks.packing import pack_networks, unpack_networks
from oracle.tasks.task import ACTIVE_ANS, MEAN_RATES, MIN_RATES, VALUES, Agent, Form, Task
from oracle.values import step_regrets
from udn_gym import Network, UDNAssocEnv
from udn_gym.assoc.observation import count_ues
from udn_gym.assoc.recognising import are_unchanged
from udn_gym.support.arrays import IntArray


class Assoc(Task):
    name, noun, choice, prefix, decision = "assoc", "network", "association", "", "network"
    problem, env = Network, UDNAssocEnv
    leading = (VALUES, MIN_RATES, MEAN_RATES)
    trailing = (ACTIVE_ANS._replace(dtype=int),)
    step_regrets = staticmethod(step_regrets)
    pack, unpack = staticmethod(pack_networks), staticmethod(unpack_networks)

    def check_method(self, method: str) -> None:
        """Every method solves a network."""

    def solve(
        self, problem: Network, method: str, time_limit: float | None, solver: Any, progress: Any
    ) -> Solution:
        if method == "search":
            return search(problem, time_limit, progress)
        from oracle.milp.proof import solve_milp  # PuLP and SciPy are slow to import

        return solve_milp(problem, method, solver, time_limit, progress)

    def write_model(self, problem: Network, path: Path, method: str) -> None:
        from oracle.milp.proof import write_milp

        write_milp(problem, path, method)

    def expected_seconds(self, problem: Network) -> float:
        return seconds_a_network(problem, problem.n_ues)

    def value(self, problem: Network, choice: IntArray) -> float:
        return problem.value(choice)

    def solution(
        self, problem: Network, choice: IntArray, value: float, bound: float, note: str
    ) -> Solution:
        if problem.objective.is_default:
            return Solution(choice, value, bound, not note, note)
        min_rate = problem.min_rate(choice)
        return Solution(choice, min_rate, bound, not note, note, problem.objective, value)

    def play(self, agent: Agent, problem: Network) -> IntArray:
        return problem.check_association(agent(problem))

    def count_decisions(self, choice: Any) -> int:
        return 1

    def measure(self, problem: Network, choice: IntArray) -> dict[str, float]:
        rates = problem.rates(choice)
        measures = {"min_rates": rates.min(), "active_ans": len(np.unique(choice))}
        if not problem.objective.is_default:
            measures |= {"values": problem.value(choice), "mean_rates": rates.mean()}
        return measures

    def form_of(self, observation_space: Any, action_space: Any) -> Form | None:
        shape: Any = getattr(observation_space, "shape", None) or ()
        if not isinstance(action_space, spaces.Discrete) or len(shape) != 1:
            return None
        n_ans = int(action_space.n)
        try:
            n_ues = count_ues(shape[0], n_ans)
        except ValueError:
            return None
        words = f"{n_ues} UEs and {n_ans} ANs of UDNAssoc-v0"
        return Form(self.env, words, partial(are_unchanged, n_ans=n_ans))

    def env_options(self, trained: Any) -> dict[str, Any]:
        return {"dense_reward": getattr(trained, "dense_reward", False)}  # a wrapper may look at it

    def choice_shape(self, problem: Network) -> tuple[int, ...]:
        return (problem.n_ues,)


def seconds_a_network(problem: Any, n_ues: int) -> float:
    for_min_rate = 1e-8 * n_ues**2 * 1.35 ** min(problem.n_ans, 60) + 1e-5
    return for_min_rate * (1 if problem.objective.is_default else 10)
