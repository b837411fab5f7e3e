"""Tell the user about a solve that runs long, so that a sweep does not seem to hang."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from oracle.solution import AnySolution
from oracle.tasks.registry import task_of
from udn_gym.support.compile_time import is_compiling, running_seconds

_TICK_SECONDS = 0.5
_FIRST_SECONDS = 10.0  # before the first notice; each later one waits three times as long
_FIRST_SECONDS_UNDER_A_LIMIT = 90.0

Say = Callable[[str], None]


@dataclass(slots=True)
class _Solve:
    index: int
    problem: Any
    started: float
    due: float  # seconds from the start to the next notice
    latest: AnySolution | None = None

    def note(self, solution: AnySolution) -> None:
        self.latest = solution


class Watch:
    """Gives notice from a thread, since a MILP solver does not return to Python while it works."""

    def __init__(self, time_limit: float | None, say: Say | None) -> None:
        self._time_limit, self._say = time_limit, say or logging.getLogger("udn_gym").warning
        self._ended = threading.Event()
        self._current: _Solve | None = None

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()

    def begin(self, index: int, problem: Any) -> Callable[[AnySolution], None]:
        """The solve of this problem begins. Returns what it takes as `progress`."""
        due = _FIRST_SECONDS if self._time_limit is None else _FIRST_SECONDS_UNDER_A_LIMIT
        self._current = _Solve(index, problem, running_seconds(), due)
        return self._current.note

    def _watch(self) -> None:
        while not self._ended.wait(_TICK_SECONDS):
            if (solve := self._current) is None or solve.latest is None or is_compiling():
                continue
            if (seconds := running_seconds() - solve.started) >= solve.due:
                self._say(self._notice(solve.index, solve.problem, solve.latest, seconds))
                solve.due = 3 * seconds

    def _notice(self, index: int, problem: Any, known: AnySolution, seconds: float) -> str:
        above = f", {known.upper_bound / known.value - 1:.2%} higher" if known.value > 0 else ""
        way_out = (
            "Give time_limit= (--time-limit) in seconds to end each solve with its best so far."
            if self._time_limit is None
            else f"Its time_limit ends it after {self._time_limit:g} s."
        )
        return (
            f"udn-gym: {task_of(problem).noun} {index} is not proved after {seconds:.0f} s. "
            f"The best value found is {known.value:.6g}, and the upper bound is "
            f"{known.upper_bound:.6g}{above}. {way_out}"
        )
