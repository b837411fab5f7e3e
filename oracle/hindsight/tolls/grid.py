"""A trace in the arrays that this folder's kernels take."""

from typing import NamedTuple

import numpy as np

from oracle.hindsight.slots import Slots
from udn_gym.model.rates import min_sinr, rate_of
from udn_gym.model.values import AN_COST, MAX_RATE
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel_step

COMPILES = "the bound from tolls"


class Grid(NamedTuple):
    """A slot's UEs have the first of its seats. The last seat, `seats - 1`, is always empty."""

    snr: FloatArray  # (n_slots, seats, n_ans)
    counts: IntArray  # (n_slots,) of UEs
    former: IntArray  # (n_slots, seats) the UE's seat in the slot before; the last for an arrival
    onward: IntArray  # (n_slots, seats) its seat in the next slot; the last if it leaves
    strongest: IntArray  # (n_slots, seats) where an arrival starts
    antennas: int
    cost: float
    objective: FloatArray
    loads: IntArray  # (n_ans,) scratch


def new_grid(slots: Slots) -> Grid:
    trace, counts = slots.trace, slots.counts
    empty = int(counts.max())
    snr = np.zeros((len(slots), empty + 1, trace.n_ans))
    former, onward = np.full((2, *snr.shape[:2]), empty)
    for slot, own in enumerate(slots.snrs):
        snr[slot, : len(own)] = own
        if slot:
            before = slots.former.get(slot, np.arange(len(own)))
            stayed = np.flatnonzero(before >= 0)
            former[slot, stayed], onward[slot - 1, before[stayed]] = before[stayed], stayed
    rules = trace.antennas, trace.handover_cost, trace.objective.packed
    return Grid(snr, counts, former, onward, snr.argmax(axis=2), *rules, np.empty(trace.n_ans, int))


@kernel_step
def value_in(grid: Grid, slot: int, association: IntArray) -> float:
    """The value of an association, which has an entry for each of the slot's UEs."""
    rate = rate_of(min_sinr(grid.snr[slot], grid.antennas, association, grid.loads))
    n_active = 0
    for load in grid.loads:
        n_active += load > 0
    return min(rate, grid.objective[MAX_RATE]) - grid.objective[AN_COST] * n_active
