"""Simple rules that follow the network's objective: the baselines that papers compare with."""

import numpy as np

from udn_gym.model.network import Network
from udn_gym.model.rates import gain_table
from udn_gym.model.values import values_and_rates
from udn_gym.support.arrays import FloatArray, IntArray

_ROUNDS = 300  # of `pricing`
_FIRST_STEP = 0.1  # of a price, in log rate, for an AN whose demand is off by the mean load


def for_nobody() -> IntArray:
    """An agent's answer for a slot of a trace in which no UE is present."""
    return np.empty(0, np.int64)


def best_single(network: Network) -> IntArray:
    """All UEs take the one AN that gives the best value, the first of them in a tie."""
    if not network.n_ues:
        return for_nobody()
    return _best_of(network, np.arange(network.n_ans)[:, None].repeat(network.n_ues, axis=1))


def switch_off_by_value(network: Network) -> IntArray:
    """`switch_off` under any objective. Among equal values, the most UEs with a rate decide."""
    snr, allowed = network.snr.copy(), np.arange(network.n_ans)
    path = [snr.argmax(axis=1)]
    while len(allowed) > 1:
        others = np.where(np.arange(network.n_ans) == path[-1][:, None], -1.0, snr)
        without = np.where(path[-1] == allowed[:, None], others.argmax(axis=1), path[-1])
        values, rates = values_and_rates(
            network.objective.packed, network.snr[None], network.antennas, without
        )
        dropped = np.lexsort((-np.count_nonzero(rates, axis=1), -values))[0]
        path.append(without[dropped])
        snr[:, allowed[dropped]] = -1.0
        allowed = np.delete(allowed, dropped)
    return _best_of(network, np.array(path))


def pricing(network: Network) -> IntArray:
    """Load-aware pricing, after Ye et al. 2013 (arXiv 1205.2833), with the interference fixed.

    In each round, a UE takes the AN with the highest `log(c) - price`, where c is its rate alone on
    that AN while all other ANs interfere. An AN supplies the load S with the highest
    `S * (price + log(share(S)))`. Its price then rises with demand less supply, by steps that
    shrink from round to round.

    In the paper, UEs share an AN's time, so share(S) = 1 / S. Here they share its antennas, which
    costs far less, and 1 / S would push UEs onto poor links. So share(S) is the part of c that our
    formula leaves at load S, as a geometric mean over the UEs' strongest links.

    The prices aim at proportional fairness. The round with the best value under the network's own
    objective is returned, and the first round is `greedy`.
    """
    if not network.n_ues:
        return for_nobody()
    sinr = network.snr / (1 + network.snr @ (1 - np.eye(network.n_ans)))
    loads = np.arange(min(network.n_ues, network.antennas) + 1)
    gains = gain_table(network.n_ues, network.antennas)[loads]
    log_alone = np.where(network.snr > 0, _log_rate(network.antennas * sinr), -np.inf)
    log_rates = _log_rate(gains[:, None] * sinr.max(axis=1)).mean(axis=1)
    log_share = log_rates - log_rates[1]

    mean_load = max(network.n_ues / network.n_ans, 1)
    # All start at what one more UE costs an AN with the mean load, so that supply meets demand.
    prices = np.full(network.n_ans, -np.diff(loads * log_share)[int(mean_load) - 1])
    rounds = np.empty((_ROUNDS, network.n_ues), np.int64)
    for number in range(_ROUNDS):
        rounds[number] = (log_alone - prices).argmax(axis=1)
        demand = np.bincount(rounds[number], minlength=network.n_ans)
        supply = (loads * (prices[:, None] + log_share)).argmax(axis=1)
        prices += _FIRST_STEP / np.sqrt(1 + number) * (demand - supply) / mean_load
    return _best_of(network, rounds)


def _log_rate(sinr: FloatArray) -> FloatArray:
    """Up to a constant, and finite."""
    return np.log(np.maximum(np.log1p(sinr), np.finfo(float).tiny))


def _best_of(network: Network, associations: IntArray) -> IntArray:
    return associations[network.value(associations).argmax()].copy()
