"""What the shared code needs to know of a task. Each task answers these questions once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import gymnasium as gym
import numpy as np

from udn_gym.model.objectives import Objective
from udn_gym.support.arrays import FloatArray
from udn_gym.support.plural import counted

Agent = Callable[[Any], Any]
Arrays = dict[str, Any]
Wrap = Callable[[gym.Env], gym.Env]


class Measure(NamedTuple):
    """A figure that a report holds for each run and problem."""

    name: str  # in a report and its JSON
    heading: str  # in a table
    csv: str
    digits: int = 3
    dtype: type = float
    for_objectives: bool = False  # held only under another objective than the default


MIN_RATES = Measure("min_rates", "min-rate", "min_rate")
VALUES = Measure("values", "value", "value", for_objectives=True)
MEAN_RATES = Measure("mean_rates", "mean rate", "mean_rate", for_objectives=True)
ACTIVE_ANS = Measure("active_ans", "active ANs", "active_ans", digits=2)


class Form(NamedTuple):
    """One of a task's envs, as a model's spaces show it."""

    env: type  # the task's plain env
    words: str  # for an error message
    could_show: Callable[[np.ndarray], bool]  # False for a batch that a wrapper has changed
    size: tuple[int, ...] | None = None  # of its problems, where the spaces state that
    wrapper: Wrap | None = None  # makes this form of the task's plain env
    shared: bool = False  # the wrapper shows a row for each of the agents that share the policy


class Task(ABC):
    """A task. Its problems have `digest()` and `check_capacity()`.

    A choice is what an agent decides for a whole problem, such as an association or a schedule.
    Its solutions are dataclasses that begin with the choice, and have `value`, `upper_bound`,
    `optimal` and `note`.
    """

    name: ClassVar[str]  # as in `--task`, and of its folders
    noun: ClassVar[str]  # for one problem
    choice: ClassVar[str]  # the solution's attribute that holds it
    problem: ClassVar[Any]  # the class
    env: ClassVar[Any]  # the class, which takes a scenario
    shown: ClassVar[Any] = ()  # the class of what an agent is given, if not the problem itself
    prefix: ClassVar[str]  # of the names of its stored formats, as in "trace report"

    # A table has the leading measures, the gaps, and the trailing ones.
    leading: ClassVar[tuple[Measure, ...]]
    trailing: ClassVar[tuple[Measure, ...]]
    in_hindsight: ClassVar[bool] = False  # the oracle knows more than an agent can
    optimum_row: ClassVar[bool] = False  # tables also show the measures of the oracle's choice
    remark: ClassVar[str] = ""  # under each table
    decision: ClassVar[str]  # what a table's time is for

    replan: Agent | None = None  # the baseline that tables show beside the agents
    # From a problem, a choice and the optimum: the value that each step put out of reach.
    step_regrets: Callable[[Any, Any, float], FloatArray] | None = None

    @abstractmethod
    def check_method(self, method: str) -> None:
        """Raise ValueError unless this is one of the methods that solve the task."""

    @abstractmethod
    def solve(
        self, problem: Any, method: str, time_limit: float | None, solver: Any, progress: Any
    ) -> Any:
        """`oracle.solve`, with checked options."""

    @abstractmethod
    def expected_seconds(self, problem: Any) -> float:
        """A rough fit to the search's measured times, only for sizing a sweep's chunks."""

    @abstractmethod
    def value(self, problem: Any, choice: Any) -> float:
        """What the oracle maximises."""

    @abstractmethod
    def solution(self, problem: Any, choice: Any, value: float, bound: float, note: str) -> Any:
        """A stored solution again. It is optimal if it has no note."""

    @abstractmethod
    def play(self, agent: Agent, problem: Any) -> Any:
        """An agent's checked choice."""

    @abstractmethod
    def count_decisions(self, choice: Any) -> int:
        """How many times the agent was asked for this choice."""

    @abstractmethod
    def measure(self, problem: Any, choice: Any) -> dict[str, float]:
        """`measures_under` the problem's objective, by name."""

    @abstractmethod
    def form_of(self, observation_space: Any, action_space: Any) -> Form | None:
        """Which of the task's envs has these spaces, if any does."""

    @abstractmethod
    def pack(self, problems: Sequence[Any]) -> Arrays:
        """A suite's problems, for its file."""

    @abstractmethod
    def unpack(self, arrays: Arrays) -> list[Any]:
        """The inverse of `pack`."""

    @abstractmethod
    def choice_shape(self, problem: Any) -> tuple[int, ...]:
        """The shape of this problem's choices."""

    def choice_of(self, solution: Any) -> Any:
        return getattr(solution, self.choice)

    def measures_under(self, objective: Objective) -> list[Measure]:
        """Those that a report holds. The first is the score."""
        listed = (*self.leading, *self.trailing)
        return [each for each in listed if not (each.for_objectives and objective.is_default)]

    def under(self, problem: Any, objective: Objective) -> Any:
        """The same problem with this objective. A task that takes none raises ValueError."""
        return problem._under(objective)

    def unit(self, objective: Objective) -> str:
        """Of the score."""
        return objective.unit

    def aim(self, objective: Objective) -> str:
        """What is maximised, in a word or two."""
        return str(objective)

    def write_model(self, problem: Any, path: Path, method: str) -> None:
        """`oracle.write_model`, with a method that solves the task."""
        raise ValueError(f"A {self.noun} has no MILP to write.")

    def env_options(self, trained: Any) -> dict[str, Any]:
        """The keywords for an env like the one that a model was trained on, which may be None."""
        return {}

    def size_of(self, problem: Any) -> tuple[int, ...]:
        """What an env is made for."""
        return problem.n_ues, problem.n_ans

    def size_in_words(self, problem: Any) -> str:
        return f"{counted(problem.n_ues, 'UE')} and {counted(problem.n_ans, 'AN')}"
