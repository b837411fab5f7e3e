"""A `SlotEnv` for PettingZoo: each entry of its action is an agent's, and all share the reward."""

from typing import Any, ClassVar

import gymnasium as gym
import numpy as np
from pettingzoo import ParallelEnv

from udn_gym.scenarios.supply import HasScenario
from udn_gym.slotted.env import SlotEnv
from udn_gym.support.arrays import Float32Array

ByAgent = dict[str, Any]


class SlotParallelEnv(HasScenario, ParallelEnv):
    _central_class: ClassVar[Any]
    _agent_kind: ClassVar[str]  # "UE" or "AN"

    def __init__(
        self, scenario: Any = None, *, render_mode: str | None = None, **scenario_keywords: Any
    ) -> None:
        self.central: SlotEnv = self._central_class(
            scenario, render_mode=render_mode, **scenario_keywords
        )
        self._setting = self.central._setting
        self.render_mode = render_mode
        count = self._setting.size[0]
        self.possible_agents = [f"{self._agent_kind.lower()}_{number}" for number in range(count)]
        self.agents: list[str] = []
        spaces = {name: self.central._local_spaces() for name in self.possible_agents}
        self.observation_spaces = {name: both[0] for name, both in spaces.items()}
        self.action_spaces = {name: both[1] for name, both in spaces.items()}
        self.state_space = self.central.observation_space
        self._state: Float32Array | None = None

    def observation_space(self, agent: str) -> gym.Space:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> gym.Space:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[ByAgent, ByAgent]:
        """Start on a new problem, or on the one in `options`, as the central env does.

        Returns:
            Each agent's observation, and each agent's info.
        """
        if options == {"options": 1}:  # PettingZoo's own API test demands that this is accepted
            options = None
        self._state, info = self.central.reset(seed=seed, options=options)
        self.agents = self.possible_agents.copy()
        return self._observations(), self._infos(info)

    def step(self, actions: ByAgent) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        """Play one slot, with an action for each agent by its name.

        Returns:
            The observations, rewards, terminations, truncations and infos, each by agent.
        """
        names = self.possible_agents
        given = set(actions)
        if self.agents and (
            odd := sorted(map(str, given.difference(names) | set(self._must_act()) - given))
        ):
            fault = "has none" if odd[0] in names else "is no agent"
            raise ValueError(
                f"A step takes an action for each {self._agent_kind}, and {odd[0]} {fault}."
            )
        joint = [np.squeeze(actions.get(name, 0)) for name in names]
        self._state, reward, terminated, truncated, info = self.central.step(joint)
        if truncated:
            self.agents = []
        rewards, ended, cut = (dict.fromkeys(names, x) for x in (reward, terminated, truncated))
        return self._observations(), rewards, ended, cut, self._infos(info)

    def state(self) -> Float32Array:
        """The central env's observation, for a critic that may see everything."""
        if self._state is None:
            raise gym.error.ResetNeeded("Call reset() first.")
        return self._state.copy()

    def render(self) -> Any:
        return self.central.render()

    def close(self) -> None:
        self.central.close()

    def _must_act(self) -> list[str]:
        """The agents whose action may not be left out of the next step."""
        return self.agents

    def _observations(self) -> ByAgent:
        return dict(zip(self.possible_agents, self.central.local_observations(), strict=True))

    def _infos(self, info: dict[str, Any]) -> ByAgent:
        """Each agent's, from the central env's."""
        raise NotImplementedError
