"""`UDNSleep-v0`: one agent chooses which ANs are awake, a slot at a time."""

from typing import Any, ClassVar

import gymnasium as gym
import numpy as np

from udn_gym.rendering.viewer import Viewer
from udn_gym.scenarios.supply import Supply
from udn_gym.sleep.episode import Episode
from udn_gym.sleep.measured import MeasuredTraffic
from udn_gym.sleep.observation import Observer
from udn_gym.sleep.scenarios import DailyScenario, TrafficScenario, TrafficSource
from udn_gym.sleep.scene import SleepScene
from udn_gym.sleep.traffic import Traffic
from udn_gym.sleep.views import View
from udn_gym.slotted.env import SlotEnv


class TrafficSupply(Supply):
    simulated, from_site, kind = DailyScenario, TrafficScenario, Traffic
    counts: ClassVar = {"n_ans": "ANs"}

    def start(self, rng: np.random.Generator, options: dict[str, Any] | None) -> Episode:
        """Begin an episode: on new traffic, or on options["traffic"]."""
        if self.in_exam:
            return self.sit(1, options, lambda each: Episode(each[0]))
        return Episode(self.given(options, 1)[0] if options else self.sample(rng))

    @staticmethod
    def blank(problem: Traffic) -> Traffic:
        return problem.replace(users=np.zeros_like(problem.users))


class _SleepViewer(Viewer):
    _scene_class, _describe = SleepScene, staticmethod(SleepScene.describe)

    def _draw(self, axes: Any, scene: SleepScene) -> None:
        from udn_gym.sleep.pictures import draw_slot

        draw_slot(axes, scene)


class UDNSleepEnv(SlotEnv):
    """The sleep task, `UDNSleep-v0`: choose which ANs are awake in each slot of a day.

    **Action.** `MultiBinary(n_ans)`, with 1 for each AN that is to be awake in the next slot.

    **Observation.** A flat vector in [-1, 1] with five figures for each AN, the number of users,
    the time of day and the rules. Its size is `5 * n_ans + 12`, whatever the number of places.
    The manual's page on the sleep task lists its blocks, which stay the same in every release.

    **Reward.** The number of satisfied users in the slot, minus `an_cost` for each awake AN, and
    minus `wake_cost` for each AN that was woken.

    **Info.** The flags `awake`, and the slot's numbers of `users`, `satisfied` users and
    `wake_ups`. After a reset, they describe slot 0 with all ANs awake. They are not delayed, so
    use them for logging, and do not show them to an agent.

    **Episode end.** It is truncated after the last slot, and never terminated.

    To play a given `Traffic`, call `reset(options={"traffic": traffic})`.

    Args:
        scenario: Where the traffic comes from, such as a `TrafficScenario` or an `oracle.Exam`.
        render_mode: `"rgb_array"` for an image, `"ansi"` for text, or `"human"` for a window.
        **scenario_keywords: The arguments of `DailyScenario`, if `scenario` is not given.
    """

    _observer_class, _viewer_class = Observer, _SleepViewer

    def __init__(
        self,
        scenario: TrafficSource | None = None,
        *,
        render_mode: str | None = None,
        **scenario_keywords: Any,
    ) -> None:
        super().__init__(TrafficSupply(scenario, scenario_keywords), render_mode)
        (n_ans,) = self._setting.size
        self.observation_space = View("central", n_ans).space()
        self.action_space = gym.spaces.MultiBinary(n_ans)

    @property
    def traffic(self) -> Traffic:
        """The whole traffic of this episode. It includes the future, so keep it from an agent."""
        return self._started()[0].traffic

    @property
    def measured(self) -> MeasuredTraffic:
        """What an agent may know now. To play one, call `env.step(agent(measured))`."""
        return self._started()[0].measured()

    def _local_spaces(self) -> tuple[gym.Space, gym.Space]:
        return View("shared", *self._setting.size).space(), gym.spaces.Discrete(2)
