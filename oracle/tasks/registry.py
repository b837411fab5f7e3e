"""The tasks. This list is a task's one registration: the higher packages find it by its name."""

from collections.abc import Sequence
from typing import Any

from oracle.tasks.assoc import Assoc
from oracle.tasks.handover import Handover
from oracle.tasks.sleep import Sleep
from oracle.tasks.task import Task

TASKS: dict[str, Task] = {task.name: task for task in (Assoc(), Handover(), Sleep())}
DEFAULT_TASK = TASKS[Assoc.name]


def task_of(problem: object) -> Task:
    for task in TASKS.values():
        if isinstance(problem, task.problem):
            return task
    kinds = " or ".join(task.problem.__name__ for task in TASKS.values())
    raise ValueError(f"Expected a udn_gym.{kinds}, not {type(problem).__name__}.")


def is_problem(thing: object) -> bool:
    return any(isinstance(thing, task.problem) for task in TASKS.values())


def common_task(problems: Sequence[Any]) -> Task:
    """The task of them all. Raises ValueError if they have none, or if one cannot be served."""
    first = task_of(problems[0]) if problems else DEFAULT_TASK
    for index, problem in enumerate(problems):
        if (task := task_of(problem)) is not first:
            raise ValueError(
                f"Item {index} is a {task.noun} and item 0 is a {first.noun}. They are different "
                "tasks: make a call for each."
            )
        problem.check_capacity()
    return first


def replan(network: Any) -> Any:
    """Solve the problem again in every slot, as if the newest measurement still held.

    It takes the choice with the best measured value, less the cost of its handovers or of waking
    ANs. On a trace, that is exact up to 500 links of the UEs that are present, unless one slot
    takes more than about 10 s. On a traffic, it is exact up to 14 ANs. Beyond these sizes it is a
    local search.

    Args:
        network: a `Measured` of the handover task, or a `MeasuredTraffic` of the sleep task.
    """
    having = [(task, task.replan) for task in TASKS.values() if task.replan is not None]
    own = (agent for task, agent in having if isinstance(network, task.shown))
    return next(own, having[0][1])(network)  # for anything else, the first says what it needs


def task_of_format(record: Any, kind: str) -> Task:
    """The task whose "report" or "suite" this header names. `check_header` refuses any other."""
    named = record.get("format") if isinstance(record, dict) else None
    found = (task for task in TASKS.values() if named == f"udn-gym {task.prefix}{kind}")
    return next(found, DEFAULT_TASK)
