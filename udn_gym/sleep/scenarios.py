"""Scenarios of the sleep task: where traffic comes from."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np

from udn_gym.model.problem import real_array
from udn_gym.scenarios.drops import _generator
from udn_gym.sleep.counts import MAX_CELLS
from udn_gym.sleep.sites import default_site, place_map, spot
from udn_gym.sleep.traffic import DAY_S, RULES, Traffic, checked_rules, checked_site
from udn_gym.support.arrays import FloatArray, Int32Array
from udn_gym.support.checks import finite_number
from udn_gym.support.compiled import kernel

COMPILES = "the daily traffic"

_MAX_PEAK_USERS = 100_000  # each user is drawn by itself
_DAY_SPREAD = 0.2  # of the logarithm of a day's level
_HOTSPOT_HOURS, _HOTSPOT_SPREAD_H, _HOTSPOT_WIDTH = np.array([9.0, 13.0, 20.0]), 2.5, 0.35
_HOTSPOT_ROWS = (0.618, 0.236, 0.854)  # how far down the site's rows each one's centre is
_N_EVENTS, _EVENT_HOURS, _EVENT_WIDTH, _EVENT_SHARE = 2, (1.0, 4.0), 0.25, 0.3
_HALF_LIFE_S = 900.0  # of a user's stay


class TrafficSource(Protocol):
    """What the environments need from a scenario: traffic, all with the same number of ANs."""

    @property
    def n_ans(self) -> int: ...

    def sample(self, rng: np.random.Generator) -> Traffic: ...


def slots_a_day(slot_s: float) -> int | None:
    """None if a day is no whole number of slots."""
    count = round(min(DAY_S / slot_s, 2.0**62))
    return count if math.isclose(count * slot_s, DAY_S, rel_tol=1e-12) else None


@dataclass(frozen=True)
class DailyScenario:
    """A scenario of made-up days of traffic for the sleep task. Each day starts at midnight.

    Every number in this model is made up, and none is fitted to measurements. It has five parts:

    - **The daily curve** gives the mean number of users at hour h. It is
      `0.55 - 0.35 cos(2 pi (h - 4.5) / 24) - 0.15 cos(4 pi (h - 3.5) / 24)`, scaled so that its
      highest point is `peak_users`.
    - **The day's factor** multiplies the whole curve. It is `exp(0.2 N)`, where N is a standard
      normal number that is drawn once a day.
    - **Three hotspots** decide where the users are. An even spread over all places has the
      weight 1. The weight of each hotspot is a bell curve in time, with a standard deviation of
      2.5 h, that reaches 1 at 9, 13 or 20 h. In space, a hotspot is a Gaussian round one place,
      with a standard deviation of 0.35 times the RMS radius of the places. The three centres are
      the places 61.8%, 23.6% and 85.4% of the way down the rows of the site.
    - **Two events** a day each add `0.3 * peak_users` users round a random place, with a standard
      deviation of 0.25 times that radius. An event starts at a random time and lasts for 1 to
      4 h, or until midnight.
    - **Each user** stays for another 900 s with probability 0.5, or with less where the mean falls
      faster than that. Poisson arrivals keep the number of users at its mean.

    On a site without positions, places count as near each other if they hear the ANs alike. The
    first two principal components of `log(1 + snr)` then serve as the map, so that a crowd still
    gathers round a few ANs. Pictures use the same map, and say so.

    Each argument is also an attribute.

    Args:
        site: A `Network` whose rows are places. The default is one simulated drop of 400 places
            and 10 ANs, which is shipped as data and so never changes.
        peak_users: The mean number of users at the highest point of the daily curve, before the
            day's factor and the events. At most 100,000.
        profile: Your own daily curve, in place of the made-up one; the other parts stay. Give one
            number, in any unit, for each of any number of equal steps from midnight. The highest
            step is scaled to `peak_users`, and each slot gets the mean of the steps that it covers.
        target: The rate in bit/s/Hz that satisfies a user.
        an_cost: Subtracted from the reward of a slot for each awake AN.
        wake_cost: Subtracted from the reward of a slot for each AN that is woken.
        delay: How many slots old an agent's measurements are.
        slot_s: The length of a slot in seconds. A day must be a whole number of slots.
    """

    problem_class: ClassVar[type] = Traffic

    site: Any = None
    peak_users: float = 200.0
    profile: Any = None
    _: KW_ONLY
    target: float = 1.0
    an_cost: float = 5.0
    wake_cost: float = 15.0
    delay: int = 1
    slot_s: float = 900.0

    def __post_init__(self) -> None:
        vars(self).update(
            checked_rules(**self._rules),
            site=default_site() if self.site is None else checked_site(self.site),
            peak_users=finite_number("peak_users", self.peak_users, above=0),
            profile=None if self.profile is None else _checked_profile(self.profile),
        )
        if self.peak_users > _MAX_PEAK_USERS:
            raise ValueError(f"peak_users is at most {_MAX_PEAK_USERS:,}, not {self.peak_users:g}.")
        if slots_a_day(self.slot_s) is None:
            raise ValueError(f"slot_s must divide a day of {DAY_S:,} s, not {self.slot_s:g}.")
        if self.n_slots * self.site.n_ues > MAX_CELLS:
            raise ValueError(
                f"{self.n_slots:,} slots x {self.site.n_ues:,} places is over the limit of "
                f"{MAX_CELLS:,} counts. Use a larger slot_s."
            )

    @property
    def n_ans(self) -> int:
        """The number of ANs of the site."""
        return self.site.n_ans

    @property
    def n_slots(self) -> int:
        """The number of slots in a day."""
        return round(DAY_S / self.slot_s)

    @property
    def _rules(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RULES}

    @cached_property
    def _hours(self) -> FloatArray:
        return np.arange(self.n_slots) * self.slot_s / 3600

    @cached_property
    def _places(self) -> FloatArray:
        return place_map(self.site)

    @cached_property
    def _usual_users(self) -> FloatArray:
        """(n_slots, n_places) the mean on a median day, without events."""
        n_places = self.site.n_ues
        centres = (int(share * n_places) for share in _HOTSPOT_ROWS)
        hotspots = np.array([spot(self._places, centre, _HOTSPOT_WIDTH) for centre in centres])
        apart_h = (self._hours[:, None] - _HOTSPOT_HOURS + 12) % 24 - 12
        shares = 1 / n_places + np.exp(-0.5 * (apart_h / _HOTSPOT_SPREAD_H) ** 2) @ hotspots
        level = (
            _made_up(self._hours) if self.profile is None else _slotted(self.profile, len(shares))
        )
        return self.peak_users * level[:, None] * shares / shares.sum(axis=1, keepdims=True)

    def sample(self, rng: np.random.Generator) -> Traffic:
        """Draw one day of traffic.

        Args:
            rng: The random generator, as from `np.random.default_rng`.
        """
        means = self._usual_users * math.exp(_DAY_SPREAD * _generator(rng).standard_normal())
        for _ in range(_N_EVENTS):
            crowd = spot(self._places, int(rng.integers(self.site.n_ues)), _EVENT_WIDTH)
            start_h, length_h = rng.uniform(0, 24), rng.uniform(*_EVENT_HOURS)
            first, end = np.searchsorted(self._hours, (start_h, start_h + length_h))
            means[first:end] += _EVENT_SHARE * self.peak_users * crowd
        users = _come_and_go(rng, means, 0.5 ** (self.slot_s / _HALF_LIFE_S))
        users.flags.writeable = False
        return Traffic._unchecked(site=self.site, users=users, **self._rules, start_s=0.0)


def _made_up(hours: FloatArray) -> FloatArray:
    """A daily curve with its low before dawn and its high in the evening, where it is 1."""
    turns = 2 * np.pi / 24
    level = 0.55 - 0.35 * np.cos(turns * (hours - 4.5)) - 0.15 * np.cos(2 * turns * (hours - 3.5))
    return level / level.max()


def _slotted(profile: tuple[float, ...], n_slots: int) -> FloatArray:
    """Each slot's mean of a curve of steps, the highest of which counts as 1."""
    areas = np.cumsum([0, *profile]) / (max(profile) * len(profile))
    at_edges = np.interp(np.linspace(0, 1, n_slots + 1), np.linspace(0, 1, len(areas)), areas)
    return np.maximum(np.diff(at_edges) * n_slots, 0)


def _checked_profile(profile: Any) -> tuple[float, ...]:
    steps = real_array("profile", profile)
    if steps.ndim != 1 or not len(steps):
        raise ValueError(f"profile is one number for each step of a day, not shape {steps.shape}.")
    for step in np.flatnonzero(~((steps >= 0) & (steps < 1e100))):
        raise ValueError(f"profile[{step}] must be a finite number, 0 or more, not {steps[step]}.")
    if not steps.any():
        raise ValueError("profile is 0 all day, so it cannot be scaled to peak_users.")
    return tuple(steps.astype(float).tolist())


@kernel
def _come_and_go(rng: np.random.Generator, means: FloatArray, stay: float) -> Int32Array:
    """Poisson counts with these means (n_slots, n_places), in which a user stays with a chance.

    The arrivals are one Poisson process along all the cells, which takes a draw for each user and
    none for an empty cell.
    """
    users = np.empty(means.shape, np.int32)
    to_next_arrival = -math.log(1 - rng.random())
    for slot in range(len(means)):
        for place in range(means.shape[1]):
            arriving, count = means[slot, place], 0
            if slot:
                before = means[slot - 1, place]
                staying = min(stay * before, arriving)  # fewer, where the mean falls faster
                arriving -= staying
                for _ in range(users[slot - 1, place]):
                    count += rng.random() * before < staying
            to_next_arrival -= arriving
            while to_next_arrival < 0:
                count += 1
                to_next_arrival -= math.log(1 - rng.random())
            users[slot, place] = count
    return users


@dataclass(frozen=True)
class TrafficScenario:
    """A scenario that draws episodes of the sleep task from your own traffic.

    It cuts the traffic into consecutive pieces, such as days, and draws each with the same
    probability. Every piece starts with all ANs awake.

    Args:
        traffic: The traffic to draw from, for example from `load_traffic`.
        n_slots: The length of a piece, which must divide the number of slots. The default is one
            day if the traffic is a whole number of days, and otherwise the whole traffic.
    """

    problem_class: ClassVar[type] = Traffic

    traffic: Traffic
    n_slots: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.traffic, Traffic):
            raise ValueError(
                f"traffic must be a Traffic, as from load_traffic, not {self.traffic!r}."
            )
        length = self.n_slots
        if length is None:
            day, whole = slots_a_day(self.traffic.slot_s), self.traffic.n_slots
            length = day if day and whole % day == 0 else whole
        vars(self).update(_pieces=self.traffic.split(length), n_slots=int(length))

    @property
    def pieces(self) -> list[Traffic]:
        """All the pieces, in order of time."""
        return list(vars(self)["_pieces"])

    @property
    def n_ans(self) -> int:
        """The number of ANs of the site."""
        return self.traffic.n_ans

    def sample(self, rng: np.random.Generator) -> Traffic:
        """Draw one of the pieces.

        Args:
            rng: The random generator, as from `np.random.default_rng`.
        """
        pieces = self.pieces
        return pieces[_generator(rng).integers(len(pieces))]
