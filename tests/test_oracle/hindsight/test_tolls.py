import itertools

import numpy as np
import pytest
from toll_cases import toll_faults, tolled_trace
from truth import KINDS, all_values, awkward_network, best_total_reward

import oracle
from oracle.hindsight import proof
from oracle.hindsight.passes import Pass
from oracle.hindsight.slots import Slots
from oracle.hindsight.tolls.grid import new_grid
from oracle.hindsight.tolls.polishing import reroute
from oracle.hindsight.tolls.proof import TollProof
from oracle.hindsight.tolls.quest import explore, new_quest
from oracle.hindsight.tolls.relaxation import Relaxation
from oracle.hindsight.tree import new_stack
from udn_gym import MinRate, MovingScenario, Trace, held_out


@pytest.mark.parametrize("kind", KINDS)
def test_a_slots_search_finds_the_highest_value_plus_prices(kind):
    rng = np.random.default_rng(0)
    for count in range(60):
        network = awkward_network(rng, kind)
        scale = network.min_rate(network.snr.argmax(axis=1)) or 1.0
        objective = MinRate(*[(None, 0), (scale, 0), (None, scale / 5)][count % 3])
        prices = rng.uniform(-1, 1, network.snr.shape) * scale * 10 ** rng.uniform(-3, 0.5)
        worths = all_values(network.snr, network.antennas, objective) + sum(np.ix_(*prices))
        served = all_values(network.snr, network.antennas, MinRate()) > 0
        grid = new_grid(Slots(Trace([network.snr], network.antennas, objective=objective)))
        quest = new_quest(0, prices, -100 * scale, count % 2)
        stack = new_stack(*prices.shape, np.zeros(1), 2**30)
        assert explore(grid, quest, stack, 1, 0.0, 10**6)[0] == 0
        expected = worths[served].max(initial=-100 * scale)
        assert expected - 1e-9 * scale <= quest.worth[0] <= worths.max() + 1e-9 * scale


def test_every_bound_holds_and_the_proof_equals_dynamic_programming():
    rng = np.random.default_rng(0)
    traces = [tolled_trace(rng, KINDS[count % len(KINDS)]) for count in range(36)]
    assert [fault for trace in traces if (fault := toll_faults(trace))] == []


def test_the_pruned_passes_find_the_optimum_without_help_from_the_heuristics(monkeypatch):
    for job in ("_thread", "_round"):
        monkeypatch.setattr(TollProof, job, lambda _: itertools.repeat(10**9))
    rng = np.random.default_rng(1)
    traces = [tolled_trace(rng, KINDS[count % len(KINDS)]) for count in range(24)]
    assert [fault for trace in traces if (fault := toll_faults(trace))] == []


def test_any_tolls_give_a_bound_also_when_two_sets_are_spliced():
    rng = np.random.default_rng(0)
    for _ in range(20):
        trace = Trace(10 ** rng.uniform(-1, 1, (3, 2, 2)), 2, 1.0)
        relaxation = Relaxation(new_grid(Slots(trace)))
        tolls, free = relaxation._mix.means, relaxation._mix.slopes > 0
        for _ in range(5):
            tolls[free] = rng.integers(2, size=tolls[free].shape)
            list(relaxation._lower_bound())
        assert best_total_reward(trace) <= min(relaxation.bound, relaxation.spliced) < np.inf


def test_rerouting_both_of_two_ues_is_the_optimum_and_a_stretch_loses_nothing():
    rng = np.random.default_rng(0)
    for _ in range(10):
        trace = Trace(10 ** rng.uniform(-2, 2, (8, 2, 4)), 4, rng.random())
        slots, schedule = Slots(trace), rng.integers(4, size=(8, 2))
        grid, seated = new_grid(slots), slots.in_seats(schedule)
        reroute(grid, seated, 0, 0, 1, 8)
        for start in (0, 3):
            reroute(grid, seated, start, 0, 1, 2)
            total = trace.rewards(slots.from_seats(seated)).sum()
            assert total == pytest.approx(best_total_reward(trace))


def test_a_trace_that_stalls_the_exact_pass_is_proved_the_same_however_it_is_watched(monkeypatch):
    monkeypatch.setattr(proof, "_FOR_A_FINISHED_SLOT", 0)
    trace = held_out(MovingScenario(snr_db=-20, n_slots=8), 1)[0]
    exact = Pass(Slots(trace))
    assert any(total > 50_000_000 for total in itertools.accumulate(exact.run()))
    best, watched = oracle.solve(trace), oracle.solve(trace, time_limit=60)
    assert best.optimal and np.array_equal(best.schedule, watched.schedule)


def test_no_more_ans_are_tried_together_than_there_are_ues():
    trace = Trace(np.ones((3, 2, 18)))
    exact = Pass(Slots(trace))
    assert sum(exact.run()) < 5_000_000  # every set of the ANs would take a hundred times that
    assert exact.totals[-1] == pytest.approx(best_total_reward(trace))
