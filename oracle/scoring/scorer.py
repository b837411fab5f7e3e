"""`score`: play agents on networks or traces, and measure them against the oracle."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypedDict, Unpack, overload

from oracle.scoring.entrants import entrants_of
from oracle.scoring.marking import Marking
from oracle.scoring.report import Comparison, Report
from oracle.tasks.task import Agent


class Predictor(Protocol):
    """Anything with Stable-Baselines3's `predict`."""

    @property
    def predict(self) -> Callable[..., Any]: ...


class _Options(TypedDict, total=False):
    regret: bool
    solver: Any
    workers: int | None
    scheduler: str | None
    cache: str | os.PathLike[str] | None
    progress: bool | None
    replan: bool


@overload
def score(
    agent: Mapping[str, Any] | list[Any] | tuple[Any, ...],
    networks: Iterable[Any] | Any,
    method: str | None = None,
    time_limit: float | None = None,
    **options: Unpack[_Options],
) -> Comparison: ...


@overload
def score(
    agent: Agent | Predictor,
    networks: Iterable[Any] | Any,
    method: str | None = None,
    time_limit: float | None = None,
    **options: Unpack[_Options],
) -> Report: ...


def score(
    agent: Any,
    networks: Iterable[Any] | Any,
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
) -> Report | Comparison:
    """Play one or more agents on some problems, and measure their gaps to the optimum.

    An agent is a function from a `Network` to an association, or a model with the `predict` of
    Stable-Baselines3. On a trace or a traffic, the function is called in every slot, with a
    `Measured` or a `MeasuredTraffic`. To play a policy in a loop of your own, use an `Exam`.

    Each problem is solved once, however many agents there are. Each agent plays each problem once,
    in order, so it may learn as it goes. Its times leave out any wait for code to compile.

    To solve on a Dask cluster, run `pip install ".[dask]"` on every machine, and start a scheduler
    and its workers. A scheduler runs any code that it is sent, so only machines that you trust
    should reach it. For SLURM, see [dask-jobqueue](https://jobqueue.dask.org). On one machine:

    ```sh
    dask scheduler --host 127.0.0.1 --no-dashboard &
    dask worker tcp://127.0.0.1:8786 --host 127.0.0.1 --nworkers 2 --nthreads 1 --no-dashboard &
    udn score greedy --n-ues 30 --n-ans 30 --scheduler tcp://127.0.0.1:8786 --cache sweep.sqlite
    ```

    Args:
        agent: One agent, a list of agents, or a dict from names to agents. In a dict, a list of
            agents under one name is pooled, as the training seeds of one method.
        networks: The problems, all of one task: a list, a `Suite`, or a single problem. A suite
            with stored optima is not solved again, so it refuses the options for solving.
        method: How to solve the problems, as in `solve`. The default is `"search"`.
        time_limit: The most seconds to spend on solving each problem. By default there is no limit.
        regret: Whether to also split each gap into the parts that are lost at each step. This is
            for networks only, and every optimum must be proved.
        solver: The PuLP solver for a MILP method, as in `solve`.
        workers: The number of processes that solve. By default all cores, unless the job is tiny.
        scheduler: The address of a Dask scheduler, to solve on a cluster instead.
        cache: An SQLite file that keeps finished solves, as in `solve_many`. If it holds all the
            problems already, no scheduler is contacted.
        progress: Whether to show progress bars. By default they are shown in a terminal.
        replan: Whether to also play the baseline `agents.replan` on traces and traffic, so that
            tables show it beside your agents. The command turns this off with `--no-replan`.

    Returns:
        A `Report` for one agent, and a `Comparison` for a list or a dict.
    """
    entrants = entrants_of(agent)
    solving = method, time_limit, solver, workers, scheduler, cache
    marking = Marking(networks, regret, replan, progress, *solving)
    runs = [run for each in entrants.values() for run in each]
    for run in runs:  # a faulty agent fails before the long part; a good one keeps its answer
        run.play(marking.task, marking.problems[:1], False)
    marking.solve()
    pooled = [Report.pool(list(map(marking.played, each)), name) for name, each in entrants.items()]
    reports = marking.finished(pooled, [run.agent for run in runs])
    return Comparison(reports) if isinstance(agent, Mapping | list | tuple) else reports[0]
