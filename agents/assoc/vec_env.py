"""`UDNAssoc-v0` as a Stable-Baselines3 `VecEnv`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from agents.batched import BatchedVecEnv
from udn_gym.assoc.env import step_info
from udn_gym.assoc.vector_env import UDNAssocVectorEnv
from udn_gym.support.arrays import BoolArray, Float32Array


class SB3VecEnv(BatchedVecEnv):
    """Many episodes of `UDNAssoc-v0` at once, as a fast `VecEnv` for Stable-Baselines3.

    All episodes end together. As SB3 expects, the step that ends them also starts the next ones.
    It has action masks, so MaskablePPO can use it.

    Args:
        num_envs: The number of episodes that run at once.
        **keywords: The arguments of `udn_gym.UDNAssocEnv`, such as `dense_reward` or `n_ans`.
    """

    def __init__(self, num_envs: int = 1, **keywords: Any) -> None:
        self._envs = UDNAssocVectorEnv(num_envs, **keywords)
        super().__init__(
            num_envs, self._envs.single_observation_space, self._envs.single_action_space
        )

    def _parts(self) -> Sequence[Any]:
        return [self._envs]

    def reset(self) -> Float32Array:
        """Start new episodes, and return their first observations."""
        seeds, options = self._take_seeds_and_options()
        return self._start(seeds[0], _merged(options))

    def step_wait(self) -> VecEnvStepReturn:
        """Take the actions given to `step_async`. SB3's `step` calls both."""
        observations, rewards, dones, _, _ = self._envs.step(self._actions)
        infos = self._infos()
        for info in infos:
            info["TimeLimit.truncated"] = False
        if dones[0]:
            for info, observation in zip(infos, observations, strict=True):
                info["terminal_observation"] = observation
            observations = self._start(None, None)
        return self._monitored(observations, rewards, dones, infos)

    def action_masks(self) -> BoolArray:
        """Flags with shape `(num_envs, n_ans)`, which are False for full ANs."""
        return self._envs.action_masks()

    def get_images(self) -> Sequence[np.ndarray | None]:
        """A picture of each episode, if `render_mode` is `"rgb_array"`."""
        return self._envs.render()

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **keywords: Any
    ) -> list[Any]:
        """Call a method for each environment, as MaskablePPO does to get the masks.

        Args:
            method_name: The name of the method, such as `"action_masks"`.
            *args: The method's positional arguments.
            indices: Which environments to ask. By default all.
            **keywords: The method's keyword arguments.
        """
        if method_name != "action_masks" or args or keywords:
            return super().env_method(method_name, *args, indices=indices, **keywords)
        return list(self.action_masks()[list(self._get_indices(indices))])

    def _attribute(self, name: str, row: int) -> Any:
        if name == "network":
            return self._envs.episodes.drops.network(row)
        return getattr(self._envs, name)

    def _start(self, seed: int | None, options: dict[str, Any] | None) -> Float32Array:
        observations, _ = self._envs.reset(seed=seed, options=options)
        self.reset_infos = self._infos()
        return observations

    def _infos(self) -> list[dict[str, Any]]:
        return [step_info(self._envs.episodes, row) for row in range(self.num_envs)]


def _merged(options: list[dict[str, Any]]) -> dict[str, Any]:
    """SB3's options, a dict for each env, as one dict of lists."""
    return {name: [each.get(name) for each in options] for name in set().union(*options)}
