"""The exact value of every action."""

import math

from numpy.typing import ArrayLike

from oracle.search import LongSearch, small_budget
from oracle.solving import check_network
from oracle.tree import solve_small
from udn_gym.arrays import FloatArray
from udn_gym.checks import whole_number
from udn_gym.network import Network


def action_values(network: Network, partial: ArrayLike, ue: int) -> FloatArray:
    """For each AN, the best final min-rate that is still reachable if `ue` takes it.

    Args:
        partial: (n_ues,) the AN of each placed UE, and -1 for the others.
        ue: a UE that is not placed yet.
    """
    check_network(network)
    pinned = network.check_association(partial, partial=True)
    ue = whole_number("ue", ue, minimum=0, maximum=len(pinned) - 1)
    if pinned[ue] >= 0:
        raise ValueError(f"UE {ue} is already placed, on AN {pinned[ue]}: set partial[{ue}] to -1.")
    _, values = solve_small(network.snr, network.antennas, pinned, ue, 5 * small_budget(network))
    for an, value in enumerate(values.tolist()):
        if math.isnan(value):
            pinned[ue] = an
            values[an] = LongSearch(network, pinned, None).run(None).min_rate
    return values
