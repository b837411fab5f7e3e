"""Agents of the sleep task that know no past days. Their defaults are tuned on validation days."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from oracle.sleep.online import best_for_recent
from udn_gym import MeasuredTraffic
from udn_gym.sleep.measured import check_measured
from udn_gym.support.arrays import BoolArray
from udn_gym.support.checks import not_negative, whole_number


def all_on(measured: MeasuredTraffic) -> BoolArray:
    """The agent of the sleep task that keeps every AN awake.

    Args:
        measured: What is known when the agent chooses.
    """
    check_measured("all_on", measured)
    return np.ones(measured.n_ans, np.bool_)


def _refuse_to_play(name: str, first_argument: object) -> None:
    if isinstance(first_argument, MeasuredTraffic):
        raise ValueError(f"Call agents.{name}() to make the agent, with the parentheses.")


def _named(name: str, agent: Any) -> str:
    """As in the command: with its settings, unless they are the defaults."""
    return name if agent == type(agent)() else ":".join([name, *map("{:g}".format, astuple(agent))])


@dataclass(frozen=True)
class Threshold:
    """Make an agent of the sleep task that puts an AN to sleep when few users are near it.

    Each AN counts the users for whom it is the strongest of all ANs, whether awake or not. The
    defaults were tuned on validation days of the default site. In commands, write `threshold`, or
    for example `threshold:5:20` to give both arguments.

    Args:
        sleep_below: An awake AN goes to sleep if it counts fewer users than this.
        wake_above: A sleeping AN wakes if it counts more users than this.
    """

    sleep_below: float = 9
    wake_above: float = 15

    def __post_init__(self) -> None:
        _refuse_to_play("threshold", self.sleep_below)
        if not_negative("sleep_below", self.sleep_below) > not_negative(
            "wake_above", self.wake_above
        ):
            raise ValueError(
                f"sleep_below is {self.sleep_below:g}, which is more than wake_above, "
                f"{self.wake_above:g}. An AN between the two would switch in every slot."
            )

    def __call__(self, measured: MeasuredTraffic) -> BoolArray:
        check_measured("threshold", measured)
        own = np.bincount(measured.site.snr.argmax(axis=1), measured.users, measured.n_ans)
        return np.where(measured.awake, own >= self.sleep_below, own > self.wake_above)

    @property
    def __name__(self) -> str:
        return _named("threshold", self)


@dataclass(frozen=True)
class SmoothReplan:
    """Make an agent of the sleep task that is like `replan`, but looks at several slots.

    It takes the set of ANs with the best mean reward in the newest slots, minus a share of the
    cost of waking. The defaults were tuned on validation days of the default site. In commands,
    write `smooth-replan`, or for example `smooth-replan:2:0.5` to give both arguments.

    This agent and `replan` try every set of ANs if the site has at most 14 ANs, and
    `n_places * 2 ** n_ans` is at most 16.7 million. On a larger site, they switch one AN or swap
    two for as long as that improves the reward.

    Args:
        n_slots: How many of the newest measured slots it averages over.
        wake_share: The share of `wake_cost` that it counts. A share below 1 makes sense because a
            woken AN usually stays awake for many slots.
    """

    n_slots: int = 3
    wake_share: float = 0.3

    def __post_init__(self) -> None:
        _refuse_to_play("smooth_replan", self.n_slots)
        whole_number("n_slots", self.n_slots)
        not_negative("wake_share", self.wake_share)

    def __call__(self, measured: MeasuredTraffic) -> BoolArray:
        check_measured("smooth_replan", measured)
        return best_for_recent(measured, self.n_slots, self.wake_share * measured.wake_cost)

    @property
    def __name__(self) -> str:
        return _named("smooth-replan", self)
