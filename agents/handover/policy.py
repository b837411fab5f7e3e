"""A Stable-Baselines3 policy for one UE of the multi-agent form."""

from typing import Any

import torch
from gymnasium import spaces
from torch import Tensor, nn

from agents.heads import OwnHeadsPolicy
from udn_gym.handover.observation import N_RULES, PER_AN, RECENT, View

_CONTRAST = 5.0  # a few dB decide a choice, and are small steps in the observation
_WIDTH = 32


def _mlp(inputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, _WIDTH), nn.Tanh(), nn.Linear(_WIDTH, 1))


class _Heads(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.direct = nn.Linear(PER_AN, 1, bias=False)
        self.actor, self.critic = _mlp(2 * PER_AN), _mlp(3 * PER_AN)

    @staticmethod
    def _by_an(observations: Tensor) -> Tensor:
        """(batch, n_ans, PER_AN)"""
        return observations[:, :-N_RULES].unflatten(1, (PER_AN, -1)).transpose(1, 2)

    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        return self.forward_actor(observations), self.forward_critic(observations)

    def forward_actor(self, observations: Tensor) -> Tensor:
        ans = self._by_an(observations)
        behind = _CONTRAST * (ans - ans.amax(dim=1, keepdim=True))
        return (self.direct(behind) + self.actor(torch.cat([ans, behind], dim=2))).squeeze(2)

    def forward_critic(self, observations: Tensor) -> Tensor:
        ans = self._by_an(observations)
        own = (ans * ans[:, :, RECENT, None]).sum(dim=1)
        return self.critic(torch.cat([own, ans.amax(dim=1), ans.mean(dim=1)], dim=1))


class SharedPolicy(OwnHeadsPolicy):
    """A policy for `PPO` or `A2C` on `SharedVecEnv`, which judges every AN by the same weights.

    SB3's `MlpPolicy` has separate weights for each AN, and so must learn the same rule many times.
    `policy_kwargs` may set SB3's optimizer arguments.
    """

    def __init__(self, observation_space: spaces.Space, *others: Any, **keywords: Any) -> None:
        view = View.of(observation_space)
        if view is None or view.name != "shared":
            raise ValueError("SharedPolicy was made for agents.SharedVecEnv's own spaces.")
        super().__init__(observation_space, *others, **keywords)

    def _heads(self) -> nn.Module:
        return _Heads()
