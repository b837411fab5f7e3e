"""The envs on traces whose UEs come and go."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test
from truth import KINDS, awkward_objective, awkward_trace, coming_and_going

import udn_gym
from udn_gym import Measured, MovingScenario, Trace, held_out
from udn_gym.handover.episode import Episode
from udn_gym.handover.observation import View

# UE a leaves after slot 1 and returns in slot 4; b is there in slots 1 and 2; slot 3 is empty.
SMALL = Trace(
    [
        [[100, 1], [5, 5]],
        [[1e4, 0], [1, 100]],
        [[5, 5], [1e4, 1]],
        [[5, 5], [5, 5]],
        [[0, 0], [5, 5]],
    ],
    antennas=300,
    handover_cost=1,
    present=[[1, 0], [1, 1], [0, 1], [0, 0], [1, 0]],
    ue_names=["a", "b"],
)


def just(trace):
    return SimpleNamespace(n_ues=trace.n_ues, n_ans=trace.n_ans, sample=lambda rng: trace)


def recorded(trace, actions):
    """Before each step and after the last: observations, local ones, Measured, info and reward."""
    env = udn_gym.UDNHandoverEnv(just(trace))
    seen, info = env.reset()
    steps = [(seen, env.local_observations(), env.measured, info, 0)]
    for action in actions:
        seen, reward, *_, info = env.step(action)
        steps.append((seen, env.local_observations(), env.measured, info, reward))
    return steps


def facts(measured):
    names = "snr history association dwell age ages own_slots"
    return [np.asarray(getattr(measured, name)).tolist() for name in names.split()]


def cases(count):
    rng = np.random.default_rng(0)
    for number in range(count):
        trace = awkward_trace(rng, KINDS[number % len(KINDS)])
        if number % 2:
            trace = trace.replace(objective=awkward_objective(rng, trace.snr))
        yield rng, trace, rng.integers(trace.n_ans, size=trace.snr.shape[:2])


def test_an_episode_by_hand():
    seen, local, measured, infos, rewards = zip(
        *recorded(SMALL, [[0, -7], [0, 0], [1], [], [1, 99]]), strict=True
    )
    both_on_0, b_alone = np.log2(1 + 299 / 2 * 1), np.log2(1 + 300 * 1)
    assert rewards[1:] == pytest.approx([np.log2(30001), both_on_0 - 1, b_alone - 1, 0, -1])
    assert [info["present"].tolist() for info in infos] == SMALL.present[
        [0, 1, 2, 3, 4, 4]
    ].tolist()
    ans = [[0, -1], [0, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]]
    assert [info["association"].tolist() for info in infos] == ans
    a_0, b_1, nothing, rules = [0, -0.5], [-0.5, 0], [-1, -1], [0.75, 0.5]
    assert seen[0].tolist() == [*(a_0 + nothing) * 4, 1, 0, 0, 0, 1, 0, *rules, 0]
    assert seen[1].tolist() == [*(a_0 + b_1) * 4, 1, 0, 0, 1, 0.5, 0.5, *rules, 0.5]
    assert seen[3].tolist() == [*nothing * 8, *[0] * 6, *rules, 0]
    assert local[2][0].tolist() == [*nothing * 4, 0, 0, 0, 0, *nothing, *rules, 0]
    assert local[1][:, -1].tolist() == [0.5, 0]
    assert [each.ues.tolist() for each in measured] == [[0], [0, 1], [1], [], [0], [0]]
    assert (measured[1].ages.tolist(), measured[2].ue_names) == ([1, 0], ("b",))
    # What a heard in its first visit does not stand in for the outage in its second.
    assert facts(measured[4]) == [[[1e-3, 0]], [[[0, 0]]], [0], [0], 0, [0], [1]]


def test_the_env_pays_what_the_trace_says_and_measures_each_visit_by_itself():
    for rng, trace, actions in cases(24):
        trace = coming_and_going(rng, trace)
        steps = recorded(trace, np.where(trace.present, actions, -5))
        seen, local, measured, infos, rewards = zip(*steps, strict=True)
        assert rewards[1:] == pytest.approx(trace.rewards(actions))
        assert [info["min_rate"] for info in infos[1:]] == pytest.approx(trace.min_rates(actions))
        assert len({str({key: np.shape(x) for key, x in info.items()}) for info in infos}) == 1
        if not trace.objective.is_default:
            rates = np.array([info["rates"] for info in infos[1:]])
            assert rates == pytest.approx(np.nan_to_num(trace.rates(actions)))
        assert View("central", trace.n_ues, trace.n_ans).could_show(np.array(seen))
        assert View("shared", trace.n_ues, trace.n_ans).could_show(np.concatenate(local))
        for slot, known in enumerate(measured[:-1]):
            assert known.ues.tolist() == np.flatnonzero(trace.present[slot]).tolist()
            for place, ue in enumerate(known.ues):
                arrival = max([0, *(t + 1 for t in range(slot) if not trace.present[t, ue])])
                newest = max(slot - trace.delay, arrival)
                own = trace.snr[arrival : newest + 1, ue].tolist()
                padded = own[:1] * (len(known.history) - len(own)) + own
                assert known.history[:, place].tolist() == padded
                assert (known.own_slots[place], known.ages[place]) == (len(own), slot - newest)
            assert np.array_equal(known.recent(2), known.history[-2:])


def test_it_is_the_plain_trace_of_those_present():
    """For all in every slot, for some in every slot, and for all from some slot on."""
    for rng, trace, actions in cases(12):
        everyone, some = np.arange(trace.n_ues), np.unique(rng.integers(trace.n_ues, size=3))
        for ues, first in [(everyone, 0), (some, 0), (everyone, rng.integers(trace.n_slots))]:
            present = np.zeros(actions.shape, bool)
            present[first:, ues] = True
            ours = recorded(trace.replace(present=present), actions)[first:]
            plain = recorded(trace.subset(ues, slice(first, None)), actions[first:, ues])
            for (seen, local, known, _, reward), theirs in zip(ours, plain, strict=True):
                tail = trace.n_ans + 3
                links = seen[:-tail].reshape(5, trace.n_ues, -1)[:, ues]
                assert [*links.ravel(), *seen[-tail:]] == theirs[0].tolist()
                assert np.array_equal(local[ues], theirs[1])
                assert (facts(known), reward) == (facts(theirs[2]), theirs[4])


def reachable(value):
    """The bytes of every array that can be reached from a value, also those behind views."""
    if isinstance(value, np.ndarray):
        return value.tobytes() + reachable(value.base)
    parts = vars(value).values() if isinstance(value, Measured) else value
    return b"".join(map(reachable, parts)) if isinstance(value, Measured | tuple) else b""


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_nothing_shows_a_measurement_before_its_time(delay):
    rng = np.random.default_rng(delay)
    one, other = held_out(MovingScenario(4, 3, n_slots=10, delay=delay), 2)
    present = coming_and_going(rng, one).present
    arrives = np.diff(present, axis=0, prepend=False) & present

    def shown(trace, slot):
        env = udn_gym.UDNHandoverEnv(just(trace))
        seen, info = env.reset()
        for _ in range(slot):
            seen, *_, info = env.step([0, 1, 2, 0])
        return reachable((seen, env.local_observations(), env.measured, info["association"]))

    for slot in range(10):
        known = arrives.copy()
        known[: max(slot - delay, 0) + 1], known[slot + 1 :] = True, False
        later = present.copy()
        later[slot + 1 :] = present[slot + 1 :, ::-1]
        changed = one.replace(
            snr=np.where(known[..., None], one.snr, other.snr),
            ue_positions=np.where(known[..., None], one.ue_positions, other.ue_positions),
            present=later,
        )
        assert shown(changed, slot) == shown(one.replace(present=present), slot)


def test_play_skips_empty_slots_and_what_is_measured_can_be_kept():
    seen = []
    schedule = udn_gym.play(lambda known: seen.append(known) or known.association, SMALL)
    assert schedule.tolist() == [[0, -1], [0, 1], [-1, 1], [-1, -1], [0, -1]]
    assert len(seen) == 4
    copy = pickle.loads(pickle.dumps(seen[1]))
    assert (type(copy), facts(copy)) == (Measured, facts(seen[1]))
    assert copy == seen[1] == seen[1] != seen[2]
    assert not any(each.flags.writeable for each in (seen[1].snr, seen[1].history, seen[1].ues))
    assert Episode(Trace(np.ones((1, 3, 2)))).measured().ues.tolist() == [0, 1, 2]


def test_faults_are_named_and_a_pickled_episode_goes_on():
    episode = Episode(SMALL)
    episode.step([0]), episode.step([0, 0])
    for action, message in [
        ([], "each of the 1 UE present, or for each of all 2, not shape"),
        ([2], "UE 1 is given AN 2"),
        ([0, -1], "UE 1 is given AN -1"),
        ([0.0], "integers"),
    ]:
        with pytest.raises(ValueError, match=message):
            episode.step(action)
    twin = pickle.loads(pickle.dumps(episode))
    for action in ([1], [], [1]):
        assert (twin.step(action), twin.measured()) == (episode.step(action), episode.measured())


def test_a_scene_holds_the_ues_of_the_slot_that_was_played():
    places = np.arange(20.0).reshape(5, 2, 2)
    episode = Episode(SMALL.replace(ue_names=None, ue_positions=places))
    for action in ([0], [0, 0], [1]):
        episode.step(action)
    scene = episode.scene()
    assert (scene["network"].ue_names, scene["network"].snr.tolist()) == (("1",), [[1e4, 1]])
    assert (scene["association"].tolist(), scene["moved"].tolist()) == ([1], [True])
    assert scene["in_view"][:, 0].tolist() == [0, 4, 6, 10, 16]
    episode.step([])
    assert episode.scene()["network"].n_ues == 0


def test_the_libraries_checkers_have_nothing_to_say():
    for trace in (SMALL, SMALL.replace(objective="proportional-fair")):
        check_env(udn_gym.UDNHandoverEnv(just(trace)), skip_render_check=True)
        parallel_api_test(udn_gym.parallel_env(just(trace)))


def test_an_absent_ue_stays_an_agent_and_need_not_act():
    env = udn_gym.parallel_env(just(SMALL))
    _, infos = env.reset()
    assert [(each["present"], each["an"]) for each in infos.values()] == [(True, 0), (False, -1)]
    env.step({"ue_0": 0})
    with pytest.raises(ValueError, match="ue_1 has none"):
        env.step({"ue_0": 0})
    steps = [{"ue_0": 0, "ue_1": 0}, {"ue_0": -1, "ue_1": 1}, {}]
    rewards = [env.step(actions)[1]["ue_0"] for actions in steps]
    assert rewards == pytest.approx(SMALL.rewards([[0, 0], [0, 0], [1, 1], [0, 0], [0, 0]])[1:4])
    assert env.agents == ["ue_0", "ue_1"]
