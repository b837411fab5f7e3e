"""From what was played to a `Report`, for `score` and for exams alike."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from oracle.scoring.entrants import Entrant
from oracle.scoring.report import Report
from oracle.scoring.tables import caution
from oracle.solution import TOLERANCE, raised
from oracle.suites.store import Suite
from oracle.sweeps.sweep import check_sweep, solve_many
from oracle.tasks.registry import common_task, is_problem
from oracle.tasks.registry import replan as any_replan
from udn_gym.model.objectives import common_objective
from udn_gym.support.arrays import FloatArray
from udn_gym.support.stored import package_versions

_SOLVING = ("method", "time_limit", "solver", "workers", "scheduler", "cache")


class Marking:
    """Problems of one task, each solved once, when its solution is first needed.

    Args:
        solving: the values of `_SOLVING`; None for those that were not given.
    """

    def __init__(
        self,
        given: Iterable[Any] | Any,
        regret: bool,
        replan: bool,
        progress: bool | None,
        *solving: Any,
    ) -> None:
        self.problems: list[Any] = [given] if is_problem(given) else list(given)
        if not self.problems:
            raise ValueError("There are no networks or traces to score on.")
        self.task = task = common_task(self.problems)
        self._objective = common_objective(self.problems)
        if regret and task.step_regrets is None:
            raise ValueError(
                f"Regret splits one network's gap by step, so it has no use with {task.noun}s."
            )
        if not replan and task.replan is None:
            raise ValueError(
                f"replan=False has no use with {task.noun}s, which lack that baseline."
            )
        self._solving = {k: v for k, v in zip(_SOLVING, solving, strict=True) if v is not None}
        self._suite = given if isinstance(given, Suite) else None
        self._stored = self._suite is not None and self._suite.stored
        if self._stored:
            for name in self._solving:
                raise ValueError(f"Leave out {name}: this suite is already solved.")
        check_sweep(task, **self._solving)
        self._regret, self._replan, self.progress = regret, replan, progress
        self._truth: dict[str, Any] = {}

    def solve(self) -> dict[str, Any]:
        """A report's fields that do not depend on the agent."""
        if not self._truth:
            solutions = self._solutions()
            if self._regret and not all(solution.optimal for solution in solutions):
                raise ValueError("Regret needs every optimum proved, and some of these are not.")
            self._truth = {
                "networks": tuple(problem.digest() for problem in self.problems),
                "optima": np.array([solution.value for solution in solutions]),
                "upper_bounds": np.array([solution.upper_bound for solution in solutions]),
                "proved": np.array([solution.optimal for solution in solutions]),
                "task_name": self.task.name,
                "objective": self._objective,
            }
            if self.task.optimum_row:
                self._truth["at_optima"] = self._measures(map(self.task.choice_of, solutions))
        return self._truth

    def _solutions(self) -> Sequence[Any]:
        if self._suite is not None and (self._stored or not self._solving):
            return self._suite.solutions
        return solve_many(self.problems, progress=self.progress, **self._solving)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {"packages": package_versions()}
        if self._suite is not None:
            settings["suite"] = self._suite.name
        if self._stored:
            return settings
        solver, time_limit = self._solving.get("solver"), self._solving.get("time_limit")
        return settings | {
            "method": self._solving.get("method", "search"),
            "solver": solver and solver.name,
            "time_limit": time_limit and float(time_limit),
        }

    def report(
        self, name: str, choices: Sequence[Any], seconds: Sequence[float], **settings: Any
    ) -> Report:
        """Of one run, with a choice and a time for each problem."""
        measures = {name: each[np.newaxis] for name, each in self._measures(choices).items()}
        report = Report(
            name=name,
            associations=[[each.tolist() for each in choices]],
            regrets=self._regrets(choices) if self._regret else None,
            settings=self._settings | settings,
            **Report.arguments_for(measures | {"seconds": np.array([seconds])}),
            **self.solve(),
        )
        for index in np.flatnonzero(report.scores[0] > raised(report.upper_bounds, 2 * TOLERANCE)):
            raise RuntimeError(
                f"{name} beat the oracle's bound on {self.task.noun} {index}, so that bound is "
                f"wrong. Please report this {self.task.noun}."
            )
        return report

    def _measures(self, choices: Iterable[Any]) -> dict[str, FloatArray]:
        rows = list(map(self.task.measure, self.problems, choices))
        return {name: np.array([each[name] for each in rows]) for name in rows[0]}

    def played(self, entrant: Entrant) -> Report:
        """The report of an agent that plays what it has not played yet."""
        entrant.play(self.task, self.problems, self.progress)
        settings = entrant.settings(self._objective)
        return self.report(entrant.name, entrant.choices, entrant.seconds, **settings)

    def finished(self, reports: list[Report], agents: Sequence[Any] = ()) -> list[Report]:
        """With the task's baseline beside each, unless it is among the `agents` that played."""
        if doubt := caution(reports):
            warnings.warn(doubt, stacklevel=3)
        replan = self.task.replan
        if (
            replan is None
            or not self._replan
            or any(each is replan or each is any_replan for each in agents)
        ):
            return reports
        baseline = self.played(Entrant("replan", replan))
        return [replace(report, replan=baseline) for report in reports]

    def _regrets(self, choices: Sequence[Any]) -> FloatArray:
        regrets = np.zeros((len(choices), max(map(len, choices))))
        for index, optimum in enumerate(self.solve()["optima"].tolist()):
            if self.task.step_regrets is not None:
                lost = self.task.step_regrets(self.problems[index], choices[index], optimum)
                # Against an optimum of 0, any loss is a gap of 1.
                regrets[index, : len(lost)] = lost / (abs(optimum) or lost.sum() or 1)
        return regrets
