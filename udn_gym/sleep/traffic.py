"""Users at the places of a site over time, with the rules of the sleep task."""

import hashlib
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from udn_gym.model.network import Network
from udn_gym.model.objectives import checked_cost
from udn_gym.model.problem import Immutable, even_array
from udn_gym.sleep.counts import checked_users
from udn_gym.sleep.service import sinr_for, slot_satisfied
from udn_gym.support.arrays import BoolArray, FloatArray, Int32Array, IntArray
from udn_gym.support.checks import finite_number, not_negative, whole_number
from udn_gym.support.plural import counted

RULES = ("target", "an_cost", "wake_cost", "delay", "slot_s")
DAY_S = 86_400
_TARGETS = 1e-6, 100.0  # in bit/s/Hz; no SNR gives more, and less loses its precision


def checked_rules(
    target: object, an_cost: object, wake_cost: object, delay: object, slot_s: object
) -> dict[str, Any]:
    """The rules by name, or ValueError."""
    if not _TARGETS[0] <= (rate := finite_number("target", target)) <= _TARGETS[1]:
        raise ValueError(
            f"target is in bit/s/Hz, from {_TARGETS[0]:g} to {_TARGETS[1]:g}, not {rate:g}."
        )
    return {
        "target": rate,
        "an_cost": checked_cost("an_cost", an_cost),
        "wake_cost": checked_cost("wake_cost", wake_cost),
        "delay": whole_number("delay", delay, minimum=0, maximum=2**31),
        "slot_s": finite_number("slot_s", slot_s, above=0),
    }


def checked_site(site: object) -> Network:
    if not isinstance(site, Network):
        raise ValueError(
            f"site must be a Network, as from load_network, not {type(site).__name__}."
        )
    if not site.objective.is_default:
        raise ValueError(
            f"The site carries the objective {site.objective}, and the sleep task has a reward of "
            "its own. Give a site without one, and set target and an_cost."
        )
    return site


def checked_awake(what: str, given: ArrayLike, shape: tuple[int, ...]) -> BoolArray:
    """A fresh copy of flags, which may be given as 0 and 1."""
    flags = even_array(what, given)
    if flags.shape != shape:
        rows = f" in each of {shape[0]} rows" * (len(shape) > 1)
        raise ValueError(
            f"{what} holds 1 (awake) or 0 (asleep) for each of the {shape[-1]} ANs{rows}, "
            f"not shape {flags.shape}."
        )
    if flags.dtype.kind not in "biuf":
        raise ValueError(f"{what} holds 1 (awake) or 0 (asleep), not {flags.dtype}.")
    awake = flags.astype(np.bool_, order="C")
    if (odd := awake != flags).any():
        at = tuple(np.argwhere(odd)[0])
        row = f" in row {at[0]}" * (len(at) > 1)
        raise ValueError(f"AN {at[-1]} is given {flags[at]}{row}, but 1 is awake and 0 asleep.")
    return awake


class SiteRules(Immutable):
    """What a traffic shares with the part of it that an agent is shown."""

    site: Network
    target: float
    an_cost: float
    wake_cost: float
    slot_s: float
    start_s: float

    @property
    def n_places(self) -> int:
        """The number of places of the site."""
        return self.site.n_ues

    @property
    def n_ans(self) -> int:
        """The number of ANs of the site."""
        return self.site.n_ans

    @property
    def _radio(self) -> tuple[FloatArray, int, float]:
        """As the kernels take it: the SNRs, the antennas, and the SINR that satisfies."""
        return self.site.snr, self.site.antennas, sinr_for(self.target)

    def hour_of(self, slot: Any) -> Any:
        """The time of day at which a slot begins, in hours from 0 to 24.

        Args:
            slot: The number of a slot, or an array of such numbers.
        """
        return (self.start_s + slot * self.slot_s) % DAY_S / 3600

    def clock_of(self, slot: int) -> str:
        """The time of day at which a slot begins, as text such as `"07:45"`.

        Args:
            slot: The number of a slot.
        """
        return "{:02}:{:02}".format(*divmod(int(self.hour_of(slot) * 60 + 1e-6), 60))


class Traffic(SiteRules):
    """One problem of the sleep task: how many users are at each place of a site in each slot.

    A schedule says which ANs are awake in each slot. Before slot 0, all ANs are awake. Each user
    takes its strongest awake AN, or the first of them in a tie. A user who hears no awake AN is
    unsatisfied and adds to no AN's load. An awake AN that serves nobody causes no interference,
    but it still costs. An AN with more users than antennas gives them all a rate of 0.

    A `Traffic` is immutable, and `replace` makes a changed copy. Each argument is also an
    attribute. Reports call one `Traffic` a period, which is usually a day.

    Args:
        site: A `Network` whose rows are places, at which any number of users can be. The task has
            its own reward, so a site with any objective but the default is refused.
        users: The numbers of users, as whole numbers with shape `(n_slots, n_places)`. It may
            also be a DataFrame with a row for each slot and a column for each place. The columns
            are matched to the places by name, in any order, and the index is not read. Places
            without names are called 0, 1, 2 and so on. A place without a column, a column without
            a place, and a negative, fractional or missing count are errors.
        target: The rate in bit/s/Hz that satisfies a user. Each satisfied user adds 1 to the
            reward of the slot.
        an_cost: Subtracted from the reward of a slot for each awake AN.
        wake_cost: Subtracted from the reward of a slot for each awake AN that slept in the slot
            before. Going to sleep is free.
        delay: How many slots old an agent's measurements are. To choose for slot t, it sees the
            users up to slot `max(t - delay, 0)`. The optimum does not depend on the delay.
        slot_s: The length of a slot in seconds. It only sets the time of day of each slot, and
            does not scale the costs.
        start_s: When slot 0 begins, in seconds after midnight.
    """

    users: Int32Array
    delay: int

    def __init__(
        self,
        site: Network,
        users: Any,
        target: float = 1.0,
        an_cost: float = 5.0,
        wake_cost: float = 15.0,
        delay: int = 1,
        *,
        slot_s: float = 900.0,
        start_s: float = 0.0,
    ) -> None:
        if not_negative("start_s", start_s) >= DAY_S:
            raise ValueError(f"start_s is a time of day, below {DAY_S:,}, not {start_s!r}.")
        vars(self).update(
            site=checked_site(site),
            users=checked_users(users, site),
            **checked_rules(target, an_cost, wake_cost, delay, slot_s),
            start_s=float(start_s) + 0.0,
        )

    @property
    def n_slots(self) -> int:
        """The number of slots."""
        return len(self.users)

    def satisfied(self, schedule: ArrayLike) -> IntArray:
        """How many users get at least the target rate, in each slot.

        Args:
            schedule: An array with shape `(n_slots, n_ans)`, in which `schedule[t, m]` is 1 if
                AN m is awake in slot t, and 0 if it sleeps.
        """
        return slot_satisfied(*self._radio, self.users, self.check_schedule(schedule))

    def wake_ups(self, schedule: ArrayLike) -> IntArray:
        """How many ANs are woken, in each slot.

        Args:
            schedule: An array with shape `(n_slots, n_ans)`, in which `schedule[t, m]` is 1 if
                AN m is awake in slot t, and 0 if it sleeps.
        """
        awake = self.check_schedule(schedule)
        return np.concatenate([[0], (awake[1:] & ~awake[:-1]).sum(axis=1)])

    def rewards(self, schedule: ArrayLike) -> FloatArray:
        """The reward of each slot: its satisfied users, minus the costs of awake and woken ANs.

        Args:
            schedule: An array with shape `(n_slots, n_ans)`, in which `schedule[t, m]` is 1 if
                AN m is awake in slot t, and 0 if it sleeps.
        """
        awake = self.check_schedule(schedule)
        return self._reward(self.satisfied(awake), awake.sum(axis=1), self.wake_ups(awake))

    def _reward(self, satisfied: Any, n_awake: Any, n_woken: Any) -> Any:
        return satisfied - self.an_cost * n_awake - self.wake_cost * n_woken

    def mean_reward(self, schedule: ArrayLike) -> float:
        """The mean reward per slot. This is the score, which the oracle maximises.

        Args:
            schedule: An array with shape `(n_slots, n_ans)`, in which `schedule[t, m]` is 1 if
                AN m is awake in slot t, and 0 if it sleeps.
        """
        return float(self.rewards(schedule).mean())

    def check_schedule(self, schedule: ArrayLike) -> BoolArray:
        """Return a boolean copy of a schedule, or raise `ValueError` if it is not valid.

        Args:
            schedule: An array with shape `(n_slots, n_ans)`, in which `schedule[t, m]` is 1 if
                AN m is awake in slot t, and 0 if it sleeps.
        """
        return checked_awake("A schedule", schedule, (self.n_slots, self.n_ans))

    def check_capacity(self) -> None:
        """Do nothing, since any traffic can be played: an overloaded AN satisfies no user."""

    def split(self, n_slots: int) -> list[Self]:
        """Cut the traffic into consecutive pieces, such as days. Each starts with all ANs awake.

        Args:
            n_slots: The length of each piece. It must divide the number of slots.
        """
        if self.n_slots % whole_number("n_slots", n_slots):
            raise ValueError(f"The {self.n_slots} slots do not divide into pieces of {n_slots}.")
        return [
            self.replace(
                users=self.users[first : first + n_slots],
                start_s=(self.start_s + first * self.slot_s) % DAY_S,
            )
            for first in range(0, self.n_slots, n_slots)
        ]

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments changed, as in `traffic.replace(an_cost=2)`.

        Args:
            **changes: Any arguments of `Traffic`.
        """
        return type(self)(**vars(self) | changes)

    def digest(self) -> str:
        """A fingerprint of the SNRs, the users and the rules. It ignores names and positions."""
        rules = " ".join(str(getattr(self, name)) for name in (*RULES, "start_s"))
        text = f"traffic {self.site.digest()} {self.users.shape} {rules}".encode()
        return hashlib.sha256(text + self.users.astype("<i4").tobytes()).hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Traffic) and self._same_fields(other)

    def __hash__(self) -> int:
        return hash((self.site, self.users.shape, int(self.users.sum())))

    def __repr__(self) -> str:
        return (
            f"Traffic({counted(self.n_slots, 'slot')}, {counted(self.n_places, 'place')}, "
            f"{counted(self.n_ans, 'AN')}, target "
            f"{self.target:g} bit/s/Hz, AN cost {self.an_cost:g}, wake cost {self.wake_cost:g}, "
            f"delay {self.delay})"
        )
