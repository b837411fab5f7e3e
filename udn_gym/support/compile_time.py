"""A stopwatch that leaves out the time in which numba compiles, or loads code from its cache."""

import time

from numba.core import event


class _Pauses(event.Listener):
    """Adds up the time under numba's lock, which it takes for both."""

    def __init__(self) -> None:
        self.seconds, self.depth, self.since = 0.0, 0, 0.0

    def on_start(self, started: event.Event) -> None:
        if self.depth == 0:
            self.since = time.perf_counter()
        self.depth += 1

    def on_end(self, ended: event.Event) -> None:
        if self.depth == 1:
            self.seconds += time.perf_counter() - self.since
        self.depth = max(self.depth - 1, 0)


_PAUSES = _Pauses()
event.register("numba:compiler_lock", _PAUSES)


def running_seconds() -> float:
    """Like `time.perf_counter`, without the compilations that have ended."""
    return time.perf_counter() - _PAUSES.seconds


def is_compiling() -> bool:
    """For another thread: whether a compilation is under way, which is not yet left out."""
    return _PAUSES.depth > 0
