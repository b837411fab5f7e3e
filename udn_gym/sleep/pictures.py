"""The sleep task's pictures: one slot on the site, and schedules over time."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from udn_gym.rendering.drawing import frame_map, legend_below
from udn_gym.rendering.figures import by_name, given_or_new, literal
from udn_gym.rendering.labels import name_ans
from udn_gym.rendering.panels import Panels
from udn_gym.rendering.styles import BLUE, RED, line_style, staggered
from udn_gym.sleep.scene import SleepScene
from udn_gym.sleep.service import NO_AN
from udn_gym.sleep.sites import place_map
from udn_gym.sleep.traffic import Traffic
from udn_gym.support.arrays import FloatArray
from udn_gym.support.plural import counted

_AN_AREA = 150  # of an AN's marker, in square points
_MOST_RULED = 60  # rows of ANs; more have no white lines between them
_LANE = 0.42  # the height of a schedule's rows of ANs, as a share of the height of the users' panel
_LANE_GAP = 0.12  # between two schedules, as a share of that height


def draw_slot(axes: Axes, scene: SleepScene) -> None:
    site, users = scene.traffic.site, scene.traffic.users[scene.slot]
    places, ans = site.ue_positions, site.an_positions
    if places is None:
        places, ans = place_map(site), None
    if ans is None:
        ans = _near_their_places(site.snr, places)
    served = scene.servers != NO_AN
    links = np.stack([places[served], ans[scene.servers[served]]], axis=1)
    axes.add_collection(LineCollection(list(links), colors="0.8", linewidths=0.6, zorder=1))
    sizes = 16 * np.sqrt(users)
    on_top: dict[str, Any] = {"s": _AN_AREA, "marker": "^", "zorder": 4}
    for points, label, style in (
        (ans[scene.awake], "AN awake", on_top | {"c": BLUE, "edgecolors": "white", "zorder": 4.5}),
        (ans[~scene.awake], "AN asleep", on_top | {"c": "white", "edgecolors": "0.4"}),
        (places[scene.met], "satisfied", {"s": sizes[scene.met], "c": "black", "zorder": 2}),
        (
            places[lost := (users > 0) & ~scene.met],
            "unsatisfied",
            {"s": 2 * sizes[lost], "c": RED, "marker": "x", "zorder": 3},
        ),
        (places[users == 0], "nobody", {"s": 3, "c": "0.75", "zorder": 0}),
    ):
        axes.scatter(points[:, 0], points[:, 1], label=label, **style)
    frame_map(axes, places, ans)
    name_ans(axes, site.an_labels, ans, scene.awake, _AN_AREA, places)
    if site.ue_positions is None:
        axes.set(xlabel="no positions: places that hear the ANs alike are near", ylabel="")
        axes.set(xticks=[], yticks=[])
    guessed = "\nANs are drawn among the places that hear them best" * (
        ans is not site.an_positions
    )
    axes.set_title(scene.headline() + guessed, fontsize="medium")
    for handle, size in zip(legend_below(axes).legend_handles, (90, 90, 20, 30, 5), strict=True):
        handle.set_sizes([size])  # type: ignore[union-attr]


def _near_their_places(snr: FloatArray, places: FloatArray) -> FloatArray:
    best_heard = np.argsort(-snr, axis=0)[: 1 + len(places) // 50]
    return places[best_heard].mean(axis=0)


def plot_traffic(
    traffic: Traffic, schedules: Mapping[str, ArrayLike] | ArrayLike, ax: Axes | None = None
) -> Axes:
    """Draw schedules of the sleep task over time, in two panels that share the time axis.

    The upper panel shows all users, and how many of them each schedule satisfies. The lower panel
    has a block for each schedule, with a row for each AN and the first AN on top. A row is dark
    while its AN is awake. The legend gives each schedule's mean reward per slot and its total of
    wake-ups.

    Args:
        traffic: The traffic that the schedules were made for.
        schedules: One schedule, or a dict of schedules by name. They come from
            `oracle.solve(traffic).schedule` or `udn_gym.play(agent, traffic)`.
        ax: The Axes whose room both panels share, such as one cell of your own grid. By default,
            a new figure is made.

    Returns:
        The upper panel, which is `ax` if that was given. It holds the legend and the time axis.
        The lower panel is the first of its `child_axes`.
    """
    if not isinstance(traffic, Traffic):
        raise ValueError(f"Expected a Traffic, not {type(traffic).__name__}.")
    checked = {name: traffic.check_schedule(each) for name, each in by_name(schedules).items()}
    top = given_or_new(ax, 7, 3 + 0.8 * len(checked))
    panels = Panels.of(top) or Panels(top, [min(_LANE * len(checked), 2.0)])
    lanes = panels.lower[0]
    hours = (traffic.start_s + traffic.slot_s * np.arange(traffic.n_slots + 1)) / 3600
    middles = (hours[:-1] + hours[1:]) / 2
    names = [each.get_text() for each in lanes.get_yticklabels()] if lanes.has_data() else []
    if not names:
        top.stairs(traffic.users.sum(axis=1), hours, fill=True, color="0.88", label="all users")
    for index, (name, schedule) in enumerate(checked.items(), len(names)):
        style, satisfied = line_style(index), traffic.satisfied(schedule)
        wake_ups = counted(traffic.wake_ups(schedule).sum(), "wake-up")
        label = literal(f"{name}: reward {traffic.mean_reward(schedule):.1f}, {wake_ups}")
        line = {key: style[key] for key in ("color", "linestyle")}
        top.stairs(satisfied, hours, baseline=None, **line)
        marked = staggered(index, len(checked), traffic.n_slots)
        top.plot(middles[marked], satisfied[marked], **style)[0].set_linestyle("none")
        top.plot([], [], label=label, linewidth=1, **style)  # the legend shows both in one
        rows = index + np.linspace(-0.5, 0.5, traffic.n_ans + 1) * (1 - _LANE_GAP)
        colours = ListedColormap(["0.94", style["color"]])
        lanes.pcolormesh(hours, rows, schedule.T, cmap=colours, vmin=0, vmax=1)
        if traffic.n_ans * len(checked) <= _MOST_RULED:
            lanes.hlines(rows, hours[0], hours[-1], colors="white", linewidth=0.5)
        names.append(literal(textwrap.fill(name, 14)))
    lanes.set_yticks(range(len(names)), names)
    lanes.set_ylim(len(names) - 0.5, -0.5)
    lanes.tick_params(left=False, labelsize="small")
    lanes.set_ylabel("awake ANs\n(a row each)", fontsize="small")
    top.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 1.2, 2.4, 3, 6, 10]))
    top.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    top.set(xlim=hours[[0, -1]], ylim=(0, 1.05 * max(1, top.dataLim.ymax)))
    top.set_xlabel("hours after midnight", fontsize="small")
    top.set_ylabel("satisfied users", fontsize="small")
    top.tick_params(labelsize="small")
    panels.finish()
    return top
