"""`UDNAssoc-v0`, one episode at a time."""

import operator
from typing import Any

import gymnasium as gym
import numpy as np

from udn_gym.assoc.episodes import Episodes
from udn_gym.assoc.setting import Setting
from udn_gym.model.network import Network
from udn_gym.rendering.viewer import RENDER_MODES, Viewer
from udn_gym.scenarios.drops import NetworkSource
from udn_gym.scenarios.supply import HasScenario
from udn_gym.support.arrays import BoolArray, Float32Array


def step_info(episodes: Episodes, row: int) -> dict[str, Any]:
    """One episode's info dict."""
    if episodes.turn < episodes.n_ues:
        ue = episodes.order.item(row, episodes.turn)
        return {"ue": ue, "action_mask": episodes.masks[row].copy()}
    return {
        "ue": -1,
        "action_mask": episodes.masks[row].copy(),
        "association": episodes.association(row),
        **episodes.outcome(row),
    }


class UDNAssocEnv(HasScenario, gym.Env[Float32Array, np.int64]):
    """The association task, `UDNAssoc-v0`: give each UE an AN, one UE per step.

    Make it with `gym.make("UDNAssoc-v0")` after `import udn_gym`. The id `"udn_gym:UDNAssoc-v0"`
    needs no import; give that one to subprocesses on Windows.

    **Action.** `Discrete(n_ans)`, the AN for the UE `info["ue"]`. The UEs are ordered by the SNR
    of their best link, weakest first. `info["action_mask"]` (int8, for `Discrete.sample`) and
    `action_masks()` are 0 for full ANs. Choosing a full AN is allowed, and gives all its UEs the
    rate 0.

    **Observation.** A flat vector in [-1, 1] with the full state and the look-ahead of each
    action. The manual's page on the association task lists its blocks.

    **Reward.** 0 until the last step, and then the min-rate in bit/s/Hz.

    **Episode end.** It is terminated after `n_ues` steps. The last `info` holds the `association`
    and its `min_rate`.

    **Other objectives.** The objective's value replaces the min-rate in the reward and in the
    look-ahead, and the last `info` also holds the `value` and each UE's rate, as `rates`. The
    look-ahead block of the observation is then `2 ** (the action's value - the best action's)`.
    For this, the whole range of a `Utility` or of `Satisfied` counts as 10 bit/s/Hz.

    **Changing the scenario,** as for a curriculum. Set `env.unwrapped.scenario`, or call
    `env.set_wrapper_attr("scenario", ...)`. The new scenario must have the same size, and applies
    from the next reset. All our other environments have this attribute too. Setting
    `env.scenario` on the result of `gym.make` has no effect, because that is a wrapper, and
    Gymnasium's wrappers do not pass attributes on.

    **The vector environment** from `gym.make_vec` takes the same arguments. One seed serves the
    whole batch, and `options["network"]` may be a list with a network for each environment. It
    refuses a list of seeds, `reset_mask`, `wrappers=`, `vector_kwargs=` and the `"human"` mode,
    and it has no `call`. If you need any of these, pass `vectorization_mode="sync"`.

    Args:
        scenario: Where the networks come from. It may be an `oracle.Exam`, or any object of your
            own with `n_ues`, `n_ans` and `sample(rng)`.
        dense_reward: Whether to reward each step with the change in the min-rate that the
            look-ahead predicts. The total reward of an episode stays the same.
        render_mode: `"rgb_array"` for an image, `"ansi"` for text, or `"human"` for a window or a
            notebook's cell. Without a display, `"human"` prints the text. A network without
            positions is drawn as its SNR matrix. Gymnasium's `RecordVideo` works if `moviepy` is
            installed.
        **scenario_keywords: The arguments of `Scenario`, if `scenario` is not given.
    """

    metadata = {"render_modes": RENDER_MODES, "render_fps": 2}  # noqa: RUF012

    def __init__(
        self,
        scenario: NetworkSource | None = None,
        *,
        dense_reward: bool = False,
        render_mode: str | None = None,
        **scenario_keywords: Any,
    ) -> None:
        self._setting = Setting(scenario, dense_reward, scenario_keywords)
        self.observation_space, self.action_space = self._setting.both_spaces()
        self.render_mode = render_mode
        self._viewer = Viewer(render_mode, self.metadata["render_fps"])
        self._episodes: Episodes | None = None
        self._action = np.zeros(1, np.int64)

    @property
    def dense_reward(self) -> bool:
        """Whether every step is rewarded, and not only the last."""
        return bool(self._setting.dense_reward)

    @property
    def network(self) -> Network:
        """The network of the current episode."""
        return self._started().drops.network(0)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Float32Array, dict[str, Any]]:
        """Start an episode, and return its first observation and `info`.

        Args:
            seed: Seeds the stream of networks.
            options: Pass `{"network": network}` to play that network instead of a new one. It must
                have the environment's numbers of UEs and ANs.
        """
        super().reset(seed=seed)
        episodes = self._episodes = self._setting.start(self.np_random, 1, options)
        if self.render_mode == "human":
            self.render()
        return episodes.observations[0].copy(), step_info(episodes, 0)

    def step(self, action: Any) -> tuple[Float32Array, float, bool, bool, dict[str, Any]]:
        """Place the next UE, and return Gymnasium's usual five results.

        Args:
            action: The number of the AN that the UE takes.

        Raises:
            ValueError: If there is no such AN. The episode is then unchanged.
            RuntimeError: If the episode has ended.
        """
        episodes = self._episodes or self._started()
        try:
            self._action[0] = operator.index(action)
        except (TypeError, OverflowError):
            raise ValueError(
                f"An action is one AN number, from 0 to {episodes.n_ans - 1}, not {action!r}."
            ) from None
        reward = episodes.step(self._action).item()
        if self.render_mode == "human":
            self.render()
        done = episodes.turn == episodes.n_ues
        return episodes.observations[0].copy(), reward, done, False, step_info(episodes, 0)

    def action_masks(self) -> BoolArray:
        """A flag for each AN, which is False if the AN is full. MaskablePPO calls this."""
        return self._started().action_masks()[0]

    def render(self) -> Any:
        """Show the association so far, in the way that `render_mode` says."""
        return self._viewer.show(*self._started().scene(0))

    def close(self) -> None:
        """Close any window. In an exam, hand back a problem on which no step was taken."""
        self._setting.close()
        self._viewer.close()

    def _started(self) -> Episodes:
        if self._episodes is None:
            raise gym.error.ResetNeeded("Call reset() first.")
        return self._episodes
