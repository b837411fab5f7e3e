"""One agent's results as numbers, and the statistics that follow from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from oracle.scoring.gaps import gap_ends, gaps_between, unfit_optima
from oracle.scoring.statistics import (
    NO_INTERVAL,
    Estimate,
    percentile_interval,
    resampled_means,
    vary_enough,
    widened_by_runs,
)
from oracle.solution import TOLERANCE, raised
from oracle.suites.store import suite_names
from oracle.tasks.registry import TASKS
from oracle.tasks.task import Measure, Task
from udn_gym.model.objectives import MIN_RATE, Objective
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray

AS_TRAINED = "behind no wrapper, as it was trained"  # the one way of playing that needs no note
IN_AN_EXAM = "in a loop of its own, as an exam, so its time includes that loop and the env"
# The measures that are fields of `Results`. All others are in its `others`.
_FIELDS = ("min_rates", "active_ans", "seconds", "rewards", "handovers", "ping_pongs")


@dataclass(frozen=True, eq=False)
class Results:
    """One agent's results and their statistics. Its subclass `Report` describes the fields."""

    name: str
    networks: tuple[str, ...]
    optima: FloatArray
    upper_bounds: FloatArray
    proved: BoolArray
    min_rates: FloatArray
    active_ans: IntArray | FloatArray
    seconds: FloatArray
    associations: list[list[Any]]
    regrets: FloatArray | None
    settings: dict[str, Any]
    rewards: FloatArray | None = None
    handovers: FloatArray | None = None
    ping_pongs: FloatArray | None = None
    replan: "Results | None" = None
    others: Mapping[str, FloatArray] | None = None
    task_name: str | None = None
    objective: Objective = MIN_RATE
    at_optima: Mapping[str, FloatArray] | None = None

    @staticmethod
    def arguments_for(measures: Mapping[str, Any]) -> dict[str, Any]:
        """For the package's own use: the keywords that make a report with these measures.

        Args:
            measures: Arrays by name, as in `measures`.
        """
        others = {name: each for name, each in measures.items() if name not in _FIELDS}
        return {name: measures.get(name) for name in _FIELDS} | {"others": others or None}

    @property
    def measures(self) -> dict[str, FloatArray]:
        """Everything that was measured, by name, each with shape `(n_runs, n_problems)`.

        Under any objective but the default, this includes `"values"` and `"mean_rates"`. For
        traffic, it holds `"rewards"`, `"satisfied_shares"`, `"awake_ans"`, `"wake_ups"` and
        `"seconds"`.
        """
        named = {name: getattr(self, name) for name in _FIELDS} | dict(self.others or {})
        return {name: each for name, each in named.items() if each is not None}

    @property
    def task(self) -> Task:
        """The description of the task that was played."""
        # Pickles of version 0.2.0, and programs that fill in the fields above, name no task.
        return TASKS[self.task_name or ("assoc" if self.rewards is None else "handover")]

    @property
    def scored(self) -> Measure:
        """The description of the measure that `scores` holds."""
        return self.task.measures_under(self.objective)[0]

    @property
    def on_traces(self) -> bool:
        """Whether the problems are traces."""
        return self.task.noun == "trace"

    @property
    def scores(self) -> FloatArray:
        """The agent's values or mean rewards, with shape `(n_runs, n_problems)`."""
        return self.measures[self.scored.name]

    @cached_property
    def run_gaps(self) -> FloatArray:
        """The gap of each run on each problem, with shape `(n_runs, n_problems)`.

        A gap is `(optimum - score) / abs(optimum)`. It is negative if the agent beat a best known
        value that is not proved. If the optimum is 0, the gap is 0 for reaching it, and 1 for less.
        """
        return gaps_between(self.scores, self.optima)

    @property
    def gaps(self) -> FloatArray:
        """The gap on each problem, averaged over the runs."""
        return self.run_gaps.mean(axis=0)

    @property
    def mean_gap(self) -> float:
        """The mean gap over all runs and problems, as a fraction."""
        return float(self.run_gaps.mean())

    @cached_property
    def interval(self) -> tuple[float, float]:
        """The 95% confidence interval of `mean_gap`, for these runs.

        It is a percentile bootstrap with 2,000 resamples. It would be too narrow if few gaps
        differ, so it is NaN unless there are at least 30 gaps when the commonest value is counted
        only once. A whole shipped suite always gets its interval, so that published figures can be
        repeated, and the table then adds a note if too few gaps differ.
        """
        if not self._has_interval(self.gaps):
            return NO_INTERVAL
        return percentile_interval(resampled_means(self.run_gaps)[0])

    @property
    def seed_interval(self) -> tuple[float, float]:
        """The 95% confidence interval of the mean gap over all possible training seeds.

        It is `interval`, widened by Student's t for the spread between the runs. It is NaN if there
        is only one run.
        """
        means = self.run_gaps.mean(axis=1)
        return widened_by_runs(self.interval, means) if len(means) > 1 else NO_INTERVAL

    @property
    def gap_range(self) -> tuple[float, float]:
        """The lowest and the highest value that the mean gap to the true optima can have.

        The two are equal if every optimum is proved.
        """
        known = np.maximum(self.optima, self.scores.max(axis=0))
        low, high = gap_ends(self.scores, known, np.maximum(self.upper_bounds, known))
        return float(low.mean()), float(high.mean())

    @property
    def total_gap(self) -> float:
        """The gap of the totals: the sum of all losses, divided by the sum of the absolute optima.

        Unlike `mean_gap`, it is not distorted by a problem whose optimum is near 0.
        """
        lost, size = (self.optima - self.scores).mean(), np.abs(self.optima).mean()
        return float(lost / size) if size else self.mean_gap

    @property
    def unfit(self) -> list[int]:
        """The indices of the problems whose optimum is negative, or so tiny that its gap misleads.

        An optimum is tiny if it is below 5% of the mean absolute optimum and the problems have
        costs, or below 25% if a score on that problem is negative. If there are such problems,
        `score` warns, and the table adds `total_gap`.
        """
        has_costs = self.task.in_hindsight or self.objective.an_cost > 0
        return np.flatnonzero(unfit_optima(self.scores, self.optima, has_costs)).tolist()

    @property
    def worst_gap(self) -> float:
        """The largest gap of any run on any problem."""
        return float(self.run_gaps.max())

    @property
    def share_optimal(self) -> float:
        """The share of the agent's results that are provably optimal."""
        return float((self.scores >= raised(self.upper_bounds, -TOLERANCE)).mean())

    @property
    def mean_min_rate(self) -> float:
        """The mean of `min_rates`, in bit/s/Hz. The sleep task has none."""
        if self.min_rates is None:
            raise ValueError(f"This task has no min-rates. It has {', '.join(self.measures)}.")
        return float(self.min_rates.mean())

    @property
    def beaten(self) -> list[int]:
        """The indices of the problems on which the agent beat the best known value."""
        return np.flatnonzero((self.scores > raised(self.optima)).any(axis=0)).tolist()

    def minus(self, other: "Results") -> Estimate:
        """This agent's mean gap minus that of another, paired problem by problem.

        Args:
            other: A report on the same problems.

        Returns:
            The difference as `mean`, and its 95% confidence interval as `interval`. A negative
            difference means that this agent is better.
        """
        check_same_networks([self, other])
        interval = NO_INTERVAL
        if self._has_interval(self.gaps - other.gaps):
            ours, theirs = resampled_means(self.run_gaps, other.run_gaps)
            interval = percentile_interval(ours - theirs)
        return Estimate(self.mean_gap - other.mean_gap, interval)

    def _has_interval(self, values: FloatArray) -> bool:
        """A whole shipped suite always has one, so that published intervals can be repeated."""
        return self.settings.get("suite") in suite_names() or vary_enough(values)


Named = Mapping[str, Results]  # results on the same networks, by agent


def check_same_networks(reports: Sequence[Results]) -> None:
    if not reports:
        raise ValueError("There are no reports.")
    first = reports[0]
    for other in reports[1:]:
        if other.networks != first.networks:
            raise ValueError(
                f"{first.name} and {other.name} were scored on different networks or traces, or "
                "under different objectives."
            )
        if not np.allclose(other.optima, first.optima, rtol=2 * TOLERANCE, atol=0):
            raise ValueError(
                f"{first.name} and {other.name} were scored against different best known values. "
                "Score them in one call, or with one cache."
            )
