"""Heuristics over the set of active ANs. The exact solvers and the agents both use them."""

import math

import numpy as np

from oracle.heuristics.annealing import Annealer
from oracle.heuristics.balance import (
    BETTER,
    Balance,
    by_an,
    copy_into,
    new_balance,
    nobody_pinned,
    try_active_set,
    value_of,
)
from oracle.heuristics.levels import level_of
from oracle.heuristics.load_walk import LoadWalk
from oracle.heuristics.rules import for_nobody, switch_off_by_value
from oracle.slices import Clock
from udn_gym.model.network import Network
from udn_gym.model.objectives import MinRate
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the switch-off heuristic"

_FEW_ANS = 30  # with more ANs than this and than UEs, loads are too low to be worth a walk


def greedy(network: Network) -> IntArray:
    """Every UE takes its strongest AN, the first of them in a tie. The paper's baseline."""
    return network.snr.argmax(axis=1)


def switch_off(network: Network) -> IntArray:
    """Switch ANs off one at a time, and return the best association that was met on the way.

    Each step switches off the AN without which the value is highest. UEs take their strongest
    active AN.
    """
    if not network.n_ues:
        return for_nobody()
    if not network.objective.is_default:
        return switch_off_by_value(network)
    state = (by_an(network), network.antennas, nobody_pinned(network))
    allowed = np.ones(network.n_ans, np.int64)
    best = greedy(network)
    for _ in range(network.n_ans - 1):
        _drop_one(*state, allowed, best)
    return best


def local_search(network: Network) -> IntArray:
    """Search for a good association by simulated annealing.

    It first anneals the set of active ANs, and balances each set by moves of single UEs. Then it
    anneals the ANs' loads. It follows the network's objective. The effort is fixed by the network's
    size, so the result is the same on every run.
    """
    if not network.n_ues:
        return for_nobody()
    return anneal(network, Clock(None))


def anneal(network: Network, clock: Clock) -> IntArray:
    """`local_search`, cut short when `clock` runs out."""
    if network.objective.is_default:
        return _anneal_min_rate(network, clock)
    from oracle.sums.driver import anneal_sums  # not loaded for the min-rate's users

    found = anneal_sums(network, clock)
    if isinstance(network.objective, MinRate):  # the plain one's is better among many active ANs
        return max(found, _anneal_min_rate(network, clock), key=network.value)
    return found


def _anneal_min_rate(network: Network, clock: Clock) -> IntArray:
    best = greedy(network)
    problem = (by_an(network), network.antennas, nobody_pinned(network), best)
    stages: list[Annealer | LoadWalk] = [Annealer(*problem)]
    if network.n_ans <= max(network.n_ues, _FEW_ANS):
        stages.append(LoadWalk(*problem))
    for stage in stages:
        for steps in clock.slices(stage.usual_steps):
            stage.run(steps)
    return best


@kernel
def _drop_one(
    snr: FloatArray, antennas: int, pinned: IntArray, allowed: IntArray, best: IntArray
) -> None:
    """Disallow the AN whose loss leaves the best association, and keep that if it beats `best`."""
    state = new_balance(snr, antennas, pinned)
    level = level_of(snr, antennas, best, state.loads)
    dropped, left, kept = -1, 0.0, np.empty(len(best), np.int64)
    for an in range(len(allowed)):
        if allowed[an]:
            copy_into(state.active, allowed)
            state.active[an] = 0
            try_active_set(state, -1.0, 0)
            found = value_of(state, state.association)  # allowed ANs that nobody takes are off
            rank = found if found > 0 else -_overload(state)
            if dropped < 0 or rank > (left * BETTER if left > 0 else left / BETTER):
                dropped, left = an, rank
                copy_into(kept, state.association)
    allowed[dropped] = 0
    if level_of(snr, antennas, kept, state.loads) > level * BETTER:
        copy_into(best, kept)


@kernel_in_place
def _overload(state: Balance) -> float:
    """How far an association with SINR 0 is from a useful one: mostly, its highest overload."""
    worst = 0.0
    for an in range(len(state.loads)):
        if state.weakest[an] == 0:
            return math.inf
        if state.gains[state.loads[an]] == 0:
            worst = max(worst, state.loads[an] ** 8.0 / state.weakest[an])
    return worst
