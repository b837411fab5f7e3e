"""What the three environments share besides the dynamics: arguments, spaces and reset options."""

from typing import Any

import numpy as np
from gymnasium import spaces

from udn_gym.assoc.episodes import Episodes
from udn_gym.assoc.observation import layout
from udn_gym.model.network import Network
from udn_gym.model.objectives import MIN_RATE, Objective, as_objective, objective_of
from udn_gym.scenarios.drops import Drops, NetworkSource, Scenario, SiteScenario, draw
from udn_gym.scenarios.supply import Supply
from udn_gym.support.arrays import IntArray
from udn_gym.support.checks import one_of
from udn_gym.support.memory import check_memory
from udn_gym.support.stored import check_version

_OBJECTIVE = "udn_objective"  # in plain values, so that no pickle names a class
_VERSION = 1


def spaces_for(n_ues: int, n_ans: int) -> tuple[spaces.Space, spaces.Space]:
    """The observation space and the action space at this size."""
    size = layout(n_ues, n_ans).size
    return spaces.Box(-1.0, 1.0, (size,), np.float32), spaces.Discrete(n_ans)


def objective_in(observations: spaces.Space) -> Objective:
    """The objective that an env was made with, from its space, also in a saved model."""
    if (stored := getattr(observations, _OBJECTIVE, None)) is None:
        return MIN_RATE
    check_version(stored["version"], _VERSION, "The model")
    return as_objective(stored["fields"])


class Setting(Supply):
    """An environment's checked arguments."""

    simulated, from_site, kind = Scenario, SiteScenario, Network
    env_keywords = (*Supply.env_keywords, "dense_reward")

    def __init__(
        self, scenario: NetworkSource | None, dense_reward: bool, keywords: dict[str, Any]
    ) -> None:
        one_of("dense_reward", dense_reward, (True, False))
        super().__init__(scenario, keywords)
        n_ans = self.size[1]
        check_memory("n_ans", n_ans, 16 * n_ans)  # the look-ahead has two numbers for each pair
        self.dense_reward = bool(dense_reward)

    def both_spaces(self) -> tuple[spaces.Space, spaces.Space]:
        """`spaces_for` this size. The observations' space tells a policy the objective."""
        observations, actions = spaces_for(*self.size)
        if not (objective := objective_of(self.scenario)).is_default:
            setattr(observations, _OBJECTIVE, {"version": _VERSION, "fields": objective.record()})
        return observations, actions

    def start(
        self, rng: np.random.Generator, count: int, options: dict[str, Any] | None = None
    ) -> Episodes:
        """Begin `count` episodes: on new drops, or on options["network"]."""
        if self.in_exam:
            return self.sit(
                count, options, lambda each: Episodes(Drops.of(each), self.dense_reward)
            )
        drops = Drops.of(self.given(options, count)) if options else draw(self.scenario, rng, count)
        if drops.snr.ndim != 3:
            raise ValueError(self._wrong_task(drops.network(0)))
        self.check_size("network", drops.snr.shape[1:])
        return Episodes(drops, self.dense_reward)


def check_actions(actions: Any, count: int) -> IntArray:
    """Return a batch of actions as int64. `Episodes.step` checks their range."""
    array = np.asarray(actions)
    if array.shape != (count,) or array.dtype.kind not in "iu":
        raise ValueError(
            f"Expected {count} AN numbers as integers, not {array.dtype} of shape {array.shape}."
        )
    return np.ascontiguousarray(array, dtype=np.int64)
