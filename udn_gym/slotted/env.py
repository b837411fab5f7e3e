"""A Gymnasium env in which a step is a slot, and the same env for a policy that agents share."""

from typing import Any, ClassVar

import gymnasium as gym

from udn_gym.rendering.viewer import RENDER_MODES, Viewer
from udn_gym.scenarios.supply import HasScenario
from udn_gym.support.arrays import Float32Array


class SlotEnv(HasScenario, gym.Env[Float32Array, Any]):
    """A subclass sets its spaces. Its supply starts an episode, which its observer shows."""

    metadata = {"render_modes": RENDER_MODES, "render_fps": 4}  # noqa: RUF012
    _observer_class: ClassVar[Any]  # made from an episode; has central() and local()
    _viewer_class: ClassVar[type[Viewer]] = Viewer

    def __init__(self, supply: Any, render_mode: str | None) -> None:
        self._setting = supply
        self.render_mode = render_mode
        self._viewer = self._viewer_class(render_mode, self.metadata["render_fps"])
        self._under_way: tuple[Any, Any] | None = None

    def local_observations(self) -> Float32Array:
        """A row for each agent of the PettingZoo form: what it could know by itself."""
        return self._started()[1].local()

    def _local_spaces(self) -> tuple[gym.Space, gym.Space]:
        """The observation and action spaces of one such agent."""
        raise NotImplementedError

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Float32Array, dict[str, Any]]:
        """Start an episode, and return its first observation and info.

        Args:
            seed: makes this and the following problems repeatable.
            options: `{"trace": trace}` or `{"traffic": traffic}` plays that one, not a new one.
        """
        super().reset(seed=seed)
        episode = self._setting.start(self.np_random, options)
        _, observer = self._under_way = episode, self._observer_class(episode)
        if self.render_mode == "human":
            self.render()
        return observer.central(), episode.info()

    def step(self, action: Any) -> tuple[Float32Array, float, bool, bool, dict[str, Any]]:
        """Play one slot. Returns the observation, reward, terminated, truncated and info."""
        episode, observer = self._started()
        reward = episode.step(action)
        if self.render_mode == "human":
            self.render()
        return observer.central(), reward, False, episode.done, episode.info()

    def render(self) -> Any:
        """Show the slot that was played last, in the env's `render_mode`."""
        return self._viewer.show(**self._started()[0].scene())

    def close(self) -> None:
        self._setting.close()
        self._viewer.close()

    def _started(self) -> tuple[Any, Any]:
        """The episode and its observer."""
        if self._under_way is None:
            raise gym.error.ResetNeeded("Call reset() first.")
        return self._under_way


class EachAgent(gym.Wrapper):
    """A batch of observations, one for each agent, and the spaces of one of them."""

    env: SlotEnv

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self.observation_space, self.action_space = env._local_spaces()

    def reset(self, **keywords: Any) -> Any:
        _, info = self.env.reset(**keywords)
        return self.env.local_observations(), info

    def step(self, action: Any) -> Any:
        _, *outcome = self.env.step(action)
        return self.env.local_observations(), *outcome
