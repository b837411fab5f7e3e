"""Fixed benchmark suites: stored networks or traces, each with its solution."""

import json
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from oracle.solution import AnySolution, raised
from oracle.suites.on_demand import OnDemand
from oracle.tasks.registry import common_task, task_of_format
from oracle.tasks.task import Arrays, Task
from udn_gym.model.objectives import (
    MIN_RATE,
    Objective,
    ObjectiveLike,
    as_objective,
    objective_of,
    version_for,
)
from udn_gym.support.atomic import atomic_path
from udn_gym.support.checks import one_of
from udn_gym.support.plural import counted
from udn_gym.support.stored import check_header, header

VERSION = 2  # adds the objective. A suite under the default one is still written as version 1
_OPTIMA_VERSION = 1
FOLDER = Path(__file__).parent / "data"


@dataclass(frozen=True, eq=False, repr=False)
class Suite(Sequence[Any]):
    """A fixed list of test problems with their solutions, so that `score` need not solve them.

    You get one from `load_suite`. It works like a list of problems, and a slice of it is a suite
    too.

    A released suite never changes. For that reason it is stored as SNRs and counts of users, and
    not as seeds, since NumPy's random streams can change between versions. Suites of traces store
    SNRs that are rounded to 0.1 dB, and their optima are for the rounded values.

    `benchmarks/make_suites.py` made the shipped suites. `mix-v1` has 12 drops for each of its 75
    combinations of settings. The kinds of network in `mix-v1` and in `crowded-v1` take turns, so
    that a slice has a mixture of them. The best known values and the bounds of `50x50-v1` come
    from 40 seconds of search on each network, and from local search.

    Attributes:
        name: The suite's name, such as `"paper-v1"`.
        description: What it holds, in words.
        networks: Its problems, whatever the task.
        solutions: The oracle's solution of each problem.
    """

    name: str
    description: str
    networks: tuple[Any, ...]
    solutions: Sequence[Any]

    def __len__(self) -> int:
        return len(self.networks)

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice):
            return self.networks[index]
        part = ":".join(map(str, index.indices(len(self)))).removesuffix(":1")
        name = f"{self.name}[{part}]"
        return Suite(name, self.description, self.networks[index], self.solutions[index])

    def __repr__(self) -> str:
        objective = f", objective {self.objective}" * (not self.objective.is_default)
        return f"Suite({self.name!r}, {counted(len(self), self.noun)}{objective})"

    @property
    def task(self) -> Task:
        """The description of the task that its problems belong to."""
        return common_task(self.networks[:1])

    @property
    def objective(self) -> Objective:
        """The objective of its problems."""
        return objective_of(self.networks[0]) if self.networks else MIN_RATE

    @property
    def stored(self) -> bool:
        """Whether the solutions were shipped. If not, they are computed when first needed."""
        return not isinstance(self.solutions, OnDemand)

    @property
    def noun(self) -> str:
        """What it calls one problem: `"network"`, `"trace"` or `"period"`."""
        return self.task.noun

    def disagreements(self, solutions: Iterable[AnySolution]) -> list[str]:
        """Check the stored solutions against fresh ones, as `udn suites --verify` does.

        Args:
            solutions: A fresh solution of each problem, in order.

        Returns:
            A message for each problem whose stored solution does not have its stored value, or on
            which either solution is above either upper bound. It is empty if all is well.
        """
        found = []
        for index, (stored, fresh) in enumerate(zip(self.solutions, solutions, strict=True)):
            value = self.task.value(self.networks[index], self.task.choice_of(stored))
            where = f"{self.noun} {index}"
            lowest_bound = min(stored.upper_bound, fresh.upper_bound)
            if abs(value - stored.value) > 1e-9 * abs(value):
                found.append(f"{where}: what is stored gives {value}, not {stored}")
            elif max(value, fresh.value) > raised(lowest_bound):
                found.append(f"{where}: stored {stored}; found {fresh}")
        return found


def suite_names() -> list[str]:
    """The names of the shipped suites."""
    return sorted(path.stem for path in FOLDER.glob("*.npz"))


def load_suite(name: str, objective: ObjectiveLike | None = None) -> Suite:
    """Load one of the shipped suites of test problems.

    Args:
        name: A name from `suite_names`, such as `"paper-v1"`. A name without a version, such as
            `"paper"`, always means version 1.
        objective: An objective to use instead of the suite's own. If no optima are stored for it,
            they are computed when first needed, and `score` accepts its options for solving.
    """
    if f"{name}-v1" in suite_names():
        name = f"{name}-v1"
    one_of("The suite", name, suite_names())
    suite = read_suite(FOLDER / f"{name}.npz")
    if objective is None:
        return suite
    wanted = as_objective(objective)
    problems = tuple(suite.task.under(each, wanted) for each in suite.networks)
    if wanted == suite.objective:
        return suite
    solutions: Sequence[Any] = OnDemand(problems)
    if (path := stored_objectives(name).get(wanted)) is not None:
        solutions = _solutions(suite.task, problems, _read(path)[1])
    return Suite(name, suite.description, problems, solutions)


def stored_objectives(name: str) -> dict[Objective, Path]:
    """The further objectives whose optima a suite brings, and their files."""
    found = {}
    for path in sorted((FOLDER / "optima").glob(f"{name}.*.npz")):
        record, _ = _read(path)
        check_header(record, "suite optima", _OPTIMA_VERSION, path)
        found[as_objective(record["objective"])] = path
    return found


def _read(path: Path) -> tuple[Any, Arrays]:
    with np.load(path, allow_pickle=False) as file:
        return json.loads(file["header"].item()), {name: file[name] for name in file.files}


def read_suite(path: Path) -> Suite:
    record, arrays = _read(path)
    task = task_of_format(record, "suite")
    check_header(record, f"{task.prefix}suite", VERSION, path)
    problems = task.unpack(arrays)
    if "objective" in record:
        objective = as_objective(record["objective"])
        problems = [task.under(problem, objective) for problem in problems]
    solutions = _solutions(task, problems, arrays)
    return Suite(record["name"], record["description"], tuple(problems), solutions)


def _solutions(task: Task, problems: Sequence[Any], arrays: Arrays) -> tuple[Any, ...]:
    shapes = list(map(task.choice_shape, problems))
    ends = np.cumsum(list(map(math.prod, shapes)))
    choices = np.split(arrays["associations"].astype(np.int64), ends[:-1])
    notes = ["" if proved else "best known" for proved in arrays["proved"]]
    stored = zip(problems, choices, shapes, arrays["rates"].tolist(), notes, strict=True)
    return tuple(
        task.solution(problem, choice.reshape(shape), value, bound, note)
        for problem, choice, shape, (value, bound), note in stored
    )


def write_suite(suite: Suite, path: str | os.PathLike[str]) -> None:
    """Store a suite whose SNRs are exact in float32."""
    record = header(f"{suite.task.prefix}suite", version_for(suite.objective))
    record |= {"name": suite.name, "description": suite.description}
    _write(suite, path, record, suite.task.pack(suite.networks))


def write_optima(suite: Suite, path: str | os.PathLike[str]) -> None:
    """Store only the solutions, for a shipped suite under a further objective."""
    _write(suite, path, header("suite optima", _OPTIMA_VERSION), {})


def _write(
    suite: Suite, path: str | os.PathLike[str], record: dict[str, Any], arrays: Arrays
) -> None:
    if not suite.objective.is_default:
        record = record | {"objective": suite.objective.record()}
    choices = map(suite.task.choice_of, suite.solutions)
    with atomic_path(path) as scratch:
        np.savez_compressed(
            scratch,
            header=json.dumps(record),
            associations=np.concatenate([choice.ravel() for choice in choices]).astype(np.int16),
            rates=np.array([(each.value, each.upper_bound) for each in suite.solutions]),
            proved=np.array([each.optimal for each in suite.solutions]),
            **arrays,
        )
