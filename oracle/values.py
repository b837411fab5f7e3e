"""The exact value of every action."""

import math

import numpy as np
from numpy.typing import ArrayLike

from oracle.search.driver import search, small_budget
from oracle.search.tree import solve_small
from oracle.solution import Solution
from udn_gym.assoc.episodes import placing_order
from udn_gym.model.network import Network, check_network
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.checks import whole_number


def action_values(network: Network, partial: ArrayLike, ue: int) -> FloatArray:
    """For each AN, the best final value that can still be reached if a given UE takes that AN.

    These are the optimal Q-values of the association task. Each one is an exact solve.

    Args:
        network: The network, with its objective.
        partial: The association so far: the AN of each placed UE, and -1 for each other UE.
        ue: The number of a UE that is not placed yet.

    Returns:
        An array with one value for each AN.
    """
    check_network(network)
    pinned = network.check_association(partial, partial=True)
    ue = whole_number("ue", ue, minimum=0, maximum=len(pinned) - 1)
    if pinned[ue] >= 0:
        raise ValueError(f"UE {ue} is already placed, on AN {pinned[ue]}: set partial[{ue}] to -1.")
    if network.objective.is_default:
        _, values = solve_small(
            network.snr, network.antennas, pinned, ue, 5 * small_budget(network)
        )
    else:
        from oracle.sums.driver import quick_action_values  # not loaded for the min-rate's users

        values = quick_action_values(network, pinned, ue)
    for an, value in enumerate(values.tolist()):
        if math.isnan(value):
            pinned[ue] = an
            values[an] = _proved(search(network, None, None, pinned))
    return values


def step_regrets(network: Network, association: IntArray, optimum: float) -> FloatArray:
    """The value that each step of the episode put out of reach. They sum to the total loss."""
    final = network.value(association)
    partial = np.full(network.n_ues, -1)
    reachable = np.full(network.n_ues + 1, final)
    reachable[0] = optimum
    for step, ue in enumerate(placing_order(network.snr[None].copy())[0, :-1], start=1):
        if reachable[step - 1] <= final:
            break
        partial[ue] = association[ue]
        reachable[step] = min(_proved(search(network, None, None, partial)), reachable[step - 1])
    return reachable[:-1] - reachable[1:]


def _proved(solution: Solution) -> float:
    if not solution.optimal:
        raise ValueError(f"The exact value is out of reach: {solution.note}. Use fewer ANs.")
    return solution.value
