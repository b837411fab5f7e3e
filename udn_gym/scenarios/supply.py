"""How an environment of any task gets its problems: from a scenario, or at reset."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from udn_gym.model.objectives import objective_of
from udn_gym.scenarios.proctor import Episodes, Proctor
from udn_gym.support.checks import known_keywords, one_of


class Supply:
    """A scenario, whose size an environment keeps for life. A subclass says for which task."""

    simulated: ClassVar[Any]  # the scenario that keywords make
    from_site: ClassVar[Any]  # the scenario that draws from a user's data
    kind: ClassVar[type]  # of its problems
    counts: ClassVar[dict[str, str]] = {"n_ues": "UEs", "n_ans": "ANs"}  # what a size is made of
    env_keywords: ClassVar[tuple[str, ...]] = ("scenario", "render_mode")

    def __init__(self, scenario: Any, keywords: dict[str, Any]) -> None:
        known = [field.name for field in dataclasses.fields(self.simulated)]
        known_keywords("The environment", keywords, [*known, *self.env_keywords])
        if scenario is not None and keywords:
            raise ValueError(f"Give scenario= or {', '.join(keywords)}, not both.")
        if isinstance(scenario, Mapping):  # an env spec in JSON holds a scenario as its fields
            known_keywords(self.simulated.__name__, scenario, known)
            scenario, keywords = None, dict(scenario)
        self.scenario = self.simulated(**keywords) if scenario is None else self._checked(scenario)
        self.size = self._size_of(self.scenario)

    def change_scenario(self, scenario: Any) -> None:
        checked = self._checked(scenario)
        self.check_size("scenario", self._size_of(checked))
        if checked is self.scenario or not self.in_exam or self.scenario._gives_way():
            self.scenario = checked

    @property
    def in_exam(self) -> bool:
        return isinstance(self.scenario, Proctor)

    def sit(
        self, count: int, options: Mapping[str, Any] | None, begin: Callable[[list[Any]], Episodes]
    ) -> Episodes:
        """Begin the exam's next `count` episodes."""
        self.scenario._check_options(options or {})
        return self.scenario._seat(self, count, begin, self.blank)

    @staticmethod
    def blank(problem: Any) -> Any:
        """A problem of this size that tells nothing about this one."""
        return problem.replace(snr=np.ones_like(problem.snr))

    def close(self) -> None:
        if self.in_exam:
            self.scenario._release(self)

    def sample(self, rng: np.random.Generator) -> Any:
        """One problem from the scenario, which may be a user's own."""
        problem = self.scenario.sample(rng)
        if not isinstance(problem, self.kind):
            raise ValueError(self._wrong_task(problem))
        self._check_fits(problem)
        return problem

    def given(self, options: Mapping[str, Any], count: int) -> list[Any]:
        """The `count` problems that reset's options hold."""
        key = self.kind.__name__.lower()
        for name in options:
            one_of("A reset option", name, [key])
        value = options[key]
        problems = list(value) if isinstance(value, list | tuple) else [value] * count
        if len(problems) != count or not all(isinstance(each, self.kind) for each in problems):
            raise ValueError(
                f'options["{key}"] must be a {self.kind.__name__}, or a list of {count}.'
            )
        asked = objective_of(self.scenario)
        for problem in problems:
            self._check_fits(problem)
            if not asked.is_default and objective_of(problem) != asked:
                raise ValueError(
                    f"The env's objective is {asked}, but this {key}'s is {objective_of(problem)}. "
                    f"Give it {key}.replace(objective=...)."
                )
        return problems

    def _check_fits(self, problem: Any) -> None:
        self.check_size(self.kind.__name__.lower(), self._size_of(problem))
        problem.check_capacity()

    def _wrong_task(self, what: object, of: str = "") -> str:
        return (
            f"This environment plays a {self.kind.__name__}, and got a {type(what).__name__}{of}. "
            f"It takes a {self.simulated.__name__} or a {self.from_site.__name__}."
        )

    def _size_of(self, thing: Any) -> tuple[int, ...]:
        return tuple(getattr(thing, name) for name in self.counts)

    def check_size(self, what: str, size: tuple[int, ...]) -> None:
        if size != self.size:
            given, own = (
                " and ".join(map("{} {}".format, each, self.counts.values()))
                for each in (size, self.size)
            )
            raise ValueError(
                f"The {what} has {given}, but this environment was made for {own}. "
                "For another size, make a new environment."
            )

    def _checked(self, scenario: Any) -> Any:
        kind = self.kind.__name__
        needed = () if isinstance(scenario, Proctor) else (*self.counts, "sample")
        if not all(hasattr(scenario, name) for name in needed):
            arguments = ", ".join([kind.lower(), *list(self.counts)[:-1]])
            raise ValueError(
                f"scenario needs {', '.join(self.counts)} and sample(rng), and {scenario!r} lacks "
                f"one. To draw from a {kind}, pass {self.from_site.__name__}({arguments})."
            )
        if not issubclass(drawn := getattr(scenario, "problem_class", self.kind), self.kind):
            raise ValueError(self._wrong_task(scenario, f" of {drawn.__name__}s"))
        return scenario


class HasScenario:
    """An environment's `scenario`, which may be replaced."""

    _setting: Any

    @property
    def scenario(self) -> Any:
        """Where episodes come from. A new one of the same size applies from the next reset."""
        return self._setting.scenario

    @scenario.setter
    def scenario(self, scenario: Any) -> None:
        self._setting.change_scenario(scenario)
