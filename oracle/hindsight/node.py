"""One node of the search for a slot's frontier: what follows from it, and where to branch.

A node says which ANs are on, off or open, and binds some UEs. It keeps the live sources: those
associations of the slot before from which one within the node may still be worth reaching. Each has
a floor, the min-rate that this would have to beat. Interference is counted only from the ANs that
are on, and loads at their lowest, so every rule errs on the side of keeping an association.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from oracle.heuristics.balance import add_interferer, noise_of
from oracle.hindsight.frontier import Frontier, Slot, Valuation, tie
from oracle.hindsight.links import Bits, add_link, count_ones, has_link, lowest_one, n_shared
from udn_gym.model.rates import gain_table, rate_of
from udn_gym.model.values import AN_COST, MAX_RATE
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place, kernel_step

COMPILES = "the search over time"

OFF, OPEN, ON = range(3)


class Links(Protocol):
    """The links that the associations of a node may use, and those that they must."""

    @property
    def usable(self) -> Bits: ...

    @property
    def bound(self) -> Bits: ...


class Node(NamedTuple):
    """The first five fields are the node; `tighten` derives the rest."""

    status: IntArray  # (n_ans,)
    server: IntArray  # (n_ues,) the AN that the UE must take, or -1
    n_live: IntArray  # (1,)
    live: IntArray  # (sources,)
    floors: FloatArray  # (sources,) of the live ones
    snr: FloatArray  # (n_ans, n_ues)
    gains: FloatArray  # by load
    served: IntArray  # (n_ans,) how many UEs must take each AN
    top: FloatArray  # (n_ues,) the strongest SNR of the ANs that are on
    rest: FloatArray  # (n_ues,) 1 + the others
    reach: FloatArray  # (n_ans, n_ues) a bound on the worst SINR, if this link is used
    best_reach: FloatArray  # (n_ues,)
    best_base: FloatArray  # (n_ues,) the highest SINR before the MIMO gain
    slack: FloatArray  # (n_ues,) the most of gain * snr - threshold * noise
    moving: FloatArray  # (n_ues,) the highest usable toll, less a handover
    options: IntArray  # (n_ues,) how many links are usable
    usable: Bits
    bound: Bits  # the links of `server`


@kernel
def node_of(snr: FloatArray, antennas: int, sources: int) -> Node:
    n_ues, n_ans = snr.shape
    words = (snr.size + 63) // 64
    per_an, per_ue = np.empty((3, n_ans), np.int64), np.empty((2, n_ues), np.int64)
    real, links = np.empty((2 * n_ans + 6, n_ues)), np.empty((2, words), np.int64)
    for an in range(n_ans):
        for ue in range(n_ues):
            real[6 + an, ue] = snr[ue, an]
    return Node(
        status=per_an[0],
        server=per_ue[0],
        n_live=per_an[1, :1],
        live=np.empty(sources, np.int64),
        floors=np.empty(sources),
        snr=real[6 : 6 + n_ans],
        gains=gain_table(n_ues, antennas),
        served=per_an[2],
        top=real[0],
        rest=real[1],
        reach=real[6 + n_ans :],
        best_reach=real[2],
        best_base=real[3],
        slack=real[4],
        moving=real[5],
        options=per_ue[1],
        usable=links[0],
        bound=links[1],
    )


@kernel_in_place
def sinr_of(rate: float) -> float:
    return math.expm1(rate * math.log(2.0))


@kernel_in_place
def least_cost(node: Node, objective: FloatArray) -> float:
    n_on = 0
    for status in node.status:
        n_on += status == ON
    return objective[AN_COST] * max(n_on, 1)


@kernel_in_place
def _rate_for(node: Node, valuation: Valuation | None, value: float) -> float:
    """The min-rate that it takes to beat this value, where ANs may cost something."""
    if valuation is None:
        return value
    return value + least_cost(node, valuation.objective)


@kernel_in_place
def _value_at(node: Node, valuation: Valuation | None, rate: float) -> float:
    """The most that this min-rate is worth, where there may be a cap or a cost."""
    if valuation is None:
        return rate
    return min(rate, valuation.objective[MAX_RATE]) - least_cost(node, valuation.objective)


@kernel_in_place
def tighten(node: Node, slot: Slot, frontier: Frontier) -> float:
    """Apply the rules until nothing changes.

    Returns the SINR that every UE must beat, or -1 if the node holds nothing for the frontier.
    """
    account(node)
    lowest = math.inf
    for index in range(node.n_live[0]):
        lowest = min(lowest, node.floors[index])
    while True:
        threshold = sinr_of(_rate_for(node, slot.valuation, lowest))
        ceiling = narrow(node, slot.antennas, threshold)
        if ceiling <= threshold:
            return -1.0
        _mark_usable(node, threshold)
        raised = _raise_floors(
            node, slot, frontier, _value_at(node, slot.valuation, rate_of(ceiling))
        )
        if node.n_live[0] == 0:
            return -1.0
        if raised <= lowest:
            return threshold
        lowest = raised


@kernel_step
def narrow(node: Node, antennas: int, threshold: float) -> float:
    """Apply the rules about links and ANs until nothing changes. Returns a bound on the worst SINR.

    If that is not above the threshold, the node holds nothing, and its other fields are stale.
    """
    while True:
        if not _limit_active_ans(node):
            return 0.0
        ceiling = _find_usable_links(node, antennas, threshold)
        if ceiling <= threshold:
            return ceiling
        if _rule_out_interferers(node, threshold) + _bind_last_links(node, threshold) == 0:
            return ceiling


@kernel_in_place
def _limit_active_ans(node: Node) -> bool:
    """Each AN that is on needs a UE of its own. False if there are too few free UEs for that."""
    spare = len(node.server)
    for an in range(len(node.status)):
        spare -= max(node.served[an], node.status[an] == ON)
    if spare == 0:
        for an in range(len(node.status)):
            if node.status[an] == OPEN:
                node.status[an] = OFF
    return spare >= 0


@kernel_in_place
def account(node: Node) -> None:
    """Fill `top`, `rest`, `served` and `bound`."""
    n_ans, n_ues = node.snr.shape
    for ue in range(n_ues):
        node.top[ue], node.rest[ue] = 0.0, 1.0
    for an in range(n_ans):
        node.served[an] = 0
        if node.status[an] == ON:
            add_interferer(node.snr[an], node.top, node.rest)
    for word in range(len(node.bound)):
        node.bound[word] = 0
    for ue in range(n_ues):
        if node.server[ue] >= 0:
            _bind(node, ue, node.server[ue])


@kernel_in_place
def _bind(node: Node, ue: int, an: int) -> None:
    if node.status[an] != ON:
        node.status[an] = ON
        add_interferer(node.snr[an], node.top, node.rest)
    node.server[ue] = an
    node.served[an] += 1
    add_link(node.bound, an * len(node.server) + ue, True)


@kernel_in_place
def _find_usable_links(node: Node, antennas: int, threshold: float) -> float:
    """Fill `reach` and what follows from it. Returns a bound on the worst SINR."""
    snr, server, top, rest, reach = node.snr, node.server, node.top, node.rest, node.reach
    best_reach, best_base, slack = node.best_reach, node.best_base, node.slack
    n_ans, n_ues = snr.shape
    for ue in range(n_ues):
        best_reach[ue], best_base[ue], slack[ue], node.options[ue] = 0.0, 0.0, 0.0, 0
    n_usable_ans = 0
    for an in range(n_ans):
        if node.status[an] == OFF:
            continue
        on = 1.0 if node.status[an] == ON else 0.0
        staying, joining = node.gains[node.served[an]], node.gains[node.served[an] + 1]
        # A UE that joins lowers the gain of those that are bound to this AN, too.
        weakest = math.inf
        if node.served[an] > 0:
            for ue in range(n_ues):
                if server[ue] == an:
                    weakest = min(weakest, snr[an, ue] / noise_of(top[ue], rest[ue], snr[an, ue]))
        takers = 0
        for ue in range(n_ues):
            noise = noise_of(top[ue], rest[ue], on * snr[an, ue])
            gain = joining if server[ue] < 0 else (staying if server[ue] == an else 0.0)
            base = snr[an, ue] / noise
            reach[an, ue] = most = gain * min(base, weakest)
            usable = most > threshold
            best_reach[ue] = max(best_reach[ue], most)
            best_base[ue] = max(best_base[ue], base if usable else 0.0)
            slack[ue] = max(slack[ue], (gain * base - threshold) * noise if usable else 0.0)
            node.options[ue] += usable
            takers += usable
        if takers == 0:
            if on:  # without this AN, the same associations are in another node
                return 0.0
            node.status[an] = OFF
        n_usable_ans += takers > 0
    # A worst SINR s needs 1 / load >= (s / base + 1) / (antennas + 1) of every UE, and 1 / load
    # sums over the UEs to the number of active ANs.
    ceiling, burden = math.inf, 0.0
    for ue in range(n_ues):
        ceiling = min(ceiling, best_reach[ue])
        burden += 1 / best_base[ue]
    if ceiling <= threshold or burden == math.inf:
        return ceiling
    return min(ceiling, (min(n_usable_ans, n_ues) * (antennas + 1) - n_ues) / burden)


@kernel_in_place
def is_usable(node: Node, an: int, ue: int, threshold: float) -> bool:
    return node.status[an] != OFF and node.reach[an, ue] > threshold


@kernel_in_place
def _mark_usable(node: Node, threshold: float) -> None:
    n_ans, n_ues = node.snr.shape
    for word in range(len(node.usable)):
        node.usable[word] = 0
    for an in range(n_ans):
        for ue in range(n_ues if node.status[an] != OFF else 0):
            add_link(node.usable, an * n_ues + ue, node.reach[an, ue] > threshold)


@kernel_in_place
def _rule_out_interferers(node: Node, threshold: float) -> int:
    """Switch off each open AN that would break all links of a UE that it cannot serve."""
    changes = 0
    for an in range(len(node.status)):
        if node.status[an] == OPEN:
            fatal = False
            for ue in range(len(node.slack)):
                broken = threshold * node.snr[an, ue] > node.slack[ue]
                fatal |= broken & (node.reach[an, ue] <= threshold)
            if fatal:
                node.status[an] = OFF
                changes += 1
    return changes


@kernel_in_place
def _bind_last_links(node: Node, threshold: float) -> int:
    """Bind each UE that has one usable link."""
    changes = 0
    for ue in range(len(node.server)):
        if node.server[ue] < 0 and node.options[ue] == 1:
            for an in range(len(node.status)):
                if is_usable(node, an, ue, threshold):
                    _bind(node, ue, an)
                    changes += 1
    return changes


@kernel_in_place
def most_closer(node: Links, ours: Bits, row: int, theirs: Bits, rival: int) -> int:
    """The most by which an association in the node is closer to `ours[row]` than to the rival.

    Of the UEs on which those two differ, each that can still take our link may count for us, and
    each that is bound to the rival's counts against us.
    """
    lead = 0
    for word in range(len(node.usable)):
        our, their = ours[np.uint64(row), word], theirs[np.uint64(rival), word]
        lead += count_ones(our & ~their & node.usable[word])
        lead -= count_ones(their & ~our & node.bound[word])
    return lead


@kernel_in_place
def _follow_leader(node: Node, slot: Slot, tied: float) -> None:
    """Put the most promising source first. Drop those that it beats all over the node."""
    links, values, live, floors = slot.source_links, slot.source_values, node.live, node.floors
    first, promise = 0, -math.inf
    for index in range(node.n_live[0]):
        kept = values[live[index]] + slot.cost * n_shared(links, live[index], node.usable)
        if kept > promise:
            first, promise = index, kept
    live[0], live[first] = live[first], live[0]
    floors[0], floors[first] = floors[first], floors[0]
    n_live = 1
    for index in range(1, node.n_live[0]):
        closer = most_closer(node, links, live[index], links, live[0])
        if values[live[0]] - values[live[index]] + tied < slot.cost * closer:
            live[n_live], floors[n_live] = live[index], floors[index]
            n_live += 1
    node.n_live[0] = n_live


@kernel_in_place
def _drop_hopeless(node: Node, ceiling: float) -> float:
    """Drop the sources whose floor has reached `ceiling`. Returns the lowest floor left."""
    n_live, lowest = 0, math.inf
    for index in range(node.n_live[0]):
        if node.floors[index] < ceiling:
            node.live[n_live], node.floors[n_live] = node.live[index], node.floors[index]
            n_live, lowest = n_live + 1, min(lowest, node.floors[index])
    node.n_live[0] = n_live
    return lowest


@kernel_in_place
def _raise_to_bar(node: Node, slot: Slot) -> None:
    """An association must pass the bar. At best, each UE stays or takes its highest usable toll."""
    n_ans, n_ues = node.snr.shape
    moving, all_moving = node.moving, 0.0
    for ue in range(n_ues):
        moving[ue] = -math.inf
        for an in range(n_ans):
            if has_link(node.usable, an * n_ues + ue):
                moving[ue] = max(moving[ue], slot.tolls[ue, an] - slot.cost)
        all_moving += moving[ue]
    for index in range(node.n_live[0]):
        source = node.live[index]
        most = slot.source_values[source] + all_moving
        for word in range(len(node.usable)):
            left = slot.source_links[source, word] & node.usable[word]
            while left:
                an, ue = divmod(64 * word + lowest_one(left), n_ues)
                most += slot.tolls[ue, an] - moving[ue]  # tolls differ by no more than the cost
                left &= left - 1
        node.floors[index] = max(node.floors[index], slot.bar - most)


@kernel_in_place
def _raise_floors(node: Node, slot: Slot, frontier: Frontier, ceiling: float) -> float:
    """Raise the live sources' floors, and drop the hopeless. Returns the lowest floor left."""
    links, values, cost = slot.source_links, slot.source_values, slot.cost
    n_ues, tied, live, floors = len(node.server), tie(slot, frontier), node.live, node.floors
    _follow_leader(node, slot, tied)
    if slot.bar > -math.inf:
        _raise_to_bar(node, slot)
    # Below this floor, even with the fewest handovers, an association falls out of the window.
    bar = math.inf
    for index in range(node.n_live[0]):
        arrival = values[live[index]] - cost * (n_ues - n_shared(links, live[index], node.usable))
        floors[index] = max(floors[index], frontier.values[0] - slot.window - arrival + tied)
        bar = min(bar, floors[index] + arrival)
    lowest = _drop_hopeless(node, ceiling)

    # And below this one, a rival in the frontier dominates all that is reached from the source.
    # Only the rivals that are worth more than `bar` somewhere in the node can raise a floor.
    for rival in range(frontier.size[0]):
        value = frontier.values[rival] + tied
        if value <= bar or node.n_live[0] == 0:
            break
        if value - cost * (n_ues - n_shared(frontier.links, rival, node.usable)) > bar:
            for index in range(node.n_live[0]):
                closer = most_closer(node, links, live[index], frontier.links, rival)
                floors[index] = max(floors[index], value - values[live[index]] - cost * closer)
            lowest = _drop_hopeless(node, ceiling)
    return lowest


@kernel_in_place
def most_telling_an(node: Node, threshold: float) -> int:
    """The open AN that weighs most on the UEs with few options; -1 if none is open."""
    snr, scale, weight = node.snr, node.slack, node.best_base
    for ue in range(len(scale)):
        weight[ue] = 1 / (node.options[ue] + 2)
        scale[ue] = max(threshold, 1e-9) / (scale[ue] + threshold * (node.top[ue] + node.rest[ue]))
    chosen, most = -1, -1.0
    for an in range(len(node.status)):
        if node.status[an] == OPEN:
            score = 0.0
            for ue in range(len(scale)):
                score += weight[ue] * min(snr[an, ue] * scale[ue], 1.0)
            if score > most or chosen < 0:
                chosen, most = an, score
    return chosen


@kernel_in_place
def weakest_free_ue(node: Node) -> int:
    """The UE with the lowest reach that is not bound; -1 if all are."""
    chosen = -1
    for ue in range(len(node.server)):
        if node.server[ue] < 0 and (chosen < 0 or node.best_reach[ue] < node.best_reach[chosen]):
            chosen = ue
    return chosen
