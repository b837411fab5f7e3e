import itertools
import tracemalloc

import numpy as np
import pytest
from truth import best_total_reward

import oracle
from oracle.hindsight import online, step
from oracle.hindsight.online import replan
from oracle.hindsight.passes import Pass
from oracle.hindsight.slots import Slots, start_pool
from udn_gym import MovingScenario, Trace, held_out
from udn_gym.handover.episode import Episode


def test_memory_does_not_grow_with_the_square_of_the_ues(monkeypatch):
    snr = np.random.default_rng(0).uniform(1, 100, (1, 25_000, 4))
    trace = Trace(snr, antennas=25_000)
    measured = Episode(trace).measured()
    monkeypatch.setattr(online, "_CLIMBS", 1)
    replan(Episode(Trace(snr[:, :200])).measured())  # tracing would slow any compilation
    tracemalloc.start()
    try:
        chosen = replan(measured)
        list(itertools.islice(Pass(Slots(trace)).run(), 5))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 50e6
    assert trace.mean_reward([chosen]) >= trace.mean_reward([trace.start])


def test_memory_does_not_grow_with_the_square_of_the_ans():
    snr = np.random.default_rng(0).uniform(1, 100, (1, 4, 25_000))
    oracle.solve(Trace(snr[:, :, :200]), time_limit=1e-6)  # compiles
    tracemalloc.start()
    try:
        known = oracle.solve(Trace(snr), time_limit=1e-6)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 100e6
    assert 0 < known.mean_reward <= known.upper_bound


@pytest.mark.parametrize("most_bytes", [1, 30])
def test_a_slot_too_large_for_memory_ends_unproved(most_bytes, monkeypatch):
    trace = held_out(MovingScenario(5, 3, n_slots=6), 1)[0]
    monkeypatch.setattr(step, "_MAX_BYTES", most_bytes)
    known = oracle.solve(trace)
    assert (known.optimal, known.note) == (False, "a proof would take too much memory")
    assert known.mean_reward <= best_total_reward(trace) / 6 + 1e-9 <= known.upper_bound + 2e-9
    measured = Episode(trace).measured()
    first = trace.subset(slots=slice(1))
    assert first.mean_reward([replan(measured)]) >= first.mean_reward([trace.start])


def test_a_frontier_stops_growing_at_its_limit(monkeypatch):
    """With one UE, every AN that is nearly as good as the best one is on the frontier."""
    snr = Trace([[np.append(1, np.linspace(1000, 1001, 1999))]]).snr[0]
    monkeypatch.setattr(step, "_MAX_BYTES", 20_000)
    monkeypatch.setattr(step, "PIECE", 20_000)
    slot = step.Step(snr, 100, 0.1, np.inf, start_pool(np.zeros(1, np.int64), 2000))
    list(slot.stay())
    list(slot.complete())
    assert 20_000 < sum(part.nbytes for part in slot.pool()) < 30_000


def test_a_pass_keeps_no_slot_that_it_could_not_finish(monkeypatch):
    trace = held_out(MovingScenario(), 1)[0]
    whole, cut = Pass(Slots(trace)), Pass(Slots(trace))
    list(whole.run())
    monkeypatch.setattr(step, "_MAX_BYTES", 1000)
    list(cut.run())
    assert not cut.finished
    assert cut.totals == whole.totals[: len(cut.totals)]
