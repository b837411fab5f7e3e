"""The search for good tolls, by the augmented Lagrangian method on a linear programme.

In that programme each slot takes a weighted mix of associations, and handovers are paid on the
change in each link's share. Its dual variables are the tolls. A toll rises where more of a UE
enters a slot on a link than left the slot before on it. Nothing here has to be exact: any tolls
give a true bound.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from oracle.hindsight.tolls.grid import Grid, value_in
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place, kernel_step

COMPILES = "the bound from tolls"

_FEWEST_ROWS, _MOST_ROWS = 100, 400  # of associations kept for a slot; between these, one a link
_SLOPE = 1.8  # of a toll in its link's surplus, in handover costs
_PULL = 0.35  # the share of the way from an anchor to its toll that a visit goes
_MEMORY = 0.1  # the running mean covers about this share of all sweeps so far
_SHIFTS = 14  # in one visit to a slot
_OVERSHOOT = 1.9  # of a shift; below 2, it is sure to gain


class Mix(NamedTuple):
    """Arrays of n_slots + 1 are by the boundary before each slot, and by the seats of that slot."""

    rows: NDArray[np.int16]  # (n_slots, rows, seats) associations
    values: FloatArray  # (n_slots, rows)
    weights: FloatArray  # (n_slots, rows)
    n_rows: IntArray  # (n_slots,)
    surplus: FloatArray  # (n_slots + 1, seats, n_ans) the link's share after, less that before
    anchors: FloatArray  # likewise: the toll where there is no surplus
    means: FloatArray  # likewise: a running mean of the anchors, which swing
    slopes: FloatArray  # (n_slots + 1, seats) of the toll in the surplus; 0 where it is fixed
    prices: FloatArray  # (seats, n_ans) of the slot at hand: the toll out less the toll in
    worths: FloatArray  # (rows,) of the slot at hand, at those prices
    listed: IntArray  # (rows,) those among which weight is shifted
    trial: IntArray  # (seats,) scratch


def new_mix(grid: Grid) -> Mix:
    """Without any association. An arrival's tolls are its true costs, and leaving has none."""
    n_slots, seats, n_ans = grid.snr.shape
    rows = min(max(seats * n_ans, _FEWEST_ROWS), _MOST_ROWS)
    stays = grid.former < seats - 1
    arrives = ~stays & (np.arange(seats) < grid.counts[:, None])
    anchors, slopes = np.zeros((n_slots + 1, seats, n_ans)), np.zeros((n_slots + 1, seats))
    anchors[:-1][stays], slopes[:-1][stays] = grid.cost / 2, _SLOPE * grid.cost
    anchors[:-1][arrives] = grid.cost * (np.arange(n_ans) != grid.strongest[arrives][:, None])
    return Mix(
        np.zeros((n_slots, rows, seats), np.int16),
        np.zeros((n_slots, rows)),
        np.zeros((n_slots, rows)),
        np.zeros(n_slots, np.int64),
        np.zeros_like(anchors),
        anchors,
        anchors.copy(),
        slopes,
        np.zeros((seats, n_ans)),
        np.zeros(rows),
        np.zeros(rows, np.int64),
        np.zeros(seats, np.int64),
    )


@kernel_in_place
def _toll(grid: Grid, mix: Mix, boundary: int, seat: int, an: int) -> float:
    moved = mix.slopes[boundary, seat] * mix.surplus[boundary, seat, an]
    return min(max(mix.anchors[boundary, seat, an] + moved, 0.0), grid.cost)


@kernel_in_place
def _set_price(grid: Grid, mix: Mix, slot: int, ue: int, an: int) -> None:
    out = _toll(grid, mix, slot + 1, grid.onward[slot, ue], an)
    mix.prices[ue, an] = out - _toll(grid, mix, slot, ue, an)


@kernel_in_place
def _weigh_row(grid: Grid, mix: Mix, slot: int, row: int) -> float:
    worth = mix.values[slot, row]
    for ue in range(grid.counts[slot]):
        worth += mix.prices[ue, np.uint64(mix.rows[slot, row, ue])]
    mix.worths[row] = worth
    return worth


@kernel_step
def _weigh(grid: Grid, mix: Mix, slot: int) -> int:
    """Fill `worths`, and return the row with the highest."""
    best = 0
    for row in range(mix.n_rows[slot]):
        if _weigh_row(grid, mix, slot, row) > mix.worths[best]:
            best = row
    return best


@kernel_step
def _give(grid: Grid, mix: Mix, slot: int, row: int, weight: float) -> None:
    mix.weights[slot, row] += weight
    for ue in range(grid.counts[slot]):
        an = int(mix.rows[slot, row, ue])
        mix.surplus[slot, ue, an] += weight
        mix.surplus[slot + 1, grid.onward[slot, ue], an] -= weight
        _set_price(grid, mix, slot, ue, an)


@kernel_step
def _keep(grid: Grid, mix: Mix, slot: int, association: IntArray) -> None:
    """Add a row, if need be in place of the least useful one. `worths` must be the slot's."""
    row, weights = mix.n_rows[slot], mix.weights[slot]
    if row < len(weights):
        mix.n_rows[slot] += 1
    else:
        row = 0
        for other in range(len(weights)):
            if (weights[other], mix.worths[other]) < (weights[row], mix.worths[row]):
                row = other
    weight = weights[row] if mix.n_rows[slot] > 1 else 1.0
    _give(grid, mix, slot, row, -weights[row])
    for ue in range(len(association)):
        mix.rows[slot, row, ue] = association[ue]
    mix.values[slot, row], mix.worths[row] = value_in(grid, slot, association), math.inf
    _give(grid, mix, slot, row, weight)


@kernel_step
def _worth(grid: Grid, mix: Mix, slot: int, association: IntArray) -> float:
    worth = value_in(grid, slot, association)
    for ue in range(len(association)):
        worth += mix.prices[ue, association[ue]]
    return worth


@kernel_in_place
def _climb(grid: Grid, mix: Mix, slot: int, visit: int) -> None:
    """Look for a new best association: move single UEs to dearer links, from a promising start.

    In turn, that is the slot's best row, and one in use in the slot before or after.
    """
    best, trial = _weigh(grid, mix, slot), mix.trial[: grid.counts[slot]]
    side = visit % 3 - 1
    other, seats = slot + side, grid.onward[slot] if side > 0 else grid.former[slot]
    row = -1
    if side != 0 and 0 <= other < len(mix.n_rows):
        left = visit * 0.6180339887 % 1  # a row by its weight
        while left >= 0 and row + 1 < mix.n_rows[other]:
            row += 1
            left -= mix.weights[other, row]
    for ue in range(len(trial)):
        there = row >= 0 and seats[ue] < len(seats) - 1
        trial[ue] = mix.rows[other, row, seats[ue]] if there else mix.rows[slot, best, ue]
    worth = _worth(grid, mix, slot, trial)
    for ue in range(len(trial)):
        for an in range(len(grid.loads)):
            own = trial[ue]
            if mix.prices[ue, an] > mix.prices[ue, own]:
                trial[ue] = an
                moved = _worth(grid, mix, slot, trial)
                if moved > worth:
                    worth = moved
                else:
                    trial[ue] = own
    if worth > mix.worths[best]:
        _keep(grid, mix, slot, trial)


@kernel_in_place
def _list_rows(mix: Mix, slot: int) -> int:
    """List the rows in use, and all that are worth as much as the least of those."""
    least, count = math.inf, 0
    for row in range(mix.n_rows[slot]):
        if mix.weights[slot, row] > 0:
            least = min(least, mix.worths[row])
    for row in range(mix.n_rows[slot]):
        mix.listed[count] = row
        count += mix.worths[row] >= least
    return count


@kernel_in_place
def _shift(grid: Grid, mix: Mix, slot: int, count: int) -> bool:
    """Move weight from the worst row in use to the best (a pairwise Frank-Wolfe step)."""
    best, worst = mix.listed[0], -1
    for row in mix.listed[:count]:
        worth = _weigh_row(grid, mix, slot, row)
        if worth > mix.worths[best]:
            best = row
        if mix.weights[slot, row] > 0 and (worst < 0 or worth < mix.worths[worst]):
            worst = row
    if mix.worths[worst] >= mix.worths[best]:
        return False
    curvature = 0.0
    for ue in range(grid.counts[slot]):
        if mix.rows[slot, best, ue] != mix.rows[slot, worst, ue]:
            curvature += 2 * (mix.slopes[slot, ue] + mix.slopes[slot + 1, grid.onward[slot, ue]])
    wanted = _OVERSHOOT * (mix.worths[best] - mix.worths[worst]) / curvature
    weight = min(wanted, mix.weights[slot, worst])
    _give(grid, mix, slot, worst, -weight)
    _give(grid, mix, slot, best, weight)
    return True


@kernel
def visit_slots(grid: Grid, mix: Mix, first: int, last: int) -> None:
    """Improve the mix and the tolls of slot after slot, forwards and backwards in turn."""
    n_slots, _, n_ans = grid.snr.shape
    for visit in range(first, last):
        sweep, slot = divmod(visit, n_slots)
        slot = n_slots - 1 - slot if sweep % 2 else slot
        if grid.counts[slot] == 0:
            continue
        for ue in range(grid.counts[slot]):
            for an in range(n_ans):
                anchor = mix.anchors[slot, ue, an]
                anchor += _PULL * (_toll(grid, mix, slot, ue, an) - anchor)
                mix.anchors[slot, ue, an] = anchor
                mix.means[slot, ue, an] += (anchor - mix.means[slot, ue, an]) / (
                    1 + _MEMORY * sweep
                )
                _set_price(grid, mix, slot, ue, an)
        _climb(grid, mix, slot, sweep + slot)
        count = _list_rows(mix, slot)
        for _ in range(_SHIFTS):
            if not _shift(grid, mix, slot, count):
                break


@kernel
def best_worth(grid: Grid, mix: Mix, slot: int, prices: FloatArray) -> float:
    """The highest worth of the slot's rows at these prices (n_ues, n_ans)."""
    for ue in range(len(prices)):
        for an in range(prices.shape[1]):
            mix.prices[ue, an] = prices[ue, an]
    return mix.worths[_weigh(grid, mix, slot)] if mix.n_rows[slot] else -math.inf


@kernel
def keep_all(grid: Grid, mix: Mix, slot: int, prices: FloatArray, associations: IntArray) -> None:
    """Add associations, if need be in place of those that are worth least at these prices."""
    best_worth(grid, mix, slot, prices)
    for row in range(len(associations)):
        _keep(grid, mix, slot, associations[row])
