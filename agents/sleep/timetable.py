"""An agent of the sleep task that plans the whole day on the mean of past days."""

from collections.abc import Iterable

import numpy as np

from oracle.sleep.online import best_switch
from oracle.sleep.paths import switch_at_best
from oracle.sleep.site_table import MAX_ANS, MAX_CELLS, has_table, table_of
from udn_gym import MeasuredTraffic, Traffic
from udn_gym.sleep.measured import check_measured
from udn_gym.sleep.scenarios import slots_a_day
from udn_gym.sleep.traffic import SiteRules
from udn_gym.support.arrays import BoolArray, FloatArray
from udn_gym.support.checks import not_negative

_SHARED_RULES = ("target", "an_cost", "wake_cost", "slot_s")
_FORGOTTEN = 0.01  # the weight below which an older slot no longer counts


class Timetable:
    """Make an agent of the sleep task that plans on past days, and corrects its plan for today.

    Dynamic programming on the mean rewards of the past days gives each set of awake ANs a value
    at each time of day. The agent adds how much better than usual each set would have done in the
    newest slots. It then takes the best set, after the cost of waking.

    It values every set, so it refuses a site with more than 14 ANs, or on which
    `n_places * 2 ** n_ans` is over 16.7 million. The defaults were tuned on validation days of the
    default site.

    In commands, `timetable` plans on 40 validation days of the made-up traffic, and
    `timetable:FILE` plans on the traffic in that file.

    Args:
        past_days: One `Traffic` or a list of them, of any length. They must have the same site and
            rules as the traffic to be played.
        trust: For how many slots today's difference from the mean is expected to last. With 0, the
            agent follows a fixed plan.
        memory: How fast older slots are forgotten. Each measured slot weighs this many times as
            much as the slot after it. It must be below 1.
    """

    __name__ = "timetable"

    def __init__(
        self, past_days: Iterable[Traffic] | Traffic, trust: float = 1.1, memory: float = 0.35
    ) -> None:
        days = list(past_days) if isinstance(past_days, Iterable) else [past_days]
        if not days or not all(isinstance(day, Traffic) for day in days):
            raise ValueError("timetable makes an agent from past days: give it a list of Traffic.")
        self.trust, self.memory = not_negative("trust", trust), not_negative("memory", memory)
        if self.memory >= 1:
            raise ValueError(f"memory must be below 1, not {memory!r}.")
        self._first = first = days[0]
        self._n_steps = _steps_a_day(first)
        totals, counts = np.zeros((self._n_steps, 2**first.n_ans)), np.zeros(self._n_steps)
        table = table_of(first.site, first.target)
        for number, day in enumerate(days):
            self._check_alike(day, f"past day {number}")
            for slot, users in enumerate(day.users):
                totals[step := self._step(day, slot)] += table.satisfied(users)
                counts[step] += 1
        self._known = counts > 0
        self._usual = totals / np.maximum(counts, 1)[:, np.newaxis]
        rewards = (self._usual - first.an_cost * table.sizes) * self._known[:, np.newaxis]
        self._values = _values_to_go(rewards, first.wake_cost)

    def __call__(self, measured: MeasuredTraffic) -> BoolArray:
        check_measured("timetable", measured)
        self._check_alike(measured, "this traffic")
        if not self._known[step := self._step(measured, measured.slot)]:
            raise ValueError(f"No past day has a slot at {measured.clock_of(measured.slot)}.")
        table = table_of(measured.site, measured.target)
        surprise, weight, weights = np.zeros(len(table.sets)), 1.0, 0.0
        for slot in reversed(range(len(measured.history))):
            usual = self._usual[self._step(measured, slot)]
            surprise += weight * (table.satisfied(measured.history[slot]) - usual)
            weight, weights = weight * self.memory, weights + weight
            if weight < _FORGOTTEN:
                break
        values = self._values[step] + self.trust / weights * surprise
        return best_switch(table, values, measured.awake, measured.wake_cost)

    def _step(self, rules: SiteRules, slot: int) -> int:
        """A slot's number within its day."""
        return (round(rules.start_s / rules.slot_s) + slot) % self._n_steps

    def _check_alike(self, other: SiteRules, what: str) -> None:
        ours, theirs = self._first.site, other.site
        if theirs is not ours and not (
            theirs.antennas == ours.antennas and np.array_equal(theirs.snr, ours.snr)
        ):
            raise ValueError(f"timetable is for the site of past day 0, and {what} has another.")
        for name in _SHARED_RULES:
            if (own := getattr(self._first, name)) != getattr(other, name):
                raise ValueError(
                    f"timetable is for {name} {own:g}, as on past day 0, and {what} has "
                    f"{getattr(other, name):g}."
                )


def _steps_a_day(day: Traffic) -> int:
    if (steps := slots_a_day(day.slot_s)) is None:
        raise ValueError(f"timetable needs slots that divide a day, not of {day.slot_s:g} s.")
    if not has_table(day.site) or steps * 2**day.n_ans > MAX_CELLS:
        raise ValueError(
            f"timetable values every set of ANs at each place and time of day. It takes up to "
            f"{MAX_ANS} ANs and {MAX_CELLS:,} such values, and this site has {day.n_ans} ANs, "
            f"{day.n_places:,} places and {steps:,} slots a day."
        )
    return steps


def _values_to_go(rewards: FloatArray, wake_cost: float) -> FloatArray:
    """Each set's reward at each time of day, plus the best that can follow, past midnight too."""
    values, later = np.empty_like(rewards), np.zeros(rewards.shape[1])
    origins = np.empty(len(later), np.int32)
    for step in [*reversed(range(len(rewards)))] * 2:
        values[step] = rewards[step] + later - later.max()
        # Backwards in time, waking and sleeping change places, and so do sets and their opposites.
        opposites = values[step, ::-1].copy()
        switch_at_best(opposites, wake_cost, origins)
        later = opposites[::-1]
    return values
