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

    **Observation.** A float32 vector of size `5 * n_ans + 12`, whatever the number of places. It
    describes the newest measured users, as the ANs that are awake now would serve them. It has the
    blocks below, in this order, and they stay the same in every release. A quantity `x` with a
    scale is shown as `x / (abs(x) + scale)`, so all values are in [-1, 1]. L is the number of
    antennas of each AN.

    | block | size | content | scale |
    |---|---|---|---|
    | awake | `n_ans` | 1 for awake, and -1 for asleep | |
    | nearest | `n_ans` | the users for whom this AN is the strongest of all | L / 4 |
    | load | `n_ans` | the users that this AN serves | L / 2 |
    | unsatisfied | `n_ans` | those of them whose rate is below the target | L / 10 |
    | worth | `n_ans` | the reward with this AN awake, minus the reward with it asleep | L / 10 |
    | users | 1 | all users | 2 L |
    | time | 6 | the sine and cosine of the time of day, with periods of 24, 12 and 8 h | |
    | rules | 5 | L, `target`, the measurement's age, `an_cost`, `wake_cost` | 100, 1, 1, 5, 15 |

    For an AN's worth, the other ANs stay as they are, and waking is not counted. The time is that
    of the slot to choose for.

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
