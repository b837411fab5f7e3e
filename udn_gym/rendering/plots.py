"""The public plots. Each draws on the axes that it is given, or on a new figure."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from udn_gym.model.network import Network
from udn_gym.model.trace import Trace
from udn_gym.rendering.drawing import draw_scene
from udn_gym.rendering.figures import by_name, given_or_new
from udn_gym.rendering.over_time import draw_schedules, size_for
from udn_gym.rendering.words import Scene


def plot_association(
    network: Network,
    association: ArrayLike,
    ax: Axes | None = None,
    *,
    name: str = "",
    legend: bool = True,
) -> Axes:
    """Draw which UE is on which AN.

    A network with positions is drawn as a map. Up to 100 ANs are named there, the active ones in
    bold, and a name for which there is no room is left out. A network without positions is drawn
    as its matrix of SNRs, with a dot on each link that is used.

    Args:
        network: The network to draw.
        association: Each UE's AN, or -1 for a UE that is not placed yet.
        ax: The Axes to draw on. By default, a new figure is made.
        name: A line of text above the title.
        legend: Whether to explain the markers below the picture.

    Returns:
        The Axes that were drawn on.
    """
    if not isinstance(network, Network):
        raise ValueError(f"Expected a Network, not {type(network).__name__}. See also plot_trace.")
    scene = Scene(network, network.check_association(association, partial=True), name=name)
    axes = given_or_new(ax, 5.5, 5.8)
    draw_scene(axes, scene, legend)
    return axes


def plot_trace(
    trace: Trace, schedules: Mapping[str, ArrayLike] | ArrayLike, ax: Axes | None = None
) -> Axes:
    """Draw schedules over time, in panels that share the time axis.

    From top to bottom, the panels show:

    - the objective's value in each slot, before the cost of handovers. By default this is the
      min-rate;
    - the number of active ANs;
    - the number of handovers so far, so that a steep line means many handovers;
    - the number of UEs that are present, if the trace has `present`.

    The legend gives each schedule's mean reward per slot and its total of handovers. Where the
    lines would be too dense to follow at the width of the plot, the values and the active ANs are
    averaged over runs of slots, and each slot's value is drawn faintly behind, where the highest
    1% may be cut off. The legend then says how many slots are in a run.

    Args:
        trace: The trace that the schedules were made for.
        schedules: One schedule, or a dict of schedules by name. They come from
            `oracle.solve(trace).schedule` or `udn_gym.play(agent, trace)`.
        ax: The Axes whose room all the panels share, such as one cell of your own grid. It should
            be at least 4 inches high. By default, a new figure is made.

    Returns:
        The top panel, which is `ax` if that was given. It holds the legend and the time axis, and
        its first `lines` are the schedules' values. Its `child_axes` begin with the lower panels.
    """
    if not isinstance(trace, Trace):
        raise ValueError(f"Expected a Trace, not {type(trace).__name__}. See plot_association.")
    checked = {name: trace.check_schedule(each) for name, each in by_name(schedules).items()}
    axes = given_or_new(ax, *size_for(trace, len(checked)))
    draw_schedules(axes, trace, checked)
    return axes
