"""`Exam`: score whatever a loop of your own plays."""

import os
from collections.abc import Iterable
from typing import Any

from oracle.scoring.marking import Marking
from oracle.scoring.report import Report
from oracle.scoring.results import IN_AN_EXAM
from udn_gym.scenarios.proctor import Proctor
from udn_gym.support.plural import counted


class Exam(Proctor):
    """Test problems that you play in your own loop, with any wrappers and any library.

    Give the exam to any of our environments as `scenario=`, play until `exam.done`, and then call
    `report`. The innermost environment records what was played, so nothing about your policy has
    to be guessed. Vector environments and the PettingZoo environments accept an exam too, and so
    does an existing environment, through its attribute `scenario`. Several environments may share
    one exam, as long as they are all in one process.

    Each problem is played once. A reset before the first step offers the same problem again, and
    a reset in mid-episode is an error. Episodes that start after the last problem was handed out
    do not count, so autoreset does no harm.

    Args:
        problems: A `Suite` or a list of problems, all of one task and one size.
        method: How to solve the problems, as in `score`.
        time_limit: The most seconds to spend on solving each problem.
        regret: Whether to split each gap into the parts lost at each step, as in `score`.
        solver: The PuLP solver for a MILP method.
        workers: The number of processes that solve.
        scheduler: The address of a Dask scheduler, to solve on a cluster instead.
        cache: An SQLite file that keeps finished solves.
        progress: Whether to show progress bars. By default they are shown in a terminal.
        replan: Whether to also play the baseline `agents.replan` on traces and traffic.
    """

    def __init__(
        self,
        problems: Iterable[Any] | Any,
        method: str | None = None,
        time_limit: float | None = None,
        *,
        regret: bool = False,
        solver: Any = None,
        workers: int | None = None,
        scheduler: str | None = None,
        cache: str | os.PathLike[str] | None = None,
        progress: bool | None = None,
        replan: bool = True,
    ) -> None:
        solving = method, time_limit, solver, workers, scheduler, cache
        self._marking = marking = Marking(problems, regret, replan, progress, *solving)
        sizes = list(map(marking.task.size_in_words, marking.problems))
        for index in (index for index, size in enumerate(sizes) if size != sizes[0]):
            raise ValueError(
                f"An env has one size, but {marking.task.noun} 0 has {sizes[0]}, and "
                f"{marking.task.noun} {index} has {sizes[index]}. Make an exam for each size."
            )
        super().__init__(marking.problems)

    def report(self, name: str = "agent") -> Report:
        """Score what was played. It is an error to call this before the exam is `done`.

        The times in the report are those of your whole loop, shared evenly among the problems.

        Args:
            name: The agent's name in tables.
        """
        if not self.done:
            raise ValueError(
                f"The exam is unfinished: {self.n_played} of its "
                f"{counted(len(self), self._marking.task.noun)} played to the end. Play on until "
                "exam.done, in an env that has it as its scenario."
            )
        choices, seconds = self._played()
        times = [seconds / len(self)] * len(self)
        report = self._marking.report(str(name), choices, times, played=[IN_AN_EXAM])
        return self._marking.finished([report])[0]

    def __repr__(self) -> str:
        return f"Exam({counted(len(self), self._marking.task.noun)}, {len(self._choices)} played)"
