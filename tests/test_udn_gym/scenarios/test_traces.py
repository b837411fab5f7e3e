import cmath

import numpy as np
import pytest
from scipy.stats import ks_2samp, kstest

from udn_gym import MovingScenario, Scenario, Trace, TraceScenario, held_out
from udn_gym.scenarios import movement


def levels_db(count=300, **keywords):
    return 10 * np.log10([trace.snr for trace in held_out(MovingScenario(**keywords), count)])


@pytest.mark.parametrize(
    "keywords", [{}, {"path_loss": "tr38901-umi", "ue_radius_m": 25, "snr_db": 10}]
)
def test_the_first_and_the_last_slot_are_drops(keywords):
    keywords = keywords | {"n_ues": 2, "n_ans": 3}
    traces = held_out(MovingScenario(n_slots=30, **keywords), 1500)
    drops = held_out(Scenario(**keywords), 3000, seed=1)
    snr, places = np.array([t.snr for t in traces]), np.array([t.ue_positions for t in traces])
    static = np.array([drop.snr for drop in drops])
    radii = [np.hypot(*drop.ue_positions[0]) for drop in drops]
    for slot in (0, -1):
        assert ks_2samp(np.hypot(*places[:, slot, 0].T), radii).pvalue > 0.01
        for figure in (lambda x: x[:, 0, 0], lambda x: x.max(axis=2).min(axis=1)):
            assert ks_2samp(figure(snr[:, slot]), figure(static)).pvalue > 0.01
    assert ks_2samp(snr[:, -1, 0, 0], 1.6 * static[:, 0, 0]).pvalue < 0.01  # 2 dB would show


@pytest.mark.parametrize(
    ("speed", "spread_db", "over_8"), [((1, 9), 6.15, 0.063), (1.4, 3.24, 0.014)]
)
def test_the_change_from_slot_to_slot(speed, spread_db, over_8):
    changes = np.diff(levels_db(speed_mps=speed), axis=1)
    assert changes.std() == pytest.approx(spread_db, rel=0.02)
    assert (np.abs(changes) > 8).mean() == pytest.approx(over_8, rel=0.05)


@pytest.mark.parametrize(("los", "spread_db", "reach_m"), [("always", 3, 10), ("never", 4, 13)])
def test_shadowing_is_gudmundsons(los, spread_db, reach_m):
    scenario = {"los": los, "speed_mps": 2, "slot_s": 1.5}
    one_each = [
        10
        * np.log10(
            [
                MovingScenario(shadowing=on, **scenario).sample(np.random.default_rng(seed)).snr
                for seed in range(60)
            ]
        )
        for on in (True, False)
    ]
    shadow = one_each[0] - one_each[1]
    assert shadow.std() == pytest.approx(spread_db, rel=0.02)
    for lag in (1, 4):
        correlation = np.corrcoef(shadow[:, lag:].ravel(), shadow[:, :-lag].ravel())[0, 1]
        assert correlation == pytest.approx(np.exp(-3 * lag / reach_m), abs=0.015)
    assert np.corrcoef(shadow[..., 0].ravel(), shadow[..., 1].ravel())[0, 1] == pytest.approx(
        0, abs=0.04
    )


def test_the_line_of_sight_is_smooth_and_forgets_within_two_knots():
    for step_m, lowest, highest in [(1, 0.995, 1), (100, -0.02, 0.02), (1e6, -0.02, 0.02)]:
        draws = movement.los_draws(np.random.default_rng(0), 40, np.full(30, float(step_m)), 30)
        assert lowest < np.corrcoef(draws[1:].ravel(), draws[:-1].ravel())[0, 1] < highest
        assert np.quantile(draws[-1], [0.2, 0.8]) == pytest.approx([0.2, 0.8], abs=0.04)


def test_speeds_are_constant_and_headings_wander():
    far = MovingScenario(n_ues=400, ue_radius_m=1e7, slot_s=2).sample(np.random.default_rng(0))
    steps = np.diff(far.ue_positions, axis=0) @ [1, 1j]
    metres = np.abs(steps)
    assert metres == pytest.approx(np.broadcast_to(metres[0], metres.shape), rel=1e-6)
    assert kstest(metres[0] / 2, "uniform", (1, 8)).pvalue > 0.01
    turns = np.angle(steps[1:] / steps[:-1]) / np.sqrt(metres[0])
    assert turns.std() == pytest.approx(0.15, rel=0.02)


def test_reflections_equal_a_walk_in_small_steps():
    rng = np.random.default_rng(0)
    for _ in range(5):
        start, heading = (cmath.rect(radius, rng.uniform(0, 7)) for radius in (rng.random(), 1))
        place, towards = start, heading
        for _ in range(50_000):
            place += 1e-4 * towards
            if abs(place) > 1 and (towards / place).real > 0:
                towards = -((place / abs(place)) ** 2) * towards.conjugate()
        assert movement._travel(start, heading, 5.0) == pytest.approx((place, towards), abs=5e-3)


def test_standing_ues_measure_the_same_for_ever():
    assert np.ptp(levels_db(2, speed_mps=0), axis=1).max() < 1e-9


def test_a_site_gives_different_ues_for_slots_in_a_row():
    coded = np.arange(6)[:, None, None] * 10 + np.arange(1, 5)[:, None] + np.zeros(2)
    traces = held_out(TraceScenario(Trace(coded, 7, 0.3, 2), n_ues=3, n_slots=4), 60)
    for trace in traces:
        assert (np.diff(trace.snr, axis=0) == 10).all()
        assert (len(set(trace.snr[0, :, 0])), trace.antennas, trace.delay) == (3, 7, 2)
    assert {trace.snr[0, 0, 0] // 10 for trace in traces} == {0, 1, 2}


def test_a_site_whose_ues_come_and_go_gives_ues_that_appear():
    ages = np.arange(40)[:, None] - [0, 1, 2, 20, 30, 31, 33]
    present = (ages >= 0) & (ages < 3)
    site = Trace(np.ones((40, 7, 2)), present=present, ue_names=[*"abcdefg"])
    traces = held_out(TraceScenario(site, n_ues=2, n_slots=4), 100)
    assert all(trace.snr.shape == (4, 2, 2) and trace.present.any(axis=0).all() for trace in traces)
    assert {name for trace in traces for name in trace.ue_names} == {*"abcefg"}
    with pytest.raises(ValueError, match="at most 3 UEs of the site appear within 4 slots"):
        TraceScenario(site, n_ues=4, n_slots=4)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: MovingScenario(speed_mps=-1), "speed_mps must be 0 or more"),
        (lambda: MovingScenario(speed_mps=(9, 1)), "lowest, highest"),
        (lambda: MovingScenario(speed_mps="fast"), "speed_mps"),
        (lambda: MovingScenario(speed_mps=1e300), "m a slot"),
        (lambda: MovingScenario(handover_cost=np.nan), "handover_cost"),
        (lambda: MovingScenario(n_slots=10**9), "slots x 10 UEs x 10 ANs.*over the limit"),
        (lambda: MovingScenario(los="often"), "los"),
        (lambda: TraceScenario(Trace(np.ones((9, 12, 2)))), "the site has 9 slots"),
        (lambda: TraceScenario(held_out(Scenario(), 1)[0]), "must be a Trace"),
    ],
)
def test_faults_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
