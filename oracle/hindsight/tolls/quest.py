"""Depth-first search for one slot's association with the highest worth: value plus link prices.

The nodes and the rules about links are those of `oracle.hindsight.node`. Here a node has one floor:
the min-rate that it takes to beat the goal, even with the highest prices that the node allows.
"""

import math
from typing import NamedTuple

import numpy as np

from oracle.heuristics.balance import noise_of
from oracle.hindsight.node import (
    OFF,
    ON,
    OPEN,
    Node,
    account,
    is_usable,
    least_cost,
    most_telling_an,
    narrow,
    node_of,
    sinr_of,
    weakest_free_ue,
)
from oracle.hindsight.tolls.grid import Grid, value_in
from oracle.hindsight.tree import ENTRY, Stack, store, take, wait
from udn_gym.model.rates import rate_of, ue_sinr
from udn_gym.model.values import MAX_RATE
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the bound from tolls"

_SEVERAL, _LAST_FEW = 24, 8  # associations that a search hands back


class Quest(NamedTuple):
    """It misses no association with a min-rate above 0 that beats `worth` by more than a margin."""

    slot: int
    prices: FloatArray  # (n_ans, n_ues)
    worth: FloatArray  # (1,) the highest so far
    known: float  # the highest before the search
    goal: FloatArray  # (1,) the worth to beat, which lies between those two
    several: int  # until so many are found, the goal falls to `known` for each new set of ANs
    found: IntArray  # (rows, n_ues) the last associations that beat the goal, as a ring
    n_found: IntArray  # (1,)
    dearest: IntArray  # (n_ues,) each UE's usable link with the highest price
    regrets: FloatArray  # (n_ues,) how much lower the price of its next best is
    demand: IntArray  # (n_ans,) how many free UEs each is dearest to
    queue: IntArray  # (n_ues,) scratch


def new_quest(slot: int, prices: FloatArray, worth: float, several: bool) -> Quest:
    n_ues, n_ans = prices.shape
    return Quest(
        slot=slot,
        prices=prices.T.copy(),
        worth=np.array([worth]),
        known=worth,
        goal=np.array([worth]),
        several=_SEVERAL * several,
        found=np.empty((_SEVERAL * several + _LAST_FEW, n_ues), np.int64),
        n_found=np.zeros(1, np.int64),
        dearest=np.empty(n_ues, np.int64),
        regrets=np.empty(n_ues),
        demand=np.empty(n_ans, np.int64),
        queue=np.empty(n_ues, np.int64),
    )


@kernel_in_place
def _highest_prices(node: Node, quest: Quest, threshold: float) -> float:
    """Fill `dearest` and `regrets`. Returns the sum of those links' prices."""
    n_ans, n_ues = node.snr.shape
    first, second, dearest = node.moving, quest.regrets, quest.dearest
    for ue in range(n_ues):
        first[ue] = second[ue] = -math.inf
    for an in range(n_ans):
        quest.demand[an] = 0
        for ue in range(n_ues if node.status[an] != OFF else 0):
            price = quest.prices[an, ue] if node.reach[an, ue] > threshold else -math.inf
            second[ue] = max(second[ue], min(first[ue], price))
            dearest[ue] = an if price > first[ue] else dearest[ue]
            first[ue] = max(first[ue], price)
    total = 0.0
    for ue in range(n_ues):
        total, quest.regrets[ue] = total + first[ue], first[ue] - second[ue]
        quest.demand[dearest[ue]] += node.server[ue] < 0
    return total


@kernel_in_place
def _lost_to_crowding(node: Node, quest: Quest, an: int, threshold: float) -> float:
    """The least that is lost because this AN cannot take all the free UEs that it is dearest to.

    Each one that it turns away loses its regret. If it takes `count` of them, those must all beat
    the threshold at that load, and at best they are the ones with the highest regrets.
    """
    queue, length, everything = quest.queue, 0, 0.0
    for ue in range(len(queue)):
        if quest.dearest[ue] == an and node.server[ue] < 0:
            place = length
            while place > 0 and quest.regrets[queue[place - 1]] < quest.regrets[ue]:
                queue[place], place = queue[place - 1], place - 1
            queue[place], length, everything = ue, length + 1, everything + quest.regrets[ue]
    served, most_kept = node.served[an], 0.0
    needed = threshold * node.gains[served + 1]  # `reach` is for one UE that joins
    for count in range(length, 0, -1):
        kept, room = 0.0, count
        for place in range(length):
            if room and node.reach[an, queue[place]] * node.gains[served + count] >= needed:
                kept, room = kept + quest.regrets[queue[place]], room - 1
        most_kept = max(most_kept, kept)
        if room == 0 and count == length:
            break
    return everything - most_kept


@kernel_in_place
def _tighten(node: Node, grid: Grid, quest: Quest, margin: float) -> float:
    """Returns the SINR that every UE must beat, or -1 if nothing in the node beats the goal."""
    account(node)
    while True:
        threshold = sinr_of(node.floors[0])
        ceiling = narrow(node, grid.antennas, threshold)
        if ceiling <= threshold:
            return -1.0
        floor = quest.goal[0] + margin + least_cost(node, grid.objective)
        floor -= _highest_prices(node, quest, threshold)
        for an in range(len(node.status)):
            if quest.demand[an] > 1:
                floor += _lost_to_crowding(node, quest, an, threshold)
        if floor >= min(rate_of(ceiling), grid.objective[MAX_RATE]):
            return -1.0
        if floor <= node.floors[0]:
            return threshold
        node.floors[0] = floor


@kernel_in_place
def _try_dearest(grid: Grid, quest: Quest) -> None:
    worth = value_in(grid, quest.slot, quest.dearest)
    for ue in range(len(quest.dearest)):
        worth += quest.prices[quest.dearest[ue], ue]
    if worth > quest.goal[0]:
        row = quest.found[quest.n_found[0] % len(quest.found)]
        for ue in range(len(row)):
            row[ue] = quest.dearest[ue]
        quest.goal[0], quest.worth[0] = worth, max(worth, quest.worth[0])
        quest.n_found[0] += 1


@kernel_in_place
def _culprit(node: Node, grid: Grid, quest: Quest, threshold: float) -> tuple[int, int]:
    """An open AN, or else -1 and a free UE, to branch on: what most harms `dearest`'s worst UE.

    `grid.loads` must be those of `dearest`.
    """
    snr, loads, dearest = grid.snr[quest.slot], grid.loads, quest.dearest
    worst, lowest = 0, math.inf
    for ue in range(len(dearest)):
        sinr = ue_sinr(snr, grid.antennas, loads, ue, dearest[ue])
        if sinr < lowest:
            worst, lowest = ue, sinr
    own, free = dearest[worst], node.server[worst] < 0
    noise = noise_of(node.top[worst], node.rest[worst], snr[worst, own] * (node.status[own] == ON))
    loudest, uncounted = -1, 0.0
    for an in range(len(loads)):
        if node.status[an] == OPEN and loads[an] > 0 and an != own:
            uncounted += snr[worst, an] / noise
            if loudest < 0 or snr[worst, an] > snr[worst, loudest]:
                loudest = an
    if 1 + uncounted > node.gains[node.served[own] + free] / node.gains[loads[own]]:
        if uncounted > 1:
            return most_telling_an(node, threshold), -1
        if not free:
            return loudest, -1
    if free:
        return -1, worst
    rival = -1
    for ue in range(len(dearest)):
        crowds = node.server[ue] < 0 and dearest[ue] == own
        if crowds and (rival < 0 or quest.regrets[ue] > quest.regrets[rival]):
            rival = ue
    if rival >= 0:
        return -1, rival
    return most_telling_an(node, threshold), weakest_free_ue(node)


@kernel_in_place
def _explore(
    node: Node, grid: Grid, quest: Quest, stack: Stack, n_waiting: int, margin: float, nodes: int
) -> tuple[int, int]:
    n_ans = len(node.status)
    while n_waiting > 0 and nodes > 0:
        n_waiting, nodes = n_waiting - 1, nodes - 1
        if quest.n_found[0] >= quest.several:
            quest.goal[0] = quest.worth[0]
        elif stack.waiting[n_waiting, ENTRY] < n_ans:
            quest.goal[0] = quest.known
        depth = take(node, stack, n_waiting) + 1
        threshold = _tighten(node, grid, quest, margin)
        if threshold < 0:
            continue
        _try_dearest(grid, quest)
        if weakest_free_ue(node) < 0:
            continue
        store(node, stack, depth)
        an, ue = _culprit(node, grid, quest, threshold)
        if an >= 0:
            n_waiting = wait(stack, wait(stack, n_waiting, depth, an, ON), depth, an, OFF)
            continue
        for an in range(n_ans):
            if is_usable(node, an, ue, threshold) and an != quest.dearest[ue]:
                n_waiting = wait(stack, n_waiting, depth, n_ans + ue, an)
        n_waiting = wait(stack, n_waiting, depth, n_ans + ue, quest.dearest[ue])
    return n_waiting, nodes


@kernel
def explore(
    grid: Grid, quest: Quest, stack: Stack, n_waiting: int, margin: float, nodes: int
) -> tuple[int, int]:
    """Search until no child waits or so many `nodes` are visited. Returns both counts."""
    node = node_of(grid.snr[quest.slot][: len(quest.dearest)], grid.antennas, 1)
    return _explore(node, grid, quest, stack, n_waiting, margin, nodes)
