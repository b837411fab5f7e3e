"""The oracle on traces: agreement, speed and reach. Name parts to run only some."""

import resource
import signal
import sys
import threading
import time
import tracemalloc
from pathlib import Path

import numpy as np

import agents
import oracle
from oracle.hindsight.slots import Slots
from oracle.hindsight.tolls.proof import TollProof
from udn_gym import MovingScenario, Network, held_out
from udn_gym.support.compile_time import running_seconds

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import toll_cases
import truth


def timed(function, *arguments, **keywords):
    started = running_seconds()
    return function(*arguments, **keywords), running_seconds() - started


def compare(name, traces):
    wrong, largest = 0, 0.0
    for trace in traces:
        best, optimum = oracle.solve(trace), truth.best_total_reward(trace) / trace.n_slots
        difference = abs(best.mean_reward - optimum) / max(abs(optimum), 1e-12)
        wrong += not best.optimal or difference > oracle.TOLERANCE
        largest = max(largest, difference)
    print(f"{name}: {wrong} disagreements in {len(traces):,}, at most {largest:.1e} apart")


def agreement():
    rng = np.random.default_rng(10_000)
    kinds = [truth.KINDS[number % len(truth.KINDS)] for number in range(10_000)]
    compare("all UEs present", [truth.awkward_trace(rng, kind) for kind in kinds])
    passing = [truth.coming_and_going(rng, truth.awkward_trace(rng, kind)) for kind in kinds]
    compare("UEs come and go", passing[:5000])
    others = [each.replace(objective=truth.awkward_objective(rng, each.snr)) for each in passing]
    compare("the same under other objectives", others[5000:])

    # Small traces never stall the exact pass, so the proof by tolls is run by itself.
    faults = [toll_cases.toll_faults(toll_cases.tolled_trace(rng, kind)) for kind in kinds[:5000]]
    print(f"by tolls: {sum(map(bool, faults))} disagreements in 5,000", *filter(None, faults))
    suite, wrong = oracle.load_suite("handover-v1"), 0
    for trace in suite:
        proof, optimum = TollProof(Slots(trace)), oracle.solve(trace).value * trace.n_slots
        lowest = min(proof.bound for _ in proof.run()) / optimum
        wrong += not proof.proved or min(lowest, proof.total / optimum) < 1 - oracle.TOLERANCE
    print(f"by tolls, against the exact pass on handover-v1: {wrong} disagreements in {len(suite)}")


def speed():
    ours, one_by_one = [], []
    for trace in held_out(MovingScenario(), 200):
        slots = [Network(snr) for snr in trace.snr]
        one_by_one.append(timed(list, map(oracle.solve, slots))[1])
        ours.append(timed(oracle.solve, trace)[1])
    print(f"10x10: {1e3 * np.mean(ours):.1f} ms a trace, at worst {1e3 * max(ours):.0f}")
    print(
        f"  one by one {1e3 * np.mean(one_by_one):.2f} ms; ratio {sum(ours) / sum(one_by_one):.1f}"
    )


def reach(name, traces, limit):
    solutions, seconds = zip(
        *(timed(oracle.solve, trace, time_limit=limit) for trace in traces), strict=True
    )
    proved = [each for each, solution in zip(seconds, solutions, strict=True) if solution.optimal]
    print(f"{name}: {len(proved)} of {len(traces)} proved in {limit} s")
    if proved:
        print(f"  median {np.median(proved):.2f} s, longest {max(proved):.2f} s")
    if open_ := [each for each in solutions if not each.optimal]:
        shares = sorted(100 * (each.upper_bound / each.value - 1) for each in open_)
        furthest = max(each.upper_bound - each.value for each in open_)
        print(f"  bounds above by {np.round(shares, 2)} %, at most {furthest:.4f} a slot")
    sys.stdout.flush()


def weakened(traces, db, slots=slice(None)):
    """In these slots, UE 0's links are scaled so that its best has this SNR."""
    for trace in traces:
        snr = trace.snr.copy()
        snr[slots, 0] *= 10 ** (db / 10) / snr[slots, 0].max(axis=1, keepdims=True)
        yield trace.replace(snr=snr)


def proofs():
    reach("15x12", held_out(MovingScenario(15, 12), 20), 30)
    reach("10x10 at cost 0.5", held_out(MovingScenario(handover_cost=0.5), 10), 60)
    reach("20x20", held_out(MovingScenario(20, 20), 5), 60)


def weak():
    suite = oracle.load_suite("handover-v1")[:10]
    reach("one UE at -30 dB in five slots", list(weakened(suite, -30, slice(5))), 10)
    for db in (0, -10, -20, -30):
        reach(f"one UE at {db} dB", list(weakened(suite, db)), 10)
    for db in (-10, -20, -30):
        reach(f"snr_db={db}", held_out(MovingScenario(snr_db=db), 10), 10)


def weak_and_large():
    for db in (-10, -30):
        reach(
            f"20x20, one UE at {db} dB", list(weakened(held_out(MovingScenario(20, 20), 3), db)), 60
        )


def vehicles():
    """500 vehicles that stay for 20 slots on average, against 10 UEs that stay for all 1,000."""
    rng, slots = np.random.default_rng(0), np.c_[:1000]
    for everyone in held_out(MovingScenario(500, n_slots=1000), 10):
        steady = timed(oracle.solve, everyone.subset(range(10)))[1]
        arrivals = {"even": np.arange(-10, 990, 2), "random": rng.integers(-10, 990, 500)}
        for name, first in arrivals.items():
            present = (slots >= first) & (slots < first + rng.integers(10, 31, 500))
            trace = everyone.replace(present=present)
            best, seconds = timed(oracle.solve, trace, time_limit=60 if name == "random" else None)
            print(
                f"{name} arrivals, {trace.most_present} at once: {seconds / steady:.1f} times "
                f"{steady:.2f} s; the bound is {best.upper_bound / best.value - 1:.2%} above",
                flush=True,
            )


def limits():
    trace = held_out(MovingScenario(100, 50), 1)[0]
    oracle.solve(trace, time_limit=0.01)
    for limit in (1, 10):
        known, seconds = timed(oracle.solve, trace, time_limit=limit)
        print(f"100x50 in {limit} s: {seconds - limit:.3f} s late; {known}")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(2, signal.raise_signal, [signal.SIGINT]).start()
    started = time.perf_counter()
    try:
        oracle.solve(trace)
    except KeyboardInterrupt:
        print(f"Ctrl-C took {time.perf_counter() - started - 2:.3f} s")
    print(f"A3: {trace.mean_reward(agents.a3().schedule(trace)):.3f}")


def growth():
    traces = held_out(MovingScenario(n_slots=1000), 5)
    for n_slots in (100, 1000):  # the same slots, in ten pieces or in one
        pieces = [
            t.subset(slots=slice(at, at + n_slots))
            for t in traces
            for at in range(0, 1000, n_slots)
        ]
        seconds = timed(list, map(oracle.solve, pieces))[1] / len(pieces)
        tracemalloc.start()
        oracle.solve(pieces[0])
        peak = tracemalloc.get_traced_memory()[1]
        print(f"{n_slots} slots: {1e3 * seconds:.0f} ms, {peak / 1e3:.0f} kB")
        tracemalloc.stop()


if __name__ == "__main__":
    first = held_out(MovingScenario(), 1)[0]
    for problem in first, first.replace(present=np.tri(50, 10)), Network(first.snr[0]):
        oracle.solve(problem, time_limit=1)  # compile
    parts = "agreement speed vehicles proofs weak weak_and_large limits growth"
    for part in sys.argv[1:] or parts.split():
        globals()[part]()
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
