import pickle

import numpy as np
import pytest

from udn_gym import FairRate, Trace

# Two UEs. In slot 1 they swap their strong ANs, and in slot 2 the second hears nothing.
SNR = [[[9, 0], [0, 9]], [[0, 7], [3, 0]], [[5, 5], [0, 0]]]
TRACE = Trace(SNR, antennas=1, handover_cost=0.25)


def test_rewards_by_hand():
    schedule = [[0, 1], [1, 0], [1, 1]]
    assert TRACE.handovers(schedule).tolist() == [0, 2, 1]
    assert TRACE.rewards(schedule) == pytest.approx([np.log2(10), 2 - 0.5, 0 - 0.25])
    assert TRACE.mean_reward(schedule) == pytest.approx((np.log2(10) + 1.25) / 3)
    assert TRACE.rewards([[1, 0]] * 3)[0] == -0.5  # handovers into slot 0 count too


def test_ues_start_on_the_first_of_their_strongest_ans():
    assert Trace([[[1, 4, 4], [0, 0, 0]]]).start.tolist() == [1, 0]


def test_a_trace_is_immutable_also_after_pickling():
    source = np.array(SNR, float)
    trace = Trace(source)
    source[:] = 0
    for each in (trace, pickle.loads(pickle.dumps(trace))):
        assert each == Trace(SNR) != Trace(SNR, delay=2)
        with pytest.raises(ValueError, match="read-only"):
            each.snr[0, 0, 0] = 1
        with pytest.raises(AttributeError, match="immutable"):
            each.delay = 0


def test_the_digest_covers_the_rules():
    changes = [{}, {"antennas": 2}, {"handover_cost": 0}, {"delay": 0}, {"slot_s": 2}]
    assert len({TRACE.replace(**change).digest() for change in changes}) == 5


def test_a_subset_keeps_names_places_and_rules():
    places = np.arange(12).reshape(3, 2, 2)
    part = TRACE.replace(ue_names=["a", "b"], ue_positions=places).subset([1], slice(1, 3))
    assert (part.snr.tolist(), part.ue_names, part.handover_cost) == (
        [[[3, 0]], [[0, 0]]],
        ("b",),
        0.25,
    )
    assert part.ue_positions.tolist() == [[[6, 7]], [[10, 11]]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Trace(SNR[0]), r"shape \(n_slots, n_ues, n_ans\)"),
        (lambda: Trace([[[1, 2]], [[1]]]), "equal length"),
        (lambda: Trace([[[1]], [[np.nan]]]), r"snr\[1, 0, 0\] is NaN"),
        (lambda: Trace([[[-3]]]), "negative"),
        (lambda: Trace(SNR, handover_cost=-0.1), "handover_cost must be 0 or more"),
        (lambda: Trace(SNR, delay=-1), "delay"),
        (lambda: Trace(SNR, delay=0.5), "delay"),
        (lambda: Trace(SNR, slot_s=0), "slot_s"),
        (lambda: Trace(np.ones((1, 3, 2)), antennas=1), "more than the 2 antennas"),
        (lambda: Trace(np.broadcast_to(1.0, (10**6, 10**3, 10**3))), "over the limit"),
        (lambda: TRACE.rewards([0, 1]), "in each of the 3 slots"),
        (lambda: TRACE.rewards([[0, 1], [0, 2], [0, 0]]), "UE 1 is given AN 2 in slot 1"),
        (lambda: TRACE.rewards(np.zeros((3, 2))), "integers"),
        (lambda: TRACE.subset(slots=range(0, 3, 2)), "without a step"),
        (lambda: TRACE.subset(range(3)), "numbers of the 2 UEs"),
    ],
)
def test_faults_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


# UE 0 leaves after slot 0 and is back in slot 3; UE 1 is there in slots 0 and 1.
FLAGS = [[1, 1], [0, 1], [0, 0], [1, 0]]
PASSING = Trace([*SNR, [[1, 15], [np.nan, -1]]], antennas=1, handover_cost=0.25, present=FLAGS)


def test_absent_ues_are_not_counted_and_an_arrival_starts_on_its_strongest_an():
    schedule = [[0, 1], [1, 0], [7, -3], [0, 0]]
    assert PASSING.check_schedule(schedule).tolist() == [[0, 1], [-1, 0], [-1, -1], [0, -1]]
    assert PASSING.before(schedule).tolist() == [[0, 1], [-1, 1], [-1, -1], [1, -1]]
    assert PASSING.rewards(schedule) == pytest.approx([np.log2(10), 2 - 0.25, 0, 1 - 0.25])
    assert PASSING.active_ans(schedule).tolist() == [2, 1, 0, 1]
    assert np.isnan(PASSING.rates(schedule)).tolist() == (~PASSING.present).tolist()
    costly = PASSING.replace(objective=FairRate(0, an_cost=0.5))
    assert costly.values(schedule) == pytest.approx([np.log2(10) - 1, 1.5, 0, 0.5])
    with pytest.raises(ValueError, match="UE 1 is given AN -1 in slot 1"):
        PASSING.rewards([[0, 1], [-1, -1], [0, 0], [0, 0]])


def test_who_is_present_is_part_of_the_problem():
    assert PASSING.digest() != PASSING.replace(present=None).digest()
    assert TRACE.replace(present=np.ones((3, 2), bool)).digest() == TRACE.digest()
    assert PASSING.subset([1], slice(1, 3)).present.tolist() == [[True], [False]]
    placed = PASSING.replace(ue_positions=np.ones((4, 2, 2)))
    assert pickle.loads(pickle.dumps(placed)) == placed != PASSING
    assert Trace(np.ones((2, 2, 1)), antennas=1, present=np.eye(2)).most_present == 1
    for flags, cause in [(FLAGS[:3], r"shape is \(3, 2\)"), (np.full((4, 2), 2), "True and False")]:
        with pytest.raises(ValueError, match=cause):
            PASSING.replace(present=flags)
