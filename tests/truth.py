"""Independent truth for the tests: the rate formula in plain Python, and enumeration."""

import itertools
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from udn_gym import FairRate, MinRate, Network, Satisfied, Trace, Utility

ROOT = Path(__file__).parents[1]
KINDS = ("moderate", "wide", "ties", "missing", "few antennas", "faint")


def plain_min_rate(network, association):
    return min(plain_rates(network.snr, network.antennas, association))


def enumerated_optimum(network, partial=None):
    partial = [-1] * network.n_ues if partial is None else partial
    choices = [range(network.n_ans) if an < 0 else [an] for an in partial]
    return max(plain_min_rate(network, each) for each in itertools.product(*choices))


def awkward_network(rng, kind, max_ues=6, max_ans=4):
    n_ues, n_ans = int(rng.integers(1, max_ues + 1)), int(rng.integers(1, max_ans + 1))
    shape = (n_ues, n_ans)
    low, high = {"wide": (-6, 9), "faint": (-6, -2)}.get(kind, (0, 3))
    snr = 10 ** rng.uniform(low, high, shape)
    if kind == "ties":
        snr = rng.choice([1.0, 10.0, 100.0], shape)
    if kind == "missing" or rng.random() < 0.2:
        heard = rng.random(shape) < 0.5
        heard[np.arange(n_ues), rng.integers(n_ans, size=n_ues)] = True
        snr = snr * heard
    fewest = math.ceil(n_ues / n_ans)
    few = kind == "few antennas" or rng.random() < 0.2
    return Network(snr, fewest + int(rng.integers(2)) if few else max(fewest, rng.choice([8, 100])))


def known_optima():
    """Networks whose optima were found by enumeration or by other solvers."""
    lines = (ROOT / "tests/data/optima.jsonl").read_text().splitlines()
    return [(Network(case["snr"], case["antennas"]), case) for case in map(json.loads, lines)]


def python(code, folder=None, **environment):
    """Run code in a fresh interpreter."""
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command,
        capture_output=True,
        text=True,
        cwd=folder,
        env=os.environ | environment,
        check=True,
    )


def best_total_reward(trace, values_of=None):
    """The optimum in hindsight, by dynamic programming over all associations.

    `values_of` stands in for `all_values`.
    """
    _, n_ues, n_ans = trace.snr.shape
    present = np.ones(trace.snr.shape[:2], bool) if trace.present is None else trace.present
    values, there = np.zeros([n_ans] * n_ues), np.zeros(n_ues, bool)
    for snr, here in zip(trace.snr, present, strict=True):
        for ue in range(n_ues):
            best = values.max(axis=ue, keepdims=True)
            if here[ue] and not there[ue]:
                axis = np.arange(n_ans).reshape([-1 if k == ue else 1 for k in range(n_ues)])
                values = np.where(axis == snr[ue].argmax(), best, -np.inf)
            values = np.maximum(values, best - trace.handover_cost * here[ue])
        if here.any():
            own = (values_of or all_values)(snr[here], trace.antennas, trace.objective)
            values = values + own.reshape(np.where(here, n_ans, 1))
        there = here
    return values.max()


def awkward_trace(rng, kind, max_ues=6, max_ans=4, max_slots=8):
    """Slots of one kind of awkward network, with repeats, outages and costs from 0 to 1."""
    first = awkward_network(rng, kind, max_ues, max_ans)
    shape = (int(rng.integers(1, max_slots + 1)), *first.snr.shape)
    snr = rng.choice(first.snr.ravel(), shape)
    if kind != "ties":
        snr = snr * 10 ** rng.normal(0, 0.3, shape)
    kept = rng.random(shape) < rng.random()
    for slot in range(1, len(snr)):
        snr[slot] = np.where(kept[slot], snr[slot - 1], snr[slot])
    if rng.random() < 0.3:
        snr[rng.random(shape[:2]) < 0.1] = 0
    cost = rng.choice([0, 1, 0.1, rng.random(), 10 ** rng.uniform(-6, 0)])
    return Trace(snr, first.antennas, cost, int(rng.integers(3)))


def coming_and_going(rng, trace):
    """The same trace with UEs that leave, arrive and return, and at times with nobody."""
    changes = rng.random(trace.snr.shape[:2]) < rng.choice([0.1, 0.3, 0.6])
    changes[0] = rng.random(trace.n_ues) < 0.7
    return trace.replace(present=changes.cumsum(axis=0) % 2 == 1)


def plain_rates(snr, antennas, association):
    snr, association = np.asarray(snr).tolist(), [int(an) for an in association]
    rates = []
    for ue, an in enumerate(association):
        load = association.count(an)
        interference = math.fsum(snr[ue][other] for other in set(association) - {an})
        gain = (antennas - load + 1) / load if load <= antennas else 0
        rates.append(math.log1p(gain * snr[ue][an] / (1 + interference)) / math.log(2))
    return rates


def plain_values(objective, rates, n_active):
    """The objectives as the manual defines them, for rates (..., n_ues)."""
    rates = np.minimum(rates, getattr(objective, "max_rate", None) or np.inf)
    if isinstance(objective, MinRate):
        gross = rates.min(axis=-1)
    elif isinstance(objective, Satisfied):
        gross = (rates >= objective.target).mean(axis=-1)
    elif isinstance(objective, Utility):
        gross = np.interp(rates, objective.rates, objective.values).mean(axis=-1)
    else:
        with np.errstate(divide="ignore"):
            power = 1 - objective.alpha
            mean = (rates**power if power else np.log(rates)).mean(axis=-1)
            gross = mean ** (1 / power) if power else np.exp(mean)
    return gross - objective.an_cost * n_active


def plain_value(network, association):
    rates = plain_rates(network.snr, network.antennas, association)
    return float(plain_values(network.objective, rates, len(set(map(int, association)))))


def all_values(snr, antennas, objective):
    """The value of every association, with an axis for each UE."""
    n_ues, n_ans = snr.shape
    every = np.indices([n_ans] * n_ues).reshape(n_ues, -1).T
    takes = every[:, :, None] == np.arange(n_ans)  # (associations, n_ues, n_ans)
    loads = takes.sum(axis=1, keepdims=True)
    load, interferes = (takes * loads).sum(axis=2), (loads > 0) & ~takes
    gain = np.maximum(antennas - load + 1, 0) / load
    sinr = gain * (takes * snr).sum(axis=2) / (1 + (interferes * snr).sum(axis=2))
    values = plain_values(objective, np.log1p(sinr) / math.log(2), (loads > 0).sum(axis=(1, 2)))
    return values.reshape([n_ans] * n_ues)


def enumerated_value(network, partial=None):
    """The optimum under the network's objective, over the associations that complete `partial`."""
    kept = () if partial is None else tuple(slice(None) if an < 0 else an for an in partial)
    return float(all_values(network.snr, network.antennas, network.objective)[kept].max())


def awkward_objective(rng, snr):
    """Any objective but the default, with caps and steps among the rates, and costs up to ruin."""
    scale = math.log2(1 + 4 * (np.median(snr[snr > 0]) if snr.any() else 1))
    cap = rng.choice([None, scale * rng.uniform(0.1, 1.5)])
    share = rng.choice([0, 0, 1e-3, 0.1 * rng.random(), 2 * rng.random()])
    kind = rng.integers(6)
    if kind == 0:
        return MinRate(cap, (share or 0.05 * (cap is None)) * scale)
    if kind == 1:
        return Satisfied(scale * rng.uniform(0.05, 1.5), share)
    if kind == 2:
        rates = np.sort(rng.choice(scale * rng.uniform(0, 1.5, 4), rng.integers(2, 7)))
        return Utility(rates, np.cumsum(rng.choice([0, 0.3, rng.random()], len(rates))), share)
    return FairRate([0, 1, rng.choice([0.5, 2, rng.uniform(0, 6)])][kind - 3], cap, share * scale)
