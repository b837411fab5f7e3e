"""The handover task's agents where UEs come and go: their time a slot, and their gaps."""

import sys
import time

import numpy as np
import torch

import agents
import oracle
from udn_gym import MovingScenario, Trace, held_out, play

STATIC = "random greedy best_single best_response pricing switch_off look_ahead local_search"


def players():
    return {
        "a3": agents.a3(),
        "replan": agents.replan,
        "best-measured": agents.best_measured,
        "hedge": agents.hedge,
        "pretrained-handover": agents.pretrained_handover(),
    }


def as_vehicles(trace, visits, rng):
    """The same links, with each UE's time cut into so many visits of different vehicles."""
    slots = np.arange(trace.n_slots)
    snr = np.zeros((trace.n_slots, trace.n_ues * visits, trace.n_ans))
    for ue in range(trace.n_ues):
        arrivals = np.sort(rng.choice(slots[1:], visits - 1, replace=False))
        snr[slots, ue * visits + np.searchsorted(arrivals, slots, "right")] = trace.snr[:, ue]
    return Trace(snr, present=snr.any(axis=2))


def cpu_seconds(agent, trace):
    started = time.process_time()
    play(agent, trace)
    return time.process_time() - started


def speed():
    steady = held_out(MovingScenario(n_slots=1000), 1)[0]
    passing = as_vehicles(steady, 50, np.random.default_rng(0))
    print(f"{passing}\nagainst {steady}, in ms a slot:")
    static = {name: getattr(agents, name) for name in STATIC.split()}
    for name, agent in (static | {"pretrained": agents.pretrained()} | players()).items():
        for trace in (steady, passing):
            play(agent, trace.subset(slots=slice(30)))  # compile
        plain, ours = (cpu_seconds(agent, trace) for trace in (steady, passing))
        print(f"  {name:20}{ours:7.3f} against{plain:7.3f}, ratio {ours / plain:.2f}", flush=True)


def gaps():
    """Each of 20 UEs is present half of the time, for 20 or for 5 slots on average."""
    rng = np.random.default_rng(0)
    for stay in (20, 5):
        traces = []
        for trace in held_out(MovingScenario(n_ues=20), 40):
            changes = rng.random(trace.snr.shape[:2]) < 1 / stay
            changes[0] = rng.random(trace.n_ues) < 0.5
            traces.append(trace.replace(present=changes.cumsum(axis=0) % 2))
        print(f"Visits of {stay} slots\n{oracle.score(players(), traces, workers=1)}\n", flush=True)


if __name__ == "__main__":
    torch.set_num_threads(1)
    for part in sys.argv[1:] or ["speed", "gaps"]:
        globals()[part]()
