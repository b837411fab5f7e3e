"""What the solvers return for a traffic."""

from dataclasses import dataclass

from oracle.solution import verdict
from udn_gym.sleep.traffic import Traffic
from udn_gym.support.arrays import BoolArray

UNIT = "users"  # of a reward: a satisfied user is 1


@dataclass(frozen=True, eq=False)
class TrafficSolution:
    """What `solve` returns for a `Traffic`: the best schedule that it found, and what is proved.

    Up to 20 ANs, the schedule is optimal unless a time limit ends the proof. Without a proof, the
    schedule comes from a local search, which repeatedly plans seven ANs exactly while the others
    keep their schedules. It then counts as `optimal` only if it reaches the upper bound.

    That bound solves an easier problem, in which each slot may use its own best set of ANs of each
    size, and waking costs only when the size grows. It tries all small sets. For a larger set, it
    assumes that the ANs satisfy as many users as their antennas allow.

    With `method="milp"`, the solution comes from a model in PuLP, which `write_model` can save. It
    has a variable for each slot and each set of ANs, and may have up to 500,000 variables.

    Attributes:
        schedule: True where an AN is awake, with shape `(n_slots, n_ans)`.
        mean_reward: The mean reward per slot of that schedule, from `Traffic.mean_reward`.
        upper_bound: No schedule has a higher mean reward than this.
        optimal: Whether the schedule is proved to be optimal.
        note: Why it is not proved, or empty if it is.
    """

    schedule: BoolArray
    mean_reward: float
    upper_bound: float
    optimal: bool
    note: str = ""

    @staticmethod
    def of(
        traffic: Traffic, schedule: BoolArray, upper_bound: float | None = None, note: str = ""
    ) -> "TrafficSolution":
        """For solvers: make a solution from a schedule, and compute its reward.

        Args:
            traffic: The problem.
            schedule: The schedule that was found.
            upper_bound: A bound on the mean reward. By default it is the schedule's own.
            note: Why the schedule is not proved. Without a note, the solution claims to be optimal.
        """
        reward = traffic.mean_reward(schedule)
        bound = reward if upper_bound is None else max(upper_bound, reward)
        return TrafficSolution(schedule, reward, bound, not note, note)

    @property
    def value(self) -> float:
        """The same as `mean_reward`, under the name that the solutions of all tasks share."""
        return self.mean_reward

    def __str__(self) -> str:
        return f"mean reward {self.mean_reward:.6f} {UNIT}, {verdict(self)}"
