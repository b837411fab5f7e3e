"""What an agent of the sleep task knows when it chooses for a slot."""

from typing import TYPE_CHECKING, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from udn_gym.sleep.service import slot_satisfied
from udn_gym.sleep.traffic import SiteRules, checked_awake
from udn_gym.support.arrays import BoolArray, Int32Array


class _NoNetwork(AttributeError, ValueError):
    """Python's usual error for a missing attribute, and a ValueError like all our others."""


class MeasuredTraffic(SiteRules):
    """What an agent of the sleep task is given when it chooses the awake ANs for a slot.

    It holds the site, the rules, the time, and the users that have been counted so far. It holds
    nothing about later slots. You do not make one yourself: `play`, `oracle.score` and the
    environment do.

    Attributes:
        history: The users in every measured slot, oldest first, with shape
            `(slots measured, n_places)`.
        awake: A flag for each AN, which is True if the AN is awake now.
        slot: The number of the slot to choose for.
        site: The `Network` whose rows are the places.
        target: The rate in bit/s/Hz that satisfies a user.
        an_cost: The cost of each awake AN in each slot.
        wake_cost: The cost of waking an AN.
        slot_s: The length of a slot in seconds.
        start_s: When slot 0 began, in seconds after midnight.
    """

    history: Int32Array
    awake: BoolArray
    slot: int

    @property
    def users(self) -> Int32Array:
        """The number of users at each place, in the newest measured slot."""
        return self.history[-1]

    @property
    def age(self) -> int:
        """By how many slots the newest measurement is older than the slot to choose for."""
        return self.slot + 1 - len(self.history)

    @property
    def hour(self) -> float:
        """The time of day at which the slot to choose for begins, in hours from 0 to 24."""
        return self.hour_of(self.slot)

    def satisfied(self, awake: ArrayLike) -> int:
        """How many users of the newest measured slot would be satisfied with these ANs awake.

        Args:
            awake: A flag for each AN: 1 for awake, and 0 for asleep.
        """
        flags = checked_awake("awake", awake, (self.n_ans,))
        return int(slot_satisfied(*self._radio, self.history[-1:], flags[np.newaxis])[0])

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            """An agent of another task fails here, when it asks for a network's attributes."""
            raise _NoNetwork(
                f"An agent of the sleep task is given no Network, but a MeasuredTraffic, and that "
                f"has no {name!r}. Its site is a Network."
            )


def check_measured(agent: str, shown: object) -> None:
    if not isinstance(shown, MeasuredTraffic):
        raise ValueError(
            f"{agent} was made for the sleep task, and needs what has been measured of a traffic, "
            f"not a {type(shown).__name__}. Score it on traffic (--task sleep)."
        )
