import itertools
import signal
import threading

import numpy as np
import pytest
from truth import KINDS, awkward_trace, best_total_reward, coming_and_going, plain_min_rate

import oracle
import udn_gym
from oracle.hindsight import driver, passes, step
from oracle.hindsight.online import A3, replan
from oracle.hindsight.proof import Proof
from oracle.hindsight.slots import Slots
from udn_gym import MovingScenario, Trace, held_out


def closely(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


def test_the_truth_equals_trying_every_schedule():
    rng = np.random.default_rng(0)
    for kind, passing in itertools.product(KINDS, [False, True]):
        trace = awkward_trace(rng, kind, 2, 3, 3)
        trace = coming_and_going(rng, trace) if passing else trace
        every = itertools.product(range(trace.n_ans), repeat=trace.n_slots * trace.n_ues)
        totals = [trace.rewards(np.reshape(each, trace.snr.shape[:2])).sum() for each in every]
        assert best_total_reward(trace) == closely(max(totals))


@pytest.mark.parametrize("hard", [False, True], ids=["as usual", "in tiny pieces, as if hard"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_solver_equals_dynamic_programming(kind, hard, monkeypatch):
    if hard:
        monkeypatch.setattr(step, "_EASY_WORK", 1)
        monkeypatch.setattr(step, "PIECE", 200)
    rng = np.random.default_rng(hard)
    for count in range(40 if hard else 120):
        trace = awkward_trace(rng, kind)
        trace = trace if count % 3 else coming_and_going(rng, trace)
        best = oracle.solve(trace)
        assert best.optimal
        assert best.mean_reward == best.upper_bound == trace.mean_reward(best.schedule)
        assert best.mean_reward * trace.n_slots == closely(best_total_reward(trace))


def test_also_where_links_fill_several_words():
    for trace in held_out(MovingScenario(3, 23, n_slots=6, handover_cost=0.7), 3):
        assert oracle.solve(trace).mean_reward * 6 == closely(best_total_reward(trace))


def test_a_handover_may_pay_only_later():
    # Moving in slot 1 gains less than it costs. In slot 2 it is overdue, and costs the same.
    trace = Trace([[[3, 1]], [[3, 4]], [[1, 63]]], antennas=1, handover_cost=1)
    assert oracle.solve(trace).schedule.tolist() == [[0], [1], [1]]


def test_without_a_cost_each_slot_is_solved_alone():
    trace = held_out(MovingScenario(n_slots=10, handover_cost=0), 1)[0]
    alone = [oracle.solve(udn_gym.Network(snr)).min_rate for snr in trace.snr]
    assert trace.min_rates(oracle.solve(trace).schedule) == pytest.approx(alone)


@pytest.mark.parametrize(("power_dbm", "optimum"), [(30, 17.052198), (0, 7.238065)])
def test_the_munich_routes(power_dbm, optimum):
    trace = udn_gym.load_trace(udn_gym.MUNICH_ROUTES, "gain-db", first=10, power_dbm=power_dbm)
    assert oracle.solve(trace).mean_reward == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_holds_wherever_the_work_stops(kind):
    rng = np.random.default_rng(2)
    for number in range(6):
        trace = awkward_trace(rng, kind, 5, 3, 5)
        trace = trace if number % 2 else coming_and_going(rng, trace)
        optimum, proof = best_total_reward(trace) / trace.n_slots, Proof(Slots(trace))
        fallback, proving = driver._Fallback(Slots(trace), proof), proof.run()
        first = fallback.solution("")
        for count, _ in enumerate(fallback.improve()):
            if count % 7 == 0:
                if len(proof.exact.pools) < trace.n_slots // 2:
                    next(proving, None)
                known = fallback.solution("")
                assert known.mean_reward <= optimum * (1 + 1e-12) <= known.upper_bound * (1 + 1e-11)
        known = fallback.solution("")
        assert known.mean_reward == trace.mean_reward(known.schedule) >= first.mean_reward
        assert known.upper_bound <= first.upper_bound


def test_a_wider_window_gives_a_tighter_bound():
    trace = held_out(MovingScenario(6, 4, n_slots=20, handover_cost=0.5), 1)[0]
    totals = []
    for window in (0, 0.5, 1.5, 3):
        relaxed = passes.Pass(Slots(trace), window)
        list(relaxed.run())
        totals.append(relaxed.totals[-1])
    assert totals[0] > totals[1] > totals[2] >= totals[3] - 1e-9
    assert totals[3] == closely(best_total_reward(trace))


def test_a_time_limit_gives_no_less_than_a3_and_claims_no_optimum():
    trace = held_out(MovingScenario(40, 30, n_slots=10, handover_cost=0.01), 1)[0]
    for seconds in (1e-6, 0.3):
        known = oracle.solve(trace, time_limit=seconds)
        assert (known.optimal, known.note) == (False, "the time limit was reached")
        assert trace.mean_reward(A3().schedule(trace)) <= known.mean_reward < known.upper_bound
        assert known.mean_reward == trace.mean_reward(known.schedule)


def test_a_proof_is_the_same_however_it_is_watched():
    trace, seen = held_out(MovingScenario(), 1)[0], []
    watched = oracle.solve(trace, time_limit=60, progress=seen.append)
    assert np.array_equal(watched.schedule, oracle.solve(trace).schedule)
    assert seen[0].mean_reward <= watched.mean_reward <= seen[0].upper_bound


def test_ctrl_c_stops_it_and_leaves_the_best_so_far():
    def progress(solution):
        if not seen:
            threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        seen.append(solution)

    trace, seen = held_out(MovingScenario(30, 30), 1)[0], []
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    oracle.solve(trace, time_limit=1e-6)  # numba would swallow an interrupt while it compiles
    with pytest.raises(KeyboardInterrupt):
        oracle.solve(trace, progress=progress)
    signal.signal(signal.SIGINT, previous)
    assert (seen[-1].optimal, seen[-1].note) == (False, "stopped early")


def test_a_proof_too_large_for_memory_says_so(monkeypatch):
    trace = held_out(MovingScenario(4, 3, n_slots=10), 1)[0]
    monkeypatch.setattr("oracle.hindsight.proof._MOST_TOLLS", 0)
    monkeypatch.setattr(passes, "_MAX_BYTES", 100)
    known = oracle.solve(trace)
    assert (known.optimal, "memory" in known.note) == (False, True)
    assert known.mean_reward <= best_total_reward(trace) / 10 + 1e-9 <= known.upper_bound + 2e-9


def test_milps_and_huge_slots_are_refused(tmp_path):
    trace = Trace([[[1]]])
    for call in (
        lambda: oracle.solve(trace, "milp"),
        lambda: oracle.solve_many([trace], "paper-milp"),
        lambda: oracle.write_model(trace, tmp_path / "a.lp"),
    ):
        with pytest.raises(ValueError, match="no model of handovers"):
            call()
    with pytest.raises(ValueError, match="links a slot"):
        oracle.solve(Trace(np.ones((1, 400, 400))))


@pytest.mark.parametrize("kind", KINDS)
def test_replan_is_the_best_of_all_associations(kind):
    def worth(network, association):
        moves = np.count_nonzero(network.association != association)
        return plain_min_rate(network, association) - network.handover_cost * moves

    def checked(network):
        every = itertools.product(range(network.n_ans), repeat=network.n_ues)
        chosen = replan(network)
        assert worth(network, chosen) == closely(max(worth(network, each) for each in every))
        return rng.integers(network.n_ans, size=network.n_ues)

    rng = np.random.default_rng(1)
    for _ in range(12):
        udn_gym.play(checked, awkward_trace(rng, kind, 4, 4, 4))


def test_a3_by_hand():
    other_db = np.array([-1, 2, 4, 0, 4, 4, 4, -9, -9])
    snr = np.stack([np.ones(9), 10 ** (other_db / 10)], axis=1)[:, None]
    for agent, rules, expected in [
        (A3(), {}, "000111110"),
        (A3(), {"delay": 0}, "001111100"),
        (A3(1), {}, "001111110"),
        (A3(5), {}, "000000000"),
        (A3(3, 1), {}, "000000111"),
        (A3(3, 1), {"slot_s": 0.5}, "000000011"),
    ]:
        trace = Trace(snr, **rules)
        assert "".join(map(str, udn_gym.play(agent, trace).ravel())) == expected
        assert np.array_equal(agent.schedule(trace), udn_gym.play(agent, trace))
