"""Agents that learn nothing."""

import numpy as np

from agents.assoc.features import features, look_ahead_levels
from oracle.heuristics.rules import for_nobody
from udn_gym import Network
from udn_gym.assoc.episodes import Episodes
from udn_gym.scenarios.drops import Drops
from udn_gym.support.arrays import IntArray


def random(network: Network, seed: int = 0) -> IntArray:
    """Every UE takes a uniformly random AN.

    Args:
        network: the network to associate.
        seed: the same network and seed always give the same association.
    """
    rng = np.random.default_rng([seed, int(network.digest(), 16)])
    return rng.integers(network.n_ans, size=network.n_ues)


def look_ahead(network: Network) -> IntArray:
    """Place each UE on the AN for which the look-ahead estimates the best final value.

    The equivariant neural network is given the same estimates as inputs. So the difference between
    this agent and a learned one is what the learning contributes.
    """
    if not network.n_ues:
        return for_nobody()
    episodes = Episodes(Drops.of([network]))
    while not episodes.done:
        seen = features(episodes.observations, network.n_ans, network.objective)
        levels = look_ahead_levels(seen)
        episodes.step(np.where(episodes.action_masks(), levels, -np.inf).argmax(axis=1))
    return episodes.association(0)
