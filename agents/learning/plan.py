"""What to train: the settings of a run, which its checkpoint and its saved agent both record."""

import os
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from agents.course import Course, courses
from agents.learning.records import record_of, restored
from oracle.tasks.registry import TASKS, is_problem, task_of
from oracle.tasks.task import Task
from udn_gym import Scenario
from udn_gym.model.objectives import Objective, objective_of
from udn_gym.support.arrays import FloatArray
from udn_gym.support.checks import one_of, whole_number


# Two defaults depend on the task. These types tell them from the same values, given on purpose.
class _UsualMethod(str): ...


class _UsualCount(int): ...


@dataclass(frozen=True)
class Plan:
    """The settings of a training run, for `train`.

    The scenario decides the task and the objective. The task decides which methods there are:

    - `"imitate"`, the default for networks, trains the equivariant neural network on the oracle's
      action values, in the states that the agent itself reaches. Any action that keeps the optimum
      within reach counts as right, so ties do no harm. It takes up to 40 UEs and 24 ANs.
    - `"reinforce"` trains the same neural network from rewards alone. It plays each network 16
      times, and uses these episodes as each other's baseline.
    - `"ppo"` trains `PPO("MlpPolicy")` of Stable-Baselines3, which fits one size only. On networks
      it uses the dense reward. It is also the only method for traffic.
    - `"forecast"` learns how links change over time. It is the only method for traces.

    Args:
        scenario: Where the training problems come from. It may be any scenario that an environment
            takes, including your own, or `VariedScenarios()` or `VariedTraces()`.
        method: One of the methods above. The default depends on the task.
        steps: How many steps of the environment to train for.
        rl_steps: How many further steps of `"reinforce"` follow `"imitate"`.
        seed: The seed of the initial weights and of the training problems.
        validation_networks: On how many validation problems the learning curve is measured. The
            default is 200 networks, or 20 traces or days.
        start_from: An agent to fine-tune: `"pretrained"`, or the folder of a saved agent.
    """

    scenario: Any = field(default_factory=Scenario)
    method: str = _UsualMethod("imitate")
    steps: int = 1_000_000
    rl_steps: int = 0
    seed: int = 0
    validation_networks: int = _UsualCount(200)
    start_from: str | None = None

    def __post_init__(self) -> None:
        owners = {name: each for each in reversed(courses().values()) for name in each.learners}
        one_of("method", self.method, sorted(owners))
        for name, minimum in (
            ("steps", 1),
            ("rl_steps", 0),
            ("seed", 0),
            ("validation_networks", 1),
        ):
            if not isinstance(getattr(self, name), _UsualCount):
                vars(self)[name] = whole_number(name, getattr(self, name), minimum, 2**63)
        if self.start_from is not None:
            vars(self)["start_from"] = os.fspath(self.start_from)
        example = _example(self.scenario)
        vars(self)["_kind"] = _kind_of(example)
        course = self.course
        if isinstance(self.method, _UsualMethod):
            vars(self)["method"] = _UsualMethod(next(iter(course.learners)))
        if isinstance(self.validation_networks, _UsualCount):
            vars(self)["validation_networks"] = _UsualCount(course.validation_count)
        if self.method not in course.learners:
            raise ValueError(
                f'"{self.method}" was made for {owners[self.method].title}, and the scenario is of '
                f"{course.title}, which trains by {', '.join(map(repr, course.learners))}. "
                f"{course.other_methods}".rstrip()
            )
        course.check(self, example)
        if self.rl_steps and self.method != "imitate":
            raise ValueError(f'rl_steps come after "imitate", and the method is "{self.method}".')

    @cached_property
    def _kind(self) -> tuple[str, Objective]:
        """Kept, since each look at the scenario takes a draw. Only an old pickle lacks it."""
        return _kind_of(_example(self.scenario))

    @property
    def task(self) -> Task:
        """The description of the task that the scenario belongs to."""
        return TASKS[self._kind[0]]

    @property
    def objective(self) -> Objective:
        """The objective of the scenario, for which the agent is trained."""
        return self._kind[1]

    @property
    def course(self) -> Course:
        """The description of how agents of this task are trained and saved."""
        return courses()[self.task.name]

    def record(self) -> dict[str, Any]:
        """The plan as a dict for JSON. It names a site by its digest, and leaves out the data."""
        settings = {each.name: getattr(self, each.name) for each in fields(self)}
        return settings | {"scenario": record_of(self.scenario, self.objective)}

    @staticmethod
    def restore(record: dict[str, Any], site_snr: FloatArray | None) -> "Plan":
        """Make a plan again from its `record`.

        Args:
            record: The result of `record`.
            site_snr: The data of the scenario's site as a checkpoint stores it, or None if the
                scenario is simulated.
        """
        return Plan(**record | {"scenario": restored(record["scenario"], site_snr)})


def _kind_of(example: Any) -> tuple[str, Objective]:
    return task_of(example).name, objective_of(example)


def _example(scenario: Any) -> Any:
    varied = any(each.varied and isinstance(scenario, each.varied) for each in courses().values())
    if not (varied or all(hasattr(scenario, name) for name in ("n_ans", "sample"))):
        raise ValueError(
            f"A checkpoint cannot record {scenario!r} as a scenario, which needs its size and "
            "sample(rng). To draw from your data, use SiteScenario, StackScenario, TraceScenario "
            "or TrafficScenario."
        )
    example = scenario.sample(np.random.default_rng(0))
    if not is_problem(example):
        raise ValueError(f"sample(rng) must give a problem, such as a Network, not {example!r}.")
    return example
