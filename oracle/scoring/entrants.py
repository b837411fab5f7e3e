"""From what a user hands to `score` to agents that play each problem once."""

from collections.abc import Mapping, Sequence
from typing import Any

from tqdm import tqdm

from oracle.scoring.playing import SB3Agent
from oracle.scoring.predicting import WAY_OUT
from oracle.scoring.results import Results
from oracle.tasks.task import Task
from udn_gym.model.objectives import Objective
from udn_gym.scenarios.proctor import Proctor
from udn_gym.support.compile_time import running_seconds

_WHAT_AN_AGENT_IS = (
    "An agent is given a whole Network, or in each slot what has been measured. A policy from an "
    f"observation to an action is none. {WAY_OUT}"
)


class Entrant:
    """One run of an agent. It is never warmed up, since it may learn from all that it is shown.

    Attributes:
        choices, seconds: for each problem that it has played.
    """

    def __init__(self, name: str, agent: Any) -> None:
        if hasattr(agent, "predict") and not getattr(agent, "plays_networks", False):
            agent = SB3Agent(agent)
        if isinstance(agent, Proctor | Results):
            raise ValueError(
                f"{name} is an exam or a report, and not an agent. To put reports in one table, "
                "call oracle.Comparison([exam.report(name), oracle.score(agent, problems)])."
            )
        if not callable(agent):
            raise ValueError(
                f"An agent is a function from a Network to an association, or has predict; "
                f"{agent!r} is neither. {WAY_OUT}"
            )
        self.name, self.agent = name, agent
        self.choices: list[Any] = []
        self.seconds: list[float] = []

    def play(self, task: Task, problems: Sequence[Any], progress: bool | None) -> None:
        """Go on to the end of `problems`. The times leave out waiting for compiled code."""
        left = range(len(self.choices), len(problems))
        hidden = None if progress is None else not progress
        for index in tqdm(left, self.name, delay=1, leave=False, disable=hidden):
            started = running_seconds()
            self.choices.append(self._ask(task, problems[index], index))
            self.seconds.append(running_seconds() - started)

    def _ask(self, task: Task, problem: Any, index: int) -> Any:
        whole = isinstance(self.agent, SB3Agent)  # it plays through the env, of any task
        try:
            return self.agent(problem) if whole else task.play(self.agent, problem)
        except ValueError as error:
            hint = f" {_WHAT_AN_AGENT_IS}" * (not whole and "not shape ()" in str(error))
            raise ValueError(f"{self.name}, on {task.noun} {index}: {error}{hint}") from error
        except (TypeError, AttributeError, RuntimeError) as error:
            error.add_note(WAY_OUT if whole else _WHAT_AN_AGENT_IS)
            raise

    def settings(self, objective: Objective) -> dict[str, Any]:
        """What a report under this objective records of how it played."""
        if isinstance(self.agent, SB3Agent):
            return {"played": [self.agent.played]}
        trained_for = getattr(self.agent, "trained_for", objective)
        return {} if trained_for == objective else {"trained_for": [str(trained_for)]}


def entrants_of(agent: Any) -> dict[str, list[Entrant]]:
    """The runs of each row, by its name."""
    if isinstance(agent, Mapping):
        named = {str(name): each for name, each in agent.items()}
    else:
        named = {}
        for each in _listed(agent):
            name = getattr(each, "__name__", type(each).__name__)
            named[f"{name} {len(named) + 1}" if name in named else name] = each
    entrants = {name: [Entrant(name, run) for run in _listed(each)] for name, each in named.items()}
    if not entrants or not all(entrants.values()):
        raise ValueError("There is no agent to score.")
    return entrants


def _listed(given: Any) -> Sequence[Any]:
    return given if isinstance(given, list | tuple) else [given]
