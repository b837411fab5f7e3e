"""`solve`: the one door to every exact method."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, overload

from oracle.sleep.solution import TrafficSolution
from oracle.solution import Progress, Solution, TraceSolution
from oracle.tasks.registry import task_of
from udn_gym import Network, Trace, Traffic
from udn_gym.support.checks import finite_number, one_of

METHODS = ("search", "milp", "paper-milp")


def check_options(method: str, time_limit: float | None, solver: Any) -> None:
    if method != "search":
        one_of("method", method, METHODS)
    elif solver is not None:
        raise ValueError('solver= is for the MILPs: add method="milp" or method="paper-milp".')
    if time_limit is not None:
        finite_number("time_limit", time_limit, above=0)


@overload
def solve(
    network: Network,
    method: str = "search",
    time_limit: float | None = None,
    *,
    solver: Any = None,
    progress: Progress | None = None,
) -> Solution: ...


@overload
def solve(
    network: Trace,
    method: str = "search",
    time_limit: float | None = None,
    *,
    progress: Callable[[TraceSolution], None] | None = None,
) -> TraceSolution: ...


@overload
def solve(
    network: Traffic,
    method: str = "search",
    time_limit: float | None = None,
    *,
    solver: Any = None,
    progress: Callable[[TrafficSolution], None] | None = None,
) -> TrafficSolution: ...


def solve(
    network: Network | Trace | Traffic,
    method: str = "search",
    time_limit: float | None = None,
    *,
    solver: Any = None,
    progress: Callable[[Any], None] | None = None,
) -> Solution | TraceSolution | TrafficSolution:
    """Find the optimum: a network's best association, or the best schedule in hindsight.

    A problem that is too large for memory is refused, or comes back unproved with a note that says
    so. The limits of each method are:

    | method | min-rate | other objectives |
    |---|---|---|
    | `"search"`, a network | 1,000,000 links | about 215x215 or 1000x80, and 1,000 ANs |
    | `"search"`, a trace | 100,000 links present in a slot | the same as for a network |
    | `"milp"` | 5,000,000 coefficients, about 135x135 | 20 ANs, 500,000 variables: about 200x12 |
    | `"paper-milp"` | 400,000 variables, about 21x21 | refused |

    Under other objectives, the agents `local_search` and `replan` share the search's limit.

    Args:
        network: The problem: a `Network`, a `Trace` or a `Traffic`.
        method: `"search"` is the fastest. A network also takes `"milp"`, a compact mixed-integer
            linear program in PuLP, and `"paper-milp"`, the paper's own. A traffic also takes
            `"milp"`.
        time_limit: Seconds after which the best solution so far comes back, with an upper bound.
            Compiling code does not count. The MILPs keep it less closely than the search,
            because handing a large model to the solver cannot be interrupted.
        solver: Any PuLP solver, for the MILPs. The default is HiGHS. Neither the solver's gap
            setting nor its time limit can cause a false `optimal`: an "infeasible" that comes near
            a time limit is not taken as a proof. Its feasibility tolerance, often 1e-6, adds to
            `TOLERANCE`; the default HiGHS runs at 1e-8.
        progress: A function that is called with the best solution so far during a long solve. If
            Ctrl-C raises `KeyboardInterrupt`, the last of those is what you have.

    Returns:
        A `Solution` for a network, a `TraceSolution` for a trace, and a `TrafficSolution` for a
        traffic.
    """
    check_options(method, time_limit, solver)
    task = task_of(network)
    task.check_method(method)
    network.check_capacity()
    return task.solve(network, method, time_limit, solver, progress)


def write_model(
    network: Network | Traffic, path: str | os.PathLike[str], method: str = "milp"
) -> None:
    """Write a problem's MILP to a file, for any solver.

    In its solution, `a_K_M` (`"milp"`) or `alpha_K_M` (`"paper-milp"`) is 1 if UE K takes AN M. The
    MILP's objective is scaled, so score that association with `Network.min_rate`. For a traffic,
    `on_T_M` is 1 if AN M is awake in slot T.

    Args:
        network: A `Traffic`, or a `Network` under the min-rate. Other objectives are refused,
            because they take one model for each set of active ANs.
        path: A file that ends in `.lp` or `.mps`.
        method: `"milp"` or `"paper-milp"`.
    """
    task = task_of(network)
    task.check_method(method)
    network.check_capacity()
    task.write_model(network, Path(path), method)
