"""Awkward problems under every objective, and checks of the oracle on them.

Each check takes a seed, and returns what is wrong in words; nothing if all is well. The tests run
a few seeds, and `benchmarks/objective_agreement.py` many.
"""

import contextlib
import itertools
import math
from unittest import mock

import numpy as np
from scipy.optimize import linear_sum_assignment
from truth import (
    KINDS,
    awkward_network,
    awkward_objective,
    awkward_trace,
    best_total_reward,
    coming_and_going,
    enumerated_value,
    plain_values,
)

import oracle
from oracle.hindsight import driver as trace_driver
from oracle.hindsight import step
from oracle.hindsight.proof import Proof
from oracle.hindsight.slots import Slots
from oracle.hindsight.sums import step as sum_step
from oracle.search.driver import search
from oracle.sums import ceiling, driver, lowest
from oracle.sums.tree import Tree
from udn_gym import FairRate, MinRate, Network, Satisfied, Scenario, Trace, Utility
from udn_gym.model.values import values_and_rates


def slack(value, problem):
    """A hundredth of the oracle's tolerance, and the rounding of the costs."""
    costs = problem.objective.an_cost + getattr(problem, "handover_cost", 0)
    return oracle.TOLERANCE / 100 * abs(value) + 1e-11 * costs + 1e-322


def small_case(seed, max_ues=6, max_ans=4):
    """A network, and pinned UEs in a third of the cases."""
    rng = np.random.default_rng(seed)
    network = awkward_network(rng, KINDS[seed % len(KINDS)], max_ues, max_ans)
    return _with_pins(rng, network.replace(objective=awkward_objective(rng, network.snr)))


def _with_pins(rng, network):
    pinned = rng.random(network.n_ues) < rng.choice([0, 0, rng.random()])
    return network, np.where(pinned, rng.integers(network.n_ans, size=network.n_ues), -1)


def extreme_case(seed):
    """SNRs from denormal to 1e30, alpha near 1 and up to 20, and steps just on a UE's rate."""
    rng = np.random.default_rng(seed)
    network = awkward_network(rng, KINDS[seed % len(KINDS)], 5, 4)
    low, high = [(-323, 30), (-323, -300), (20, 30), (-40, -20), (0, 3)][rng.integers(5)]
    snr = 10 ** rng.uniform(low, high, network.snr.shape) * (network.snr > 0)
    network = Network(snr, network.antennas)
    rates = network.rates(rng.integers(network.n_ans, size=network.n_ues))
    rate = max(rng.choice(rates), 5e-324)
    cost = rng.choice([0, 0, 0.01, 1])
    alpha = rng.choice([0, 1, 20, 0.5, 1 - 1e-12, 1 + 1e-12, 0.999, 1.001, 20 * rng.random()])
    objective = [
        FairRate(alpha, None, cost * rate),
        FairRate(alpha, rate, cost * rate),
        MinRate(rate, cost * rate),
        Satisfied(rate, cost),
        Satisfied(np.nextafter(rate, np.inf), cost),
        Utility([rate / 2, rate, rate, 2 * rate], [0.1, 0.2, 0.7, 1], cost),
        Utility([0, 200], [0, 200], cost * rate),
        Utility([0, 100, 100], [0, 100, 1e6]),
    ][rng.integers(8)]
    return _with_pins(rng, network.replace(objective=objective))


def crowded_case(seed):
    """Too many UEs to enumerate, so that prices move and loads are split."""
    rng = np.random.default_rng(seed)
    n_ans = int(rng.integers(2, 5))
    n_ues = int(rng.integers(8, {2: 70, 3: 36, 4: 15}[n_ans]))
    snr = 10 ** rng.uniform(-1, rng.choice([0, 1, 3]), (n_ues, n_ans))
    if seed % 3 == 0:
        snr = (
            rng.choice([0.0, 1.0, 10.0], snr.shape) + np.eye(n_ans)[rng.integers(n_ans, size=n_ues)]
        )
    antennas = rng.choice([math.ceil(n_ues / n_ans) + 1, n_ues, 100])
    return Network(snr, antennas, objective=awkward_objective(rng, snr * antennas / n_ues))


def optimum_by_model(network, partial):
    """By enumeration with the model's own arithmetic, which decides at steps and at underflow."""
    choices = [range(network.n_ans) if an < 0 else [an] for an in partial]
    return network.value(list(itertools.product(*choices))).max()


def optimum_by_loads(network):
    """By an assignment problem for each vector of loads, in SciPy."""
    (n_ues, n_ans), objective, best = network.snr.shape, network.objective, -math.inf
    for servers in itertools.combinations_with_replacement(range(n_ans), n_ues):
        servers = list(servers)
        loads = np.bincount(servers, minlength=n_ans)
        noise = 1 + network.snr @ ((loads > 0)[:, None] & ~np.eye(n_ans, dtype=bool))
        gains = np.maximum(network.antennas - loads + 1, 0) / np.maximum(loads, 1)
        rates = (np.log1p(gains * network.snr / noise) / math.log(2))[:, servers]
        chosen = _best_assignment(objective, rates)
        best = max(best, plain_values(objective, chosen, np.count_nonzero(loads)))
    return float(best)


def _best_assignment(objective, rates):
    """The UEs' rates, where rates[ue, seat] is what a UE gets on a seat."""
    if isinstance(objective, MinRate):
        worst = -1.0
        while (found := rates[linear_sum_assignment(rates <= worst)]).min() > worst:
            chosen, worst = found, found.min()
        return chosen
    terms = plain_values(objective, rates[..., None], 0)
    if isinstance(objective, FairRate):
        power = 1 - objective.alpha
        with np.errstate(divide="ignore"):
            terms = terms**power / power if power else np.log(terms)
    try:
        return rates[linear_sum_assignment(terms, maximize=True)]
    except ValueError:  # every assignment has a rate of 0, and so the value 0
        return np.diag(rates)


def _judge(network, partial, solution, optimum):
    if not solution.optimal or solution.upper_bound != solution.value:
        return f"not proved: {solution}"
    if ((partial >= 0) & (partial != solution.association)).any():
        return "a pinned UE has moved"
    if abs(solution.value - optimum) > slack(optimum, network):
        return f"{solution.value!r} is not the optimum {optimum!r}"
    return _judge_pruning(network, partial, optimum)


def _judge_pruning(network, partial, optimum):
    """Sought from just below, the optimum is lost to any bound that is slightly too low."""
    tree = Tree(network, partial)
    tree.restart(optimum - slack(optimum, network))
    while not tree.run(10**7):
        pass
    if tree.best.value[0] < optimum - slack(optimum, network):
        return f"the optimum {optimum!r} was pruned"
    return None


@contextlib.contextmanager
def as_if_large():
    """Small problems take the paths of long searches, in tiny slices."""
    with (
        mock.patch.multiple(driver, _QUICK_WORK=1, _GRAIN=20, _QUICK_LINKS=0, _ACTION_WORK=1),
        mock.patch.multiple(lowest, _OWN_WORK=1, _OWN_WORK_WITH_COST=1),
        mock.patch.multiple(ceiling, _LEAST_BUDGET=3000),
        mock.patch.multiple(step, _EASY_WORK=1),
        mock.patch.multiple(sum_step, _PIECE=500, _SEED_WORK=1),
    ):
        yield


def check_small(seed):
    network, partial = small_case(seed)
    optimum = enumerated_value(network, partial)
    return _judge(network, partial, search(network, None, None, partial), optimum)


def check_many_ans(seed):
    network, partial = small_case(seed, 4, 14)
    optimum = enumerated_value(network, partial)
    return _judge(network, partial, search(network, None, None, partial), optimum)


def check_drop(seed):
    """Drops as users make them, at the largest size that can be enumerated."""
    rng = np.random.default_rng(seed)
    network = Scenario(7, 7, snr_db=rng.choice([0, 10, 30])).sample(rng)
    network = network.replace(objective=awkward_objective(rng, 10 * network.snr))
    nobody = np.full(7, -1)
    optimum = network.value(np.indices([7] * 7).reshape(7, -1).T).max()
    return _judge(network, nobody, oracle.solve(network), optimum)


def check_extreme(seed):
    network, partial = extreme_case(seed)
    optimum = optimum_by_model(network, partial)
    return _judge(network, partial, search(network, None, None, partial), optimum)


def check_crowded(seed):
    network = crowded_case(seed)
    nobody = np.full(network.n_ues, -1)
    return _judge(network, nobody, oracle.solve(network), optimum_by_loads(network))


def check_sliced(seed):
    """The long path, with every bound that it reports, and one at a time limit."""
    (network, partial), seen = small_case(seed), []
    optimum = enumerated_value(network, partial)
    with as_if_large():
        solution = search(network, 60, seen.append, partial)
        seen.append(search(network, 1e-4, None, partial))
    for known in seen:
        if known.upper_bound < optimum - known.optimal * slack(optimum, network) - 1e-14:
            return f"the bound {known.upper_bound!r} is below the optimum {optimum!r}"
    return _judge(network, partial, solution, optimum)


def check_ceiling(seed):
    """The bound alone, worked on until it all but meets the optimum."""
    network, partial = (extreme_case if seed % 2 else small_case)(seed)
    optimum, proof = optimum_by_model(network, partial), Tree(network, partial)
    proof.run(1)
    bound = ceiling.Ceiling(network, proof, math.inf)
    bound.lower(100_000)
    return f"the bound {bound.value!r} is below {optimum!r}" if bound.value < optimum else None


def trace_case(seed, max_ues=6, max_ans=4, max_slots=8, passing=True):
    rng = np.random.default_rng(seed)
    trace = awkward_trace(rng, KINDS[seed % len(KINDS)], max_ues, max_ans, max_slots)
    trace = trace.replace(objective=awkward_objective(rng, trace.snr))
    return coming_and_going(rng, trace) if passing and seed % 5 == 0 else trace


def _values_by_model(snr, antennas, objective):
    n_ues, n_ans = snr.shape
    every = np.array(list(itertools.product(range(n_ans), repeat=n_ues)))
    values, _ = values_and_rates(objective.packed, snr[None], antennas, every)
    return values.reshape([n_ans] * n_ues)


def _judge_trace(trace, values_of=None):
    solution, optimum = oracle.solve(trace), best_total_reward(trace, values_of) / trace.n_slots
    if not solution.optimal or abs(solution.value - optimum) > slack(optimum, trace):
        return f"{solution} is not the optimum {optimum!r}"
    return None


def check_trace(seed):
    return _judge_trace(trace_case(seed))


def check_extreme_trace(seed):
    """An extreme network's slot among others, with handovers that cost about what they gain."""
    rng, (network, _) = np.random.default_rng(seed), extreme_case(seed)
    slots = [network.snr, *(rng.permuted(network.snr, axis=1) for _ in range(3))]
    value = abs(network.value(network.snr.argmax(axis=1)))
    cost = min(value * rng.choice([0, 0.01, 0.3]), 1e6)
    trace = Trace(rng.permutation(slots), network.antennas, cost, objective=network.objective)
    with as_if_large() if seed % 2 else contextlib.nullcontext():
        return _judge_trace(trace, _values_by_model)


def check_min_rate_trace(seed):
    """A cap or a cost, which the plain min-rate's search serves in most slots."""
    rng, trace = np.random.default_rng(seed), trace_case(seed)
    rate = np.nan_to_num(trace.rates(trace.snr.argmax(axis=2))).mean() or 1.0
    cap, cost = rng.choice([None, rate * rng.random()]), rate * 10 ** rng.uniform(-3, 0)
    return _judge_trace(trace.replace(objective=MinRate(cap, cost * (not cap or seed % 2))))


def check_sliced_trace(seed):
    """As if each slot were hard, and too large for its own optimum to be known."""
    with as_if_large():
        return _judge_trace(trace_case(seed))


def check_trace_bounds(seed):
    """Wherever a time limit may stop the work."""
    trace = trace_case(seed, 5, 3, 5)
    optimum, proof = best_total_reward(trace) / trace.n_slots, Proof(Slots(trace))
    fallback, proving = trace_driver._Fallback(Slots(trace), proof), proof.run()
    for count, _ in enumerate(itertools.chain(fallback.improve(), [None])):
        if count % 7 == 0 and len(proof.exact.pools) < trace.n_slots // 2:
            next(proving, None)
        known = fallback.solution("stopped")
        if known.upper_bound < optimum - 1e-13 * abs(optimum):
            return f"the bound {known.upper_bound!r} is below the optimum {optimum!r}"
    return None
