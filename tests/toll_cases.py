"""Small traces for the proof by tolls. `benchmarks/hindsight.py` runs more than the tests do."""

import numpy as np
from truth import awkward_trace, best_total_reward, coming_and_going

import oracle
from oracle.hindsight.slots import Slots
from oracle.hindsight.tolls.proof import TollProof
from udn_gym import MinRate


def tolled_trace(rng, kind):
    """An awkward trace, at times with a weak UE, UEs that come and go, a cap or a cost of ANs."""
    trace = awkward_trace(rng, kind, max_slots=6)
    if rng.random() < 0.4:
        weakening = np.where(np.arange(trace.n_ues) == 0, 1e-3 / (trace.snr.max() or 1), 1)
        trace = trace.replace(snr=trace.snr * weakening[:, None])
    rate = trace.min_rates(trace.snr.argmax(axis=2)).mean() or 1.0
    if rng.random() < 0.5:  # a cost at which there is most to weigh up
        trace = trace.replace(handover_cost=rate * 10 ** rng.uniform(-1.5, 0))
    cap, an_cost = rng.choice([None, None, rate]), rng.choice([0, 0, 0, rate * rng.random()])
    trace = trace.replace(objective=MinRate(cap, an_cost))
    passing = coming_and_going(rng, trace)
    return passing if rng.random() < 0.4 and passing.present.any() else trace


def toll_faults(trace):
    """What is wrong with the proof by tolls alone, at any point of its work; "" if nothing."""
    optimum, proof = best_total_reward(trace), TollProof(Slots(trace))
    rounding = 1e-12 * (abs(optimum) + trace.handover_cost)
    for _ in proof.run():
        if not proof.total - rounding <= optimum <= proof.bound + rounding:
            return f"{trace}: {optimum} is not between {proof.total} and {proof.bound}"
    total = trace.rewards(proof.schedule).sum()
    if not proof.proved or total < optimum - oracle.TOLERANCE * abs(optimum) - rounding:
        return f"{trace}: it ends at {total}, and the optimum is {optimum}"
    return ""
