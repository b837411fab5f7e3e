"""The associations of one slot that the best schedule may pass through.

An association's value is the best total reward of a schedule that ends in it. With d(a, b) the
number of UEs on which two differ, b dominates a if value(b) - cost * d(a, b) >= value(a): whatever
follows a can follow b at no greater loss. The frontier holds those that nothing dominates.
"""

import math
from typing import NamedTuple

import numpy as np

from oracle.hindsight.links import Bits, n_shared, pack, unpack
from udn_gym.model.rates import min_sinr, rate_of
from udn_gym.model.values import association_value
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the search over time"

# Values this close, as a share of the terms in them, are tied. Were ties left to rounding, every
# needless handover would have an even chance of surviving.
_TIED = 1e-13


class Frontier(NamedTuple):
    """Associations by falling value. Rows from size[0] on are spare."""

    links: Bits  # (rows, words)
    values: FloatArray  # (rows,)
    rates: FloatArray  # (rows,) the objective's value in this slot
    size: IntArray  # (1,)


class Valuation(NamedTuple):
    """What it takes to value an association under any objective but the default."""

    objective: FloatArray
    ue_rates: FloatArray  # (n_ues,) scratch


class Slot(NamedTuple):
    """The step from one slot's frontier to the next."""

    snr: FloatArray  # (n_ues, n_ans)
    antennas: int
    cost: float
    window: float  # associations further than this below the best are left out
    source_links: Bits  # (sources, words) the frontier before, by falling value
    source_values: FloatArray
    links: Bits  # (words,) scratch
    loads: IntArray  # (n_ans,) scratch
    tolls: FloatArray  # (n_ues, n_ans) on leaving the slot; unread if there is no bar
    bar: float  # associations whose value and tolls do not add up to more are left out
    valuation: Valuation | None = None


@kernel_in_place
def _value_in_slot(slot: Slot, valuation: Valuation | None, association: IntArray) -> float:
    # numba settles this test as it compiles, so the min-rate's code holds no other objective.
    if valuation is None:
        return rate_of(min_sinr(slot.snr, slot.antennas, association, slot.loads))
    return association_value(
        valuation.objective, slot.snr, slot.antennas, association, slot.loads, valuation.ue_rates
    )


@kernel_in_place
def tie(slot: Slot, frontier: Frontier) -> float:
    return _TIED * (abs(frontier.values[0]) + slot.cost * len(slot.snr))


@kernel_in_place
def best_source(
    source_links: Bits, source_values: FloatArray, links: Bits, n_ues: int, cost: float
) -> tuple[int, float]:
    """The best source to hand over from, and its value less the cost of that."""
    chosen, best = -1, -math.inf
    for source in range(len(source_values)):
        if source_values[source] <= best:
            break
        value = source_values[source] - cost * (n_ues - n_shared(source_links, source, links))
        if value > best:
            chosen, best = source, value
    return chosen, best


@kernel_in_place
def _copy_row(frontier: Frontier, target: int, source: int) -> None:
    for word in range(frontier.links.shape[1]):
        frontier.links[target, word] = frontier.links[source, word]
    frontier.values[target], frontier.rates[target] = (
        frontier.values[source],
        frontier.rates[source],
    )


@kernel_in_place
def _passes_bar(slot: Slot, association: IntArray, value: float) -> bool:
    for ue in range(len(association) if slot.bar > -math.inf else 0):
        value += slot.tolls[ue, association[ue]]
    return value > slot.bar


@kernel_in_place
def offer(slot: Slot, frontier: Frontier, association: IntArray) -> float:
    """Add an association unless it is dominated, and return its value. Needs a spare row."""
    n_ues, cost, links = len(association), slot.cost, slot.links
    pack(association, links)
    rate = _value_in_slot(slot, slot.valuation, association)
    value = rate + best_source(slot.source_links, slot.source_values, links, n_ues, cost)[1]
    size, values, tied = frontier.size[0], frontier.values, tie(slot, frontier)
    if size and (value <= values[0] - slot.window or not _passes_bar(slot, association, value)):
        return value
    place = 0
    while place < size and values[place] + tied >= value:
        if values[place] + tied - cost * (n_ues - n_shared(frontier.links, place, links)) >= value:
            return value
        place += 1
    while place > 0 and values[place - 1] < value:
        place -= 1
    kept = place
    for row in range(place, size):
        reach = min(cost * (n_ues - n_shared(frontier.links, row, links)), slot.window)
        if value + tied - reach < values[row]:
            _copy_row(frontier, kept, row)
            kept += 1
    for row in range(kept, place, -1):
        _copy_row(frontier, row, row - 1)
    for word in range(len(links)):
        frontier.links[place, word] = links[word]
    values[place], frontier.rates[place], frontier.size[0] = value, rate, kept + 1
    return value


@kernel
def offer_all(slot: Slot, frontier: Frontier, rows: Bits) -> FloatArray:
    """`offer` each row of links, and return their values. A wildcard's is minus infinity."""
    association, values = np.zeros(len(slot.snr), np.int64), np.empty(len(rows))
    for row in range(len(rows)):
        values[row] = -math.inf
        if n_shared(rows, row, rows[row]):
            unpack(rows[row], association)
            values[row] = offer(slot, frontier, association)
    return values


def new_frontier(rows: int, words: int) -> Frontier:
    links = np.empty((rows, words), np.int64)
    return Frontier(links, np.zeros(rows), np.empty(rows), np.zeros(1, np.int64))


def with_room(frontier: Frontier, spare: int) -> Frontier:
    """The same frontier, with at least so many spare rows."""
    size = int(frontier.size[0])
    if size + spare <= len(frontier.values):
        return frontier
    larger = new_frontier(2 * (size + spare), frontier.links.shape[1])
    for target, source in zip(larger, frontier, strict=True):
        target[: len(source)] = source
    return larger
