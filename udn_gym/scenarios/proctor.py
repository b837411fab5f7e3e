"""The envs' side of an exam: hand out each problem once, and keep what was played on it."""

import os
import threading
import time
import uuid
import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from multiprocessing.context import get_spawning_popen
from typing import Any, Protocol, TypeVar

from udn_gym.support.plural import counted

_SPARE = -1  # in place of a problem's number, for an episode that does not count
_MOST_IDLE = 20  # such episodes of one env in a row, while no problem of the exam moves on
_SHARED = (
    "n_ues",
    "n_ans",
    "n_slots",
    "antennas",
    "objective",
)  # what wrappers read from a scenario
_ELSEWHERE = (
    "An exam cannot be copied into another process, where its record would be lost. Keep its envs "
    "in this one, as DummyVecEnv and SyncVectorEnv do."
)
_ALIVE: "weakref.WeakValueDictionary[str, Proctor]" = weakref.WeakValueDictionary()


class Played(Protocol):
    """A task's dynamics: one episode, or a batch that advances together."""

    @property
    def n_steps(self) -> int:
        """How many steps have been taken."""

    @property
    def done(self) -> bool: ...

    def choices(self) -> Sequence[Any]:
        """What each episode decided, once they are done."""


Episodes = TypeVar("Episodes", bound=Played)


@dataclass
class _Sitting:
    env: Callable[[], object]  # a weak reference, so that a dropped env gives its problems back
    numbers: list[int]
    episodes: Played


class Proctor:
    """A scenario of fixed problems, which watches the innermost env's episodes on them."""

    def __init__(self, problems: Sequence[Any]) -> None:
        self._problems = list(problems)
        self._waiting = list(reversed(range(len(problems))))  # the next one is last
        self._choices: dict[int, Any] = {}
        self._sittings: list[_Sitting] = []
        self._idle: weakref.WeakKeyDictionary[object, tuple[Any, int]] = weakref.WeakKeyDictionary()
        self._began = self._ended = 0.0
        self._process, self._key, self._lock = os.getpid(), uuid.uuid4().hex, threading.Lock()
        _ALIVE[self._key] = self
        self.problem_class = type(problems[0])
        for name in _SHARED:
            values = {getattr(problem, name, None) for problem in problems}
            if len(values) == 1 and None not in values:
                setattr(self, name, values.pop())

    def __len__(self) -> int:
        return len(self._problems)

    @property
    def n_played(self) -> int:
        """How many problems have been played to their end."""
        with self._lock:
            self._collect()
        return len(self._choices)

    @property
    def done(self) -> bool:
        """Whether every problem has been played to its end."""
        return self.n_played == len(self._problems)

    def _played(self) -> tuple[list[Any], float]:
        """Once `done`: the choices in the problems' order, and the seconds that all took."""
        return [self._choices[number] for number in range(len(self))], self._ended - self._began

    def _gives_way(self) -> bool:
        """Whether an env may take another scenario in its place."""
        if not self.done:
            raise ValueError(
                f"The env's scenario is an exam with {self.n_played} of "
                f"{counted(len(self), 'problem')} "
                "played. It cannot be changed until that is done."
            )
        return True

    def _check_options(self, options: Mapping[str, Any]) -> None:
        for name in options:
            raise ValueError(f"An exam chooses the problems, so reset takes no option {name!r}.")

    def _seat(
        self,
        env: object,
        count: int,
        begin: Callable[[list[Any]], Episodes],
        blank: Callable[[Any], Any],
    ) -> Episodes:
        """Begin the next `count` episodes of an env. Past the last problem, they are spare."""
        with self._lock:
            self._collect()
            self._leave(env)
            if not (self._choices or self._sittings):
                self._began = time.perf_counter()
            numbers = self._waiting[: -count - 1 : -1]
            if not numbers:
                self._check_progress(env)
            problems = [self._problems[number] for number in numbers]
            if n_spare := count - len(numbers):
                # A spare episode must not show a problem that another env has yet to finish.
                finished = next(reversed(self._choices), None)
                spare = blank(self._problems[0]) if finished is None else self._problems[finished]
                problems += [spare] * n_spare
            episodes = begin(problems)
            if numbers:
                del self._waiting[-len(numbers) :]
                numbers += [_SPARE] * n_spare
                self._sittings.append(_Sitting(weakref.ref(env), numbers, episodes))
            return episodes

    def _release(self, env: object) -> None:
        """An env is closed: its problems wait again, if it has not begun on them."""
        with self._lock:
            for sitting in self._sittings.copy():
                if sitting.env() is env and sitting.episodes.n_steps == 0:
                    self._give_back(sitting)

    def _leave(self, env: object) -> None:
        for sitting in [each for each in self._sittings if each.env() is env]:
            if steps := sitting.episodes.n_steps:
                raise ValueError(
                    f"The env was reset after {steps} step(s) on the exam's problem "
                    f"{sitting.numbers[0]}. An exam takes one try at each: play the episode to its "
                    "end, with no time limit that cuts it short."
                )
            self._give_back(sitting)

    def _give_back(self, sitting: _Sitting) -> None:
        self._sittings = [each for each in self._sittings if each is not sitting]
        numbers = [number for number in sitting.numbers if number != _SPARE]
        self._waiting = sorted(self._waiting + numbers, reverse=True)

    def _collect(self) -> None:
        if os.getpid() != self._process:
            raise ValueError(_ELSEWHERE)
        for sitting in self._sittings.copy():
            if sitting.episodes.done:
                played = zip(sitting.numbers, sitting.episodes.choices(), strict=True)
                self._choices |= {number: choice for number, choice in played if number != _SPARE}
                self._sittings = [each for each in self._sittings if each is not sitting]
                self._ended = time.perf_counter()
            elif sitting.env() is None and sitting.episodes.n_steps == 0:
                self._give_back(sitting)

    def _check_progress(self, env: object) -> None:
        """Without this, a loop would wait for ever for a problem that an idle env holds."""
        progress = len(self._choices), [sitting.episodes.n_steps for sitting in self._sittings]
        before, idle = self._idle.get(env, (None, 0))
        self._idle[env] = progress, idle + 1 if before == progress else 0
        if self._sittings and before == progress and idle >= _MOST_IDLE:
            raise ValueError(
                f"The exam cannot end: its problem {self._sittings[0].numbers[0]} is held by an "
                "env that nobody plays. Play that env too, or close() it before its first step."
            )

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is the exam itself. Libraries copy envs, some of them by pickling."""
        if get_spawning_popen() is not None:
            raise ValueError(_ELSEWHERE)
        return _found, (self._key,)


def _found(key: str) -> Proctor:
    if (proctor := _ALIVE.get(key)) is None or proctor._process != os.getpid():
        raise ValueError(_ELSEWHERE)
    return proctor
