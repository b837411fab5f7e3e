"""Improve a schedule by choosing the best paths of two UEs together, with all others left alone."""

import math

import numpy as np

from oracle.hindsight.tolls.grid import Grid, value_in
from udn_gym.model.rates import rate_of, ue_sinr
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the bound from tolls"


@kernel_in_place
def _came_from(grid: Grid, schedule: IntArray, slot: int, seat: int) -> int:
    former = grid.former[slot, seat]
    arrives = former == schedule.shape[1] - 1
    return grid.strongest[slot, seat] if arrives else schedule[slot - 1, former]


@kernel_in_place
def _hand_over(before: FloatArray, after: FloatArray, cost: float) -> None:
    """The best totals (n_ans, n_ans) after either UE or both may have changed their AN."""
    n_ans = len(before)
    for one in range(n_ans):
        moved = -math.inf
        for two in range(n_ans):
            moved = max(moved, before[one, two] - cost)
        for two in range(n_ans):
            after[one, two] = max(before[one, two], moved)
    for two in range(n_ans):
        moved = -math.inf
        for one in range(n_ans):
            moved = max(moved, after[one, two] - cost)
        for one in range(n_ans):
            after[one, two] = max(after[one, two], moved)


@kernel_in_place
def _best_before(totals: FloatArray, one: int, two: int, cost: float) -> tuple[int, int]:
    """The best pair of ANs from which to go on to these. -1 stands for any."""
    chosen, best = (0, 0), -math.inf
    for first in range(len(totals)):
        for second in range(len(totals)):
            moves = (0 <= one != first) + (0 <= two != second)
            if totals[first, second] - cost * moves > best:
                chosen, best = (first, second), totals[first, second] - cost * moves
    return chosen


@kernel_in_place
def _add_values(
    grid: Grid,
    slot: int,
    association: IntArray,
    one: int,
    two: int,
    totals: FloatArray,
    fit: IntArray,
) -> int:
    """Add the slot's value to the totals of each pair of ANs. Returns how many had to be valued.

    A pair that loses more than four handovers is ruled out: both UEs could visit their present ANs.
    """
    floor, loads = value_in(grid, slot, association) - 4 * grid.cost, grid.loads
    loads[association[one]] -= 1
    loads[association[two]] -= 1
    for an in range(len(loads)):
        loads[an] += 1
        for side, ue in enumerate((one, two)):
            sinr = ue_sinr(grid.snr[slot], grid.antennas, loads, ue, an)
            fit[side, an] = an == association[ue] or rate_of(sinr) > floor
        loads[an] -= 1
    count = 0
    for first in range(len(loads)):
        for second in range(len(loads)):
            value = -math.inf
            if fit[0, first] and fit[1, second]:
                association[one], association[two] = first, second
                value, count = value_in(grid, slot, association), count + 1
            totals[first, second] += value
    return count


@kernel
def reroute(grid: Grid, schedule: IntArray, start: int, one: int, two: int, most: int) -> int:
    """Rewrite the paths of the UEs in two seats of slot `start`, for as long as both stay.

    `schedule` is (n_slots, seats). It goes over at most `most` slots, and returns its work.
    """
    n_ans, empty = len(grid.loads), schedule.shape[1] - 1
    totals, seats = np.empty((most + 1, n_ans, n_ans)), np.empty((most, 2), np.int64)
    for first in range(n_ans):
        for second in range(n_ans):
            totals[0, first, second] = -math.inf
    totals[0, _came_from(grid, schedule, start, one), _came_from(grid, schedule, start, two)] = 0
    length, work, fit = 0, 0, np.empty((2, n_ans), np.int64)
    while length < most and one != empty and two != empty:
        slot, seats[length, 0], seats[length, 1] = start + length, one, two
        association = schedule[slot][: grid.counts[slot]]
        _hand_over(totals[length], totals[length + 1], grid.cost)
        length += 1
        count = _add_values(grid, slot, association, one, two, totals[length], fit)
        work += 4 * n_ans**2 + count * (10 + n_ans * len(association) // 8)
        one, two = grid.onward[slot, one], grid.onward[slot, two]
    first = -1 if one == empty else schedule[start + length, one]
    second = -1 if two == empty else schedule[start + length, two]
    for step in range(length - 1, -1, -1):
        first, second = _best_before(totals[step + 1], first, second, grid.cost)
        schedule[start + step, seats[step, 0]] = first
        schedule[start + step, seats[step, 1]] = second
    return work
