"""`UDNSleep-v0` and its multi-agent form as Stable-Baselines3 `VecEnv`s."""

from typing import Any

from agents.slotted import SlotVecEnv
from udn_gym import UDNSleepEnv
from udn_gym.sleep.traffic import checked_awake

_BYTES_A_COUNT = 4


class _Days(SlotVecEnv):
    def _bytes_an_episode(self, scenario: Any) -> int:
        n_places = getattr(getattr(scenario, "site", None), "n_ues", 1)
        return _BYTES_A_COUNT * n_places * getattr(scenario, "n_slots", 1)

    def _play(self, episodes: list[Any]) -> list[float]:
        shape = (self.num_envs, *(self.action_space.shape or ()))
        actions: Any = self._actions
        flags = checked_awake("A batch of actions", actions, shape).reshape(len(episodes), -1)
        return [episode.advance(awake) for episode, awake in zip(episodes, flags, strict=True)]


class SleepVecEnv(_Days):
    """Many episodes of `UDNSleep-v0` at once, as a `VecEnv` for Stable-Baselines3.

    Args:
        num_envs: The number of episodes that run at once.
        **keywords: The arguments of `udn_gym.UDNSleepEnv`.
    """

    def __init__(self, num_envs: int = 1, **keywords: Any) -> None:
        super().__init__(UDNSleepEnv, "num_envs", num_envs, keywords, shared=False)


class SharedSleepVecEnv(_Days):
    """A `VecEnv` with which Stable-Baselines3 trains one policy that all ANs share.

    It runs several episodes of `udn_gym.parallel_sleep_env`, and SB3 sees `n_days * n_ans`
    environments. Each has the observation and the action of one AN, and the reward that all ANs of
    its day share. `oracle.score` plays such a model against the usual optimum.

    Args:
        n_days: The number of episodes that run at once.
        **keywords: The arguments of `udn_gym.UDNSleepEnv`.
    """

    def __init__(self, n_days: int = 1, **keywords: Any) -> None:
        super().__init__(UDNSleepEnv, "n_days", n_days, keywords, shared=True)
