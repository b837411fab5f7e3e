"""`UDNHandover-v0`: a schedule for a trace."""

import pkgutil
from typing import Any

import numpy as np

from oracle.hindsight.driver import solve_trace
from oracle.hindsight.online import replan
from oracle.solution import TraceSolution
from oracle.tasks.assoc import seconds_a_network
from oracle.tasks.packing import pack_traces, unpack_traces
from oracle.tasks.task import ACTIVE_ANS, MEAN_RATES, MIN_RATES, VALUES, Agent, Form, Measure, Task
from udn_gym import Measured, Trace, UDNHandoverEnv, play
from udn_gym.handover.observation import View
from udn_gym.slotted.env import EachAgent
from udn_gym.support.arrays import IntArray

_SHORTLIST = "agents:Shortlist"  # its package is above this one


class Handover(Task):
    name, noun, choice, prefix, decision = "handover", "trace", "schedule", "trace ", "slot"
    problem, env, shown = Trace, UDNHandoverEnv, Measured
    leading = (Measure("rewards", "reward", "mean_reward"), VALUES, MIN_RATES, MEAN_RATES)
    trailing = (
        Measure("handovers", "handovers", "handovers"),
        Measure("ping_pongs", "ping-pongs", "ping_pongs"),
        ACTIVE_ANS,
    )
    in_hindsight = True
    remark = (
        "The optimum is found with every slot known in advance, so no agent can reach gap 0. "
        "Handovers and ping-pongs are for each UE and slot in which it is present."
    )
    replan = staticmethod(replan)
    pack, unpack = staticmethod(pack_traces), staticmethod(unpack_traces)

    def check_method(self, method: str) -> None:
        if method != "search":
            raise ValueError(
                f'The method "{method}" is for one network, and has no model of handovers. '
                'A trace is solved by "search", the default.'
            )

    def solve(
        self, problem: Trace, method: str, time_limit: float | None, solver: Any, progress: Any
    ) -> TraceSolution:
        return solve_trace(problem, time_limit, progress)

    def expected_seconds(self, problem: Trace) -> float:
        n_ues = problem.most_present
        tangle = 15 ** min(n_ues * problem.handover_cost, 5)
        return seconds_a_network(problem, n_ues) * problem.n_slots * tangle

    def value(self, problem: Trace, choice: IntArray) -> float:
        return problem.mean_reward(choice)

    def solution(
        self, problem: Trace, choice: IntArray, value: float, bound: float, note: str
    ) -> TraceSolution:
        return TraceSolution(choice, value, bound, not note, note, problem.objective)

    def play(self, agent: Agent, problem: Trace) -> IntArray:
        return play(agent, problem)

    def count_decisions(self, choice: Any) -> int:
        """The slots in which somebody is present; at least one, since times are divided by it."""
        return max(sum(ans[0] >= 0 or max(ans) >= 0 for ans in choice), 1)

    def measure(self, problem: Trace, choice: IntArray) -> dict[str, float]:
        ans, before = problem.check_schedule(choice), problem.before(choice)
        moves, present = ans != before, ans >= 0
        ue_slots = int(present.sum()) or 1
        measures = {
            "min_rates": float(problem.min_rates(choice).mean()),
            "active_ans": float(problem.active_ans(choice).mean()),
            "rewards": problem.mean_reward(choice),
            "handovers": np.count_nonzero(moves) / ue_slots,
            "ping_pongs": np.count_nonzero(moves[1:] & (ans[1:] == before[:-1])) / ue_slots,
        }
        if not problem.objective.is_default:
            measures["values"] = problem.values(choice).mean()
            measures["mean_rates"] = problem.rates(choice)[present].sum() / ue_slots
        return measures

    def form_of(self, observation_space: Any, action_space: Any) -> Form | None:
        if (view := View.of(observation_space)) is None:
            return None
        size = view.n_ues, view.n_ans
        words = f"{view.n_ues} UEs and {view.n_ans} ANs of the handover task, UDNHandover-v0"
        if view.name == "shared":
            words += ", as a policy that all UEs share"
            return Form(self.env, words, view.could_show, size, EachAgent, shared=True)
        if view.name == _SHORTLIST:
            shortlist = pkgutil.resolve_name(_SHORTLIST)
            words += ", behind agents.Shortlist"
            return Form(self.env, words, shortlist.could_show, size, shortlist)
        return Form(self.env, f"{words}, with no wrapper", view.could_show, size)

    def choice_shape(self, problem: Trace) -> tuple[int, ...]:
        return problem.n_slots, problem.n_ues
