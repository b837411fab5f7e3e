"""The multi-agent form as a Stable-Baselines3 `VecEnv`, in which all UEs share one policy."""

from typing import Any

from agents.slotted import SlotVecEnv
from udn_gym import UDNHandoverEnv
from udn_gym.assoc.setting import check_actions

_BYTES_A_LINK = 16  # in each slot: the SNR and its logarithm
_SLOTS_IN_SPACES = 3  # the bounds of an env's spaces take as much as so many slots


class SharedVecEnv(SlotVecEnv):
    """A Stable-Baselines3 `VecEnv` in which all UEs of several traces share one policy.

    SB3 sees `n_traces * n_ues` envs. Each has one UE's observation and action, as in
    `udn_gym.parallel_env`, and the reward that all UEs of its trace share. `oracle.score` plays
    such a model against the usual optimum.

    Where UEs come and go, an absent UE keeps its row, and its action is ignored. All ANs look the
    same in that row, so it gives the actor of `SharedPolicy` no gradient.

    Args:
        n_traces: how many episodes run side by side.
        **keywords: the arguments of `udn_gym.parallel_env`.
    """

    def __init__(self, n_traces: int = 1, **keywords: Any) -> None:
        super().__init__(UDNHandoverEnv, "n_traces", n_traces, keywords, shared=True)

    def _bytes_an_episode(self, scenario: Any) -> int:
        n_slots = getattr(scenario, "n_slots", 1) + _SLOTS_IN_SPACES
        return _BYTES_A_LINK * scenario.n_ues * scenario.n_ans * n_slots

    def _play(self, episodes: list[Any]) -> list[float]:
        associations = check_actions(self._actions, self.num_envs).reshape(len(episodes), -1)
        for episode, association in zip(episodes, associations, strict=True):
            (episode.visits or episode.trace).check_association(association)
        return [episode.step(each) for episode, each in zip(episodes, associations, strict=True)]
