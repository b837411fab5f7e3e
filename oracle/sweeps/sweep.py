"""Solve many networks: on this machine's cores or on a Dask cluster, resumably."""

import contextvars
import functools
import logging
import os
import pickle
import sys
from collections.abc import Generator, Iterable
from contextlib import ExitStack, closing
from typing import Any

from tqdm import tqdm

from oracle.solution import AnySolution
from oracle.solving import check_options, solve
from oracle.sweeps.journal import Journal
from oracle.sweeps.watch import Say, Watch
from oracle.tasks.registry import common_task, task_of
from oracle.tasks.task import Task
from udn_gym.support.checks import whole_number

_CHUNK_SECONDS = 0.2
_START_UP_SECONDS = 3.0  # less work than this is over before worker processes are ready

Chunk = dict[int, Any]
Solved = dict[int, AnySolution]
Results = Generator[Solved, None, None]


def solve_many(
    networks: Iterable[Any],
    method: str = "search",
    time_limit: float | None = None,
    *,
    solver: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> list[Any]:
    """`solve` for each problem. Proved results are the same however the work is spread.

    A solve that runs long says so on standard error: after 10 s, or after 90 s under a time limit.

    Args:
        networks: The problems: networks, traces or traffics, all of one task.
        method: As for `solve`.
        time_limit: Seconds for each problem.
        solver: As for `solve`.
        workers: The number of processes. By default all cores are used, unless the job is too
            small to gain.
        scheduler: The address of a Dask scheduler, instead of `workers`.
        cache: A file that keeps each finished solve, so that a repeated call solves only the rest.
            It never reuses a result for another problem, method, time limit or solver. From another
            version of this package, it reuses only the search's proofs.
        progress: Whether to show a progress bar. By default one is shown in a terminal.

    Returns:
        A solution for each problem, in their order.
    """
    listed = list(networks)
    task = common_task(listed)
    check_sweep(task, method, time_limit, solver, workers, scheduler)
    if solver is not None:
        from oracle.milp.pulp_runner import unused_copy

        solver = unused_copy(solver)  # a used one may not travel to a worker
    options = {"method": method, "time_limit": time_limit and float(time_limit), "solver": solver}
    with ExitStack() as stack:
        solutions: dict[int, AnySolution] = {}
        journal = None
        if cache is not None:
            journal = stack.enter_context(closing(Journal(cache, _settings(options))))
            found = ((index, journal.find(network)) for index, network in enumerate(listed))
            solutions = {index: solution for index, solution in found if solution is not None}
        left = {index: network for index, network in enumerate(listed) if index not in solutions}
        results = stack.enter_context(closing(_spread(left, options, workers, scheduler)))
        hidden = None if progress is None else not progress
        shown: dict[str, Any] = {"desc": "solving", "unit": task.noun, "delay": 1, "leave": False}
        bar = tqdm(total=len(listed), initial=len(solutions), disable=hidden, **shown)
        with bar:
            for solved in results:
                if journal is not None:
                    journal.record((listed[index], each) for index, each in solved.items())
                solutions |= solved
                bar.update(len(solved))
    return [solutions[index] for index in range(len(listed))]


def check_sweep(
    task: Task,
    method: str = "search",
    time_limit: float | None = None,
    solver: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: object = None,
) -> None:
    """Raise ValueError for options that `solve_many` would refuse. The cache is not opened."""
    check_options(method, time_limit, solver)
    task.check_method(method)
    if workers is not None:
        whole_number("workers", workers)
        if scheduler is not None:
            raise ValueError("Give workers or scheduler, not both: a cluster has its own workers.")
    if solver is not None:
        from oracle.milp.pulp_runner import check_solver  # PuLP is slow to import

        check_solver(solver)


def _settings(options: dict[str, Any]) -> dict[str, Any]:
    solver = options["solver"]
    described = solver and [solver.name, vars(solver)]
    return options | {"solver": described}


def _spread(
    left: Chunk, options: dict[str, Any], workers: int | None, address: str | None
) -> Results:
    chunks: list[Chunk] = []
    seconds, total = _CHUNK_SECONDS, 0.0
    for index, network in left.items():
        if seconds >= _CHUNK_SECONDS:
            chunks.append({})
            seconds = 0.0
        chunks[-1][index] = network
        searched = options["method"] == "search"
        expected = task_of(network).expected_seconds(network) if searched else _CHUNK_SECONDS
        seconds, total = seconds + expected, total + expected
    if address is not None and left:
        yield from _on_cluster(chunks, options, address)
    elif workers == 1 or len(left) < 2 or (workers is None and total < _START_UP_SECONDS):
        yield from (_solve_chunk(chunk, options) for chunk in chunks)
    else:
        from joblib import Parallel, delayed

        with Parallel(workers or -1, return_as="generator_unordered", batch_size=1) as parallel:
            yield from parallel(delayed(_solve_packed)(_pack(chunk), options) for chunk in chunks)


def _solve_chunk(chunk: Chunk, options: dict[str, Any], say: Say | None = None) -> Solved:
    with Watch(options["time_limit"], say) as watch:
        return {
            index: solve(network, progress=watch.begin(index, network), **options)
            for index, network in chunk.items()
        }


def _pack(chunk: Chunk) -> bytes:
    """joblib and Dask would inspect every small array, which costs a tenth of a 20x20 solve."""
    return pickle.dumps(chunk)


def _solve_packed(packed: bytes, options: dict[str, Any]) -> Solved:
    return _solve_chunk(pickle.loads(packed), options)


def _solve_on_cluster(packed: bytes, options: dict[str, Any]) -> Solved:
    import distributed

    # Dask's print reaches the user's own terminal, if it is called in the context of a task.
    in_task = contextvars.copy_context()
    say = functools.partial(in_task.run, distributed.print, file=sys.stderr)
    return _solve_chunk(pickle.loads(packed), options, say)


def _on_cluster(chunks: list[Chunk], options: dict[str, Any], address: str) -> Results:
    try:
        import distributed
    except ImportError as error:
        raise ValueError(
            'A scheduler needs Dask: install udn-gym with its extra "dask".'
        ) from error
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"Cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        if not client.nthreads():
            logging.getLogger("udn_gym").warning("Waiting for workers to join %s.", address)
        # The networks travel inside the tasks, so the scheduler can rerun a dead worker's.
        futures = [
            client.submit(_solve_on_cluster, _pack(each), options, pure=False) for each in chunks
        ]
        for future in distributed.as_completed(futures, loop=client.loop):
            yield future.result()
