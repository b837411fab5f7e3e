"""Run compiled work in short slices: compiled loops see neither the clock nor Ctrl-C."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from udn_gym.support.compile_time import running_seconds

_SLICE_SECONDS = 0.02


class Clock:
    """A time limit in seconds, or None, counted from now. Compiling does not count."""

    def __init__(self, time_limit: float | None) -> None:
        self._deadline = math.inf if time_limit is None else running_seconds() + time_limit

    @property
    def left(self) -> float:
        return self._deadline - running_seconds()

    def slices(self, total: int) -> Iterator[int]:
        """Split `total` units of work into slices of about 20 ms, until time is up.

        The sizes depend on the machine, so the work's result must not depend on them.
        """
        size = 1
        while total > 0 and self.left > 0:
            size = min(size, total)
            started = time.perf_counter()
            yield size
            total -= size
            pace = _SLICE_SECONDS / max(time.perf_counter() - started, 1e-6)
            size = max(1, int(size * min(pace, 4)))


def work_for(seconds: float, work: Iterator[object]) -> bool:
    """Advance `work`, which yields wherever it may pause, for about so long. False at its end."""
    deadline = time.perf_counter() + seconds
    return any(time.perf_counter() >= deadline for _ in work)


class Job(NamedTuple):
    steps: Iterator[int]  # each says how much work it was
    share: Callable[[], float]  # of the work that it should now get, relative to the other jobs'


def in_turns(jobs: Sequence[Job]) -> Iterator[int]:
    """Always advance the job that is furthest behind its share, until any of them ends."""
    clocks = [0.0] * len(jobs)
    while True:
        behind = clocks.index(min(clocks))
        if (work := next(jobs[behind].steps, None)) is None:
            return
        clocks[behind] += work / jobs[behind].share()
        yield work
