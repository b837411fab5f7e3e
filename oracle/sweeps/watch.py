"""Tell the user about a solve that runs long, so that a sweep does not seem to hang."""

import logging
import threading
from collections.abc import Callable
from typing import Any, Self

from numba.core import event

from oracle.solution import AnySolution
from oracle.tasks.registry import task_of

_TICK_SECONDS = 1.0
_FIRST_TICKS = 10  # before the first notice; each later one waits three times as long
_FIRST_TICKS_UNDER_A_LIMIT = 90

Say = Callable[[str], None]


class Watch(event.Listener):
    """Counts the seconds of each solve that are not spent compiling, and gives notice.

    It takes a thread, since a MILP solver does not come back to Python while it works.
    """

    def __init__(self, time_limit: float | None, say: Say | None) -> None:
        self._time_limit, self._say = time_limit, say or logging.getLogger("udn_gym").warning
        self._ended, self._compiling = threading.Event(), 0
        self._current: tuple[int, Any] | None = None
        self._latest: AnySolution | None = None

    def __enter__(self) -> Self:
        event.register("numba:compile", self)
        threading.Thread(target=self._count, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        event.unregister("numba:compile", self)

    def begin(self, index: int, problem: Any) -> Callable[[AnySolution], None]:
        """The solve of this problem begins. Returns what it takes as `progress`."""
        self._current, self._latest = (index, problem), None
        return self._note

    def on_start(self, _: event.Event) -> None:
        self._compiling += 1

    def on_end(self, _: event.Event) -> None:
        self._compiling -= 1

    def _note(self, solution: AnySolution) -> None:
        self._latest = solution

    def _count(self) -> None:
        first = _FIRST_TICKS if self._time_limit is None else _FIRST_TICKS_UNDER_A_LIMIT
        watched, ticks, due = None, 0, first
        while not self._ended.wait(_TICK_SECONDS):
            if self._current is not watched:
                watched, ticks, due = self._current, 0, first
            ticks += not self._compiling
            latest = self._latest
            if ticks >= due and watched is not None and latest is not None:
                self._say(self._notice(*watched, latest, ticks * _TICK_SECONDS))
                due = 3 * ticks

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
