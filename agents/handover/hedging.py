"""The baseline that plans for change without learning."""

import numpy as np

from agents.handover.choosing import affordable, best_on_average, guesses_for
from oracle.hindsight.online import replan
from udn_gym import Measured
from udn_gym.handover.measured import check_measured
from udn_gym.support.arrays import IntArray
from udn_gym.support.checks import not_negative, whole_number

_GUESSES = 192


def hedge(
    network: Measured,
    slots: int = 48,
    boldness: float = 1.2,
    cost_share: float = 1.0,
) -> IntArray:
    """Choose the association that is best on average over 192 guesses at the next slot.

    Each guess at a link adds to it, in dB, a change that one of the UE's links has lately made. A
    UE that arrived too recently to have seen a change borrows those of the others, and one that
    arrives in this very slot needs no guess. Large networks get fewer guesses. With nothing to
    guess from, this is `replan`. The defaults were tuned on validation traces.

    Args:
        network: what has been measured.
        slots: from how many of the last slots the changes are drawn.
        boldness: a factor on the changes.
        cost_share: a factor on the handover cost.
    """
    check_measured("hedge", network)
    whole_number("slots", slots)
    not_negative("boldness", boldness)
    not_negative("cost_share", cost_share)
    own_slots, ages = network.own_slots, network.ages
    n_measured = int(own_slots.max(initial=1))
    lag = min(network.age, n_measured - 1)
    if lag == 0:
        return replan(network)
    recent = network.recent(slots + lag)
    own = np.arange(len(recent), 0, -1)[:, None] <= own_slots  # the other rows are repeats
    heard = (recent > 0) & own[:, :, None]
    level = np.log(np.where(heard, recent, 1))
    mean = level.sum(axis=0) / np.maximum(heard.sum(axis=0), 1)
    level = np.where(heard, level, mean)
    changes = np.where(heard[lag:], boldness * (level[lag:] - level[:-lag]), -np.inf)
    # Only a link that was heard can change. A UE that had none is taken to stay as it is.
    rng = np.random.default_rng(n_measured)
    shape = network.n_ans, affordable(network, _GUESSES)
    drawn = np.zeros((network.n_ues, *shape), np.float32)
    for ue in np.flatnonzero(ages):
        whose = ue if own_slots[ue] > lag else slice(None)
        if len(seen := changes[:, whose][heard[:-lag, whose]]):
            drawn[ue] = rng.choice(seen, shape)
    share_heard = heard.sum(axis=0) / own.sum(axis=0)[:, None]
    typical = np.exp(level[-1]) * np.where(heard[-1], 1, share_heard)
    typical = np.where(typical.any(axis=1, keepdims=True), typical, network.snr)
    snr = np.minimum(typical[:, :, None] * np.exp(np.minimum(drawn, 50)), 1e30)
    return best_on_average(guesses_for(network, snr, typical, cost_share * network.handover_cost))
