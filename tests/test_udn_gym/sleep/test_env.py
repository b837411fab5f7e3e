import copy

import gymnasium as gym
import numpy as np
import pytest
import sleep_truth
from gymnasium.utils.env_checker import check_env
from matplotlib.figure import Figure
from pettingzoo.test import parallel_api_test, parallel_seed_test
from pettingzoo.test.state_test import test_parallel_env as check_state

import udn_gym
from udn_gym import DailyScenario, MovingScenario, Network, Traffic, TrafficScenario, UDNSleepEnv
from udn_gym.sleep.observation import central_of
from udn_gym.sleep.views import View

SHORT = {"slot_s": 10_800}  # eight slots
SITE = Network([[8.0, 8.0], [0.0, 2.0], [1.0, 0.0]], 4)


def started(traffic, **keywords):
    env = UDNSleepEnv(TrafficScenario(traffic), **keywords)
    return env, *env.reset(seed=0)


def test_the_envs_pass_their_libraries_checks():
    check_env(gym.make("UDNSleep-v0", **SHORT).unwrapped, skip_render_check=True)
    parallel_api_test(udn_gym.parallel_sleep_env(**SHORT), num_cycles=10)
    parallel_seed_test(lambda: udn_gym.parallel_sleep_env(**SHORT), num_cycles=10)
    check_state(udn_gym.parallel_sleep_env(**SHORT))


def test_both_envs_pay_the_models_rewards_and_end_by_truncation():
    rng = np.random.default_rng(0)
    for traffic in (sleep_truth.small_traffic(rng) for _ in range(40)):
        schedule = rng.integers(2, size=(traffic.n_slots, traffic.n_ans))
        (env, *_), ans = started(traffic), udn_gym.parallel_sleep_env(TrafficScenario(traffic))
        ans.reset()
        total = 0
        for slot, awake in enumerate(schedule):
            observation, reward, terminated, truncated, info = env.step(awake)
            own, rewards, *_ = ans.step(dict(zip(ans.possible_agents, awake, strict=True)))
            assert (terminated, truncated) == (False, slot == traffic.n_slots - 1)
            assert info["satisfied"] == sleep_truth.satisfied(traffic, slot, awake)
            assert set(rewards.values()) == {reward}
            assert np.array_equal(ans.state(), observation)
            assert np.array_equal(central_of(env.measured), observation)
            assert View("central", traffic.n_ans).could_show(observation[None])
            assert View("shared", traffic.n_ans).could_show(np.array(list(own.values())))
            total += reward
        assert total / traffic.n_slots == pytest.approx(sleep_truth.mean_reward(traffic, schedule))
        with pytest.raises(RuntimeError, match="has ended"):
            env.step(schedule[0])


def test_the_frozen_observations_by_hand():
    env, *_ = started(Traffic(SITE, [[2, 1, 1], [0, 0, 0]], 2, 0.5, 3, slot_s=21_600))
    central, *_ = env.step([0, 1])
    # AN 1 alone serves three, and satisfies the hall's two. With both, only the yard is satisfied.
    awake, nearest, load, unsatisfied = [-1, 1], [3 / 4, 1 / 2], [0, 3 / 5], [0, 1 / 1.4]
    worth = [-1.5 / 1.9, 1.5 / 1.9]
    tail = [1, 0, 0, -1, -1, 0, 4 / 104, 2 / 3, 1 / 2, 0.5 / 5.5, 3 / 18]  # at 06:00
    expected = [*awake, *nearest, *load, *unsatisfied, *worth, 4 / 12, *tail]
    assert central == pytest.approx(expected, abs=1e-6)
    expected = [1, 0, *awake, *load, *unsatisfied, -1, 3 / 4, 0, 0, 3 / 11, *tail]
    assert env.local_observations()[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_changing_the_future_changes_nothing_that_is_shown(delay):
    rng = np.random.default_rng(0)
    day, other = (DailyScenario(delay=delay, **SHORT).sample(rng) for _ in range(2))
    schedule = rng.integers(2, size=(8, 10))

    def shown(users, slot):
        env, observation, _ = started(day.replace(users=users))
        for awake in schedule[:slot]:
            observation, *_ = env.step(awake)
        behind = env.measured.history.base  # what a prying agent could reach
        return np.concatenate([observation, env.local_observations().ravel(), behind.ravel()])

    for slot in range(8):
        newest = max(slot - delay, 0)
        for first_changed, same in ((newest + 1, True), (newest, False)):
            users = np.vstack([day.users[:first_changed], other.users[first_changed:]])
            assert np.array_equal(shown(users, slot), shown(day.users, slot)) == same


def test_an_an_does_not_see_the_users_of_a_sleeping_neighbour():
    site, seen = Network([[9.0, 5.0], [5.0, 9.0], [4.0, 5.0]], site=True), []
    for users in ([2, 1, 0], [2, 0, 1], [1, 1, 1]):
        env, *_ = started(Traffic(site, [users] * 2))
        env.step([0, 0])
        seen.append(env.local_observations())
    assert np.array_equal(seen[0], seen[1])
    assert not np.array_equal(seen[0][0], seen[2][0])


def test_one_env_plays_sites_with_any_number_of_places():
    env = gym.make("UDNSleep-v0")
    small = Traffic(Network(np.ones((2, 10))), [[1, 10**8]])
    assert env.reset(options={"traffic": small})[0] in env.observation_space
    with pytest.raises(ValueError, match="traffic has 2 ANs, but this environment was made for 10"):
        env.reset(options={"traffic": Traffic(SITE, [[1, 1, 1]])})


def test_a_copied_env_plays_on_alike():
    env, *_ = started(DailyScenario(**SHORT).sample(np.random.default_rng(0)))
    env.step(env.measured.awake)
    twin, awake = copy.deepcopy(env), np.arange(10) < 4
    assert np.array_equal(twin.step(awake)[0], env.step(awake)[0])
    assert np.array_equal(twin.measured.history, env.traffic.users[:2])


def test_bad_arguments_and_actions_are_refused():
    with pytest.raises(ValueError, match="plays a Traffic, and got a MovingScenario"):
        UDNSleepEnv(MovingScenario())
    with pytest.raises(ValueError, match=r"pass TrafficScenario\(traffic\)"):
        UDNSleepEnv(Traffic(SITE, [[1, 1, 1]]))
    with pytest.raises(ValueError, match="unexpected keyword argument 'objective'"):
        UDNSleepEnv(objective="sum-rate")
    with pytest.raises(ValueError, match="AN 1 is given 3"):
        started(Traffic(SITE, [[1, 1, 1]]))[0].step([0, 3])


def test_rendering_shows_who_sleeps_and_who_is_satisfied():
    traffic = Traffic(SITE, [[2, 1, 1]], 2)
    env, *_ = started(traffic, render_mode="ansi")
    env.step([0, 1])
    assert env.render().splitlines() == [
        "slot 0: 00:00, 1 of 2 ANs awake, 2 of 4 users satisfied",
        "AN 0  asleep",
        "AN 1  awake   2 of 3 users satisfied",
        "1 user hears no awake AN",
    ]
    env, *_ = started(traffic, render_mode="rgb_array")
    before = env.render()
    env.step([0, 0])
    assert not np.array_equal(before, env.render())


def test_the_plot_of_a_day_holds_its_figures():
    traffic, schedule = Traffic(SITE, [[2, 0, 0], [2, 1, 1]], 2, 0.5, 3), [[1, 0], [0, 1]]
    axes = udn_gym.plot_traffic(traffic, {"mine": schedule}, Figure().add_subplot())
    assert [each.get_data().values.tolist() for each in axes.patches] == [[2, 4], [2, 2]]
    assert axes.child_axes[0].collections[0].get_array().T.tolist() == schedule
    assert axes.get_legend().get_texts()[1].get_text() == "mine: reward 0.0, 1 wake-up"
