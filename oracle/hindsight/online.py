"""Two agents that need no hindsight, on which the solver and the reports rely."""

import functools
import math
import warnings
from dataclasses import dataclass

import numpy as np

from oracle.heuristics.baselines import switch_off
from oracle.heuristics.rules import for_nobody
from oracle.hindsight.links import packed, unpacked
from oracle.hindsight.passes import new_step
from oracle.hindsight.slots import start_pool
from udn_gym import Measured, Network, Trace
from udn_gym.handover.measured import check_measured
from udn_gym.model.problem import frozen
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray
from udn_gym.support.checks import not_negative
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the search over time"

_EXACT_LINKS = 500  # `replan` searches networks up to this size to the end,
_MOST_WORK = 2_000_000_000  # unless a slot takes this much: some 10 s, as among many exact ties
_WORK_IF_LARGER = 2_000_000
_CLIMBS = 30


def replan(network: Measured) -> IntArray:
    """Solve again in every slot: the best measured value, less the cost of the handovers.

    Exact up to 500 links. Beyond that it is the best of a local search and a short exact one.
    """
    check_measured("replan", network)
    if not network.n_ues:
        return for_nobody()
    sources = start_pool(network.association, network.n_ans)
    step = new_step(network, network.snr, network.handover_cost, 0.0, sources)
    list(step.stay())
    step.seed()
    exact = network.snr.size <= _EXACT_LINKS
    if not exact:
        step.offer(packed(switch_off(network)[None], sources.links.shape[1]))
        list(step.climb(_CLIMBS))
    list(step.search(_MOST_WORK if exact else _WORK_IF_LARGER))
    return unpacked(step.pool().links, network.n_ues)[0]


@dataclass(frozen=True)
class A3:
    """3GPP's event A3: a UE hands over once another AN has been clearly stronger for a while.

    `agents.a3(...)` makes the agent. This is the bare rule, on the SNRs as measured. It leaves out
    3GPP's filtering of measurements, cell offsets, and radio link failures: a handover always
    succeeds, and no UE has to reconnect.

    Attributes:
        hysteresis_db: the other AN must be stronger than the UE's own by more than this. Of
            several such ANs, the UE takes the strongest.
        time_to_trigger_s: it must be so in all measurements of this long a time; 0 asks only the
            newest. The time is rounded to the nearest whole number of slots, with a warning if
            that changes it. The timer starts when the UE arrives, and anew after each handover:
            only measurements that arrive later count.
    """

    hysteresis_db: float = 3.0
    time_to_trigger_s: float = 0.0

    def __post_init__(self) -> None:
        if isinstance(self.hysteresis_db, Network):
            raise ValueError("Call agents.a3() to make the agent, with the parentheses.")
        not_negative("time_to_trigger_s", self.time_to_trigger_s)
        if not_negative("hysteresis_db", self.hysteresis_db) > 300:
            raise ValueError(f"hysteresis_db is in dB, at most 300, not {self.hysteresis_db}.")

    def __call__(self, network: Measured) -> IntArray:
        check_measured("A3", network)
        association = network.association.copy()
        ratio, count = self._rule(network.slot_s)
        timers = np.full(network.n_ues, count) if network.dwell is None else network.dwell
        if count > 1 and network._own_slots is not None:  # repeats of an arrival do not count
            timers = frozen(np.minimum(timers, network.own_slots), np.int64)
        _hand_over(network._last_rows(count), association, timers, ratio, count)
        return association

    def schedule(self, trace: Trace) -> IntArray:
        """The same schedule as `udn_gym.play(agent, trace)`, but much faster."""
        present = trace.present
        if present is None:
            present = frozen(np.ones(trace.snr.shape[:2]), np.bool_)
        return _schedule(trace.snr, present, trace.delay, *self._rule(trace.slot_s))

    @property
    def __name__(self) -> str:
        return "a3" if self == A3() else f"a3:{self.hysteresis_db:g}:{self.time_to_trigger_s:g}"

    def _rule(self, slot_s: float) -> tuple[float, int]:
        """The ratio to exceed, and in how many measurements."""
        return 10 ** (self.hysteresis_db / 10), 1 + _whole_slots(self.time_to_trigger_s, slot_s)


@functools.lru_cache(maxsize=1024)  # so that the warning comes once, and not in every slot
def _whole_slots(time_to_trigger_s: float, slot_s: float) -> int:
    """The nearest whole number of slots; of two, the larger."""
    asked = min(time_to_trigger_s / slot_s, 2**62)
    slots = math.floor(asked + 0.5 + 1e-9)
    if not math.isclose(slots, asked):
        warnings.warn(
            f"a3 counts whole slots of {slot_s:g} s, so its time to trigger of "
            f"{time_to_trigger_s:g} s is played as {slots * slot_s:g} s. Give a multiple of "
            f"{slot_s:g} s, or use traces with shorter slots.",
            stacklevel=4,
        )
    return slots


@kernel_in_place
def _target(snr: FloatArray, newest: int, ue: int, own: int, ratio: float, count: int) -> int:
    """The strongest AN that exceeds the UE's own in `count` slots up to `newest`, or its own."""
    target = own
    for an in range(snr.shape[2]):
        triggered = snr[newest, ue, an] > snr[newest, ue, target]
        slot = newest
        while triggered and slot > newest - count:
            triggered, slot = snr[slot, ue, an] > ratio * snr[slot, ue, own], slot - 1
        if triggered:
            target = an
    return target


@kernel_in_place
def _hand_over(
    recent: FloatArray, association: IntArray, timers: IntArray, ratio: float, count: int
) -> None:
    for ue in range(len(association)):
        if count == 1 or min(timers[ue], len(recent)) >= count:
            association[ue] = _target(recent, len(recent) - 1, ue, association[ue], ratio, count)


@kernel
def _schedule(
    snr: FloatArray, present: BoolArray, delay: int, ratio: float, count: int
) -> IntArray:
    schedule = np.empty(present.shape, np.int64)
    for ue in range(present.shape[1]):
        an, arrival, on_an_since = -1, 0, 0
        for slot in range(len(snr)):
            if not present[slot, ue]:
                schedule[slot, ue] = an = -1
                continue
            if an < 0:
                an, arrival, on_an_since = 0, slot, slot
                for other in range(snr.shape[2]):
                    an = other if snr[slot, ue, other] > snr[slot, ue, an] else an
            newest = max(slot - delay, arrival)
            # One measurement has arrived for each slot on this AN. Without a timer, one will do.
            if count == 1 or min(slot - on_an_since, newest - arrival + 1) >= count:
                target = _target(snr, newest, ue, an, ratio, count)
                an, on_an_since = target, on_an_since if target == an else slot
            schedule[slot, ue] = an
    return schedule
