"""What `udn solve` prints, writes and draws."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import agents
from oracle import Solution, TraceSolution
from oracle.tasks.registry import task_of
from udn_gym import Network, Trace, play
from udn_gym.model.objectives import MIN_RATE, version_for
from udn_gym.model.problem import frozen
from udn_gym.model.rates import ue_rates
from udn_gym.rendering.words import Scene, describe, name_of_best
from udn_gym.support.arrays import IntArray
from udn_gym.support.atomic import write_text
from udn_gym.support.stored import header
from udn_gym.support.text import csv_table, plain_table

_REPLAN_LINKS = 300_000  # of present UEs in all slots; on more, replan would keep the user waiting
_WITH_ABSENT = 3  # the version of a solution that holds -1


@dataclass
class NetworkAnswer:
    network: Network
    solution: Solution

    def text(self) -> str:
        objective, value = self.network.objective, self.network.value(agents.greedy(self.network))
        baseline = f"{objective} {value:.6f} {objective.unit}".rstrip()
        ans = describe(Scene(self.network, self.solution.association), brief=True)
        return f"{ans}greedy: {baseline}\n{name_of_best(self.solution.optimal)}: {self.solution}"

    def rows(self) -> Iterator[tuple[Any, ...]]:
        yield "ue", "an", "rate"
        yield from _links(self.network, self.network.snr, self.solution.association)

    def names(self) -> dict[str, Any]:
        return _names(self.network)

    def draw(self, path: str) -> None:
        from udn_cli import plots  # matplotlib is slow to import

        plots.save_figure(plots.side_by_side(self.network, self.solution), path)


@dataclass
class TraceAnswer:
    trace: Trace
    solution: TraceSolution

    @cached_property
    def baselines(self) -> dict[str, IntArray]:
        schedules = {"a3": agents.a3().schedule(self.trace)}
        links = np.count_nonzero(schedules["a3"] >= 0) * self.trace.n_ans
        if self.solution.optimal and links <= _REPLAN_LINKS:
            schedules["replan"] = play(agents.replan, self.trace)
        return schedules

    def text(self) -> str:
        trace, rows = self.trace, [["", "mean reward", "mean min-rate", "handovers"]]
        best = name_of_best(self.solution.optimal)
        for name, schedule in (self.baselines | {best: self.solution.schedule}).items():
            means = trace.mean_reward(schedule), trace.min_rates(schedule).mean()
            rows.append(
                [name, *(f"{mean:.6f}" for mean in means), str(trace.handovers(schedule).sum())]
            )
        return f"{plain_table(rows)}\n{best}, in hindsight: {self.solution}"

    def rows(self) -> Iterator[tuple[Any, ...]]:
        yield "slot", "ue", "an", "rate"
        for slot, association in enumerate(self.solution.schedule):
            yield from (
                (slot, *link) for link in _links(self.trace, self.trace.snr[slot], association)
            )

    def names(self) -> dict[str, Any]:
        return _names(self.trace)

    def draw(self, path: str) -> None:
        from udn_cli import plots  # matplotlib is slow to import

        plots.save_figure(plots.over_time(self.trace, self.solution, self.baselines), path)


def _links(problem: Network | Trace, snr: Any, association: IntArray) -> Iterable[tuple[Any, ...]]:
    """The name, AN and rate of each UE that is present."""
    ues = np.flatnonzero(association >= 0)
    rates = ue_rates(frozen(snr[ues]), problem.antennas, association[ues]).tolist()
    names, ans = problem.ue_names, problem.an_labels
    for ue, rate in zip(ues.tolist(), rates, strict=True):
        yield names[ue] if names else str(ue), ans[association[ue]], rate


def _names(problem: Network | Trace) -> dict[str, Any]:
    return {"ue_names": problem.ue_names, "an_names": problem.an_names}


def as_json(problem: Any, solution: Any, names: dict[str, Any]) -> str:
    """The solution, in the lowest version that can hold it.

    Version 1 is for the default objective. Version 2 adds the objective and the value. Version 3
    has these too, and -1 for an absent UE, which an older script would take for the last AN.
    """
    fields = {name: each for name, each in vars(solution).items() if not name.startswith("_")}
    task, objective = task_of(problem), fields.pop("objective", MIN_RATE)
    version = _WITH_ABSENT if (task.choice_of(solution) < 0).any() else version_for(objective)
    if version > 1:
        fields |= {"objective": objective.record(), "value": solution.value}
    record = header(f"{task.prefix}solution", version) | fields | names
    return json.dumps(record, default=lambda ans: ans.tolist())


def write_csv(rows: Iterable[tuple[Any, ...]], path: str) -> None:
    write_text(path, csv_table(rows))
