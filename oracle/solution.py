"""What a solver returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from udn_gym import Network, Trace
from udn_gym.model.objectives import MIN_RATE, Objective
from udn_gym.support.arrays import IntArray

TOLERANCE = 1e-6
"""`optimal` means that nothing is better by more than this share of the solution's value."""

# Notes that every solver gives.
TIMED_OUT = "the time limit was reached"
OUT_OF_MEMORY = "a proof would take too much memory"
STOPPED_EARLY = "stopped early"


def raised(value: Any, share: float = TOLERANCE) -> Any:
    """A value or an array of them, higher by this share of its size, whatever its sign."""
    return value + share * abs(value)


@dataclass(frozen=True, eq=False)
class Solution:
    """The best association found, and what is proved about it.

    Attributes:
        association: Each UE's AN, of shape `(n_ues,)`.
        min_rate: The association's min-rate in bit/s/Hz, as `Network.min_rate` computes it.
        upper_bound: No association has a higher value. It equals `value` when `optimal` is true.
        optimal: True only when the association is proved to be the best.
        note: Why it is not proved. It is empty when it is.
        objective: The network's objective.
    """

    association: IntArray
    min_rate: float
    upper_bound: float
    optimal: bool
    note: str = ""
    objective: Objective = MIN_RATE
    _value: float | None = field(default=None, repr=False)  # None where it is the min-rate

    @staticmethod
    def of(
        network: Network, association: IntArray, upper_bound: float | None = None, note: str = ""
    ) -> "Solution":
        """Make a solver's answer, with its values recomputed by the radio model.

        Args:
            network: The problem.
            association: Each UE's AN.
            upper_bound: What the solver has proved. By default it is the association's value.
            note: Why the association is not proved. Without a note, it claims to be optimal.
        """
        value = None
        if network.objective.is_default:
            min_rate = network.min_rate(association)
        else:
            values, rates = network._values_and_rates(association[None])
            value, min_rate = values.item(), min(rates[0].tolist())
        bound = _at_least(min_rate if value is None else value, upper_bound)
        return Solution(association, min_rate, bound, not note, note, network.objective, value)

    @property
    def value(self) -> float:
        """The association's value under the objective, by `Network.value`'s formula."""
        return self.min_rate if self._value is None else self._value

    def __str__(self) -> str:
        return _in_words(str(self.objective), self)


@dataclass(frozen=True, eq=False)
class TraceSolution:
    """The best schedule found in hindsight, and what is proved about it.

    Attributes:
        schedule: Each UE's AN in each slot, of shape `(n_slots, n_ues)`. An absent UE has -1.
        mean_reward: The schedule's mean reward per slot, as `Trace.mean_reward` computes it.
        upper_bound: No schedule has a higher mean reward. It equals `mean_reward` when `optimal`
            is true.
        optimal: True only when the schedule is proved to be the best.
        note: Why it is not proved. It is empty when it is.
        objective: The trace's objective.
    """

    schedule: IntArray
    mean_reward: float
    upper_bound: float
    optimal: bool
    note: str = ""
    objective: Objective = MIN_RATE

    @staticmethod
    def of(
        trace: Trace, schedule: IntArray, upper_bound: float | None = None, note: str = ""
    ) -> "TraceSolution":
        """Make a solver's answer, with its reward recomputed by the radio model.

        Args:
            trace: The problem.
            schedule: Each UE's AN in each slot.
            upper_bound: What the solver has proved. By default it is the schedule's mean reward.
            note: Why the schedule is not proved. Without a note, it claims to be optimal.
        """
        reward = trace.mean_reward(schedule)
        bound = _at_least(reward, upper_bound)
        return TraceSolution(schedule, reward, bound, not note, note, trace.objective)

    @property
    def value(self) -> float:
        """`mean_reward`, under the name that every solution has."""
        return self.mean_reward

    def __str__(self) -> str:
        under = "" if self.objective.is_default else f" under {self.objective}:"
        return _in_words(f"mean reward{under}", self)


AnySolution = Solution | TraceSolution


def _at_least(value: float, bound: float | None) -> float:
    return value if bound is None else max(float(bound), value)


def _in_words(name: str, solution: AnySolution) -> str:
    value = f"{name} {solution.value:.6f} {solution.objective.unit}".rstrip()
    return f"{value}, {verdict(solution)}"


def verdict(solution: Any) -> str:
    """What is proved about a solution of any task."""
    if solution.optimal:
        return "proved optimal"
    return f"not proved ({solution.note}); upper bound {solution.upper_bound:.6f}"


Progress = Callable[[Solution], None]
