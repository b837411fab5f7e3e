"""`UDNSleep-v0`: a schedule of awake ANs for a traffic."""

from pathlib import Path
from typing import Any

import numpy as np

from oracle.sleep.driver import solve_traffic
from oracle.sleep.online import replan
from oracle.sleep.packing import pack_traffic, unpack_traffic
from oracle.sleep.proof import MAX_ANS
from oracle.sleep.solution import UNIT, TrafficSolution
from oracle.tasks.task import Agent, Form, Measure, Task
from udn_gym import MeasuredTraffic, Traffic, UDNSleepEnv, play
from udn_gym.model.objectives import Objective
from udn_gym.sleep.views import View
from udn_gym.slotted.env import EachAgent
from udn_gym.support.plural import counted

_SECONDS_A_CELL = 3e-10  # for each slot, place and set


class Sleep(Task):
    name, noun, choice, prefix, decision = "sleep", "period", "schedule", "traffic ", "slot"
    problem, env, shown = Traffic, UDNSleepEnv, MeasuredTraffic
    leading = (Measure("rewards", "reward", "mean_reward"),)
    trailing = (
        Measure("satisfied_shares", "satisfied", "satisfied_share"),
        Measure("awake_ans", "awake ANs", "awake_ans", digits=2),
        Measure("wake_ups", "wake-ups", "wake_ups", digits=1, dtype=int),
    )
    in_hindsight = optimum_row = True
    remark = (
        "The optimum is found with every slot known in advance, so no agent can reach gap 0. "
        "Satisfied is a share of all users, and wake-ups are for a whole period, such as a day."
    )
    replan = staticmethod(replan)
    pack, unpack = staticmethod(pack_traffic), staticmethod(unpack_traffic)

    def check_method(self, method: str) -> None:
        if method not in ("search", "milp"):
            raise ValueError(
                f'The method "{method}" is for one network. A traffic is solved by "search", the '
                'default, or by "milp".'
            )

    def solve(
        self, problem: Traffic, method: str, time_limit: float | None, solver: Any, progress: Any
    ) -> TrafficSolution:
        if method == "search":
            return solve_traffic(problem, time_limit, progress)
        from oracle.sleep.milp import solve_milp  # PuLP is slow to import

        return solve_milp(problem, solver, time_limit, progress)

    def write_model(self, problem: Traffic, path: Path, method: str) -> None:
        from oracle.sleep.milp import write_milp

        if method != "milp":
            raise ValueError(f'A traffic\'s only model is "milp", not "{method}".')
        write_milp(problem, path)

    def expected_seconds(self, problem: Traffic) -> float:
        return _SECONDS_A_CELL * problem.users.size * 2 ** min(problem.n_ans, MAX_ANS)

    def value(self, problem: Traffic, choice: Any) -> float:
        return problem.mean_reward(choice)

    def solution(
        self, problem: Traffic, choice: Any, value: float, bound: float, note: str
    ) -> TrafficSolution:
        return TrafficSolution(problem.check_schedule(choice), value, bound, not note, note)

    def choice_of(self, solution: TrafficSolution) -> np.ndarray:
        """Reports and caches hold ones and zeros."""
        return solution.schedule.astype(np.int8)

    def play(self, agent: Agent, problem: Traffic) -> np.ndarray:
        return play(agent, problem).astype(np.int8)

    def count_decisions(self, choice: Any) -> int:
        return len(choice)

    def measure(self, problem: Traffic, choice: Any) -> dict[str, float]:
        n_users = int(problem.users.sum())
        return {
            "rewards": problem.mean_reward(choice),
            "satisfied_shares": int(problem.satisfied(choice).sum()) / n_users if n_users else 1.0,
            "awake_ans": int(np.count_nonzero(choice)) / len(choice),
            "wake_ups": int(problem.wake_ups(choice).sum()),
        }

    def form_of(self, observation_space: Any, action_space: Any) -> Form | None:
        if (view := View.of(observation_space)) is None:
            return None
        words, size = f"{view.n_ans} ANs of the sleep task, UDNSleep-v0", (view.n_ans,)
        if view.name == "central":
            return Form(self.env, words, view.could_show, size)
        words += ", as a policy that all ANs share"
        return Form(self.env, words, view.could_show, size, EachAgent, shared=True)

    def choice_shape(self, problem: Traffic) -> tuple[int, ...]:
        return problem.n_slots, problem.n_ans

    def under(self, problem: Traffic, objective: Objective) -> Traffic:
        raise ValueError(
            "The sleep task has a reward of its own and takes no objective, and a suite's costs "
            "are fixed. For other costs, score a list of traffic.replace(an_cost=...)."
        )

    def unit(self, objective: Objective) -> str:
        return UNIT

    def aim(self, objective: Objective) -> str:
        return "satisfied users less costs"

    def size_of(self, problem: Traffic) -> tuple[int, ...]:
        return (problem.n_ans,)

    def size_in_words(self, problem: Traffic) -> str:
        return counted(problem.n_ans, "AN")
