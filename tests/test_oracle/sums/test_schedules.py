import itertools

import numpy as np
import objective_cases as cases
import pytest
from truth import best_total_reward

import oracle
import udn_gym
from oracle.hindsight.online import replan
from udn_gym import FairRate, MovingScenario, held_out


@pytest.mark.parametrize(
    ("check", "count"),
    [
        (cases.check_trace, 200),
        (cases.check_min_rate_trace, 80),
        (cases.check_extreme_trace, 100),
        (cases.check_sliced_trace, 80),
        (cases.check_trace_bounds, 8),
    ],
)
def test_the_solver_agrees_with_dynamic_programming(check, count):
    assert {seed: fault for seed in range(count) if (fault := check(seed))} == {}


def test_also_where_links_fill_several_words():
    scenario = MovingScenario(3, 23, n_slots=6, handover_cost=0.7, objective="sum-rate")
    for trace in held_out(scenario, 3):
        assert oracle.solve(trace).value * 6 == pytest.approx(best_total_reward(trace), rel=1e-8)


@pytest.mark.parametrize(
    ("objective", "optimum"), [("proportional-fair", 9.835579), ("sum-rate", 10.137271)]
)
def test_the_munich_routes(objective, optimum):
    trace = udn_gym.load_trace(udn_gym.MUNICH_ROUTES, "gain-db", first=10, power_dbm=0)
    best = oracle.solve(trace.replace(objective=objective))
    assert (best.optimal, best.value) == (True, pytest.approx(optimum, abs=1e-6))


def test_a_time_limit_gives_a_bound_even_where_it_is_negative():
    objective = FairRate(an_cost=30)
    trace = held_out(MovingScenario(20, 20, n_slots=200, objective=objective), 1)[0]
    known = oracle.solve(trace, time_limit=1e-6)
    assert (known.optimal, known.objective) == (False, objective)
    assert known.value <= oracle.solve(trace).value < known.upper_bound < 0


def test_replan_is_the_best_of_all_associations():
    def checked(network):
        every = np.array(list(itertools.product(range(network.n_ans), repeat=network.n_ues)))
        moves = (every != network.association).sum(axis=1)
        worth = network.value(every) - network.handover_cost * moves
        chosen = (every == replan(network)).all(axis=1)
        assert worth[chosen].item() == pytest.approx(worth.max(), rel=1e-8)
        return rng.integers(network.n_ans, size=network.n_ues)

    rng = np.random.default_rng(1)
    for seed in range(60):
        udn_gym.play(checked, cases.trace_case(seed, 4, 4, 4, passing=False))
