"""Passes over all the slots of a trace, which give a bound, a schedule, or both."""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from oracle.hindsight.frontier import best_source
from oracle.hindsight.links import Bits, unpacked
from oracle.hindsight.slots import Slots
from oracle.hindsight.step import OVERHEAD, Pool, Step, Work
from udn_gym import MinRate, Network
from udn_gym.model.problem import Problem
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel

COMPILES = "the search over time"

_MAX_BYTES = 120_000_000  # of one pass's frontiers; two passes are alive at a time
_FEWEST_CLIMBS = 4
_MOST_TRIED = 2000  # of a frontier's best associations, in looking for a schedule
_NOBODY = Pool(np.empty((1, 0), np.int64), np.zeros(1), np.zeros(1))  # an empty slot's frontier

Seeds = IntArray  # (n_slots, count, n_ues) good associations to start each slot's search from


def slot_network(problem: Problem, snr: FloatArray) -> Network:
    """One slot, for the solvers alone: unlike in any other network, a UE may hear no AN."""
    return Network._unchecked(snr=snr, antennas=problem.antennas, objective=problem.objective)


def new_step(problem: Problem, snr: FloatArray, cost: float, window: float, sources: Pool) -> Step:
    """The step into the slot with these SNRs, under the problem's objective."""
    if problem.objective.is_default:
        return Step(snr, problem.antennas, cost, window, sources)
    from oracle.hindsight.sums.step import (  # not loaded for the min-rate's users
        LowestStep,
        SumStep,
    )

    kind = LowestStep if isinstance(problem.objective, MinRate) else SumStep
    return kind(slot_network(problem, snr), cost, window, sources)


class Outlook(NamedTuple):
    """After association a of slot t, the rest earns at most `rests[t]` plus a's `tolls[t]`."""

    tolls: FloatArray  # (n_slots, at least n_ues, n_ans)
    rests: FloatArray  # (n_slots,)


class Pass:
    """Frontiers for the slots in turn, each within `window` of its best association.

    What falls out of the window goes on as one wildcard, with the value at the window's edge,
    from which every association is reached for free. So `totals` are upper bounds. With a window
    of n_ues x cost, the best association dominates the wildcard, and they are exact.

    With an `outlook`, it leaves out each association from which no schedule can total more than
    `goal`. Then `totals` bound only those that can.

    Attributes:
        pools: the frontier of each finished slot.
        totals: a bound on the total reward up to each finished slot.
        refuted: True once it is known that no schedule totals more than `goal`.
    """

    def __init__(
        self,
        slots: Slots,
        window: float = math.inf,
        outlook: Outlook | None = None,
        goal: float = -math.inf,
    ) -> None:
        self._slots, self._outlook = slots, outlook
        self.goal, self.refuted = goal, False
        self.window = window
        self.pools: list[Pool] = []
        self.totals: list[float] = []

    @property
    def finished(self) -> bool:
        return len(self.pools) == len(self._slots)

    def run(self, seeds: Seeds | None = None) -> Work:
        """Go as far as memory allows."""
        slots, trace, total, kept_bytes = self._slots, self._slots.trace, 0.0, 0
        pool = slots.start(trace.start)
        for slot, snr in enumerate(slots.snrs):
            sources = slots.carried(_from_zero(pool), slot)
            everyone = len(snr) * trace.handover_cost
            if slot and self.window < everyone:
                # The wildcard has no links, so its value prepays all handovers.
                links = np.concatenate([np.zeros_like(sources.links[:1]), sources.links])
                sources = Pool(links, np.append(everyone - self.window, sources.values), pool.rates)
            pool = _NOBODY
            if len(snr):
                window = self.window if slot < len(slots) - 1 else 0.0  # nothing follows the last
                step = new_step(trace, snr, trace.handover_cost, window, sources)
                if self._outlook is not None:
                    tolls = self._outlook.tolls[slot, : len(snr)]
                    bar = self.goal - total - self._outlook.rests[slot]
                    step.set_bar(tolls, bar)
                yield from step.stay()
                step.seed()
                if seeds is not None:
                    step.offer(slots.packed(slot, seeds[slot]))
                if not (yield from step.complete()):
                    return
                pool = step.pool()
                if self._outlook is not None and not len((pool := _above(pool, tolls, bar)).values):
                    self.refuted = True
                    return
            total += pool.values[0]
            self.pools.append(pool)
            self.totals.append(total)
            kept_bytes += sum(part.nbytes for part in pool)
            if kept_bytes > _MAX_BYTES:
                return


def _above(pool: Pool, tolls: FloatArray, bar: float) -> Pool:
    paid = tolls[np.arange(len(tolls)), unpacked(pool.links, len(tolls))].sum(axis=1)
    kept = pool.values + paid > bar
    return Pool(*(part[kept] for part in pool))


def _from_zero(pool: Pool) -> Pool:
    return Pool(pool.links, pool.values - pool.values[0], pool.rates)


def beam(
    slots: Slots, start: IntArray, seeds: Seeds, width: int, work: int, cost: float
) -> Generator[int, None, list[Pool]]:
    """Frontiers cut to `width`, from neighbours and `work` of search a slot, at this `cost`."""
    pools = [slots.start(start)]
    for slot, snr in enumerate(slots.snrs):
        if not len(snr):
            pools.append(_NOBODY)
            continue
        sources = slots.carried(_from_zero(pools[-1]), slot)
        step = new_step(slots.trace, snr, cost, len(snr) * cost / 2, sources)
        yield from step.stay()
        step.offer(slots.packed(slot, seeds[slot]))
        yield from step.climb(width + _FEWEST_CLIMBS)
        yield from step.search(work)
        pools.append(step.pool(width))
    return pools[1:]


@kernel
def _arrivals(
    source_links: Bits, source_values: FloatArray, rows: Bits, n_ues: int, cost: float
) -> tuple[IntArray, FloatArray]:
    sources, values = np.empty(len(rows), np.int64), np.empty(len(rows))
    for row in range(len(rows)):
        sources[row], values[row] = best_source(source_links, source_values, rows[row], n_ues, cost)
    return sources, values


def _best_sources(slots: Slots, slot: int, before: Pool, rows: Bits) -> tuple[IntArray, FloatArray]:
    """For each of a slot's rows: its best source in the pool before, and the value on arrival."""
    links, values, _ = slots.carried(before, slot)
    return _arrivals(links, values, rows, len(slots.snrs[slot]), slots.trace.handover_cost)


def trace_back(slots: Slots, pools: Sequence[Pool]) -> IntArray:
    """The schedule that ends in the last pool's best association, by the pools' values."""
    rows = [pools[-1].links[:1]]
    for slot in range(len(pools) - 1, 0, -1):
        source = _best_sources(slots, slot, pools[slot - 1], rows[-1])[0][0]
        rows.append(pools[slot - 1].links[source : source + 1])
    return slots.schedule(rows[::-1])


def best_through(
    slots: Slots, pools: Sequence[Pool], schedule: IntArray
) -> Generator[int, None, IntArray]:
    """The best schedule whose associations come from `schedule`, or from the first slots' pools."""
    valued, rates = [slots.start(slots.trace.start)], slots.trace.values(schedule)
    for slot in range(len(slots)):
        links, values = slots.packed(slot, schedule[slot : slot + 1]), rates[slot : slot + 1]
        if slot < len(pools):
            links = np.concatenate([links, pools[slot].links[:_MOST_TRIED]])
            values = np.concatenate([values, pools[slot].rates[:_MOST_TRIED]])
        values = values + _best_sources(slots, slot, valued[-1], links)[1]
        order = np.argsort(-values, kind="stable")
        valued.append(Pool(links[order], values[order], np.empty(0)))
        yield OVERHEAD + len(links) * len(valued[-2].links) // 2
    return trace_back(slots, valued[1:])
