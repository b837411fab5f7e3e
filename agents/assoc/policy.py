"""The equivariant network as a Stable-Baselines3 policy."""

from typing import Any

import torch
from gymnasium import spaces
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor, nn

from agents.assoc.equivariant import EquivariantNet
from agents.assoc.features import features
from agents.heads import OwnHeadsPolicy
from udn_gym.assoc.observation import count_ues
from udn_gym.assoc.recognising import are_unchanged
from udn_gym.assoc.setting import objective_in
from udn_gym.model.objectives import Objective


class _Heads(nn.Module):
    def __init__(self, net: EquivariantNet, n_ans: int, objective: Objective) -> None:
        super().__init__()
        self.net = net
        self._n_ans, self._objective = n_ans, objective

    def _embed(self, observations: Tensor) -> Tensor:
        batch = observations.detach().cpu().numpy()
        return self.net.embed(features(batch, self._n_ans, self._objective))

    def forward(self, observations: Tensor) -> tuple[Tensor, Tensor]:
        """Only training calls this."""
        if not are_unchanged(observations.detach().cpu().numpy(), self._n_ans):
            raise ValueError(
                "EquivariantPolicy decodes the observation, and this one has been changed. Take "
                "off the wrapper that does it; for VecNormalize, pass norm_obs=False."
            )
        embedding = self._embed(observations)
        return self.net.logits(embedding), self.net.value(embedding)

    def forward_actor(self, observations: Tensor) -> Tensor:
        return self.net.logits(self._embed(observations))

    def forward_critic(self, observations: Tensor) -> Tensor:
        return self.net.value(self._embed(observations))


class EquivariantPolicy(OwnHeadsPolicy):
    """The graph neural network of the pretrained agent, as a policy for Stable-Baselines3.

    Pass the class to `PPO`, `A2C` or `MaskablePPO` in place of `"MlpPolicy"`. The SB3 model fits
    one size of network, but `agents.save` turns it into an agent for any number of UEs and ANs.

    In each round, it passes messages between links, UEs and ANs, and pools them by their mean and
    their maximum. So no weight depends on their number or their order. Its inputs include each
    action's look-ahead, both as it is and with the best further AN switched on. Computing these
    takes about `n_ues * n_ans ** 2` operations per step.

    It decodes the observation of `UDNAssoc-v0`, which must therefore reach it unchanged. With
    `VecNormalize`, pass `norm_obs=False`.

    Args:
        observation_space: The environment's observation space. SB3 passes it.
        action_space: The environment's action space. SB3 passes it.
        lr_schedule: The learning rate over time. SB3 passes it.
        use_sde: SB3 passes it. It must be False, since the actions are discrete.
        optimizer_class: The torch optimizer, which you can set in `policy_kwargs`.
        optimizer_kwargs: The optimizer's arguments, which you can set in `policy_kwargs`.
        **shape: The size of the neural network, which you can set in `policy_kwargs`.
            `link_width` (32) is the length of each link's vector, `width` (64) is that of each
            UE's and AN's vector, and `rounds` (4) is the number of rounds of messages.
    """

    def __init__(
        self,
        observation_space: spaces.Space,
        action_space: spaces.Space,
        lr_schedule: Schedule,
        *,
        use_sde: bool = False,
        optimizer_class: type[torch.optim.Optimizer] = torch.optim.Adam,
        optimizer_kwargs: dict[str, Any] | None = None,
        **shape: int,
    ) -> None:
        if not isinstance(action_space, spaces.Discrete) or len(observation_space.shape or ()) != 1:
            raise ValueError("EquivariantPolicy needs UDNAssoc-v0's own spaces.")
        self._n_ans = int(action_space.n)
        count_ues((observation_space.shape or (0,))[0], self._n_ans)
        self._shape = shape
        super().__init__(
            observation_space,
            action_space,
            lr_schedule,
            use_sde=use_sde,
            optimizer_class=optimizer_class,
            optimizer_kwargs=optimizer_kwargs,
        )

    @property
    def net(self) -> EquivariantNet:
        """The neural network itself, as a torch module."""
        heads: Any = self.mlp_extractor
        return heads.net

    @property
    def objective(self) -> Objective:
        """The objective of the environment that it was made for, which its look-ahead uses."""
        return objective_in(self.observation_space)

    def _heads(self) -> nn.Module:
        return _Heads(EquivariantNet(**self._shape), self._n_ans, self.objective)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | self._shape
